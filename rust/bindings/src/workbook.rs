//! `_core.workbook`: formatted cells as an .xlsx file.

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use callcenter_core::Job;
use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rust_xlsxwriter::{
    Format, FormatAlign, FormatBorder, IgnoreError, Workbook, Worksheet, XlsxError,
};

use crate::run::Run;

/// Of 1 to 9. On a year's plan, 1 gives a far larger file, and higher levels take longer.
const COMPRESSION: u8 = 2;
const PARAGRAPH_COLUMNS: u16 = 8;
const PARAGRAPH_CHARACTERS: usize = 130; // that fit across those columns

#[derive(FromPyObject)]
enum Cell {
    Text(String),
    Flag(bool),
    Number(f64),
}

/// NaN and None are blank.
#[derive(FromPyObject)]
enum Cells {
    Numbers(#[pyo3(from_py_with = numbers)] Vec<f64>),
    Mixed(Vec<Option<Cell>>),
}

fn numbers(array: &Bound<'_, PyAny>) -> PyResult<Vec<f64>> {
    let array: PyReadonlyArray1<'_, f64> = array.extract()?;
    Ok(array.as_array().to_vec())
}

#[derive(FromPyObject)]
pub struct SheetColumn {
    title: String,
    width: f64,
    number_format: String,
    is_label: bool,
    cells: Cells,
}

#[derive(FromPyObject)]
pub enum SummaryRow {
    /// Its text, and whether that is bold.
    Paragraph(String, bool),
    /// Its cells, how many of them are labels, and whether it is a header.
    Table(Vec<String>, usize, bool),
}

/// A sheet for each table, given as its name, rows and columns, and then one for the summary.
#[pyfunction]
pub fn workbook(
    py: Python<'_>,
    tables: Vec<(String, u32, Vec<SheetColumn>)>,
    summary: Vec<SummaryRow>,
) -> PyResult<Vec<u8>> {
    let write = |job: &Job| {
        let mut book = Workbook::new();
        for (name, rows, columns) in &tables {
            // Rows go to a temporary file as they come, which saves a gigabyte on a year's plan.
            let sheet = book.add_worksheet_with_constant_memory()?;
            write_table(sheet.set_name(name)?, *rows, columns, job)?;
        }
        write_summary(book.add_worksheet().set_name("Summary")?, &summary)?;
        let mut content = Vec::new();
        book.set_zip_compression_level(COMPRESSION)
            .save_to_writer(Cancellable(&mut content, job))?;
        Ok(content)
    };
    // The library panics where it cannot write to its temporary file.
    match Run::SERIAL.watch(py, |job| Ok(catch_unwind(AssertUnwindSafe(|| write(job)))))? {
        Ok(written) => written.map_err(|error: XlsxError| PyOSError::new_err(error.to_string())),
        Err(_) => Err(PyOSError::new_err("the folder for temporary files is full")),
    }
}

fn write_table(
    sheet: &mut Worksheet,
    rows: u32,
    columns: &[SheetColumn],
    job: &Job,
) -> Result<(), XlsxError> {
    sheet.set_freeze_panes(1, 0)?.set_repeat_rows(0, 0)?;
    sheet.autofilter(0, 0, rows, columns.len().saturating_sub(1) as u16)?;
    sheet.set_infinity_value("inf");
    sheet.set_neg_infinity_value("-inf");
    for (at, column) in (0..).zip(columns) {
        let format = style(column.is_label, false).set_num_format(&column.number_format);
        sheet.set_column_width(at, column.width)?;
        sheet.set_column_format(at, &format)?;
        sheet.write_with_format(0, at, &column.title, &style(true, true))?;
    }
    for (row, place) in (1..=rows).zip(0..) {
        job.check().map_err(io::Error::other)?;
        for (at, column) in (0..).zip(columns) {
            match &column.cells {
                Cells::Numbers(values) if values[place].is_nan() => continue,
                Cells::Numbers(values) => sheet.write_number(row, at, values[place]),
                Cells::Mixed(cells) => match &cells[place] {
                    None => continue,
                    Some(Cell::Text(text)) => sheet.write_string(row, at, text),
                    Some(Cell::Flag(flag)) => sheet.write_boolean(row, at, *flag),
                    Some(Cell::Number(value)) => sheet.write_number(row, at, *value),
                },
            }?;
        }
    }
    Ok(())
}

fn write_summary(sheet: &mut Worksheet, summary: &[SummaryRow]) -> Result<(), XlsxError> {
    sheet.set_screen_gridlines(false).set_column_width(0, 28)?;
    sheet.set_column_range_width(1, 40, 16)?;
    let rows = summary.len() as u32;
    sheet.ignore_error_range(0, 0, rows, 16_383, IgnoreError::NumberStoredAsText)?;
    for (row, content) in (0..).zip(summary) {
        match content {
            SummaryRow::Paragraph(text, is_bold) => {
                let mut format = Format::new().set_text_wrap().set_align(FormatAlign::Top);
                if *is_bold {
                    format = format.set_bold();
                }
                sheet.merge_range(row, 0, row, PARAGRAPH_COLUMNS - 1, text, &format)?;
                // Excel does not fit a row to merged cells, and allows about 400 points.
                let lines = 1 + text.chars().count() / PARAGRAPH_CHARACTERS;
                sheet.set_row_height(row, (15.0 * lines as f64).min(400.0))?;
            }
            SummaryRow::Table(cells, labels, is_header) => {
                for (at, text) in cells.iter().enumerate() {
                    let format = style(at < *labels, *is_header);
                    sheet.write_with_format(row, at as u16, text, &format)?;
                }
            }
        }
    }
    Ok(())
}

fn style(is_label: bool, is_header: bool) -> Format {
    let mut format = Format::new().set_align(FormatAlign::Right);
    if is_label {
        format = format.set_align(FormatAlign::Left);
    }
    if is_header {
        format = format.set_bold().set_background_color("#E8EEF4");
        format = format.set_border_bottom(FormatBorder::Thin);
    }
    format
}

/// Lets Ctrl-C stop the compression, which takes half of the time.
struct Cancellable<'a>(&'a mut Vec<u8>, &'a Job);

impl Write for Cancellable<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.check().map_err(io::Error::other)?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

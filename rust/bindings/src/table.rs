//! `_core.table`: cells and their texts, for the file readers.
//!
//! Python feeds a file in blocks and asks about texts in blocks, so Ctrl-C is seen between them.

use callcenter_core::table::{self, ColumnBuilder, Dialect};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyList;

use crate::run::to_python;

type Array<'py, T> = Bound<'py, PyArray1<T>>;
type Indices<'py> = PyReadonlyArray1<'py, i32>;
type Coded<'py> = (Texts, Array<'py, i32>);

const MARKS: usize = 4096;

#[pyclass(frozen, module = "callcenter_rs._core.table")]
struct Texts(table::Texts);

#[pymethods]
impl Texts {
    #[new]
    fn new(texts: Vec<PyBackedStr>) -> PyResult<Self> {
        Self::collected(texts.iter().map(|text| &**text))
    }

    #[staticmethod]
    fn joined(parts: Vec<PyRef<Self>>) -> PyResult<Self> {
        Self::collected(parts.iter().flat_map(|part| part.0.iter()))
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn strings<'py>(&self, indices: Indices<'py>) -> PyResult<Bound<'py, PyList>> {
        PyList::new(indices.py(), self.at(&indices)?)
    }

    fn take(&self, indices: Indices) -> PyResult<Self> {
        Self::collected(self.at(&indices)?)
    }

    /// Which texts are one of `words`, whatever the case of ASCII letters.
    fn among<'py>(&self, py: Python<'py>, words: Vec<String>) -> Array<'py, bool> {
        // Most texts can be told from every word by their length and their ends.
        let mark = |text: &str| {
            let ends = [text.bytes().next(), text.bytes().next_back()];
            let [first, last] = ends.map(|end| usize::from(end.unwrap_or(0).to_ascii_lowercase()));
            (text.len() * 251 + first * 31 + last) % MARKS
        };
        let mut is_marked = [false; MARKS];
        words.iter().for_each(|word| is_marked[mark(word)] = true);
        let is_among = |text: &str| {
            is_marked[mark(text)] && words.iter().any(|word| word.eq_ignore_ascii_case(text))
        };
        self.which(py, is_among)
    }

    /// Which texts begin or end with a letter, less any colon.
    fn worded<'py>(&self, py: Python<'py>) -> Array<'py, bool> {
        self.which(py, |text| {
            text.starts_with(char::is_alphabetic)
                || text.trim_end_matches(':').ends_with(char::is_alphabetic)
        })
    }

    /// The texts without their last `separator` and what follows it, and the index of each.
    fn stems<'py>(&self, py: Python<'py>, separator: char) -> PyResult<Coded<'py>> {
        let stems = self.0.iter().map(|text| {
            text.rsplit_once(separator)
                .map_or(text, |(stem, _ending)| stem)
        });
        coded_texts(py, stems)
    }

    fn firsts<'py>(&self, py: Python<'py>) -> Array<'py, i32> {
        py.detach(|| self.0.firsts()).into_pyarray(py)
    }

    fn shapes<'py>(
        &self,
        py: Python<'py>,
        longest: usize,
        most: usize,
    ) -> Vec<(String, Array<'py, i32>)> {
        let shapes = py.detach(|| self.0.shapes(longest, most)).into_iter();
        shapes
            .map(|(form, at)| (form, at.into_pyarray(py)))
            .collect()
    }

    /// The number that each text has from byte `start` to `stop`, which its shape shows to be digits.
    fn digits<'py>(
        &self,
        indices: Indices<'py>,
        start: usize,
        stop: usize,
    ) -> PyResult<Array<'py, f64>> {
        let number = |text: &str| {
            let digits = text.as_bytes().get(start..stop).unwrap_or_default().iter();
            digits.fold(0.0, |number, &digit| number * 10.0 + f64::from(digit & 0xf))
        };
        Ok(PyArray1::from_iter(
            indices.py(),
            self.at(&indices)?.map(number),
        ))
    }

    /// Each text as seconds since 1970 if it is a plain ISO timestamp, or else NaN.
    fn iso_seconds<'py>(&self, py: Python<'py>) -> Array<'py, f64> {
        let seconds = |text| table::iso_seconds(text).unwrap_or(f64::NAN);
        let found: Vec<f64> = py.detach(|| self.0.iter().map(seconds).collect());
        found.into_pyarray(py)
    }

    /// Each text as a number with this decimal mark, less whatever groups its digits.
    fn numbers<'py>(&self, indices: Indices<'py>, mark: char) -> PyResult<Array<'py, f64>> {
        let mut plain = String::new();
        let number = |text: &str| {
            let is_plain = |b: u8| b.is_ascii_digit() || (b == b'.' && mark == '.');
            if text.bytes().all(is_plain) {
                return text.parse().unwrap_or(f64::NAN);
            }
            plain.clear();
            plain.extend(text.chars().filter_map(|c| match c {
                '0'..='9' | 'e' | 'E' => Some(c),
                '-' | '–' | '—' | '−' => Some('-'),
                _ => (c == mark).then_some('.'),
            }));
            plain.parse().unwrap_or(f64::NAN)
        };
        Ok(PyArray1::from_iter(
            indices.py(),
            self.at(&indices)?.map(number),
        ))
    }
}

impl Texts {
    fn collected<'a>(texts: impl Iterator<Item = &'a str>) -> PyResult<Self> {
        table::Texts::collected(texts).map(Self).map_err(to_python)
    }

    fn which<'py>(&self, py: Python<'py>, test: impl Fn(&str) -> bool + Sync) -> Array<'py, bool> {
        let found: Vec<bool> = py.detach(|| self.0.iter().map(&test).collect());
        found.into_pyarray(py)
    }

    fn at<'a>(&'a self, indices: &'a Indices) -> PyResult<impl ExactSizeIterator<Item = &'a str>> {
        let indices = indices.as_slice()?;
        if indices.iter().any(|&index| index as usize >= self.0.len()) {
            return Err(PyIndexError::new_err("no such text"));
        }
        Ok(indices.iter().map(|&index| self.0.get(index as usize)))
    }
}

#[pyclass(module = "callcenter_rs._core.table")]
struct Splitter(table::Splitter);

#[pymethods]
impl Splitter {
    #[new]
    fn new(
        separator: char,
        has_quotes: bool,
        places: Vec<usize>,
        skipped: usize,
        width: Option<usize>,
    ) -> PyResult<Self> {
        let dialect = dialect(separator, has_quotes)?;
        Ok(Self(table::Splitter::new(dialect, &places, skipped, width)))
    }

    /// Gives the number of rows so far.
    fn feed(&mut self, py: Python<'_>, block: &str) -> PyResult<usize> {
        py.detach(|| self.0.feed(block)).map_err(to_python)?;
        Ok(self.0.rows())
    }

    fn finish<'py>(&mut self, py: Python<'py>) -> PyResult<Vec<Coded<'py>>> {
        let columns = self.0.finish().map_err(to_python)?.into_iter();
        let coded = |(texts, codes): (_, Vec<i32>)| (Texts(texts), codes.into_pyarray(py));
        Ok(columns.map(coded).collect())
    }
}

/// The first `most` whole rows of `text`.
#[pyfunction]
fn rows(text: &str, separator: char, has_quotes: bool, most: usize) -> PyResult<Vec<Vec<String>>> {
    Ok(dialect(separator, has_quotes)?.rows(text, most))
}

/// The texts of some cells, and each cell's index among them.
#[pyfunction]
fn coded(py: Python<'_>, cells: Vec<PyBackedStr>) -> PyResult<Coded<'_>> {
    coded_texts(py, cells.iter().map(|cell| &**cell))
}

fn coded_texts<'a, 'py>(
    py: Python<'py>,
    mut cells: impl Iterator<Item = &'a str>,
) -> PyResult<Coded<'py>> {
    let mut column = ColumnBuilder::default();
    let added = cells.try_for_each(|cell| column.add(cell));
    added.map_err(to_python)?;
    let (texts, codes) = column.finish();
    Ok((Texts(texts), codes.into_pyarray(py)))
}

fn dialect(separator: char, has_quotes: bool) -> PyResult<Dialect> {
    if !separator.is_ascii() {
        return Err(PyValueError::new_err("the separator must be ASCII"));
    }
    Ok(Dialect {
        separator: separator as u8,
        has_quotes,
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Texts>()?;
    module.add_class::<Splitter>()?;
    module.add_function(wrap_pyfunction!(rows, module)?)?;
    module.add_function(wrap_pyfunction!(coded, module)?)
}

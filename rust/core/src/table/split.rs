//! Splits delimited text into cells, a block at a time.
//!
//! The `csv` crate would skip empty rows, which messages count, and takes a quote that follows a
//! space for text.

use std::borrow::Cow;

use super::{ColumnBuilder, Texts};
use crate::{Error, Result};

/// No row of an export is this long, so a quote was left open or it is no table.
const LONGEST_ROW: usize = 1 << 20;

#[derive(Debug, Clone, Copy)]
pub struct Dialect {
    /// An ASCII character.
    pub separator: u8,
    pub has_quotes: bool,
}

impl Dialect {
    /// The first `most` whole rows.
    pub fn rows(self, text: &str, most: usize) -> Vec<Vec<String>> {
        let (mut rows, mut cells, mut at) = (Vec::new(), Vec::new(), 0);
        while rows.len() < most
            && let Some(next) = self.row(text, at, &mut cells)
        {
            rows.push(cells.iter().map(|cell| trimmed(cell).into()).collect());
            at = next;
        }
        rows
    }

    /// Fills `cells` with the row at `at`, and says where the next begins. None if it has no end.
    fn row<'a>(self, text: &'a str, mut at: usize, cells: &mut Vec<Cow<'a, str>>) -> Option<usize> {
        let bytes = text.as_bytes();
        cells.clear();
        loop {
            while *bytes.get(at)? == b' ' {
                at += 1;
            }
            let end_from = |at| Some(at + first_of(&bytes[at..], [self.separator, b'\n', b'\r'])?);
            let end;
            if self.has_quotes && bytes[at] == b'"' {
                let (inside, after) = unquoted(text, at + 1)?;
                end = end_from(after)?;
                cells.push(inside + &text[after..end]);
            } else {
                end = end_from(at)?;
                cells.push(text[at..end].into());
            }
            at = end + 1;
            match bytes[end] {
                b'\n' => return Some(at),
                b'\r' if *bytes.get(at)? == b'\n' => return Some(at + 1),
                b'\r' => return Some(at),
                _ => {}
            }
        }
    }
}

/// The place of the first of the `wanted` bytes, looking at eight at a time. Cells are too short
/// to repay a call of `memchr`.
#[inline(always)]
fn first_of<const N: usize>(bytes: &[u8], wanted: [u8; N]) -> Option<usize> {
    const ONES: u64 = u64::MAX / 0xff;
    let (words, rest) = bytes.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(*word);
        let found = wanted.iter().fold(0, |found, &byte| {
            let difference = word ^ (ONES * u64::from(byte));
            // The lowest byte that is zero borrows, and so gains its top bit.
            found | (difference.wrapping_sub(ONES) & !difference & (ONES << 7))
        });
        if found != 0 {
            return Some(8 * index + found.trailing_zeros() as usize / 8);
        }
    }
    let place = rest.iter().position(|byte| wanted.contains(byte))?;
    Some(8 * words.len() + place)
}

/// The text from `start` to the closing quote, and the place after that.
fn unquoted(text: &str, start: usize) -> Option<(Cow<'_, str>, usize)> {
    let bytes = text.as_bytes();
    let (mut at, mut has_doubled) = (start, false);
    loop {
        at += first_of(&bytes[at..], [b'"'])?;
        if *bytes.get(at + 1)? != b'"' {
            break;
        }
        (at, has_doubled) = (at + 2, true);
    }
    let mut inside = Cow::from(&text[start..at]);
    if has_doubled {
        inside = inside.replace("\"\"", "\"").into();
    }
    Some((inside, at + 1))
}

/// Without spaces, a byte-order mark, or the mark with which DOS ends a file.
#[inline(always)]
fn trimmed(cell: &str) -> &str {
    let is_plain = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii_graphic);
    if is_plain(cell.as_bytes().first()) && is_plain(cell.as_bytes().last()) {
        return cell;
    }
    cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}' || c == '\x1a')
}

/// Keeps some columns of the rows under a header.
#[derive(Debug)]
pub struct Splitter {
    dialect: Dialect,
    skipped: usize,
    width: Option<usize>,
    columns: Vec<(usize, ColumnBuilder)>,
    rows: usize,
    unfinished: String,
}

impl Splitter {
    /// A row with more than `width` filled cells has shifted them, and is refused.
    pub fn new(dialect: Dialect, places: &[usize], skipped: usize, width: Option<usize>) -> Self {
        let column = |&place| (place, ColumnBuilder::default());
        Self {
            dialect,
            skipped,
            width,
            columns: places.iter().map(column).collect(),
            rows: 0,
            unfinished: String::new(),
        }
    }

    pub fn feed(&mut self, block: &str) -> Result<()> {
        let text = std::mem::take(&mut self.unfinished) + block;
        let (mut cells, mut at) = (Vec::new(), 0);
        while let Some(next) = self.dialect.row(&text, at, &mut cells) {
            self.rows += 1;
            if self.rows > self.skipped {
                self.keep(&cells)?;
            }
            at = next;
        }
        self.unfinished.push_str(&text[at..]);
        if self.unfinished.len() <= LONGEST_ROW {
            Ok(())
        } else if self.unfinished.contains(['\n', '\r']) {
            Err(self.open_quote())
        } else {
            Err(Error::TooLarge(format!(
                "row {} is over 1 MB, past the limit; check that it is the file",
                self.rows + 1
            )))
        }
    }

    /// Those split so far, less those skipped.
    pub fn rows(&self) -> usize {
        self.rows.saturating_sub(self.skipped)
    }

    pub fn finish(&mut self) -> Result<Vec<(Texts, Vec<i32>)>> {
        if !self.unfinished.is_empty() {
            self.feed("\n")?;
        }
        if !self.unfinished.is_empty() {
            return Err(self.open_quote());
        }
        let columns = self.columns.drain(..);
        Ok(columns.map(|(_, column)| column.finish()).collect())
    }

    fn keep(&mut self, cells: &[Cow<str>]) -> Result<()> {
        if let Some(width) = self.width
            && cells.iter().skip(width).any(|c| !trimmed(c).is_empty())
        {
            return Err(Error::Unsupported(format!(
                "row {} has {} cells but the header has {width}; \
                 put quotes around a cell that holds the separator",
                self.rows,
                cells.len()
            )));
        }
        for (place, column) in &mut self.columns {
            column.add(cells.get(*place).map_or("", |cell| trimmed(cell)))?;
        }
        Ok(())
    }

    fn open_quote(&self) -> Error {
        Error::Unsupported(format!(
            "a quote (\") opened in row {} is never closed; close it or remove it",
            self.rows + 1
        ))
    }
}

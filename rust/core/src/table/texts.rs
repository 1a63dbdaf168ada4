//! Many short texts in one block of memory, and what is asked of all of them at once.

use std::cmp::Ordering;
use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

use crate::{Error, Result};

/// For one column: a hundred bytes in each of ten million rows, which keeps offsets in 32 bits.
const MOST_BYTES: usize = 1 << 30;
/// A rule of thumb: more than any center has agents or queues, and still small enough to be cached.
const MOST_REMEMBERED: usize = 1 << 17;

#[derive(Debug, Default)]
pub struct Texts {
    joined: String,
    ends: Vec<u32>,
}

impl Texts {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    #[inline]
    pub fn get(&self, index: usize) -> &str {
        &self.joined[self.span(index)]
    }

    #[inline]
    fn bytes(&self, index: usize) -> &[u8] {
        &self.joined.as_bytes()[self.span(index)]
    }

    #[inline]
    fn span(&self, index: usize) -> Range<usize> {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        start as usize..self.ends[index] as usize
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.len()).map(|index| self.get(index))
    }

    pub fn collected<'a>(texts: impl IntoIterator<Item = &'a str>) -> Result<Self> {
        let mut all = Self::default();
        texts.into_iter().try_for_each(|text| all.push(text))?;
        Ok(all)
    }

    #[inline]
    fn push(&mut self, text: &str) -> Result<()> {
        if self.joined.len() + text.len() > MOST_BYTES {
            return Err(Error::TooLarge(
                "one column holds over 1 GB of text, past the limit; split it by date".into(),
            ));
        }
        self.joined.push_str(text);
        self.ends.push(self.joined.len() as u32);
        Ok(())
    }

    /// For each text, the index of the first that equals it.
    pub fn firsts(&self) -> Vec<i32> {
        let hasher = DefaultHashBuilder::default();
        let mut seen = HashTable::with_capacity(self.len());
        let text_at = |index: &i32| self.get(*index as usize);
        let first_of = |(index, text)| {
            let is_same = |other: &i32| text_at(other) == text;
            let rehash = |other: &i32| hasher.hash_one(text_at(other));
            let entry = seen.entry(hasher.hash_one(text), is_same, rehash);
            *entry.or_insert(index as i32).get()
        };
        self.iter().enumerate().map(first_of).collect()
    }

    /// The first `most` shapes of up to `longest` bytes, each with the indices of its texts. A
    /// text's shape has every digit written as 0.
    pub fn shapes(&self, longest: usize, most: usize) -> Vec<(String, Vec<i32>)> {
        let mut shapes: Vec<(String, Vec<i32>)> = Vec::new();
        let mut place_of: HashMap<Vec<u8>, usize> = HashMap::new();
        let (mut form, mut last) = (Vec::new(), 0);
        for (index, text) in self.iter().enumerate() {
            if text.len() > longest {
                continue;
            }
            if let Some((known, indices)) = shapes.get_mut(last)
                && has_shape(text.as_bytes(), known.as_bytes())
            {
                indices.push(index as i32);
                continue;
            }
            form.clear();
            form.extend(text.bytes().map(masked));
            if let Some(&place) = place_of.get(&form) {
                shapes[place].1.push(index as i32);
                last = place;
            } else if shapes.len() < most {
                place_of.insert(form.clone(), shapes.len());
                shapes.push((String::from_utf8_lossy(&form).into(), vec![index as i32]));
            }
        }
        shapes
    }
}

fn masked(byte: u8) -> u8 {
    if byte.is_ascii_digit() { b'0' } else { byte }
}

/// Without a branch for each byte, so that it is vectorized.
fn has_shape(text: &[u8], shape: &[u8]) -> bool {
    let pairs = text.iter().zip(shape);
    text.len() == shape.len() && pairs.fold(true, |all, (&byte, &of)| all & (masked(byte) == of))
}

/// Collects a column's cells as codes into its texts, keeping a text that repeats only once.
#[derive(Debug, Default)]
pub struct ColumnBuilder {
    texts: Texts,
    codes: Vec<i32>,
    /// The key and the code of each text that is remembered.
    seen: HashTable<(u64, i32)>,
    hasher: DefaultHashBuilder,
    repeats: Repeats,
}

/// How a column finds the texts that it already has.
#[derive(Debug, Default)]
enum Repeats {
    /// The cells have only risen so far, as times do, so any but the last is new.
    #[default]
    Rising,
    Remembered,
    /// The cells mostly differ, as ids do, so remembering them would not pay.
    Rare,
}

/// Marks the key of a text that does not fit in one.
const HASHED: u64 = 1 << 63;

impl ColumnBuilder {
    #[inline]
    pub fn add(&mut self, cell: &str) -> Result<()> {
        let code = match self.known(cell.as_bytes()) {
            Some(code) => code,
            None => {
                self.texts.push(cell)?;
                self.texts.len() as i32 - 1
            }
        };
        self.codes.push(code);
        Ok(())
    }

    /// The cell's code, or None if it is to be the next text.
    #[inline]
    fn known(&mut self, cell: &[u8]) -> Option<i32> {
        let last = *self.codes.last()?;
        let text = |code: i32| self.texts.bytes(code as usize);
        match self.repeats {
            Repeats::Rare => return (text(last) == cell).then_some(last),
            Repeats::Rising => match cell.cmp(text(last)) {
                Ordering::Greater => return None,
                Ordering::Equal => return Some(last),
                Ordering::Less => self.remember_all(),
            },
            // Each queue's rows may go through the same times again.
            Repeats::Remembered if cell.len() >= 8 => {
                let mut near = last..(last + 2).min(self.texts.len() as i32);
                if let Some(code) = near.find(|&code| text(code) == cell) {
                    return Some(code);
                }
            }
            Repeats::Remembered => {}
        }
        let key = self.key(cell);
        let is_same = |&(other, code): &(u64, i32)| {
            other == key && (key < HASHED || self.texts.bytes(code as usize) == cell)
        };
        if let Some(&(_, code)) = self.seen.find(self.hasher.hash_one(key), is_same) {
            return Some(code);
        }
        if self.seen.len() == MOST_REMEMBERED {
            self.seen.clear();
            if 4 * self.texts.len() > self.codes.len() {
                self.repeats = Repeats::Rare;
            }
        }
        self.remember(key, self.texts.len());
        None
    }

    /// A short text and its length as a number, which is quicker to compare; or else its hash.
    #[inline]
    fn key(&self, text: &[u8]) -> u64 {
        match text.len() {
            length @ ..8 => (text.iter()).fold(length as u64, |key, &b| key << 8 | u64::from(b)),
            _ => self.hasher.hash_one(text) | HASHED,
        }
    }

    fn remember(&mut self, key: u64, code: usize) {
        let hash = |&(key, _): &(u64, i32)| self.hasher.hash_one(key);
        let entry = (key, code as i32);
        self.seen.insert_unique(hash(&entry), entry, hash);
    }

    #[cold]
    fn remember_all(&mut self) {
        self.repeats = Repeats::Remembered;
        let count = self.texts.len().min(MOST_REMEMBERED);
        self.seen = HashTable::with_capacity(count);
        for code in 0..count {
            self.remember(self.key(self.texts.bytes(code)), code);
        }
    }

    pub fn finish(self) -> (Texts, Vec<i32>) {
        (self.texts, self.codes)
    }
}

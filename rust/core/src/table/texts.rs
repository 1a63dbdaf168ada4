//! Many short texts in one block of memory, and what is asked of all of them at once.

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
    seen: HashTable<i32>,
    hasher: DefaultHashBuilder,
    /// The cells mostly differ, as ids and timestamps do, so remembering them would not pay.
    is_various: bool,
}

impl ColumnBuilder {
    #[inline]
    pub fn add(&mut self, cell: &str) -> Result<()> {
        let (texts, hasher) = (&mut self.texts, &self.hasher);
        let is_same = |&code: &i32| texts.bytes(code as usize) == cell.as_bytes();
        if let Some(code) = self.codes.last().copied().filter(is_same) {
            self.codes.push(code);
            return Ok(());
        }
        let code = texts.len() as i32;
        if self.is_various {
            self.codes.push(code);
            return texts.push(cell);
        }
        let hash = hasher.hash_one(cell.as_bytes());
        if let Some(&known) = self.seen.find(hash, is_same) {
            self.codes.push(known);
            return Ok(());
        }
        if self.seen.len() == MOST_REMEMBERED {
            self.seen.clear();
            self.is_various = 4 * texts.len() > self.codes.len();
        }
        texts.push(cell)?;
        let rehash = |&code: &i32| hasher.hash_one(texts.bytes(code as usize));
        self.seen.insert_unique(hash, code, rehash);
        self.codes.push(code);
        Ok(())
    }

    pub fn finish(self) -> (Texts, Vec<i32>) {
        (self.texts, self.codes)
    }
}

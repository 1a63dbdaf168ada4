//! Many short texts in one block of memory, and what is asked of all of them at once.

use std::hash::BuildHasher;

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

    pub fn get(&self, index: usize) -> &str {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.joined[start as usize..self.ends[index] as usize]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.len()).map(|index| self.get(index))
    }

    pub fn collected<'a>(texts: impl IntoIterator<Item = &'a str>) -> Result<Self> {
        let mut all = Self::default();
        texts.into_iter().try_for_each(|text| all.push(text))?;
        Ok(all)
    }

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
            form.clear();
            form.extend(
                text.bytes()
                    .map(|b| if b.is_ascii_digit() { b'0' } else { b }),
            );
            let is_as_before = shapes.get(last).is_some_and(|(f, _)| f.as_bytes() == form);
            let known = is_as_before.then_some(last);
            if let Some(place) = known.or_else(|| place_of.get(&form).copied()) {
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

/// Collects a column's cells as codes into its texts, keeping a text that repeats only once.
#[derive(Debug, Default)]
pub struct ColumnBuilder {
    texts: Texts,
    codes: Vec<i32>,
    seen: HashTable<i32>,
    hasher: DefaultHashBuilder,
}

impl ColumnBuilder {
    pub fn add(&mut self, cell: &str) -> Result<()> {
        let (texts, hasher) = (&mut self.texts, &self.hasher);
        let hash = hasher.hash_one(cell);
        if let Some(&code) = self
            .seen
            .find(hash, |&code| texts.get(code as usize) == cell)
        {
            self.codes.push(code);
            return Ok(());
        }
        if self.seen.len() == MOST_REMEMBERED {
            self.seen.clear();
        }
        let code = texts.len() as i32;
        texts.push(cell)?;
        let rehash = |&code: &i32| hasher.hash_one(texts.get(code as usize));
        self.seen.insert_unique(hash, code, rehash);
        self.codes.push(code);
        Ok(())
    }

    pub fn finish(self) -> (Texts, Vec<i32>) {
        (self.texts, self.codes)
    }
}

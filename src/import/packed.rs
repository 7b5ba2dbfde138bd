//! Compact lists, for what there are millions of.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// Many short texts in one allocation.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Texts {
    joined: String,
    ends: Vec<u32>,
}

impl Texts {
    pub fn push(&mut self, text: &str) -> Result<()> {
        self.joined.push_str(text);
        let end = u32::try_from(self.joined.len())
            .map_err(|_| Error::new("the ballot ids take more than 4 GB"))?;
        self.ends.push(end);
        Ok(())
    }

    /// Empty past the end.
    pub fn get(&self, at: usize) -> &str {
        let start = at
            .checked_sub(1)
            .and_then(|before| self.ends.get(before))
            .map_or(0, |&end| end as usize);
        self.ends.get(at).and_then(|&end| self.joined.get(start..end as usize)).unwrap_or_default()
    }
}

/// Pairs of numbers whose first never falls, as LEB128: the step from the last first number, then
/// the second.
#[derive(Debug, Default)]
pub struct Pairs {
    bytes: Vec<u8>,
    last: u32,
}

impl Pairs {
    #[inline]
    pub fn push(&mut self, first: u32, second: u32) {
        let step = first - std::mem::replace(&mut self.last, first);
        if step | second < 0x80 {
            self.bytes.extend_from_slice(&[step as u8, second as u8]);
        } else {
            self.push_long([step, second]);
        }
    }

    #[cold]
    fn push_long(&mut self, numbers: [u32; 2]) {
        for mut number in numbers {
            while number >= 0x80 {
                self.bytes.push(number as u8 | 0x80);
                number >>= 7;
            }
            self.bytes.push(number as u8);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, u32)> {
        let mut bytes = self.bytes.iter();
        let mut next = move || {
            let mut number = 0;
            let mut shift = 0;
            loop {
                let byte = bytes.next()?;
                number |= u32::from(byte & 0x7f) << shift;
                if *byte < 0x80 {
                    return Some(number);
                }
                shift += 7;
            }
        };
        let mut first = 0;
        std::iter::from_fn(move || {
            first += next()?;
            Some((first, next()?))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pairs_read_back_at_every_width() {
        let given = [(0, 0), (0, 127), (128, 128), (16_512, 16_384), (u32::MAX, u32::MAX)];
        let mut pairs = Pairs::default();
        given.iter().for_each(|&(first, second)| pairs.push(first, second));
        assert_eq!(pairs.iter().collect::<Vec<_>>(), given);
    }
}

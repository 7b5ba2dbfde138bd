//! Cuts a JSON object into its records. Only strings and brackets are followed, and a parser checks
//! the rest.

use std::io::BufRead;

use super::json::Record;
use super::{Fault, MAX_DEPTH, MAX_RECORD_BYTES};
use crate::error::{Error, Result};
use crate::import::source::{Member, Text};

#[derive(Clone, Copy)]
enum Place {
    Start,
    AfterValue,
    AfterItem,
    End,
}

pub struct Cutter<'a> {
    member: &'a Member,
    text: Text,
    offset: u64,
    place: Place,
    name: String,
}

impl<'a> Cutter<'a> {
    pub fn new(member: &'a Member, text: Text) -> Self {
        Self { member, text, offset: 0, place: Place::Start, name: String::new() }
    }

    /// The name of the latest record.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Appends the next record to `bytes`, and gives where it starts in the file.
    pub fn next_record(&mut self, bytes: &mut Vec<u8>) -> Result<Option<u64>> {
        loop {
            let has_key = match self.place {
                Place::Start => self.expect(b'{').and_then(|()| self.accept(b'}')).map(|it| !it)?,
                Place::AfterItem => match self.continues(b']')? {
                    true => return self.cut(bytes).map(Some),
                    false => self.continues(b'}')?,
                },
                Place::AfterValue => self.continues(b'}')?,
                Place::End => false,
            };
            if !has_key {
                self.place = Place::End;
                return match self.peek()? {
                    None => Ok(None),
                    Some(_) => {
                        Err(self.fail(Fault::Syntax("there is more text after the end".into())))
                    }
                };
            }
            let mut key = Vec::new();
            let start = self.cut(&mut key)?;
            self.name = Record::new("", self.member, &key, start).parse()?;
            self.expect(b':')?;
            self.place = Place::AfterValue;
            if self.accept(b'[')? {
                if self.accept(b']')? {
                    continue;
                }
                self.place = Place::AfterItem;
            }
            return self.cut(bytes).map(Some);
        }
    }

    fn fail(&self, fault: Fault) -> Error {
        fault.in_file(self.member, self.offset)
    }

    fn advance(&mut self, count: usize) {
        self.text.consume(count);
        self.offset += count as u64;
    }

    /// The next byte that is not white space.
    fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            let chunk = self.text.fill_buf().map_err(|error| self.member.error(&error))?;
            let rest = chunk.trim_ascii_start();
            let next = rest.first().copied();
            let spaces = chunk.len() - rest.len();
            self.advance(spaces);
            if next.is_some() || spaces == 0 {
                return Ok(next);
            }
        }
    }

    fn accept(&mut self, byte: u8) -> Result<bool> {
        let found = self.peek()?.ok_or_else(|| self.fail(Fault::CutOff))? == byte;
        self.advance(found.into());
        Ok(found)
    }

    fn expect(&mut self, byte: u8) -> Result<()> {
        if self.accept(byte)? {
            Ok(())
        } else {
            Err(self.fail(Fault::Syntax(format!("expected `{}`", byte as char))))
        }
    }

    fn continues(&mut self, closer: u8) -> Result<bool> {
        if self.accept(b',')? { Ok(true) } else { self.expect(closer).map(|()| false) }
    }

    /// Copies out the next value, and gives where it starts.
    fn cut(&mut self, bytes: &mut Vec<u8>) -> Result<u64> {
        self.peek()?;
        let start = self.offset;
        let mut scan = Scan::default();
        loop {
            let chunk = self.text.fill_buf().map_err(|error| self.member.error(&error))?;
            if chunk.is_empty() {
                return Err(self.fail(Fault::CutOff));
            }
            let end = scan.end_in(chunk);
            let length = end.unwrap_or(chunk.len());
            bytes.extend_from_slice(&chunk[..length]);
            self.advance(length);
            return Err(self.fail(match (end, self.offset - start) {
                (_, size) if size > MAX_RECORD_BYTES as u64 => Fault::TooLong(MAX_RECORD_BYTES),
                (Some(_), 0) => Fault::Syntax("a comma or colon has nothing after it".into()),
                (Some(_), _) if scan.depth > 0 => Fault::TooDeep,
                (Some(_), _) => return Ok(start),
                (None, _) => continue,
            }));
        }
    }
}

/// How far into a value the text so far has come.
#[derive(Default)]
struct Scan {
    depth: usize,
    is_quoted: bool,
    is_escaped: bool,
}

impl Scan {
    /// Where the value ends, or is nested too deeply, if that is in this chunk.
    fn end_in(&mut self, chunk: &[u8]) -> Option<usize> {
        let (words, rest) = chunk.as_chunks::<8>();
        for (at, word) in words.iter().enumerate() {
            if !self.pass(*word)
                && let Some(end) = self.end_among(word)
            {
                return Some(8 * at + end);
            }
        }
        self.end_among(rest).map(|end| 8 * words.len() + end)
    }

    /// Takes eight bytes at once, if they have no backslash and too few brackets to end the value.
    /// That is far quicker than to look at each.
    #[inline]
    fn pass(&mut self, bytes: [u8; 8]) -> bool {
        /// Each byte of these numbers is 0 or 1, and stands for that byte of the text.
        const ONES: u64 = u64::MAX / 0xff;
        let equal = |word: u64, byte: u8| {
            let differs = word ^ (ONES * u64::from(byte));
            (!(((differs & (ONES * 0x7f)) + ONES * 0x7f) | differs) >> 7) & ONES
        };
        let running_sums = |flags: u64| flags.wrapping_mul(ONES);
        let word = u64::from_le_bytes(bytes);
        let quoted = running_sums(equal(word, b'"') + u64::from(self.is_quoted)) & ONES;
        // Square and curly brackets differ in one bit.
        let count =
            |curly| (running_sums(equal(word | (ONES * 0x20), curly) & !quoted) >> 56) as usize;
        let (opened, closed) = (count(b'{'), count(b'}'));
        let is_plain = !self.is_escaped
            && equal(word, b'\\') == 0
            && closed < self.depth
            && self.depth + opened <= MAX_DEPTH;
        if is_plain {
            self.depth = self.depth + opened - closed;
            self.is_quoted = quoted >> 56 == 1;
        }
        is_plain
    }

    fn end_among(&mut self, bytes: &[u8]) -> Option<usize> {
        bytes.iter().position(|&byte| self.ends_at(byte))
    }

    #[inline]
    fn ends_at(&mut self, byte: u8) -> bool {
        match byte {
            _ if self.is_escaped => self.is_escaped = false,
            b'"' => self.is_quoted = !self.is_quoted,
            _ if self.is_quoted => self.is_escaped = byte == b'\\',
            b',' | b':' | b']' | b'}' if self.depth == 0 => return true,
            b'[' | b'{' => {
                self.depth += 1;
                return self.depth > MAX_DEPTH;
            }
            b']' | b'}' => self.depth -= 1,
            _ => {}
        }
        false
    }
}

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(proptest::prelude::ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn eight_bytes_at_a_time_find_the_end_that_single_bytes_do(text in r#"\{[a|é,"\\\[\]{}]{0,9}([a-z"]{0,12}[,\\\[\]{}]){0,9}"#) {
        let (mut quick, mut slow) = (Scan::default(), Scan::default());
        assert_eq!(quick.end_in(text.as_bytes()), slow.end_among(text.as_bytes()));
        assert_eq!((quick.depth, quick.is_quoted), (slow.depth, slow.is_quoted));
    }
}

//! Cuts a JSON object into its records, which are then parsed from memory.

use std::borrow::Cow;
use std::fmt;
use std::io::BufRead;

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use super::{Fault, MAX_DEPTH, MAX_RECORD_BYTES, Tree};
use crate::error::{Error, Result};
use crate::import::source::{Member, Text};

/// Whether text that starts a file is a JSON object with this key somewhere in it.
pub fn has_key(head: &str, key: &str) -> bool {
    let quoted = format!("\"{key}\"");
    head.trim_start().starts_with('{')
        && head.split(&quoted).skip(1).any(|rest| rest.trim_start().starts_with(':'))
}

/// A value of the outermost object or, if that value is a list, one of its items.
pub struct Record<'a> {
    pub name: &'a str,
    member: &'a Member,
    bytes: &'a [u8],
    start: u64,
}

impl<'a> Record<'a> {
    /// Its length in bytes.
    pub fn size(&self) -> u64 {
        self.bytes.len() as u64
    }

    pub fn parse<T: Deserialize<'a>>(&self) -> Result<T> {
        serde_json::from_slice(self.bytes).map_err(|error| self.error(&error))
    }

    pub fn fill(&self, tree: &mut Tree) -> Result<()> {
        tree.clear();
        let mut parser = serde_json::Deserializer::from_slice(self.bytes);
        let mut fault = None;
        let filled = Fill { tree, name: self.name, fault: &mut fault }.deserialize(&mut parser);
        filled.and_then(|()| parser.end()).map_err(|error| match fault {
            Some(fault) => fault.in_file(self.member, self.start),
            None => self.error(&error),
        })
    }

    /// The parser counts lines from the record's start, which would mislead.
    fn error(&self, error: &serde_json::Error) -> Error {
        let lines =
            self.bytes.split_inclusive(|byte| *byte == b'\n').take(error.line().saturating_sub(1));
        let within = lines.map(<[u8]>::len).sum::<usize>() + error.column();
        let message = error.to_string();
        let what = message.rsplit_once(" at line ").map_or(&*message, |(what, _)| what);
        Fault::Syntax(what.to_owned()).in_file(self.member, self.start + within as u64)
    }
}

/// Passes `each` every record of the file.
pub fn records(
    member: &Member,
    text: Text,
    mut each: impl FnMut(Record<'_>) -> Result<()>,
) -> Result<()> {
    let mut cutter = Cutter { member, text, offset: 0, value: Vec::new() };
    cutter.expect(b'{')?;
    let mut more = !cutter.accept(b'}')?;
    while more {
        let name: String = cutter.record("")?.parse()?;
        cutter.expect(b':')?;
        if cutter.accept(b'[')? {
            let mut more = !cutter.accept(b']')?;
            while more {
                each(cutter.record(&name)?)?;
                more = cutter.continues(b']')?;
            }
        } else {
            each(cutter.record(&name)?)?;
        }
        more = cutter.continues(b'}')?;
    }
    match cutter.peek()? {
        None => Ok(()),
        Some(_) => Err(cutter.fail(Fault::Syntax("there is more text after the end".into()))),
    }
}

struct Cutter<'a> {
    member: &'a Member,
    text: Text,
    offset: u64,
    value: Vec<u8>,
}

impl Cutter<'_> {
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

    fn record<'a>(&'a mut self, name: &'a str) -> Result<Record<'a>> {
        self.peek()?;
        let start = self.offset;
        self.cut().map_err(|fault| self.fail(fault))?;
        Ok(Record { name, member: self.member, bytes: &self.value, start })
    }

    /// Copies out the next value. Only strings and brackets are followed; the parser checks the
    /// rest.
    fn cut(&mut self) -> Result<(), Fault> {
        self.value.clear();
        let mut depth = 0;
        let mut quoted = false;
        let mut escaped = false;
        loop {
            let chunk = self.text.fill_buf().map_err(Fault::Io)?;
            if chunk.is_empty() {
                return Err(Fault::CutOff);
            }
            let end = chunk.iter().position(|&byte| {
                match byte {
                    _ if escaped => escaped = false,
                    b'"' => quoted = !quoted,
                    _ if quoted => escaped = byte == b'\\',
                    b',' | b':' | b']' | b'}' if depth == 0 => return true,
                    b'[' | b'{' => {
                        depth += 1;
                        return depth > MAX_DEPTH;
                    }
                    b']' | b'}' => depth -= 1,
                    _ => {}
                }
                false
            });
            let part = end.and_then(|end| chunk.get(..end)).unwrap_or(chunk);
            self.value.extend_from_slice(part);
            let length = part.len();
            self.advance(length);
            match end {
                _ if self.value.len() > MAX_RECORD_BYTES => {
                    return Err(Fault::TooLong(MAX_RECORD_BYTES));
                }
                Some(_) if self.value.is_empty() => {
                    return Err(Fault::Syntax("a comma or colon has nothing after it".into()));
                }
                Some(_) if depth > 0 => return Err(Fault::TooDeep),
                Some(_) => return Ok(()),
                None => {}
            }
        }
    }
}

/// Adds a JSON value to a tree under a name.
struct Fill<'a> {
    tree: &'a mut Tree,
    name: &'a str,
    fault: &'a mut Option<Fault>,
}

impl Fill<'_> {
    fn check<T, E: de::Error>(&mut self, result: Result<T, Fault>) -> Result<T, E> {
        result.map_err(|fault| {
            *self.fault = Some(fault);
            E::custom("past a limit")
        })
    }
}

impl<'de> DeserializeSeed<'de> for Fill<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Fill<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value")
    }

    fn visit_str<E: de::Error>(mut self, text: &str) -> Result<(), E> {
        let added = self.tree.leaf(self.name, text);
        self.check(added)
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Result<(), E> {
        self.visit_str(if value { "true" } else { "false" })
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<(), E> {
        self.visit_str(&value.to_string())
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<(), E> {
        self.visit_str(&value.to_string())
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<(), E> {
        self.visit_str(&value.to_string())
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        while items
            .next_element_seed(Fill { tree: self.tree, name: self.name, fault: self.fault })?
            .is_some()
        {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut fields: A) -> Result<(), A::Error> {
        /// Borrows the key where it can.
        #[derive(Deserialize)]
        struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

        let opened = self.tree.open(self.name);
        let at = self.check(opened)?;
        while let Some(Key(name)) = fields.next_key()? {
            fields.next_value_seed(Fill { tree: self.tree, name: &name, fault: self.fault })?;
        }
        self.tree.close(at, "");
        Ok(())
    }
}

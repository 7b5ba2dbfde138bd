//! The records of a JSON object, each parsed from memory.

use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

pub use super::cutter::Cutter;
use super::{Cursor, Fault, Misread, Tree};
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
    /// `start` is where it lies in the file.
    pub fn new(name: &'a str, member: &'a Member, bytes: &'a [u8], start: u64) -> Self {
        Self { name, member, bytes, start }
    }

    pub fn read<T>(&self, read: impl FnOnce(&mut Cursor<'a>) -> Result<T, Misread>) -> Result<T> {
        Cursor::over(self.bytes, read).map_err(|Misread(found)| {
            Fault::Syntax(found.0).in_file(self.member, self.start + found.1 as u64)
        })
    }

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
    let mut cutter = Cutter::new(member, text);
    let mut bytes = Vec::new();
    while let Some(start) = cutter.next_record(&mut bytes)? {
        each(Record::new(cutter.name(), member, &bytes, start))?;
        bytes.clear();
    }
    Ok(())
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

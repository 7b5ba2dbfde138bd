//! Reads a JSON record value by value, for a format that is too large to build a tree of.

use jiter::{Jiter, JiterError, NumberInt, Peek};

/// What is wrong with a record, and how many bytes into it.
#[derive(Debug)]
pub struct Misread(pub(super) Box<(String, usize)>);

impl From<JiterError> for Misread {
    fn from(error: JiterError) -> Self {
        Self(Box::new((error.error_type.to_string(), error.index)))
    }
}

/// A place in a record. Each method reads the next value.
pub struct Cursor<'a>(Jiter<'a>);

impl<'a> Cursor<'a> {
    /// Reads a whole record with `read`.
    pub(super) fn over<T>(
        record: &'a [u8],
        read: impl FnOnce(&mut Self) -> Result<T, Misread>,
    ) -> Result<T, Misread> {
        let mut cursor = Self(Jiter::new(record));
        let value = read(&mut cursor)?;
        cursor.0.finish()?;
        Ok(value)
    }

    pub fn misread(&self, what: &str) -> Misread {
        Misread(Box::new((what.to_owned(), self.0.current_index())))
    }

    /// The value of a field that the object just read had to have.
    pub fn require<T>(&self, value: Option<T>, field: &str) -> Result<T, Misread> {
        value.ok_or_else(|| self.misread(&format!("missing field `{field}`")))
    }

    /// Hands `field` each key of an object, to read its value. A null counts as no field.
    #[inline]
    pub fn object(
        &mut self,
        mut field: impl FnMut(&'a [u8], &mut Self) -> Result<(), Misread>,
    ) -> Result<(), Misread> {
        let mut start = self.0.current_index();
        let mut length = self.0.next_object_bytes()?.map(<[u8]>::len);
        while let Some(bytes) = length {
            // The parser's own key borrows the parser, so it is taken again from the record.
            let read = self.0.slice_to_current(start);
            let first = read.iter().position(|&byte| byte == b'"').map_or(0, |quote| quote + 1);
            if self.0.peek()? == Peek::Null {
                self.0.known_null()?;
            } else {
                field(read.get(first..first + bytes).unwrap_or_default(), self)?;
            }
            start = self.0.current_index();
            length = self.0.next_key_bytes()?.map(<[u8]>::len);
        }
        Ok(())
    }

    /// Has `item` read each item of a list. False if text stands in the list's place, as
    /// `*** REDACTED ***` does in a public copy.
    #[inline]
    pub fn list(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<(), Misread>,
    ) -> Result<bool, Misread> {
        if self.0.peek()? == Peek::String {
            return self.skip().map(|()| false);
        }
        let mut more = self.0.next_array()?;
        while more.is_some() {
            item(self)?;
            more = self.0.array_step()?;
        }
        Ok(true)
    }

    #[inline]
    pub fn number<T: TryFrom<i64>>(&mut self) -> Result<T, Misread> {
        let NumberInt::Int(number) = self.0.next_int()?;
        number.try_into().map_err(|_| self.misread("a number is out of range"))
    }

    #[inline]
    pub fn flag(&mut self) -> Result<bool, Misread> {
        Ok(self.0.next_bool()?)
    }

    /// A whole number or text, as text.
    pub fn label(&mut self) -> Result<String, Misread> {
        Ok(match self.0.peek()? {
            Peek::String => self.0.known_str()?.trim().to_owned(),
            _ => self.number::<u64>()?.to_string(),
        })
    }

    #[inline]
    pub fn skip(&mut self) -> Result<(), Misread> {
        Ok(self.0.next_skip()?)
    }
}

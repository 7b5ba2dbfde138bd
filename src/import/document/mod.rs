//! JSON and XML files of any length, read one record at a time.
//!
//! A record is a child of the XML root, or a value or list item in the outermost JSON object. Both
//! encodings give the same [`Node`]s, so that a standard with two encodings needs one reader.

mod cursor;
mod cutter;
mod fields;
pub mod json;
mod tree;
pub mod xml;

use std::io::BufRead;

use super::source::Member;
use crate::error::{Error, Result};
use crate::progress::Bar;
use crate::text::thousands;
pub use cursor::{Cursor, Misread};
pub use fields::{Fields, Vocabulary};
pub use tree::{Node, Tree};

/// The most bytes in one record. A NIST record may hold images of its card.
pub const MAX_RECORD_BYTES: usize = 128 << 20;
/// The most values in one record.
pub const MAX_VALUES: usize = 8_000_000;
/// The most levels of nesting in one record.
pub const MAX_DEPTH: usize = 64;

/// Passes `each` the records whose names are `wanted`, from a file in either encoding.
pub fn records(
    member: &Member,
    mut wanted: impl FnMut(&str) -> bool,
    mut each: impl FnMut(Node<'_>) -> Result<()>,
) -> Result<()> {
    let mut text = member.text()?;
    let mut tree = Tree::default();
    let bar = Bar::new(&format!("Reading {}", member.file_name()), member.size());
    if text.fill_buf().map_err(|error| member.error(&error))?.trim_ascii_start().starts_with(b"<") {
        return xml::records(member, text, &mut wanted, &bar, each);
    }
    json::records(member, text, |record| {
        bar.advance(record.size());
        if !wanted(record.name) {
            return Ok(());
        }
        record.fill(&mut tree)?;
        each(tree.root())
    })
}

/// The first few thousand characters of a file that may be anything, or nothing if it is not text.
/// One that is named as JSON or XML must be text.
pub fn glimpse(member: &Member) -> Result<String> {
    let start = member.text().and_then(|mut text| {
        let bytes = text.fill_buf().map_err(|error| member.error(&error))?;
        Ok(String::from_utf8_lossy(bytes.get(..8192).unwrap_or(bytes)).into_owned())
    });
    if has_extension(member, "json") || has_extension(member, "xml") {
        start
    } else {
        Ok(start.unwrap_or_default())
    }
}

/// Whether the file's name ends in this extension, in any case.
pub fn has_extension(member: &Member, extension: &str) -> bool {
    member
        .file_name()
        .rsplit_once('.')
        .is_some_and(|(_, found)| found.eq_ignore_ascii_case(extension))
}

/// What stops a file from being read further.
enum Fault {
    CutOff,
    Syntax(String),
    TooLong(usize),
    TooDeep,
    TooManyValues,
    Io(std::io::Error),
}

impl Fault {
    fn in_file(self, member: &Member, byte: u64) -> Error {
        let file = member.name();
        let byte = thousands(byte);
        let past = |limit: String| {
            format!("{file} has a record {limit}, near byte {byte}, which is past the limit.")
        };
        Error::new(match self {
            Self::CutOff => format!(
                "{file} is cut off: it stops short at byte {byte}. Copy or export it again."
            ),
            Self::Syntax(what) => {
                let what = super::problems::clip(&what, 200);
                format!(
                    "{file} cannot be read near byte {byte}: {what}. Export it again, and do not \
                     edit it."
                )
            }
            Self::TooLong(most) => past(format!("of more than {} MiB", most >> 20)),
            Self::TooDeep => past(format!("nested more than {MAX_DEPTH} deep")),
            Self::TooManyValues => past(format!("of more than {} values", thousands(MAX_VALUES))),
            Self::Io(error) => return member.error(&error),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::import::source;

    /// Each record named `R`, as `id:values of V`.
    fn read(content: impl AsRef<[u8]>) -> Result<Vec<String>> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, content).unwrap();
        let mut found = Vec::new();
        records(
            &source::members(&[&file])?[0],
            |name| name == "R",
            |record| {
                found.push(format!(
                    "{}:{}",
                    record.id(),
                    record.all("V").map(Node::text).collect::<Vec<_>>().join("|")
                ));
                Ok(())
            },
        )?;
        Ok(found)
    }

    fn refusal(content: impl AsRef<[u8]>) -> String {
        read(content).unwrap_err().to_string()
    }

    const JSON: &str = r#"{"S": [[1], "]"], "R": [{"V": ["a\"}&é\\", 2], "@id": "x"}, {"@id": "y", "V": null}], "T": 1}"#;
    const XML: &str = r#"<?xml version="1.0" encoding="ISO-8859-1"?><!-- c --><n:D xmlns:n="u"><S><R/></S>
        <n:R ObjectId="x"> <V>a&quot;<![CDATA[}&]]>&#xe9;\</V><V> 2 </V></n:R><R ObjectId="y"/></n:D>"#;

    #[test]
    fn both_encodings_give_the_same_records() {
        for content in [JSON, XML, &XML.replace("&#xe9;", "é")] {
            assert_eq!(read(content).unwrap(), ["x:a\"}&é\\|2", "y:"]);
        }
    }

    #[test]
    fn a_file_cut_anywhere_is_refused() {
        for content in [JSON.replace('é', "e"), XML.to_owned()] {
            for end in 0..content.len() {
                let message = refusal(&content[..end]);
                assert!(message.contains("cut off"), "{end}: {message}");
            }
        }
    }

    #[test]
    fn two_documents_in_one_file_are_refused() {
        assert!(refusal(JSON.repeat(2)).contains("after the end"));
        assert!(refusal("<D/><D><R/></D>").contains("after the end"));
    }

    #[test]
    fn a_record_may_straddle_the_buffer() {
        let value = "\\\\\\\"".repeat(40_000);
        for padding in ["", " ", "  ", "   "] {
            let found = read(format!(r#"{padding}{{"R": {{"V": "{value}"}}}}"#)).unwrap();
            assert_eq!(found, [format!(":{}", "\\\"".repeat(40_000))]);
        }
    }

    #[test]
    fn entities_are_not_expanded() {
        assert!(
            refusal(r#"<!DOCTYPE D [<!ENTITY e "x">]><D><R><V>&e;</V></R></D>"#).contains("entity")
        );
        assert!(
            refusal(r#"<!DOCTYPE D [<!ENTITY e "x">]><D><R ObjectId="&e;"/></D>"#)
                .contains("entity")
        );
    }

    #[test]
    fn nesting_is_limited_even_in_records_that_are_passed_over() {
        assert!(refusal(format!("{{\"S\": {}", "[".repeat(1000))).contains("nested more than 64"));
        assert!(refusal(format!("<D>{}", "<S>".repeat(1000))).contains("nested more than 64"));
    }
}

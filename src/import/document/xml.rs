//! Reads XML into records. Only the five entities that XML itself defines are known; no others are
//! expanded.

use std::io::{self, BufRead, Take};

use quick_xml::errors::IllFormedError;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::{Fault, MAX_DEPTH, MAX_RECORD_BYTES, Node, Tree};
use crate::error::Result;
use crate::import::source::{Member, Text};
use crate::progress::Bar;

/// Whether text that starts a file is XML whose root element has this name.
pub fn has_root(head: &str, name: &str) -> bool {
    let mut reader = Reader::from_str(head);
    loop {
        match reader.read_event() {
            Ok(Event::Start(root) | Event::Empty(root)) => return local(root.name().0) == name,
            Ok(Event::Text(text)) if text.trim().is_empty() => {}
            Ok(Event::Decl(_) | Event::Comment(_) | Event::PI(_) | Event::DocType(_)) => {}
            _ => return false,
        }
    }
}

/// Passes `each` the children of the root whose names are `wanted`.
pub(super) fn records(
    member: &Member,
    text: Text,
    wanted: &mut dyn FnMut(&str) -> bool,
    bar: &Bar,
    mut each: impl FnMut(Node<'_>) -> Result<()>,
) -> Result<()> {
    let mut parser = Parser::new(text, 1);
    let mut tree = Tree::default();
    let mut shown = 0;
    while parser
        .next(wanted, &mut tree)
        .map_err(|fault| fault.in_file(member, parser.reader.buffer_position()))?
    {
        each(tree.root())?;
        tree.clear();
        let read = parser.reader.buffer_position();
        bar.advance(read.saturating_sub(std::mem::replace(&mut shown, read)));
    }
    Ok(())
}

/// Adds the one element in some text to the tree, and gives its place there. Nothing if its name is
/// not `name`. The text lies at `offset` in its file.
pub fn element(
    member: &Member,
    text: &[u8],
    offset: usize,
    name: &str,
    tree: &mut Tree,
) -> Result<Option<usize>> {
    let at = tree.next_record();
    let mut parser = Parser::new(text, 0);
    let mut read =
        || Ok(parser.next(&mut |it| it == name, tree)? && !parser.next(&mut |_| false, tree)?);
    let found = read().map_err(|fault: Fault| {
        fault.in_file(member, offset as u64 + parser.reader.buffer_position())
    })?;
    Ok(found.then_some(at))
}

/// A name without its namespace.
pub fn local(name: &str) -> &str {
    name.bytes().rposition(|byte| byte == b':').map_or(name, |colon| &name[colon + 1..])
}

struct Parser<R> {
    /// Its allowance is renewed for each record, which bounds every token too.
    reader: Reader<Take<R>>,
    /// The depth at which records lie.
    level: usize,
    depth: usize,
    ended: bool,
    token: Vec<u8>,
    /// The text since the last tag.
    text: String,
    open: Vec<usize>,
}

impl<R: BufRead> Parser<R> {
    fn new(text: R, level: usize) -> Self {
        let mut reader = Reader::from_reader(text.take(0));
        reader.config_mut().expand_empty_elements = true;
        Self {
            reader,
            level,
            depth: 0,
            ended: false,
            token: Vec::new(),
            text: String::new(),
            open: Vec::new(),
        }
    }

    /// Puts the next wanted record in the tree, if there is one.
    fn next(
        &mut self,
        wanted: &mut dyn FnMut(&str) -> bool,
        tree: &mut Tree,
    ) -> Result<bool, Fault> {
        loop {
            if self.depth <= self.level {
                self.reader.get_mut().set_limit(MAX_RECORD_BYTES as u64);
            }
            self.token.clear();
            let event = self.reader.read_event_into(&mut self.token);
            if self.reader.get_ref().limit() == 0 {
                return Err(Fault::TooLong(MAX_RECORD_BYTES));
            }
            let records = !self.open.is_empty();
            match event.map_err(fault)? {
                Event::Start(_) if self.ended => {
                    return Err(Fault::Syntax("there is more XML after the end".into()));
                }
                Event::Start(_) if self.depth > MAX_DEPTH => return Err(Fault::TooDeep),
                Event::Start(tag) => {
                    if records || (self.depth == self.level && wanted(local(tag.name().0))) {
                        self.open.push(open(tree, &tag)?);
                    } else if self.level == 0 {
                        return Ok(false);
                    }
                    self.depth += 1;
                    self.text.clear();
                }
                Event::End(_) => {
                    self.depth = self.depth.saturating_sub(1);
                    self.ended = self.depth == 0;
                    if let Some(at) = self.open.pop() {
                        tree.close(at, self.text.trim());
                        self.text.clear();
                        if self.open.is_empty() {
                            return Ok(true);
                        }
                    }
                }
                Event::Text(text) if records => self.text.push_str(&text.xml10_content()),
                Event::CData(text) if records => self.text.push_str(&text.xml10_content()),
                Event::GeneralRef(entity) if records => push_entity(&mut self.text, &entity)?,
                Event::Eof => return if self.ended { Ok(false) } else { Err(Fault::CutOff) },
                _ => {}
            }
        }
    }
}

fn open(tree: &mut Tree, tag: &BytesStart<'_>) -> Result<usize, Fault> {
    let at = tree.open(local(tag.name().0))?;
    // The check for repeated attributes is left off: it compares each with all before it.
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(|error| Fault::Syntax(error.to_string()))?;
        if attribute.key.as_namespace_binding().is_none() {
            tree.leaf(
                local(attribute.key.0),
                &attribute.normalized_value(XmlVersion::Implicit1_0).map_err(fault)?,
            )?;
        }
    }
    Ok(at)
}

fn push_entity(text: &mut String, entity: &BytesRef<'_>) -> Result<(), Fault> {
    match (entity.resolve_char_ref().map_err(fault)?, resolve_xml_entity(entity)) {
        (Some(character), _) => text.push(character),
        (None, Some(known)) => text.push_str(known),
        (None, None) => {
            return Err(Fault::Syntax(format!(
                "the entity &{}; is not one of XML's own",
                &**entity
            )));
        }
    }
    Ok(())
}

fn fault(error: quick_xml::Error) -> Fault {
    match error {
        quick_xml::Error::Io(error) => Fault::Io(io::Error::new(error.kind(), error.to_string())),
        quick_xml::Error::Syntax(_) => Fault::CutOff,
        quick_xml::Error::IllFormed(IllFormedError::UnclosedReference) => {
            Fault::Syntax("it is cut off, or has an & that is not written as &amp;".into())
        }
        error => Fault::Syntax(error.to_string()),
    }
}

//! Where pictures lie on a workbook's sheets. ES&S shows a write-in as a picture of the handwriting,
//! over an empty cell. The pictures themselves are never opened.
//!
//! By ECMA-376, the workbook links to a sheet, and the sheet to a drawing, which anchors each
//! picture to a cell.

use crate::import::document::xml::local;
use std::io::{self, BufReader, Read, Seek};

use foldhash::HashMap;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use zip::ZipArchive;

use super::workbook::damaged;
use crate::error::Result;
use crate::import::source::Member;

const WORKBOOK: &str = "xl/workbook.xml";

trait Seekable: Read + Seek + Send {}
impl<T: Read + Seek + Send> Seekable for T {}

pub struct Pictures {
    package: ZipArchive<Box<dyn Seekable>>,
    /// Each sheet's path in the package, by its name. Empty if there is no drawing at all.
    sheets: HashMap<String, String>,
}

struct Link {
    id: String,
    kind: String,
    path: String,
}

impl Pictures {
    pub fn of(member: &Member) -> Result<Self> {
        let file: Box<dyn Seekable> = Box::new(member.seekable()?);
        let package = ZipArchive::new(file).map_err(|error| member.error(&damaged(&error)))?;
        let mut pictures = Self { package, sheets: HashMap::default() };
        if pictures.package.file_names().flatten().any(|name| name.contains("drawing")) {
            pictures.find_sheets().map_err(|error| member.error(&error))?;
        }
        Ok(pictures)
    }

    fn find_sheets(&mut self) -> io::Result<()> {
        let paths: HashMap<_, _> =
            self.links(WORKBOOK)?.into_iter().map(|link| (link.id, link.path)).collect();
        let mut sheets = HashMap::default();
        self.scan(WORKBOOK, |event| {
            if let Event::Start(tag) = event
                && let Some(path) = paths.get(&attribute(tag, "id"))
            {
                sheets.insert(attribute(tag, "name"), path.clone());
            }
        })?;
        self.sheets = sheets;
        Ok(())
    }

    /// The line, from 1, and the column, from 0, of each picture's upper left corner, in order.
    pub fn on_sheet(&mut self, name: &str) -> io::Result<Vec<(u64, usize)>> {
        let Some(sheet) = self.sheets.get(name).cloned() else { return Ok(Vec::new()) };
        let mut cells = Vec::new();
        // A sheet has at most one drawing.
        if let Some(link) = self.links(&sheet)?.iter().find(|link| link.kind.ends_with("/drawing"))
        {
            let (mut number, mut corner, mut from) = (0_u32, (0, 0), None);
            self.scan(&link.path, |event| match event {
                Event::Text(text) => number = text.trim().parse().unwrap_or(number),
                Event::End(tag) => match local(tag.name().0) {
                    "row" => corner.0 = u64::from(number) + 1,
                    "col" => corner.1 = number as usize,
                    "from" => from = Some(corner),
                    "pic" => cells.extend(from),
                    "clientData" => from = None,
                    _ => {}
                },
                _ => {}
            })?;
        }
        cells.sort_unstable();
        cells.dedup();
        Ok(cells)
    }

    fn links(&mut self, part: &str) -> io::Result<Vec<Link>> {
        let (folder, name) = part.rsplit_once('/').unwrap_or(("", part));
        let mut links = Vec::new();
        self.scan(&format!("{folder}/_rels/{name}.rels"), |event| {
            if let Event::Start(tag) = event
                && local(tag.name().0) == "Relationship"
            {
                let path = resolve(folder, &attribute(tag, "Target"));
                links.push(Link { id: attribute(tag, "Id"), kind: attribute(tag, "Type"), path });
            }
        })?;
        Ok(links)
    }

    /// A part that the package lacks has no events.
    fn scan(&mut self, part: &str, mut each: impl FnMut(&Event<'_>)) -> io::Result<()> {
        let Ok(file) = self.package.by_name(part) else { return Ok(()) };
        let size = file.size();
        let mut reader = Reader::from_reader(BufReader::new(file.take(size)));
        reader.config_mut().expand_empty_elements = true;
        let mut token = Vec::new();
        loop {
            token.clear();
            match reader.read_event_into(&mut token).map_err(|error| damaged(&error))? {
                Event::Eof => return Ok(()),
                event => each(&event),
            }
        }
    }
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> String {
    let mut attributes = tag.attributes();
    let found = attributes.with_checks(false).flatten().find(|it| local(it.key.0) == name);
    let value =
        found.and_then(|it| Some(it.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned()));
    value.unwrap_or_default()
}

/// A link's target, which is relative to the folder unless it starts with a slash.
fn resolve(folder: &str, target: &str) -> String {
    let mut path = Vec::new();
    for step in folder.split('/').filter(|_| !target.starts_with('/')).chain(target.split('/')) {
        match step {
            "" | "." => {}
            ".." => _ = path.pop(),
            step => path.push(step),
        }
    }
    path.join("/")
}

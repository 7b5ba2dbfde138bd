//! The files that the user chose. The browser reads them a piece at a time, as they are asked for.

use std::collections::BTreeMap;
use std::io::{self, Read, Seek, SeekFrom};

use soba_audit::Result;
use soba_audit::internals::{OpenFile, Source, Unreadable, Zip, folder_is_no_export};
use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen]
extern "C" {
    /// Fills as much of the buffer as it can. Nothing if the file cannot be read.
    #[wasm_bindgen(js_name = readFile)]
    fn read_file(number: u32, at: f64, buffer: &mut [u8]) -> Option<u32>;
}

#[derive(Clone)]
pub struct File {
    number: u32,
    size: u64,
    at: u64,
}

impl File {
    pub fn new(number: u32, size: u64) -> Self {
        Self { number, size, at: 0 }
    }
}

impl Read for File {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = read_file(self.number, self.at.min(self.size) as f64, buffer);
        let read = read.ok_or(io::Error::other("it has been moved or changed. Choose it again"))?;
        self.at += u64::from(read);
        Ok(read as usize)
    }
}

impl Seek for File {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let at = match to {
            SeekFrom::Start(at) => Some(at),
            SeekFrom::Current(by) => self.at.checked_add_signed(by),
            SeekFrom::End(by) => self.size.checked_add_signed(by),
        };
        self.at = at.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.at)
    }
}

/// By their paths.
#[derive(Default)]
pub struct Chosen(BTreeMap<String, File>);

impl Chosen {
    pub fn add(&mut self, path: &str, file: File) {
        self.0.insert(path.into(), file);
    }

    /// Takes a zip, an export's folder, or an audit's folder.
    pub fn into_source(mut self, name: &str) -> Result<Box<dyn Source>> {
        if let Some(zip) = self.0.remove("") {
            return Ok(Box::new(Zip::new(name, zip.clone(), zip.size)?));
        }
        let holds = |root: &&str| {
            ["log.jsonl", "checkpoint"].iter().any(|it| self.0.contains_key(&format!("{root}{it}")))
        };
        let root = ["", "public/"].into_iter().find(holds);
        let root = root.ok_or_else(|| folder_is_no_export(name))?;
        let inside = |(path, file): (String, File)| Some((path.strip_prefix(root)?.into(), file));
        Ok(Box::new(Self(self.0.into_iter().filter_map(inside).collect())))
    }
}

impl Source for Chosen {
    fn open(&self, path: &str) -> Result<OpenFile, Unreadable> {
        let file = self.0.get(path).ok_or_else(|| Unreadable::missing(path))?;
        Ok(OpenFile { bytes: Box::new(file.clone().take(file.size)), size: file.size })
    }
}

//! What the writers share: files, zips and escapes.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::election::{Card, Election};

/// Creates a file and has `fill` write it.
pub fn file(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 20, File::create(path)?);
    fill(&mut out)?;
    out.flush()
}

/// Creates a zip and has `fill` add its members.
pub fn zip(
    path: &Path,
    fill: impl FnOnce(&mut ZipWriter<&mut BufWriter<File>>) -> io::Result<()>,
) -> io::Result<()> {
    file(path, |out| {
        let mut zip = ZipWriter::new(out);
        fill(&mut zip)?;
        zip.finish()?;
        Ok(())
    })
}

/// Speed matters more than size here.
pub fn packing() -> SimpleFileOptions {
    SimpleFileOptions::default()
        .compression_method(CompressionMethod::Deflated)
        .compression_level(Some(1))
}

pub fn member(zip: &mut ZipWriter<impl Write + Seek>, name: &str, text: &str) -> io::Result<()> {
    zip.start_file(name, packing())?;
    zip.write_all(text.as_bytes())
}

/// The made-up names hold no other character that XML reserves.
pub fn xml(text: &str) -> String {
    text.replace('&', "&amp;")
}

pub fn joined(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(",")
}

/// A CSV row for each card: what `lead` writes, then `1`, `0` or nothing for each choice at each
/// rank.
pub fn grid<W: Write>(
    election: &Election,
    out: &mut W,
    lead: impl Fn(&mut W, &Card) -> io::Result<()>,
) -> io::Result<()> {
    let texts = election.texts(|contest, marking| marking.cells(contest));
    let absent: Vec<_> = election
        .contests
        .iter()
        .map(|contest| ",".repeat(contest.choices.len() * contest.rank_columns().len()))
        .collect();
    election.cards().try_for_each(|card| {
        lead(out, &card)?;
        texts.row(&card, &absent).try_for_each(|cells| out.write_all(cells.as_bytes()))?;
        out.write_all(b"\r\n")
    })
}

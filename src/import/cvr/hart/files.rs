//! Unpacks and parses cards' files apart from the deck, so that every core can.
//!
//! Nearly all of a file is its contests, and those take few forms. So they are cut out and left as
//! text, by which each form is known once it has been parsed.

use std::io::Read;
use std::ops::Range;
use std::sync::LazyLock;

use memchr::memmem::Finder;

use crate::error::{Result, ensure};
use crate::import::document::{Fields, Tree, xml};
use crate::import::source::Member;

/// The most bytes in one card's file. A hundred contests take about 30 KB.
const MAX_CARD_BYTES: usize = 1 << 20;

static LIST: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new("<Contests>"));
static END: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new("</Contest>"));
/// A comment or a CDATA section, in which a tag is no tag.
static ESCAPE: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new("<!"));

pub struct CardFile {
    /// The card in the tree, without the contests that were cut out.
    pub record: usize,
    /// Where the file starts in the text.
    pub start: usize,
    /// Where those contests lie in the text.
    pub contests: Vec<Range<usize>>,
}

/// Some files. One that is XML, but no card, has no [`CardFile`].
pub struct Files<'a> {
    pub text: Vec<u8>,
    pub tree: Tree,
    pub cards: Vec<(&'a Member, Result<Option<CardFile>>)>,
    pub fields: Fields,
}

impl<'a> Files<'a> {
    pub fn read(members: &[&'a Member], fields: Fields) -> Self {
        let size = members.iter().map(|member| (member.size() as usize).min(MAX_CARD_BYTES)).sum();
        let text = Vec::with_capacity(size);
        let mut files = Self { text, tree: Tree::default(), cards: Vec::new(), fields };
        for &member in members {
            let card = files.add(member);
            files.cards.push((member, card));
        }
        files
    }

    fn add(&mut self, member: &Member) -> Result<Option<CardFile>> {
        let start = self.text.len();
        let mut text = member.text()?.take(MAX_CARD_BYTES as u64 + 1);
        let size = text.read_to_end(&mut self.text).map_err(|error| member.error(&error))?;
        let whole = &self.text[start..];
        if size > MAX_CARD_BYTES {
            let is_card = xml::has_root(&String::from_utf8_lossy(whole), "Cvr");
            ensure!(
                !is_card,
                "{} has more than {} MiB, the limit.",
                member.name(),
                MAX_CARD_BYTES >> 20
            );
            return Ok(None);
        }
        let mut contests = find_contests(whole);
        let cut = contests
            .first()
            .zip(contests.last())
            .map_or(0..0, |(first, last)| first.start..last.end);
        let rest = [&whole[..cut.start], &whole[cut.end..]].concat();
        let record = xml::element(member, &rest, 0, "Cvr", &mut self.tree).or_else(|_| {
            // Only the whole text shows where the fault is.
            contests.clear();
            xml::element(member, whole, 0, "Cvr", &mut self.tree)
        })?;
        contests.iter_mut().for_each(|it| *it = start + it.start..start + it.end);
        record.inspect(|&at| self.fields.meet_all(self.tree.record(at)));
        Ok(record.map(|record| CardFile { record, start, contests }))
    }
}

/// The contests at the start of the card's list, as far as they are written in the plainest way.
fn find_contests(text: &[u8]) -> Vec<Range<usize>> {
    let mut contests = Vec::new();
    let Some(list) = LIST.find(text).filter(|_| ESCAPE.find(text).is_none()) else {
        return contests;
    };
    let mut rest = &text[list + LIST.needle().len()..];
    loop {
        rest = rest.trim_ascii_start();
        let Some(end) = rest.starts_with(b"<Contest>").then(|| END.find(rest)).flatten() else {
            return contests;
        };
        let (start, length) = (text.len() - rest.len(), end + END.needle().len());
        contests.push(start..start + length);
        rest = &rest[length..];
    }
}

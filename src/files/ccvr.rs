//! A CCVR file: one contest's selections, each under a commitment, in the order of the commitments.

use std::collections::HashMap;

use super::stream::BLOCK;
use super::{Commitment, FileFault, HashedFile};
use crate::election::{Selection, Tally};

pub const HEADER: &str = "commitment,selection\n";
/// A commitment, a comma, and 500 choices.
const MAX_LINE: usize = 2100;
/// What [`Scanner::advance`] needs to work in.
pub const BUFFER: usize = BLOCK + 2 * MAX_LINE;

/// A commitment as it stands in the file.
pub type Hex = [u8; 64];

/// The first eight digits as a number, which orders commitments except in a tie.
#[inline]
fn prefix(hex: &Hex) -> u64 {
    u64::from_be_bytes(hex.as_chunks().0[0])
}

/// If an LF stands among the first eight bytes: the bytes up to and with it as a number, and how
/// many come before it. It takes no branch on the length, which the processor could not foresee.
#[inline]
fn short_selection(text: &[u8]) -> Option<(u64, usize)> {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let word = u64::from_le_bytes(*text.first_chunk()?);
    let others = word ^ (u64::from(b'\n') * EACH);
    let found = others.wrapping_sub(EACH) & !others & (0x80 * EACH);
    (found != 0).then(|| (word & (found ^ (found - 1)), found.trailing_zeros() as usize / 8))
}

/// It takes no branch, so that the compiler can test many bytes at once.
#[inline]
fn is_hex(hex: &Hex) -> bool {
    let fault =
        |b: &u8| b.wrapping_sub(b'0').saturating_sub(9).min(b.wrapping_sub(b'a').saturating_sub(5));
    hex.iter().fold(0, |faults, b| faults | fault(b)) == 0
}

/// A stretch of the range of commitments. They are uniform, so equal stretches hold about equal
/// numbers.
#[derive(Debug, Clone, Copy)]
pub struct Slice {
    /// Commitments whose prefix is below this.
    below: u64,
    /// The share of the whole range that lies below.
    share: f64,
}

impl Slice {
    pub const ALL: Self = Self { below: u64::MAX, share: 1.0 };

    pub fn cut(slices: u32) -> impl Iterator<Item = Self> {
        let inner = (1..slices).map(move |at| {
            let digits = format!("{:08x}", (u64::from(at) << 32) / u64::from(slices));
            Self {
                below: digits.bytes().fold(0, |below, digit| below << 8 | u64::from(digit)),
                share: f64::from(at) / f64::from(slices),
            }
        });
        inner.chain([Self::ALL])
    }
}

/// Reads a file slice by slice, so that many can be compared in little memory.
pub struct Scanner<'a> {
    file: HashedFile<'a>,
    /// Bytes read past the last slice.
    held: Vec<u8>,
    lines: Lines<'a>,
}

/// What the lines so far add up to.
struct Lines<'a> {
    tally: &'a Tally,
    read: u64,
    last: Hex,
    /// Each selection's place in the tally, by its text: as a number if it has up to seven bytes,
    /// or else whole.
    short: HashMap<u64, u32, foldhash::fast::RandomState>,
    long: HashMap<Box<[u8]>, u32, foldhash::fast::RandomState>,
    counts: Vec<u32>,
    /// In descending order, so that the next is last.
    wanted: Vec<Hex>,
    found: HashMap<Hex, u32>,
}

impl<'a> Scanner<'a> {
    /// `wanted` are commitments to look up on the way.
    pub fn new(
        file: HashedFile<'a>,
        tally: &'a Tally,
        wanted: impl IntoIterator<Item = Commitment>,
    ) -> Self {
        let mut short = HashMap::default();
        let mut long = HashMap::default();
        for (at, (selection, _)) in (0..).zip(tally.iter()) {
            match short_selection(format!("{selection}\n       ").as_bytes()) {
                Some((key, _)) => _ = short.insert(key, at),
                None => _ = long.insert(selection.to_string().into_bytes().into(), at),
            }
        }
        let mut wanted: Vec<Hex> = wanted.into_iter().map(|commitment| commitment.hex()).collect();
        wanted.sort_unstable_by(|a, b| b.cmp(a));
        let counts = vec![0; tally.iter().len()];
        let lines = Lines {
            tally,
            read: 0,
            last: [0; 64],
            short,
            long,
            counts,
            wanted,
            found: HashMap::new(),
        };
        Self { file, held: Vec::new(), lines }
    }

    /// Checks the lines up to the end of the slice, and hands each commitment to `visit`.
    pub fn advance(
        &mut self,
        slice: Slice,
        buffer: &mut [u8],
        mut visit: impl FnMut(&Hex),
    ) -> Result<(), FileFault> {
        let mut filled = self.held.len();
        buffer[..filled].copy_from_slice(&self.held);
        loop {
            let taken = self.lines.take(&buffer[..filled], slice.below, &mut visit);
            let (used, done) =
                taken.map_err(|message| self.file.fault(self.lines.read + 1, message))?;
            buffer.copy_within(used..filled, 0);
            filled -= used;
            // Reading to about where the slice should end leaves little to hold over.
            let expected = ((self.file.file.bytes as f64 * slice.share) as u64)
                .saturating_sub(self.file.offset);
            let want = (expected as usize).clamp(4096, BLOCK);
            let read = if done { 0 } else { self.file.read(&mut buffer[filled..filled + want])? };
            if read == 0 {
                self.held = buffer[..filled].to_vec();
                return Ok(());
            }
            filled += read;
        }
    }

    /// After the last slice: checks the digest and the tally, and gives the selections of the
    /// commitments found.
    pub fn finish(mut self) -> Result<HashMap<Hex, &'a Selection>, FileFault> {
        let Lines { tally, read, counts, found, .. } = self.lines;
        if read == 0 || !self.held.is_empty() {
            return Err(self.file.fault(read + 1, "expected a whole line that ends in LF"));
        }
        self.file.finish()?;
        if let Some(((selection, stated), found_cards)) =
            tally.iter().zip(counts).find(|((_, stated), found_cards)| stated != found_cards)
        {
            let path = &self.file.file.path;
            return Err(FileFault::Content(format!(
                "{path} has {found_cards} lines with the selection \"{selection}\"; the log says \
                 {stated}"
            )));
        }
        let selections: Vec<_> = tally.iter().map(|(selection, _)| selection).collect();
        Ok(found
            .into_iter()
            .filter_map(|(hex, at)| Some((hex, *selections.get(at as usize)?)))
            .collect())
    }
}

impl Lines<'_> {
    /// Takes whole lines from the front. Gives the bytes used, and whether the slice has ended.
    #[inline]
    fn take(
        &mut self,
        bytes: &[u8],
        below: u64,
        visit: &mut impl FnMut(&Hex),
    ) -> Result<(usize, bool), &'static str> {
        let mut rest = bytes;
        if self.read == 0 {
            if bytes.len() < HEADER.len() {
                return Ok((0, false));
            }
            rest = bytes
                .strip_prefix(HEADER.as_bytes())
                .ok_or("expected the header commitment,selection")?;
            self.read = 1;
        }
        let earlier = self.last;
        let mut last = &earlier;
        let mut ended = false;
        while let Some((hex, [comma, text @ ..])) = rest.split_first_chunk::<64>() {
            if *comma != b',' || !is_hex(hex) {
                return Err("expected 64 lowercase hex digits and a comma");
            }
            let (at, length) = match short_selection(text) {
                Some((key, length)) => (self.short.get(&key), length),
                None => match memchr::memchr(b'\n', text) {
                    Some(length @ 0..8) => {
                        let padded = [&text[..=length], &[0; 8]].concat();
                        (short_selection(&padded).and_then(|(key, _)| self.short.get(&key)), length)
                    }
                    Some(length) => (self.long.get(&text[..length]), length),
                    None if text.len() < MAX_LINE => break,
                    None => return Err("the line is too long to hold a selection"),
                },
            };
            let at = at.copied().unwrap_or(u32::MAX);
            let key = prefix(hex);
            if key >= below {
                ended = true;
                break;
            }
            if key <= prefix(last) && hex < last {
                return Err("the commitment is below the one before; expected ascending order");
            }
            let count = self
                .counts
                .get_mut(at as usize)
                .ok_or("the selection is not one that the log's tally lists")?;
            *count = count.saturating_add(1);
            while let Some(wanted) =
                self.wanted.pop_if(|wanted| prefix(wanted) <= key && *wanted <= *hex)
            {
                if wanted == *hex {
                    self.found.insert(wanted, at);
                }
            }
            visit(hex);
            (last, self.read, rest) = (hex, self.read + 1, &text[length + 1..]);
        }
        self.last = *last;
        Ok((bytes.len() - rest.len(), ended))
    }
}

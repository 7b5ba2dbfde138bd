//! Writing a CCVR file.

use crate::election::{Selection, Tally};
use crate::files::Commitment;
use crate::files::ccvr::HEADER;
use crate::files::stream::BLOCK;

/// Gathers a contest's votes, each a commitment with its selection's place in the tally, and writes
/// them in order.
///
/// Uniform values fall evenly into piles by their first byte, and each pile is then small enough
/// for the cache.
pub struct Sorter(Vec<Vec<(Commitment, u32)>>);

impl Sorter {
    pub fn new(votes: usize) -> Self {
        let room = votes / 256;
        Self((0..256).map(|_| Vec::with_capacity(room + 4 * room.isqrt() + 8)).collect())
    }

    #[inline]
    pub fn add(&mut self, commitment: &Commitment, selection: u32) {
        self.0[usize::from(commitment.0[0])].push((*commitment, selection));
    }

    /// Hands the file to `write` in blocks.
    pub fn write<E>(
        self,
        tally: &Tally,
        mut write: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        // A short tail is padded, since copying a fixed length and cutting it back is quicker than
        // copying its own.
        let tail = |(selection, _): (&Selection, u32)| {
            (format!("{:8}", format!(",{selection}\n")), selection.to_string().len() + 2)
        };
        let tails: Vec<_> = tally.iter().map(tail).collect();
        let mut block = Vec::from(HEADER);
        let mut order = Vec::new();
        for pile in self.0 {
            sort(&pile, &mut order);
            for (commitment, selection) in order.iter().map(|&key| &pile[key as u32 as usize]) {
                let (tail, length) = &tails[*selection as usize];
                let end = block.len() + 64;
                block.extend_from_slice(&commitment.hex());
                match <&[u8; 8]>::try_from(tail.as_bytes()) {
                    Ok(short) => block.extend_from_slice(short),
                    Err(_) => block.extend_from_slice(tail.as_bytes()),
                }
                block.truncate(end + length);
                if block.len() >= BLOCK {
                    write(&block)?;
                    block.clear();
                }
            }
        }
        write(&block)
    }
}

/// Puts a pile's indexes in order, each in the low half of a key whose high half is the
/// commitment's next four bytes.
fn sort(pile: &[(Commitment, u32)], order: &mut Vec<u64>) {
    let key = |(at, (Commitment(c), _)): (u64, &(Commitment, u32))| {
        u64::from(u32::from_be_bytes([c[1], c[2], c[3], c[4]])) << 32 | at
    };
    order.clear();
    order.extend((0..).zip(pile).map(key));
    order.sort_unstable();
    for tied in order.chunk_by_mut(|a, b| a >> 32 == b >> 32).filter(|tied| tied.len() > 1) {
        tied.sort_unstable_by_key(|&key| pile[key as u32 as usize].0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::HashedFile;
    use crate::files::ccvr::{BUFFER, Scanner, Slice};
    use crate::log::Digest;
    use crate::log::action::FileRef;

    fn tally(counts: [u32; 3]) -> Tally {
        ["", "2", "2|11"].into_iter().map(|text| text.parse().unwrap()).zip(counts).collect()
    }

    fn scan(
        bytes: &[u8],
        tally: &Tally,
        slices: u32,
        wanted: &[Commitment],
    ) -> Result<(usize, Vec<String>), String> {
        let file =
            FileRef { path: "f".into(), sha256: Digest::of(bytes), bytes: bytes.len() as u64 };
        let mut scanner = Scanner::new(
            HashedFile::new(Box::new(std::io::Cursor::new(bytes.to_vec())), &file),
            tally,
            wanted.to_vec(),
        );
        let mut buffer = vec![0; BUFFER];
        let mut seen = 0;
        let text = |fault| crate::Error::from(fault).to_string();
        Slice::cut(slices)
            .try_for_each(|slice| scanner.advance(slice, &mut buffer, |_| seen += 1))
            .map_err(text)?;
        let found = scanner.finish().map_err(text)?;
        Ok((
            seen,
            wanted.iter().filter_map(|c| found.get(&c.hex())).map(ToString::to_string).collect(),
        ))
    }

    #[test]
    fn what_is_written_scans_alike_in_any_number_of_slices() {
        // Every third commitment shares its first five bytes with others, so that ties are sorted
        // too.
        let commitment = |n: u32| {
            let mut bytes = Digest::of(n.to_be_bytes()).0;
            bytes[..5]
                .iter_mut()
                .for_each(|byte| *byte &= if n.is_multiple_of(3) { 0x80 } else { 0xff });
            Commitment(bytes)
        };
        let tally = tally([4000; 3]);
        let mut bytes = Vec::new();
        let mut sorter = Sorter::new(12_000);
        (0..12_000).for_each(|n| sorter.add(&commitment(n), n % 3));
        sorter.write(&tally, |block| std::io::Write::write_all(&mut bytes, block)).unwrap();
        for slices in [1, 2, 7, 5000] {
            let found = scan(&bytes, &tally, slices, &[9, 10, 99_999, 11].map(commitment));
            assert_eq!(found, Ok((12_000, vec!["".into(), "2".into(), "2|11".into()])));
        }
    }

    #[test]
    fn each_fault_is_named_with_its_line() {
        let a = "a".repeat(64);
        let b = "b".repeat(64);
        for (body, message) in [
            (format!("{b},2\n{a},2\n"), "line 3: the commitment is below"),
            (format!("{a},2\n{},2\n", "B".repeat(64)), "line 3: expected 64 lowercase"),
            (format!("{a},2\n{b},02\n"), "line 3: the selection is not"),
            (format!("{a},2\n{b},2"), "line 3: expected a whole line"),
            (format!("{a},2\n{b},{}", "1".repeat(BLOCK * 2)), "line 3: the line is too long"),
            (format!("{a},2\n"), "has 1 lines with the selection \"2\"; the log says 2"),
        ] {
            let error =
                scan(format!("{HEADER}{body}").as_bytes(), &tally([0, 2, 0]), 3, &[]).unwrap_err();
            assert!(error.contains(message), "{error}");
        }
    }
}

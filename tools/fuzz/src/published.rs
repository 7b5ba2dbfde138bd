//! Style files and CCVR files, under a digest that matches. The first byte sets how they are cut up
//! for reading.

use std::io::{self, Cursor, Read};

use soba_audit::internals::action::FileRef;
use soba_audit::internals::{Commitment, HashedFile, Selection, Tally, ccvr, style};

/// Gives a few bytes at a time, so that small files meet the seams between blocks.
struct Trickle(Cursor<Vec<u8>>, usize);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let most = buffer.len().min(self.1);
        self.0.read(&mut buffer[..most])
    }
}

pub fn published(bytes: &[u8]) {
    let Some((&cut, bytes)) = bytes.split_first() else { return };
    let file = FileRef {
        path: "files/a.csv".into(),
        sha256: crate::digest(bytes),
        bytes: bytes.len() as u64,
    };
    let open = || {
        HashedFile::new(
            Box::new(Trickle(Cursor::new(bytes.into()), 1 + usize::from(cut).pow(2))),
            &file,
        )
    };
    style_file(open(), bytes);
    ccvr_file(open(), bytes, 1 + u32::from(cut % 8));
}

/// What is accepted is what the office would write.
fn style_file(file: HashedFile, bytes: &[u8]) {
    let mut again = Vec::from(style::HEADER);
    let mut last = 0;
    let scanned = style::scan(file, |number, row| {
        last += 1;
        assert_eq!(number.0, last);
        let pieces = row
            .pieces
            .map(|pieces| pieces.iter().map(|piece| piece.0.to_string()).collect::<Vec<_>>());
        let contests = pieces.map_or(style::NO_CVR.into(), |pieces| pieces.join("|"));
        style::write_row(
            &mut again,
            &row.ballot_id,
            (&row.tabulator, &row.batch, row.position),
            &contests,
        );
        Ok(())
    });
    if let Ok(rows) = scanned {
        assert_eq!((rows, &again[..]), (last, bytes));
    }
}

/// The scanner accepts just what a plain reading does, and finds the same.
fn ccvr_file(file: HashedFile, bytes: &[u8], slices: u32) {
    let lines = bytes.split(|&byte| byte == b'\n');
    let votes: Vec<_> = lines.filter_map(vote).collect();
    let written: String = votes
        .iter()
        .map(|(commitment, selection)| format!("{},{selection}\n", hex::encode(commitment.0)))
        .collect();
    let sound = [ccvr::HEADER, &written].concat().as_bytes() == bytes
        && votes.is_sorted_by_key(|vote| vote.0);

    let tally: Tally = votes.iter().map(|(_, selection)| (selection.clone(), 1)).collect();
    let mut scanner = ccvr::Scanner::new(file, &tally, votes.iter().step_by(2).map(|vote| vote.0));
    let mut buffer = vec![0; ccvr::BUFFER];
    let mut seen = Vec::new();
    let scanned = ccvr::Slice::cut(slices)
        .try_for_each(|slice| scanner.advance(slice, &mut buffer, |hex| seen.push(*hex)));
    let found = scanned.and_then(|()| scanner.finish());
    assert_eq!(found.is_ok(), sound, "{found:?}");
    if let Ok(found) = found {
        assert!(seen.into_iter().eq(votes.iter().map(|vote| vote.0.hex())));
        for (wanted, _) in votes.iter().step_by(2) {
            assert!(votes.contains(&(*wanted, found[&wanted.hex()].clone())));
        }
    }
}

fn vote(line: &[u8]) -> Option<(Commitment, Selection)> {
    let (commitment, selection) = str::from_utf8(line).ok()?.split_once(',')?;
    // No contest admits a longer selection.
    let selection = Some(selection).filter(|text| text.len() < 2000)?.parse().ok()?;
    Some((Commitment(hex::decode(commitment).ok()?.try_into().ok()?), selection))
}

//! Decodes and cuts a long text into records on a thread of its own, while the reader makes sense
//! of the earlier ones.

use std::io;
use std::sync::mpsc::{Receiver, sync_channel};

use super::records::{Record, Records, Split};
use crate::import::problems::LineNumber;

const BATCH_BYTES: usize = 256 << 10;

#[derive(Default)]
struct Batch {
    text: String,
    /// Each record's line, whether it had a line end, and where it ends in the text.
    records: Vec<(LineNumber, bool, usize)>,
    /// How the file ended, if it did so after these.
    end: Option<io::Result<()>>,
}

impl Batch {
    fn read(records: &mut Records) -> Self {
        let mut batch =
            Self { text: String::with_capacity(BATCH_BYTES + (16 << 10)), ..Self::default() };
        while batch.text.len() < BATCH_BYTES && batch.end.is_none() {
            match records.next() {
                Ok(Some(Record { line, ended, cells })) => {
                    batch.text.push_str(cells.text());
                    batch.records.push((line, ended, batch.text.len()));
                }
                end => batch.end = Some(end.map(drop)),
            }
        }
        batch
    }
}

pub struct ReadAhead {
    /// Until the first record is asked for, so that looking at a header costs nothing more.
    unread: Option<Records>,
    later: Option<Receiver<Batch>>,
    separator: u8,
    batch: Batch,
    taken: usize,
}

impl ReadAhead {
    pub fn new(records: Records) -> Self {
        let separator = records.separator;
        Self { unread: Some(records), later: None, separator, batch: Batch::default(), taken: 0 }
    }

    /// Moves on to the next record. False at the end.
    pub fn advance(&mut self) -> io::Result<bool> {
        while self.taken == self.batch.records.len() {
            if let Some(end) = self.batch.end.as_mut() {
                return std::mem::replace(end, Ok(())).map(|()| false);
            }
            (self.batch, self.taken) = (self.next_batch()?, 0);
        }
        self.taken += 1;
        Ok(true)
    }

    /// The record last moved to. Before the first, an empty one.
    pub fn current(&self) -> Record<'_> {
        let back = |steps| {
            let at = self.taken.checked_sub(steps);
            at.map(|at| self.batch.records[at]).unwrap_or_default()
        };
        let ((line, ended, end), (.., start)) = (back(1), back(2));
        Record { line, ended, cells: Split::new(&self.batch.text[start..end], self.separator) }
    }

    fn next_batch(&mut self) -> io::Result<Batch> {
        let Some(mut records) = self.unread.take() else {
            // Never the end of the file, which a batch must state.
            return self
                .later
                .as_ref()
                .and_then(|later| later.recv().ok())
                .ok_or(io::Error::other("reading stopped"));
        };
        let first = Batch::read(&mut records);
        if first.end.is_none() {
            let (sender, later) = sync_channel(4);
            self.later = Some(later);
            std::thread::Builder::new().spawn(move || {
                loop {
                    let batch = Batch::read(&mut records);
                    let last = batch.end.is_some();
                    if sender.send(batch).is_err() || last {
                        break;
                    }
                }
            })?;
        }
        Ok(first)
    }
}

#[cfg(test)]
#[test]
fn every_record_comes_in_order_and_then_the_end_or_the_fault() {
    for (rows, tail) in [(0, ""), (3, "\"open"), (200_000, ""), (200_000, "\"open")] {
        let text: String =
            (1..=rows).map(|row| format!("{row},é\n")).chain([tail.into()]).collect();
        let mut ahead = ReadAhead::new(Records::new(Box::new(io::Cursor::new(text)), b',', 0));
        for row in 1..=rows {
            assert!(ahead.advance().unwrap());
            let record = ahead.current();
            assert!(record.line.line == row && record.cells.eq([row.to_string(), "é".into()]));
        }
        assert_eq!(ahead.advance().ok(), tail.is_empty().then_some(false));
    }
}

//! Sending signed events with their files, until the server gives a receipt.

use std::fs::File;
use std::io::{Read as _, Seek as _, SeekFrom};
use std::path::PathBuf;

use super::Mirror;
use super::client::{Setback, persist};
use super::wire::{self, Missing, NEEDS_FILES, PartFile};
use crate::disk;
use crate::error::{Error, ErrorKind, IoContext as _, Result};
use crate::log::action::FileRef;
use crate::log::{MAX_RECEIPT_BYTES, Receipt, SignedEvent};
use crate::progress::Bar;

/// Small enough for a proxy's usual limit.
const PIECE_BYTES: u64 = 1 << 20;

/// What became of events that reached the server.
pub enum Sent {
    /// With the index of the last.
    Recorded(u32),
    Refused(Error),
}

impl Mirror {
    /// It is safe to repeat, since a log takes an event only once. Each event's files lie in the
    /// folder that is given for it.
    pub fn send(&self, events: &[SignedEvent], folders: &[PathBuf]) -> Result<Sent> {
        let body = wire::write_events(events);
        let mut files = Vec::new();
        for (signed, folder) in events.iter().zip(folders) {
            for file in signed.event.action.files() {
                files.push((file, disk::join_inside(folder, &file.path)?));
            }
        }
        let post =
            || self.client.post("events", &body, &[200, NEEDS_FILES], MAX_RECEIPT_BYTES as u64 + 1);
        let answer = persist(|reached| {
            let mut answer = post()?;
            if answer.0 == NEEDS_FILES {
                self.upload(&answer.1, &files, reached)?;
                answer = post()?;
            }
            match answer {
                (NEEDS_FILES, _) => Err(self.client.away("it keeps asking for the same files")),
                (_, receipt) => Ok(receipt),
            }
        });
        match answer {
            Ok(receipt) => self.take_receipt(&receipt, events).map(Sent::Recorded),
            Err(error) if matches!(error.kind(), ErrorKind::Refused { .. }) => {
                Ok(Sent::Refused(error))
            }
            Err(error) => Err(error),
        }
    }

    /// Sends those of the events' own files that the server asks for, and nothing else.
    fn upload(
        &self,
        asked: &[u8],
        files: &[(&FileRef, PathBuf)],
        reached: &mut u64,
    ) -> Result<(), Setback> {
        let Missing { upload, files: asked } = serde_json::from_slice(asked)
            .map_err(|_| self.client.away("its list of missing files cannot be read"))?;
        let mut left = Vec::new();
        for PartFile { path, received } in asked {
            let own = files.iter().find(|(file, _)| file.path == path && received < file.bytes);
            left.extend(own.map(|(file, place)| (file, place, received)));
        }
        let all: u64 = files.iter().map(|(file, _)| file.bytes).sum();
        *reached = all.saturating_sub(left.iter().map(|(it, _, from)| it.bytes - from).sum());
        let bar = Bar::new("Sending the files", all);
        bar.advance(*reached);
        for (file, place, from) in left {
            let mut source = File::open(place).or_cannot("read", place)?;
            source.seek(SeekFrom::Start(from)).or_cannot("read", place)?;
            for start in (from..file.bytes).step_by(PIECE_BYTES as usize) {
                let mut piece = vec![0; PIECE_BYTES.min(file.bytes - start) as usize];
                source.read_exact(&mut piece).or_cannot("read", place)?;
                let route = format!("uploads/{upload}/{}?from={start}", file.path);
                if !self.client.put(&route, &piece)? {
                    return Err(self.client.away("it keeps losing its place in an upload"));
                }
                *reached += piece.len() as u64;
                bar.advance(piece.len() as u64);
            }
        }
        Ok(())
    }

    /// From here on the server is held to it.
    fn take_receipt(&self, bytes: &[u8], events: &[SignedEvent]) -> Result<u32> {
        let wanted = events.last().map(|signed| signed.event.id());
        let proven = Receipt::parse(bytes).and_then(|receipt| receipt.verify()).ok();
        let proven = proven.filter(|it| it.first.hash == self.audit && Some(it.entry.id) == wanted);
        let Some(proven) = proven else {
            let found = format!("{} answered without a valid receipt.", self.address());
            return Err(Error::of(ErrorKind::MaybeRecorded, found));
        };
        self.cache.keep_receipt(bytes).map(|()| proven.entry.line.index)
    }
}

//! Files on their way in. None is taken until a signed event has named its size and digest.

use std::collections::HashMap;
use std::io::{self, Read as _};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::keeper::Keeper;
use crate::disk::{self, Output};
use crate::error::{Result, ensure};
use crate::http::{Request, Response};
use crate::log::action::{Action, FileRef};
use crate::log::{Digest, PartyId, SignedEvent};
use crate::remote::wire::{Missing, PartFile};
use crate::store::digest_of;

/// Of the files that come with one request's events.
const MAX_PUBLICATION_BYTES: u64 = 64 << 30;
const MAX_EXHIBIT_BYTES: u64 = 4 << 30;

/// Each party has one upload at a time. What has arrived outlasts the server.
pub struct Uploads {
    dir: PathBuf,
    expected: Mutex<HashMap<PartyId, Arc<Expected>>>,
}

struct Expected {
    /// The digest of the list of files, so that an event that is signed again keeps its upload.
    id: Digest,
    folder: PathBuf,
    files: HashMap<String, FileRef>,
    /// Counts the requests that have begun to write. Only the latest may go on.
    writer: Mutex<u64>,
}

/// How far the upload for some events has come.
pub struct Upload {
    party: PartyId,
    /// Laid out like an export.
    pub folder: PathBuf,
    pub missing: Missing,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Uploads {
    pub fn new(dir: PathBuf) -> Self {
        Self { dir, expected: Mutex::default() }
    }

    /// Makes ready for the files of events that enrolled keys have signed.
    pub fn expect(&self, events: &[SignedEvent]) -> Result<Upload> {
        check_sizes(events)?;
        let files: Vec<_> = events.iter().flat_map(|signed| signed.event.action.files()).collect();
        let party = events.first().map_or(PartyId(0), |signed| signed.event.author);
        let id = Digest::of(crate::text::json(&files));
        let home = self.dir.join(party.0.to_string());
        let folder = home.join(id.to_string());
        if !files.is_empty() && !folder.is_dir() {
            disk::remove(&home)?;
        }
        let mut missing = Vec::new();
        for file in &files {
            let place = disk::join_inside(&folder, &file.path)?;
            if file.bytes == 0 && !disk::exists(&place) {
                disk::create_dirs(disk::parent_of(&place), false)?;
                Output::create(&place, false)?;
            }
            if !disk::exists(&place) {
                // A server that was killed before it checked a whole file asks for the last byte.
                let received = disk::length_of(&part_of(&folder, file)).unwrap_or(0);
                missing.push(PartFile {
                    path: file.path.clone(),
                    received: received.min(file.bytes - 1),
                });
            }
        }
        let mut expected = locked(&self.expected);
        if !missing.is_empty() && expected.get(&party).is_none_or(|known| known.id != id) {
            disk::create_dirs(&folder, false)?;
            let files = files.into_iter().map(|file| (file.path.clone(), file.clone())).collect();
            let writer = Mutex::default();
            expected
                .insert(party, Arc::new(Expected { id, folder: folder.clone(), files, writer }));
        }
        Ok(Upload { party, folder, missing: Missing { upload: id, files: missing } })
    }

    /// Lets go of files that are now in the record.
    pub fn finish(&self, upload: &Upload) {
        if upload.folder.is_dir() {
            locked(&self.expected).remove(&upload.party);
            _ = disk::remove(disk::parent_of(&upload.folder));
        }
    }

    /// `PUT /uploads/ID/PATH?from=N`.
    pub fn put(&self, place: &str, request: Request, keeper: &Keeper) -> Response {
        let (id, path) = place.split_once('/').unwrap_or_default();
        let id = id.parse::<Digest>().ok();
        let upload = locked(&self.expected).values().find(|it| Some(it.id) == id).cloned();
        let Some((upload, file)) = upload.as_ref().and_then(|it| Some((it, it.files.get(path)?)))
        else {
            return Response::refusal(412, "no event has named this file. Post the event first.");
        };
        let from = request.query().strip_prefix("from=").and_then(|from| from.parse::<u64>().ok());
        let (Some(from), Some(length)) = (from, request.length()) else {
            return Response::refusal(400, "an upload needs ?from=N and a Content-Length.");
        };
        if from.saturating_add(length) > file.bytes {
            let why = format!("the event says that this file has only {} bytes.", file.bytes);
            return Response::refusal(413, &why);
        }
        upload.receive(file, from, request).unwrap_or_else(|error| keeper.fault(&error))
    }
}

impl Expected {
    fn receive(&self, file: &FileRef, from: u64, mut body: Request) -> Result<Response> {
        let out_of_step =
            || Response::refusal(412, "the upload is elsewhere. Post the event again.");
        let (part, place) =
            (part_of(&self.folder, file), disk::join_inside(&self.folder, &file.path)?);
        let mut writer = locked(&self.writer);
        let have = disk::length_of(&part);
        if disk::exists(&place) || from > have.unwrap_or(0) {
            return Ok(out_of_step());
        }
        match have {
            Some(have) if have > from => disk::truncate(&part, from)?,
            Some(_) => {}
            None => drop(Output::create(&part, false)?),
        }
        let mut output = Output::append_to(&part)?;
        *writer += 1;
        let turn = *writer;
        drop(writer);

        let mut block = vec![0; 64 << 10];
        loop {
            // The lock is free while the client is awaited, so a dead connection holds nobody up.
            let read: io::Result<usize> = body.read(&mut block);
            let writer = locked(&self.writer);
            match read {
                _ if *writer != turn => return Ok(out_of_step()),
                Ok(0) => return complete(file, &part, &place),
                Ok(read) => output.put(&block[..read])?,
                Err(_) => return Ok(Response::refusal(408, "the upload came too slowly.")),
            }
        }
    }
}

fn part_of(folder: &Path, file: &FileRef) -> PathBuf {
    folder.join(format!("{}.part", Digest::of(&file.path)))
}

/// Puts a file in its place once it is whole, and is the one that was named.
fn complete(file: &FileRef, part: &Path, place: &Path) -> Result<Response> {
    if disk::length_of(part) == Some(file.bytes) {
        if digest_of(part)? != file.sha256 {
            disk::remove(part)?;
            let why =
                format!("what was sent as {} is not the file that the event names.", file.path);
            return Ok(Response::refusal(400, &why));
        }
        disk::sync_file(part).map_err(|it| crate::Error::io("write", part, &it))?;
        disk::create_dirs(disk::parent_of(place), false)?;
        disk::rename(part, place)?;
    }
    Ok(Response::new(204, "text/plain", ""))
}

fn check_sizes(events: &[SignedEvent]) -> Result<()> {
    for (of_publications, most) in [(true, MAX_PUBLICATION_BYTES), (false, MAX_EXHIBIT_BYTES)] {
        let actions = events.iter().map(|signed| &signed.event.action);
        let actions = actions.filter(|it| matches!(it, Action::Publish(_)) == of_publications);
        let bytes = actions.flat_map(Action::files).map(|it| it.bytes).fold(0, u64::saturating_add);
        ensure!(bytes <= most, "the files are larger than the limit of {} GiB.", most >> 30);
    }
    Ok(())
}

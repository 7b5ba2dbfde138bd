//! Published files, fetched when they are first needed.

use std::io::Read as _;
use std::path::Path;

use super::Mirror;
use super::cache::wait_for;
use super::client::persist;
use crate::disk::{self, Output};
use crate::error::{ErrorKind, Result, bail};
use crate::log::action::FileRef;
use crate::progress::Bar;
use crate::store::digest_of;

impl Mirror {
    /// Puts a file that the log names under [`Self::dir`]. A download that was cut off goes on from
    /// where it stopped.
    pub fn fetch(&self, file: &FileRef) -> Result<()> {
        let place = disk::join_inside(self.dir(), &file.path)?;
        if disk::length_of(&place) == Some(file.bytes) {
            return Ok(());
        }
        let folder = self.dir().join("downloads");
        disk::create_dirs(&folder, false)?;
        let _lock = wait_for(&folder.join("lock"))?;
        if disk::length_of(&place) == Some(file.bytes) {
            return Ok(());
        }
        let part = folder.join(file.sha256.to_string());
        self.download(file, &part)?;
        if digest_of(&part)? != file.sha256 {
            disk::remove(&part)?;
            bail!(
                ErrorKind::Damaged,
                "what {} sent as {} is not the file that the log names, so it is refused. Try \
                 again, and tell whoever runs the server if this goes on.",
                self.address(),
                file.path
            );
        }
        disk::create_dirs(disk::parent_of(&place), false)?;
        disk::rename(&part, &place)
    }

    fn download(&self, file: &FileRef, part: &Path) -> Result<()> {
        let mut have = disk::length_of(part);
        let mut output =
            if have.is_some() { Output::append_to(part) } else { Output::create(part, false) }?;
        let have = have.get_or_insert(0);
        let bar = Bar::new(&format!("Fetching {}", file.path), file.bytes);
        bar.advance(*have);
        let mut block = vec![0; 1 << 16];
        persist(|reached| {
            let mut body =
                self.client.get(&file.path, *have)?.take(file.bytes.saturating_sub(*have));
            while let read @ 1.. = body.read(&mut block).map_err(|it| self.client.cut(&it))? {
                output.put(&block[..read])?;
                *have += read as u64;
                *reached = *have;
                bar.advance(read as u64);
            }
            Ok(())
        })?;
        output.sync()
    }
}

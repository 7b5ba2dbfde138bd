//! A verified copy of a served log, which only ever grows.

use std::io::{BufRead as _, BufReader, Read as _};
use std::path::{Path, PathBuf};

use super::Address;
use super::cache::{Cache, Pin};
use super::client::{Client, persist};
use crate::disk;
use crate::error::{Error, ErrorKind, Result, bail, ensure};
use crate::log::{
    Checkpoint, Digest, HashedLine, LineFault, MAX_CHECKPOINT_BYTES, MAX_LINE_BYTES, MAX_LINES,
    MAX_LOG_BYTES, Tree,
};
use crate::progress::Bar;
use crate::store::{Identity, Lines, vouches};

/// Holds the lines that it has not yet seen to the audit's rules, reading each with the function
/// given.
pub type Follow<'a> =
    &'a mut dyn FnMut(&Lines, fn(&[u8]) -> Result<HashedLine, LineFault>) -> Result<()>;

pub struct Mirror {
    pub(super) client: Client,
    pub(super) cache: Cache,
    pub(super) audit: Digest,
    pub(super) lines: Lines,
    tree: Tree,
    pub(super) checkpoint: Checkpoint,
}

impl Mirror {
    /// Loads the copy that was kept, and brings it up to date. If the server is away, the result
    /// also says why, and holds just that copy.
    pub fn open(address: Address, follow: Follow) -> Result<(Self, Option<Error>)> {
        let pin = Pin::of(&address)?;
        let pinned = pin.audit()?;
        let client = Client::new(address)?;
        let audit = pinned.map_or_else(|| fetch_checkpoint(&client).map(|(audit, _)| audit), Ok)?;
        let mut mirror = Self {
            client,
            cache: Cache::of(&audit)?,
            audit,
            lines: Lines::default(),
            tree: Tree::default(),
            checkpoint: Checkpoint::of_nothing(&audit),
        };
        mirror.load()?;
        follow(&mirror.lines, HashedLine::vouched_for)?;
        match mirror.catch_up(follow) {
            Ok(()) if pinned.is_none() => pin.set(&audit, mirror.address())?,
            Ok(()) => {}
            Err(error) if *error.kind() == ErrorKind::Unreachable && mirror.lines.len() > 0 => {
                return Ok((mirror, Some(error)));
            }
            Err(error) => return Err(error),
        }
        Ok((mirror, None))
    }

    pub fn address(&self) -> &Address {
        &self.client.address
    }

    /// Laid out like an export, with those files that have been fetched.
    pub fn dir(&self) -> &Path {
        &self.cache.0
    }

    pub fn lines(&self) -> &Lines {
        &self.lines
    }

    pub fn head(&self) -> (&Tree, &Checkpoint) {
        (&self.tree, &self.checkpoint)
    }

    /// A copy that its checkpoint does not vouch for is passed over, and fetched again.
    fn load(&mut self) -> Result<()> {
        let lock = self.cache.lock()?;
        let (Some(checkpoint), mut lines) = (self.cache.checkpoint()?, self.cache.log()?) else {
            return Ok(());
        };
        lines.truncate(checkpoint.size as usize);
        let tree = lines.tree();
        if vouches(&checkpoint, &lines, &tree).is_some_and(|found| found.audit == self.audit) {
            (self.lines, self.tree, self.checkpoint) = (lines, tree, checkpoint);
        } else {
            disk::remove(&self.dir().join("log.jsonl"))?;
        }
        drop(lock);
        Ok(())
    }

    /// Takes in the server's new lines, if its log extends all that this user has been shown.
    pub fn catch_up(&mut self, follow: Follow) -> Result<()> {
        // Whatever is read before the server is asked, its answer must extend.
        let _lock = self.cache.lock()?;
        let stored = self.cache.checkpoint()?;
        let receipts = self.cache.receipts()?;
        let own = [self.checkpoint.clone()].into_iter().chain(stored.clone());
        let seen: Vec<(Option<PathBuf>, Checkpoint)> = (own.map(|it| (None, it)))
            .chain(receipts.iter().map(|(file, it)| (Some(file.clone()), it.clone())))
            .collect();
        let shown = self.shown()?;

        let held = self.lines.len();
        let is_stored = self.dir().join("log.jsonl").exists();
        let extended = self.extend_to(&shown, &seen).and_then(|tree| {
            follow(&self.lines, HashedLine::verified).map_err(|it| self.invalid(&shown, it))?;
            Ok(tree)
        });
        self.tree = extended.inspect_err(|_| self.lines.truncate(held))?;
        if stored.as_ref() != Some(&shown) || !is_stored {
            self.cache.store(&self.lines, stored.map_or(0, |it| it.size as usize), &shown)?;
        }
        self.checkpoint = shown;
        receipts.iter().try_for_each(|(file, _)| disk::remove(file))
    }

    fn shown(&self) -> Result<Checkpoint> {
        let (audit, shown) = fetch_checkpoint(&self.client)?;
        if audit != self.audit {
            return Err(self.another_audit(&shown, &Pin::of(self.address())?));
        }
        // Early, so that a stranger's checkpoint starts no download.
        if self.lines.len() > 0 {
            self.check_signed(&shown, &self.lines)?;
        }
        Ok(shown)
    }

    fn check_signed(&self, shown: &Checkpoint, lines: &Lines) -> Result<()> {
        let first = HashedLine::verified(lines.get(0).unwrap_or_default());
        let identity = match first {
            Err(newer @ LineFault::Newer(..)) => return Err(Error::from(newer).at(self.address())),
            first => first.ok().as_ref().and_then(Identity::of),
        };
        ensure!(
            identity.is_some_and(|it| it.audit == self.audit && it.signed(shown))
                && shown.signature_lines() == 1,
            ErrorKind::Damaged,
            "the checkpoint at {} is not signed by the audit's own key, so it is refused. Check the \
             URL, and tell whoever runs the server.",
            self.address()
        );
        Ok(())
    }

    /// Fetches the lines that `shown` covers, and gives their tree.
    fn extend_to(
        &mut self,
        shown: &Checkpoint,
        seen: &[(Option<PathBuf>, Checkpoint)],
    ) -> Result<Tree> {
        let mut tree = self.tree.clone();
        download(&self.client, &mut self.lines, shown.size)?;
        let new = (tree.len() as usize..).map_while(|index| self.lines.get(index));
        new.for_each(|line| tree.push(Tree::leaf_hash(line)));
        self.check_signed(shown, &self.lines)?;
        if tree.root_at(shown.size) != Some(shown.root) {
            return Err(self.mismatch(shown)?);
        }
        match seen.iter().max_by_key(|(_, it)| (tree.root_at(it.size) != Some(it.root), it.size)) {
            Some((receipt, earlier))
                if earlier.size > shown.size
                    || tree.root_at(earlier.size) != Some(earlier.root) =>
            {
                Err(self.gone_back(earlier, receipt.as_deref(), shown, None))
            }
            _ => Ok(tree),
        }
    }

    /// The lines at hand do not give the root that was shown. Either the server has another history
    /// from some earlier line on, or it has sent lines that it did not sign.
    fn mismatch(&self, shown: &Checkpoint) -> Result<Error> {
        if shown.size <= self.checkpoint.size {
            return Ok(self.gone_back(&self.checkpoint, None, shown, None));
        }
        let mut theirs = Lines::default();
        download(&self.client, &mut theirs, shown.size)?;
        let tree = theirs.tree();
        let Checkpoint { size, root, .. } = self.checkpoint;
        if tree.root_at(shown.size) == Some(shown.root) && tree.root_at(size) != Some(root) {
            return Ok(self.gone_back(&self.checkpoint, None, shown, Some(&theirs)));
        }
        let found = format!(
            "the log that {} sent is not the one that its checkpoint signs, so it is refused. Try \
             again, and tell whoever runs the server if this goes on.",
            self.address()
        );
        Ok(Error::of(ErrorKind::Damaged, found))
    }
}

/// The server's checkpoint, and the audit that it claims to be of.
fn fetch_checkpoint(client: &Client) -> Result<(Digest, Checkpoint)> {
    let most = MAX_CHECKPOINT_BYTES as u64 + 1;
    let bytes = persist(|_| client.read(client.get("checkpoint", 0)?, most))?;
    let checkpoint = Checkpoint::parse(&bytes).ok().filter(|it| it.size <= MAX_LINES as u64);
    let audit = checkpoint.as_ref().and_then(|it| it.origin.strip_prefix("soba/")?.parse().ok());
    let Some(found) = audit.zip(checkpoint) else {
        bail!(
            "there is no audit at {}: something answers, but not with an audit's checkpoint. Check \
             the URL, and whether a proxy stands in the way.",
            client.address
        )
    };
    Ok(found)
}

/// Adds the server's lines until there are `size`, or it has no more whole ones.
fn download(client: &Client, lines: &mut Lines, size: u64) -> Result<()> {
    let wanted = size.saturating_sub(lines.len() as u64);
    if wanted == 0 {
        return Ok(());
    }
    let bar = Bar::new("Fetching the log", wanted);
    persist(|reached| {
        let start = lines.text().len() as u64;
        let body = client.get("log.jsonl", start)?.take(MAX_LOG_BYTES.saturating_sub(start));
        let mut body = BufReader::with_capacity(1 << 16, body);
        let mut line = Vec::new();
        while (lines.len() as u64) < size {
            line.clear();
            let mut rest = (&mut body).take(MAX_LINE_BYTES as u64 + 1);
            rest.read_until(b'\n', &mut line).map_err(|error| client.cut(&error))?;
            let Some(whole) = line.strip_suffix(b"\n") else { break };
            lines.push(whole);
            *reached = lines.len() as u64;
            bar.advance(1);
        }
        Ok(())
    })
}

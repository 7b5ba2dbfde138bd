//! Decides what the history is, from two copies and a checkpoint of which any may be damaged. Pure.

use std::collections::BTreeMap;

use super::lines::Lines;
use crate::error::{Error, ErrorKind, Result, bail, ensure};
use crate::log::action::Action;
use crate::log::{Checkpoint, Digest, HashedLine, LineFault, PublicKey, Tree};
use crate::text::plural;

const WAY_OUT: &str = "Keep this folder as it is, and bring the audit back from a backup and the \
     newest export with `soba restore`.";

/// What an audit's first line fixes.
#[derive(Debug, Clone, Copy)]
pub struct Identity {
    pub audit: Digest,
    pub ledger_key: PublicKey,
}

impl Identity {
    pub fn of(first: &HashedLine) -> Option<Self> {
        match (&first.line.event.action, first.line.index, first.line.prev) {
            (Action::Init(init), 0, None) => {
                Some(Self { audit: first.hash, ledger_key: init.ledger_key })
            }
            _ => None,
        }
    }

    pub fn signed(&self, checkpoint: &Checkpoint) -> bool {
        checkpoint.origin == Checkpoint::origin_of(&self.audit)
            && checkpoint.is_signed_by(&self.ledger_key)
    }
}

/// Whose log this is, if the checkpoint is that audit's own and covers the start of this copy.
pub fn vouches(checkpoint: &Checkpoint, copy: &Lines, tree: &Tree) -> Option<Identity> {
    let identity = Identity::of(&HashedLine::vouched_for(copy.get(0)?).ok()?)?;
    (identity.signed(checkpoint) && tree.root_at(checkpoint.size) == Some(checkpoint.root))
        .then_some(identity)
}

pub struct History {
    pub identity: Identity,
    pub lines: Lines,
    /// How many lines the checkpoint covers, if it is sound.
    pub covered: Option<usize>,
}

/// The longest chain that the copies hold between them. Lines that the checkpoint vouches for are
/// not verified again.
pub fn compare(
    log: &Lines,
    log_tree: &Tree,
    database: &Lines,
    checkpoint: Option<&Checkpoint>,
) -> Result<History> {
    let vouched = checkpoint.and_then(|checkpoint| {
        let copy = vouches(checkpoint, log, log_tree)
            .map(|_| log)
            .or_else(|| vouches(checkpoint, database, &database.tree()).map(|_| database))?;
        Some(copy.iter().take(usize::try_from(checkpoint.size).ok()?))
    });
    let mut vouched = vouched.into_iter().flatten();
    let versions = Versions::of(log, database);
    let mut lines = Lines::default();
    while let Some(line) = versions.choose(&lines, vouched.next())? {
        lines.push(line);
    }

    let first = lines.get(0).and_then(|line| HashedLine::vouched_for(line).ok());
    let Some(identity) = first.as_ref().and_then(Identity::of) else {
        bail!(
            ErrorKind::Damaged,
            "the first event is damaged or missing in both public/log.jsonl and the database. \
             {WAY_OUT}"
        )
    };
    let held = plural(lines.len(), "sound event");
    let Some(checkpoint) = checkpoint.filter(|checkpoint| identity.signed(checkpoint)) else {
        ensure!(
            versions.0.range(lines.len()..).next().is_none(),
            ErrorKind::Damaged,
            "the checkpoint is damaged or missing, and after {held} so is the log. {WAY_OUT}"
        );
        return Ok(History { identity, lines, covered: None });
    };
    let Some(root) = lines.tree().root_at(checkpoint.size) else {
        bail!(
            ErrorKind::Damaged,
            "events have been lost: the checkpoint covers {}, but public/log.jsonl and the \
             database hold only {held} between them. {WAY_OUT}",
            checkpoint.size
        )
    };
    ensure!(
        root == checkpoint.root,
        ErrorKind::Damaged,
        "the events in this folder are not those that its checkpoint covers. {WAY_OUT}"
    );
    Ok(History { identity, lines, covered: usize::try_from(checkpoint.size).ok() })
}

/// The different lines that claim each index. Places in a file would not do, since damage can make
/// or remove an LF.
struct Versions<'a>(BTreeMap<usize, Vec<&'a [u8]>>);

impl<'a> Versions<'a> {
    /// The database's come first: it has checksums, while a line's time can change without spoiling
    /// its signatures.
    fn of(log: &'a Lines, database: &'a Lines) -> Self {
        let mut versions = BTreeMap::<_, Vec<_>>::new();
        for line in database.iter().chain(log.iter()).chain([log.tail()]) {
            // An editor may have changed the line endings, or added a byte order mark.
            let line = line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(line).trim_ascii_end();
            if let Some(index) = claimed_index(line) {
                versions.entry(index).or_default().push(line);
            }
        }
        versions.values_mut().for_each(Vec::dedup);
        Self(versions)
    }

    /// The line that follows `before`. It is `vouched`, if that is given.
    fn choose(&self, before: &Lines, vouched: Option<&'a [u8]>) -> Result<Option<&'a [u8]>> {
        let index = before.len();
        if vouched.is_some() && self.at(index).all(|line| Some(line) == vouched) {
            return Ok(vouched);
        }
        let prev = index.checked_sub(1).and_then(|last| before.get(last)).map(Digest::of);
        let sound = self.following(index, prev)?;
        let Some(chosen) = vouched.or(sound.first().map(|(line, _)| *line)) else {
            return Ok(None);
        };
        for (_, rival) in sound.iter().filter(|(line, _)| *line != chosen) {
            // The same event under another time is damage, unless a history was built on it.
            let same_event =
                HashedLine::vouched_for(chosen).is_ok_and(|chosen| chosen.id == rival.id);
            ensure!(
                same_event && self.following(index + 1, Some(rival.hash))?.is_empty(),
                ErrorKind::Damaged,
                "the two copies of the record have diverged: public/log.jsonl and the database \
                 hold different signed histories from line {} on. Files of two audit folders may \
                 have been mixed. {WAY_OUT}",
                index + 1
            );
        }
        Ok(Some(chosen))
    }

    fn at(&self, index: usize) -> impl Iterator<Item = &'a [u8]> {
        self.0.get(&index).into_iter().flatten().copied()
    }

    /// The soundly signed lines at `index` that name `prev` as the line before.
    fn following(&self, index: usize, prev: Option<Digest>) -> Result<Vec<(&'a [u8], HashedLine)>> {
        let check = |line| match HashedLine::verified(line) {
            Ok(entry) if entry.line.prev == prev => Some(Ok((line, entry))),
            Err(newer @ LineFault::Newer(..)) => {
                Some(Err(Error::from(newer).at(format_args!("line {}", index + 1))))
            }
            _ => None,
        };
        self.at(index).filter_map(check).collect()
    }
}

fn claimed_index(line: &[u8]) -> Option<usize> {
    let digits = line.strip_prefix(b"{\"index\":")?.split(|&byte| byte == b',').next()?;
    str::from_utf8(digits).ok()?.parse().ok()
}

//! The store on real folders.

mod copies;
mod crashes;
mod damage;
mod flips;
mod keys;

use std::fs;
use std::io::Write as _;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::{Staging, Store, check_limits, private};
use crate::disk;
use crate::error::{IoContext as _, Result};
use crate::log::action::FileRef;
use crate::log::{Checkpoint, Digest, MAX_LINE_BYTES, MAX_LINES, MAX_LOG_BYTES};
use crate::testing::sample;

const FILE: (&str, &[u8]) = ("files/1/ccvr-1.csv", b"commitment,selection\n");
const SECRET: (&str, &[u8]) = ("salts-1", b"a secret that opens every vote");

/// A scratch folder with an audit folder in it.
struct Scratch {
    root: TempDir,
    audit: PathBuf,
}

impl Scratch {
    fn empty() -> Self {
        let root = tempfile::tempdir().unwrap();
        Self { audit: root.path().join("audit"), root }
    }

    fn with(lines: &[Vec<u8>]) -> Self {
        let scratch = Self::empty();
        let mut store = Store::create(&scratch.audit, &sample::ledger_key(), &lines[0]).unwrap();
        store.append_all(lines[1..].to_vec(), None).unwrap();
        scratch
    }

    fn copy(&self) -> Self {
        let copy = Self::empty();
        copy_folder(&self.audit, &copy.audit);
        copy
    }

    fn open(&self) -> Store {
        Store::open(&self.audit).unwrap()
    }

    fn at(&self, name: &str) -> PathBuf {
        self.audit.join(name)
    }

    fn beside(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    fn edit(&self, name: &str, change: impl FnOnce(&mut Vec<u8>)) {
        let mut bytes = fs::read(self.at(name)).unwrap();
        change(&mut bytes);
        fs::write(self.at(name), bytes).unwrap();
    }

    fn remove(&self, name: &str) {
        disk::remove(&self.at(name)).unwrap();
    }

    /// Checks that opening gives these lines and leaves nothing to repair. Gives what it said.
    fn expect(&self, lines: &[Vec<u8>]) -> String {
        let notices = self.open().notices().join("\n");
        let store = self.open();
        assert_eq!(store.notices(), [""; 0]);
        assert!(
            (0..store.len()).map(|index| store.line(index).unwrap()).eq(lines),
            "{store:?}: {notices}"
        );
        assert!(fs::read(self.at("public/log.jsonl")).unwrap() == text(lines));
        let checkpoint =
            Checkpoint::parse(&fs::read(self.at("public/checkpoint")).unwrap()).unwrap();
        assert!(
            checkpoint.size == lines.len() as u64
                && checkpoint.is_signed_by(&sample::ledger_key().public())
        );
        assert_eq!(store.tree().root_at(checkpoint.size), Some(checkpoint.root));
        assert_eq!(disk::names_in(&self.at("staging")).unwrap(), [""; 0]);
        notices
    }

    /// Checks that opening is refused and changes nothing public. Gives the message.
    fn refusal(&self) -> String {
        let before = contents(&self.at("public"));
        let message = Store::open(&self.audit).unwrap_err().to_string();
        assert!(contents(&self.at("public")) == before);
        message
    }
}

fn text(lines: &[Vec<u8>]) -> Vec<u8> {
    [lines.join(&b'\n'), vec![b'\n']].concat()
}

fn contents(folder: &Path) -> Vec<(String, Vec<u8>)> {
    let names = disk::files_under(folder).unwrap();
    names.into_iter().map(|name| (name.clone(), fs::read(folder.join(name)).unwrap())).collect()
}

fn copy_folder(from: &Path, to: &Path) {
    for (name, bytes) in contents(from) {
        fs::create_dir_all(to.join(&name).parent().unwrap()).unwrap();
        fs::write(to.join(name), bytes).unwrap();
    }
}

fn file_ref() -> FileRef {
    FileRef { path: FILE.0.into(), sha256: Digest::of(FILE.1), bytes: FILE.1.len() as u64 }
}

/// Stages [`FILE`] and [`SECRET`].
fn publication(store: &Store) -> Result<Staging> {
    let staged = store.stage()?;
    let mut file = staged.create(FILE.0)?;
    file.write_all(FILE.1).or_cannot("write", staged.root())?;
    file.finish()?;
    staged.keep_private(SECRET.0, SECRET.1)?;
    Ok(staged)
}

/// Two lines, the second with its file and secret.
fn published() -> (Scratch, Vec<Vec<u8>>) {
    let lines = sample::lines(2);
    let scratch = Scratch::with(&lines[..1]);
    let mut store = scratch.open();
    store.append(lines[1].clone(), Some(publication(&store).unwrap())).unwrap();
    (scratch, lines)
}

#[cfg(unix)]
fn assert_private(path: &Path) {
    use std::os::unix::fs::PermissionsExt as _;
    assert_eq!(path.metadata().unwrap().permissions().mode() & 0o077, 0, "{}", path.display());
}

#[test]
fn long_lines_are_kept_in_both_copies() {
    let mut lines = sample::lines(1);
    let overhead = sample::note(&lines, "", Vec::new()).len();
    for length in [4095, 4096, 4097, 8192, 700_000] {
        lines.push(sample::note(&lines, &"x".repeat(length - overhead), Vec::new()));
    }
    let scratch = Scratch::with(&lines);
    assert_eq!(scratch.expect(&lines), "");
    assert_eq!(
        disk::names_in(&scratch.at("ledger/blobs")).unwrap(),
        [""; 0],
        "sled never syncs these"
    );
    scratch.remove("public/log.jsonl");
    scratch.expect(&lines);
}

#[test]
fn a_wrong_path_is_named_and_nothing_is_made_there() {
    let scratch = Scratch::with(&sample::lines(1));
    let refusal = |path: PathBuf| Store::open(&path).unwrap_err().to_string();
    let before = contents(scratch.root.path());
    assert!(
        refusal(scratch.beside("audti")).contains("there is no folder")
            && !scratch.beside("audti").exists()
    );
    assert!(refusal(scratch.at("public")).contains("is an export"));
    assert!(refusal(scratch.beside("")).contains("holds no audit"));
    let create = |path: PathBuf| {
        Store::create(&path, &sample::ledger_key(), &sample::lines(1)[0]).unwrap_err()
    };
    assert!(create(scratch.at("")).to_string().contains("already holds an audit"));
    assert!(create(scratch.beside("")).to_string().contains("not empty"));
    assert!(contents(scratch.root.path()) == before);
    scratch.remove("public");
    scratch.remove("ledger");
    assert!(
        create(scratch.at("")).to_string().contains("\"private\""),
        "the secrets of a ruined audit stay"
    );
}

#[test]
fn rival_writers_take_turns() {
    let scratch = Scratch::with(&sample::lines(1));
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| {
                let mut store = scratch.open();
                assert_eq!(store.notices(), [""; 0]);
                store.append(sample::lines(store.len() + 1).pop().unwrap(), None).unwrap();
            });
        }
    });
    assert_eq!(scratch.expect(&sample::lines(9)), "");
}

#[test]
fn lines_past_the_limits_are_refused_before_writing() {
    let scratch = Scratch::with(&sample::lines(1));
    for line in [vec![b'x'; MAX_LINE_BYTES + 1], b"a\nb".to_vec(), Vec::new()] {
        assert!(scratch.open().append(line, None).is_err());
    }
    assert_eq!(scratch.expect(&sample::lines(1)), "");
    let line = [b"four".to_vec()];
    assert!(check_limits(MAX_LINES - 1, MAX_LOG_BYTES - 5, &line).is_ok());
    assert!(
        check_limits(MAX_LINES, 0, &line).is_err()
            && check_limits(1, MAX_LOG_BYTES - 4, &line).is_err()
    );
}

#[test]
fn staged_files_stay_unseen_and_are_cleared_after_a_drop_or_a_kill() {
    let scratch = Scratch::with(&sample::lines(1));
    let store = scratch.open();
    let staged = publication(&store).unwrap();
    assert_eq!(fs::read(staged.root().join(FILE.0)).unwrap(), FILE.1);
    assert_eq!(disk::files_under(&scratch.at("public")).unwrap(), ["checkpoint", "log.jsonl"]);
    for path in [
        "log.jsonl",
        "files/../../x",
        "/files/x",
        "files//x",
        "files/a\\b",
        "files/c:x",
        "files/a\nb",
    ] {
        assert!(staged.create(path).is_err(), "{path}");
    }
    drop(staged);
    assert_eq!(disk::names_in(&scratch.at("staging")).unwrap(), [""; 0]);
    std::mem::forget(publication(&store).unwrap());
    drop(store);
    scratch.expect(&sample::lines(1));
}

#[test]
fn an_append_refuses_to_overwrite_or_to_take_an_unfinished_file() {
    let (scratch, _) = published();
    let mut store = scratch.open();
    let lines = sample::lines(3);
    let spoilers: [fn(&Staging); 3] = [
        |staged| staged.keep_private(SECRET.0, b"another").unwrap(),
        |staged| staged.create(FILE.0).unwrap().finish().unwrap(),
        |staged| drop(staged.create("files/new").unwrap()),
    ];
    for spoil in spoilers {
        let staged = store.stage().unwrap();
        spoil(&staged);
        assert!(
            store
                .append(lines[2].clone(), Some(staged))
                .unwrap_err()
                .to_string()
                .contains("Nothing is recorded")
        );
    }
    store.append(lines[2].clone(), Some(publication(&store).unwrap())).unwrap();
    drop(store);
    assert_eq!(scratch.expect(&lines), "");
    #[cfg(unix)]
    ["private", "private/ledger.key", "private/salts-1"]
        .iter()
        .for_each(|name| assert_private(&scratch.at(name)));
}

#[test]
fn a_folder_without_a_ledger_keeps_secrets() {
    let county = Scratch::empty();
    assert_eq!(private::read(&county.audit, "a"), Ok(None));
    for secret in [b"one", b"two"] {
        private::write(&county.audit, "a", secret).unwrap();
        assert_eq!(private::read(&county.audit, "a").unwrap().unwrap().as_slice(), secret);
    }
    #[cfg(unix)]
    assert_private(&county.at("private/a"));
    assert!(private::write(&county.audit, "../a", b"").is_err());
    std::fs::remove_file(county.at("private/a")).unwrap();
    assert!(contents(&county.audit).is_empty());
}

#[test]
fn single_files_are_not_overwritten_or_read_past_a_limit() {
    let scratch = Scratch::empty();
    let path = scratch.beside("file");
    disk::write_new(&path, b"four", false).unwrap();
    assert!(disk::write_new(&path, b"other", false).is_err());
    assert_eq!(disk::read_limited(&path, 4).unwrap(), b"four");
    assert!(disk::read_limited(&path, 3).unwrap_err().to_string().contains("limit of 3 bytes"));
}

#[test]
#[cfg(unix)]
fn inside_is_judged_through_links_and_dots() {
    let scratch = Scratch::empty();
    fs::create_dir_all(scratch.at("public/files")).unwrap();
    for (link, target) in
        [("link", "audit/public/files"), ("dangling", "audit/public/new"), ("loop", "loop")]
    {
        std::os::unix::fs::symlink(target, scratch.beside(link)).unwrap();
    }
    let inside = |path: &str| disk::is_inside(&scratch.beside(path), &scratch.at("public"));
    assert!(
        ["link/a/b", "link/../a", "dangling", "none/../link/a", "audit/public"]
            .into_iter()
            .all(inside)
    );
    assert!(
        !["link/../../a", "audit/public-2", "audit/public/../a", "loop/a"].into_iter().any(inside)
    );
}

impl Store {
    fn append(&mut self, line: Vec<u8>, staged: Option<Staging>) -> Result<()> {
        self.append_all(vec![line], staged)
    }
}

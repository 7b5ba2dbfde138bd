//! People's keys, and their files.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use zeroize::Zeroizing;

use crate::error::{Error, ErrorKind, Result};
use crate::log::{Digest, PublicKey, SigningKey};
use crate::store::keyfile;
pub use crate::store::keyfile::load_public;

/// Makes a key pair in OpenSSH's form: `path`, and `path` with `.pub` added.
pub fn generate_key(path: &Path, passphrase: Option<&str>) -> Result<PublicKey> {
    keyfile::generate(path, passphrase)
}

/// Reads a private key in OpenSSH's form.
pub fn load_key(path: &Path, passphrase: Option<&str>) -> Result<SigningKey> {
    let needed = || {
        Error::of(ErrorKind::WrongPassphrase, format!("{} needs its passphrase", path.display()))
    };
    keyfile::load(path, &mut || {
        passphrase.map(|passphrase| passphrase.to_owned().into()).ok_or_else(needed)
    })
}

/// A private key with the path of its file.
#[derive(Clone)]
pub struct KeyFile {
    pub path: PathBuf,
    pub key: SigningKey,
}

impl KeyFile {
    /// `passphrase` is called only if the key has one.
    pub fn load(
        path: &Path,
        passphrase: &mut dyn FnMut() -> Result<Zeroizing<String>>,
    ) -> Result<Self> {
        Ok(Self { path: path.into(), key: keyfile::load(path, passphrase)? })
    }

    pub fn holder(&self) -> Holder {
        Holder { path: self.path.clone(), key: self.key.public() }
    }

    pub fn kept(&self, audit: &Digest) -> PathBuf {
        self.holder().kept(audit)
    }
}

/// What a private key's file tells without its passphrase. That is enough to ask the rules.
#[derive(Clone)]
pub struct Holder {
    pub path: PathBuf,
    pub key: PublicKey,
}

impl Holder {
    pub fn of(path: &Path) -> Result<Self> {
        Ok(Self { path: path.into(), key: keyfile::public_half(path)? })
    }

    /// Where the holder's own records of an audit are kept.
    pub fn kept(&self, audit: &Digest) -> PathBuf {
        self.path.with_added_extension("signed").join(hex::encode(&audit.0[..8]))
    }
}

pub fn holders_of(files: &[KeyFile]) -> Vec<Holder> {
    files.iter().map(KeyFile::holder).collect()
}

pub fn keys_of(files: &[KeyFile]) -> Vec<SigningKey> {
    files.iter().map(|file| file.key.clone()).collect()
}

pub fn first<Key>(keys: &[Key]) -> Result<&Key> {
    keys.first().ok_or_else(|| {
        Error::new("this step is signed. Give your private key with --key FILE, or set SOBA_KEY.")
    })
}

/// Why a new passphrase is plainly easy to guess, if it is.
pub fn weakness(passphrase: &str) -> Option<String> {
    const TRIED_FIRST: [&str; 7] =
        ["password", "passphrase", "qwerty", "12345", "abcde", "election", "ballot"];
    let lower = passphrase.to_lowercase();
    let own = TRIED_FIRST.iter().fold(lower.clone(), |rest, common| rest.replace(common, ""));
    let why = if lower.chars().count() < 12 {
        "has fewer than 12 characters"
    } else if lower.chars().collect::<HashSet<_>>().len() < 6 {
        "repeats a few characters"
    } else if !lower.chars().any(char::is_alphabetic) {
        "has no letters"
    } else if own.chars().count() < 10 {
        "is mostly what a thief would try first"
    } else {
        return None;
    };
    Some(format!("That passphrase {why}. Four or five unrelated words are much harder to guess."))
}

#[cfg(test)]
#[test]
fn a_plainly_weak_passphrase_is_told_from_a_few_words() {
    for weak in ["clerk", "aaaaaaaaaaaaaaaa", "1958-03-12-4471", "Password12345!", "Election2026!"]
    {
        assert!(weakness(weak).is_some(), "{weak}");
    }
    assert_eq!(weakness("ladder violet ballot otter"), None);
}

//! People's keys, and their files.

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

    /// Where the holder's own records of an audit are kept.
    pub fn kept(&self, audit: &Digest) -> PathBuf {
        self.path.with_added_extension("signed").join(hex::encode(&audit.0[..8]))
    }
}

pub fn keys_of(files: &[KeyFile]) -> Vec<SigningKey> {
    files.iter().map(|file| file.key.clone()).collect()
}

pub fn first(keys: &[KeyFile]) -> Result<&KeyFile> {
    keys.first().ok_or_else(|| {
        Error::new("this step is signed. Give your private key with --key FILE, or set SOBA_KEY.")
    })
}

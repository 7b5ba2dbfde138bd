//! People's keys, in the files that `ssh-keygen` reads and writes.

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD as BASE64;
use std::path::{Path, PathBuf};

use ssh_key::private::{Ed25519Keypair, Ed25519PrivateKey};
use ssh_key::public::Ed25519PublicKey;
use ssh_key::{LineEnding, PrivateKey};
use zeroize::Zeroizing;

use crate::disk;
use crate::error::{Error, ErrorKind, Result, bail, ensure};
use crate::log::{PublicKey, SigningKey};

const MAX_KEY_FILE_BYTES: u64 = 64 << 10;
const MAKE_ONE: &str = "Make one with `soba keygen`.";

/// Writes a new key to `path`, and its public half to `path.pub`. An empty passphrase is none.
pub fn generate(path: &Path, passphrase: Option<&str>) -> Result<PublicKey> {
    let mut public_path = path.as_os_str().to_owned();
    public_path.push(".pub");
    let public_path = PathBuf::from(public_path);
    disk::refuse_existing(path)?;
    disk::refuse_existing(&public_path)?;

    let seed = Zeroizing::new(disk::random::<32>()?);
    let public = SigningKey::from_seed(&seed).public();
    let pair = Ed25519Keypair {
        public: Ed25519PublicKey(public.0),
        private: Ed25519PrivateKey::from_bytes(&seed),
    };
    let key = PrivateKey::from(pair);
    let text = match passphrase.filter(|passphrase| !passphrase.is_empty()) {
        Some(passphrase) => key.encrypt(&mut ssh_key::getrandom::SysRng, passphrase),
        None => Ok(key),
    }
    .and_then(|key| key.to_openssh(LineEnding::LF))
    .map_err(|error| Error::new(format!("cannot make a key: {error}")))?;

    disk::write_new(path, text.as_bytes(), true)?;
    disk::write_new(&public_path, format!("{}\n", public.to_openssh()).as_bytes(), false)
        .inspect_err(|_| drop(disk::remove(path)))?;
    Ok(public)
}

fn damaged(path: &Path) -> Error {
    let found =
        format!("{} is damaged, or is not an Ed25519 key. Use another copy of it.", path.display());
    Error::of(ErrorKind::Damaged, found)
}

/// A private key, which may still be locked, and its public half.
fn read_private(path: &Path) -> Result<(PrivateKey, [u8; 32])> {
    let text = read_text(path)?;
    let shown = path.display();
    ensure!(
        !["ssh-", "ecdsa-", "sk-"].iter().any(|kind| text.starts_with(kind)),
        "{shown} is a public key, which cannot sign. Give the private key: the same name without \
         .pub."
    );
    ensure!(
        text.starts_with("-----BEGIN OPENSSH PRIVATE KEY-----"),
        "{shown} is not a private key in OpenSSH's format. {MAKE_ONE}"
    );
    if let Some(cipher) = cipher_of(&text).filter(|cipher| !is_supported(cipher)) {
        bail!(
            "{shown} is locked with the cipher {}, which is not supported. Lock it anew with \
             `ssh-keygen -p -Z aes256-ctr -f {shown}`.",
            crate::text::plain(&cipher)
        )
    }
    let key = PrivateKey::from_openssh(text.as_bytes()).map_err(|_| damaged(path))?;
    let Some(&Ed25519PublicKey(public)) = key.public_key().key_data().ed25519() else {
        bail!(
            "{shown} is a key of type {}; expected Ed25519. {MAKE_ONE}",
            crate::text::plain(key.algorithm().as_str())
        )
    };
    Ok((key, public))
}

/// A private key's file has its public half in the clear.
pub fn public_half(path: &Path) -> Result<PublicKey> {
    read_private(path).map(|(_, public)| PublicKey(public))
}

/// Reads a private key. `passphrase` is called only if the key has one.
pub fn load(
    path: &Path,
    passphrase: &mut dyn FnMut() -> Result<Zeroizing<String>>,
) -> Result<SigningKey> {
    let (mut key, public) = read_private(path)?;
    let shown = path.display();
    if key.is_encrypted() {
        let wrong = |_| {
            Error::of(
                ErrorKind::WrongPassphrase,
                format!("that is the wrong passphrase for {shown}. Check Caps Lock and try again."),
            )
        };
        key = key.decrypt(passphrase()?.as_bytes()).map_err(wrong)?;
    }
    let key = key.key_data().ed25519().map(|pair| SigningKey::from_seed(pair.private.as_ref()));
    key.filter(|key| key.public().0 == public).ok_or_else(|| damaged(path))
}

/// By OpenSSH's PROTOCOL.key, the cipher's name comes first, after its length.
fn cipher_of(text: &str) -> Option<String> {
    let start = BASE64.decode(text.lines().nth(1)?.get(..64)?).ok()?;
    let (length, rest) = start.strip_prefix(b"openssh-key-v1\0")?.split_first_chunk()?;
    let name = rest.get(..u32::from_be_bytes(*length) as usize)?;
    String::from_utf8(name.to_vec()).ok()
}

fn is_supported(cipher: &str) -> bool {
    cipher != "3des-cbc" && ssh_key::Cipher::new(cipher).is_ok()
}

/// Reads a `.pub` file.
pub fn load_public(path: &Path) -> Result<PublicKey> {
    PublicKey::from_openssh(&read_text(path)?)
        .map_err(|error| Error::new(format!("{}: {error}.", path.display())))
}

/// Undoes what mail, editors and PowerShell do: UTF-16, a byte order mark, CR LF, and space around
/// the lines.
fn read_text(path: &Path) -> Result<Zeroizing<String>> {
    let bytes = Zeroizing::new(disk::read_limited(path, MAX_KEY_FILE_BYTES)?);
    let decoded = Zeroizing::new(encoding_rs::UTF_8.decode(&bytes).0.into_owned());
    let mut text = Zeroizing::new(String::with_capacity(decoded.len() + 1));
    text.extend(
        decoded
            .lines()
            .map(str::trim)
            .filter(|line| !line.is_empty())
            .flat_map(|line| [line, "\n"]),
    );
    Ok(text)
}

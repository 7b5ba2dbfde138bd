//! Readings that a board has entered and not yet signed.
//!
//! A draft ties votes to cards, and whoever could change it could change what the board signs. So
//! it is encrypted and authenticated under a key that only the board can derive: a random nonce,
//! then XChaCha20-Poly1305 of its JSON.

use std::fs::{File, TryLockError};
use std::path::PathBuf;

use chacha20poly1305::XChaCha20Poly1305;
use chacha20poly1305::aead::{Aead as _, KeyInit as _, Payload};
use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};
use zeroize::Zeroizing;

use super::keys::{Holder, KeyFile, first};
use crate::disk;
use crate::error::{Result, bail};
use crate::log::action::CardReading;
use crate::log::{Digest, MAX_LINE_BYTES};

const NONCE_BYTES: usize = 24;
const NAMES: [&str; 2] = ["readings.draft", "amendments.draft"];

/// What a draft is for. It opens for nothing else.
#[derive(Debug, Clone, Copy)]
pub struct Purpose {
    pub audit: Digest,
    /// The line of the plan, which numbers the contests.
    pub plan: u32,
    pub amending: bool,
}

impl Purpose {
    fn name(&self) -> &'static str {
        NAMES[usize::from(self.amending)]
    }

    fn label(&self) -> String {
        format!("soba draft v1\n{}\n{}\n{}\n", self.audit, self.plan, self.name())
    }
}

/// What a draft holds.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Saved {
    /// How many rounds had been drawn.
    pub rounds: u32,
    pub cards: Vec<CardReading>,
}

/// A board's draft, which one command at a time may hold.
pub struct Draft {
    path: PathBuf,
    cipher: XChaCha20Poly1305,
    label: String,
    _lock: File,
}

impl Draft {
    /// Takes the draft of whichever key has one, since members may give their keys in another order
    /// the next time.
    pub fn open(keys: &[KeyFile], purpose: Purpose) -> Result<Self> {
        let path_of = |key: &KeyFile| key.kept(&purpose.audit).join(purpose.name());
        let key = keys.iter().find(|key| disk::exists(&path_of(key))).unwrap_or(first(keys)?);
        let path = path_of(key);
        let label = purpose.label();
        let lock = disk::create_dirs(&key.kept(&purpose.audit), true)
            .and_then(|()| disk::open_lock(&path.with_extension("lock")))
            .map_err(|error| {
                error.at("drafts are kept beside the key, so its folder must be writable")
            })?;
        // A disk that offers no locks is no reason to turn a board away.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            bail!(
                "{} is already entering cards in another window. Finish or quit there first.",
                key.path.display()
            );
        }
        let secret = Sha256::new().chain_update(&label).chain_update(key.key.seed()).finalize();
        let secret = Zeroizing::new(<[u8; 32]>::from(secret));
        Ok(Self { path, cipher: XChaCha20Poly1305::new((&*secret).into()), label, _lock: lock })
    }

    /// Whether any of these keys has entered cards in this audit, and not signed them.
    pub fn is_pending(keys: &[Holder], audit: &Digest) -> bool {
        keys.iter().any(|key| NAMES.iter().any(|name| disk::exists(&key.kept(audit).join(name))))
    }

    /// The cards saved. A draft that does not open is set aside, and the error says so.
    pub fn load(&self) -> Result<Saved> {
        if !disk::exists(&self.path) {
            return Ok(Saved::default());
        }
        let sealed = disk::read_limited(&self.path, MAX_LINE_BYTES as u64);
        if let Some(saved) = sealed.ok().and_then(|sealed| self.unseal(&sealed)) {
            return Ok(saved);
        }
        let aside = self.path.with_added_extension("damaged");
        disk::rename(&self.path, &aside)?;
        bail!(
            "the saved draft is damaged or has been altered, so none of it is used: enter its \
             cards again. It is now {}",
            aside.display()
        )
    }

    fn unseal(&self, sealed: &[u8]) -> Option<Saved> {
        let (nonce, msg) = sealed.split_first_chunk::<NONCE_BYTES>()?;
        serde_json::from_slice(
            &self.cipher.decrypt(nonce.into(), Payload { msg, aad: self.label.as_bytes() }).ok()?,
        )
        .ok()
    }

    /// Replaces the draft. With no cards, it deletes it.
    pub fn save(&self, saved: &Saved) -> Result<()> {
        if saved.cards.is_empty() {
            return disk::remove(&self.path);
        }
        let nonce = disk::random::<NONCE_BYTES>()?;
        let seal = |json: Vec<u8>| {
            self.cipher
                .encrypt((&nonce).into(), Payload { msg: &json, aad: self.label.as_bytes() })
                .ok()
        };
        let Some(sealed) = serde_json::to_vec(saved).ok().and_then(seal) else {
            bail!("the draft cannot be encrypted")
        };
        disk::replace(&self.path, &[&nonce[..], &sealed].concat(), true)
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;

    use super::*;
    use crate::election::Row;
    use crate::log::SigningKey;
    use crate::log::action::{Answer, PlanNumber, Seen};

    const PURPOSE: Purpose = Purpose { audit: Digest([1; 32]), plan: 4, amending: false };

    fn key(dir: &Path, seed: u8) -> KeyFile {
        KeyFile { path: dir.join(format!("key{seed}")), key: SigningKey::from_seed(&[seed; 32]) }
    }

    fn cards() -> Saved {
        let answers = vec![Answer { contest: PlanNumber(1), seen: Seen::NoConsensus }];
        Saved {
            rounds: 2,
            cards: vec![CardReading { row: Row(7), original: true, answers, comment: None }],
        }
    }

    fn saved(key: KeyFile) -> Vec<u8> {
        let draft = Draft::open(&[key], PURPOSE).unwrap();
        draft.save(&cards()).unwrap();
        fs::read(&draft.path).unwrap()
    }

    #[test]
    fn a_draft_is_unreadable_comes_back_under_any_order_of_keys_and_is_deleted() {
        let dir = tempfile::tempdir().unwrap();
        let bytes = saved(key(dir.path(), 1));
        assert!(!String::from_utf8_lossy(&bytes).contains("consensus"));
        assert_ne!(bytes, saved(key(dir.path(), 1)), "each save has its own nonce");
        let draft = Draft::open(&[key(dir.path(), 2), key(dir.path(), 1)], PURPOSE).unwrap();
        assert_eq!(draft.load().unwrap(), cards());
        draft.save(&Saved::default()).unwrap();
        assert!(!draft.path.exists());
    }

    #[test]
    fn any_changed_or_missing_byte_is_reported() {
        let dir = tempfile::tempdir().unwrap();
        let bytes = saved(key(dir.path(), 1));
        let draft = Draft::open(&[key(dir.path(), 1)], PURPOSE).unwrap();
        for at in 0..bytes.len() {
            let mut changed = bytes.clone();
            changed[at] ^= 1;
            assert_eq!((draft.unseal(&changed), draft.unseal(&bytes[..at])), (None, None));
        }
        fs::write(&draft.path, &bytes[1..]).unwrap();
        assert!(draft.load().unwrap_err().to_string().contains("damaged"));
        assert_eq!(draft.load().unwrap(), Saved::default());
    }

    #[test]
    fn it_opens_for_no_other_key_audit_plan_or_purpose() {
        let dir = tempfile::tempdir().unwrap();
        let bytes = saved(key(dir.path(), 1));
        let opens = |seed, purpose| {
            Draft::open(&[key(dir.path(), seed)], purpose).unwrap().unseal(&bytes).is_some()
        };
        assert!(opens(1, PURPOSE));
        assert!(!opens(2, PURPOSE));
        assert!(!opens(1, Purpose { audit: Digest([2; 32]), ..PURPOSE }));
        assert!(!opens(1, Purpose { plan: 5, ..PURPOSE }));
        assert!(!opens(1, Purpose { amending: true, ..PURPOSE }));
    }

    #[test]
    fn two_commands_cannot_share_a_draft() {
        let dir = tempfile::tempdir().unwrap();
        let _held = Draft::open(&[key(dir.path(), 1)], PURPOSE).unwrap();
        assert!(Draft::open(&[key(dir.path(), 1)], PURPOSE).is_err());
    }
}

//! A publication's guide: where its cards are stored, sealed so that only the jurisdiction's own
//! officials and boards can read it (Files, "The guide").

#![expect(
    deprecated,
    reason = "people's keys are Ed25519, so no post-quantum seal could name them"
)]

use std::str::FromStr;

use age::x25519::{Identity, Recipient};
use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use bech32::{Bech32, Hrp};
use zeroize::Zeroizing;

use super::Office;
use crate::audit::{JurisdictionId, Party};
use crate::error::{Error, ErrorKind, Result};
use crate::files::{HashedFile, SaltSecret};
use crate::log::action::{Action, Role};
use crate::log::{Digest, Grant, PublicKey, SigningKey};

/// Opens one publication's guide. It is made from the salt secret, and tells nothing of that.
pub(super) struct GuideKey(Zeroizing<[u8; 32]>);

/// A key in age's own spelling, which is the only way in that its crate has.
fn age_key<Key: FromStr>(prefix: &str, bytes: &[u8; 32]) -> Result<Key> {
    let is_secret = prefix.starts_with("AGE");
    let encode = if is_secret { bech32::encode_upper::<Bech32> } else { bech32::encode::<Bech32> };
    let text = encode(Hrp::parse_unchecked(prefix), bytes).map(Zeroizing::new);
    let key = text.ok().and_then(|text| text.parse().ok());
    key.ok_or_else(|| Error::new("a key cannot be used for sealing"))
}

fn identity(secret: &[u8; 32]) -> Result<Identity> {
    age_key("AGE-SECRET-KEY-", secret)
}

fn seal(to: &Recipient, bytes: &[u8]) -> Result<Vec<u8>> {
    age::encrypt(to, bytes).map_err(|error| Error::new(format!("cannot seal the guide: {error}")))
}

impl GuideKey {
    pub fn of(secret: &SaltSecret) -> Self {
        Self(Zeroizing::new(Digest::of_parts(&[b"soba-guide\n", secret.expose()]).0))
    }

    pub fn seal(&self, storage: &[u8]) -> Result<Vec<u8>> {
        seal(&identity(&self.0)?.to_public(), storage)
    }

    fn grant_to(&self, key: PublicKey) -> Result<Grant> {
        let to = age_key("age", &key.to_x25519().unwrap_or_default())?;
        Ok(Grant { key, sealed: STANDARD.encode(seal(&to, &*self.0)?) })
    }

    fn granted(sealed: &str, to: &SigningKey) -> Option<Self> {
        let opened = age::decrypt(&identity(&to.to_x25519()).ok()?, &STANDARD.decode(sealed).ok()?);
        Some(Self(Zeroizing::new(Zeroizing::new(opened.ok()?).as_slice().try_into().ok()?)))
    }
}

impl Office {
    /// Gives the office its user's keys, with which it opens guides and signs again what a race has
    /// overtaken.
    pub(crate) fn work_with(&mut self, keys: Vec<SigningKey>) {
        self.keys = keys;
    }

    /// Whether a key might show where some cards are stored that nothing else here does.
    pub(crate) fn needs_key_for_places(&self) -> bool {
        let has_guide =
            |it: &crate::audit::Jurisdiction| it.facts().is_some_and(|it| it.guide.is_some());
        !self.has_salt_secret() && self.state.jurisdictions.iter().any(has_guide)
    }

    pub(crate) fn knows_places(&self, jurisdiction: Option<&str>) -> Result<bool> {
        let id = self.state.jurisdiction_named(jurisdiction);
        Ok(id.map(|id| self.storage(id)).transpose()?.flatten().is_some())
    }

    fn guide_key(&self, id: JurisdictionId, keys: &[SigningKey]) -> Option<GuideKey> {
        let place = self.state.jurisdiction(id);
        let line = place.publication.as_ref()?.line;
        let granted = |key: &SigningKey| {
            GuideKey::granted(self.state.grants.get(&(line, key.public()))?, key)
        };
        let own = self.secret(place).ok().map(|secret| GuideKey::of(&secret));
        own.or_else(|| keys.iter().find_map(granted))
    }

    /// The storage file in a jurisdiction's guide, if a key at hand opens it. A slim copy made for
    /// another jurisdiction, or a server that is away, leaves the cards without their places.
    pub(super) fn read_guide(&self, id: JurisdictionId) -> Result<Option<Zeroizing<Vec<u8>>>> {
        let place = self.state.jurisdiction(id);
        let guide = place.facts().and_then(|facts| facts.guide.as_ref());
        let Some((guide, key)) = guide.zip(self.guide_key(id, &self.keys)) else { return Ok(None) };
        let mut file = match HashedFile::open(&self.files(), guide) {
            Err(_) if self.is_copy() || self.server_away().is_some() => return Ok(None),
            opened => opened?,
        };
        let (mut sealed, mut block) = (Vec::new(), vec![0; 1 << 16]);
        while let read @ 1.. = file.read(&mut block)? {
            sealed.extend(&block[..read]);
        }
        file.finish()?;
        let opened = age::decrypt(&identity(&key.0)?, &sealed).map_err(|_| {
            let found =
                format!("your key does not open {}, the guide of {}", guide.path, place.label());
            Error::of(ErrorKind::Damaged, found)
        });
        Ok(Some(Zeroizing::new(opened?)))
    }

    /// Whatever an official signs carries the guide's key to those of the jurisdiction who lack it.
    /// `new` is the key of a guide that this action publishes.
    pub(super) fn grants(
        &self,
        author: &Party,
        action: &Action,
        new: Option<GuideKey>,
        keys: &[SigningKey],
    ) -> Result<Vec<Grant>> {
        let (Role::Official, Ok(id)) = (author.role, self.state.jurisdiction_of(author)) else {
            return Ok(Vec::new());
        };
        let is_entitled =
            |role, place: &Option<String>| role != Role::Observer && *place == author.jurisdiction;
        let parties = self.state.parties.all().iter();
        let parties = parties.filter(|party| is_entitled(party.role, &party.jurisdiction));
        let mut owed: Vec<_> = parties.flat_map(|party| &party.members).map(|it| it.key).collect();
        owed.retain(|key| !self.state.parties.is_revoked(key));
        match action {
            Action::Enroll(enroll) if is_entitled(enroll.role, &enroll.jurisdiction) => {
                owed.extend(enroll.members.iter().map(|member| member.key));
            }
            Action::Revoke(revoke) => owed.retain(|key| *key != revoke.key),
            _ => {}
        }
        let publication = self.state.jurisdiction(id).publication.as_ref();
        let key = match (action, publication.filter(|it| it.facts.guide.is_some())) {
            (Action::Publish(_), _) => new,
            (_, Some(current)) => {
                owed.retain(|&key| !self.state.grants.contains_key(&(current.line, key)));
                (!owed.is_empty()).then(|| self.guide_key(id, keys)).flatten()
            }
            (_, None) => None,
        };
        owed.truncate(Grant::MOST);
        key.map_or(Ok(Vec::new()), |key| owed.into_iter().map(|to| key.grant_to(to)).collect())
    }
}

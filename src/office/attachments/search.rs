//! Looks for an audit's secrets and unopened salts in bytes that are to be published.

use std::collections::HashSet;

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use memchr::memmem;
use zeroize::Zeroizing;

use crate::error::Result;
use crate::files::{Commitment, HashedFile, SaltSecret, style};
use crate::log::action::{PieceNumber, Publish, Shown};
use crate::log::{Salt, SigningKey};
use crate::office::Office;
use crate::office::secrets::secret_in;
use crate::store::private;
use crate::text::unguard;

const SECRET: &str = "one of the audit's secrets";
const SALTS: &str = "salts that open votes, as a lookup file has them";

pub struct Search<'a> {
    office: &'a Office,
    /// The publications whose salt secret is at hand.
    pub own: Vec<(&'a Publish, SaltSecret)>,
    /// Each secret at hand, in every spelling.
    spellings: Vec<Zeroizing<Vec<u8>>>,
    /// The salts that the log has made public.
    opened: HashSet<Salt>,
    /// What has been met that has the form of a salt.
    suspects: HashSet<Salt>,
}

/// As bytes, in hex, and in base64 at each of the three ways in which it can fall.
fn spellings(secret: &[u8; 32]) -> impl Iterator<Item = Vec<u8>> {
    let in_base64 = (0..3).map(|skip| STANDARD_NO_PAD.encode(&secret[skip..skip + 30]));
    let texts = [hex::encode(secret), hex::encode_upper(secret)].into_iter().chain(in_base64);
    texts.map(String::into_bytes).chain([secret.to_vec()])
}

fn from_hex<const N: usize>(digits: impl AsRef<[u8]>) -> Option<[u8; N]> {
    let mut bytes = [0; N];
    hex::decode_to_slice(digits, &mut bytes).ok().map(|()| bytes)
}

impl<'a> Search<'a> {
    pub fn new(office: &'a Office) -> Self {
        let published = office.state.publications.iter().map(|publication| &*publication.facts);
        let secret =
            |facts| office.home_or_own().and_then(|home| secret_in(home, facts)).ok().flatten();
        let own: Vec<_> = published.filter_map(|facts| Some((facts, secret(facts)?))).collect();
        let ledger = office.store().ok().and_then(|store| private::ledger_seed(store.dir()));
        let secrets = own.iter().map(|(_, secret)| secret.expose()).chain(ledger.as_deref());
        let cards = office.state.sampling.iter().flat_map(|sampling| sampling.cards.values());
        let opened =
            cards.flat_map(|card| card.contests.values()).filter_map(|read| match read.shown {
                Some(Shown::Opened { salt, .. }) => Some(salt),
                _ => None,
            });
        Self {
            office,
            spellings: secrets.flat_map(spellings).map(Zeroizing::new).collect(),
            own,
            opened: opened.collect(),
            suspects: HashSet::new(),
        }
    }

    /// What the bytes are found at once to hold, if that must not be published.
    pub fn look_at(&mut self, bytes: &[u8]) -> Option<&'static str> {
        // Without its zero bytes, UTF-16 reads as ASCII.
        let text: Vec<u8> = bytes.iter().copied().filter(|&byte| byte != 0).collect();
        let unwrapped: Vec<u8> =
            text.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect();
        let holds =
            |wanted: &[u8]| [bytes, &unwrapped].iter().any(|it| memmem::find(it, wanted).is_some());
        if self.spellings.iter().any(|spelling| holds(spelling))
            || bytes.try_into().is_ok_and(|seed| self.is_seed(seed))
        {
            return Some(SECRET);
        }
        if holds(b"PRIVATEKEY-----") {
            return Some("a private key");
        }
        let runs = text.split(|byte| !byte.is_ascii_hexdigit());
        let salts = runs.flat_map(|run| run.chunks_exact(32)).filter_map(from_hex).map(Salt);
        self.suspects.extend(salts.filter(|salt| !self.opened.contains(salt)));
        let mut lines = text.split(|&byte| byte == b'\n' || byte == b'\r');
        lines.any(|line| self.opens_a_commitment(&String::from_utf8_lossy(line))).then_some(SALTS)
    }

    /// This needs no secret, so the state can tell a county's.
    fn is_seed(&self, seed: [u8; 32]) -> bool {
        let state = &self.office.state;
        let check = SaltSecret::new(seed).check();
        SigningKey::from_seed(&seed).public() == state.init.ledger_key
            || state.publications.iter().any(|it| it.facts.secret_check == check)
    }

    /// A line of a lookup file proves itself, whichever county or audit it is from.
    fn opens_a_commitment(&self, line: &str) -> bool {
        // A line of a lookup file has four cells. The limit keeps the work in step with the size.
        let cells =
            || line.split([',', ';', '\t']).take(16).map(|cell| cell.trim_matches(['"', ' ']));
        let mut salts =
            cells().filter_map(from_hex).map(Salt).filter(|it| !self.opened.contains(it));
        salts.any(|salt| {
            let mut commitments = cells().map(|id| Commitment::new(unguard(id), &salt).to_string());
            commitments.any(|commitment| cells().any(|cell| cell.eq_ignore_ascii_case(&commitment)))
        })
    }

    /// What all the bytes that were looked at hold, once they are compared with every salt at hand.
    pub fn finish(&self) -> Result<Option<&'static str>> {
        let mut found = false;
        for (publish, secret) in self.own.iter().filter(|_| !self.suspects.is_empty()) {
            let numbers = (1..).map(PieceNumber).take(publish.pieces.len());
            let mut salts: Vec<_> = numbers.map(|number| secret.salts(number)).collect();
            style::scan(HashedFile::open(&self.office.files(), &publish.style)?, |row, card| {
                for piece in card.pieces.unwrap_or_default() {
                    let salts = salts.get_mut(usize::from(piece.0) - 1);
                    found |= salts.is_some_and(|salts| self.suspects.contains(&salts.of(row)));
                }
                Ok(())
            })?;
        }
        Ok(found.then_some(SALTS))
    }
}

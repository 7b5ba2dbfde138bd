//! Actions that say what is being audited: the paper's steps 1 to 5, and its compliance audit.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::election::{Batch, Choice, Contest, Pool, Reported, Tally, first_alike};
use crate::log::Digest;

/// A file of the export.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct FileRef {
    /// From the export's root, starting with `files/`.
    pub path: String,
    pub sha256: Digest,
    pub bytes: u64,
}

/// One jurisdiction's style file and CCVR files.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Publish {
    /// N: the rows of the style file.
    pub rows: u32,
    pub style: FileRef,
    /// Null if N comes only from the CVRs.
    pub manifest: Option<Vec<Batch>>,
    pub missing_cvrs: Option<MissingCvrs>,
    /// The style file lists these by their numbers, from 1.
    pub pieces: Vec<Piece>,
    pub omitted: Vec<Omitted>,
    pub mapping: Vec<Renaming>,
    /// Why totals that fail the privacy test are published all the same.
    pub privacy_risk: Option<String>,
    /// If tabulators, batches and ids are neutral aliases, the digest of the office's private,
    /// salted file of their real names. It binds the office to which card each row is.
    pub aliases: Option<Digest>,
    /// Names the private CVR input by a salted digest.
    pub input: Digest,
    /// Tells the right salt secret from any other.
    pub secret_check: Digest,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub extra_cvrs: Option<ExtraCvrs>,
    /// How the office knows that the CVRs hold the votes that follow from straight-party marks.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub straight_party: Option<String>,
    /// The cards of pooled batches that no scanner read.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unscanned: Option<MissingCvrs>,
    /// Where the cards are stored, sealed for the jurisdiction's own keys.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub guide: Option<FileRef>,
}

impl Publish {
    /// M.
    pub fn rows_without_cvr(&self) -> u32 {
        self.missing_cvrs.as_ref().map_or(0, |missing| missing.rows)
    }

    /// The sum of u over any piece's pools.
    pub fn unscanned_cards(&self) -> u32 {
        self.unscanned.as_ref().map_or(0, |unscanned| unscanned.rows)
    }

    /// The names of its pieces and omitted contests.
    pub fn contests(&self) -> impl Iterator<Item = &String> {
        let pieces = self.pieces.iter().map(|piece| &piece.contest.name);
        pieces.chain(self.omitted.iter().map(|omitted| &omitted.name))
    }

    /// The first two labels of its manifest that have one plain form.
    pub fn alike_batches(&self) -> Option<[String; 2]> {
        first_alike(self.manifest.iter().flatten().map(Batch::label))
    }

    pub fn files(&self) -> impl Iterator<Item = &FileRef> {
        [&self.style]
            .into_iter()
            .chain(self.pieces.iter().map(|piece| &piece.file))
            .chain(&self.guide)
    }
}

/// Cards of the manifest that have no CVR.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct MissingCvrs {
    pub rows: u32,
    pub reason: String,
}

/// CVRs that were left out, because their batches have fewer cards in the manifest.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct ExtraCvrs {
    pub cvrs: u32,
    pub reason: String,
}

/// One jurisdiction's CCVRs and pools in one contest.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Piece {
    pub contest: Contest,
    /// Null if the CVRs are the only source of totals.
    pub reported: Option<Reported>,
    /// Of its CCVRs.
    pub tally: Tally,
    pub file: FileRef,
    /// Every choice in the order of the ballot, if that is known.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub order: Vec<Choice>,
    /// The cards whose rankings were shortened to keep them private.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cut: Option<u32>,
    /// In the order of their batches.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pools: Vec<Pool>,
}

impl Piece {
    /// The votes of its CCVRs and its pools together.
    pub fn votes(&self) -> Cow<'_, Tally> {
        Pool::with_tally(&self.pools, &self.tally)
    }

    /// w: the fewest scanned cards that may hold the contest.
    pub fn cards(&self) -> u64 {
        self.tally.cards() + self.pools.iter().map(|pool| pool.least(&self.contest)).sum::<u64>()
    }
}

/// A contest that has no CCVR file, and that the style file does not list.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Omitted {
    pub name: String,
    pub cards: u32,
    pub why: Why,
}

/// Why a contest is omitted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Why {
    /// The office left it out, as it may to keep its votes private.
    Privacy,
    /// Its winners are found by a rule that cannot be audited here.
    Unsupported,
    /// The results have it and the CVRs do not.
    NoCvrs,
    /// Some batches have only subtotals, which leave it out.
    NoSubtotals,
}

/// A name in the CVRs that was taken to mean another in the results.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Renaming {
    /// The contest, as reported, if a choice was renamed. Null if a contest was.
    pub contest: Option<String>,
    pub cvr: String,
    pub reported: String,
}

/// The state's results, in an audit of several jurisdictions.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Results {
    pub contests: Vec<SharedContest>,
}

/// A contest that the state reports.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct SharedContest {
    pub contest: Contest,
    pub reported: Reported,
    pub parts: Vec<SharedPart>,
}

/// A jurisdiction whose cards hold a shared contest.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct SharedPart {
    pub jurisdiction: String,
    /// How many do, if that was reported.
    pub ballots: Option<u32>,
}

/// The result of the compliance audit of the author's jurisdiction.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Attest {
    pub passed: bool,
    pub statement: String,
    pub accounting: Accounting,
    /// Why the audit passes although figures do not add up.
    pub explanation: Option<String>,
    pub exhibits: Vec<FileRef>,
    /// Its own contests that are not the shared ones that they resemble, in ascending order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub local_contests: Vec<String>,
}

/// Ballot accounting. A figure that was not given is null.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Accounting {
    /// Should equal those cast, spoiled and unused.
    pub cards_issued: Option<u32>,
    /// Should equal the rows published.
    pub cards_cast: Option<u32>,
    /// Taken as 0 if null.
    pub cards_spoiled: Option<u32>,
    /// Taken as 0 if null.
    pub cards_unused: Option<u32>,
    /// The voters signed in.
    pub voters: Option<u32>,
    /// Taken as 1 if null.
    pub cards_per_voter: Option<u32>,
    /// The seals that were looked at.
    pub seals_checked: Option<u32>,
    /// Should equal those checked.
    pub seals_intact: Option<u32>,
    /// Who held the cards, and where.
    pub custody: Option<String>,
}

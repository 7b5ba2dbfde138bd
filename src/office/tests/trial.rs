//! An audit in a scratch folder, with the paper behind it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::log::action::{Role, Verdict};
use crate::log::{PublicKey, Version};
use crate::office::keys::KeyFile;
use crate::office::*;
use crate::replay::{Evidence, Replay, replay};
use crate::text::csv_line;
use crate::{ContestStatus, RemarkKind, Standing};

pub const DICE: &str = "31415926535897932384";
pub const BATCH: usize = 50;
pub const LOST: &str = "lost";

/// Cards that are alike: how many, their CVR, and the paper if it differs. A card is written as
/// `Mayor:A;Council:B+C`, a ranking as `Mayor:A>B`, and a blank as `Mayor:`.
pub type Group<'a> = (usize, &'a str, Option<&'a str>);

/// A wins by 200 of 1,000.
pub const CLEAR: &[Group] = &[(600, "Mayor:A", None), (400, "Mayor:B", None)];

/// The rows of the marks format for one contest of a card, if the card holds it.
fn rows(lead: &[&str], card: &str, contest: &str) -> Option<String> {
    let marks = card.split(';').find_map(|part| part.strip_prefix(contest)?.strip_prefix(':'))?;
    let row =
        |choice: &str, rank: &str| csv_line(lead.iter().copied().chain([contest, choice, rank]));
    Some(match marks {
        "" => row("(blank)", ""),
        _ if marks.contains('>') => (1..)
            .zip(marks.split('>'))
            .filter(|(_, c)| !c.is_empty())
            .map(|(rank, c): (u8, _)| row(c, &rank.to_string()))
            .collect(),
        _ => marks.split('+').map(|choice| row(choice, "")).collect(),
    })
}

/// One jurisdiction's files and paper.
#[derive(Default)]
pub struct Cards {
    pub inputs: Inputs,
    pub paper: HashMap<String, String>,
}

impl Cards {
    /// `without_cvr` more cards stand in the manifest alone.
    pub fn write(folder: &Path, groups: &[Group], without_cvr: usize) -> Self {
        let mut cards: Vec<_> = groups
            .iter()
            .flat_map(|&(n, cvr, paper)| std::iter::repeat_n((cvr, paper.unwrap_or(cvr)), n))
            .enumerate()
            .collect();
        cards.sort_by_key(|(at, _)| at * 7919 % 10_007);
        let mut cvrs = String::from("ballot_id,batch,position,contest,choice,rank\n");
        let mut paper = HashMap::new();
        for (at, (_, (cvr, marked))) in cards.iter().enumerate() {
            let lead =
                [format!("c{at}"), (at / BATCH + 1).to_string(), (at % BATCH + 1).to_string()];
            cvrs.extend(cvr.split(';').filter_map(|part| {
                rows(&lead.each_ref().map(String::as_str), cvr, part.split_once(':')?.0)
            }));
            paper.insert(lead[0].clone(), (*marked).to_owned());
            // Its id if its batch is pooled.
            paper.insert(format!("{}-{}", lead[1], lead[2]), (*marked).to_owned());
        }
        let total = cards.len() + without_cvr;
        let batches: String = (0..total.div_ceil(BATCH))
            .map(|at| format!("{},{},Bin {}\n", at + 1, BATCH.min(total - at * BATCH), at / 3))
            .collect();
        std::fs::create_dir_all(folder).unwrap();
        std::fs::write(folder.join("cvr.csv"), cvrs).unwrap();
        std::fs::write(folder.join("manifest.csv"), format!("Batch,Cards,Location\n{batches}"))
            .unwrap();
        Self {
            inputs: Inputs {
                cvrs: vec![folder.join("cvr.csv")],
                manifest: Some(folder.join("manifest.csv")),
                ..Inputs::default()
            },
            paper,
        }
    }

    pub fn readings(&self, pulled: &[PullCard], file: &Path) -> PathBuf {
        let mut text = String::from("ballot_id,contest,choice,rank\n");
        for PullCard { ballot_id: id, contests, jurisdiction, .. } in pulled {
            let own = id.strip_prefix(&crate::audit::id_prefix(jurisdiction.as_deref())).unwrap();
            match self.paper[own].as_str() {
                LOST => text += &csv_line([id, "", "(not found)", ""]),
                card => text.extend(contests.iter().map(|name| {
                    let name = jurisdiction
                        .as_ref()
                        .and_then(|place| name.strip_suffix(&format!(" ({place})")))
                        .unwrap_or(name);
                    rows(&[id], card, name)
                        .unwrap_or_else(|| csv_line([id, name, "(not on ballot)", ""]))
                })),
            }
        }
        std::fs::write(file, text).unwrap();
        file.into()
    }
}

pub struct Trial {
    pub office: Office,
    pub official: KeyFile,
    pub board: KeyFile,
    pub cards: Cards,
    pub root: tempfile::TempDir,
}

pub fn key(folder: &Path, name: &str) -> KeyFile {
    KeyFile { path: folder.join(name), key: SigningKey::from_seed(&crate::log::Digest::of(name).0) }
}

pub fn five_percent() -> PlanOptions {
    PlanOptions::new("0.05".parse().unwrap())
}

pub fn per_contest() -> PlanOptions {
    PlanOptions { method: MethodName::PerContest, trust_cvr_counts: true, ..five_percent() }
}

/// Accepts cards without CVRs.
pub fn unscanned() -> PublishOptions {
    PublishOptions { accept_missing_cvrs: Some("Not scanned".into()), ..PublishOptions::default() }
}

pub fn attestation(passed: bool) -> Attestation {
    Attestation { passed, statement: "Reviewed".into(), ..Attestation::default() }
}

/// Totals for mayor. `batches` are numbered from 1.
pub fn totals(
    batches: std::ops::RangeInclusive<u32>,
    votes: &[(&str, u32)],
    no_vote: u32,
) -> CountEntry {
    CountEntry {
        contest: "Mayor".into(),
        batches: batches.map(|batch| batch.to_string()).collect(),
        cards: votes.iter().map(|(_, votes)| votes).sum::<u32>() + no_vote,
        votes: votes.iter().map(|&(name, votes)| (name.into(), votes)).collect(),
        no_vote,
        ..CountEntry::default()
    }
}

#[track_caller]
pub fn refused<T>(result: Result<T, crate::Error>, words: &str) {
    let message = result.err().expect("it was accepted").to_string();
    assert!(message.contains(words), "{message}");
}

pub trait Operation: FnOnce(&Office, &PublicKey) -> crate::Result<Proposal> {}
impl<F: FnOnce(&Office, &PublicKey) -> crate::Result<Proposal>> Operation for F {}

impl Trial {
    pub fn empty() -> Self {
        Self::begun(Version::NEWEST, &[])
    }

    pub fn begun(version: Version, follows: &[&Path]) -> Self {
        let root = tempfile::tempdir().unwrap();
        let official = key(root.path(), "official");
        let board = key(root.path(), "board");
        let office = Office::init_in(
            version,
            &root.path().join("audit"),
            "Trial",
            "Clerk",
            &official.key,
            follows,
        )
        .unwrap();
        Self { office, official, board, cards: Cards::default(), root }
    }

    pub fn new(groups: &[Group]) -> Self {
        Self::empty().with(groups, 0)
    }

    /// With a board, and with cards of which `without_cvr` more were never scanned.
    pub fn with(mut self, groups: &[Group], without_cvr: usize) -> Self {
        self.board = self.enroll("board", Role::Board, None);
        self.cards = Cards::write(self.root.path(), groups, without_cvr);
        self
    }

    pub fn with_results(mut self, table: &str) -> Self {
        self.cards.inputs.results = Some(self.write("results.csv", table));
        self
    }

    /// Attests that so many cards were cast, whatever was published.
    pub fn swear(&mut self, cast: u32) {
        let mut oath = Attestation { explanation: Some("Not scanned".into()), ..attestation(true) };
        oath.accounting.cards_cast = Some(cast);
        self.official(|office, by| office.attest(by, &oath)).unwrap();
    }

    pub fn end_count(&mut self) -> crate::Result<u32> {
        self.official(|office, by| office.end_count(by, "Mayor", "A box is gone"))
    }

    /// The kinds of remark that stand beside the verdict.
    pub fn caveats(&self) -> Vec<RemarkKind> {
        let remarks = self.office.status().remarks.into_iter();
        remarks.filter(|remark| remark.beside_verdict).map(|remark| remark.kind).collect()
    }

    /// What an official would be told before signing.
    pub fn warnings(&self, operation: impl Operation) -> String {
        operation(&self.office, &self.official.key.public()).unwrap().warnings().join("\n")
    }

    /// Published, attested, planned, and with its dice rolled.
    pub fn seeded(groups: &[Group], plan: &PlanOptions) -> Self {
        let mut trial = Self::new(groups);
        trial.publish(PublishOptions::default()).unwrap();
        trial.seed(plan);
        trial
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), text).unwrap();
        self.path(name)
    }

    pub fn enroll(&mut self, name: &str, role: Role, jurisdiction: Option<&str>) -> KeyFile {
        let new = key(self.root.path(), name);
        let enrolment = Enrolment {
            jurisdiction: jurisdiction.map(String::from),
            ..Enrolment::new(name, role, new.key.public())
        };
        self.official(|office, by| office.enroll(by, &enrolment)).map(|_| new).unwrap()
    }

    pub fn signed(&mut self, key: &KeyFile, operation: impl Operation) -> crate::Result<u32> {
        let proposal = operation(&self.office, &key.key.public())?;
        self.office.append(proposal, std::slice::from_ref(&key.key))
    }

    pub fn official(&mut self, operation: impl Operation) -> crate::Result<u32> {
        self.signed(&self.official.clone(), operation)
    }

    pub fn board(&mut self, operation: impl Operation) -> crate::Result<u32> {
        self.signed(&self.board.clone(), operation)
    }

    /// Signs against the public files as they are now, into a file of that name.
    pub fn offline(
        &self,
        key: &KeyFile,
        home: Option<&Path>,
        name: &str,
        operation: impl Operation,
    ) -> crate::Result<PathBuf> {
        let mut copy = Office::open_any(&self.path("audit/public"))?;
        let keys = std::slice::from_ref(key);
        home.iter().for_each(|home| copy.keep_secrets_in(home));
        copy.sign_only(&self.path(name), &crate::office::keys::holders_of(keys))?;
        Ok(copy.write_signed(operation(&copy, &key.key.public())?, keys)?.0)
    }

    pub fn publish(&mut self, options: PublishOptions) -> crate::Result<u32> {
        let inputs = Inputs { omit: options.inputs.omit.clone(), ..self.cards.inputs.clone() };
        self.official(|office, by| office.publish(by, &PublishOptions { inputs, ..options }))?;
        self.official(|office, by| office.attest(by, &attestation(true)))
    }

    pub fn seed(&mut self, plan: &PlanOptions) {
        self.official(|office, by| office.plan(by, plan)).unwrap();
        self.official(|office, by| office.dice(by, DICE)).unwrap();
    }

    pub fn draw(&mut self, size: RoundSize) -> Vec<PullCard> {
        self.official(|office, by| office.draw(by, size)).unwrap();
        self.office.pull_list(None, None).unwrap()
    }

    pub fn read(&mut self, pulled: &[PullCard], amend: Option<&str>) -> crate::Result<u32> {
        let file = self.cards.readings(pulled, &self.path("readings.csv"));
        let amend = amend.map(String::from);
        self.board(|office, by| {
            office.read(by, &file, &ReadOptions { amend, ..ReadOptions::default() })
        })
    }

    pub fn reveal(&mut self, include_missing: bool) -> crate::Result<u32> {
        self.official(|office, by| {
            office.reveal(by, &RevealOptions { include_missing, ..RevealOptions::default() })
        })
    }

    pub fn settle(&mut self, pulled: &[PullCard]) {
        if !pulled.is_empty() {
            self.read(pulled, None).unwrap();
        }
        if !self.office.state.unopened().is_empty() && !pulled.is_empty() {
            self.reveal(true).unwrap();
        }
    }

    /// Samples until no contest is in progress.
    pub fn finish(&mut self) -> Verdict {
        while !self.office.state.assess().unfinished().is_empty() {
            let pulled = self.draw(RoundSize::Enough);
            self.settle(&pulled);
        }
        self.verdict()
    }

    pub fn order(&mut self, contest: &str) {
        self.official(|office, by| office.order_count(by, contest, "Ordered")).unwrap();
    }

    pub fn count(&mut self, entry: CountEntry) -> crate::Result<u32> {
        self.board(|office, by| office.totals(by, &entry))
    }

    pub fn verdict(&self) -> Verdict {
        self.office.status().verdict
    }

    pub fn contest(&self, name: &str) -> ContestStatus {
        self.office.status().contests.into_iter().find(|contest| contest.name == name).unwrap()
    }

    pub fn standing(&self, name: &str) -> Standing {
        self.contest(name).status
    }

    pub fn replay(&self, evidence: &Evidence) -> Replay {
        replay(&self.path("audit/public"), evidence).unwrap()
    }

    /// A stranger must come to the same status. The result is their exit code.
    #[track_caller]
    pub fn replays(&self) -> u8 {
        let replayed = self.replay(&Evidence::default());
        assert_eq!(replayed.failure(), None);
        assert_eq!(replayed.status, Some(self.office.status()));
        replayed.exit_code()
    }

    #[track_caller]
    pub fn closes(&mut self) -> u8 {
        self.official(|office, by| office.close(by)).unwrap();
        self.replays()
    }
}

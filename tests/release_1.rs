//! A program written against the first release (commit 5a8b52c). It uses every public item, field,
//! case and trait of that release, and must compile and pass unchanged in every later one.

#![cfg(feature = "official")]
#![allow(clippy::unwrap_used, reason = "a test")]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::Serialize;
use serde::de::DeserializeOwned;
use soba_audit::office::{
    self, Accounting, Attestation, CountEntry, Decimal, Enrolment, ErrorRates, Inputs, MethodName,
    Office, OnFault, PlanOptions, Proposal, PublishOptions, PullCard, ReadOptions, RevealOptions,
    RoundSize, SigningKey,
};
use soba_audit::replay::{self, CheckOutcome, CheckResult, Evidence, Replay, Signer};
use soba_audit::{
    ContestStatus, Error, PublicKey, Remark, RemarkKind, Result, Role, Sampler, Scope, Standing,
    Status, Step, Verdict, report,
};

/// Compiles only if each type has the traits.
macro_rules! implements {
    ([$($traits:tt)+]: $($kind:ty),+) => {{
        fn has<T: $($traits)+>() {}
        $(has::<$kind>();)+
    }};
}

/// Compiles only if the type has each field, public and of that type.
macro_rules! fields {
    ($kind:ty { $($field:ident: $of:ty),+ $(,)? }) => {
        let _ = |value: $kind| { $(let _: $of = value.$field;)+ };
    };
}

trait Plain: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}
impl<T: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Plain for T {}

trait Text: FromStr<Err = Error> + TryFrom<String, Error = Error> + Into<String> + Display {}
impl<T: FromStr<Err = Error> + TryFrom<String, Error = Error> + Into<String> + Display> Text for T {}

fn traits() {
    implements!([Plain + Clone + Eq + std::error::Error]: Error);
    implements!([Plain + Clone + PartialEq + Serialize]: Status, Scope, ContestStatus, Step);
    implements!([Plain + Clone + Eq + Serialize]: Remark, CheckResult, Signer, PullCard);
    implements!([Plain + Copy + Eq + Serialize]: Standing, RemarkKind, CheckOutcome);
    implements!([Plain + Copy + Eq + Serialize + DeserializeOwned]: Role, Verdict, Sampler, OnFault);
    implements!([Plain + Copy + Ord + Serialize + DeserializeOwned + Text]: PublicKey, Decimal);
    implements!([Plain + Clone + Default]: Evidence, Inputs, Attestation, CountEntry, RoundSize);
    implements!([Plain + Clone + Default]: PublishOptions, ReadOptions, RevealOptions, Sampler);
    implements!([Plain + Clone + Default + PartialEq + Serialize + DeserializeOwned]: Accounting);
    implements!([Plain + Copy + Default + PartialEq]: ErrorRates, MethodName);
    implements!([Plain + Clone]: Enrolment, PlanOptions);
    implements!([Plain + Serialize]: Replay);
    implements!([Display]: Standing, Role, Verdict);
    implements!([Ord]: RemarkKind);
    implements!([Hash]: PublicKey);
    implements!([Eq]: MethodName);
    implements!([Copy]: RoundSize);
    implements!([Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe]: SigningKey);
    implements!([Send + Sync + Unpin + UnwindSafe + RefUnwindSafe]: Proposal);
    implements!([Send + Sync + Unpin]: Office);
}

fn all_fields() {
    fields!(Status {
        title: String, audit: String, events: u32, head: String, closed: bool, next: String,
        ballots: u32, verdict: Verdict, scope: Scope, contests: Vec<ContestStatus>,
        remarks: Vec<Remark>,
    });
    fields!(Scope {
        risk_limit: Option<f64>, total_risk_limit: Option<f64>, follows: Vec<String>,
        method: Option<String>, sampler: Option<Sampler>, ballots_from_manifest: bool,
        jurisdictions: Vec<String>, unpublished: Vec<String>,
    });
    fields!(ContestStatus {
        name: String, winners: Vec<String>, margin: Option<f64>, draws: u32, p_value: Option<f64>,
        status: Standing, detail: String, outcome: Option<String>, corrected: bool,
        rule: Option<String>, cards: u64, cards_reported: bool, totals_reported: bool,
        jurisdictions: Vec<String>,
    });
    fields!(Remark { event: u32, kind: RemarkKind, text: String });
    fields!(Step {
        event: u32, time: String, author: String, signers: Vec<String>, did: String, note: bool,
        exhibits: Vec<String>,
    });
    fields!(Replay {
        valid: bool, status: Option<Status>, checks: Vec<CheckResult>, signers: Vec<Signer>,
        established: Vec<String>, not_established: Vec<String>, at: Option<u32>,
    });
    fields!(CheckResult {
        number: u8, name: String, examined: u64, item: String, result: CheckOutcome,
        message: Option<String>,
    });
    fields!(Signer {
        party: String, name: String, role: Role, jurisdiction: Option<String>, fingerprint: String,
        vouched_for: bool, revoked: bool,
    });
    fields!(Accounting {
        cards_issued: Option<u32>, cards_cast: Option<u32>, cards_spoiled: Option<u32>,
        cards_unused: Option<u32>, voters: Option<u32>, cards_per_voter: Option<u32>,
        seals_checked: Option<u32>, seals_intact: Option<u32>, custody: Option<String>,
    });
    fields!(Attestation {
        passed: bool, statement: String, accounting: Accounting, explanation: Option<String>,
        exhibits: Vec<PathBuf>,
    });
    fields!(CountEntry {
        contest: String, batches: Vec<String>, remaining_batches: bool, cards: u32,
        votes: Vec<(String, u32)>, write_ins: Vec<(String, u32)>, no_vote: u32, round: Option<u16>,
        amend: Option<String>, accept_privacy_risk: Option<String>,
    });
    fields!(Enrolment {
        name: String, role: Role, members: Vec<(String, PublicKey)>, quorum: Option<u16>,
        jurisdiction: Option<String>,
    });
    fields!(Inputs {
        cvrs: Vec<PathBuf>, format: Option<String>, manifest: Option<PathBuf>,
        results: Option<PathBuf>, mapping: Option<PathBuf>, ballots_table: Vec<PathBuf>,
        vote_for: Vec<(String, u16)>, overvoted_rank: Option<OnFault>, skips_allowed: Option<u16>,
        repeated_candidate: Option<OnFault>, aliases: bool, omit: Vec<String>,
    });
    fields!(PlanOptions {
        risk_limit: Decimal, contests: Vec<String>, method: MethodName, sampler: Sampler,
        gamma: Option<Decimal>, lambda: Option<Decimal>, max_draws: Option<u32>,
        trust_cvr_counts: bool,
    });
    fields!(PublishOptions {
        inputs: Inputs, accept_missing_cvrs: Option<String>, accept_privacy_risk: Option<String>,
    });
    fields!(PullCard {
        ballot_id: String, contests: Vec<String>, jurisdiction: Option<String>, container: String,
        tabulator: String, batch: String, position: Option<u32>, printed_id: Option<String>,
        board: Option<u16>,
    });
    fields!(ReadOptions { amend: Option<String>, rest_not_on_ballot: bool });
    fields!(RevealOptions { include_missing: bool, withhold: Vec<String> });
}

type Proposes<T> = fn(&Office, &PublicKey, &T) -> Result<Proposal>;

#[allow(clippy::type_complexity, reason = "each signature is written out")]
fn signatures() {
    let _: fn(&Path, Option<&str>) -> Result<PublicKey> = office::generate_key;
    let _: fn(&Path, Option<&str>) -> Result<SigningKey> = office::load_key;
    let _: fn(&Path, &str, &str, &SigningKey, &[&Path]) -> Result<Office> = Office::init;
    let _: fn(&Path) -> Result<Office> = Office::open;
    let _: fn(&Path, &str, &Path, Option<&Path>) -> Result<Office> = Office::restore;
    let _: fn(&mut Office, Proposal, &[SigningKey]) -> Result<u32> = Office::append;
    let _: fn(&mut Office, &[&Path]) -> Result<Vec<String>> = Office::submit;
    let _: fn(&mut Office, &Path) -> Result<usize> = Office::catch_up;
    let _: fn(&mut Office, &Path) = Office::keep_secrets_in;
    let _: fn(&Office) -> &[String] = Office::repairs;
    let _: fn(&Office) -> Status = Office::status;
    let _: fn(&Office) -> Vec<u8> = Office::checkpoint;
    let _: fn(&Office) -> Result<Vec<Step>> = Office::history;
    let _: fn(&Office, u32) -> Result<Vec<u8>> = Office::receipt;
    let _: fn(&Office, &Path) -> Result<()> = Office::export;
    let _: fn(&Office, &Path) -> Result<u64> = Office::write_lookup;
    let _: fn(&Office, &Path, &str) -> Result<()> = Office::backup;
    let _: fn(&Office, Option<&str>, Option<u16>) -> Result<Vec<PullCard>> = Office::pull_list;
    let _: Proposes<Enrolment> = Office::enroll;
    let _: Proposes<Inputs> = Office::results;
    let _: Proposes<PublishOptions> = Office::publish;
    let _: Proposes<Attestation> = Office::attest;
    let _: Proposes<PlanOptions> = Office::plan;
    let _: Proposes<RevealOptions> = Office::reveal;
    let _: Proposes<CountEntry> = Office::totals;
    let _: [Proposes<str>; 3] = [Office::contribute, Office::dice, Office::abandon];
    let _: [fn(&Office, &PublicKey, &str, &str) -> Result<Proposal>; 2] =
        [Office::order_count, Office::end_count];
    let _: fn(&Office, &PublicKey, PublicKey, &str) -> Result<Proposal> = Office::revoke;
    let _: fn(&Office, &PublicKey, RoundSize) -> Result<Proposal> = Office::draw;
    let _: fn(&Office, &PublicKey, &Path, &ReadOptions) -> Result<Proposal> = Office::read;
    let _: fn(&Office, &PublicKey, &str, &[&Path]) -> Result<Proposal> = Office::note;
    let _: fn(&Office, &PublicKey) -> Result<Proposal> = Office::close;
    let _: fn(&Proposal) -> &str = Proposal::summary;
    let _: fn(&Proposal) -> &[String] = Proposal::warnings;
    let _: fn(&str, Role, PublicKey) -> Enrolment = Enrolment::new;
    let _: fn(Decimal) -> PlanOptions = PlanOptions::new;
    let _: fn(Decimal) -> f64 = Decimal::value;
    let _: fn(&SigningKey) -> PublicKey = SigningKey::public;
    let _: fn(&str) -> Result<PublicKey> = PublicKey::from_openssh;
    let _: fn(&PublicKey) -> String = PublicKey::fingerprint;
    let _: fn(&mut Evidence, PublicKey) = Evidence::trust;
    let _: fn(&mut Evidence, &str) -> Result<()> = Evidence::dice;
    let _: [fn(&mut Evidence, &str, &[u8]) -> Result<()>; 2] =
        [Evidence::checkpoint, Evidence::signed_event];
    let _: fn(&Path, &Evidence) -> Result<Replay> = replay::replay;
    let _: fn(&Path, &Evidence, u32) -> Result<Replay> = replay::replay_at;
    let _: fn(&Replay) -> Option<&CheckResult> = Replay::failure;
    let _: fn(&Replay) -> u8 = Replay::exit_code;
    let _: [fn(&Replay) -> String; 3] = [report::text, report::html, report::json];
    let _: fn(&Replay, &[String]) -> String = report::certificate;
    let _: fn(&Replay, &str) -> Result<String> = report::explain;
    let _: fn(&str) -> String = report::plain;
}

/// A program may have stored a case as its number, so new ones go at the end.
macro_rules! numbered {
    ($kind:ident: $($case:ident),+) => {
        assert!([$($kind::$case as usize),+].iter().enumerate().all(|(at, &case)| at == case));
    };
}

#[test]
fn every_item_keeps_its_shape_and_every_case_its_number() {
    traits();
    all_fields();
    signatures();
    let rates = ErrorRates { one_vote: 0.0, two_vote: 0.0 };
    let _ = [RoundSize::Enough, RoundSize::Draws(1_u32), RoundSize::Chance(0.9_f64, rates)];
    numbered!(Role: Official, Board, Observer);
    numbered!(Verdict: NoOutcome, InProgress, HandCountRequired, Corrected, Confirmed);
    numbered!(Standing: NotAudited, InProgress, Confirmed, HandCountRequired, HandCounted, NoOutcome);
    numbered!(RemarkKind: AcceptedRisk, NameMapping, Amendment, WithheldSalt, RefusedEvent, Key,
        Replacement, HandCount, AlikeBatches, FailedAttestation);
    numbered!(CheckOutcome: Passed, Failed, NotReached);
    numbered!(Sampler: ChaCha20, Sha256);
    numbered!(MethodName: SuperSimple, PerContest);
    numbered!(OnFault: Skip, Exhaust);
}

/// Of 400 cards, three in four are for Alder.
fn marks(ids: impl Iterator<Item = u32>) -> String {
    let row = |id| format!("{id},Mayor,{}\n", if id % 4 == 0 { "Birch" } else { "Alder" });
    String::from("ballot_id,contest,choice\n") + &ids.map(row).collect::<String>()
}

#[test]
fn an_audit_runs_from_its_keys_to_its_replay() -> Result<()> {
    let root = tempfile::tempdir().unwrap();
    let path = |name: &str| root.path().join(name);
    let key = |name| {
        office::generate_key(&path(name), None).and_then(|_| office::load_key(&path(name), None))
    };
    let clerk = [key("clerk")?];
    let board = [key("board")?];
    let by = clerk[0].public();
    let mut audit = Office::init(&path("audit"), "Town", "Clerk", &clerk[0], &[])?;
    audit.append(
        audit.enroll(&by, &Enrolment::new("Board", Role::Board, board[0].public()))?,
        &clerk,
    )?;

    std::fs::write(path("cvr.csv"), marks(1..=400)).unwrap();
    let mut publish = PublishOptions::default();
    publish.inputs.cvrs.push(path("cvr.csv"));
    audit.append(audit.publish(&by, &publish)?, &clerk)?;
    let mut attestation = Attestation::default();
    attestation.passed = true;
    attestation.statement = "Reviewed".into();
    audit.append(audit.attest(&by, &attestation)?, &clerk)?;
    audit.append(audit.plan(&by, &PlanOptions::new("5%".parse()?))?, &clerk)?;
    let mut evidence = Evidence::default();
    evidence.checkpoint("kept", &audit.checkpoint())?;
    audit.append(audit.dice(&by, "31415926535897932384")?, &clerk)?;
    audit.append(audit.draw(&by, RoundSize::Enough)?, &clerk)?;

    let pulled = audit.pull_list(None, None)?;
    std::fs::write(
        path("read.csv"),
        marks(pulled.iter().map(|card| card.ballot_id.parse().unwrap())),
    )
    .unwrap();
    audit.append(
        audit.read(&board[0].public(), &path("read.csv"), &ReadOptions::default())?,
        &board,
    )?;
    audit.append(audit.reveal(&by, &RevealOptions::default())?, &clerk)?;
    audit.append(audit.close(&by)?, &clerk)?;
    audit.export(&path("export.zip"))?;

    let found = replay::replay(&path("export.zip"), &evidence)?;
    assert_eq!(found.exit_code(), 0);
    let mayor = &found.status.unwrap().contests[0];
    assert_eq!(mayor.winners, ["Alder"]);
    assert_eq!(mayor.margin, Some(200.0));
    Ok(())
}

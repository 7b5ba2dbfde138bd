//! Check 4: beginning an audit, enrolling parties, and revoking keys.

use super::{Submission, check_name, check_reason};
use crate::advice::Remedy;
use crate::audit::{Jurisdiction, Noteworthy, State};
use crate::election::{Decimal, PlainForm};
use crate::error::{Result, bail, ensure};
use crate::log::action::{Action, Enroll, Init, Member, Revoke, Role};
use crate::log::{Line, MAX_SIGNATURES, PartyId};

const MAX_PARTIES: usize = 100_000;
const MAX_JURISDICTIONS: usize = 2000;

/// The first line's action, and the enrolment that it amounts to.
pub fn check_init(line: &Line) -> Result<(&Init, Enroll)> {
    let Action::Init(init) = &line.event.action else { bail!("the first event must be an init") };
    check_name("the title", &init.title)?;
    check_name("the official's name", &init.official.name)?;
    ensure!(
        init.official.key.is_sound() && init.ledger_key.is_sound(),
        Remedy::MakeKey,
        "a key is weak or malformed"
    );
    let own = line.event.author == PartyId(1)
        && line.signatures.iter().all(|signature| signature.key == init.official.key);
    ensure!(own, "the first event must be signed by the official whom it names, as party 1");
    check_affiliation(&init.official)?;
    let is_possible = |limit: Decimal| {
        limit < Decimal::ONE && (Decimal::ZERO < limit || line.event.version.has_additions())
    };
    ensure!(
        init.follows.iter().all(|earlier| is_possible(earlier.risk_limit)),
        "an earlier audit's risk limit must lie between 0 and 1"
    );
    let name = init.official.name.clone();
    let members = vec![init.official.clone()];
    Ok((init, Enroll { name, role: Role::Official, jurisdiction: None, members, quorum: 1 }))
}

fn check_affiliation(member: &Member) -> Result<()> {
    member.affiliation.iter().try_for_each(|affiliation| check_name("an affiliation", affiliation))
}

/// The jurisdiction that an enrolment adds, if it does.
pub fn new_jurisdiction<'a>(state: &State, enroll: &'a Enroll) -> Option<&'a str> {
    enroll.jurisdiction.as_deref().filter(|&name| state.jurisdiction_named(Some(name)).is_none())
}

pub fn check(submission: &Submission, enroll: &Enroll) -> Result<()> {
    let Enroll { name, role, members, quorum, .. } = enroll;
    let parties = &submission.state.parties;
    check_name("the name", name)?;
    ensure!(!parties.has_name(name), "\"{name}\" is already enrolled. Choose another name.");
    ensure!(
        parties.all().len() < MAX_PARTIES,
        "the limit of {MAX_PARTIES} parties has been reached"
    );
    let most = if *role == Role::Board { MAX_SIGNATURES } else { 1 };
    ensure!(
        (1..=most).contains(&members.len()),
        "a board has 1 to {MAX_SIGNATURES} keys, and anyone else has one"
    );
    ensure!(
        (1..=members.len()).contains(&usize::from(*quorum)),
        "the quorum is {quorum}; it must be 1 to {}",
        members.len()
    );
    for (at, member) in members.iter().enumerate() {
        let fingerprint = member.key.fingerprint();
        check_name("a member's name", &member.name)?;
        check_affiliation(member)?;
        ensure!(member.key.is_sound(), Remedy::MakeKey, "key {fingerprint} is weak or malformed");
        ensure!(
            members[..at].iter().all(|other| other.key != member.key),
            "key {fingerprint} is given twice"
        );
        ensure!(
            member.key != submission.state.init.ledger_key,
            "key {fingerprint} is the ledger's own, and cannot be enrolled"
        );
        if let Some(owner) = parties.owner(&member.key) {
            bail!(
                "key {fingerprint} is already enrolled for {}. A key has one role: make another.",
                owner.name
            );
        }
    }
    new_jurisdiction(submission.state, enroll)
        .map_or(Ok(()), |name| check_new_jurisdiction(submission, name))
}

fn check_new_jurisdiction(submission: &Submission, name: &str) -> Result<()> {
    let state = submission.state;
    submission.before_dice(&format!("the list of jurisdictions, which lacks \"{name}\","))?;
    let plain = (1..=50).contains(&name.len())
        && !name.contains(|c: char| c == ':' || c.is_ascii_control());
    ensure!(
        plain,
        "a jurisdiction's name begins its ballot ids, so it must be 1 to 50 bytes, with no colon"
    );
    let form = PlainForm::of(name);
    let mut enrolled = state.jurisdictions.iter().filter_map(|it| it.name.as_deref());
    if let Some(other) = enrolled.find(|other| PlainForm::of(other) == form) {
        ensure!(
            !state.version.compares_plain_forms(),
            "the jurisdiction \"{name}\" could be taken for \"{other}\", which is enrolled. Spell \
             it as that one is, or give it a name that differs more."
        );
    }
    ensure!(
        state.is_statewide() || state.publications.is_empty(),
        "this audit has been published as one jurisdiction, so it cannot take in others"
    );
    ensure!(
        state.jurisdictions.len() < MAX_JURISDICTIONS,
        "the limit of {MAX_JURISDICTIONS} jurisdictions has been reached"
    );
    Ok(())
}

pub fn record(state: &mut State, enroll: &Enroll) {
    if new_jurisdiction(state, enroll).is_some() {
        state.jurisdictions.retain(|jurisdiction| jurisdiction.name.is_some());
        state
            .jurisdictions
            .push(Jurisdiction { name: enroll.jurisdiction.clone(), ..Jurisdiction::default() });
        if state.version.hears_every_jurisdiction() {
            state.start_afresh();
        }
    }
    if state.dice_rolled() || !state.counts.is_empty() {
        let Enroll { name, role, .. } = enroll.clone();
        state.point_out(Noteworthy::EnrolledLate { name, role, after_dice: state.dice_rolled() });
    }
    state.parties.enroll(enroll, state.lines());
}

pub fn check_revoke(submission: &Submission, Revoke { key, reason }: &Revoke) -> Result<()> {
    let parties = &submission.state.parties;
    let fingerprint = key.fingerprint();
    check_reason("the reason", [reason])?;
    ensure!(parties.owner(key).is_some(), "key {fingerprint} is not enrolled");
    ensure!(!parties.is_revoked(key), "key {fingerprint} has already been revoked");
    let mut central = parties
        .all()
        .iter()
        .filter(|party| party.role == Role::Official && party.jurisdiction.is_none());
    let another = !submission.author.has(key)
        || central.any(|party| !party.has(key) && parties.can_sign(party));
    ensure!(another, "the last official cannot be revoked. Enroll another first.");
    Ok(())
}

pub fn record_revoke(state: &mut State, Revoke { key, reason }: &Revoke) {
    state.point_out(Noteworthy::Revoked { key: *key, reason: reason.clone() });
    state.parties.revoke(*key, state.lines());
}

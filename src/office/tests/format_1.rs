//! An audit that began in format 1 can be finished, and says where a later rule could have
//! mattered.

use super::state::*;
use super::trial::*;
use crate::RemarkKind;
use crate::log::Version;
use crate::log::action::{Action, Verdict};
use crate::office::*;

fn old() -> Trial {
    Trial::begun(Version::FIRST, &[])
}

/// The office refuses the plan. Signed all the same, as the first release would, it is confirmed
/// with a caveat.
#[track_caller]
fn is_qualified(trial: &mut Trial, plan: &PlanOptions, kind: RemarkKind) {
    refused(trial.official(|office, by| office.plan(by, plan)), "could confirm a wrong outcome");
    trial
        .official(|office, by| office.propose(by, Action::Plan(office.draft_plan(plan)?.0)))
        .unwrap();
    trial.official(|office, by| office.dice(by, DICE)).unwrap();
    assert_eq!((trial.caveats(), trial.replays()), (vec![kind], 3));
}

#[test]
fn a_sound_audit_is_finished_in_its_own_format() {
    let mut trial = old().with(CLEAR, 0);
    trial.publish(PublishOptions::default()).unwrap();
    trial.seed(&five_percent());
    assert_eq!((trial.finish(), trial.caveats(), trial.closes()), (Verdict::Confirmed, vec![], 0));
    let log = std::fs::read_to_string(trial.path("audit/public/log.jsonl")).unwrap();
    assert!(log.lines().all(|line| line.contains("\"version\":1,")));
}

#[test]
fn an_addition_is_refused_by_name() {
    let results = "contest,choice,votes,rule\nMayor,A,600,majority-or-runoff\nMayor,B,400,\n";
    let mut trial = old().with(CLEAR, 0).with_results(results);
    refused(
        trial.publish(PublishOptions::default()),
        "format 1, which has no place for the rule majority-or-runoff",
    );
}

#[test]
fn cards_left_out_of_the_sample_or_the_publication() {
    let results = "contest,choice,votes,ballots\nMayor,A,600,1000\nMayor,B,400,1000\n";
    let mut trial = old().with(CLEAR, 400).with_results(results);
    trial.publish(unscanned()).unwrap();
    is_qualified(&mut trial, &per_contest(), RemarkKind::UnaccountedCards);
    assert_eq!(trial.finish(), Verdict::Confirmed);

    let mut trial = old().with(CLEAR, 0);
    trial.publish(PublishOptions::default()).unwrap();
    trial.swear(1400);
    is_qualified(&mut trial, &five_percent(), RemarkKind::UnaccountedCards);
    assert_eq!((trial.contest("Mayor").margin, trial.finish()), (Some(200.0), Verdict::Confirmed));
}

#[test]
fn write_ins_run_as_one_candidate() {
    let groups =
        [(400, "Mayor:A>", None), (260, "Mayor:B>", None), (340, "Mayor:Write-in>B", None)];
    let mut trial = old().with(&groups, 0);
    trial.publish(PublishOptions::default()).unwrap();
    is_qualified(&mut trial, &five_percent(), RemarkKind::PooledWriteIns);
    assert_eq!(
        (trial.finish(), trial.contest("Mayor").winners),
        (Verdict::Confirmed, vec!["A".into()])
    );
}

#[test]
fn a_county_that_never_answered() {
    let mut state = TwoCounties::on(old(), NORTH, SOUTH, NORTH_ALONE);
    state.publish(0, &[]);
    is_qualified(&mut state.trial, &five_percent(), RemarkKind::UnheardJurisdiction);
    assert_eq!(state.finish(), Verdict::Confirmed);
}

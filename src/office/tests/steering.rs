//! What an observer can require: a seed that nobody steered, a limit on risk, and the whole story.

use super::trial::*;
use crate::log::Version;
use crate::log::action::Verdict;
use crate::office::*;
use crate::replay::Evidence;
use crate::{RemarkKind, report};

/// The check that fails for an observer who kept the checkpoint, and the code, before a late step.
fn after(late: impl Operation, plans_again: bool) -> [Option<u8>; 2] {
    let mut trial = Trial::new(CLEAR);
    trial.publish(PublishOptions::default()).unwrap();
    trial.official(|office, by| office.plan(by, &five_percent())).unwrap();
    let mut kept = [Evidence::default(), Evidence::default()];
    kept[0].before_roll("kept", &trial.office.checkpoint()).unwrap();
    kept[1].code_before_roll(&trial.office.status().code.to_uppercase()).unwrap();
    trial.official(late).unwrap();
    if plans_again {
        trial.official(|office, by| office.plan(by, &five_percent())).unwrap();
    }
    trial.official(|office, by| office.dice(by, DICE)).unwrap();
    kept.map(|evidence| trial.replay(&evidence).failure().map(|check| check.number))
}

#[test]
fn a_step_that_steers_the_sample_is_caught_and_a_note_is_not() {
    assert_eq!(after(|office, by| office.note(by, "Harmless", &[]), false), [None; 2]);
    assert_eq!(after(|office, by| office.contribute(by, "Chosen"), false), [Some(27); 2]);
    assert_eq!(after(|office, by| office.attest(by, &attestation(true)), true), [Some(27); 2]);
}

#[test]
fn a_code_proves_a_random_sample_only_with_the_dice_and_from_before_them() {
    let mut trial = Trial::new(CLEAR);
    trial.publish(PublishOptions::default()).unwrap();
    trial.official(|office, by| office.plan(by, &five_percent())).unwrap();
    let before = trial.office.status().code;
    trial.official(|office, by| office.dice(by, DICE)).unwrap();
    let replay = |code: &str, dice: Option<&str>| {
        let mut evidence = Evidence::default();
        evidence.code_before_roll(code).unwrap();
        dice.into_iter().for_each(|dice| evidence.dice(dice).unwrap());
        trial.replay(&evidence)
    };
    assert!(replay(&before, Some(DICE)).established[0].starts_with("The sample is random"));
    let without_dice = report::text(&replay(&before, None));
    let unwrapped = without_dice.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(unwrapped.contains(
        "proves nothing without the dice. Give the digits that you saw rolled (--dice)."
    ));
    for other in [trial.office.status().code, "0".repeat(40)] {
        assert_eq!(replay(&other, Some(DICE)).failure().unwrap().number, 27);
    }
}

#[test]
fn an_audit_that_contradicts_an_earlier_count_says_so_first_and_adds_up_the_risk() {
    let mut first = Trial::seeded(CLEAR, &five_percent());
    first.order("Mayor");
    first.count(totals(1..=20, &[("A", 400), ("B", 600)], 0)).unwrap();
    first.official(|office, by| office.abandon(by, "Unwelcome")).unwrap();

    let mut second = Trial::begun(Version::NEWEST, &[&first.path("audit/public")]).with(CLEAR, 0);
    second.publish(PublishOptions::default()).unwrap();
    second.seed(&five_percent());
    assert_eq!((second.finish(), second.closes()), (Verdict::Confirmed, 0));
    assert_eq!(second.caveats(), [RemarkKind::ContradictsCount]);
    let text = report::text(&second.replay(&Evidence::default()));
    assert!(text.starts_with("WARNING: This audit CONTRADICTS"), "{text}");
    let cards = second.office.state.sampling.as_ref().unwrap().cards.len();
    let last = text.lines().last().unwrap();
    assert!(
        last.contains(&format!("is 10%, with {cards} cards examined and 0 discrepancies")),
        "{last}"
    );

    for (most, exit) in [("10%", 0), ("0.099", 3)] {
        let mut evidence = Evidence::default();
        evidence.max_risk(most).unwrap();
        assert_eq!(second.replay(&evidence).exit_code(), exit);
    }
}

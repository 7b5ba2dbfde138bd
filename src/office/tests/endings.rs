//! Attestations, abandoning, and audits that follow others.

use super::trial::*;
use crate::audit::Standing;
use crate::log::action::Verdict;
use crate::office::*;

#[test]
fn figures_that_do_not_add_up_need_an_explanation() {
    let mut trial = Trial::new(CLEAR);
    trial.publish(PublishOptions::default()).unwrap();
    let sound = Accounting {
        cards_issued: Some(1100),
        cards_spoiled: Some(10),
        cards_unused: Some(90),
        voters: Some(500),
        cards_per_voter: Some(2),
        ..Accounting::default()
    };
    let mut attest = |accounting, explanation: Option<&str>| {
        trial.official(|office, by| {
            office.attest(
                by,
                &Attestation {
                    accounting,
                    explanation: explanation.map(String::from),
                    ..attestation(true)
                },
            )
        })
    };
    attest(sound.clone(), None).unwrap();
    refused(
        attest(Accounting { cards_unused: Some(89), ..sound.clone() }, None),
        "1100 cards were issued, but 1000 cast + 10 spoiled + 89 unused = 1099",
    );
    refused(attest(Accounting { voters: Some(501), ..sound.clone() }, None), "501 voters");
    refused(
        attest(Accounting { cards_cast: Some(999), ..Accounting::default() }, None),
        "1000 are published",
    );
    let broken = Accounting { seals_checked: Some(20), seals_intact: Some(19), ..sound };
    refused(attest(broken.clone(), None), "20 seals");
    attest(broken, Some("Cut by mistake, on video")).unwrap();
    assert!(trial.office.status().remarks[0].text.contains("on video"));
}

#[test]
fn a_failed_attestation_can_be_mended_only_before_the_dice() {
    let mut trial = Trial::new(CLEAR);
    trial.publish(PublishOptions::default()).unwrap();
    trial.official(|office, by| office.plan(by, &five_percent())).unwrap();
    let attest = |trial: &mut Trial, passed| {
        trial.official(|office, by| office.attest(by, &attestation(passed)))
    };
    attest(&mut trial, false).unwrap();
    assert_eq!(trial.verdict(), Verdict::NoOutcome);
    refused(
        trial.official(|office, by| office.plan(by, &five_percent())),
        "compliance audit failed",
    );
    attest(&mut trial, true).unwrap();
    trial.seed(&five_percent());
    assert_eq!(trial.finish(), Verdict::Confirmed);
    attest(&mut trial, false).unwrap();
    refused(attest(&mut trial, true), "only be recorded as failed");
    refused(trial.official(|office, by| office.close(by)), "no-outcome");
    assert_eq!(trial.replays(), 3);
}

#[test]
fn abandoning_gives_no_outcome_and_each_new_try_adds_its_risk() {
    let mut first = Trial::seeded(CLEAR, &five_percent());
    assert_eq!(first.finish(), Verdict::Confirmed);
    first.official(|office, by| office.abandon(by, "A court ordered a recount")).unwrap();
    assert_eq!(
        (first.verdict(), first.standing("Mayor"), first.replays()),
        (Verdict::NoOutcome, Standing::NoOutcome, 3)
    );
    refused(first.official(|office, by| office.note(by, "Too late", &[])), "has ended");

    let follow = |earlier: &Trial| {
        let mut next = Trial::new(CLEAR);
        next.office = Office::init(
            &next.path("again"),
            "Again",
            "Clerk",
            &next.official.key,
            &[&earlier.path("again").join("public")],
        )
        .unwrap();
        next.publish(PublishOptions::default()).unwrap();
        next.seed(&five_percent());
        next
    };
    std::fs::rename(first.path("audit"), first.path("again")).unwrap();
    let scope = follow(&follow(&first)).office.status().scope;
    assert_eq!(
        (scope.risk_limit, scope.total_risk_limit, scope.follows.len()),
        (Some(0.05), Some(0.15), 2)
    );
}

#[test]
fn a_first_sample_larger_than_the_most_draws_means_a_hand_count() {
    let trial = Trial::seeded(CLEAR, &PlanOptions { max_draws: Some(41), ..five_percent() });
    assert_eq!((trial.verdict(), trial.replays()), (Verdict::HandCountRequired, 3));
}

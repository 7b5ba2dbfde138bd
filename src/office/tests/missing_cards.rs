//! Every card is accounted for.

use super::trial::*;
use crate::advice::NextStep;
use crate::log::action::Verdict;
use crate::office::*;
use crate::{RemarkKind, Standing};

const SCANNED: &str = "contest,choice,votes,ballots\nMayor,A,600,1000\nMayor,B,400,1000\n";

#[test]
fn cards_that_the_scanner_never_saw_are_among_a_contests_rows() {
    for (without_cvr, verdict) in [(10, Verdict::Confirmed), (400, Verdict::HandCountRequired)] {
        let mut trial = Trial::empty().with(CLEAR, without_cvr).with_results(SCANNED);
        trial.publish(unscanned()).unwrap();
        trial.seed(&PlanOptions { max_draws: Some(300), ..per_contest() });
        assert_eq!(trial.contest("Mayor").cards, 1000 + without_cvr as u64);
        assert_eq!(trial.finish(), verdict);
        trial.replays();
    }
}

#[test]
fn each_card_sworn_beyond_the_rows_takes_a_vote_from_the_margin() {
    for (cast, margin, standing) in
        [(1020, 180.0, Standing::InProgress), (1200, 0.0, Standing::HandCountRequired)]
    {
        let mut trial = Trial::new(CLEAR);
        trial.publish(PublishOptions::default()).unwrap();
        trial.official(|office, by| office.plan(by, &five_percent())).unwrap();
        trial.swear(cast);
        refused(trial.official(|office, by| office.dice(by, DICE)), "there is no plan");
        trial.seed(&five_percent());
        assert_eq!(
            (trial.contest("Mayor").margin, trial.standing("Mayor")),
            (Some(margin), standing)
        );
        trial.replays();
    }
}

#[test]
fn a_hand_count_is_short_by_the_missing_cards_until_they_turn_up() {
    let counted = |a, b| {
        let mut trial = Trial::new(CLEAR);
        trial.publish(PublishOptions::default()).unwrap();
        trial.swear(1200);
        trial.seed(&five_percent());
        trial.order("Mayor");
        refused(trial.count(totals(1..=20, &[("A", 600), ("B", 601)], 0)), "puts only 1000");
        trial.count(totals(1..=20, &[("A", a), ("B", b)], 0)).unwrap();
        trial
    };
    let mut trial = counted(600, 400);
    assert_eq!(trial.office.next_step(), NextStep::EndCount { contest: "Mayor".into() });
    trial.end_count().unwrap();
    assert_eq!((trial.verdict(), trial.replays()), (Verdict::NoOutcome, 3));

    let mut trial = counted(599, 601);
    assert_eq!((trial.verdict(), trial.closes()), (Verdict::Corrected, 3));
}

#[test]
fn extra_cvrs_are_left_out_and_the_manifest_fixes_n() {
    let mut trial = Trial::new(CLEAR);
    let manifest = std::fs::read_to_string(trial.path("manifest.csv")).unwrap();
    trial.write("manifest.csv", manifest.replace("\n3,50,", "\n3,48,"));
    refused(trial.publish(PublishOptions::default()), "\"3\" has 50 CVRs and 48 cards");
    trial.cards.inputs.accept_extra_cvrs = Some("Scanned twice".into());
    trial.publish(PublishOptions::default()).unwrap();
    trial.seed(&five_percent());

    // They are the last two of the third batch.
    let lead = |id: &str| if trial.cards.paper[id] == "Mayor:A" { 1.0 } else { -1.0 };
    let margin = 200.0 - lead("c148") - lead("c149") - 2.0;
    assert_eq!((trial.office.status().ballots, trial.contest("Mayor").margin), (998, Some(margin)));
    assert_eq!(
        (trial.finish(), trial.office.status().discrepancies, trial.closes()),
        (Verdict::Confirmed, 0, 0)
    );
}

#[test]
fn more_reported_cards_than_cvrs_obstruct_until_they_are_sworn_to() {
    let results = "contest,choice,votes,ballots\nMayor,A,610,1020\nMayor,B,410,1020\n";
    let mut trial = Trial::new(CLEAR).with_results(results);
    trial.publish(PublishOptions::default()).unwrap();
    assert_eq!(trial.standing("Mayor"), Standing::HandCountRequired);
    trial.swear(1020);
    trial.seed(&five_percent());
    assert_eq!((trial.finish(), trial.closes()), (Verdict::Confirmed, 0));
}

#[test]
fn voters_who_could_change_the_outcome_stand_beside_the_verdict() {
    for (voters, caveats) in [(1199, vec![]), (1200, vec![RemarkKind::MoreVoters])] {
        let mut trial = Trial::new(CLEAR);
        trial.publish(PublishOptions::default()).unwrap();
        let mut oath = Attestation { explanation: Some("They left".into()), ..attestation(true) };
        oath.accounting.voters = Some(voters);
        trial.official(|office, by| office.attest(by, &oath)).unwrap();
        trial.seed(&five_percent());
        assert_eq!((trial.finish(), trial.caveats()), (Verdict::Confirmed, caveats));
    }
}

#[test]
fn cards_that_lack_the_contest_settle_what_rows_without_a_cvr_are_owed() {
    for (lacking, standing) in [
        (None, Standing::HandCountRequired),
        (Some(19), Standing::HandCountRequired),
        (Some(20), Standing::HandCounted),
    ] {
        let mut trial = Trial::empty().with(CLEAR, 20);
        trial.publish(unscanned()).unwrap();
        trial.order("Mayor");
        trial
            .count(CountEntry { lacking, ..totals(1..=21, &[("A", 600), ("B", 400)], 0) })
            .unwrap();
        assert_eq!(trial.standing("Mayor"), standing, "{lacking:?}");
    }
}

#[test]
fn a_runoff_goes_on_past_a_lost_card_unless_that_could_change_who_goes_out() {
    for (c, verdict) in [(298, Verdict::Confirmed), (300, Verdict::NoOutcome)] {
        let mut trial = Trial::seeded(
            &[(400, "Mayor:A>", None), (302, "Mayor:B>", None), (298, "Mayor:C>B", None)],
            &five_percent(),
        );
        trial.order("Mayor");
        trial.count(totals(1..=20, &[("A", 698 - c), ("B", 301), ("C", c)], 0)).unwrap();
        let second = trial.count(totals(1..=20, &[("A", 698 - c), ("B", 301 + c)], 0));
        assert_eq!(second.is_ok(), verdict == Verdict::Confirmed);
        trial.end_count().unwrap();
        assert_eq!(trial.verdict(), verdict);
        trial.replays();
    }
}

#[test]
fn swearing_missing_cards_away_is_pointed_out() {
    let mut trial = Trial::new(CLEAR);
    trial.publish(PublishOptions::default()).unwrap();
    trial.swear(1400);
    trial.swear(1000);
    let last = trial.office.status().remarks.pop().unwrap();
    assert!(
        last.text.ends_with("400 cards cast but not published, and now swears to 0"),
        "{}",
        last.text
    );
}

#[test]
fn without_a_manifest_cards_beyond_the_rows_pay_off_the_missing_ones() {
    for (b, standing) in [(799, Standing::HandCountRequired), (800, Standing::HandCounted)] {
        let mut trial = Trial::new(CLEAR);
        trial.cards.inputs.manifest = None;
        trial.publish(PublishOptions::default()).unwrap();
        trial.swear(1400);
        trial.order("Mayor");
        trial.count(totals(1..=1, &[("A", 600), ("B", b)], 0)).unwrap();
        assert_eq!(trial.standing("Mayor"), standing);
    }
}

use super::trial::*;
use crate::audit::Standing;
use crate::log::action::Verdict;
use crate::office::*;

fn ordered(groups: &[Group]) -> Trial {
    let mut trial = Trial::seeded(groups, &five_percent());
    trial.order("Mayor");
    trial
}

#[test]
fn a_complete_count_upholds_or_corrects() {
    for (a, verdict, winner, exit) in
        [(501, Verdict::Confirmed, "A", 0), (499, Verdict::Corrected, "B", 3)]
    {
        let mut trial = ordered(CLEAR);
        trial.count(totals(1..=10, &[("A", 300), ("B", 200)], 0)).unwrap();
        assert_eq!(trial.verdict(), Verdict::HandCountRequired);
        trial.count(totals(11..=20, &[("A", a - 300), ("B", 800 - a)], 0)).unwrap();
        assert_eq!(
            (trial.verdict(), trial.contest("Mayor").winners),
            (verdict, vec![winner.to_owned()])
        );
        refused(trial.end_count(), "is complete");
        assert_eq!(trial.closes(), exit);
    }
}

#[test]
fn friendly_batches_decide_nothing() {
    let mut trial = ordered(CLEAR);
    trial.count(totals(1..=19, &[("A", 500), ("B", 450)], 0)).unwrap();
    refused(trial.official(|office, by| office.close(by)), "hand-count-required");
    refused(trial.count(totals(1..=1, &[("A", 40), ("B", 10)], 0)), "already been counted");
    // The 50 cards left could make it a tie.
    trial.end_count().unwrap();
    assert_eq!(
        (trial.verdict(), trial.standing("Mayor"), trial.replays()),
        (Verdict::NoOutcome, Standing::NoOutcome, 3)
    );
    refused(trial.count(totals(20..=20, &[("A", 40), ("B", 10)], 0)), "has been ended");
}

#[test]
fn a_count_that_ends_short_stands_if_the_rest_cannot_matter() {
    let mut trial = ordered(CLEAR);
    trial
        .count(totals(1..=19, &[("A", 500), ("B", 449)], 1))
        .and_then(|_| trial.end_count())
        .unwrap();
    assert_eq!((trial.standing("Mayor"), trial.closes()), (Standing::HandCounted, 0));
}

#[test]
fn a_count_must_open_the_batches_from_which_the_cvrs_dropped_the_contest() {
    let mut trial = ordered(&[
        (300, "Mayor:A;Bond:Yes", None),
        (200, "Mayor:B;Bond:No", None),
        (500, "Bond:Yes", Some("Mayor:B")),
    ]);
    trial.count(totals(1..=10, &[("A", 300), ("B", 200)], 0)).unwrap();
    assert_eq!(trial.standing("Mayor"), Standing::HandCountRequired);
    trial.count(totals(11..=20, &[("A", 3), ("B", 497)], 0)).unwrap();
    assert_eq!(trial.contest("Mayor").winners, ["B"]);
}

#[test]
fn a_pool_may_not_leave_a_remainder_that_the_published_tally_gives_away() {
    let mut trial = ordered(&[(600, "Mayor:A", None), (403, "Mayor:B", None)]);
    refused(trial.count(totals(1..=20, &[("A", 598), ("B", 402)], 0)), "only 3 cards");
    trial.count(totals(1..=21, &[("A", 600), ("B", 403)], 0)).unwrap();
}

#[test]
fn totals_must_be_ordered_add_up_and_hide_votes() {
    let mut trial = Trial::seeded(CLEAR, &five_percent());
    let sound = || totals(1..=1, &[("A", 30), ("B", 18)], 2);
    refused(trial.count(sound()), "has been ordered");
    trial.order("Mayor");
    refused(trial.official(|office, by| office.totals(by, &sound())), "enrolled board");
    refused(
        trial.count(CountEntry { cards: 49, ..sound() }),
        "30 + 18 + 0 = 48 votes, but 49 cards less 2",
    );
    refused(trial.count(totals(1..=1, &[("A", 40), ("B", 18)], 0)), "puts only 50");
    refused(trial.count(totals(21..=21, &[("A", 30), ("B", 18)], 0)), "no batch \"21\"");
    refused(trial.count(totals(1..=1, &[("A", 30)], 0)), "needs a total for B");
    refused(trial.count(totals(1..=1, &[("A", 48), ("B", 2)], 0)), "48 of 50 cards alike");
    trial
        .count(CountEntry {
            accept_privacy_risk: Some("The last batch".into()),
            ..totals(1..=1, &[("A", 48), ("B", 2)], 0)
        })
        .unwrap();
    trial
        .count(CountEntry {
            amend: Some("Recounted".into()),
            ..totals(1..=1, &[("A", 20), ("B", 30)], 0)
        })
        .unwrap();
    trial
        .count(CountEntry {
            remaining_batches: true,
            ..totals(2..=2, &[("A", 479), ("B", 471)], 0)
        })
        .unwrap();
    assert_eq!(
        (trial.verdict(), trial.closes()),
        (Verdict::Corrected, 3),
        "499 to 501, once the amendment replaces 48 to 2"
    );
}

#[test]
fn an_order_survives_a_new_publication() {
    let mut trial = Trial::new(&[(600, "Mayor:A;Bond:Yes", None), (400, "Mayor:B;Bond:No", None)]);
    trial.publish(PublishOptions::default()).unwrap();
    trial.order("Mayor");
    let inputs = Inputs { omit: vec!["Mayor".into()], ..Inputs::default() };
    refused(
        trial.publish(PublishOptions { inputs, ..PublishOptions::default() }),
        "that contest must stay",
    );
    trial.publish(PublishOptions::default()).unwrap();
    trial.seed(&five_percent());
    assert_eq!(
        (trial.finish(), trial.standing("Bond")),
        (Verdict::HandCountRequired, Standing::Confirmed)
    );
}

#[test]
fn ties_write_ins_and_a_different_reported_winner_are_never_sampled() {
    let tied = [(500, "Mayor:A", None), (500, "Mayor:B", None)];
    let write_ins = [(500, "Mayor:Write-in", None), (300, "Mayor:A", None), (200, "Mayor:B", None)];
    let reported = "contest,choice,votes\nMayor,A,400\nMayor,B,600\n";
    let threshold = "contest,choice,votes,threshold\nMayor,A,600,60%\nMayor,B,400,\n";
    for (groups, results, why) in [
        (&tied[..], None, "tied"),
        (&write_ins, None, "write-ins"),
        (CLEAR, Some(reported), "different winners"),
        (CLEAR, Some(threshold), "tied"),
    ] {
        let mut trial = Trial::new(groups);
        trial.cards.inputs.results = results.map(|text| trial.write("results.csv", text));
        trial.publish(PublishOptions::default()).unwrap();
        trial.seed(&five_percent());
        assert!(trial.contest("Mayor").detail.contains(why), "{why}");
        refused(
            trial.official(|office, by| office.draw(by, RoundSize::Enough)),
            "hand-count order",
        );
        assert_eq!((trial.verdict(), trial.replays()), (Verdict::HandCountRequired, 3));
    }
}

#[test]
fn write_ins_that_lead_are_counted_by_name() {
    let mut trial =
        ordered(&[(500, "Mayor:Write-in", None), (300, "Mayor:A", None), (200, "Mayor:B", None)]);
    trial.count(totals(1..=20, &[("A", 300), ("B", 200), ("Write-in", 500)], 0)).unwrap();
    assert_eq!(trial.verdict(), Verdict::HandCountRequired);
    let named = vec![("X".into(), 260), ("Y".into(), 201)];
    let pool = totals(1..=20, &[("A", 300), ("B", 200), ("Write-in", 39)], 0);
    trial
        .count(CountEntry { cards: 1000, write_ins: named, amend: Some("By name".into()), ..pool })
        .unwrap();
    assert_eq!(
        (trial.contest("Mayor").winners, trial.verdict(), trial.closes()),
        (vec!["A".into()], Verdict::Corrected, 3)
    );
}

#[test]
fn a_write_in_who_is_named_in_one_pool_may_have_the_unnamed_votes_of_another() {
    let pool = |batches, named: &[(&str, u32)], unnamed| CountEntry {
        cards: 500,
        write_ins: named.iter().map(|&(name, votes)| (name.into(), votes)).collect(),
        ..totals(batches, &[("A", 200), ("B", 50), ("Write-in", unnamed)], 0)
    };
    let amended =
        |name| CountEntry { amend: Some("By name".into()), ..pool(11..=20, &[(name, 250)], 0) };
    let mut trial = ordered(CLEAR);
    trial
        .count(pool(1..=10, &[("Zed", 250)], 0))
        .and_then(|_| trial.count(pool(11..=20, &[], 250)))
        .unwrap();
    assert_eq!(trial.verdict(), Verdict::HandCountRequired, "Zed may have 500 to A's 400");

    trial.count(amended("Z. Zed")).unwrap();
    assert!(trial.contest("Mayor").detail.contains("UNLESS write-ins under different names"));
    trial.count(amended("zed")).unwrap();
    assert_eq!((trial.contest("Mayor").winners, trial.closes()), (vec!["Zed".into()], 3));
}

#[test]
fn a_runoff_is_counted_round_by_round_and_every_round_must_be_complete() {
    // A and C tie for last, and which goes out decides the winner.
    let mut trial = Trial::seeded(
        &[(400, "Mayor:B>", None), (300, "Mayor:A>B", None), (300, "Mayor:C>A", None)],
        &five_percent(),
    );
    assert_eq!(trial.verdict(), Verdict::HandCountRequired);
    trial.order("Mayor");
    trial.count(totals(1..=10, &[("A", 150), ("B", 200), ("C", 150)], 0)).unwrap();
    refused(
        trial.count(CountEntry { round: Some(2), ..totals(1..=10, &[("A", 300), ("B", 200)], 0) }),
        "round 1 is not complete",
    );
    trial.count(totals(11..=20, &[("A", 150), ("B", 200), ("C", 150)], 0)).unwrap();
    refused(trial.count(totals(1..=20, &[("A", 300), ("C", 300)], 400)), "needs a total for B");
    trial.count(totals(1..=20, &[("A", 300), ("B", 400), ("C", 300)], 0)).unwrap();
    refused(trial.count(totals(1..=20, &[("B", 700)], 300)), "600 votes together");
    trial.count(totals(1..=19, &[("B", 665), ("C", 285)], 0)).unwrap();
    assert_eq!(trial.verdict(), Verdict::HandCountRequired);
    trial.count(totals(20..=20, &[("B", 35), ("C", 15)], 0)).unwrap();
    assert_eq!((trial.contest("Mayor").winners, trial.closes()), (vec!["B".into()], 3));
    assert!(
        trial
            .office
            .status()
            .remarks
            .iter()
            .any(|remark| remark.text.contains("A went out on a tie"))
    );
}

#[test]
fn a_tie_with_no_write_ins_at_all_can_be_settled() {
    let mut trial = Trial::new(&[(50, "Mayor:", None)]);
    trial.cards.inputs.results =
        Some(trial.write("results.csv", "contest,choice,votes\nMayor,A,0\nMayor,B,0\n"));
    let accepted = || Some(String::from("Nobody voted"));
    trial
        .publish(PublishOptions { accept_privacy_risk: accepted(), ..PublishOptions::default() })
        .unwrap();
    trial.seed(&five_percent());
    trial.order("Mayor");
    trial
        .count(CountEntry {
            accept_privacy_risk: accepted(),
            ..totals(1..=1, &[("A", 0), ("B", 0)], 50)
        })
        .unwrap();
    assert_eq!(
        (trial.contest("Mayor").winners.len(), trial.standing("Mayor"), trial.closes()),
        (0, Standing::HandCounted, 0)
    );
}

//! What draws, readings and openings do to the P-value.

use super::trial::*;
use crate::audit::Standing;
use crate::log::action::Verdict;
use crate::office::*;

/// The paper's P after `draws`, with errors of the given votes against the least margin, at γ =
/// 1.01.
fn kaplan_markov(diluted_margin: f64, draws: i32, errors: &[f64]) -> f64 {
    errors
        .iter()
        .fold((1.0 - diluted_margin / 2.02).powi(draws), |p, votes| p / (1.0 - votes / 2.02))
}

/// The product after the latest scored draw, which unlike the P-value can rise.
fn product(trial: &Trial) -> f64 {
    trial.office.state.progress(None).unwrap().test.current()
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found / expected - 1.0).abs() < 1e-9, "{found} is not {expected}");
}

/// A card that was drawn once, and whose paper is as given.
fn drawn_once<'a>(trial: &Trial, pulled: &'a [PullCard], paper: &str) -> &'a [PullCard] {
    let rows = trial.office.state.sampling.as_ref().unwrap().drawn(None);
    let once = |card: &PullCard| rows.iter().filter(|&&row| row == card.row).count() == 1;
    std::slice::from_ref(
        pulled
            .iter()
            .find(|card| once(card) && trial.cards.paper[&card.ballot_id] == paper)
            .unwrap(),
    )
}

fn mark(trial: &mut Trial, card: &[PullCard], paper: &str) {
    trial.cards.paper.insert(card[0].ballot_id.clone(), paper.into());
}

#[test]
fn no_p_value_comes_before_the_initial_sample() {
    // ρ = 8.359 at 5%, so n₀ = ⌈8.359 / 0.2⌉ = 42, although 29 clean draws bring the product under
    // 5%.
    let mut trial = Trial::seeded(CLEAR, &five_percent());
    let pulled = trial.draw(RoundSize::Draws(41));
    trial.settle(&pulled);
    assert_eq!((trial.contest("Mayor").p_value, trial.verdict()), (None, Verdict::InProgress));
    assert_eq!(trial.finish(), Verdict::Confirmed);
    assert_eq!(trial.contest("Mayor").draws, 42);
    assert_near(trial.contest("Mayor").p_value.unwrap(), kaplan_markov(0.2, 42, &[]));
    refused(
        trial.official(|office, by| office.draw(by, RoundSize::Draws(1))),
        "no contest needs more draws",
    );
    assert_eq!(trial.closes(), 0);
}

#[test]
fn reading_a_mismatch_again_cannot_erase_it() {
    let mut trial = Trial::seeded(CLEAR, &five_percent());
    let pulled = trial.draw(RoundSize::Enough);
    let card = drawn_once(&trial, &pulled, "Mayor:A");
    mark(&mut trial, card, "Mayor:B");
    trial.settle(&pulled);
    mark(&mut trial, card, "Mayor:A");
    refused(trial.read(card, None), "use --amend");
    trial.read(card, Some("We misread it")).unwrap();
    assert_near(product(&trial), kaplan_markov(0.2, 42, &[2.0]));
    // A two-vote error multiplies P by 101, which takes 73 clean draws in all to bring under 5%,
    // not 42.
    assert_eq!(trial.office.discrepancies()[0].further_draws, Some(31));
    assert_eq!((trial.finish(), trial.contest("Mayor").draws), (Verdict::Confirmed, 73));
    trial.replays();
}

#[test]
fn a_worse_reading_can_undo_a_confirmation() {
    let mut trial = Trial::seeded(CLEAR, &five_percent());
    let pulled = trial.draw(RoundSize::Enough);
    trial.settle(&pulled);
    assert_eq!(trial.verdict(), Verdict::Confirmed);
    let card = drawn_once(&trial, &pulled, "Mayor:A");
    mark(&mut trial, card, "Mayor:B");
    trial.read(card, Some("A second look")).unwrap();
    assert_eq!((trial.verdict(), trial.replays()), (Verdict::InProgress, 3));
}

#[test]
fn a_card_that_turns_up_counts_as_read_only_until_it_is_opened() {
    for opened_first in [false, true] {
        let mut trial = Trial::seeded(CLEAR, &five_percent());
        let pulled = trial.draw(RoundSize::Enough);
        let card = drawn_once(&trial, &pulled, "Mayor:A");
        mark(&mut trial, card, LOST);
        trial.read(&pulled, None).and_then(|_| trial.reveal(opened_first)).unwrap();
        assert_eq!(
            trial.contest("Mayor").draws == 42,
            opened_first,
            "an unopened card holds up the prefix"
        );
        mark(&mut trial, card, "Mayor:A");
        trial.read(card, Some("It was in the next batch")).unwrap();
        assert_eq!(trial.reveal(false).is_err(), opened_first);
        assert_near(
            product(&trial),
            kaplan_markov(0.2, 42, if opened_first { &[2.0] } else { &[] }),
        );
        trial.replays();
    }
}

#[test]
fn a_missing_card_counts_against_a_contest_that_its_row_does_not_list() {
    let groups =
        [(400, "Mayor:A;Bond:Yes", None), (200, "Mayor:B;Bond:No", None), (400, "Mayor:A", None)];
    let mut trial =
        Trial::seeded(&groups, &PlanOptions { contests: vec!["bond".into()], ..five_percent() });
    let pulled = trial.draw(RoundSize::Enough);
    let card = drawn_once(&trial, &pulled, "Mayor:A");
    mark(&mut trial, card, LOST);
    trial.settle(&pulled);
    // The row claims nothing, and the card may have held a No: one vote.
    assert_near(product(&trial), kaplan_markov(0.2, 42, &[1.0]));
    assert_eq!(trial.standing("Mayor"), Standing::NotAudited);
    trial.replays();
}

#[test]
fn cards_without_cvrs_need_a_reason_and_count_as_not_found_unpulled() {
    for plan in [five_percent(), per_contest()] {
        let mut trial = Trial::new(CLEAR);
        trial.cards = Cards::write(trial.root.path(), CLEAR, 100);
        refused(trial.publish(PublishOptions::default()), "100 cards without a CVR");
        trial
            .publish(PublishOptions {
                accept_missing_cvrs: Some("Unscanned".into()),
                ..PublishOptions::default()
            })
            .unwrap();
        trial.seed(&plan);
        let pulled = trial.draw(RoundSize::Draws(60));
        trial.settle(&pulled);
        let sampling = trial.office.state.sampling.as_ref().unwrap();
        let bare = sampling.samples.values().flatten().filter(|row| row.0 > 1000).count();
        assert!(bare > 0 && pulled.iter().all(|card| card.row.0 <= 1000));
        assert_eq!((trial.contest("Mayor").draws, trial.contest("Mayor").cards), (60, 1100));
        if plan.method == MethodName::SuperSimple {
            assert_near(product(&trial), kaplan_markov(200.0 / 1100.0, 60, &vec![1.0; bare]));
        }
        assert!(
            trial.office.discrepancies().iter().all(|found| found.discrepancy.overstatement == 1.0)
        );
        trial.replays();
    }
}

#[test]
fn a_mapping_that_swaps_two_candidates_ends_in_a_hand_count() {
    let mut trial = Trial::new(CLEAR);
    trial.cards.inputs.results =
        Some(trial.write("results.csv", "contest,choice,votes\nMayor,A,400\nMayor,B,600\n"));
    trial.cards.inputs.mapping =
        Some(trial.write("mapping.csv", "contest,cvr,reported\nMayor,A,B\nMayor,B,A\n"));
    trial.publish(PublishOptions::default()).unwrap();
    trial.seed(&five_percent());
    assert_eq!(
        (trial.contest("Mayor").winners, trial.finish()),
        (vec!["B".into()], Verdict::HandCountRequired)
    );
    assert_eq!(trial.office.status().remarks.len(), 2);
}

#[test]
fn a_runoff_is_confirmed_under_both_methods_and_a_wrong_one_is_not() {
    let groups = |paper| {
        [
            (400, "Mayor:B>", None),
            (250, "Mayor:A>B", None),
            (130, "Mayor:A>B", paper),
            (220, "Mayor:C>A", None),
        ]
    };
    for plan in [five_percent(), per_contest()] {
        let mut right = Trial::seeded(&groups(None), &plan);
        // C goes out 160 behind A, and A then beats B by 200.
        assert_eq!(
            (right.contest("Mayor").winners, right.contest("Mayor").margin),
            (vec!["A".into()], Some(160.0))
        );
        assert_eq!((right.finish(), right.closes()), (Verdict::Confirmed, 0));
        let mut wrong = Trial::seeded(&groups(Some("Mayor:C>A")), &plan);
        assert_eq!((wrong.finish(), wrong.replays()), (Verdict::HandCountRequired, 3));
    }
}

#[test]
fn a_round_sized_for_a_chance_is_larger_and_parameters_that_cannot_stop_are_refused() {
    let mut trial = Trial::new(CLEAR);
    trial.publish(PublishOptions::default()).unwrap();
    refused(
        trial.official(|office, by| {
            office.plan(by, &PlanOptions { max_draws: Some(5), ..per_contest() })
        }),
        "Raise --max-draws",
    );
    refused(
        trial.official(|office, by| {
            office.plan(by, &PlanOptions { contests: vec!["Mayer".into()], ..five_percent() })
        }),
        "Did you mean \"Mayor\"",
    );
    trial.seed(&five_percent());
    // At 1% two-vote errors, 42 draws are clean with chance 0.66, and one such error takes 73.
    trial.draw(RoundSize::Chance(0.75, ErrorRates { one_vote: 0.0, two_vote: 0.01 }));
    assert_eq!(trial.office.state.sampling.as_ref().unwrap().drawn(None).len(), 73);
}

#[test]
fn one_bad_row_refuses_the_file_and_every_fault_is_named() {
    let mut trial =
        Trial::seeded(&[(600, "Mayor:Alder", None), (400, "Mayor:Birch", None)], &five_percent());
    let ids: Vec<_> =
        trial.draw(RoundSize::Enough).into_iter().map(|card| card.ballot_id).collect();
    let rows = [",mayor, ALDER ,", ",Mayor,Aldre,", ",Mayer,Alder,", ",Mayor,Alder,1"]
        .iter()
        .zip(&ids)
        .map(|(row, id)| format!("{id}{row}\n"));
    let text = format!(
        "ballot_id,contest,choice,rank\n{}{1},Mayor,Alder,\n{1},Mayor,(blank),\n1/2/2003,Mayor,Alder,\n",
        rows.collect::<String>(),
        ids[4]
    );
    let file = trial.write("bad.csv", text);
    let message = trial
        .board(|office, by| office.read(by, &file, &ReadOptions::default()))
        .unwrap_err()
        .to_string();
    for words in
        ["Did you mean \"Alder\"", "Did you mean \"Mayor\"", "is not ranked", "contradict", "date"]
    {
        assert!(message.contains(words), "{words}: {message}");
    }
    assert_eq!(trial.office.pull_list(None, None).unwrap().len(), ids.len());

    let file = trial.write(
        "near.csv",
        format!("ballot_id,contest,choice\n{0}x,Mayor,Alder\n{0}x,Mayor,Birch\n", ids[9]),
    );
    let message = trial
        .board(|office, by| office.read(by, &file, &ReadOptions::default()))
        .unwrap_err()
        .to_string();
    assert!(message.contains("1 problem") && !message.contains("Did you mean"), "{message}");
}

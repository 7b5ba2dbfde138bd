//! Cards that are compared with the means of their pools.

use super::state::*;
use super::trial::*;
use crate::log::action::{Action, CardOpenings, Opening, PlanNumber, Reveal, Shown, Verdict};
use crate::office::*;
use crate::{RemarkKind, Standing};

/// Published and attested, with the batches of this label pooled.
pub fn pooled(groups: &[Group], label: &str) -> Trial {
    let mut trial = Trial::new(groups);
    trial.cards.inputs.pools = vec![label.into()];
    trial.publish(PublishOptions::default()).unwrap();
    trial
}

fn by_cards() -> PlanOptions {
    PlanOptions { method: MethodName::PerContest, ..five_percent() }
}

#[test]
fn matched_and_pooled_batches_mix_and_only_the_matched_are_opened() {
    let mut trial = pooled(CLEAR, "1*");
    trial.seed(&by_cards());
    let pulled = trial.draw(RoundSize::Draws(300));
    // Batches 1 and 10 to 19.
    assert_eq!((trial.contest("Mayor").pools, trial.contest("Mayor").pooled_cards), (11, 550));
    for card in &pulled {
        assert_eq!(card.pooled, card.batch.starts_with('1'));
        assert_eq!(card.pooled, !card.ballot_id.starts_with('c'), "{}", card.ballot_id);
    }
    trial.read(&pulled, None).unwrap();
    assert_eq!(trial.office.state.unopened().len(), pulled.iter().filter(|it| !it.pooled).count());
    let row = pulled.iter().find(|card| card.pooled).unwrap().row;
    let openings = vec![Opening { contest: PlanNumber(1), shown: Shown::Withheld }];
    let reveal = Action::Reveal(Reveal { cards: vec![CardOpenings { row, openings }] });
    refused(trial.official(|office, by| office.propose(by, reveal)), "nothing to open");
    trial.reveal(false).unwrap();
    assert_eq!(trial.finish(), Verdict::Confirmed);
    assert_eq!((trial.office.status().discrepancies, trial.closes()), (0, 0));
    assert!(crate::words::scope(&trial.office.status()).concat().contains("pulled blind"));
}

#[test]
fn a_runoff_is_one_pool_of_rankings() {
    let ranked = [(450, "Mayor:A>", None), (350, "Mayor:B>A", None), (200, "Mayor:C>A", None)];
    let mut trial = pooled(&ranked, "*");
    assert_eq!(trial.contest("Mayor").pools, 1);
    refused(
        trial.official(|office, by| office.plan(by, &super::batches::by_batches())),
        "instant runoff",
    );
    trial.seed(&by_cards());
    assert_eq!((trial.finish(), trial.closes()), (Verdict::Confirmed, 0));
}

#[test]
fn false_totals_go_to_a_hand_count_that_corrects_them() {
    let stolen =
        [(400, "Mayor:A", None), (200, "Mayor:A", Some("Mayor:B")), (400, "Mayor:B", None)];
    let mut trial =
        Trial::new(&stolen).with_results("contest,choice,votes\nMayor,A,600\nMayor,B,400\n");
    trial.cards.inputs.cvrs.clear();
    trial.publish(PublishOptions::default()).unwrap();
    trial.seed(&by_cards());
    assert_eq!(trial.finish(), Verdict::HandCountRequired);
    trial.order("Mayor");
    trial.count(totals(1..=20, &[("A", 400), ("B", 600)], 0)).unwrap();
    assert_eq!((trial.verdict(), trial.closes()), (Verdict::Corrected, 3));
}

#[test]
fn a_county_that_counts_by_hand_joins_one_with_cvrs() {
    let mut state = TwoCounties::new(NORTH, SOUTH, BOTH);
    let results =
        state.trial.write("south.csv", "contest,choice,votes\nMayor,A,200\nMayor,B,100\n");
    let south = &mut state.counties[1].cards.inputs;
    (south.cvrs, south.results) = (Vec::new(), Some(results));
    [0, 1].into_iter().for_each(|at| state.publish(at, &[]));
    let plan = PlanOptions { contests: vec!["Mayor".into()], ..five_percent() };
    refused(state.trial.official(|office, by| office.plan(by, &plan)), "300 cards in 1 pool");
    state.trial.seed(&PlanOptions { method: MethodName::Auto, ..plan });
    assert_eq!((state.finish(), state.trial.closes()), (Verdict::Confirmed, 0));
}

#[test]
fn a_states_total_cannot_vouch_for_a_county_beside_one_that_is_pooled() {
    let south = [
        (60, "Mayor:A;Sheriff:P", None),
        (40, "Mayor:B;Sheriff:P", None),
        (200, "Sheriff:Q", Some("Mayor:B")),
    ];
    let mut state = TwoCounties::new(NORTH, &south, BOTH);
    let table = "contest,choice,votes,ballots,jurisdictions\nMayor,A,460,700,North;South\nMayor,B,240,700,\n";
    let inputs =
        Inputs { results: Some(state.trial.write("total.csv", table)), ..Inputs::default() };
    state.trial.official(|office, by| office.results(by, &inputs)).unwrap();
    state.counties.iter_mut().for_each(|county| county.cards.inputs.pools = vec!["1".into()]);
    [0, 1].into_iter().for_each(|at| state.publish(at, &[]));
    let plan = PlanOptions { contests: vec!["Mayor".into()], ..by_cards() };
    refused(state.trial.official(|office, by| office.plan(by, &plan)), "only the CVRs say");
}

#[test]
fn unscanned_cards_of_a_pool_need_a_reason_and_join_every_contest() {
    let groups = [(600, "Mayor:A", None), (400, "Mayor:B", None)];
    let mut trial = Trial::empty().with(&groups, 100);
    trial.cards.inputs.pools = vec!["2*".into()];
    refused(trial.publish(PublishOptions::default()), "100 cards without a CVR");
    trial.publish(unscanned()).unwrap();
    let mayor = trial.contest("Mayor");
    assert_eq!((mayor.cards, mayor.whole), (1100, true));
    let facts = trial.office.state.jurisdictions[0].facts().unwrap();
    assert_eq!((facts.rows_without_cvr(), facts.unscanned_cards()), (0, 100));
    assert!(trial.office.status().remarks.iter().any(|it| it.kind == RemarkKind::AcceptedRisk));
    trial.replays();
}

#[test]
fn a_pooled_card_that_is_not_found_counts_at_once_and_can_still_turn_up() {
    let mut trial = pooled(CLEAR, "*");
    trial.seed(&by_cards());
    let pulled = trial.draw(RoundSize::Draws(5));
    let marks = trial.cards.paper.insert(pulled[0].ballot_id.clone(), LOST.into()).unwrap();
    trial.read(&pulled, None).unwrap();
    assert_eq!((trial.contest("Mayor").draws, trial.office.status().discrepancies), (5, 1));
    refused(trial.reveal(true), "nothing to open");
    trial.cards.paper.insert(pulled[0].ballot_id.clone(), marks);
    trial.read(&pulled[..1], Some("It was stuck to the next")).unwrap();
    assert_eq!(
        (trial.office.status().discrepancies, trial.standing("Mayor")),
        (0, Standing::InProgress)
    );
    trial.replays();
}

#[test]
fn no_difference_between_published_sums_gives_a_batch_away() {
    let mut trial = Trial::new(&[]);
    let subtotals = |trial: &mut Trial, rows: &str| {
        trial.cards.inputs = Inputs {
            manifest: Some(trial.write("manifest.csv", "Batch,Cards\n1,3\n2,100\n3,100\n")),
            subtotals: Some(
                trial.write("subtotals.csv", format!("Batch Name,Mayor - A,Mayor - B\n{rows}")),
            ),
            ..Inputs::default()
        };
        trial.publish(PublishOptions::default())
    };
    subtotals(&mut trial, "1,3,0\n2,60,38\n3,60,38\n").unwrap();
    // The sums are the same, but one card has moved from pool to pool.
    refused(subtotals(&mut trial, "1,3,0\n2,61,38\n3,59,38\n"), "by only 1 card");
    trial.order("Mayor");
    refused(trial.count(totals(2..=2, &[("A", 60), ("B", 38)], 2)), "cut through a published pool");
    trial.count(totals(1..=2, &[("A", 63), ("B", 38)], 2)).unwrap();
}

#[test]
fn an_audit_in_format_1_takes_no_pool_and_no_new_method() {
    let mut trial = Trial::begun(crate::log::Version::FIRST, &[]).with(CLEAR, 0);
    trial.cards.inputs.pools = vec!["1".into()];
    refused(trial.publish(PublishOptions::default()), "no place for pools");
    trial.cards.inputs.pools.clear();
    trial.publish(PublishOptions::default()).unwrap();
    let colorado = PlanOptions { method: MethodName::Colorado, ..five_percent() };
    refused(trial.official(|office, by| office.plan(by, &colorado)), "no place for the method");
    trial.seed(&PlanOptions { method: MethodName::Auto, ..five_percent() });
    assert_eq!(trial.office.status().scope.method.unwrap(), "super-simple");
}

//! Colorado's method, tuned bets, and the choice among methods.

use super::state::*;
use super::trial::*;
use crate::election::Decimal;
use crate::log::action::{Action, Verdict};
use crate::office::*;
use crate::risk::Bet;

/// A close contest on a tenth of the cards.
const LOCAL: &[Group] =
    &[(1800, "Mayor:A", None), (120, "Mayor:B;Judge:X", None), (80, "Mayor:B;Judge:Y", None)];

fn by(method: MethodName) -> PlanOptions {
    PlanOptions { method, sampler: method.sampler(), ..five_percent() }
}

#[test]
fn colorado_draws_each_contest_from_all_the_cards_of_its_counties() {
    let mut state = TwoCounties::seeded(NORTH, SOUTH, BOTH, &by(MethodName::Colorado));
    let only = ["Sheriff (South)".to_owned()];
    state.trial.official(|office, by| office.draw_for(by, RoundSize::Draws(2), &only)).unwrap();
    let sampling = state.trial.office.state.sampling.as_ref().unwrap();
    // 1 + SHA-256("31415926535897932384,j") mod 300, after North's 600 rows.
    let rows: Vec<_> = sampling.samples.values().flatten().map(|row| row.0).collect();
    assert_eq!(rows, [677, 816]);
    assert_eq!(state.finish(), Verdict::Confirmed);
    let mayor = state.trial.contest("Mayor");
    let each = 1.0 - (300.0 / 900.0) / (2.0 * 1.03905_f64);
    assert!((mayor.p_value.unwrap() / each.powi(mayor.draws as i32) - 1.0).abs() < 1e-12);
    assert_eq!(state.trial.closes(), 0);
}

#[test]
fn under_colorado_boards_answer_for_a_contest_that_a_row_leaves_out() {
    let hidden = [(300, "Mayor:A", None), (200, "Mayor:B", None), (500, "Bond:Y", Some("Mayor:B"))];
    let plan = PlanOptions {
        contests: vec!["Mayor".into()],
        max_draws: Some(200),
        ..by(MethodName::Colorado)
    };
    let mut trial = Trial::new(&hidden);
    trial
        .publish(PublishOptions {
            accept_privacy_risk: Some("A test".into()),
            ..Default::default()
        })
        .unwrap();
    trial.seed(&plan);
    assert_eq!(trial.finish(), Verdict::HandCountRequired);
}

#[test]
fn only_a_contest_that_is_not_on_every_card_rests_on_the_cvrs_counts() {
    let mut trial = Trial::new(LOCAL);
    trial.publish(PublishOptions::default()).unwrap();
    let mut plan = |contest: &str| {
        let contests = vec![contest.into()];
        let options = PlanOptions { contests, trust_cvr_counts: false, ..per_contest() };
        trial.official(|office, by| office.plan(by, &options))
    };
    refused(plan("Judge"), "--trust-cvr-counts");
    plan("Mayor").unwrap();
}

#[test]
fn one_sample_cannot_be_drawn_for_one_contest() {
    let mut trial = Trial::seeded(CLEAR, &five_percent());
    let only = ["Mayor".to_owned()];
    refused(
        trial.official(|office, by| office.draw_for(by, RoundSize::Enough, &only)),
        "one sample",
    );
}

#[test]
fn auto_takes_the_cheapest_method_whose_trust_is_met() {
    for (trust_cvr_counts, expected) in [(false, "colorado"), (true, "per-contest")] {
        let trial = Trial::seeded(LOCAL, &PlanOptions { trust_cvr_counts, ..by(MethodName::Auto) });
        let plan = &trial.office.state.sampling.as_ref().unwrap().plan;
        assert_eq!(plan.method.name(), expected);
        assert_eq!(plan.contests[0].bets.is_empty(), !trust_cvr_counts);
        trial.replays();
    }
}

#[test]
fn the_dice_are_confirmed_with_the_number_of_cards() {
    let mut trial = Trial::new(CLEAR);
    trial.publish(PublishOptions::default()).unwrap();
    trial.official(|office, by| office.plan(by, &five_percent())).unwrap();
    let proposal = trial.office.dice(&trial.official.key.public(), DICE).unwrap();
    // n₀ is 42 draws, which reach 1000 × (1 − 0.999⁴²) different cards.
    assert!(trial.office.review(&proposal).details[1].contains("about 41 cards"));
}

#[test]
fn bets_that_could_promise_more_than_is_staked_are_refused() {
    let mut trial = Trial::new(CLEAR);
    trial.publish(PublishOptions::default()).unwrap();
    let options = PlanOptions { tune: true, ..by(MethodName::PerContest) };
    let (plan, _) = trial.office.draft_plan(&options).unwrap();
    let bet = |gamma, weight| Bet {
        gamma: Decimal::hundredths(gamma),
        weight: Decimal::hundredths(weight),
    };
    for list in [
        vec![bet(200, 60), bet(300, 41)],
        vec![bet(100, 50)],
        vec![bet(200, 0)],
        vec![bet(200, 1); 5],
        vec![],
    ] {
        let mut forged = plan.clone();
        forged.contests[0].bets[1] = list;
        refused(
            trial.official(|office, by| office.propose(by, Action::Plan(forged))),
            "1 to 4 bets",
        );
    }
    trial.official(|office, by| office.propose(by, Action::Plan(plan))).unwrap();
}

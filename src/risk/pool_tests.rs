use proptest::prelude::*;
use serde_json::Value;

use super::forecast::ErrorRates;
use super::tests::{any_claim, any_selection, beats, cases};
use super::tuning::{Spread, best_gamma};
use super::*;
use crate::election::{Assertion, Choice, Contest, Outcome, Rule, Selection, Tally};
use crate::testing::{seeded, vectors};

fn whole(rows: u32) -> PoolSize {
    PoolSize { rows, lacking: 0, in_whole_piece: true }
}

fn vote(name: &str) -> Selection {
    ["A", "B", "C"].iter().position(|it| *it == name).map(Choice::at).into_iter().collect()
}

fn bet(gamma: &str, weight: &str) -> Bet {
    Bet { gamma: gamma.parse().unwrap(), weight: weight.parse().unwrap() }
}

#[test]
fn a_pools_mean_is_rounded_up_and_lacking_cards_count_against_a_district() {
    let claim = beats(1, 2, 1).claim;
    // 2³² / 3 is 1,431,655,765⅓.
    assert_eq!(whole(3).mean(&claim, 1), Steps(1_431_655_766));
    assert_eq!(whole(3).mean(&claim, -1), Steps(-1_431_655_765));
    let district = PoolSize { rows: 4, lacking: 2, in_whole_piece: false };
    let d = |size: PoolSize, paper| size.overstatement(&claim, 1, &paper).votes(1);
    assert_eq!(d(district, Paper::NotOnCard), 0.75);
    assert_eq!(d(PoolSize { in_whole_piece: true, ..district }, Paper::NotOnCard), 0.25);
    assert_eq!(d(whole(4), Paper::NotFound), 1.25);
}

#[test]
fn a_tie_is_not_confirmed_at_the_last_card() {
    // Sums of 1/3, 1/7 or 1/11 in floats would leave a trace of the margin owed, and so make P 0.
    for rows in (6..200).step_by(2) {
        let assertion = beats(1, 2, 2);
        let mut test = PerContest::new(
            None,
            &[vec![bet("1000", "1")]],
            rows,
            std::slice::from_ref(&assertion),
        );
        for card in 0..rows {
            let paper = Paper::Read(vote(if card % 2 == 0 { "B" } else { "A" }));
            test.observe(&[whole(rows).overstatement(&assertion.claim, 2, &paper)]);
        }
        assert!(test.p_value().unwrap() > 0.5, "{rows} rows");
    }
}

#[test]
fn a_listed_bet_grows_bolder_as_the_rows_run_out() {
    // R = 10 and V = 5. First g = 4 and m = 1/2; then g = 3.6 and m = 5/9.
    let mut test = PerContest::new(None, &[vec![bet("4", "0.5")]], 10, &[beats(1, 2, 5)]);
    test.observe(&[Steps(0)]);
    test.observe(&[Steps::of(-1)]);
    let wealth = 0.5 * (8.0 / 7.5) * (8.2 / (7.2 - 5.0 / 9.0));
    assert!((test.current() * wealth - 1.0).abs() < 1e-14);
}

#[test]
fn cards_beyond_the_manifest_never_count_for_the_winner() {
    let assertions = [beats(1, 2, 200)];
    let pool = Subtotal { rows: 100, sums: &[20] };
    assert_eq!(pool.taint(&assertions, 100, &[60, 40]), 0.0);
    // A count of 600 for 60 would otherwise be a taint of −4.5.
    assert_eq!(pool.taint(&assertions, 640, &[600, 40]), 0.0);
    assert!((pool.taint(&assertions, 0, &[0, 0]) - 1.0).abs() < 1e-9);
    assert_eq!(pool.taint(&assertions, 500, &[0, 500]), 1.0);
}

#[test]
fn wide_draws_agree_with_python() {
    // int.from_bytes(sha256(b"1,1").digest()) % (2**80 + 13) + 1
    let most = (1 << 80) + 13;
    assert_eq!(Stream::new(Sampler::Sha256, "1").up_to(1, most), 528_673_991_791_084_318_648_436);
    // The first ChaCha20 number gives row 965 of 1,000.
    let share = Stream::new(Sampler::ChaCha20, "1").up_to(1, 1000 << 70);
    assert_eq!(share.div_ceil(1 << 70), 965);
}

/// The spread of some pools of A, B and blanks, and of so many matched cards.
fn spread_of(pools: &[[u32; 3]], matched: u64) -> Spread {
    let mut spread = Spread::default();
    spread.add(0.0, matched);
    for &[a, b, blank] in pools {
        let votes: Tally = [(vote("A"), a), (vote("B"), b)].into_iter().collect();
        spread.add_pool(&beats(1, 2, 1).claim, whole(a + b + blank), &votes, 0);
    }
    spread
}

#[test]
fn a_poll_is_bet_on_as_kelly_would() {
    // With 60% against 40% and no errors, T grows fastest when it is multiplied by 1.2 and 0.8.
    // That is (2γ + 0.8) / (2γ − 0.2) = 1.2, and so γ = 2.6.
    let spread = spread_of(&[[600, 400, 0]], 0);
    assert!((best_gamma(&spread.shares(), 0.2, ErrorRates::NONE) - 2.6).abs() < 1e-3);
    let stated = ErrorRates { one_vote: 0.05, two_vote: 0.0 };
    assert!(spread.bets(0.2, Some(stated))[0].gamma > spread.bets(0.2, None)[0].gamma);
}

#[test]
#[ignore = "needs ../shared"]
fn the_p_values_and_bets_of_pools_are_reproduced() {
    for case in cases("pool_p_values") {
        let counts = |value: &Value| serde_json::from_value::<[u32; 3]>(value.clone()).unwrap();
        let rows = case["R"].as_u64().unwrap() as u32;
        let assertion = beats(1, 2, case["V"].as_i64().unwrap());
        let pools: Vec<_> =
            case["pools_A_B_blank"].as_object().unwrap().values().map(counts).collect();
        let matched: u32 = counts(&case["linked_A_B_blank"]).iter().sum();
        let bets =
            spread_of(&pools, matched.into()).bets(assertion.votes() / f64::from(rows), None);
        let pairs: Vec<_> = bets.iter().map(|it| [it.gamma.value(), it.weight.value()]).collect();
        assert_eq!(serde_json::json!(pairs), case["bets"]);
        let mut test = PerContest::new(None, &[bets], rows, std::slice::from_ref(&assertion));
        for (at, draw) in case["draws_pool_ccvr_paper"].as_array().unwrap().iter().enumerate() {
            let side = |at: usize| vote(draw[at].as_str().unwrap_or_default());
            let paper = if draw[2] == "not-found" { Paper::NotFound } else { Paper::Read(side(2)) };
            test.observe(&[
                match draw[0].as_str().map(|pool| counts(&case["pools_A_B_blank"][pool])) {
                    Some([a, b, blank]) => whole(a + b + blank).overstatement(
                        &assertion.claim,
                        i64::from(a) - i64::from(b),
                        &paper,
                    ),
                    None => overstatement(&assertion.claim, Ccvr::Found(&side(1)), &paper),
                },
            ]);
            // SHANGRLA does not round a pool's mean up to a step, which shows in the eighth place.
            for (key, tolerance) in [("design_p", 1e-11), ("shangrla_p", 1e-7)] {
                let ratio = test.p_value().unwrap() / case[key][at].as_f64().unwrap();
                assert!((ratio - 1.0).abs() < tolerance, "{key} of {} at {at}", case["name"]);
            }
        }
    }
    for row in vectors("tuned_mean_draws")["rows"].as_array().unwrap() {
        let margin = row["margin"].as_f64().unwrap();
        let [a, b] = [1.0 + margin, 1.0 - margin].map(|share| (share * 5e4).round() as u32);
        let spread = match row["scenario"].as_str().unwrap() {
            "clean" => spread_of(&[], 100_000),
            "polling" => spread_of(&[[a, b, 0]], 0),
            _ => continue,
        };
        let gammas: Vec<_> = spread.bets(margin, None).iter().map(|it| it.gamma.value()).collect();
        assert_eq!(serde_json::json!(gammas), row["gammas"]);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn arlos_batch_comparisons_are_reproduced() {
    for case in cases("batch_macro") {
        let rule = match case["majority_or_runoff"].as_bool().unwrap() {
            true => Rule::MajorityOrRunoff,
            false => Rule::Plurality { vote_for: 1, seats: case["seats"].as_u64().unwrap() as u16 },
        };
        let reported = case["reported"].as_object().unwrap();
        // Arlo has no choice that stands for write-ins, so none is added here.
        let names = ["A", "B", "C"].into_iter().filter(|name| reported["b0"].get(name).is_some());
        let choices: Vec<String> = names.map(String::from).collect();
        let votes = |batch: &Value| -> Vec<u64> {
            choices.iter().map(|it| batch[it].as_u64().unwrap()).collect()
        };
        let contest =
            Contest { name: "Mayor".into(), choices: choices.clone(), rule, withdrawn: Vec::new() };
        let totals: Vec<u64> =
            (0..choices.len()).map(|at| reported.values().map(|it| votes(it)[at]).sum()).collect();
        let sum = |claim: &crate::election::Claim, votes: &[u64]| {
            claim.margin_of_votes(votes).unwrap() as i64
        };
        let claims = Outcome::of_votes(&contest, &totals).claims(&contest).into_iter();
        let assertions: Vec<_> =
            claims.map(|claim| Assertion { margin: sum(&claim, &totals), claim }).collect();
        let sums = |batch: &Value| -> Vec<i64> {
            assertions.iter().map(|it| sum(&it.claim, &votes(batch))).collect()
        };
        let all_sums: Vec<_> = reported.values().map(sums).collect();
        let cards = |batch: &Value| batch["ballots"].as_u64().unwrap() as u32;
        let pools =
            reported.values().zip(&all_sums).map(|(it, sums)| Subtotal { rows: cards(it), sums });
        let weights = Weights::new(&assertions, pools);
        for (at, name) in reported.keys().enumerate() {
            let (before, through) = weights.span(at);
            assert_eq!(
                through - before,
                case["design"]["weights"][name].as_u64().unwrap().into(),
                "{}",
                case["name"]
            );
        }
        let [mut test, mut as_arlo] = [(); 2].map(|()| Batches::new(1.0, &weights));
        for name in case["draws"].as_array().unwrap().iter().map(|it| it.as_str().unwrap()) {
            let pool = Subtotal { rows: cards(&reported[name]), sums: &sums(&reported[name]) };
            let taint = pool.taint(&assertions, pool.rows, &votes(&case["hand_counts"][name]));
            test.observe(taint);
            as_arlo.observe(taint.max(0.0));
        }
        let agrees = |test: &Batches, p: &Value, tolerance| {
            (test.current().min(1.0) / p.as_f64().unwrap() - 1.0).abs() < tolerance
        };
        assert!(
            agrees(&test, &case["design"]["final_product_crediting_understatements"], 1e-12),
            "{}",
            case["name"]
        );
        assert!(agrees(&as_arlo, &case["arlo"]["p"], 1e-8), "{}", case["name"]);
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    /// The office publishes any votes for a pool, and may leave rows outside it unsampled, with cards
    /// of the contest among them. Only the number of cards that may hold the contest is true.
    #[test]
    fn a_pools_overstatements_cover_the_error_in_the_margin(
        claim in any_claim(),
        pooled in prop::collection::vec((prop::option::of(any_selection()), any_selection(), 0..8_u8), 1..12),
        hidden in prop::collection::vec(any_selection(), 0..4),
        unscanned in 0..4_usize,
    ) {
        let paper = || pooled.iter().filter_map(|card| card.0.as_ref()).chain(&hidden);
        let holding = paper().count();
        prop_assume!(holding <= pooled.len());
        let scanned = pooled.iter().take(holding.saturating_sub(unscanned));
        let reported: i64 = scanned.map(|card| claim.score(&card.1)).sum();
        let actual: i64 = paper().map(|selection| claim.score(selection)).sum();
        let size = PoolSize {
            rows: pooled.len() as u32,
            lacking: (pooled.len() - holding) as u32,
            in_whole_piece: hidden.is_empty() && unscanned % 2 == 0,
        };
        let mut total = 0;
        for (marks, _, board) in &pooled {
            let paper = match (marks, board) {
                (_, 0) => Paper::NotFound,
                (Some(selection), _) => Paper::Read(selection.clone()),
                (None, _) => Paper::NotOnCard,
            };
            let d = size.overstatement(&claim, reported, &paper);
            prop_assert!(d.votes(claim.scale()).abs() <= 2.0);
            total += d.0;
        }
        prop_assert!(total >= Steps::of(reported - actual).0);
    }
}

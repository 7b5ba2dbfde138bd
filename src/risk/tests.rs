use proptest::prelude::*;
use serde_json::{Value, json};

use super::*;
use crate::election::{Assertion, Choice, Claim, Selection, Share};
use crate::testing::{seeded, vectors};

pub fn beats(winner: u16, loser: u16, margin: i64) -> Assertion {
    Assertion { claim: Claim::Beats { winner: Choice(winner), loser: Choice(loser) }, margin }
}

pub fn cases(name: &str) -> Vec<Value> {
    vectors(name)["cases"].as_array().unwrap().clone()
}

fn assert_kaplan_markov(case: &Value, tolerance: f64) {
    let number = |key: &str| case[key].as_f64().unwrap_or(0.0);
    let gamma = number("gamma");
    let diluted_margin = number("diluted_margin");
    let design = Design { gamma, margin: 1000.0, diluted_margin, initial_sample: 1, allowance: 0 };
    let mut test = SuperSimple::new(design, &[beats(1, 2, 1000)]);
    let errors = [("o1", 1), ("o2", 2), ("u1", -1), ("u2", -2)]
        .map(|(key, d)| vec![d; number(key) as usize])
        .concat();
    errors
        .into_iter()
        .chain(std::iter::repeat(0))
        .take(number("n") as usize)
        .for_each(|d| test.observe(&[Steps::of(d)]));
    assert!(
        (test.current().min(1.0) - number("p")).abs() <= tolerance,
        "{case}: {}",
        test.current()
    );
}

fn assert_rho(case: &Value) {
    let [alpha, gamma, lambda, expected] =
        ["alpha", "gamma", "lambda", "rho"].map(|key| case[key].as_f64().unwrap());
    assert!((rho(alpha, gamma, lambda) - expected).abs() < 1e-12, "{case}");
    for row in case["initial"].as_array().into_iter().flatten() {
        let design =
            Design::new(alpha, gamma, lambda, row["mu"].as_f64().unwrap() * 1e6, 1_000_000);
        assert_eq!(
            json!([design.initial_sample, design.allowance]),
            json!([row["n0"], row["one_vote_allowed"]]),
            "{case}"
        );
    }
}

fn assert_rivest(case: &Value) {
    let expected: Vec<u32> = serde_json::from_value(case["expected"].clone()).unwrap();
    let mut stream = Stream::new(Sampler::Sha256, case["seed"].as_str().unwrap());
    let mut seen = std::collections::HashSet::new();
    let rows = (1..).map(|j| stream.row(j, case["total"].as_u64().unwrap() as u32).0);
    let rows = rows.filter(|&row| seen.insert(row) || case["with_replacement"] != false);
    assert_eq!(rows.take(expected.len()).collect::<Vec<_>>(), expected, "{case}");
}

#[test]
fn published_figures_are_reproduced() {
    // Stark 2010, table 3.
    assert_kaplan_markov(
        &json!({"n": 500, "diluted_margin": 0.02, "gamma": 1.01, "o1": 3, "p": 0.054}),
        0.0005,
    );
    assert_kaplan_markov(
        &json!({"n": 500, "diluted_margin": 0.02, "gamma": 1.01, "o2": 1, "p": 0.698}),
        0.0005,
    );
    // rlacalc 0.4.0.
    let mixed = json!({"n": 140, "diluted_margin": 0.1, "gamma": 1.1, "o1": 2, "o2": 1, "u1": 1, "u2": 1, "p": 0.019762759940521984});
    assert_kaplan_markov(&mixed, 1e-12);
    assert_rho(&json!({"alpha": 0.1, "gamma": 1.03905, "lambda": 0.2, "rho": 6.5796033506092035}));
    // cjerdonek/rivest-sampler-tests.
    assert_rivest(
        &json!({"seed": "3546311556112163624615351222", "total": 876, "expected": [740, 180, 264, 789, 238]}),
    );
}

#[test]
#[ignore = "needs ../shared"]
fn every_vector_is_reproduced() {
    cases("km_p_values")
        .iter()
        .for_each(|case| assert_kaplan_markov(case, case["abs_tol"].as_f64().unwrap()));
    cases("stark2010_table3").iter().for_each(|case| assert_kaplan_markov(case, 0.001));
    cases("rho").iter().for_each(assert_rho);
    cases("rivest_sampler").iter().for_each(assert_rivest);
    for case in cases("three_candidates") {
        let number = |key: &str| case[key].as_f64().unwrap();
        let votes = |name: &str| case["tally"][name].as_i64().unwrap();
        let vote = |key: &str| {
            "ABC"
                .find(case[key].as_str().unwrap())
                .map(Choice::at)
                .into_iter()
                .collect::<Selection>()
        };
        let assertions =
            [beats(1, 2, votes("A") - votes("B")), beats(1, 3, votes("A") - votes("C"))];
        let design =
            Design::new(0.05, number("gamma"), 0.2, assertions[0].votes(), number("N") as u32);
        let errors = assertions.each_ref().map(|a| {
            overstatement(&a.claim, Ccvr::Found(&vote("ccvr")), &Paper::Read(vote("paper")))
        });
        let mut test = SuperSimple::new(design, &assertions);
        (0..number("n") as u32).for_each(|j| {
            test.observe(if f64::from(j) < number("discrepant_draws") {
                &errors
            } else {
                &[Steps(0); 2]
            })
        });
        assert!((test.current().min(1.0) - number("p_soba_exact")).abs() < 1e-12, "{case}");
    }
}

#[test]
fn chacha20_rows_follow_openssl() {
    // `openssl enc -chacha20` of zeros, keyed by SHA-256("1") with a zero nonce; rows are
    // ⌈1000(x+1)/2⁶⁴⌉.
    let mut stream = Stream::new(Sampler::ChaCha20, "1");
    assert_eq!([1, 2, 40, 3].map(|j| stream.row(j, 1000).0), [965, 72, 523, 369]);
}

#[test]
fn no_p_value_comes_before_the_initial_sample() {
    // μ = 0.1 gives n₀ = 84, although 60 clean draws already bring the product under 5%.
    let mut test = SuperSimple::new(Design::new(0.05, 1.01, 0.2, 100.0, 1000), &[beats(1, 2, 100)]);
    (0..83).for_each(|_| test.observe(&[Steps(0)]));
    assert!(test.current() < 0.05 && test.p_value().is_none());
    test.observe(&[Steps::of(1)]);
    assert!(test.p_value().unwrap() < 0.05 && test.passes_step_8());
}

#[test]
fn per_contest_follows_its_formula_until_the_rows_left_cannot_matter() {
    // γ = 2, V = 5, N_c = 5: T = 4/(4 − 1), then × (4 − 1)/(4 − 5/4); then 4 > 2 × 1 after the
    // fourth draw.
    let mut test = PerContest::new(Some(2.0), &[], 5, &[beats(1, 2, 5)]);
    let p = [0, 1, 0, 0].map(|d| {
        test.observe(&[Steps::of(d)]);
        test.p_value().unwrap()
    });
    assert!((p[0] - 0.75).abs() < 1e-15 && (p[1] - 0.6875).abs() < 1e-15);
    assert!(p[2] > 0.0 && p[3] == 0.0);
}

#[test]
fn colorado_never_runs_out_of_rows() {
    // γ = 2 and V/R = 1: each clean draw multiplies T by 4/3, even the last of the 5 rows.
    let mut test = Colorado::new(2.0, 5, &[beats(1, 2, 5)]);
    (0..5).for_each(|_| test.observe(&[Steps(0)]));
    assert!((test.p_value().unwrap() - 0.75_f64.powi(5)).abs() < 1e-15);
    test.observe(&[Steps::of(2)]);
    assert!((test.current() - 1.5 * 0.75_f64.powi(5)).abs() < 1e-15);
    assert!((test.p_value().unwrap() - 0.75_f64.powi(5)).abs() < 1e-15);
}

pub fn any_claim() -> impl Strategy<Value = Claim> {
    let winner = Choice(1);
    let loser = Choice(2);
    let threshold =
        (1..20_u8, any::<bool>()).prop_map(move |(part, met): (u8, bool)| Claim::Threshold {
            choice: winner,
            threshold: format!("{part}/20").parse::<Share>().unwrap(),
            met,
            withdrawn: vec![Choice(3)],
        });
    prop_oneof![
        Just(Claim::Beats { winner, loser }),
        Just(Claim::NotEliminatedBefore { winner, loser, withdrawn: vec![Choice(3)] }),
        Just(Claim::AheadOfWriteIns { winner, write_in: Choice(4) }),
        Just(Claim::NotEliminatedNext {
            winner,
            loser,
            continuing: vec![winner, loser, Choice(3)],
            unknown: Some(Choice(4))
        }),
        threshold,
    ]
}

pub fn any_selection() -> impl Strategy<Value = Selection> {
    let ranking = Just(vec![1, 2, 3, 4]).prop_shuffle();
    (ranking, 0..4_usize)
        .prop_map(|(ranking, length)| ranking[..length].iter().copied().map(Choice).collect())
}

proptest! {
    #![proptest_config(seeded(3000))]

    /// The office lists the contest on any rows that it likes, publishes as many CCVRs, and commits
    /// each to any row or to none: so there are orphans and multiples. It opens whichever CCVR
    /// suits it best, or withholds. Any card may be lost or disputed.
    #[test]
    fn overstatements_cover_the_error_in_the_margin(
        claim in any_claim(),
        rows in prop::collection::vec(
            (prop::option::of(any_selection()), prop::option::weighted(0.8, (any_selection(), 0..24_usize)), 0..8_u8, 0..8_u8),
            1..12,
        ),
    ) {
        // Half of the commitments are to their own row.
        let ccvrs: Vec<(&Selection, usize)> = (rows.iter().enumerate())
            .filter_map(|(own, row)| row.1.as_ref().map(|(selection, to)| (selection, if *to < 12 { *to } else { own })))
            .collect();
        let reported: i64 = ccvrs.iter().map(|(selection, _)| claim.score(selection)).sum();
        let actual: i64 = rows.iter().filter_map(|row| row.0.as_ref()).map(|selection| claim.score(selection)).sum();
        let mut total = 0;
        for (at, (marks, listed, office, board)) in rows.iter().enumerate() {
            let best = ccvrs.iter().filter(|(_, to)| *to == at).map(|(selection, _)| *selection).min_by_key(|s| claim.score(s));
            let ccvr = match (listed, best) {
                (None, _) => Ccvr::Unlisted,
                (Some(_), Some(selection)) if *office > 0 => Ccvr::Found(selection),
                _ => Ccvr::Unopened,
            };
            let paper = match (marks, board) {
                (_, 0) => Paper::NotFound,
                (_, 1) => Paper::NoConsensus,
                (Some(selection), _) => Paper::Read(selection.clone()),
                (None, _) => Paper::NotOnCard,
            };
            let d = overstatement(&claim, ccvr, &paper).0 / Steps::IN_A_UNIT;
            prop_assert!(d.abs() <= 2 * claim.scale());
            total += d;
        }
        prop_assert!(total >= reported - actual, "{total} < {reported} - {actual}");
    }
}

use proptest::prelude::*;

use super::raire::NoAssertions;
use super::*;
use crate::election::{Choice, Claim, Contest, Selection, Tally};
use crate::testing::{ranked, seeded, vectors};

fn tally(groups: impl IntoIterator<Item = (u32, Vec<u16>)>) -> Tally {
    groups
        .into_iter()
        .map(|(cards, ranking)| (ranking.into_iter().map(Choice).collect::<Selection>(), cards))
        .collect()
}

fn smallest_margin(contest: &Contest, tally: &Tally) -> Result<(Choice, i64), NoAssertions> {
    let field = Field::new(contest, WriteIns::Unknown);
    let won = field.winner(tally);
    let claims = search(&field, tally, won)?;
    Prover::default().prove(&field, won, &claims).unwrap();
    Ok((won, claims.iter().map(|claim| claim.margin(tally)).min().unwrap()))
}

fn orders(choices: &[Choice]) -> Vec<Vec<Choice>> {
    if choices.is_empty() {
        return vec![Vec::new()];
    }
    let ending = |last: Choice| {
        let rest: Vec<_> = choices.iter().copied().filter(|&choice| choice != last).collect();
        orders(&rest).into_iter().map(move |order| [order, vec![last]].concat())
    };
    choices.iter().copied().flat_map(ending).collect()
}

fn contradicts(claim: &Claim, order: &[Choice]) -> bool {
    let out = |choice| order.iter().position(|c| c == choice).unwrap();
    match claim {
        Claim::NotEliminatedBefore { winner, loser, .. } => out(winner) < out(loser),
        Claim::NotEliminatedNext { winner, continuing, .. } => {
            let left = &order[out(winner)..];
            left.len() == continuing.len() && left.iter().all(|choice| continuing.contains(choice))
        }
        Claim::Beats { .. } | Claim::Threshold { .. } | Claim::AheadOfWriteIns { .. } => false,
    }
}

/// The largest margin of any assertion that contradicts the order.
fn best_refutation(field: &Field, order: &[Choice], tally: &Tally) -> i64 {
    let pairs =
        (0..order.len()).flat_map(|early| (early + 1..order.len()).map(move |late| (early, late)));
    let claims = pairs.flat_map(|(early, late)| {
        let winner = order[early];
        let loser = order[late];
        [
            field.not_eliminated_before(winner, loser),
            field.not_eliminated_next(winner, loser, order[early..].to_vec()),
        ]
    });
    claims.map(|claim| claim.margin(tally)).max().unwrap()
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn agrees_with_trying_every_order(
        groups in prop::collection::vec((1..40_u32, Just(vec![1_u16, 2, 3, 4, 5]).prop_shuffle(), 1..5_usize), 2..9),
        left_out in 0..50_usize,
    ) {
        let contest = ranked(4);
        let tally = tally(groups.into_iter().map(|(cards, ranking, length)| (cards, ranking[..length].to_vec())));
        let field = Field::new(&contest, WriteIns::Unknown);
        let won = field.winner(&tally);
        let mut wrong = orders(&field.candidates);
        wrong.retain(|order| order.last() != Some(&won));
        let best = wrong.iter().map(|order| best_refutation(&field, order, &tally)).min().unwrap();
        prop_assert_eq!(smallest_margin(&contest, &tally), if best > 0 { Ok((won, best)) } else { Err(NoAssertions::Tie) });

        if let Ok(mut claims) = search(&field, &tally, won) {
            let suffice = |claims: &[Claim]| wrong.iter().all(|order| claims.iter().any(|claim| contradicts(claim, order)));
            prop_assert!(suffice(&claims));
            claims.remove(left_out % claims.len());
            prop_assert_eq!(Prover::default().prove(&field, won, &claims).is_ok(), suffice(&claims));
        }
    }
}

#[test]
fn a_plans_proofs_share_one_limit_on_sets() {
    // Nobody goes out first, so the search reaches every set of 2 to 16 of the 17 choices: 2¹⁷ − 19
    // of them.
    let contest = ranked(16);
    let field = Field::new(&contest, WriteIns::Pooled);
    let not_first = |&winner| field.not_eliminated_next(winner, winner, field.candidates.clone());
    let claims = field.candidates.iter().map(not_first).collect::<Vec<_>>();
    let mut prover = Prover::default();
    prover.prove(&field, Choice(1), &claims).unwrap();
    assert!(
        prover
            .prove(&field, Choice(1), &claims)
            .unwrap_err()
            .to_string()
            .contains("limit of 200000 sets")
    );
}

#[test]
fn only_a_tie_that_could_change_the_winner_stops_the_search() {
    let harmless = tally([(50, vec![1]), (10, vec![2, 3]), (10, vec![3, 2])]);
    assert_eq!(smallest_margin(&ranked(3), &harmless), Ok((Choice(1), 30)));
    let decisive = tally([(15, vec![1]), (10, vec![2, 3]), (10, vec![3, 2])]);
    assert_eq!(smallest_margin(&ranked(3), &decisive), Err(NoAssertions::Tie));
}

#[test]
#[ignore = "needs ../shared"]
fn matches_raire_rs_on_every_vector() {
    for case in vectors("raire")["cases"].as_array().unwrap() {
        let votes: Vec<(u32, Vec<u16>)> = serde_json::from_value(case["votes"].clone()).unwrap();
        let tally = tally(
            votes
                .into_iter()
                .map(|(cards, ranking)| (cards, ranking.iter().map(|c| c + 1).collect())),
        );
        let (won, margin) =
            smallest_margin(&ranked(case["candidates"].as_u64().unwrap() as usize), &tally)
                .unwrap();
        assert_eq!(won.index(), case["winner"], "{}", case["source"]);
        assert!(
            margin >= case["smallest_margin"].as_i64().unwrap(),
            "{}: {margin}",
            case["source"]
        );
    }
}

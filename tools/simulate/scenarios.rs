//! The elections that are simulated. Selections are written as in a CCVR file, so `1` is a vote for
//! A.

use soba_audit::Result;
use soba_audit::internals::{Choice, Contest, OnFault, Paper, RankRules, Rule};

use crate::population::{Group, Population};

pub const ONE_SEAT: Rule = Rule::Plurality { vote_for: 1, seats: 1 };
/// In place of the paper's marks: the card cannot be found.
const LOST: &str = "lost";

pub fn contest(rule: Rule) -> Contest {
    let choices = ["A", "B", "C", "Write-in"].map(String::from).into();
    Contest { name: "Contest".into(), choices, rule, withdrawn: Vec::new() }
}

fn population(rule: Rule, rows: &[(u32, &str, &str)]) -> Result<Population> {
    Ok(Population::new(&contest(rule), &groups(rows)?, &[]))
}

/// These are (rows, published, on the paper). A `?` after the published selection means that it
/// is never opened.
pub fn groups(rows: &[(u32, &str, &str)]) -> Result<Vec<Group>> {
    let group = |&(rows, published, paper): &(u32, &str, &str)| {
        let paper = if paper == LOST { Paper::NotFound } else { Paper::Read(paper.parse()?) };
        Ok(Group {
            rows,
            published: published.trim_end_matches('?').parse()?,
            opened: !published.ends_with('?'),
            paper,
        })
    };
    rows.iter().map(group).collect()
}

/// Elections whose paper is exactly tied: the wrong outcomes that are hardest to catch.
pub fn ties() -> Result<Vec<(&'static str, Population)>> {
    let two_thirds =
        Rule::Supermajority { choice: Choice(1), threshold: "2/3".parse()?, at_least: false };
    let runoff = Rule::InstantRunoff(RankRules {
        ranks: 3,
        overvote: OnFault::Exhaust,
        skips_allowed: None,
        repeat: OnFault::Skip,
    });
    Ok(vec![
        (
            "flipped votes",
            population(ONE_SEAT, &[(500, "1", "1"), (50, "1", "2"), (450, "2", "2")])?,
        ),
        (
            "one-vote errors",
            population(ONE_SEAT, &[(450, "1", "1"), (100, "1", ""), (450, "2", "2")])?,
        ),
        // C's votes are published for B under ids that match no card, which the paper's own rule
        // would not catch.
        (
            "orphans",
            population(
                ONE_SEAT,
                &[(400, "1", "1"), (200, "2", "2"), (100, "2?", "3"), (300, "3", "3")],
            )?,
        ),
        (
            "missing cards",
            population(ONE_SEAT, &[(500, "1", "1"), (50, "1", LOST), (450, "2", "2")])?,
        ),
        (
            "withheld salts",
            population(ONE_SEAT, &[(500, "1", "1"), (50, "1?", "2"), (450, "2", "2")])?,
        ),
        (
            "a third candidate's votes",
            population(
                ONE_SEAT,
                &[(400, "1", "1"), (200, "2", "2"), (100, "2", "3"), (300, "3", "3")],
            )?,
        ),
        (
            "flips for a second seat",
            population(
                Rule::Plurality { vote_for: 2, seats: 2 },
                &[(500, "1|2", "1|2"), (50, "1|2", "1|3"), (450, "1|3", "1|3")],
            )?,
        ),
        (
            "flips at a two-thirds threshold",
            population(two_thirds, &[(666, "1", "1"), (50, "1", "2"), (283, "2", "2")])?,
        ),
        // A and C tie in the first round, and if A goes out, B wins.
        (
            "flips in a runoff's first round",
            population(
                runoff,
                &[(300, "1|2", "1|2"), (50, "1|2", "3|1"), (400, "2", "2"), (250, "3|1", "3|1")],
            )?,
        ),
    ])
}

/// 100,000 cards, with the given shares of them overstating A's margin by one vote and by two.
pub fn two_candidates(margin: f64, one_vote: f64, two_vote: f64) -> Result<Population> {
    let [a, b, blank, flipped] = [(1.0 + margin) / 2.0, (1.0 - margin) / 2.0, one_vote, two_vote]
        .map(|share| (share * 1e5).round() as u32);
    population(
        ONE_SEAT,
        &[(a - blank - flipped, "1", "1"), (blank, "1", ""), (flipped, "1", "2"), (b, "2", "2")],
    )
}

/// 100,000 cards, of which 0.4% err by one vote each way, and 0.1% by two.
pub fn errors_both_ways(margin: f64) -> Result<Population> {
    let [a, b] = [1.0 + margin, 1.0 - margin].map(|share| (share * 5e4).round() as u32 - 500);
    let errors = [(400, "1", ""), (100, "1", "2"), (400, "2", ""), (100, "2", "1")];
    population(ONE_SEAT, &[&[(a, "1", "1"), (b, "2", "2")][..], &errors].concat())
}

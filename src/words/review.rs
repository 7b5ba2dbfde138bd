//! What a signer should check before signing.

use crate::audit::State;
use crate::log::Code;
use crate::log::action::{
    Action, Attest, CardOpenings, CountPools, Method, Plan, Publish, Read, Reveal, Shown, Totals,
};
use crate::text::{listed, plural, thousands};

impl State {
    /// The details of an action, line by line. It never shows a CCVR.
    pub fn details(&self, action: &Action) -> Vec<String> {
        match action {
            Action::Publish(publish) => publication(publish),
            Action::Results(results) => {
                let jurisdictions = |shared: &crate::log::action::SharedContest| {
                    listed(shared.parts.iter().map(|part| &part.jurisdiction))
                };
                results
                    .contests
                    .iter()
                    .map(|shared| format!("{}: in {}", shared.contest.name, jurisdictions(shared)))
                    .collect()
            }
            Action::Dice(_) => {
                let plan = self.sampling.iter().map(|sampling| {
                    format!(
                        "This freezes the plan {}.",
                        super::history::plan_in_words(&sampling.plan)
                    )
                });
                let ask = format!(
                    "Did every observer get `soba checkpoint`, or its code {}, BEFORE the first \
                     die was rolled? If not, answer no, hand it out, and roll again.",
                    Code::of(&self.head().hash)
                );
                plan.chain([ask]).collect()
            }
            Action::Attest(attest) => attestation(attest),
            Action::Plan(plan) => plan_details(plan),
            Action::Draw(draw) if !draw.cards.is_empty() => vec![format!(
                "Boards will pull {}. One card can serve several draws.",
                plural(draw.cards.len(), "new card")
            )],
            Action::Read(read) => self.reading(read),
            Action::CountPools(pools) => self.pool_counts(pools),
            Action::Reveal(reveal) => self.openings(reveal),
            Action::Totals(totals) => self.totals(totals),
            _ => Vec::new(),
        }
    }

    fn reading(&self, read: &Read) -> Vec<String> {
        let Some(sampling) = &self.sampling else { return Vec::new() };
        let mut lines = Vec::new();
        for reading in &read.cards {
            let id = sampling
                .card(reading.row)
                .map_or(format!("in row {}, which is not drawn", reading.row), |card| {
                    card.drawn.ballot_id.clone()
                });
            lines.push(format!(
                "Card {id}{}",
                if reading.original { " (the voter's original)" } else { "" }
            ));
            let answers = reading.answers.iter().filter_map(|answer| {
                Some((&sampling.contest(answer.contest).ok()?.race, &answer.seen))
            });
            lines.extend(
                answers.map(|(race, seen)| {
                    format!("  {}: {}", race.name, seen.describe(&race.contest))
                }),
            );
            lines.extend(reading.comment.iter().map(|comment| format!("  Comment: {comment}")));
        }
        lines
    }

    fn pool_counts(&self, pools: &CountPools) -> Vec<String> {
        let Some(sampling) = &self.sampling else { return Vec::new() };
        let lines = pools.counts.iter().filter_map(|count| {
            let contest = &sampling.contest(count.contest).ok()?.race.contest;
            let pool = self.name_pool(sampling, count.contest, count.pool);
            Some([format!("The {pool}"), format!("  {}", count.describe(contest))])
        });
        lines.flatten().collect()
    }

    fn openings(&self, reveal: &Reveal) -> Vec<String> {
        let Some(sampling) = &self.sampling else { return Vec::new() };
        let is_opened = |card: &&CardOpenings| {
            card.openings.iter().any(|it| matches!(it.shown, Shown::Opened { .. }))
        };
        let mut lines = vec![format!(
            "Anyone will be able to see which published votes belong to {}",
            plural(reveal.cards.iter().filter(is_opened).count(), "card")
        )];
        for (opened, card) in
            reveal.cards.iter().filter_map(|opened| Some((opened, sampling.card(opened.row).ok()?)))
        {
            let missing = opened.openings.iter().any(|opening| {
                card.contests
                    .get(&opening.contest)
                    .is_some_and(|read_so_far| read_so_far.is_missing())
            });
            let withheld = opened.openings.iter().any(|opening| opening.shown == Shown::Withheld);
            let why = [(missing, "was not found"), (withheld, "is withheld")]
                .into_iter()
                .find(|(applies, _)| *applies);
            lines.extend(why.map(|(_, why)| {
                format!(
                    "Card {} {why}, and counts as the worst case for good",
                    card.drawn.ballot_id
                )
            }));
        }
        lines
    }

    fn totals(&self, totals: &Totals) -> Vec<String> {
        let choices = self.race(&totals.contest).map_or(&[][..], |race| &race.contest.choices);
        let named =
            choices.iter().zip(&totals.votes).filter_map(|(name, votes)| Some((name, (*votes)?)));
        let votes =
            named.chain(totals.write_ins.iter().map(|write_in| (&write_in.name, write_in.votes)));
        let lines = votes
            .map(|(name, votes)| format!("{name}: {}", thousands(votes)))
            .chain([format!("No vote: {}", thousands(totals.no_vote))])
            .chain(
                totals
                    .lacking
                    .map(|cards| format!("Cards that lack the contest: {}", thousands(cards))),
            );
        [format!("Batches: {}", listed(&totals.batches))].into_iter().chain(lines).collect()
    }
}

fn attestation(attest: &Attest) -> Vec<String> {
    let finding = match attest.passed {
        true => "The paper is complete, and was kept safe",
        false => "The paper cannot be relied on",
    };
    let figures =
        attest.accounting.given().map(|(label, figure)| format!("{label}: {}", thousands(figure)));
    let texts = [("Custody", &attest.accounting.custody), ("Explanation", &attest.explanation)];
    let texts =
        texts.into_iter().filter_map(|(label, text)| Some(format!("{label}: {}", text.as_ref()?)));
    [finding.to_owned()].into_iter().chain(figures).chain(texts).collect()
}

fn plan_details(plan: &Plan) -> Vec<String> {
    let trusts_cvrs = matches!(
        plan.method,
        Method::PerContest { trust_cvr_counts: true, .. }
            | Method::Batch { trust_cvr_counts: true, .. }
    );
    let trust =
        trusts_cvrs.then(|| "It trusts the CVRs for how many cards hold each contest".into());
    trust
        .into_iter()
        .chain(plan.contests.iter().map(|it| format!("Audited: {}", it.name)))
        .collect()
}

fn publication(publish: &Publish) -> Vec<String> {
    let pieces = publish.pieces.iter().map(|piece| {
        let pools = match piece.pools.len() {
            0 => String::new(),
            pools => format!(", with {}", plural(pools, "pool")),
        };
        format!(
            "{}: {}{pools}; {}",
            piece.contest.name,
            plural(piece.cards(), "card"),
            piece.contest.describe_rule()
        )
    });
    pieces
        .chain(
            publish
                .omitted
                .iter()
                .map(|omitted| format!("{}: omitted, since {}", omitted.name, omitted.why)),
        )
        .collect()
}

//! The contests: a table of them all, and a section for each.

use std::collections::HashMap;
use std::sync::Arc;

use maud::{Markup, html};

use super::chart::Chart;
use super::table::{Cell, Column, cell, table};
use super::totals::totals;
use super::{facts, prose, shown};
use crate::audit::{CountResult, PartKind, PlannedRace, Progress, Race, Sampling, Standing, State};
use crate::election::Row;
use crate::risk::Test;
use crate::text::{plural, thousands};
use crate::words::{self, ContestStatus, Discrepancy, Status};

pub struct ContestSection<'a> {
    id: String,
    pub status: &'a ContestStatus,
    /// Nothing if it has no CCVRs.
    pub race: Option<&'a Race>,
    planned: Option<&'a PlannedRace>,
    /// Its sample's test, while it is sampled.
    test: Option<Arc<Progress>>,
    /// The hand count that settled it, if one did.
    pub hand_count: Option<CountResult>,
    /// The drawn cards or pools whose two sides have been compared.
    pub compared: usize,
    pub discrepancies: Vec<(Row, Discrepancy)>,
}

pub fn gather<'a>(status: &'a Status, state: &'a State) -> Vec<ContestSection<'a>> {
    let findings = state.assess().findings;
    let entry = |(at, status): (usize, &'a ContestStatus)| {
        // The status lists the races in their order, and then the omitted contests.
        let finding = findings.get(at);
        let race = finding.map(|finding| finding.race);
        let planned = finding.and_then(|finding| finding.planned);
        let sampled =
            planned.filter(|planned| planned.obstacle.is_none()).zip(state.sampling.as_ref());
        let compared = sampled.map_or(0, |(planned, sampling)| {
            let drawn = sampling
                .cards
                .values()
                .filter(|card| card.samples.contains_key(&sampling.sample_of(planned)));
            let own = (planned.number, Row(0))..=(planned.number, Row(u32::MAX));
            let counted = sampling.pools.range(own).filter(|(_, pool)| !pool.counts.is_empty());
            drawn.filter(|card| state.compare(card, planned).is_some()).count() + counted.count()
        });
        let discrepancies = planned.map(|planned| state.discrepancies(planned)).unwrap_or_default();
        ContestSection {
            id: format!("contest-{}", at + 1),
            status,
            race,
            planned,
            test: finding.and_then(|finding| finding.progress.clone()),
            hand_count: finding
                .filter(|_| status.status == Standing::HandCounted)
                .and_then(|finding| finding.count.clone()),
            compared,
            discrepancies,
        }
    };
    status.contests.iter().enumerate().map(entry).collect()
}

pub fn finding(contest: &ContestStatus) -> (&'static str, &'static str) {
    match contest.status {
        Standing::Confirmed => ("Confirmed", "mark good"),
        Standing::HandCounted if contest.corrected => ("Corrected by hand count", "mark warn"),
        Standing::HandCounted => ("Upheld by hand count", "mark good"),
        Standing::HandCountRequired => ("Hand count required", "mark warn"),
        Standing::NoOutcome => ("No outcome", "mark bad"),
        Standing::InProgress => ("In progress", "mark open"),
        Standing::NotAudited => ("Not audited", "soft"),
    }
}

impl ContestSection<'_> {
    pub fn is_audited(&self) -> bool {
        self.status.status != Standing::NotAudited
    }

    /// Who won, and a note if that is not simply so.
    pub fn outcome(&self) -> (String, String) {
        let contest = self.status;
        match (&contest.outcome, contest.status, self.race) {
            (Some(outcome), _, Some(race)) if contest.corrected => (
                outcome.clone(),
                format!("announced: {}", race.announced().describe(&race.contest)),
            ),
            (Some(outcome), Standing::Confirmed | Standing::HandCounted, _) => {
                (outcome.clone(), String::new())
            }
            (Some(outcome), ..) => (outcome.clone(), "as announced; not confirmed".into()),
            (None, ..) => ("–".into(), contest.detail.clone()),
        }
    }
}

pub fn summary(contests: &[ContestSection]) -> Markup {
    let row = |entry: &ContestSection| {
        let contest = entry.status;
        let (finding, class) = finding(entry.status);
        vec![
            Cell::noted([(contest.name.clone(), contest.rule.clone().unwrap_or_default())])
                .linked(entry.race.map(|_| entry.id.clone())),
            cell(finding).styled(class),
            Cell::noted([entry.outcome()]),
            cell(contest.p_value.map_or("–".into(), words::p_value)),
            cell(if entry.compared > 0 {
                thousands(entry.discrepancies.len())
            } else {
                "–".into()
            }),
        ]
    };
    let columns = [
        Column::Short("Contest"),
        Column::Short("Finding"),
        Column::Short("Outcome"),
        Column::Number("P-value"),
        Column::Number("Discrepancies"),
    ];
    html! {
        @if !contests.iter().any(ContestSection::is_audited) { p { "No contest has been audited." } }
        @else { (table(None, &columns, contests.iter().filter(|it| it.is_audited()).map(row))) }
    }
}

/// Of every contest. Each contest's own section adds the draws and who read them.
pub fn discrepancies(contests: &[ContestSection]) -> Markup {
    let found =
        contests.iter().flat_map(|entry| entry.discrepancies.iter().map(move |it| (entry, &it.1)));
    let rows = found.map(|(entry, found)| {
        vec![
            cell(&found.ballot_id),
            cell(&found.contest).linked(Some(entry.id.clone())),
            cell(&found.ccvr),
            cell(found.paper.join(", then ")),
            cell(words::effect(found.overstatement)),
        ]
    });
    let columns =
        ["Card or batch", "Contest", "Published", "On the paper", "Effect"].map(Column::Short);
    html! {
        @if contests.iter().all(|it| it.discrepancies.is_empty()) { p { "No difference was found." } }
        @else {
            p { "The verdict already takes each of these into account." }
            (table(None, &columns, rows))
        }
    }
}

pub fn not_audited(contests: &[ContestSection]) -> Markup {
    let mut left_out: Vec<_> =
        contests.iter().filter(|it| !it.is_audited()).map(|it| it.status).collect();
    left_out.sort_by_key(|contest| contest.unopposed);
    let row = |contest: &&ContestStatus| {
        vec![
            cell(&contest.name),
            cell(contest.outcome.as_deref().unwrap_or("–")),
            cell(if contest.unopposed { "it is unopposed" } else { &contest.detail }),
            cell(thousands(contest.cards)),
        ]
    };
    let columns = [
        Column::Text("Contest"),
        Column::Short("Announced"),
        Column::Short("Why not"),
        Column::Number("Cards"),
    ];
    html! { @if left_out.is_empty() { p { "There is none." } } @else { (table(None, &columns, left_out.iter().map(row))) } }
}

pub fn sections(state: &State, contests: &[ContestSection]) -> Markup {
    html! {
        @if !contests.iter().any(ContestSection::is_audited) { p { "There is none." } }
        @for entry in contests.iter().filter(|it| it.is_audited()) { @if let Some(race) = entry.race { (section(state, entry, race)) } }
    }
}

fn section(state: &State, entry: &ContestSection, race: &Race) -> Markup {
    let contest = entry.status;
    let (finding, class) = finding(entry.status);
    let count = state.count_of(race);
    let source = match (&state.results, race.shared) {
        _ if !contest.totals_reported => {
            "no results were given, so it is taken from the CVRs".into()
        }
        (Some((line, _)), true) => format!("from the state's results, in event {line}"),
        _ => "from the results that the office published".into(),
    };
    let announced = format!("{} ({source})", race.announced().describe(&race.contest));
    let rule = format!(
        "{}, as the {} stated it",
        race.contest.describe_rule(),
        if race.shared { "state" } else { "office" }
    );
    let cards = if contest.cards_reported {
        "as reported in the results"
    } else if contest.pools > 0 {
        "at most, with no reported count"
    } else {
        "by the CVRs, with no reported count"
    };
    let least = if race.contest.is_counted_in_rounds() {
        "in the narrowest assertion"
    } else {
        "at its narrowest"
    };
    let margin = contest
        .margin
        .map(|margin| format!("{} votes {least}, by the published votes", words::votes(margin)));
    let p_value = contest
        .p_value
        .map(|p| format!("{}, after {}", words::p_value(p), plural(contest.draws, "draw")));
    let pooled = (contest.pools > 0).then(|| {
        format!("{} in {}", plural(contest.pooled_cards, "card"), plural(contest.pools, "pool"))
    });
    let confirmed = contest.status == Standing::Confirmed;
    let detail = if confirmed { "its P-value is within the risk limit" } else { &contest.detail };
    let test = entry.test.as_deref().map(|progress| &progress.test);
    let step_8 = confirmed && matches!(test, Some(Test::SuperSimple(test)) if test.passes_step_8());
    html! {
        section.part id=(entry.id) {
            h3 { (shown(&contest.name)) }
            (facts([
                ("Finding", Some(html! { span class=(class) { (finding) } ": " (prose(detail)) })),
                ("Simple test",
                    step_8.then(||
                        prose("The first sample also passes SOBA's step 8, which needs no computer"))),
                ("By hand count",
                    contest.outcome.as_ref().filter(|_| contest.status ==
                        Standing::HandCounted).map(prose)),
                ("Announced", Some(prose(announced))),
                ("Rule", Some(prose(rule))),
                ("Cards that hold it",
                    Some(prose(format!("{}, {cards}", thousands(contest.cards))))),
                ("Published only as totals", pooled.map(prose)),
                ("Margin", margin.map(prose)),
                ("P-value", p_value.map(prose)),
                ("Hand count ordered",
                    count.map(|count| prose(format!("In event {}: {}", count.line, count.reason)))),
                ("Hand count ended", count.and_then(|count| count.ended.as_ref()).map(shown)),
            ]))
            (totals(state, race))
            @if race.shared { (parts(state, race)) }
            @if let Some((planned, sampling)) = entry.planned.zip(state.sampling.as_ref()) {
                @if race.contest.is_counted_in_rounds() && !planned.assertions.is_empty() {
                    (assertions(planned))
                }
                (sample(state, sampling, entry, planned))
            }
            p.back { a href="#summary" { "Back to all contests" } }
        }
    }
}

fn parts(state: &State, race: &Race) -> Markup {
    let rows = race.parts.iter().map(|part| {
        let note = match part.kind {
            PartKind::Published(_) if part.reported.is_some() => "",
            PartKind::Published(_) => "its cards are counted from its own files",
            PartKind::Omitted => "its votes were left out for privacy",
            PartKind::Unusable => "it has published nothing that fits the state's contest",
        };
        let name =
            Cell::noted([(state.jurisdiction(part.jurisdiction).label().into(), note.into())]);
        let name = name.linked(Some(format!("jurisdiction-{}", part.jurisdiction.0 + 1)));
        vec![
            name,
            cell(part.cards.map_or("unknown".into(), thousands)),
            cell(thousands(part.with_cvr.unwrap_or(0))),
        ]
    });
    let joined = state.joined(race).into_iter().map(|id| {
        let note = "the state's results leave it out, and it has joined the hand count";
        vec![
            Cell::noted([(state.jurisdiction(id).label().into(), note.into())]),
            cell("unknown"),
            cell(0),
        ]
    });
    let columns =
        [Column::Text("Jurisdiction"), Column::Number("Cards"), Column::Number("Scanned")];
    html! { div.narrow { (table(Some("Where its cards are"), &columns, rows.chain(joined))) } }
}

fn assertions(planned: &PlannedRace) -> Markup {
    let rows = planned.assertions.iter().map(|assertion| {
        vec![
            cell(assertion.claim.describe(&planned.race.contest)),
            cell(words::votes(assertion.votes())),
        ]
    });
    let caption = "What the sample tests: if all of these hold, nobody else can have won";
    table(Some(caption), &[Column::Text("Assertion"), Column::Number("Margin")], rows)
}

fn sample(
    state: &State,
    sampling: &Sampling,
    entry: &ContestSection,
    planned: &PlannedRace,
) -> Markup {
    if entry.compared == 0 {
        return html! { p { "No drawn card has been compared in this contest." } };
    }
    let sample = sampling.sample_of(planned);
    let mut draws: HashMap<Row, Vec<usize>> =
        entry.discrepancies.iter().map(|(row, _)| (*row, vec![])).collect();
    for (draw, row) in (1..).zip(sampling.drawn(sample)) {
        draws.get_mut(row).into_iter().for_each(|draws| draws.push(draw));
    }
    let mut marked: Vec<usize> = draws.values().flatten().copied().collect();
    marked.sort_unstable();
    let progress = entry.test.as_ref().filter(|progress| progress.scored > 0);
    let chart = progress.map(|progress| {
        let first_sample = sampling.design.map(|design| design.initial_sample);
        Chart {
            trace: &state.trace(sampling, sample),
            risk_limit: sampling.plan.risk_limit.value(),
            first_sample,
            marked,
        }
        .figure(progress.contests.len() > 1)
    });

    let rows = entry.discrepancies.iter().map(|(row, found)| {
        let numbers =
            draws.get(row).into_iter().flatten().map(|draw| format!("draw {}", thousands(draw)));
        let card = sampling.cards.get(row);
        let readings = card.and_then(|card| card.contests.get(&planned.number)).map(|slot| {
            Cell::noted(
                slot.readings
                    .iter()
                    .map(|reading| words::reading(state, reading, &planned.race.contest)),
            )
        });
        vec![
            Cell::noted([(found.ballot_id.clone(), numbers.collect::<Vec<_>>().join(", "))]),
            cell(&found.ccvr),
            readings.unwrap_or_else(|| cell(found.paper.join("; "))),
            cell(words::effect(found.overstatement)),
        ]
    });
    let (headings, drawn) = match sampling.plan.method.draws_pools() {
        true => (["Batch", "Published totals", "Counted", "Effect"], "drawn batch"),
        false => (["Card", "Published vote", "Paper", "Effect"], "drawn card"),
    };
    let columns = headings.map(Column::Short);
    let compared = format!("{} compared", plural(entry.compared, drawn));
    html! {
        @if let Some(chart) = chart { (chart) }
        @if !state.is_sampled(planned) {
            p { "Sampling of this contest was stopped, for the reason above, so no P-value counts \
                 for it." }
        }
        @if entry.discrepancies.is_empty()
        { p { "No discrepancy was found in the " (compared) "." } } @else {
            (table(Some(&format!("Discrepancies: {} in the {compared}",
                thousands(entry.discrepancies.len()))), &columns, rows))
        }
    }
}

//! What each jurisdiction published, and what it attested of its cards.

use maud::{Markup, html};

use super::table::{Column, cell, table};
use super::{bullets, code, facts, prose, shown};
use crate::audit::{Jurisdiction, Publication, State, accounting_gaps};
use crate::log::action::{Attest, Member, Role};
use crate::text::{listed, plural, thousands};
use crate::words::Step;

pub fn all(state: &State, history: &[Step]) -> Markup {
    let mut drawn = vec![0_usize; state.jurisdictions.len()];
    let mut differing = drawn.clone();
    for sampling in state.sampling.iter() {
        for card in sampling.cards.values() {
            let mut contests = card.samples.keys().flat_map(|&sample| sampling.contests_of(sample));
            drawn[card.jurisdiction.0] += 1;
            differing[card.jurisdiction.0] +=
                usize::from(contests.any(|it| state.is_discrepancy(card, it)));
        }
    }
    let places = || (1..).zip(state.jurisdictions.iter().zip(&drawn));
    let rows = places().map(|(number, (place, drawn)): (u32, _)| {
        let (result, class) = compliance(place);
        let name = cell(place.label()).linked(Some(format!("jurisdiction-{number}")));
        vec![
            name,
            cell(result).styled(class),
            cell(thousands(place.rows())),
            cell(thousands(drawn)),
        ]
    });
    let columns = [
        Column::Text("Jurisdiction"),
        Column::Short("Compliance audit"),
        Column::Number("Cards"),
        Column::Number("Drawn"),
    ];
    html! {
        p {
            "A sample can test only the paper that is there. In a compliance audit, officials \
             check that it is complete "
            "and was kept safe. What follows is their signed word: the replay checks only its \
             arithmetic."
        }
        @if state.is_statewide() { (table(None, &columns, rows)) }
        @for (number, (place, drawn)) in places() {
            section.part id={ "jurisdiction-" (number) } {
                @if let Some(name) = &place.name { h3 { (shown(name)) } }
                @match &place.publication {
                    Some(publication) => (published(publication, history)),
                    None => p { "Nothing has been published." },
                }
                @match &place.attestation {
                    Some((line, attest)) => (attested(place, &signed(history, *line), attest)),
                    None => p { "No compliance audit has been attested." },
                }
                (sampled(state, place, *drawn, differing[number as usize - 1]))
            }
        }
    }
}

fn sampled(state: &State, place: &Jurisdiction, drawn: usize, differing: usize) -> Markup {
    let boards = state
        .parties
        .all()
        .iter()
        .filter(|it| it.role == Role::Board && it.jurisdiction == place.name);
    let member = |it: &Member| {
        it.affiliation.as_ref().map_or(it.name.clone(), |party| format!("{} ({party})", it.name))
    };
    let boards: Vec<_> = boards
        .map(|board| match listed(board.members.iter().map(member)) {
            members if members == board.name => members,
            members => format!("{}: {members}", board.name),
        })
        .collect();
    let cards = format!("{}, of which {} differed", thousands(drawn), thousands(differing));
    facts([
        ("Cards drawn", (drawn > 0).then(|| prose(cards))),
        ("Boards", (!boards.is_empty()).then(|| prose(boards.join("; ")))),
    ])
}

fn compliance(place: &Jurisdiction) -> (&'static str, &'static str) {
    match &place.attestation {
        Some((_, attest)) if attest.passed => ("Passed", "mark good"),
        Some(_) => ("Failed", "mark bad"),
        None => ("Not attested", "mark open"),
    }
}

fn signed(history: &[Step], line: u32) -> String {
    format!(
        "by {} in event {line}",
        history.get(line as usize).map_or("an official", |step| &step.author)
    )
}

fn published(Publication { line, facts: publish, .. }: &Publication, history: &[Step]) -> Markup {
    let cards = plural(publish.rows, "card");
    let contests = plural(publish.pieces.len(), "contest");
    let source = publish
        .manifest
        .as_ref()
        .map_or("The CVRs alone, without a ballot manifest".into(), |batches| {
            format!("A ballot manifest of {}", plural(batches.len(), "batch"))
        });
    let missing = publish
        .missing_cvrs
        .as_ref()
        .map(|missing| format!("{}: {}", thousands(missing.rows), missing.reason));
    facts([
        ("Published", Some(prose(format!("{cards} and {contests}, {}", signed(history, *line))))),
        ("Source of the count", Some(prose(source))),
        ("Cards without a CVR", missing.map(prose)),
        ("List of the cards", Some(code(&publish.style.path))),
    ])
}

fn attested(place: &Jurisdiction, signed: &str, attest: &Attest) -> Markup {
    let (result, class) = compliance(place);
    let figures = &attest.accounting;
    let rows: Vec<_> =
        figures.given().map(|(label, figure)| vec![cell(label), cell(thousands(figure))]).collect();
    let gaps = accounting_gaps(
        figures,
        place.facts().map_or(figures.cards_cast.unwrap_or(0), |facts| facts.rows),
    );
    let exhibits = listed(attest.exhibits.iter().map(|file| &file.path));
    html! {
        (facts([
            ("Compliance audit",
                Some(html! { span class=(class) { (result) } ", as attested " (prose(signed)) })),
            ("Statement", Some(shown(&attest.statement))),
            ("Custody", figures.custody.as_ref().map(shown)),
            ("Ballot accounting", rows.is_empty().then(|| prose("No figures were given"))),
            ("Does not add up",
                (!gaps.is_empty()).then(|| bullets(gaps.iter().map(ToString::to_string)))),
            ("Explanation", attest.explanation.as_ref().map(shown)),
            ("Exhibits", (!exhibits.is_empty()).then(|| code(exhibits))),
        ]))
        @if !rows.is_empty() {
            div.narrow {
                (table(None, &[Column::Text("Ballot accounting"), Column::Number("Number")], rows))
            }
        }
    }
}

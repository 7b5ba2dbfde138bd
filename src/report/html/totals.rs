//! A contest's totals: as announced, as the CCVRs add up, and as counted by hand.

use crate::log::action::Piece;
use std::collections::BTreeSet;

use maud::{Markup, html};

use super::table::{Column, cell, table};
use crate::audit::{Race, State};
use crate::election::runoff::{self, Field};
use crate::election::{Choice, Tally};
use crate::text::{plural, thousands};

/// As many as fit a phone.
const COLUMNS: usize = 3;

/// A heading, and one figure for each row if it has one.
type Figures = (String, Vec<Option<u64>>);

pub fn totals(state: &State, race: &Race) -> Markup {
    let contest = &race.contest;
    let rounds = state.count_of(race).map_or(&[][..], |count| &count.rounds);
    let write_ins: BTreeSet<&String> =
        rounds.iter().flat_map(|round| round.write_ins.keys()).collect();
    let mut names = contest.choices.clone();
    names.extend(write_ins.iter().map(|name| format!("{name} (written in)")));
    names.push("Cards that hold the contest".into());
    let column = |heading: String, mut votes: Vec<Option<u64>>, cards: Option<u64>| {
        votes.resize(names.len() - 1, None);
        (heading, votes.into_iter().chain([cards]).collect::<Vec<_>>())
    };

    let announced = race.reported.as_ref().map(|reported| {
        let votes = reported.votes.iter().map(|&votes| Some(votes.into())).collect();
        column("Announced".into(), votes, reported.ballots.map(u64::from))
    });
    let cards = Some(state.pieces_of(race).map(Piece::cards).sum());
    let published = column(
        "Published votes".into(),
        race.tally.votes(contest).into_iter().map(Some).collect(),
        cards,
    );
    let partial = state.count_result(race).is_some_and(|count| count.short.cards != Some(0));
    let by_hand = (1..).zip(rounds).map(|(number, round): (usize, _)| {
        let name = if contest.is_counted_in_rounds() {
            format!("Round {number}")
        } else {
            "Hand count".into()
        };
        let unfinished = if partial && number == rounds.len() { " (partial)" } else { "" };
        let named = write_ins.iter().map(|name| round.write_ins.get(*name).copied());
        let votes =
            contest.numbers().map(|choice| round.votes.get(choice.index()).copied().flatten());
        column(name + unfinished, votes.chain(named).collect(), Some(round.cards.values().sum()))
    });

    let stated = announced.into_iter().chain([published]);
    if !contest.is_counted_in_rounds() {
        return tables("Totals", &names, stated.chain(by_hand).collect());
    }
    let cut: u64 = state.pieces_of(race).filter_map(|piece| piece.cut).map(u64::from).sum();
    let by_round = (1..).zip(runoff_rounds(&race.field(), &race.tally));
    let by_round =
        by_round.map(|(number, votes): (u32, _)| column(format!("Round {number}"), votes, cards));
    html! {
        (tables("First preferences", &names, stated.collect()))
        (tables("The runoff, from the published votes", &names, by_round.collect()))
        p.note {
            "A dash marks a choice that is out. Choices that cannot catch up go out together."
            @if cut > 0 {
                " The rare rankings of " (plural(cut, "card")) " were shortened before they were \
                 published, to keep them private. So later rounds here differ from the certified \
                 ones. Boards read whole rankings, and the audit tests the winner against those."
            }
        }
        (tables("The runoff, counted by hand", &names, by_hand.collect()))
    }
}

fn tables(caption: &str, names: &[String], columns: Vec<Figures>) -> Markup {
    let part = |(at, columns): (usize, &[Figures])| {
        let numbers = columns.iter().map(|(heading, _)| Column::Number(heading));
        let headings: Vec<_> = [Column::Text("Choice")].into_iter().chain(numbers).collect();
        let rows = names.iter().enumerate().filter_map(|(row, name)| {
            let figures =
                || columns.iter().map(move |(_, figures)| figures.get(row).copied().flatten());
            let cells = figures().map(|figure| cell(figure.map_or("–".into(), thousands)));
            figures()
                .any(|figure| figure.is_some())
                .then(|| [cell(name)].into_iter().chain(cells).collect())
        });
        table(
            Some(&if at == 0 { caption.into() } else { format!("{caption}, continued") }),
            &headings,
            rows,
        )
    };
    html! { @for columns in columns.chunks(COLUMNS).enumerate() { div.totals { (part(columns)) } } }
}

/// Each round's votes until a choice has a majority.
fn runoff_rounds(field: &Field, tally: &Tally) -> Vec<Vec<Option<u64>>> {
    let contest = field.contest;
    let mut continuing: Vec<Choice> = contest.standing().collect();
    let mut rounds = Vec::new();
    loop {
        let totals = runoff::round(contest, tally, &continuing);
        let votes: Vec<_> = contest
            .numbers()
            .zip(&totals)
            .map(|(c, &n)| continuing.contains(&c).then_some(n))
            .collect();
        let mut out = runoff::hopeless(&votes, 0);
        rounds.push(votes);
        if continuing.len() <= 2 || 2 * totals.iter().max().unwrap_or(&0) > totals.iter().sum() {
            return rounds;
        }
        // Unknown write-ins are no candidate, so their cards pass on after the first round.
        if let Some(unknown) =
            field.unknown.filter(|it| continuing.contains(it) && !out.contains(it))
        {
            out = vec![unknown];
        }
        if out.is_empty() {
            out.extend(runoff::last(&totals, &continuing));
        }
        continuing.retain(|choice| !out.contains(choice));
    }
}

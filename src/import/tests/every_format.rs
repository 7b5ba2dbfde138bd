//! One made-up election, written as each voting system would export it, gives one publication.

#[path = "../../../tools/makeup/formats/mod.rs"]
mod formats;

use std::collections::BTreeMap;

use crate::election::{Row, Rule, privacy};
use crate::import::{Inputs, reconcile};
use formats::Format;
use formats::election::{Election, Shape, WRITE_IN};

const SHAPE: Shape =
    Shape { cards: 1_050, contests: 12, per_card: 6, ranked: 1, seed: 7, tabulator_base: 21 };

/// A style row's place, and what each of its contests counts for, by name.
type Card = ((String, String, Option<u32>), BTreeMap<String, Vec<String>>);

/// The cards as the election itself has them, by the default rules for rankings.
fn cast(election: &Election) -> Vec<Card> {
    let vote = |&(contest, marking): &(usize, usize)| {
        let contest = &election.contests[contest];
        let mut kept = Vec::new();
        for rank in
            contest.markings[marking].ranks.iter().take_while(|rank| rank.len() <= contest.vote_for)
        {
            for name in rank.iter().map(|&choice| &contest.choices[choice]) {
                kept.extend((!kept.contains(name)).then(|| name.clone()));
            }
        }
        (contest.name.clone(), kept)
    };
    let place = |card: &formats::election::Card| {
        (card.tabulator.to_string(), card.batch.to_string(), Some(card.position as u32))
    };
    election.cards().map(|card| (place(&card), card.votes.iter().map(vote).collect())).collect()
}

fn check(format: Format) {
    let election = Election::new(SHAPE);
    let folder = tempfile::tempdir().unwrap();
    let files = formats::write(&election, format, folder.path()).unwrap();
    let inputs = Inputs {
        cvrs: vec![files.cvrs],
        ballots_table: files.ballots_table.into_iter().collect(),
        manifest: Some(files.manifest),
        results: Some(files.results),
        ..Inputs::default()
    };
    let reconciled = reconcile(&inputs, &[]).unwrap_or_else(|error| unreachable!("{error}"));
    let rows = &reconciled.rows;
    let mut votes = vec![BTreeMap::new(); rows.len() as usize];
    assert_eq!(reconciled.contests.len(), election.contests.len());
    for tabulated in &reconciled.contests {
        let contest = &tabulated.contest;
        let tally = &tabulated.tally;
        let made = election.contests.iter().find(|made| made.name == contest.name).unwrap();
        let mut choices: Vec<_> =
            made.choices.iter().map(String::as_str).filter(|name| *name != WRITE_IN).collect();
        choices.sort_unstable();
        assert_eq!(contest.choices, [&choices[..], &[WRITE_IN]].concat());
        assert_eq!(
            (contest.vote_for(), matches!(contest.rule, Rule::InstantRunoff(_))),
            (made.vote_for, made.ranks > 0)
        );
        let reported: Vec<u64> = tabulated
            .reported
            .iter()
            .flat_map(|reported| &reported.votes)
            .map(|&votes| votes.into())
            .collect();
        assert_eq!(tally.votes(contest), reported, "{}", contest.name);
        assert!(privacy::test_tally(tally).is_none(), "{}", contest.name);
        let selections: Vec<_> = tally.iter().map(|(selection, _)| selection).collect();
        for (Row(row), selection) in tabulated.votes(rows) {
            let names = selections[selection as usize]
                .choices()
                .iter()
                .map(|&choice| contest.name_of(choice).to_owned());
            votes[row as usize - 1].insert(contest.name.clone(), names.collect::<Vec<_>>());
        }
    }
    assert_eq!(u64::from(rows.len()), SHAPE.cards);
    for (((row, votes), expected), card) in
        (1..).map(Row).zip(votes).zip(cast(&election)).zip(election.cards())
    {
        let (tabulator, batch, position) = rows.place(row);
        let style = &rows.styles()[rows.style(row).unwrap() as usize];
        let mut listed: Vec<_> = style
            .iter()
            .map(|&contest| &reconciled.contests[usize::from(contest)].contest.name)
            .collect();
        listed.sort_unstable();
        assert!(listed.into_iter().eq(expected.1.keys()), "row {row}");
        assert_eq!(
            ((tabulator.to_owned(), batch.to_owned(), position), votes),
            expected,
            "row {row}"
        );
        // ES&S prints a counter of its own on each card.
        let is_ess = matches!(format, Format::EssCsv | Format::EssXlsx);
        assert_eq!(
            rows.id(row),
            if is_ess { format!("{:04}{:06}", card.tabulator, card.number - 1) } else { card.id() }
        );
    }
}

macro_rules! formats {
    ($($name:ident: $format:ident),+) => {$(
        #[test]
        fn $name() {
            check(Format::$format);
        }
    )+};
}

formats!(
    dominion_csv: DominionCsv,
    dominion_json: DominionJson,
    ess_csv: EssCsv,
    ess_xlsx: EssXlsx,
    hart: Hart,
    clear_ballot: ClearBallot,
    nist_json: NistJson,
    nist_xml: NistXml,
    marks: Marks
);

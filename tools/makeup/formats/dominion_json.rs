//! Dominion's JSON export: a zip of manifests and one file for each batch. Every fiftieth card is
//! adjudicated.

use std::io::{self, Seek, Write};

use zip::ZipWriter;

use super::election::{Card, Contest, Election, Marking, Texts};
use super::output::{joined, member};

const VERSION: &str = r#""Version":"5.10.50.85""#;

pub fn write(election: &Election, zip: &mut ZipWriter<impl Write + Seek>) -> io::Result<()> {
    let contests = election.contests.iter().map(|Contest { id, name, vote_for, ranks, .. }| {
        format!(r#"{{"Description":"{name}","Id":{id},"VoteFor":{vote_for},"NumOfRanks":{ranks}}}"#)
    });
    let candidates = election.contests.iter().flat_map(|contest| {
        contest.choices.iter().enumerate().map(|(at, name)| {
            let id = contest.choice_id(at);
            let kind = if contest.is_write_in(at) { "WriteIn" } else { "Regular" };
            format!(
                r#"{{"Description":"{name}","Id":{id},"ContestId":{},"Type":"{kind}"}}"#,
                contest.id
            )
        })
    });
    member(
        zip,
        "ContestManifest.json",
        &format!(r#"{{{VERSION},"List":[{}]}}"#, joined(contests)),
    )?;
    member(
        zip,
        "CandidateManifest.json",
        &format!(r#"{{{VERSION},"List":[{}]}}"#, joined(candidates)),
    )?;
    let current = election.texts(vote);
    let misread = election.texts(|contest, _| vote(contest, &contest.markings[1]));
    election.batches().try_for_each(|batch| {
        let sessions =
            joined(election.cards_of(&batch).map(|card| session(&card, &current, &misread)));
        let export =
            format!(r#"{{{VERSION},"ElectionId":"Made-up election","Sessions":[{sessions}]}}"#);
        member(zip, &format!("CvrExport_{}.json", batch.number), &export)
    })
}

fn session(card: &Card, current: &Texts, misread: &Texts) -> String {
    let Card { tabulator, batch, position, style, .. } = card;
    let reading = |votes: &Texts, is_current: bool| {
        let cards = format!(
            r#"[{{"Id":{style},"PaperIndex":0,"Contests":[{}]}}]"#,
            votes.joined(card, ",")
        );
        format!(
            r#"{{"PrecinctPortionId":{style},"BallotTypeId":{style},"IsCurrent":{is_current},"Cards":{cards}}}"#
        )
    };
    let readings = match card.number % 50 {
        0 => format!(
            r#""Original":{},"Modified":{}"#,
            reading(misread, false),
            reading(current, true)
        ),
        _ => format!(r#""Original":{}"#, reading(current, true)),
    };
    format!(
        r#"{{"TabulatorId":{tabulator},"BatchId":{batch},"RecordId":{position},"SessionType":"ScannedVote",{readings}}}"#
    )
}

fn vote(contest: &Contest, marking: &Marking) -> String {
    let overvote = contest.is_overvote(marking);
    let marks = joined(marking.marks().map(|(rank, choice)| {
        let id = contest.choice_id(choice);
        let is_vote = !overvote && rank == 1;
        let reading = format!(
            r#""MarkDensity":90,"IsAmbiguous":false,"IsVote":{is_vote},"OutstackConditionIds":[]"#
        );
        format!(r#"{{"CandidateId":{id},"Rank":{rank},{reading}}}"#)
    }));
    let id = contest.id;
    let undervotes = contest.undervotes(marking);
    let overvotes = u8::from(overvote);
    format!(
        r#"{{"Id":{id},"Undervotes":{undervotes},"Overvotes":{overvotes},"OutstackConditionIds":[],"Marks":[{marks}]}}"#
    )
}

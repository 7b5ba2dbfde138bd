//! A NIST SP 1500-103 report in JSON.

use std::io::{self, Write};

use super::election::{Card, Contest, Election, Marking};
use super::output::joined;

pub fn write(election: &Election, out: &mut impl Write) -> io::Result<()> {
    let texts = election.texts(vote);
    write!(out, r#"{{"@type":"CVR.CastVoteRecordReport","CVR":["#)?;
    for card @ Card { number, tabulator, batch, position, .. } in election.cards() {
        let comma = if number == 1 { "" } else { "," };
        let id = card.id();
        let votes = texts.joined(&card, ",");
        write!(
            out,
            r#"{comma}{{"@type":"CVR.CVR","BallotAuditId":"{id}","CreatingDeviceId":"{tabulator}","#
        )?;
        write!(
            out,
            r#""BatchId":"{batch}","BatchSequenceId":{position},"CurrentSnapshotId":"s{number}","ElectionId":"e","#
        )?;
        writeln!(
            out,
            r#""CVRSnapshot":[{{"@id":"s{number}","Type":"original","CVRContest":[{votes}]}}]}}"#
        )?;
    }
    let candidates = joined(election.contests.iter().flat_map(|contest| {
        let named = contest.choices.iter().enumerate().filter(|(at, _)| !contest.is_write_in(*at));
        named.map(|(at, name)| format!(r#"{{"@id":"p{}","Name":"{name}"}}"#, contest.choice_id(at)))
    }));
    let contests = joined(election.contests.iter().map(definition));
    writeln!(
        out,
        r#"],"Election":[{{"@id":"e","Candidate":[{candidates}],"Contest":[{contests}]}}],"Version":"1.0.0"}}"#
    )
}

fn definition(contest: &Contest) -> String {
    let selections = joined((0..contest.choices.len()).map(|at| match contest.choice_id(at) {
        id if contest.is_write_in(at) => format!(r#"{{"@id":"o{id}","IsWriteIn":true}}"#),
        id => format!(r#"{{"@id":"o{id}","CandidateIds":["p{id}"]}}"#),
    }));
    let Contest { id, name, vote_for, .. } = contest;
    let variation = if contest.ranks == 0 { "n-of-m" } else { "rcv" };
    let rule = format!(r#""VoteVariation":"{variation}","VotesAllowed":{vote_for}"#);
    format!(
        r#"{{"@id":"c{id}","@type":"CVR.CandidateContest","Name":"{name}",{rule},"ContestSelection":[{selections}]}}"#
    )
}

fn vote(contest: &Contest, marking: &Marking) -> String {
    let selections = joined(marking.marks().map(|(rank, choice)| {
        let allocable = if marking.ranks[rank - 1].len() > contest.vote_for { "no" } else { "yes" };
        let rank = if contest.ranks == 0 { String::new() } else { format!(r#","Rank":{rank}"#) };
        let position = format!(
            r#"{{"HasIndication":"yes","IsAllocable":"{allocable}","NumberVotes":1{rank}}}"#
        );
        format!(
            r#"{{"ContestSelectionId":"o{}","SelectionPosition":[{position}]}}"#,
            contest.choice_id(choice)
        )
    }));
    let id = contest.id;
    let overvotes = u8::from(contest.is_overvote(marking));
    let undervotes = contest.undervotes(marking);
    format!(
        r#"{{"ContestId":"c{id}","CVRContestSelection":[{selections}],"Overvotes":{overvotes},"Undervotes":{undervotes}}}"#
    )
}

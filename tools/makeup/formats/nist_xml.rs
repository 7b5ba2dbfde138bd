//! A NIST SP 1500-103 report in XML. As in Unisyn's, no mark says whether it counts.

use std::io::{self, Write};

use super::election::{Card, Contest, Election, Marking};
use super::output::xml;

pub fn write(election: &Election, out: &mut impl Write) -> io::Result<()> {
    let texts = election.texts(vote);
    writeln!(
        out,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<CastVoteRecordReport \
         xmlns=\"http://itl.nist.gov/ns/voting/1500-103/v1\" \
         xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\">"
    )?;
    for card @ Card { number, tabulator, batch, position, .. } in election.cards() {
        writeln!(
            out,
            "<CVR><BallotAuditId>{}</BallotAuditId><BatchId>{batch}</BatchId><BatchSequenceId>{position}</BatchSequenceId><CreatingDeviceId>{tabulator}</CreatingDeviceId><CurrentSnapshotId>s{number}</CurrentSnapshotId><CVRSnapshot \
             ObjectId=\"s{number}\">{}<Type>original</Type></CVRSnapshot><ElectionId>e</ElectionId></CVR>",
            card.id(),
            texts.joined(&card, "")
        )?;
    }
    writeln!(out, "<Election ObjectId=\"e\">")?;
    for contest in &election.contests {
        for (at, name) in
            contest.choices.iter().enumerate().filter(|(at, _)| !contest.is_write_in(*at))
        {
            writeln!(
                out,
                "<Candidate ObjectId=\"p{}\"><Name>{}</Name></Candidate>",
                contest.choice_id(at),
                xml(name)
            )?;
        }
    }
    election.contests.iter().try_for_each(|contest| writeln!(out, "{}", definition(contest)))?;
    writeln!(out, "</Election><Version>1.0.0</Version></CastVoteRecordReport>")
}

fn definition(contest: &Contest) -> String {
    let selection = |at| {
        let id = contest.choice_id(at);
        let who = if contest.is_write_in(at) {
            "<IsWriteIn>1</IsWriteIn>".into()
        } else {
            format!("<CandidateIds>p{id}</CandidateIds>")
        };
        format!(
            "<ContestSelection ObjectId=\"o{id}\" \
             xsi:type=\"CandidateSelection\">{who}</ContestSelection>"
        )
    };
    let selections: String = (0..contest.choices.len()).map(selection).collect();
    let Contest { id, name, vote_for, .. } = contest;
    let variation = if contest.ranks == 0 { "n-of-m" } else { "rcv" };
    format!(
        "<Contest ObjectId=\"c{id}\" \
         xsi:type=\"CandidateContest\">{selections}<Name>{}</Name><VoteVariation>{variation}</VoteVariation><VotesAllowed>{vote_for}</VotesAllowed></Contest>",
        xml(name)
    )
}

fn vote(contest: &Contest, marking: &Marking) -> String {
    let selection = |(rank, choice)| {
        let rank = if contest.ranks == 0 { String::new() } else { format!("<Rank>{rank}</Rank>") };
        format!(
            "<CVRContestSelection><ContestSelectionId>o{}</ContestSelectionId><SelectionPosition>\
             <HasIndication>yes</HasIndication><IsAllocable>unknown</IsAllocable><NumberVotes>1</NumberVotes>{rank}\
             </SelectionPosition></CVRContestSelection>",
            contest.choice_id(choice)
        )
    };
    let selections: String = marking.marks().map(selection).collect();
    format!("<CVRContest><ContestId>c{}</ContestId>{selections}</CVRContest>", contest.id)
}

//! What the columns of a table of results are, and what a row states of its contest.

use crate::election::{MAX_CHOICES, MAX_RANKS, Side};
use crate::error::Result;
use crate::import::names::{Heading, is_made_of, squeeze};
use crate::import::problems::Problems;
use crate::import::results::ContestTotals;
use crate::import::rule_cells;
use crate::import::stated::StatedRule;
use crate::import::table::{Cells, Table, cell, has};
use crate::text::name_key;

const CONTEST: &[&str] =
    &["contest", "contestname", "contesttitle", "race", "racename", "office", "officename"];
const CHOICE: &[&str] = &["choice", "choicename", "candidate", "candidatename"];
const VOTES: &[&str] =
    &["candidatevotes", "votes", "votecount", "votetotal", "totalvotes", "total"];
const JURISDICTION: &[&str] = &["jurisdiction", "county", "countyname"];
const DISTRICT: &[&str] = &["district", "districtname", "districtnumber", "seat", "division"];
/// Columns that split a choice's votes over rows.
const AREA: &str = "precinct precinctcode precinctnumber precinctname precinctid ward town \
    city municipality electiondistrict countinggroup votetype votemethod method mode";
/// Words in the headings of columns that no audit needs.
const HARMLESS: &str = "line number num id code key percent pct share of votes vote under over \
    total registered active voters ballots cast turnout area rptg reporting reported precinct \
    precincts count year date election state fips contest choice candidate party";

pub fn is_header(keys: &[String]) -> bool {
    [CONTEST, CHOICE, VOTES].iter().all(|names| has(keys, names))
}

pub struct Layout {
    pub contest: Option<usize>,
    pub district: Option<usize>,
    pub contest_id: Option<usize>,
    pub choice: Option<usize>,
    pub party: Option<usize>,
    pub votes: Option<usize>,
    /// A second column of votes, which may be the choice's or the whole contest's.
    pub total_votes: Option<usize>,
    pub ballots: Option<usize>,
    pub jurisdiction: Option<usize>,
    /// The jurisdiction's column, and the others that split a choice's votes over rows.
    pub areas: Vec<usize>,
    vote_for: Option<usize>,
    seats: Option<usize>,
    threshold: Option<usize>,
    rule: Option<usize>,
    ranks: Option<usize>,
    winner: Option<usize>,
    jurisdictions: Option<usize>,
}

/// Keeps what a row states about its contest, which other rows may repeat but not contradict.
pub fn state<T: PartialEq>(
    kept: &mut Option<T>,
    new: Option<T>,
    column: &str,
    row: &Cells,
    name: &str,
    problems: &mut Problems,
) {
    if kept.is_none() {
        *kept = new;
    } else if new.is_some() && *kept != new {
        problems.add(
            &format!("A contest's rows disagree on \"{column}\""),
            row.line,
            format!("\"{name}\""),
        );
    }
}

impl Layout {
    pub fn new(table: &mut Table) -> Result<Self> {
        let contest = table.column(CONTEST, "the contest")?;
        let choice = table.column(CHOICE, "the choice")?;
        let votes = table.column(VOTES, "the choice's votes")?;
        let totals = |&at: &usize| VOTES.contains(&table.keys()[at].as_str()) && Some(at) != votes;
        let total_votes = (0..table.keys().len()).find(totals);
        let jurisdiction = table.column(JURISDICTION, "the jurisdiction")?;
        let is_area = |&at: &usize| AREA.split_whitespace().any(|name| name == table.keys()[at]);
        let areas: Vec<usize> = (0..table.keys().len()).filter(is_area).collect();
        areas.iter().for_each(|&at| table.claim(at, "rows to add up"));
        let parties = ["party", "partyname", "partydetailed", "candidateparty"];
        let layout = Self {
            contest,
            district: table.column(DISTRICT, "the contest's district")?,
            contest_id: table
                .column(&["contestid", "raceid", "officeid"], "which contest of that name")?,
            choice,
            party: table.column(&parties, "the party line")?,
            votes,
            total_votes,
            // Clarity's "ballots cast" is the turnout, not the cards that hold the contest.
            ballots: table
                .column(&["ballots", "totalballots", "cards"], "cards with the contest")?,
            jurisdiction,
            areas: jurisdiction.into_iter().chain(areas).collect(),
            vote_for: table.column(&["votefor", "votesallowed"], "the marks allowed")?,
            seats: table.column(&["seats", "numberelected", "numberofseats"], "the seats")?,
            threshold: table.column(&["threshold"], "the share needed")?,
            rule: table.column(&["rule", "winnerrule"], "the winner rule")?,
            ranks: table.column(&["ranks"], "the ranks offered")?,
            winner: table.column(&["winner", "iswinner", "elected", "won"], "who won")?,
            jurisdictions: table.column(&["jurisdictions", "counties"], "the jurisdictions")?,
        };
        table.pass_columns(|key| is_made_of(key, &[HARMLESS]));
        Ok(layout)
    }

    /// Takes what a row states of its contest.
    pub fn rules(
        &self,
        row: &Cells,
        heading: &Heading,
        contest: &mut ContestTotals,
        problems: &mut Problems,
    ) {
        let name = &heading.name;
        let choice = row.get(self.choice);
        let most = MAX_CHOICES as u16;
        let vote_for = row.ordinal(self.vote_for, "vote_for", most, problems).or(heading.vote_for);
        state(&mut contest.vote_for, vote_for, "vote_for", row, name, problems);
        let seats = row.ordinal(self.seats, "number of seats", most, problems);
        state(&mut contest.stated.seats, seats, "seats", row, name, problems);
        let ranks =
            row.ordinal(self.ranks, "number of ranks", MAX_RANKS, problems).or(heading.ranks);
        state(&mut contest.ranks, ranks, "ranks", row, name, problems);
        self.winner(row, contest);
        if rule_cells::is_withdrawn(row.get(self.votes)) {
            contest.withdrawn.insert(name_key(choice));
        }
        let rule = rule_cells::rule(row.get(self.rule));
        if rule.is_none() && !row.get(self.rule).is_empty() {
            problems.add(rule_cells::UNKNOWN_RULE, row.line, cell::quoted(row.get(self.rule)));
        }
        state(&mut contest.stated.rule, rule, "rule", row, name, problems);
        contest.ranked |= ranks.is_some() || rule == Some(StatedRule::InstantRunoff);
        let share = row.get(self.threshold);
        let threshold = rule_cells::threshold(choice, share);
        if threshold.is_none() && !share.is_empty() {
            let is_date = cell::spreadsheet_damage(share).is_some();
            let hint = if is_date { "; format the column as text" } else { "" };
            let kind = "The threshold is not a share such as 2/3, 55% or \"at least 55%\"";
            problems.add(kind, row.line, format!("{}{hint}", cell::quoted(share)));
        }
        let kept = contest.stated.threshold.as_ref();
        if kept.zip(threshold.as_ref()).is_some_and(|(kept, new)| kept.choice != new.choice) {
            let kind = "A threshold is on the rows of two choices. Keep it only on the row of the \
                 one that needs it, which is usually Yes";
            problems.add(kind, row.line, format!("\"{name}\""));
        } else {
            state(&mut contest.stated.threshold, threshold, "threshold", row, name, problems);
        }
        let parts = row.get(self.jurisdictions).split([';', '|', ',']).map(str::trim);
        for part in parts.filter(|part| !part.is_empty()) {
            if contest.parts.len() < 10_000 && !contest.parts.iter().any(|(known, _)| known == part)
            {
                contest.parts.push((part.to_owned(), None));
            }
        }
    }

    /// The cell says whether the row's choice won, or else names the winner.
    fn winner(&self, row: &Cells, contest: &mut ContestTotals) {
        let (said, choice) = (row.get(self.winner), row.get(self.choice));
        let has_won = match squeeze(said).as_str() {
            _ if said.is_empty() || cell::is_placeholder(said) => return,
            "" | "w" | "winner" | "won" | "elected" | "runoff" | "advances" => Some(true),
            "l" | "loser" | "lost" | "defeated" | "notelected" => Some(false),
            "passed" | "adopted" => Side::of(choice).map(|side| side == Side::Yes),
            "failed" => Side::of(choice).map(|side| side == Side::No),
            _ => cell::yes_or_no(said),
        };
        let names = if has_won == Some(false) { &mut contest.losers } else { &mut contest.winners };
        if names.len() <= MAX_CHOICES {
            names.insert(name_key(if has_won.is_some() { choice } else { said }));
        }
    }
}

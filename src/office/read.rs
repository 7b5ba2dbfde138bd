//! From a board's file of marks to a reading.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;

use super::pull::{Locator, SHEET_PREFIX};
use super::{Office, Proposal};
use crate::audit::{Card, JurisdictionId, PlannedRace, Sampling, id_prefix};
use crate::election::{Choice, Contest, MAX_RANKS, Marks, Row};
use crate::error::{REFUSED, Result, bail, ensure};
use crate::import::{self, Problems, ReadingRow};
use crate::log::PublicKey;
use crate::log::action::{Action, Answer, CardReading, PlanNumber, Read, Seen};
use crate::text::{did_you_mean, listed, name_key, plural};

/// How to take a file of readings.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Why cards that have been read are read again.
    pub amend: Option<String>,
    /// Takes a contest that has no row for a card as not on that card.
    pub rest_not_on_ballot: bool,
}

/// A kind of problem, and this instance of it.
type Problem = (&'static str, String);

/// What a row's `choice` cell says.
enum Cell {
    Mark(Choice),
    Whole(Seen),
}

fn cell(typed: &str, contest: &Contest) -> Result<Cell, Problem> {
    let wanted = name_key(typed);
    let exact = contest.numbers().find(|&choice| contest.name_of(choice) == typed);
    if let Some(choice) = exact
        .or_else(|| contest.numbers().find(|&choice| name_key(contest.name_of(choice)) == wanted))
    {
        return Ok(Cell::Mark(choice));
    }
    Ok(match &*wanted {
        "(blank)" => Cell::Whole(Seen::Marks(Marks::BLANK)),
        "(overvote)" => Cell::Whole(Seen::Marks(Marks::Overvote)),
        "(not on ballot)" | "(not on card)" | "(not on this card)" => Cell::Whole(Seen::NotOnCard),
        "(on ballot)" | "(on card)" | "(on this card)" => Cell::Whole(Seen::OnCard),
        "(no consensus)" => Cell::Whole(Seen::NoConsensus),
        "write in" | "writein" | "write_in" => Cell::Mark(contest.write_in()),
        "" => {
            return Err((
                "The choice is empty; write (blank) for no vote",
                format!("in \"{}\"", contest.name),
            ));
        }
        _ => {
            let words =
                ["(blank)", "(overvote)", "(not on ballot)", "(no consensus)", "(not found)"];
            let hint = did_you_mean(typed, contest.choices.iter().map(String::as_str).chain(words));
            return Err((
                "The contest has no such choice; for anyone else, write Write-in",
                format!("\"{typed}\" in \"{}\".{hint}", contest.name),
            ));
        }
    })
}

/// What one row says by itself.
fn seen_in(row: &ReadingRow, contest: &Contest) -> Result<Seen, Problem> {
    let at_rank = |rank: u16, marks: Vec<Choice>| {
        let skipped = std::iter::repeat_n(Vec::new(), usize::from(rank.min(MAX_RANKS + 1)) - 1);
        Seen::Marks(Marks::Ranks(skipped.chain([marks]).collect()))
    };
    let seen = match (cell(&row.choice, contest)?, row.rank) {
        (Cell::Whole(seen), None) => seen,
        (Cell::Mark(choice), None) => Seen::Marks(Marks::Votes(vec![choice])),
        (Cell::Mark(choice), Some(rank @ 1..)) => at_rank(rank, vec![choice]),
        (Cell::Whole(Seen::Marks(Marks::Overvote)), Some(rank @ 1..)) => {
            at_rank(rank, vec![Marks::OVERVOTED_RANK])
        }
        (Cell::Whole(Seen::Marks(_)), Some(rank @ 1..)) => at_rank(rank, Vec::new()),
        // A sheet has a row for each rank, even of a contest that is not on the card.
        (Cell::Whole(seen), Some(1..)) if contest.has_ranks() => seen,
        (_, Some(rank)) => {
            return Err((
                "The rank does not fit",
                format!("{} cannot have rank {rank}", row.choice),
            ));
        }
    };
    match &seen {
        Seen::Marks(marks) => marks
            .validate(contest)
            .map(|()| seen.clone())
            .map_err(|error| ("The rank does not fit", error.to_string())),
        _ => Ok(seen),
    }
}

/// Two rows of one contest as one answer, unless they contradict each other.
fn join(earlier: &mut Seen, later: Seen) -> bool {
    match (earlier, later) {
        (Seen::Marks(Marks::Votes(all)), Seen::Marks(Marks::Votes(more)))
            if !all.is_empty() && !more.is_empty() =>
        {
            all.extend(more)
        }
        (Seen::Marks(Marks::Ranks(all)), Seen::Marks(Marks::Ranks(more))) => {
            all.resize(all.len().max(more.len()), Vec::new());
            all.iter_mut().zip(more).for_each(|(rank, marks)| rank.extend(marks));
        }
        (earlier, later) => return *earlier == later,
    }
    true
}

/// One card's rows.
#[derive(Default)]
struct Sheet {
    line: import::LineNumber,
    original: bool,
    comments: Vec<String>,
    not_found: bool,
    /// A row was at fault, so what else is lacking would only repeat that.
    spoiled: bool,
    has_marks: bool,
    answers: BTreeMap<PlanNumber, Seen>,
}

struct Reader<'a> {
    office: &'a Office,
    sampling: &'a Sampling,
    options: &'a ReadOptions,
    own: JurisdictionId,
    unfinished: Vec<&'a PlannedRace>,
    /// The cards by their ids, and by the other ways in which an id may be written. Nothing if two
    /// share one.
    cards: HashMap<String, Option<&'a Card>>,
    /// The published contests by their folded names, each with its place in the plan if it has one.
    contests: HashMap<String, Option<&'a PlannedRace>>,
    /// The rows left out, and those whose marks are.
    unasked: usize,
    private: usize,
}

impl<'a> Reader<'a> {
    fn new(office: &'a Office, by: &PublicKey, options: &'a ReadOptions) -> Result<Self> {
        let state = &office.state;
        let own = office.state.jurisdiction_of(office.party(by)?)?;
        let Some(sampling) = state.sampling.as_ref().filter(|sampling| !sampling.cards.is_empty())
        else {
            bail!(REFUSED, "no card has been drawn. {}", office.too_early())
        };
        let mut cards = HashMap::new();
        let mut locator = Locator::new(office);
        let prefix = id_prefix(state.jurisdiction(own).name.as_deref());
        for card in sampling.cards.values().filter(|card| card.jurisdiction == own) {
            let id = &card.drawn.ballot_id;
            let printed = locator.locate(card, &[])?.printed_id;
            for name in
                [Some(&**id), id.strip_prefix(&prefix), printed.as_deref()].into_iter().flatten()
            {
                let known = cards.entry(name_key(name)).or_insert(Some(card));
                known.take_if(|known| known.drawn.row != card.drawn.row);
            }
        }
        cards
            .extend(sampling.cards.values().map(|card| (card.drawn.ballot_id.clone(), Some(card))));
        let omitted = state
            .jurisdiction(own)
            .facts()
            .into_iter()
            .flat_map(|facts| &facts.omitted)
            .map(|omitted| (name_key(&omitted.name), None));
        let local = state
            .races()
            .iter()
            .filter(|race| race.part(own).is_some())
            .map(|race| (name_key(&race.contest.name), state.planned(race)));
        let contests = omitted
            .chain(local)
            .chain(state.races().iter().map(|race| (name_key(&race.name), state.planned(race))))
            .collect();
        Ok(Self {
            office,
            sampling,
            options,
            own,
            unfinished: state.assess().unfinished(),
            cards,
            contests,
            unasked: 0,
            private: 0,
        })
    }

    fn card(&self, typed: &str) -> Result<&'a Card, Problem> {
        let known = |id: &str| self.cards.get(id).or_else(|| self.cards.get(&name_key(id)));
        let found = known(typed).or_else(|| known(typed.strip_prefix(SHEET_PREFIX)?));
        found.copied().flatten().ok_or_else(|| {
            // Ids run in sequence, so suggesting a near one would move a reading to another card.
            let damage = import::spreadsheet_damage(typed);
            let hint = damage.map(|cause| {
                format!(". {cause}: format the column as text, and type the id again.")
            });
            let kind = "No drawn card has this id. Check it on `soba pull-list`; `soba draw \
                 --size N` draws more";
            (kind, format!("\"{typed}\"{}", hint.unwrap_or_default()))
        })
    }

    fn take(&mut self, row: &ReadingRow, card: &Card, sheet: &mut Sheet) -> Result<(), Problem> {
        if card.jurisdiction != self.own {
            let theirs = self.office.state.jurisdiction(card.jurisdiction).label();
            return Err((
                "The card is another jurisdiction's",
                format!("card {} belongs to {theirs}", row.ballot_id),
            ));
        }
        sheet.original |= row.original;
        if !row.comment.is_empty() && !sheet.comments.contains(&row.comment) {
            sheet.comments.push(row.comment.clone());
        }
        if name_key(&row.choice) == "(not found)" {
            sheet.not_found = true;
            return Ok(());
        }
        sheet.has_marks = true;
        let exact = self.sampling.contest_named(&row.contest).map(Some);
        let Some(planned) = exact.or_else(|| self.contests.get(&name_key(&row.contest)).copied())
        else {
            let hint = did_you_mean(
                &row.contest,
                self.office.state.races().iter().map(|race| &*race.name),
            );
            return Err(("No contest has this name", format!("\"{}\".{hint}", row.contest)));
        };
        // Recording a vote that the audit does not need would expose it for nothing.
        let needed = |planned: &&PlannedRace| {
            let read = card.contests.contains_key(&planned.number);
            card.asked(planned).is_some() && (read || self.office.state.is_sampled(planned))
        };
        let Some(planned) = planned.filter(needed) else {
            self.unasked += 1;
            return Ok(());
        };
        let seen =
            match (seen_in(row, &planned.race.contest)?, planned.race.is_private_in(self.own)) {
                (Seen::Marks(_), true) => {
                    self.private += 1;
                    Seen::OnCard
                }
                (Seen::OnCard, false) => {
                    let kind = "(on ballot) is only for a contest omitted for privacy; give the \
                     marks, or (blank)";
                    return Err((kind, format!("card {}, \"{}\"", row.ballot_id, row.contest)));
                }
                (seen, _) => seen,
            };
        let fits = match sheet.answers.get_mut(&planned.number) {
            Some(earlier) => join(earlier, seen),
            None => sheet.answers.insert(planned.number, seen).is_none(),
        };
        let twice = || {
            (
                "Two rows for one contest of one card contradict each other",
                format!("card {}, \"{}\"", row.ballot_id, row.contest),
            )
        };
        fits.then_some(()).ok_or_else(twice)
    }

    /// The contests that a reading of the card must answer.
    fn due(&self, card: &Card, not_found: bool) -> Vec<&'a PlannedRace> {
        let due = |planned: &&PlannedRace| match card.contests.get(&planned.number) {
            Some(slot) => self.options.amend.is_some() && (not_found || slot.is_missing()),
            None => self.options.amend.is_none() && card.asked(planned).is_some(),
        };
        let due: Vec<_> = self.unfinished.iter().copied().filter(due).collect();
        // A card that nothing awaits can still be reported lost.
        if due.is_empty() && not_found {
            self.sampling.planned.iter().filter(|planned| card.asked(planned).is_some()).collect()
        } else {
            due
        }
    }

    fn finish(&self, card: &Card, mut sheet: Sheet) -> Result<CardReading, Problem> {
        let id = &card.drawn.ballot_id;
        if sheet.not_found && sheet.has_marks {
            return Err(("A card is both read and (not found)", format!("card {id}")));
        }
        let mut lacking = self.due(card, sheet.not_found);
        lacking.retain(|planned| !sheet.answers.contains_key(&planned.number));
        if !lacking.is_empty() && !sheet.not_found && !self.options.rest_not_on_ballot {
            let kind = "A contest has no row; add one with (not on ballot) or, if that is so of \
                 them all, give --rest-not-on-ballot";
            return Err((
                kind,
                format!(
                    "card {id} lacks {}",
                    listed(lacking.iter().map(|planned| format!("\"{}\"", planned.race.name)))
                ),
            ));
        }
        let seen = if sheet.not_found { Seen::NotFound } else { Seen::NotOnCard };
        sheet.answers.extend(lacking.iter().map(|planned| (planned.number, seen.clone())));
        if sheet.answers.is_empty() {
            return Err((
                "No row is for a contest that the card awaits; see `soba pull-list`",
                format!("card {id}"),
            ));
        }
        let answers =
            sheet.answers.into_iter().map(|(contest, seen)| Answer { contest, seen }).collect();
        let comment = (!sheet.comments.is_empty()).then(|| sheet.comments.join("; "));
        Ok(CardReading { row: card.drawn.row, original: sheet.original, answers, comment })
    }
}

impl Office {
    /// Takes a board's readings from a file in the marks format. One bad row refuses them all.
    ///
    /// Under the method `batch`, the file is the pull list's sheet of counts.
    pub fn read(&self, by: &PublicKey, path: &Path, options: &ReadOptions) -> Result<Proposal> {
        self.check_may_read(by)?;
        if self.counts_batches() {
            return self.read_counts(by, path, options.amend.as_deref());
        }
        let mut reader = Reader::new(self, by, options)?;
        let mut problems = Problems::default();
        let mut sheets = BTreeMap::<Row, (&Card, Sheet)>::new();
        let mut undrawn = HashSet::new();
        let (rows, warnings) = import::read_readings(path)?;
        for row in rows {
            if reader.card(&row.ballot_id).is_err() && !undrawn.insert(row.ballot_id.clone()) {
                continue;
            }
            let taken = reader.card(&row.ballot_id).and_then(|card| {
                let (_, sheet) = sheets
                    .entry(card.drawn.row)
                    .or_insert((card, Sheet { line: row.line, ..Sheet::default() }));
                reader.take(&row, card, sheet).inspect_err(|_| sheet.spoiled = true)
            });
            taken.unwrap_or_else(|(kind, detail)| problems.add(kind, row.line, detail));
        }
        let mut cards = Vec::new();
        for (card, sheet) in sheets.into_values().filter(|(_, sheet)| !sheet.spoiled) {
            let line = sheet.line;
            cards.extend(
                reader
                    .finish(card, sheet)
                    .map_err(|(kind, detail)| problems.add(kind, line, detail)),
            );
        }
        problems.finish(path)?;
        ensure!(!cards.is_empty(), "{} holds no readings", path.display());
        let mut proposal = self.readings(by, cards, options.amend.as_deref())?;
        proposal.warnings.extend(warnings);
        let left_out = format!(
            "Left out, and not recorded: {} for contests that were not asked.",
            plural(reader.unasked, "row")
        );
        proposal.warnings.extend((reader.unasked > 0).then_some(left_out));
        let private = format!(
            "Recorded only as (on ballot): {} for contests omitted for privacy.",
            plural(reader.private, "row")
        );
        proposal.warnings.extend((reader.private > 0).then_some(private));
        Ok(proposal)
    }

    /// Refuses anyone but a board, before they have gone to any trouble.
    pub(super) fn check_may_read(&self, by: &PublicKey) -> Result<()> {
        self.state
            .check_role(self.party(by)?, &Action::Read(Read { cards: Vec::new(), amends: None }))?;
        Ok(self.state.check_open()?)
    }

    pub(crate) fn readings(
        &self,
        by: &PublicKey,
        mut cards: Vec<CardReading>,
        amend: Option<&str>,
    ) -> Result<Proposal> {
        cards.sort_by_key(|card| card.row);
        let has_comment = cards.iter().any(|card| card.comment.is_some());
        let amends = amend.map(|reason| reason.trim().into());
        let mut proposal = self.propose(by, Action::Read(Read { cards, amends }))?;
        if has_comment {
            proposal.warnings.push(
                "Comments are public for good. They must not name a voter, or tell a vote in a \
                 contest that was not asked."
                    .into(),
            );
        }
        Ok(proposal)
    }
}

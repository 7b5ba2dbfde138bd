//! Which of a NIST record's marks count.

use foldhash::{HashMap, HashSet};

use super::Problem;
use crate::election::{MAX_RANKS, WRITE_IN};
use crate::error::{Result, ensure};
use crate::import::deck::{ChoiceId, ContestId, Deck, Mark, RawContest};
use crate::import::document::Node;
use crate::import::legend::{Legend, Thing};
use crate::import::names::candidates;
use crate::import::nist;
use crate::import::stated::StatedRule;
use crate::text::{name_key, plural};

const INVALIDATED: &str = "invalidated-rules";
/// The statuses whose effect is known. `other` stands for a vendor's own.
const STATUSES: &str = "adjudicated generated-rules invalidated-rules needs-adjudication \
    not-indicated overvoted undervoted other";

/// One report's contest, as the deck has it.
pub struct Contest {
    pub id: ContestId,
    ranked: Option<bool>,
    /// By id. `None` is a choice that stands for an overvote, as RCTab writes.
    choices: HashMap<String, Option<ChoiceId>>,
    /// For a write-in that refers to no choice.
    write_in: ChoiceId,
}

/// What the records have shown, beyond their marks.
#[derive(Default)]
pub struct Seen {
    ranked: HashSet<ContestId>,
    undecided_marks: u64,
    withheld_ranks: u64,
}

/// What the voting system made of one place on the card.
enum Indication {
    None,
    /// It could be a mark, and nobody has said whether it counts.
    Undecided,
    /// A mark that is not to be counted. `is_struck` if it was ruled out, whatever the round.
    Withheld {
        is_struck: bool,
    },
    Counted {
        is_allocated: bool,
    },
}

impl Contest {
    /// `in_report` holds the report's contests so far.
    pub fn new(
        definition: &nist::Contest,
        in_report: &mut HashSet<ContestId>,
        seen: &mut Seen,
        deck: &mut Deck,
    ) -> Result<Self> {
        deck.has_ballot_order = true;
        definition.warning.iter().for_each(|warning| deck.warn(warning.clone()));
        let people = candidates(definition.choices.iter().map(|choice| &choice.name));
        let id = deck.contest_named(&definition.name, &people, in_report)?;
        let raw = deck.contest_mut(id);
        ensure!(
            raw.choices().is_empty()
                || (raw.vote_for, &raw.stated) == (definition.votes_allowed, &definition.stated),
            "the reports define \"{}\" in a second, different way. Give the reports of one election.",
            definition.name
        );
        (raw.vote_for, raw.stated) = (definition.votes_allowed, definition.stated.clone());
        raw.straight_party |= definition.straight_party;
        seen.ranked.extend((definition.ranked == Some(true)).then_some(id));
        let mut choices = HashMap::default();
        let mut namesakes = HashMap::<String, u32>::default();
        for choice in &definition.choices {
            if choice.name.eq_ignore_ascii_case("overvote") {
                choices.insert(choice.id.clone(), None);
                continue;
            }
            let line = format!("{}\n{}", name_key(&choice.name), name_key(&choice.party));
            let nth = namesakes.entry(line.clone()).or_default();
            *nth += 1;
            let own = raw.choice(&format!("{line}\n{nth}"), &choice.name)?;
            raw.choice_mut(own).party = name_key(&choice.party);
            choices.insert(choice.id.clone(), Some(own));
        }
        let write_in = raw.choice(WRITE_IN, WRITE_IN)?;
        Ok(Self { id, ranked: definition.ranked, choices, write_in })
    }

    /// With `is_of_round`, only the mark that counts in one round of a runoff is allocable.
    pub fn read_marks(
        &self,
        vote: Node<'_>,
        is_of_round: bool,
        marks: &mut Vec<Mark>,
        seen: &mut Seen,
        deck: &mut Deck,
    ) -> Result<(), Problem> {
        marks.clear();
        let mut allocated = false;
        let mut withheld = Vec::new();
        let is_void = is_invalidated(vote, &mut deck.legend);
        for selection in vote.all("CVRContestSelection") {
            let id = selection.value("ContestSelectionId");
            let mut positions = selection.all("SelectionPosition").peekable();
            if positions.peek().is_none() && !is_zero(selection.value("TotalNumberVotes")) {
                let kind = "A vote has no SelectionPosition. Export the report again";
                return Err((kind, format!("\"{id}\"")));
            }
            let is_void = is_invalidated(selection, &mut deck.legend) || is_void;
            for position in positions {
                let is_void = is_invalidated(position, &mut deck.legend) || is_void;
                let mark = || {
                    let rank = self
                        .rank(position.get("Rank").map_or(selection.value("Rank"), Node::text))?;
                    self.choice(id, position).map(|choice| Mark { rank, choice })
                };
                match indication(position, is_void)? {
                    Indication::None => {}
                    Indication::Undecided => seen.undecided_marks += 1,
                    Indication::Withheld { is_struck } => match mark()? {
                        mark if mark.rank > 0 && is_of_round && !is_struck => marks.push(mark),
                        mark => withheld.push((mark, is_struck)),
                    },
                    Indication::Counted { is_allocated } => {
                        allocated |= is_allocated;
                        marks.push(mark()?);
                        note_weight(position, deck.contest_mut(self.id));
                    }
                }
            }
        }
        let raw = deck.contest_mut(self.id);
        if marks.iter().chain(withheld.iter().map(|(mark, _)| mark)).any(|mark| mark.rank > 0) {
            seen.ranked.insert(self.id);
            restore_overvoted_ranks(marks, &withheld, seen);
        } else if !allocated
            && (vote.says("Status", "overvoted") || !is_zero(vote.value("Overvotes")))
        {
            *marks = vec![Mark::OVERVOTE];
        } else if let Ok(undervotes) = vote.value("Undervotes").parse::<u16>() {
            let places = u16::try_from(marks.len()).unwrap_or(u16::MAX).saturating_add(undervotes);
            raw.implied_vote_for = raw.implied_vote_for.max(Some(places).filter(|it| *it > 0));
        }
        raw.voided += u32::from(is_void && marks.is_empty());
        Ok(())
    }

    /// 0 for no rank. Some systems give rank 1 to every mark in a contest without ranks.
    fn rank(&self, text: &str) -> Result<u16, Problem> {
        match (text.parse(), self.ranked) {
            _ if text.is_empty() => Ok(0),
            (Ok(0 | 1), Some(false)) => Ok(0),
            (Ok(rank @ 0..=MAX_RANKS), None | Some(true)) => Ok(rank),
            _ => Err((
                "A mark has a rank that its contest cannot have. Export the report again",
                format!("\"{text}\""),
            )),
        }
    }

    fn choice(&self, id: &str, position: Node<'_>) -> Result<Option<ChoiceId>, Problem> {
        match self.choices.get(id) {
            Some(&choice) => Ok(choice),
            None if position.get("CVRWriteIn").is_some() => Ok(Some(self.write_in)),
            None => Err((
                "A mark is for a choice that its contest does not define. Export the report again",
                format!("\"{id}\""),
            )),
        }
    }
}

fn is_zero(number: &str) -> bool {
    number.bytes().all(|byte| matches!(byte, b'0' | b'.'))
}

/// Whether the contest's rules voided something. A status that is not known goes in the legend.
fn is_invalidated(node: Node<'_>, legend: &mut Legend) -> bool {
    let mut is_invalidated = false;
    for status in node.all("Status").map(Node::text) {
        is_invalidated |= status.eq_ignore_ascii_case(INVALIDATED);
        if !STATUSES.split_whitespace().any(|known| status.eq_ignore_ascii_case(known)) {
            legend.unknown(Thing::Field, &format!("Status: {status}"));
        } else if status.eq_ignore_ascii_case("other") {
            legend.unknown(Thing::Field, &format!("OtherStatus: {}", node.value("OtherStatus")));
        }
    }
    is_invalidated
}

/// `IsAllocable` decides where it says yes or no. Otherwise a clear mark counts unless it is void.
fn indication(position: Node<'_>, is_void: bool) -> Result<Indication, Problem> {
    let answer = |field| match position.value(field) {
        text if text.eq_ignore_ascii_case("yes") => Ok(Some(true)),
        text if text.eq_ignore_ascii_case("no") => Ok(Some(false)),
        text if text.eq_ignore_ascii_case("unknown") => Ok(None),
        "" if position.get("HasIndication").or(position.get("IsAllocable")).is_some() => Ok(None),
        text => Err((
            "HasIndication or IsAllocable is not yes, no or unknown. Export the report again",
            format!("\"{text}\""),
        )),
    };
    let votes = position.value("NumberVotes");
    if !votes.is_empty() && votes.parse::<u32>().is_err() {
        let kind = "A mark's NumberVotes is not a whole number. Export the report again";
        return Err((kind, format!("\"{votes}\"")));
    }
    let (is_marked, is_allocable) = (answer("HasIndication")?, answer("IsAllocable")?);
    let has_vote = match votes {
        "" => is_marked != Some(false),
        _ => !is_zero(votes) || !is_zero(position.value("FractionalVotes")),
    };
    Ok(match (is_marked, is_allocable) {
        (_, Some(true)) if has_vote => Indication::Counted { is_allocated: true },
        (Some(true), None) if has_vote && !is_void => Indication::Counted { is_allocated: false },
        (Some(true), _) => {
            Indication::Withheld { is_struck: is_void || position.says("Status", "adjudicated") }
        }
        (None, None) if !is_void => Indication::Undecided,
        _ => Indication::None,
    })
}

/// A mark that is not worth exactly one vote belongs to a rule that cannot be audited.
fn note_weight(position: Node<'_>, contest: &mut RawContest) {
    let rule = if !is_zero(position.value("FractionalVotes")) {
        StatedRule::FRACTIONAL
    } else if position.value("NumberVotes").parse().is_ok_and(|votes: u32| votes > 1) {
        StatedRule::CUMULATIVE
    } else {
        return;
    };
    if contest.stated.unsupported().is_none() {
        contest.stated.rule = Some(rule);
    }
}

/// Marks that share a rank were withheld for being an overvote, which the rank rules must see.
fn restore_overvoted_ranks(marks: &mut Vec<Mark>, withheld: &[(Mark, bool)], seen: &mut Seen) {
    let mut at_rank = [0_usize; MAX_RANKS as usize + 1];
    withheld.iter().for_each(|(mark, _)| at_rank[usize::from(mark.rank)] += 1);
    let mut is_counted = [false; MAX_RANKS as usize + 1];
    marks.iter().for_each(|mark| is_counted[usize::from(mark.rank)] = true);
    for &(mark, is_struck) in withheld {
        let rank = usize::from(mark.rank);
        if (at_rank[rank] > 1 && !is_counted[rank]) || (is_counted[rank] && !is_struck) {
            marks.push(mark);
        } else if !is_struck {
            seen.withheld_ranks += 1;
        }
    }
}

impl Seen {
    pub fn finish(self, deck: &mut Deck) {
        for (raw, id) in deck.contests.iter_mut().zip((0..).map(ContestId)) {
            if self.ranked.contains(&id) {
                // VotesAllowed may count ranks here, so it says nothing of seats.
                (raw.vote_for, raw.implied_vote_for) = (raw.stated.seats.or(Some(1)), None);
            } else {
                raw.implied_vote_for = raw.implied_vote_for.or(raw.stated.seats);
            }
        }
        if self.undecided_marks > 0 {
            deck.warn(format!(
                "The CVRs leave it open whether {} should count, and none of those was counted. \
                 Export the CVRs after adjudication.",
                plural(self.undecided_marks, "ambiguous mark")
            ));
        }
        if self.withheld_ranks > 0 {
            deck.warn(format!(
                "The CVRs call {} not allocable without saying why, and none of those was \
                 counted. If this is a report of one round, export the whole rankings.",
                plural(self.withheld_ranks, "ranked mark")
            ));
        }
    }
}

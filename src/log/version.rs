//! Format versions, and every way in which they differ (the specification's table "Format 1"). An
//! audit stays in the one that it began in, and every one is read for good.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Event;
use super::action::{Action, Member, Method, Publish, Why};
use crate::election::runoff::WriteIns;
use crate::election::{Contest, Rule};

/// The format that an event is written in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Version(pub u32);

impl Version {
    pub const FIRST: Self = Self(1);
    /// The format of new audits, and the newest that this program can read.
    pub const NEWEST: Self = Self(2);

    pub fn is_known(self) -> bool {
        (Self::FIRST..=Self::NEWEST).contains(&self)
    }

    /// Cards without a CVR join every contest, and missing cards count against every margin.
    pub fn accounts_for_every_card(self) -> bool {
        self > Self::FIRST
    }

    /// Each jurisdiction swears, with sight of the results, which shared contests its cards hold.
    pub fn hears_every_jurisdiction(self) -> bool {
        self > Self::FIRST
    }

    /// Ids, places and jurisdictions must differ by more than a board would overlook.
    pub fn compares_plain_forms(self) -> bool {
        self > Self::FIRST
    }

    pub fn write_ins(self) -> WriteIns {
        if self > Self::FIRST { WriteIns::Unknown } else { WriteIns::Pooled }
    }

    pub fn lets_jurisdictions_enroll_boards(self) -> bool {
        self > Self::FIRST
    }

    /// A contest that is sampled from every card of a manifest needs no other count of its cards.
    pub fn knows_whole_pieces(self) -> bool {
        self > Self::FIRST
    }

    pub fn has_additions(self) -> bool {
        self > Self::FIRST
    }

    /// Something in an action that this format has no place for.
    #[cfg(feature = "official")]
    pub fn lacks(self, action: &Action) -> Option<&'static str> {
        if self.has_additions() { None } else { addition(action) }
    }

    /// The same, of a whole event.
    pub(super) fn lacks_in(self, event: &Event) -> Option<&'static str> {
        if self.has_additions() { None } else { in_event(event) }
    }
}

fn in_event(event: &Event) -> Option<&'static str> {
    addition(&event.action)
        .or((!event.grants.is_empty()).then_some("grants"))
        .or((!event.signed_off.is_empty()).then_some("the names of those who sign off"))
}

/// The first thing in an action that format 2 added.
fn addition(action: &Action) -> Option<&'static str> {
    match action {
        Action::Init(init) => {
            let corrected = init.follows.iter().any(|earlier| !earlier.corrected.is_empty());
            in_member(&init.official).or(corrected.then_some("corrected winners"))
        }
        Action::Enroll(enroll) => enroll.members.iter().find_map(in_member),
        Action::Results(results) => results.contests.iter().find_map(|it| in_contest(&it.contest)),
        Action::Publish(publish) => {
            let pieces = || publish.pieces.iter();
            (pieces().find_map(|piece| in_contest(&piece.contest)))
                .or(publish.extra_cvrs.is_some().then_some("extra CVRs"))
                .or(publish.straight_party.is_some().then_some("straight-party marks"))
                .or(pieces().any(|piece| piece.cut.is_some()).then_some("cut rankings"))
                .or(pieces().any(|piece| !piece.order.is_empty()).then_some("the ballot's order"))
                .or(publish.guide.is_some().then_some("a guide"))
                .or(has_pools(publish).then_some("pools"))
        }
        Action::Attest(attest) => (!attest.local_contests.is_empty()).then_some("local contests"),
        Action::Read(read) => {
            read.cards.iter().any(|card| card.comment.is_some()).then_some("a comment")
        }
        Action::Totals(totals) => totals.lacking.map(|_| "cards that lack the contest"),
        Action::Note(note) => in_event(&note.refused.as_ref()?.event),
        Action::Plan(plan) => match plan.method {
            Method::Colorado { .. } => Some("the method colorado"),
            Method::Batch { .. } => Some("the method batch"),
            Method::SuperSimple { .. } | Method::PerContest { .. } => {
                plan.contests.iter().any(|it| !it.bets.is_empty()).then_some("tuned bets")
            }
        },
        Action::CountPools(_) => Some("counts of pools"),
        Action::Revoke(_)
        | Action::Contribute(_)
        | Action::Dice(_)
        | Action::Draw(_)
        | Action::Reveal(_)
        | Action::OrderCount(_)
        | Action::EndCount(_)
        | Action::Close(_)
        | Action::Abandon(_) => None,
    }
}

fn has_pools(publish: &Publish) -> bool {
    publish.unscanned.is_some()
        || publish.pieces.iter().any(|piece| !piece.pools.is_empty())
        || publish.omitted.iter().any(|omitted| omitted.why == Why::NoSubtotals)
}

fn in_member(member: &Member) -> Option<&'static str> {
    member.affiliation.as_ref().map(|_| "an affiliation")
}

fn in_contest(contest: &Contest) -> Option<&'static str> {
    let rule = match contest.rule {
        Rule::Supermajority { at_least: true, .. } => Some("a threshold that may be met exactly"),
        Rule::MajorityOrRunoff => Some("the rule majority-or-runoff"),
        Rule::Plurality { .. } | Rule::Supermajority { .. } | Rule::InstantRunoff(_) => None,
    };
    rule.or((!contest.withdrawn.is_empty()).then_some("a withdrawn candidate"))
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

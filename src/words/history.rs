//! The log as sentences.

use serde::Serialize;

use crate::audit::State;
use crate::log::Line;
use crate::log::action::{
    Accounting, Action, Draw, Enroll, FileRef, Member, Method, Plan, Publish,
};
use crate::risk::Sampler;
use crate::text::{listed, plural};

/// One event, in words.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Step {
    /// Its index in the log, from 0.
    pub event: u32,
    /// When the office says that it was recorded.
    pub time: String,
    /// The party that took the step.
    pub author: String,
    /// The members whose keys signed, and then any who signed off by name.
    pub signers: Vec<String>,
    /// What the author did, to follow the author's name.
    pub did: String,
    /// Whether it is a note, as objections are.
    pub note: bool,
    /// The paths of its attachments in the export.
    pub exhibits: Vec<String>,
}

#[cfg(feature = "official")]
impl Step {
    /// The author, with its members if they have names of their own.
    pub(crate) fn signed_by(&self) -> String {
        match listed(self.signers.iter().filter(|&name| *name != self.author)) {
            members if members.is_empty() => self.author.clone(),
            members => format!("{} ({members})", self.author),
        }
    }
}

impl Accounting {
    /// Each figure that was given, with its label.
    pub(crate) fn given(&self) -> impl Iterator<Item = (&'static str, u32)> {
        let given = [
            ("Cards issued", self.cards_issued),
            ("Cards cast", self.cards_cast),
            ("Cards spoiled", self.cards_spoiled),
            ("Cards unused", self.cards_unused),
            ("Voters signed in", self.voters),
            ("Cards for each voter", self.cards_per_voter),
            ("Seals checked", self.seals_checked),
            ("Seals intact", self.seals_intact),
        ];
        given.into_iter().filter_map(|(label, figure)| Some((label, figure?)))
    }
}

impl State {
    /// Tells the line that has just been applied.
    pub fn tell(&self, line: &Line) -> Step {
        let party = self.parties.get(line.event.author);
        let action = &line.event.action;
        let members = party.into_iter().flat_map(|party| &party.members);
        let signers = members
            .filter(|member| line.signatures.iter().any(|signature| signature.key == member.key));
        let exhibits =
            if matches!(action, Action::Publish(_)) { Vec::new() } else { action.files() };
        Step {
            event: line.index,
            time: line.time.to_string(),
            author: self.parties.name_of(line.event.author).to_owned(),
            signers: signers
                .map(|member| &member.name)
                .chain(&line.event.signed_off)
                .cloned()
                .collect(),
            did: self.describe(action),
            note: matches!(action, Action::Note(_)),
            exhibits: exhibits.into_iter().map(|file| file.path.clone()).collect(),
        }
    }

    /// What an action's author does, in the past tense.
    pub fn describe(&self, action: &Action) -> String {
        let because = |reason: &Option<String>| {
            reason.as_ref().map(|reason| format!(" again ({reason})")).unwrap_or_default()
        };
        match action {
            Action::Init(init) => format!("began the audit \"{}\"", init.title),
            Action::Enroll(enroll) => enrolment(enroll),
            Action::Revoke(revoke) => {
                let owner = self.parties.owner(&revoke.key).map_or("nobody", |party| &party.name);
                format!("revoked key {} of {owner}: {}", revoke.key.fingerprint(), revoke.reason)
            }
            Action::Results(results) => {
                format!(
                    "gave the state's results for {}",
                    plural(results.contests.len(), "contest")
                )
            }
            Action::Publish(publish) => publication(publish),
            Action::Attest(attest) => {
                let result = if attest.passed { "passed" } else { "FAILED" };
                format!(
                    "attested that the compliance audit {result}: {}{}",
                    attest.statement,
                    attached(&attest.exhibits)
                )
            }
            Action::Plan(plan) => format!("planned {}", plan_in_words(plan)),
            Action::Contribute(contribution) => {
                format!("added to the seed a text whose SHA-256 is {}", contribution.digest)
            }
            Action::Dice(dice) => format!("entered the dice: {}", dice.digits),
            Action::Draw(Draw { samples, cards }) => {
                let draws: usize = samples.iter().map(|sample| sample.rows.len()).sum();
                if self.sampling.as_ref().is_some_and(|it| it.plan.method.draws_pools()) {
                    return format!("made {} of whole batches", plural(draws, "draw"));
                }
                format!(
                    "made {}, which reached {} not drawn before",
                    plural(draws, "draw"),
                    plural(cards.len(), "card")
                )
            }
            Action::Read(read) => {
                format!("read {}{}", plural(read.cards.len(), "card"), because(&read.amends))
            }
            Action::CountPools(pools) => {
                format!(
                    "counted {}{}",
                    plural(pools.counts.len(), "drawn pool"),
                    because(&pools.amends)
                )
            }
            Action::Reveal(reveal) => format!("opened {}", plural(reveal.cards.len(), "card")),
            Action::OrderCount(order) => {
                format!("ordered a hand count of \"{}\": {}", order.contest, order.reason)
            }
            Action::Totals(totals) => {
                let round = if totals.round > 1 {
                    format!(", round {}", totals.round)
                } else {
                    String::new()
                };
                let cards = plural(totals.cards, "card");
                let batches = plural(totals.batches.len(), "batch");
                format!(
                    "counted {cards} in {batches} for \"{}\"{round}{}",
                    totals.contest,
                    because(&totals.amends)
                )
            }
            Action::EndCount(end) => {
                format!(
                    "ended the hand count of \"{}\" before it was complete: {}",
                    end.contest, end.reason
                )
            }
            Action::Note(note) => {
                let refused = note.refused.as_ref().map(|refused| {
                    format!(
                        " [records {} by {} that was turned down]",
                        refused.event.action.noun(),
                        self.parties.name_of(refused.event.author)
                    )
                });
                format!(
                    "noted: {}{}{}",
                    note.text,
                    attached(&note.attachments),
                    refused.unwrap_or_default()
                )
            }
            Action::Close(close) => format!("closed the audit as {}", close.verdict),
            Action::Abandon(abandon) => {
                format!("abandoned the audit, which has no outcome: {}", abandon.reason)
            }
        }
    }
}

fn attached(files: &[FileRef]) -> String {
    if files.is_empty() {
        String::new()
    } else {
        format!(" [attached: {}]", listed(files.iter().map(|file| &file.path)))
    }
}

fn enrolment(Enroll { name, role, jurisdiction, members, quorum }: &Enroll) -> String {
    let jurisdiction = jurisdiction
        .as_ref()
        .map(|jurisdiction| format!(" for {jurisdiction}"))
        .unwrap_or_default();
    let affiliation = |member: &Member| {
        member.affiliation.as_ref().map(|it| format!(" ({it})")).unwrap_or_default()
    };
    let keys = match &members[..] {
        [only] => format!("key {}{}", only.key.fingerprint(), affiliation(only)),
        _ => {
            format!(
                "{} of {} to sign",
                match usize::from(*quorum) == members.len() {
                    true => "each".into(),
                    false => format!("any {quorum}"),
                },
                listed(members.iter().map(|it| format!("{}{}", it.name, affiliation(it))))
            )
        }
    };
    format!("enrolled {name} as {role}{jurisdiction}, with {keys}")
}

pub(super) fn plan_in_words(plan: &Plan) -> String {
    let contests = plural(plan.contests.len(), "contest");
    let limit = plan.risk_limit.percent();
    let parameters = match plan.method {
        Method::SuperSimple { gamma, lambda } => format!("gamma {gamma}, lambda {lambda}, "),
        method => method.gamma().map(|gamma| format!("gamma {gamma}, ")).unwrap_or_default(),
    };
    let bets = if plan.contests.iter().any(|it| !it.bets.is_empty()) {
        "tuned to the margins, "
    } else {
        ""
    };
    let sampler = if plan.sampler == Sampler::Sha256 { "sha256" } else { "chacha20" };
    let most = plan
        .max_draws
        .map(|most| format!(", at most {}", plural(most, "draw")))
        .unwrap_or_default();
    format!(
        "to audit {contests} at a risk limit of {limit}, by the method {} (its technical \
         settings: {parameters}{bets}sampler {sampler}{most})",
        plan.method.name()
    )
}

fn publication(publish: &Publish) -> String {
    let votes: u64 = publish.pieces.iter().map(|piece| piece.tally.cards()).sum();
    let cards = plural(publish.rows, "card");
    let contests = plural(publish.pieces.len(), "contest");
    let pools: usize = publish.pieces.iter().map(|piece| piece.pools.len()).sum();
    let held = match (plural(votes, "shrouded vote"), plural(pools, "pool")) {
        (votes, _) if pools == 0 => votes,
        (_, pools) if votes == 0 => pools,
        (votes, pools) => format!("{votes} and {pools}"),
    };
    format!("published {cards}, with {held} in {contests}")
}

impl Action {
    /// The kind of action, for a sentence.
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Init(_) => "a beginning",
            Self::Enroll(_) => "an enrolment",
            Self::Revoke(_) => "a revocation",
            Self::Results(_) => "a report of results",
            Self::Publish(_) => "a publication",
            Self::Attest(_) => "an attestation",
            Self::Plan(_) => "a plan",
            Self::Contribute(_) => "a seed contribution",
            Self::Dice(_) => "a roll of the dice",
            Self::Draw(_) => "a draw",
            Self::Read(_) => "a reading",
            Self::CountPools(_) => "a count of drawn pools",
            Self::Reveal(_) => "a reveal",
            Self::OrderCount(_) => "an order for a hand count",
            Self::Totals(_) => "a set of hand-count totals",
            Self::EndCount(_) => "an end to a hand count",
            Self::Note(_) => "a note",
            Self::Close(_) => "a close",
            Self::Abandon(_) => "an abandonment",
        }
    }
}

//! The contests and choices that NIST's reports define. CVRs (SP 1500-103) and results (SP
//! 1500-100) define them alike, and so get the same names. Their ids hold only within one report.

use foldhash::{HashMap, HashSet};

use super::document::{Node, Vocabulary};
use super::source::Member;
use super::stated::{Stated, StatedRule};
use super::{names, rule_cells};
use crate::election::WRITE_IN;
use crate::error::{Result, ensure};
use crate::text::name_key;

/// The most memory that the contests, choices, candidates and parties of one report may take.
const MAX_DEFINED_BYTES: usize = 128 << 20;
/// What a definition takes, apart from its text.
const OVERHEAD: usize = 128;
/// How many names of a ticket make up the name of its choice.
const MAX_TICKET: usize = 4;

pub const FIELDS: Vocabulary = Vocabulary {
    explained: &[
        ("VotesAllowed", "the marks allowed"),
        ("NumberElected", "the seats"),
        ("VoteVariation", "the winner rule"),
        ("NumberRunoff", "how many go on to a runoff"),
        ("PassageThreshold", "the share that Yes needs"),
        ("PostElectionStatus", "who won or withdrew"),
    ],
    used: "@id ObjectId @type type Election Party Candidate Contest ContestSelection CandidateIds \
        PartyIds PartyId EndorsementPartyIds IsWriteIn Selection Name BallotName BallotTitle Text \
        Content Language PreElectionStatus",
    harmless: "GeneratedDate Version GpUnit ReportingDevice ReportGeneratingDeviceIds Notes Code \
        ExternalIdentifier Abbreviation ElectionScopeId PrimaryPartyId PrimaryPartyIds \
        OtherVoteVariation SequenceOrder BallotSubTitle HasRotation OfficeIds OfficeId PersonId \
        IsIncumbent IsTopTicket FileDate CampaignSlogan ContactInformation ConStatement \
        ProStatement EffectOfAbstain FullText SummaryText InfoUri Color LogoUri Slogan \
        LeaderPersonIds PartyScopeGpUnitIds IsRecognizedParty Label schemaLocation vxBatch",
};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Contest {
    pub id: String,
    /// If several contests of a report share a name, each has its id after it.
    pub name: String,
    pub votes_allowed: Option<u16>,
    pub stated: Stated,
    /// Whether it is ranked, if the report names a way of voting that settles it.
    pub ranked: Option<bool>,
    pub straight_party: bool,
    pub choices: Vec<Choice>,
    /// What to tell the clerk of how its rule was read.
    pub warning: Option<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Choice {
    pub id: String,
    /// `Write-in` for a write-in line. A write-in that the report ties to a candidate has that
    /// candidate's name.
    pub name: String,
    /// What tells it from other lines that the same candidate has, if anything does.
    pub party: String,
    /// Nothing if the report does not say.
    pub has_won: Option<bool>,
    pub has_withdrawn: bool,
}

/// A candidate or a party.
#[derive(Default)]
struct Named {
    name: String,
    party: String,
    has_won: Option<bool>,
    has_withdrawn: bool,
}

/// What a choice refers to.
struct References {
    named: Vec<String>,
    endorsers: String,
}

/// One report's definitions, which may refer to names that come later.
#[derive(Default)]
pub struct Definitions {
    contests: Vec<(Contest, Vec<References>)>,
    names: HashMap<String, Named>,
    bytes: usize,
}

impl Definitions {
    /// Takes a report's `Election` or `Party`, and passes over any other record.
    pub fn add(&mut self, record: Node<'_>, member: &Member) -> Result<()> {
        let party = (record.name() == "Party").then_some(record);
        for node in record.all("Candidate").chain(party) {
            let is = |status| node.says("PostElectionStatus", status);
            let named = Named {
                name: text(node, &["Name", "BallotName"])?,
                party: names::checked(node.value("PartyId"))?,
                has_won: (["winner", "projected-winner", "advanced-to-runoff"]
                    .into_iter()
                    .any(is)
                    .then_some(true))
                .or(is("defeated").then_some(false)),
                has_withdrawn: is("withdrawn") || node.says("PreElectionStatus", "withdrawn"),
            };
            self.count(node.id().len() + named.name.len() + named.party.len(), member)?;
            self.names.insert(node.id().to_owned(), named);
        }
        for node in record.all("Contest") {
            let (contest, references) = define(node)?;
            self.count(contest.id.len() + contest.name.len(), member)?;
            for (choice, references) in contest.choices.iter().zip(&references) {
                let referred = references.named.iter().map(String::len).sum::<usize>();
                self.count(choice.id.len() + choice.name.len() + referred, member)?;
            }
            self.contests.push((contest, references));
        }
        Ok(())
    }

    fn count(&mut self, text: usize, member: &Member) -> Result<()> {
        self.bytes += OVERHEAD + text;
        ensure!(
            self.bytes <= MAX_DEFINED_BYTES,
            "{} defines more than {} MiB of contests and choices, the limit.",
            member.name(),
            MAX_DEFINED_BYTES >> 20
        );
        Ok(())
    }

    /// The contests, in order. A report may repeat a definition, but not contradict it.
    pub fn contests(mut self, member: &Member) -> Result<Vec<Contest>> {
        let mut contests: Vec<Contest> = Vec::new();
        let mut by_id = HashMap::default();
        for (mut contest, references) in std::mem::take(&mut self.contests) {
            self.name_choices(&mut contest, &references);
            let at = *by_id.entry(contest.id.clone()).or_insert(contests.len());
            match contests.get(at) {
                Some(known) => ensure!(
                    *known == contest,
                    "{} defines the contest {} in a second, different way. Export it again.",
                    member.name(),
                    contest.id
                ),
                None => contests.push(contest),
            }
        }
        let mut uses = HashMap::<String, usize>::default();
        contests.iter().for_each(|contest| *uses.entry(name_key(&contest.name)).or_default() += 1);
        for contest in contests.iter_mut().filter(|it| uses.get(&name_key(&it.name)) != Some(&1)) {
            contest.name = format!("{} [{}]", contest.name, contest.id);
        }
        Ok(contests)
    }

    fn name_of(&self, id: &str) -> Option<&str> {
        self.names.get(id).map(|named| named.name.as_str()).filter(|name| !name.is_empty())
    }

    fn name_choices(&self, contest: &mut Contest, references: &[References]) {
        let mut tickets = HashSet::default();
        for (choice, references) in contest.choices.iter_mut().zip(references) {
            // JSON lists ids, and XML puts spaces between them.
            let ids = references.named.iter().flat_map(|id| match self.names.contains_key(id) {
                true => vec![id.as_str()],
                false => id.split_whitespace().collect(),
            });
            let ids: Vec<&str> = ids.take(MAX_TICKET).collect();
            if ids.iter().any(|id| self.name_of(id).is_some())
                || (choice.name.is_empty() && !ids.is_empty())
            {
                let names: Vec<_> = ids.iter().map(|id| self.name_of(id).unwrap_or(id)).collect();
                choice.name = names.join(" / ");
            } else if choice.name.is_empty() {
                choice.name.clone_from(&choice.id);
            } else if let Some(name) = self.name_of(&choice.name) {
                // Unisyn gives a question's answers as the ids of candidates.
                choice.name = name.to_owned();
            }
            let Some(first) = ids.first().and_then(|&id| self.names.get(id)) else { continue };
            (choice.has_won, choice.has_withdrawn) = (first.has_won, first.has_withdrawn);
            let party =
                if references.endorsers.is_empty() { &first.party } else { &references.endorsers };
            choice.party = match tickets.insert(ids) {
                true => self.name_of(party).unwrap_or(party).to_owned(),
                false => format!("line {}", choice.id),
            };
        }
        if let Some(threshold) = &mut contest.stated.threshold {
            let mut yeses = contest.choices.iter().filter(|it| names::is_yes(&it.name));
            match (yeses.next(), yeses.next()) {
                (Some(yes), None) => threshold.choice = name_key(&yes.name),
                _ => {
                    contest.warning = None;
                    contest.stated.threshold = None;
                    contest.stated.rule = Some(StatedRule::Unsupported(
                        "a threshold, and none of its choices is Yes. Results in a table can say \
                         which needs it",
                    ));
                }
            }
        }
    }
}

fn define(contest: Node<'_>) -> Result<(Contest, Vec<References>)> {
    let name = Some(text(contest, &["Name", "BallotTitle"])?).filter(|name| !name.is_empty());
    let name = name.unwrap_or_else(|| contest.id().to_owned());
    let mut choices = Vec::new();
    let mut references = Vec::new();
    for choice in contest.all("ContestSelection") {
        names::check_room(choices.len(), &name)?;
        let write_in = choice.says("IsWriteIn", "true") || choice.says("IsWriteIn", "1");
        let name = if write_in { WRITE_IN.to_owned() } else { text(choice, &["Selection"])? };
        choices.push(Choice { id: choice.id().to_owned(), name, ..Choice::default() });
        let ids = choice.all("CandidateIds").chain(choice.all("PartyIds")).take(MAX_TICKET);
        references.push(References {
            named: ids.map(|id| names::checked(id.text())).collect::<Result<_>>()?,
            endorsers: names::checked(choice.value("EndorsementPartyIds"))?,
        });
    }
    let kind = contest.get("@type").or_else(|| contest.get("type")).map_or("", Node::text);
    let is_question = kind.ends_with("BallotMeasureContest") || kind.ends_with("RetentionContest");
    let straight_party = kind.ends_with("PartyContest");
    let variation = contest.value("VoteVariation").to_ascii_lowercase();
    let votes_allowed = match number(contest, "VotesAllowed") {
        // The standard gives a question and a straight-party contest no VotesAllowed.
        None if is_question || straight_party => Some(1),
        None if variation == "approval" => u16::try_from(choices.len()).ok(),
        stated => stated,
    };
    let ranked = match variation.as_str() {
        "rcv" => Some(true),
        "plurality" | "n-of-m" | "1-of-m" | "majority" | "super-majority" | "approval" => {
            Some(false)
        }
        _ => None,
    };
    let (stated, warning) = winner_rule(contest, &variation, is_question)?;
    let warning = warning.map(|reading| format!("In \"{name}\", {reading}"));
    let id = contest.id().to_owned();
    Ok((
        Contest { id, name, votes_allowed, stated, ranked, straight_party, choices, warning },
        references,
    ))
}

fn number(node: Node<'_>, field: &str) -> Option<u16> {
    node.value(field).parse().ok().filter(|number| *number > 0)
}

/// The rule, with how it was read if the report leaves room for doubt.
fn winner_rule(
    contest: Node<'_>,
    variation: &str,
    is_question: bool,
) -> Result<(Stated, Option<String>)> {
    let seats = number(contest, "NumberElected").or((variation == "approval").then_some(1));
    let is_single = [seats, number(contest, "VotesAllowed")].iter().flatten().all(|&it| it == 1);
    let mut stated = Stated { seats, ..Stated::default() };
    let mut reading = None;
    let threshold = text(contest, &["PassageThreshold"])?;
    stated.rule = match (variation, number(contest, "NumberRunoff")) {
        ("borda", _) => Some(StatedRule::BORDA),
        ("cumulative", _) => Some(StatedRule::CUMULATIVE),
        ("proportional", _) => Some(StatedRule::PROPORTIONAL),
        ("range", _) => Some(StatedRule::SCORES),
        ("other", _) => Some(StatedRule::OTHER),
        _ if !threshold.is_empty() => {
            stated.threshold = rule_cells::threshold("", &threshold);
            let Some(read) = &stated.threshold else {
                let unread = "a threshold whose words were not understood. Results in a table can \
                     state it";
                return Ok((
                    Stated { rule: Some(StatedRule::Unsupported(unread)), ..stated },
                    None,
                ));
            };
            reading = Some(format!(
                "the threshold \"{threshold}\" was read as {} {} of the votes for Yes.",
                if read.at_least { "at least" } else { "more than" },
                read.share
            ));
            Some(StatedRule::Supermajority)
        }
        ("super-majority", _) => Some(StatedRule::Supermajority),
        ("rcv", _) => Some(StatedRule::InstantRunoff),
        ("majority", None) if is_question => None,
        ("majority", None | Some(2)) | ("", Some(2)) if is_single => {
            reading =
                Some("a winner is taken to need a majority, or else the top two go on.".into());
            Some(StatedRule::MajorityOrRunoff)
        }
        ("majority", _) | (_, Some(_)) => Some(StatedRule::Unsupported(
            "a majority or a runoff other than one seat's top two. Results in a table can state \
             a rule that fits",
        )),
        ("" | "plurality" | "n-of-m" | "1-of-m" | "approval", None) => None,
        _ => Some(StatedRule::Unsupported("a VoteVariation that the standard does not have")),
    };
    Ok((stated, reading))
}

/// The first of these fields that has text. Results give text in several languages; English is
/// taken if it is there.
pub fn text(node: Node<'_>, fields: &[&str]) -> Result<String> {
    let texts = fields.iter().filter_map(|field| node.get(field)).map(|field| {
        let english = field
            .all("Text")
            .find(|text| text.value("Language").to_ascii_lowercase().starts_with("en"));
        let text = english.or_else(|| field.get("Text")).unwrap_or(field);
        text.get("Content").unwrap_or(text).text()
    });
    names::checked(texts.into_iter().find(|text| !text.is_empty()).unwrap_or_default())
}

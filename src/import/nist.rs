//! The contests and choices that NIST's reports define. CVRs (SP 1500-103) and results (SP
//! 1500-100) define them alike, and so get the same names.

use foldhash::HashMap;

use super::document::{self, Node};
use super::names;
use super::source::Member;
use crate::election::WRITE_IN;
use crate::error::{Result, ensure};
use crate::text::{name_key, thousands};

/// The most memory that the contests, choices, candidates and parties of one input may take.
const MAX_DEFINED_BYTES: usize = 128 << 20;
/// What a definition takes, apart from its text.
const OVERHEAD: usize = 128;
/// The most choices that one contest may define, write-in lines included.
const MAX_SELECTIONS: usize = 5_000;
/// How many names of a ticket make up the name of its choice.
const MAX_TICKET: usize = 4;

#[derive(Debug, PartialEq, Eq)]
pub struct Contest {
    pub id: String,
    /// If several contests share a name, each has its id after it.
    pub name: String,
    pub votes_allowed: Option<u16>,
    pub number_elected: Option<u16>,
    /// Whether it is ranked, if the report names a way of voting that settles it.
    pub ranked: Option<bool>,
    pub choices: Vec<Choice>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Choice {
    pub id: String,
    /// `Write-in` for a write-in line. A write-in that the report ties to a candidate has that
    /// candidate's name.
    pub name: String,
}

impl Contest {
    fn bytes(&self) -> usize {
        let choices =
            self.choices.iter().map(|choice| OVERHEAD + choice.id.len() + choice.name.len());
        OVERHEAD + self.id.len() + self.name.len() + choices.sum::<usize>()
    }
}

/// The contests that the files define, in order. Files may repeat a definition, but not contradict
/// it.
pub fn contests(members: &[&Member]) -> Result<Vec<Contest>> {
    let mut contests: Vec<Contest> = Vec::new();
    let mut by_id = HashMap::default();
    let mut defined = 0;
    for member in members {
        for contest in Report::read(member)?.contests() {
            let at = *by_id.entry(contest.id.clone()).or_insert(contests.len());
            let file = member.name();
            let id = &contest.id;
            match contests.get(at) {
                Some(known) => ensure!(
                    *known == contest,
                    "{file} defines the contest {id} in a second, different way. Give the reports \
                     of one election."
                ),
                None => {
                    count(&mut defined, contest.bytes(), member)?;
                    contests.push(contest);
                }
            }
        }
    }
    let mut uses = HashMap::<String, usize>::default();
    contests.iter().for_each(|contest| *uses.entry(name_key(&contest.name)).or_default() += 1);
    for contest in
        contests.iter_mut().filter(|contest| uses.get(&name_key(&contest.name)) != Some(&1))
    {
        contest.name = format!("{} [{}]", contest.name, contest.id);
    }
    Ok(contests)
}

fn count(defined: &mut usize, more: usize, member: &Member) -> Result<()> {
    *defined += more;
    let file = member.name();
    let most = MAX_DEFINED_BYTES >> 20;
    ensure!(
        *defined <= MAX_DEFINED_BYTES,
        "{file} defines more than {most} MiB of contests and choices, the limit."
    );
    Ok(())
}

/// One file's definitions, which may refer to names that come later.
#[derive(Default)]
struct Report {
    /// Each with the ids of the candidates or parties of each of its choices.
    contests: Vec<(Contest, Vec<Vec<String>>)>,
    names: HashMap<String, String>,
}

impl Report {
    fn read(member: &Member) -> Result<Self> {
        let mut report = Self::default();
        let mut defined = 0;
        document::records(member, &["Election", "Party"], |record| {
            let party = (record.name() == "Party").then_some(record);
            for named in record.all("Candidate").chain(party) {
                let name = text(named, &["Name", "BallotName"])?;
                count(&mut defined, OVERHEAD + named.id().len() + name.len(), member)?;
                report.names.insert(named.id().to_owned(), name);
            }
            for contest in record.all("Contest") {
                let (contest, references) = define(contest)?;
                let referred: usize = references.iter().flatten().map(String::len).sum();
                count(&mut defined, contest.bytes() + referred, member)?;
                report.contests.push((contest, references));
            }
            Ok(())
        })?;
        Ok(report)
    }

    fn contests(self) -> impl Iterator<Item = Contest> {
        self.contests.into_iter().map(move |(mut contest, references)| {
            for (choice, references) in contest.choices.iter_mut().zip(references) {
                // JSON lists ids, and XML puts spaces between them.
                let ids = references.iter().flat_map(|id| match self.names.contains_key(id) {
                    true => vec![id.as_str()],
                    false => id.split_whitespace().collect(),
                });
                let name =
                    |id| self.names.get(id).filter(|name| !name.is_empty()).map(String::as_str);
                let ids: Vec<&str> = ids.take(MAX_TICKET).collect();
                if ids.iter().any(|&id| name(id).is_some())
                    || (choice.name.is_empty() && !ids.is_empty())
                {
                    choice.name = ids
                        .iter()
                        .map(|&id| name(id).unwrap_or(id))
                        .collect::<Vec<_>>()
                        .join(" / ");
                } else if choice.name.is_empty() {
                    choice.name.clone_from(&choice.id);
                } else if let Some(name) = name(&choice.name) {
                    // Unisyn gives a question's answers as the ids of candidates.
                    choice.name = name.to_owned();
                }
            }
            contest
        })
    }
}

fn define(contest: Node<'_>) -> Result<(Contest, Vec<Vec<String>>)> {
    let mut choices = Vec::new();
    let mut references = Vec::new();
    for choice in contest.all("ContestSelection") {
        ensure!(
            choices.len() < MAX_SELECTIONS,
            "a contest has more than {} choices, the limit.",
            thousands(MAX_SELECTIONS)
        );
        let write_in = choice.says("IsWriteIn", "true") || choice.says("IsWriteIn", "1");
        let name = if write_in { WRITE_IN.to_owned() } else { text(choice, &["Selection"])? };
        choices.push(Choice { id: choice.id().to_owned(), name });
        let ids = choice.all("CandidateIds").chain(choice.all("PartyIds")).take(MAX_TICKET);
        references.push(ids.map(|id| names::checked(id.text())).collect::<Result<_>>()?);
    }
    let number = |name| contest.value(name).parse().ok().filter(|number| *number > 0);
    let variation = |kinds: &[&str]| kinds.iter().any(|kind| contest.says("VoteVariation", kind));
    let unranked =
        variation(&["plurality", "n-of-m", "1-of-m", "majority", "super-majority", "approval"]);
    // The standard gives a question and a straight-party contest no VotesAllowed.
    let kind = contest.get("@type").or_else(|| contest.get("type")).map_or("", Node::text);
    let single = ["BallotMeasureContest", "RetentionContest", "PartyContest"]
        .iter()
        .any(|end| kind.ends_with(end));
    let name = Some(text(contest, &["Name", "BallotTitle"])?).filter(|name| !name.is_empty());
    let contest = Contest {
        id: contest.id().to_owned(),
        name: name.unwrap_or_else(|| contest.id().to_owned()),
        votes_allowed: number("VotesAllowed").or(single.then_some(1)),
        number_elected: number("NumberElected"),
        ranked: if variation(&["rcv"]) { Some(true) } else { unranked.then_some(false) },
        choices,
    };
    Ok((contest, references))
}

/// The first of these fields that has text. Results give text in several languages; English is
/// taken if it is there.
fn text(node: Node<'_>, fields: &[&str]) -> Result<String> {
    let texts = fields.iter().filter_map(|field| node.get(field)).map(|field| {
        let english = field
            .all("Text")
            .find(|text| text.value("Language").to_ascii_lowercase().starts_with("en"));
        let text = english.or_else(|| field.get("Text")).unwrap_or(field);
        text.get("Content").unwrap_or(text).text()
    });
    names::checked(texts.into_iter().find(|text| !text.is_empty()).unwrap_or_default())
}

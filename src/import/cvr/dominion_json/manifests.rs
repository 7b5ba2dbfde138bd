//! The manifests that name an export's contests and candidates.

use foldhash::HashMap;
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};

use crate::election::MAX_RANKS;
use crate::error::{Result, ensure};
use crate::import::deck::{ChoiceId, ContestId, Deck};
use crate::import::document::{Fields, Tree, json};
use crate::import::names;
use crate::import::source::Member;

/// Hands `each` the entries of a manifest.
pub fn list<T: DeserializeOwned>(
    member: &Member,
    fields: &mut Fields,
    mut each: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    let mut tree = Tree::default();
    let mut is_empty = true;
    json::records(member, member.text()?, |record| {
        if !fields.meet(record.name) || record.name != "List" {
            return record.parse::<IgnoredAny>().map(drop);
        }
        is_empty = false;
        record.fill(&mut tree)?;
        fields.meet_all(tree.root());
        each(record.parse()?)
    })?;
    if is_empty { super::require_list(member, "List") } else { Ok(()) }
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
pub struct ContestEntry {
    id: u64,
    description: String,
    vote_for: Option<u16>,
    #[serde(default)]
    num_of_ranks: u16,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
pub struct CandidateEntry {
    id: u64,
    description: String,
    contest_id: u64,
    #[serde(default)]
    r#type: String,
    party_id: Option<u64>,
    #[serde(default)]
    disabled: serde_json::Value,
}

pub struct Contest {
    pub id: ContestId,
    pub vote_for: usize,
    /// 0 if it is not ranked.
    pub ranks: u16,
    pub choices: HashMap<u64, ChoiceId>,
}

/// The manifests' contests, by their ids.
#[derive(Default)]
pub struct Contests(HashMap<u64, Contest>);

const ONE_ELECTION: &str =
    "differs from an earlier one with the same id. Give the exports of one election.";

impl Contests {
    pub fn get(&self, id: u64) -> Option<&Contest> {
        self.0.get(&id)
    }

    pub fn define(&mut self, entry: &ContestEntry, member: &Member, deck: &mut Deck) -> Result<()> {
        let file = member.name();
        let name = names::checked(&entry.description)?;
        let ranks = entry.num_of_ranks;
        ensure!(
            ranks <= MAX_RANKS,
            "{file}: \"{name}\" has {ranks} ranks; the limit is {MAX_RANKS}."
        );
        let id = deck.contest(&entry.id.to_string(), &name)?;
        let raw = deck.contest_mut(id);
        let stated =
            (entry.vote_for.filter(|marks| *marks > 0), Some(ranks).filter(|ranks| *ranks > 0));
        self.0.entry(entry.id).or_insert_with(|| {
            (raw.vote_for, raw.ranks) = stated;
            Contest {
                id,
                vote_for: stated.0.unwrap_or(1).into(),
                ranks,
                choices: HashMap::default(),
            }
        });
        ensure!(
            raw.name == name && (raw.vote_for, raw.ranks) == stated,
            "{file}: \"{name}\" {ONE_ELECTION}"
        );
        Ok(())
    }

    pub fn add_candidate(
        &mut self,
        entry: &CandidateEntry,
        member: &Member,
        deck: &mut Deck,
    ) -> Result<()> {
        // An export that is filtered by contest still lists every candidate.
        let Some(contest) = self.0.get_mut(&entry.contest_id) else { return Ok(()) };
        let raw = deck.contest_mut(contest.id);
        let name = names::checked(&entry.description)?;
        let id = raw.choice(&entry.id.to_string(), &name)?;
        let choice = raw.choice_mut(id);
        ensure!(choice.name == name, "{}: \"{name}\" {ONE_ELECTION}", member.name());
        choice.write_in = entry.r#type.eq_ignore_ascii_case("WriteIn");
        choice.party = entry.party_id.map(|party| party.to_string()).unwrap_or_default();
        contest.choices.insert(entry.id, id);
        deck.has_ballot_order = true;
        if entry.disabled == 1 || entry.disabled == true {
            deck.warn(format!(
                "The CVRs flag \"{name}\" as disabled. If that candidate withdrew, say so in the \
                 results: write withdrawn as the votes."
            ));
        }
        Ok(())
    }
}

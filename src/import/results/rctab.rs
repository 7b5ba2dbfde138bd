//! RCTab's JSON report of one ranked contest.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::{Reader, TOTALS, Totals};
use crate::error::{Error, Result, bail, ensure};
use crate::import::document::json;
use crate::import::legend::{Thing, Use};
use crate::import::names;
use crate::import::source::Member;
use crate::import::stated::StatedRule;
use crate::text::name_key;

pub const READER: Reader = Reader {
    recognise: |_, head| json::has_key(head, "tally") && json::has_key(head, "round"),
    read,
};

#[derive(Default, Deserialize)]
#[serde(default)]
struct Config {
    contest: String,
    office: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Summary {
    num_winners: Option<Count>,
    total_num_ballots: Option<Count>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Round {
    round: u32,
    tally: BTreeMap<String, Count>,
    #[serde(default)]
    tally_results: Vec<Decision>,
}

#[derive(Deserialize)]
struct Decision {
    elected: Option<String>,
}

/// RCTab writes most counts as text.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a count")]
enum Count {
    Number(u64),
    Text(String),
}

impl Count {
    fn whole(&self) -> Option<u64> {
        match self {
            Self::Number(count) => Some(*count),
            Self::Text(text) => match text.trim().split_once('.') {
                Some((whole, fraction)) => {
                    whole.parse().ok().filter(|_| fraction.bytes().all(|digit| digit == b'0'))
                }
                None => text.trim().parse().ok(),
            },
        }
    }
}

impl Round {
    fn votes(&self, file: &str) -> Result<Vec<(String, u64)>> {
        let whole = |(name, count): (&String, &Count)| match count.whole() {
            Some(votes) => Ok((names::checked(name)?, votes)),
            None => bail!(
                "{file}: the votes of \"{}\" in round {} are not a whole number.",
                names::checked(name)?,
                self.round
            ),
        };
        self.tally.iter().map(whole).collect()
    }
}

fn read(member: &Member, totals: &mut Totals) -> Result<()> {
    let file = member.name();
    let mut config = Config::default();
    let mut summary = Summary::default();
    let mut first = None;
    let mut last = None::<Round>;
    let mut elected = Vec::new();
    json::records(member, member.text()?, |record| {
        match record.name {
            "config" => config = record.parse()?,
            "summary" => summary = record.parse()?,
            "results" => {
                let mut round: Round = record.parse()?;
                elected
                    .extend(round.tally_results.drain(..).filter_map(|decision| decision.elected));
                elected.truncate(2);
                if round.round == 1 {
                    first = Some(round.votes(file)?);
                }
                if last.as_ref().is_none_or(|last| last.round < round.round) {
                    last = Some(round);
                }
            }
            "jsonFormatVersion" => totals.legend.harmless(Thing::Field, record.name),
            other => totals.legend.unknown(Thing::Field, other),
        }
        Ok(())
    })?;
    let (Some(first), Some(last)) = (first, last) else {
        bail!("{file} has no round 1. Give RCTab's whole report.")
    };
    let seats = summary.num_winners.and_then(|count| count.whole()).unwrap_or(1);
    ensure!(
        seats == 1 && elected.len() < 2,
        "{file} fills several seats; a ranked contest can be audited for only one."
    );
    let winner = elected
        .pop()
        .ok_or_else(|| Error::new(format!("{file} elects nobody. Give RCTab's final report.")))?;
    let office = config.office.filter(|office| !office.trim().is_empty());
    let name = Some(&config.contest).filter(|name| !name.trim().is_empty()).or(office.as_ref());
    let Some(name) = name else {
        bail!("{file} does not name its contest. Set the name in RCTab, and tabulate again.")
    };

    let results = totals
        .contest(&name_key(&format!("{name} {}", office.as_deref().unwrap_or_default())), name)?;
    ensure!(
        results.choices.is_empty(),
        "{file} repeats the results of \"{}\". Give one report for each contest.",
        results.name
    );
    for (name, votes) in &first {
        results.add(&name_key(name), name, *votes)?;
    }
    results.also_called = office.as_deref().map(names::checked).transpose()?;
    results.ballots = summary.total_num_ballots.and_then(|count| count.whole());
    results.last_round = last.votes(file)?;
    results.ranked = true;
    (results.stated.seats, results.stated.rule) = (Some(1), Some(StatedRule::InstantRunoff));
    results.winners.insert(name_key(&names::checked(&winner)?));
    totals.legend.one_of(Thing::File, Use::Used, member.file_name(), TOTALS);
    totals.legend.used(Thing::Field, "results", "the first and last rounds, and the winner");
    totals.legend.used(Thing::Field, "summary", "the seats and the number of ballots");
    Ok(())
}

//! The `publish` command that goes with an inspection.

use std::path::PathBuf;

use super::Inspection;
use crate::election::OnFault;
use crate::import::Inputs;
use crate::text::shell_word;

impl Inspection {
    /// The command that publishes these files. `None` without votes, or while anything bars
    /// publication.
    ///
    /// It takes the course that exposes no voter, and leaves `REASON` where the office must give
    /// one.
    pub fn publish_command(&self, inputs: &Inputs) -> Option<String> {
        if !self.has_votes() || !self.problems.is_empty() {
            return None;
        }
        let path = |path: &PathBuf| path.to_string_lossy().into_owned();
        let fault =
            |fault: OnFault| if fault == OnFault::Skip { "skip" } else { "exhaust" }.to_owned();
        let mut words: Vec<String> = ["soba", "publish"]
            .map(str::to_owned)
            .into_iter()
            .chain(inputs.cvrs.iter().map(path))
            .collect();
        let mut option = |flag: &str, values: &mut dyn Iterator<Item = String>| {
            words.extend(values.flat_map(|value| [flag.to_owned(), value]));
        };
        option("--format", &mut inputs.format.iter().cloned());
        option("--ballots-table", &mut inputs.ballots_table.iter().map(path));
        option("--ignore-file", &mut inputs.ignore_files.iter().cloned());
        option("--subtotals", &mut inputs.subtotals.iter().map(path));
        option("--pool", &mut inputs.pools.iter().chain(&self.suggested_pools).cloned());
        option("--manifest", &mut inputs.manifest.iter().map(path));
        option("--count-column", &mut inputs.count_column.iter().cloned());
        option("--results", &mut inputs.results.iter().map(path));
        option("--mapping", &mut inputs.mapping.iter().map(path));
        option(
            "--vote-for",
            &mut inputs.vote_for.iter().map(|(name, votes)| format!("{name}={votes}")),
        );
        option("--overvoted-rank", &mut inputs.overvoted_rank.into_iter().map(fault));
        option("--skips-allowed", &mut inputs.skips_allowed.iter().map(u16::to_string));
        option("--repeated-candidate", &mut inputs.repeated_candidate.into_iter().map(fault));
        option("--omit-contest", &mut inputs.omit.iter().cloned());
        option("--accept-extra-cvrs", &mut inputs.accept_extra_cvrs.iter().cloned());
        option("--straight-party-applied", &mut inputs.straight_party_applied.iter().cloned());
        let reason_if = |needed: bool| needed.then(|| "REASON".to_owned()).into_iter();
        let all_exposed = self.exposed().count()
            == self.contests.iter().filter(|contest| contest.omitted.is_none()).count();
        option(
            "--omit-contest",
            &mut self.exposed().filter(|_| !all_exposed).map(|contest| contest.name.clone()),
        );
        option("--accept-privacy-risk", &mut reason_if(all_exposed));
        option(
            "--accept-missing-cvrs",
            &mut reason_if(self.manifest.as_ref().is_some_and(|m| m.cards_without_cvr > 0)),
        );
        words.extend((inputs.aliases || self.telling_names).then(|| "--aliases".to_owned()));
        words.extend(inputs.cut_rare_rankings.then(|| "--cut-rare-rankings".to_owned()));
        Some(words.iter().map(|word| shell_word(word)).collect::<Vec<_>>().join(" "))
    }
}

//! Compares a ranked contest's reported last round with its CVRs. Wrong rules for faulty rankings
//! show here, though they may leave the first round as it is.

use super::findings::Findings;
use super::rule::find;
use super::tabulated::Tabulated;
use crate::election::runoff;
use crate::import::results::ContestTotals;
use crate::text::thousands;

pub fn compare(cvrs: &Tabulated, totals: &ContestTotals, findings: &mut Findings) {
    let contest = &cvrs.contest;
    let left: Option<Vec<_>> =
        totals.last_round.iter().map(|(name, _)| find(&contest.choices, name)).collect();
    let Some(left) = left.filter(|left| contest.is_counted_in_rounds() && !left.is_empty()) else {
        return;
    };
    let votes = runoff::round(contest, &cvrs.tally, &left);
    let own = left.iter().map(|choice| votes.get(choice.index()).copied().unwrap_or(0));
    if let Some(((name, reported), own)) =
        totals.last_round.iter().zip(own).find(|((_, reported), own)| reported != own)
    {
        findings.warn(format!(
            "In the last round of \"{}\", {name} has {} in the CVRs and {} reported. Check that \
             --overvoted-rank, --skips-allowed and --repeated-candidate match the tabulation.",
            contest.name,
            thousands(own),
            thousands(reported)
        ));
    }
}

//! Keeps an audit in format 1 from planning what format 2 would bar.

use super::Office;
use crate::audit::{Caveat, PlannedRace, Sampling};
use crate::election::runoff::{self, Field, WriteIns};
use crate::error::{REFUSED, Result, bail};
use crate::log::action::Method;
use crate::replay::style_file;

impl Office {
    pub(super) fn refuse_gaps_of_format(&self, sampling: &Sampling) -> Result<()> {
        let sampled: Vec<_> =
            sampling.planned.iter().filter(|it| self.state.is_sampled(it)).collect();
        let mut gaps = self.state.gaps_of_format(sampled.iter().map(|planned| &*planned.race));
        gaps.retain(|gap| matches!(gap, Caveat::UnheardJurisdictions(..)));
        gaps.extend(sampled.iter().filter_map(|planned| self.cards_that_matter(sampling, planned)));
        gaps.extend(sampled.iter().filter_map(|planned| self.write_ins_that_matter(planned)));
        if !sampled.is_empty() && self.has_alike_rows()? {
            gaps.push(Caveat::AlikeIds);
        }
        if let Some(gap) = gaps.first() {
            bail!(
                REFUSED,
                "this plan could confirm a wrong outcome. {} Mend the cause and publish again, \
                 leave the contest out with --contest, order its hand count first, or begin a new \
                 audit, which will be in format 2.",
                gap.describe(&self.state)
            );
        }
        Ok(())
    }

    fn cards_that_matter<'a>(
        &self,
        sampling: &Sampling,
        planned: &'a PlannedRace,
    ) -> Option<Caveat<'a>> {
        if self.state.version.accounts_for_every_card() {
            return None;
        }
        let own_rows = matches!(sampling.plan.method, Method::PerContest { .. });
        let cards = self.state.cards_left_out(&planned.race, own_rows);
        let matter = planned.assertions.iter().any(|it| it.clone().against(cards).margin <= 0);
        matter.then_some(Caveat::UnaccountedCards { race: &planned.race, cards })
    }

    fn write_ins_that_matter<'a>(&self, planned: &'a PlannedRace) -> Option<Caveat<'a>> {
        let race = &planned.race;
        if self.state.version.write_ins() == WriteIns::Unknown
            || !race.contest.is_counted_in_rounds()
        {
            return None;
        }
        let field = Field::new(&race.contest, WriteIns::Unknown);
        let winner = *race.outcome.winners.first()?;
        let is_proved = runoff::search(&field, &race.tally, winner).is_ok()
            && field.ahead_of_write_ins(winner).is_some_and(|it| it.margin(&race.tally) > 0);
        (!is_proved).then_some(Caveat::PooledWriteIns(race))
    }

    fn has_alike_rows(&self) -> Result<bool> {
        let version = self.state.version;
        let current = self.state.jurisdictions.iter().filter_map(|it| it.publication.as_ref());
        for publication in current.filter(|_| !version.compares_plain_forms()) {
            if publication.facts.alike_batches().is_some()
                || style_file::check(&self.files(), version, publication, None)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

//! Which election the demo makes up, and what it says of the method.

use crate::election::Decimal;
use crate::error::{Result, ensure};
use crate::office::{MethodName, PlanOptions};
use crate::practice::{BATCH_SIZE, CARDS, Equipment};

#[derive(Clone, Copy)]
pub struct Story {
    pub wrong_outcome: bool,
    pub jurisdictions: usize,
    pools: bool,
    method: MethodName,
}

impl Story {
    pub fn new(
        wrong_outcome: bool,
        jurisdictions: u8,
        pools: bool,
        method: Option<MethodName>,
    ) -> Result<Self> {
        let method =
            method.unwrap_or(if pools { MethodName::PerContest } else { MethodName::SuperSimple });
        ensure!(
            !pools || !matches!(method, MethodName::SuperSimple | MethodName::Colorado),
            "that method needs a CVR for each card, which pooled cards lack. Leave out --pools or \
             --method."
        );
        Ok(Self { wrong_outcome, jurisdictions: jurisdictions.into(), pools, method })
    }

    pub fn counts_batches(self) -> bool {
        self.method == MethodName::Batch
    }

    /// With pools, a state has counties of every kind.
    pub fn equipment(self, county: usize) -> Equipment {
        let batches = CARDS / BATCH_SIZE;
        match county % 3 {
            _ if self.counts_batches() => Equipment::Subtotals(batches),
            _ if !self.pools => Equipment::Subtotals(0),
            0 => Equipment::Subtotals(batches / 3),
            1 => Equipment::Subtotals(batches),
            _ => Equipment::OnlyTotals,
        }
    }

    pub fn plan(self) -> PlanOptions {
        let most = match self.method {
            MethodName::Batch => 100,
            _ if self.pools => 1500,
            _ => 400,
        };
        PlanOptions {
            method: self.method,
            sampler: self.method.sampler(),
            max_draws: Some(most),
            ..PlanOptions::new(Decimal::hundredths(5))
        }
    }

    pub fn publishing(self) -> &'static str {
        match self.method {
            MethodName::Batch => {
                "These scanners keep no record of single cards, so the office publishes each batch's \
                 totals."
            }
            _ if self.pools => {
                "Some scanners shuffle their cards, so their batches are published only as totals, \
                 called pools. The other votes are published under shrouded ids. Anyone can add them \
                 all up, and nobody can tell whose they are."
            }
            _ => {
                "Each contest's votes are published apart, under shrouded ids. Anyone can add them \
                 up, and nobody can tell whose they are."
            }
        }
    }

    /// A heading, and the text under it.
    pub fn sampling(self) -> (&'static str, &'static str) {
        match self.method {
            MethodName::Batch => (
                "4. Draw and count",
                "The dice pick whole batches, and a board counts each without seeing its totals. \
                 Each batch that matches lowers the P-value, and each error in the winner's favour \
                 raises it. At 0.05 the audit stops.",
            ),
            _ if self.pools => (
                "4. Draw, read, reveal",
                "A board pulls each drawn card blind, and reads it. A pooled card is compared with \
                 the average of its pool, and any other with its own record, which the office then \
                 opens. If the published votes are true, the P-value drifts down. At 0.05 the audit \
                 stops.",
            ),
            _ => (
                "4. Draw, read, reveal",
                "A board reads each drawn card without seeing its record. Then the office opens that \
                 card's shrouded ids, and no others. Each match lowers the P-value, and each error in \
                 the winner's favour raises it. At 0.05 the audit stops.",
            ),
        }
    }
}

//! Simulates audits with the product's own scoring and stopping code.
//!
//!     cargo run --release --features internals --example simulate -- risk
//!     cargo run --release --features internals --example simulate -- draws

mod population;
mod scenarios;

use std::process::ExitCode;

use clap::{Parser, ValueEnum};
use population::{Method, Population, RISK_LIMIT};
use rayon::prelude::*;

/// The Kelly bettor's mean draws at a 2% margin, without errors and with 0.1% one-vote errors, from
/// running pbstark/SHANGRLA at 9d5db92edf1b.
const KELLY: [(f64, f64); 2] = [(0.0, 298.0), (0.001, 319.1)];

#[derive(Clone, Copy, ValueEnum)]
enum Measure {
    /// How often a wrong outcome is confirmed; fails if that passes the risk limit by three
    /// standard errors
    Risk,
    /// The mean draws for a right outcome; fails if per-contest needs 10% more than the Kelly
    /// bettor at a 2% margin
    Draws,
}

#[derive(Parser)]
struct Args {
    measure: Measure,
    #[arg(long, default_value_t = 10_000, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

impl Args {
    /// Each run's draws, if it confirmed.
    fn run(&self, population: &Population, method: Method) -> Vec<Option<u32>> {
        (0..self.runs).into_par_iter().map(|run| population.audit(method, self.seed, run)).collect()
    }

    fn risk(&self) -> soba_audit::Result<bool> {
        let runs = f64::from(self.runs);
        let mut holds = true;
        let most = RISK_LIMIT + 3.0 * (RISK_LIMIT * (1.0 - RISK_LIMIT) / runs).sqrt();
        println!("| True tie, hidden by | super-simple | per-contest |\n|---|--:|--:|");
        for (name, population) in scenarios::ties()? {
            let rates = Method::BOTH
                .map(|method| self.run(&population, method).iter().flatten().count() as f64 / runs);
            println!("| {name} | {:.2}% | {:.2}% |", 100.0 * rates[0], 100.0 * rates[1]);
            holds &= rates.iter().all(|&rate| rate <= most);
        }
        Ok(holds)
    }

    fn draws(&self) -> soba_audit::Result<bool> {
        let mut holds = true;
        println!(
            "| One-vote errors | Two-vote errors | Margin | super-simple | per-contest \
             |\n|--:|--:|--:|--:|--:|"
        );
        for (one, two) in [(0.0, 0.0), (0.001, 0.0), (0.001, 0.0001)] {
            for margin in [0.005, 0.01, 0.02, 0.05, 0.1] {
                let population = scenarios::two_candidates(margin, one, two)?;
                // An audit that does not confirm goes on to count every card.
                let total = |method| {
                    self.run(&population, method)
                        .iter()
                        .map(|draws| f64::from(draws.unwrap_or(population.cards)))
                        .sum::<f64>()
                };
                let [simple, each] =
                    Method::BOTH.map(|method| total(method) / f64::from(self.runs));
                println!(
                    "| {}% | {}% | {}% | {simple:.0} | {each:.0} |",
                    100.0 * one,
                    100.0 * two,
                    100.0 * margin
                );
                holds &= KELLY.iter().all(|&(rate, kelly)| {
                    (margin, one, two) != (0.02, rate, 0.0) || each <= 1.1 * kelly
                });
            }
        }
        Ok(holds)
    }
}

fn main() -> soba_audit::Result<ExitCode> {
    let args = Args::parse();
    let holds = match args.measure {
        Measure::Risk => args.risk()?,
        Measure::Draws => args.draws()?,
    };
    if !holds {
        eprintln!("A figure is beyond its bound.");
    }
    Ok(if holds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

//! Simulates audits with the product's own scoring and stopping code.
//!
//!     cargo run --release --features internals --example simulate -- risk
//!     cargo run --release --features internals --example simulate -- --help

mod pooled;
mod population;
mod scenarios;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use population::{Method, Population, RISK_LIMIT, Work};
use rayon::prelude::*;
use serde::Deserialize;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The Kelly bettor's mean draws at a 2% margin, without errors and with 0.1% one-vote errors, from
/// running pbstark/SHANGRLA at 9d5db92edf1b.
const KELLY: [(f64, f64); 2] = [(0.0, 298.0), (0.001, 319.1)];
const MATCHED: [Method; 4] =
    [Method::SuperSimple, Method::PerContest, Method::Tuned, Method::Colorado];

#[derive(Subcommand)]
enum Measure {
    /// How often a wrong outcome is confirmed; fails if that passes the risk limit by three
    /// standard errors
    Risk,
    /// The mean draws for a right outcome; fails if per-contest needs 10% more than the Kelly
    /// bettor at a 2% margin
    Draws,
    /// The mean draws with tuned bets, beside a file of reference figures; fails if they are 5%
    /// more, and by three standard errors
    Tuned {
        reference: PathBuf,
        /// Leave out the rows with a smaller margin, which take longest
        #[arg(long, default_value_t = 0.0)]
        least_margin: f64,
    },
    /// The mean work for one contest, from each county's folder of manifest.csv, subtotals.csv and
    /// results.csv
    Counties { folders: Vec<PathBuf> },
}

#[derive(Parser)]
struct Args {
    #[command(subcommand)]
    measure: Measure,
    #[arg(long, global = true, default_value_t = 10_000, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    #[arg(long, global = true, default_value_t = 1)]
    seed: u64,
}

#[derive(Deserialize)]
struct Reference {
    rows: Vec<ReferenceRow>,
}

#[derive(Deserialize)]
struct ReferenceRow {
    scenario: String,
    margin: f64,
    kelly: f64,
    design: f64,
    shangrla_agrapa_over_design: Option<f64>,
    arlo_bravo: Option<f64>,
    arlo_minerva_round_90: Option<f64>,
}

/// The figures of many runs, in ascending order.
struct Figures(Vec<f64>);

impl Figures {
    fn mean(&self) -> f64 {
        self.0.iter().sum::<f64>() / self.0.len() as f64
    }

    fn standard_error(&self) -> f64 {
        let mean = self.mean();
        self.0.iter().map(|it| (it - mean).powi(2)).sum::<f64>().sqrt() / self.0.len() as f64
    }

    fn nine_in_ten(&self) -> f64 {
        self.0[self.0.len() * 9 / 10]
    }
}

impl Args {
    /// Each run's work, if it confirmed.
    fn run(&self, population: &Population, method: Method) -> Vec<Option<Work>> {
        (0..self.runs).into_par_iter().map(|run| population.audit(method, self.seed, run)).collect()
    }

    /// An audit that does not confirm goes on to count every card.
    fn figures(&self, population: &Population, method: Method, of: fn(Work) -> u32) -> Figures {
        let runs = self.run(population, method).into_iter();
        let mut all: Vec<f64> =
            runs.map(|work| work.map_or(population.cards(), of).into()).collect();
        all.sort_by(f64::total_cmp);
        Figures(all)
    }

    fn risk(&self) -> Result<bool> {
        let runs = f64::from(self.runs);
        let mut holds = true;
        let most = RISK_LIMIT + 3.0 * (RISK_LIMIT * (1.0 - RISK_LIMIT) / runs).sqrt();
        let mut rate = |population: &Population, method| {
            let rate = self.run(population, method).iter().flatten().count() as f64 / runs;
            holds &= rate <= most;
            format!("{:.2}%", 100.0 * rate)
        };
        println!("| True tie, hidden by | super-simple | per-contest | tuned | colorado |");
        println!("|---|--:|--:|--:|--:|");
        for (name, population) in scenarios::ties()? {
            println!(
                "| {name} | {} |",
                MATCHED.map(|method| rate(&population, method)).join(" | ")
            );
        }
        println!("\n| True tie in pools, hidden by | per-contest | batch |\n|---|--:|--:|");
        for (name, population, by_batches) in pooled::ties() {
            let by_cards = rate(&population, Method::Tuned);
            let by_batches =
                if by_batches { rate(&population, Method::Batch) } else { "trusted".into() };
            println!("| {name} | {by_cards} | {by_batches} |");
        }
        Ok(holds)
    }

    fn draws(&self) -> Result<bool> {
        let mut holds = true;
        println!(
            "| One-vote errors | Two-vote errors | Margin | super-simple | per-contest | tuned | colorado |"
        );
        println!("|--:|--:|--:|--:|--:|--:|--:|");
        for (one, two) in [(0.0, 0.0), (0.001, 0.0), (0.001, 0.0001)] {
            for margin in [0.005, 0.01, 0.02, 0.05, 0.1] {
                let population = scenarios::two_candidates(margin, one, two)?;
                let means =
                    MATCHED.map(|it| self.figures(&population, it, |work| work.draws).mean());
                let cells = means.map(|mean| format!("{mean:.0}")).join(" | ");
                println!("| {}% | {}% | {}% | {cells} |", 100.0 * one, 100.0 * two, 100.0 * margin);
                holds &= KELLY.iter().all(|&(rate, kelly)| {
                    (margin, one, two) != (0.02, rate, 0.0) || means[1] <= 1.1 * kelly
                });
            }
        }
        Ok(holds)
    }

    fn tuned(&self, reference: &Path, least_margin: f64) -> Result<bool> {
        let Reference { rows } = serde_json::from_slice(&std::fs::read(reference)?)?;
        let mut holds = true;
        println!(
            "| Election | Margin | soba | Nine in ten | Reference | Kelly | SHANGRLA | BRAVO | Minerva |"
        );
        println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|");
        for row in rows.iter().filter(|row| row.margin >= least_margin) {
            let margin = row.margin;
            let population = match &*row.scenario {
                "clean" => scenarios::two_candidates(margin, 0.0, 0.0),
                "errors 0.1%/0.01%" => scenarios::two_candidates(margin, 0.001, 0.0001),
                "errors 1%, both ways" => scenarios::errors_both_ways(margin),
                "errors 1%, one way" => scenarios::two_candidates(margin, 0.01, 0.0),
                "13.5% pooled" => pooled::spread(margin, 27, 500, 0.0),
                "100% pooled" => pooled::spread(margin, 100, 1000, 0.0),
                "100% pooled, half the margin false" => pooled::spread(margin, 100, 1000, 0.5),
                "polling" => pooled::spread(margin, 1, 100_000, 0.0),
                other => return Err(format!("the scenario \"{other}\" is not known").into()),
            }?;
            let draws = self.figures(&population, Method::Tuned, |work| work.draws);
            holds &= draws.mean() - 3.0 * draws.standard_error() <= 1.05 * row.design;
            let shangrla = row.shangrla_agrapa_over_design.map(|ratio| ratio * row.design);
            let own = [draws.mean(), draws.nine_in_ten(), row.design, row.kelly].map(Some);
            let all = own.into_iter().chain([shangrla, row.arlo_bravo, row.arlo_minerva_round_90]);
            let cells: Vec<_> =
                all.map(|it| it.map(|it| format!("{it:.0}")).unwrap_or_default()).collect();
            println!("| {} | {}% | {} |", row.scenario, 100.0 * margin, cells.join(" | "));
        }
        Ok(holds)
    }

    fn counties(&self, folders: &[PathBuf]) -> Result<bool> {
        let population = pooled::of_counties(folders)?.ok_or("the folders hold no contest")?;
        let mean = |method, of| {
            let figures = self.figures(&population, method, of);
            format!("{:.1} ± {:.1}", figures.mean(), figures.standard_error())
        };
        println!("Of {} cards:", population.cards());
        println!("per-contest pulls {} cards", mean(Method::Tuned, |work| work.cards));
        println!("batch takes {} draws", mean(Method::Batch, |work| work.draws));
        println!("batch counts {} cards", mean(Method::Batch, |work| work.cards));
        Ok(true)
    }
}

fn main() -> Result<ExitCode> {
    let args = Args::parse();
    let holds = match &args.measure {
        Measure::Risk => args.risk()?,
        Measure::Draws => args.draws()?,
        Measure::Tuned { reference, least_margin } => args.tuned(reference, *least_margin)?,
        Measure::Counties { folders } => args.counties(folders)?,
    };
    if !holds {
        eprintln!("A figure is beyond its bound.");
    }
    Ok(if holds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

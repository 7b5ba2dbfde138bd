//! Writes a seeded, made-up election of any size, for benchmarks and trials.

mod formats;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use formats::Format;
use formats::election::{Election, Shape};

/// Writes a made-up election, and prints the arguments that give it to `soba inspect` or `soba
/// publish`.
#[derive(Parser)]
#[command(name = "makeup")]
struct Arguments {
    /// The format of the CVRs
    format: Format,
    /// The folder for the CVRs, manifest.csv and results.csv
    out_dir: PathBuf,
    #[command(flatten)]
    shape: Shape,
}

fn main() -> ExitCode {
    let Arguments { format, out_dir, shape } = Arguments::parse();
    match formats::write(&Election::new(shape), format, &out_dir) {
        Ok(files) => {
            let word =
                |path: PathBuf| format!("'{}'", path.to_string_lossy().replace('\'', r"'\''"));
            let table = files
                .ballots_table
                .map(|path| format!(" --ballots-table {}", word(path)))
                .unwrap_or_default();
            println!(
                "{}{table} --manifest {} --results {}",
                word(files.cvrs),
                word(files.manifest),
                word(files.results)
            );
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("cannot write to {}: {error}", out_dir.display());
            ExitCode::FAILURE
        }
    }
}

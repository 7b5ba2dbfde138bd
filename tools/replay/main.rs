//! `soba-replay`: checks an audit's export. It uses only the library's public interface.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use soba_audit::replay::{Evidence, replay, replay_at};
use soba_audit::{PublicKey, report};

/// Above the longest line that a log may hold, three times over, as a receipt may need.
const MAX_EVIDENCE_BYTES: u64 = 256 << 20;

const AFTER_HELP: &str = "\
Exit codes:
  0  valid, closed and confirmed
  3  valid, with any other verdict or still open
  1  invalid
  2  could not run

Examples:
  soba-replay audit-export.zip
  soba-replay audit-export.zip --trust clerk.pub --checkpoint before-dice --dice 27182818284590452353";

/// Check an election audit from its export alone, and rebuild its verdict.
#[derive(Parser)]
#[command(name = "soba-replay", version, after_help = AFTER_HELP)]
struct Args {
    /// The export: a folder or a zip
    path: PathBuf,
    /// A public key that you know to be its owner's; one of them must have begun the audit
    #[arg(long, value_name = "FILE.pub")]
    trust: Vec<PathBuf>,
    /// A checkpoint or receipt that you kept; the log must extend it
    #[arg(long, value_name = "FILE")]
    checkpoint: Vec<PathBuf>,
    /// The digits that you saw rolled
    #[arg(long, value_name = "DIGITS")]
    dice: Option<String>,
    /// An event that was signed with --sign-only; a closed log must hold it
    #[arg(long, value_name = "FILE")]
    signed: Vec<PathBuf>,
    /// Give the state as of event N, counted from 0; the whole export is still checked
    #[arg(long, value_name = "N")]
    at: Option<u32>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(MAX_EVIDENCE_BYTES).read_to_end(&mut bytes));
    read.map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    Ok(bytes)
}

fn evidence(args: &Args) -> Result<Evidence> {
    let mut evidence = Evidence::default();
    for path in &args.trust {
        let key = PublicKey::from_openssh(&String::from_utf8_lossy(&read(path)?));
        evidence.trust(key.map_err(|error| format!("{}: {error}", path.display()))?);
    }
    for path in &args.checkpoint {
        evidence.checkpoint(&path.to_string_lossy(), &read(path)?)?;
    }
    for path in &args.signed {
        evidence.signed_event(&path.to_string_lossy(), &read(path)?)?;
    }
    if let Some(digits) = &args.dice {
        evidence.dice(digits)?;
    }
    Ok(evidence)
}

fn run(args: &Args) -> Result<u8> {
    let evidence = evidence(args)?;
    let replay = match args.at {
        Some(at) => replay_at(&args.path, &evidence, at)?,
        None => replay(&args.path, &evidence)?,
    };
    let output = if args.json { report::json(&replay) } else { report::text(&replay) };
    match io::stdout().write_all(output.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(format!("cannot print: {error}").into()),
        _ => Ok(replay.exit_code()),
    }
}

fn main() -> ExitCode {
    ExitCode::from(run(&Args::parse()).unwrap_or_else(|error| {
        _ = writeln!(io::stderr(), "soba-replay: {}", report::plain(&error.to_string()));
        2
    }))
}

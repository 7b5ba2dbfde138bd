//! `soba-replay`: checks an audit's export. It uses only the library's public interface.

mod output;

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use output::Output;
use sha2::{Digest as _, Sha256};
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
  soba-replay audit-export.zip --trust clerk.pub --checkpoint before-dice --dice 27182818284590452353
  soba-replay audit-export.zip --report report.html --certificate declaration.txt
  soba-replay audit-export.zip --explain 1-4-27";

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
    /// Write a report that opens in any browser and prints; it must lie outside the export
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Write an unsigned form on which to declare how the export was checked
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Trace one drawn card from the seed to its effect on P, with commands that repeat each step
    #[arg(long, value_name = "BALLOT_ID", conflicts_with = "json")]
    explain: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path)
        .and_then(|file| file.take(MAX_EVIDENCE_BYTES).read_to_end(&mut bytes));
    read.map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    Ok(bytes)
}

/// The evidence, and each piece of it in words.
fn evidence(args: &Args) -> Result<(Evidence, Vec<String>)> {
    let mut evidence = Evidence::default();
    let mut given = Vec::new();
    let mut take = |kind: &str, path: &Path| {
        let bytes = read(path)?;
        given.push(format!(
            "{kind}: {}, with the SHA-256 {}",
            path.display(),
            hex::encode(Sha256::digest(&bytes))
        ));
        Result::Ok(bytes)
    };
    for path in &args.trust {
        let key = PublicKey::from_openssh(&String::from_utf8_lossy(&take("A trusted key", path)?));
        evidence.trust(key.map_err(|error| format!("{}: {error}", path.display()))?);
    }
    for path in &args.checkpoint {
        evidence.checkpoint(&path.to_string_lossy(), &take("A kept checkpoint", path)?)?;
    }
    for path in &args.signed {
        evidence.signed_event(&path.to_string_lossy(), &take("A signed event", path)?)?;
    }
    if let Some(digits) = &args.dice {
        evidence.dice(digits)?;
        given.push(format!("The dice as seen: {digits}"));
    }
    if given.is_empty() {
        given.push("No evidence from outside the export".into());
    }
    Ok((evidence, given))
}

fn digest(path: &Path) -> io::Result<String> {
    let mut file = std::fs::File::open(path)?;
    let mut hash = Sha256::new();
    let mut block = vec![0; 1 << 16];
    loop {
        match file.read(&mut block)? {
            0 => return Ok(hex::encode(hash.finalize())),
            read => hash.update(&block[..read]),
        }
    }
}

/// The export by its digests, which name it even if the replay stopped at its first line.
fn export(path: &Path) -> Result<Vec<String>> {
    let inside = ["log.jsonl", "checkpoint", "public/log.jsonl", "public/checkpoint"]
        .map(|name| path.join(name));
    let mut lines = vec![format!("The export: {}", path.display())];
    for file in inside.iter().map(PathBuf::as_path).chain([path]).filter(|file| file.is_file()) {
        let digest =
            digest(file).map_err(|error| format!("cannot read {}: {error}", file.display()))?;
        lines.push(format!("SHA-256 of {}: {digest}", file.display()));
    }
    Ok(lines)
}

fn run(args: &Args) -> Result<u8> {
    let inputs: Vec<_> = args.trust.iter().chain(&args.checkpoint).chain(&args.signed).collect();
    let output = |path: &Option<PathBuf>| {
        path.as_ref().map(|path| Output::at(path, &args.path, &inputs)).transpose()
    };
    let page = output(&args.report)?;
    let form = output(&args.certificate)?;
    if page.is_some() && page == form {
        return Err("--report and --certificate name the same file. Give each its own.".into());
    }
    let (evidence, given) = evidence(args)?;
    let replay = match args.at {
        Some(at) => replay_at(&args.path, &evidence, at)?,
        None => replay(&args.path, &evidence)?,
    };
    let output = match &args.explain {
        Some(ballot_id) if replay.valid => report::explain(&replay, ballot_id)?,
        _ if args.json => report::json(&replay),
        _ => report::text(&replay),
    };
    if let Some(page) = page {
        page.write(&report::html(&replay))?;
    }
    if let Some(form) = form {
        form.write(&report::certificate(&replay, &[export(&args.path)?, given].concat()))?;
    }
    match io::stdout().write_all(output.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot print: {error}").into())
        }
        _ => Ok(replay.exit_code()),
    }
}

fn main() -> ExitCode {
    ExitCode::from(run(&Args::parse()).unwrap_or_else(|error| {
        _ = writeln!(io::stderr(), "soba-replay: {}", report::plain(&error.to_string()));
        2
    }))
}

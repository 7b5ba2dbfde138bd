//! `soba-replay`: checks an audit's export. It uses only the library's public interface.

mod args;
mod clock;
mod output;

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use args::{Args, Request};
use output::Output;
use sha2::{Digest as _, Sha256};
use soba_audit::replay::{Evidence, Replay, replay, replay_at};
use soba_audit::{PublicKey, report};

/// Above the longest line that a log may hold, three times over, as a receipt may need.
const MAX_EVIDENCE_BYTES: u64 = 256 << 20;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// One of the ways to write a replay that need nothing else.
type Form = fn(&Replay) -> String;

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
    if let Some(path) = &args.jurisdictions {
        evidence
            .jurisdictions(&path.to_string_lossy(), &take("The jurisdictions expected", path)?)?;
    }
    let mut codes = Vec::new();
    for kept in &args.before_roll {
        let typed = kept.to_string_lossy();
        match evidence.code_before_roll(&typed) {
            Ok(()) => codes.push(format!("The code from before the roll: {typed}")),
            Err(no_code) => {
                let bytes = take("From before the roll", kept)
                    .map_err(|error| format!("{error}. Nor is it a code: {no_code}."))?;
                evidence.before_roll(&typed, &bytes)?;
            }
        }
    }
    given.extend(codes);
    if let Some(most) = &args.max_risk {
        evidence.max_risk(most)?;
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
    let lists = [&args.trust, &args.checkpoint, &args.signed, &args.before_roll];
    let inputs: Vec<_> = lists.into_iter().flatten().chain(&args.jurisdictions).collect();
    let forms: [(_, Option<Form>); 6] = [
        (&args.report, Some(report::html)),
        (&args.summary, Some(report::summary)),
        (&args.contests_csv, Some(report::contests_csv)),
        (&args.draws_csv, Some(report::draws_csv)),
        (&args.discrepancies_csv, Some(report::discrepancies_csv)),
        (&args.certificate, None),
    ];
    let mut files = Vec::new();
    for (path, form) in forms.into_iter().filter_map(|(path, form)| Some((path.as_ref()?, form))) {
        let file = Output::at(path, &args.path, &inputs)?;
        if files.iter().any(|(other, _)| *other == file) {
            return Err(
                format!("two options name {}. Give each its own file.", path.display()).into()
            );
        }
        files.push((file, form));
    }
    let (evidence, given) = evidence(args)?;
    let replay = clock::while_checking(|| match args.at {
        Some(at) => replay_at(&args.path, &evidence, at),
        None => replay(&args.path, &evidence),
    })?;
    let output = match &args.explain {
        Some(ballot_id) if replay.valid => report::explain(&replay, ballot_id)?,
        _ if args.json => report::json(&replay),
        _ => report::text(&replay),
    };
    for (file, form) in files {
        file.write(&match form {
            Some(form) => form(&replay),
            None => report::certificate(&replay, &[export(&args.path)?, given.clone()].concat()),
        })?;
    }
    print(&output)?;
    Ok(replay.exit_code())
}

/// A reader that has gone away, as `head` does, is no error.
fn print(text: &str) -> Result<()> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot print: {error}").into())
        }
        _ => Ok(()),
    }
}

fn main() -> ExitCode {
    let done = args::parse().and_then(|request| match request {
        Request::Check(args) => run(&args),
        Request::Print(text) => print(text).map(|()| 0),
    });
    ExitCode::from(done.unwrap_or_else(|error| {
        _ = writeln!(io::stderr(), "soba-replay: {}", report::plain(&error.to_string()));
        2
    }))
}

//! The command line. It is read with a parser of one file, to keep the verifier's dependencies few.

use std::path::PathBuf;

use lexopt::prelude::*;

use crate::Result;

const HELP: &str = include_str!("help.txt");
const VERSION: &str = concat!("soba-replay ", env!("CARGO_PKG_VERSION"), "\n");

/// `help.txt` says what each means.
#[derive(Default)]
pub struct Args {
    pub path: PathBuf,
    pub trust: Vec<PathBuf>,
    pub checkpoint: Vec<PathBuf>,
    pub dice: Option<String>,
    pub signed: Vec<PathBuf>,
    /// Each a file or a code.
    pub before_roll: Vec<PathBuf>,
    pub jurisdictions: Option<PathBuf>,
    pub max_risk: Option<String>,
    pub at: Option<u32>,
    pub report: Option<PathBuf>,
    pub summary: Option<PathBuf>,
    pub contests_csv: Option<PathBuf>,
    pub draws_csv: Option<PathBuf>,
    pub discrepancies_csv: Option<PathBuf>,
    pub certificate: Option<PathBuf>,
    pub explain: Option<String>,
    pub json: bool,
}

pub enum Request {
    Check(Box<Args>),
    Print(&'static str),
}

pub fn parse() -> Result<Request> {
    read(lexopt::Parser::from_env()).map_err(|error| {
        format!(
            "{error}\n\nUsage: soba-replay [OPTIONS] <PATH>\nFor the options, run soba-replay \
             --help."
        )
        .into()
    })
}

fn read(mut line: lexopt::Parser) -> Result<Request> {
    let mut args = Args::default();
    let mut path = None;
    while let Some(argument) = line.next()? {
        match argument {
            Value(given) => once("the export", &mut path, given.into())?,
            Long("trust") => args.trust.push(value(&mut line)?.into()),
            Long("checkpoint") => args.checkpoint.push(value(&mut line)?.into()),
            Long("signed") => args.signed.push(value(&mut line)?.into()),
            Long("before-roll") => args.before_roll.push(value(&mut line)?.into()),
            Long("jurisdictions") => {
                once("--jurisdictions", &mut args.jurisdictions, value(&mut line)?.into())?
            }
            Long("max-risk") => {
                once("--max-risk", &mut args.max_risk, value(&mut line)?.string()?)?
            }
            Long("dice") => once("--dice", &mut args.dice, value(&mut line)?.string()?)?,
            Long("at") => once("--at", &mut args.at, value(&mut line)?.parse()?)?,
            Long("report") => once("--report", &mut args.report, value(&mut line)?.into())?,
            Long("summary") => once("--summary", &mut args.summary, value(&mut line)?.into())?,
            Long("contests-csv") => {
                once("--contests-csv", &mut args.contests_csv, value(&mut line)?.into())?
            }
            Long("draws-csv") => {
                once("--draws-csv", &mut args.draws_csv, value(&mut line)?.into())?
            }
            Long("discrepancies-csv") => {
                once("--discrepancies-csv", &mut args.discrepancies_csv, value(&mut line)?.into())?
            }
            Long("certificate") => {
                once("--certificate", &mut args.certificate, value(&mut line)?.into())?
            }
            Long("explain") => once("--explain", &mut args.explain, value(&mut line)?.string()?)?,
            Long("json") => args.json = true,
            Short('h') | Long("help") => return Ok(Request::Print(HELP)),
            Short('V') | Long("version") => return Ok(Request::Print(VERSION)),
            unknown => return Err(unknown.unexpected().into()),
        }
    }
    if args.json && args.explain.is_some() {
        return Err("--explain cannot be used with --json".into());
    }
    args.path = path.ok_or("give the export to check: a folder or a zip")?;
    Ok(Request::Check(Box::new(args)))
}

/// An option's value. The next option is not taken for one, so that no evidence is lost by a slip.
fn value(line: &mut lexopt::Parser) -> Result<std::ffi::OsString> {
    Ok(line.values()?.next().unwrap_or_default())
}

fn once<T>(what: &str, place: &mut Option<T>, given: T) -> Result<()> {
    match place.replace(given) {
        Some(_) => Err(format!("{what} is given twice").into()),
        None => Ok(()),
    }
}

//! Arguments of the commands that keep the record.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser as _};
use clap::{ArgGroup, Args};

use crate::Role;

/// Begin an audit; the signer is its first official
#[derive(Args)]
#[command(
    after_help = "Example:\n  soba --key clerk init --title \"General election, November 2026\" \
         --name \"County clerk\""
)]
pub struct Init {
    /// The election's name
    #[arg(long, value_name = "TEXT")]
    pub title: String,
    /// The name under which you sign
    #[arg(long, value_name = "TEXT")]
    pub name: String,
    /// The export of an earlier audit of the same election; its risk limit adds to this one's
    #[arg(long, value_name = "EXPORT")]
    pub follows: Vec<PathBuf>,
}

/// Enroll an official, a board or an observer
#[derive(Args)]
#[command(after_help = "Examples:
  soba --key clerk enroll board1.pub --role board --name \"Board 1\"
  soba --key clerk enroll a.pub b.pub c.pub --role board --name \"Board 2\" --quorum 2
  soba --key state enroll north.pub --role official --name \"North clerk\" --jurisdiction North
  soba --key state enroll --roster roster.csv")]
pub struct Enroll {
    /// Enroll everyone in a table with the columns name, role and key, and optionally jurisdiction,
    /// member, affiliation and quorum
    #[arg(long, value_name = "FILE", conflicts_with_all = ["keys", "role", "name", "member", "affiliation", "quorum", "jurisdiction"])]
    pub roster: Option<PathBuf>,
    /// Only show how the roster is read, with each key's fingerprint
    #[arg(long, requires = "roster", conflicts_with = "keys")]
    pub dry_run: bool,
    /// The public key; a board may have one for each member
    #[arg(required_unless_present = "roster", value_name = "FILE.pub")]
    pub keys: Vec<PathBuf>,
    /// An official runs the audit, a board reads cards, and an observer can object and add to the seed
    #[arg(long, required_unless_present = "roster", ignore_case = true, value_parser = PossibleValuesParser::new(["official", "board", "observer"]).map(role))]
    pub role: Option<Role>,
    /// The name under which it signs
    #[arg(long, required_unless_present = "roster", value_name = "TEXT")]
    pub name: Option<String>,
    /// Each member's name, in the order of the keys [default: the names of the files]
    #[arg(long, value_name = "TEXT")]
    pub member: Vec<String>,
    /// Each member's party or other affiliation, in the order of the keys
    #[arg(long, value_name = "TEXT")]
    pub affiliation: Vec<String>,
    /// How many members must sign each event [default: all]
    #[arg(long, value_name = "N")]
    pub quorum: Option<u16>,
    /// In an audit of several jurisdictions, the one for which it acts [default: your own]
    #[arg(long, value_name = "NAME")]
    pub jurisdiction: Option<String>,
}

fn role(name: String) -> Role {
    [Role::Official, Role::Board]
        .into_iter()
        .find(|role| role.to_string().eq_ignore_ascii_case(&name))
        .unwrap_or(Role::Observer)
}

/// Record a remark, an objection or an exhibit; only a refused reading in it can change a P-value
#[derive(Args)]
#[command(after_help = "Examples:
  soba --key observer note \"The seal on box 12 was loose\" --attach seal.jpg
  soba --key clerk note \"Board 2 read a card that Board 1 had read\" --refused board2.json")]
pub struct Note {
    /// What you have to say
    pub text: String,
    /// Publish a file with it. Attachments are public for good
    #[arg(long, value_name = "FILE")]
    pub attach: Vec<PathBuf>,
    /// Put on record a signed file that the rules turned down, so that its signer can go on. A
    /// reading in it still counts where it is worse for the announced outcome
    #[arg(long, value_name = "FILE")]
    pub refused: Option<PathBuf>,
}

/// Bring an audit back from a backup, or up to date from a newer export
#[derive(Args)]
#[command(group(ArgGroup::new("source").required(true).multiple(true)), after_help = "Examples:
  soba --audit new-folder restore audit.backup --catch-up latest-export.zip
  soba --audit state-export.zip --office north restore north.backup")]
pub struct Restore {
    /// The backup; it is unpacked into the new folder that --audit or --office names
    #[arg(group = "source")]
    pub file: Option<PathBuf>,
    /// Take in the later events of this export
    #[arg(long, value_name = "EXPORT", group = "source")]
    pub catch_up: Option<PathBuf>,
}

/// Write a proof that an event is in the log, or check one offline
#[derive(Args)]
#[command(after_help = "Examples:
  soba receipt round1.receipt --signed round1.json
  soba --key observer receipt objection.receipt
  soba receipt round1.receipt --check --signed round1.json")]
pub struct Receipt {
    /// The receipt's file
    pub file: PathBuf,
    /// The event's number [default: the latest that --key signed]
    #[arg(long, value_name = "N", conflicts_with_all = ["signed", "check"])]
    pub event: Option<u32>,
    /// The event that --sign-only wrote to this file
    #[arg(long, value_name = "FILE")]
    pub signed: Option<PathBuf>,
    /// Check the receipt instead of writing it; this needs no audit
    #[arg(long)]
    pub check: bool,
}

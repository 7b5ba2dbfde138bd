//! The command line, and its help.

mod audit;
mod inputs;
mod network;
mod record;

use std::path::PathBuf;

pub use audit::{
    Attest, AttestResult, Count, CountTotals, Draw, Plan, PullList, Read, Reveal, Seed,
};
use clap::{Args, Parser, Subcommand};
pub use inputs::{Inspect, Publish, Results};
pub use network::{Serve, Ui, Watch};
pub use record::{Enroll, Init, Note, Receipt, Restore};

use crate::typed::{count, named_number};

const STEPS: &str = "\
The steps of an audit are keygen, init, enroll, publish, attest, plan and seed. Then draw, read and reveal are repeated
until each contest is confirmed or goes to a hand-count. The last steps are close and export.

A card is one sheet of a paper ballot. A CVR, or cast vote record, is the voting system's record of one card. An export
is an audit's whole public record. A checkpoint is a small signed file that stands for that record up to some step.

Examples:
  soba ui        work in pages, in your browser
  soba demo      see a whole audit, on a made-up election
  soba status    see where yours stands, and the next command";

/// Run a risk-limiting audit that anyone can check without learning how anyone voted.
#[derive(Parser)]
#[command(name = "soba", version, after_help = STEPS, max_term_width = 120)]
pub struct Cli {
    #[command(flatten)]
    pub global: Global,
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Args)]
#[command(next_help_heading = "Options for every command")]
pub struct Global {
    /// The audit's folder or its URL. An export serves for looking, and for --sign-only [default: audit]
    #[arg(long, global = true, env = "SOBA_AUDIT", value_name = "DIR|URL", hide_env_values = true)]
    pub audit: Option<PathBuf>,
    /// Your private key; repeat it for each member of a board who signs
    #[arg(long, global = true, env = "SOBA_KEY", value_name = "FILE", hide_env_values = true)]
    pub key: Vec<PathBuf>,
    /// Write the signed event to FILE, to be handed in, instead of appending it
    #[arg(long, global = true, value_name = "FILE")]
    pub sign_only: Option<PathBuf>,
    /// A jurisdiction's own folder for its secrets, when the log is kept elsewhere
    #[arg(long, global = true, env = "SOBA_OFFICE", value_name = "DIR", hide_env_values = true)]
    pub office: Option<PathBuf>,
    /// Take the passphrase from the first line of FILE; SOBA_PASSPHRASE also gives it
    #[arg(long, global = true, value_name = "FILE")]
    pub passphrase_file: Option<PathBuf>,
    /// Do not ask before a step that cannot be undone
    #[arg(long, short, global = true)]
    pub yes: bool,
    /// Print the result as JSON
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Command {
    Ui(Ui),
    /// Make up a small election and audit it, explaining each step
    #[command(
        after_help = "Examples:\n  soba demo\n  soba demo --wrong-outcome\n  soba demo state-demo \
             --jurisdictions 3\n  soba demo --pools\n  soba demo --method batch"
    )]
    Demo {
        /// Where to put it; an earlier demo there is replaced
        #[arg(default_value = "soba-demo")]
        dir: PathBuf,
        /// Have the scanner name the wrong winner, so that a hand count corrects it
        #[arg(long)]
        wrong_outcome: bool,
        /// Audit a state of this many jurisdictions
        #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=9))]
        jurisdictions: u8,
        /// Have some batches come from scanners that shuffle their cards
        #[arg(long)]
        pools: bool,
        /// How the sample is drawn [default: super-simple; with --pools, per-contest]
        #[arg(long)]
        method: Option<audit::Method>,
    },
    /// Make a key: FILE stays private, and FILE.pub goes to the official who enrolls you
    #[command(after_help = "Example:\n  soba keygen clerk")]
    Keygen {
        /// A name for the new key
        file: PathBuf,
        /// Leave the key unencrypted, so that anyone who copies it can sign as you
        #[arg(long)]
        no_passphrase: bool,
    },
    Init(Init),
    Enroll(Enroll),
    /// End the use of a lost or stolen key; what it signed before stands
    #[command(
        after_help = "Example:\n  soba --key clerk revoke board1.pub --reason \"The laptop was lost\""
    )]
    Revoke {
        /// Its .pub file, its fingerprint, or its holder's name
        #[arg(value_name = "KEY")]
        who: String,
        /// Why, for the public record
        #[arg(long, value_name = "TEXT")]
        reason: String,
    },
    Inspect(Inspect),
    Results(Results),
    Publish(Publish),
    Attest(Attest),
    Plan(Plan),
    /// Make the seed, which is the public random number that decides which cards are drawn
    #[command(
        subcommand,
        after_help = "Examples:\n  soba --key observer seed add \"any words\"\n  soba --key clerk \
             seed dice 27182818284590452353"
    )]
    Seed(Seed),
    Draw(Draw),
    PullList(PullList),
    Read(Read),
    Reveal(Reveal),
    /// Order a hand count, enter its totals, or end it short
    #[command(
        subcommand,
        after_help = "Examples:\n  soba --key clerk hand-count order Mayor --reason \"Too \
             close\"\n  soba --key board1 hand-count enter Mayor"
    )]
    HandCount(Count),
    Note(Note),
    /// End an audit whose contests have been settled
    #[command(after_help = "Example:\n  soba --key clerk close")]
    Close,
    /// End the audit without an outcome
    #[command(
        after_help = "Example:\n  soba --key clerk abandon --reason \"A court ordered a recount\""
    )]
    Abandon {
        /// Why, for the public record
        #[arg(long, value_name = "TEXT")]
        reason: String,
    },
    /// Show where the audit stands, who is being waited for, and the next command
    #[command(after_help = "Examples:\n  soba status\n  soba --json status")]
    Status,
    /// Show every event as a sentence
    #[command(after_help = "Example:\n  soba log")]
    Log,
    /// Show where opened cards differ from their published votes, and what that costs
    #[command(after_help = "Example:\n  soba discrepancies")]
    Discrepancies,
    /// Print a checkpoint, with which an observer can later prove that the record was not rewritten
    #[command(after_help = "Example:\n  soba checkpoint --out before-dice")]
    Checkpoint {
        /// Write it to FILE; some shells change what is redirected
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
    },
    /// Write the public record to a folder, or to a file ending in .zip
    #[command(
        after_help = "Examples:\n  soba export audit-export.zip\n  soba export north.zip --jurisdiction North"
    )]
    Export {
        /// The folder or zip to write
        path: PathBuf,
        /// Write a slim copy, with only the files that this jurisdiction needs for its own steps
        #[arg(long, value_name = "NAME")]
        jurisdiction: Option<String>,
    },
    /// Write the secret table that ties each published vote to its card, to be kept with the ballots
    #[command(after_help = "Example:\n  soba lookup lookup.csv")]
    Lookup {
        /// The file to write
        file: PathBuf,
    },
    /// Write the audit and its secrets to one file, encrypted under a passphrase
    #[command(after_help = "Example:\n  soba backup audit.backup")]
    Backup {
        /// The file to write
        file: PathBuf,
    },
    Restore(Restore),
    /// Add your signature to a file that another member of your board has signed
    #[command(
        after_help = "Example:\n  soba --audit audit-export.zip --key member2 sign round1.json"
    )]
    Sign {
        /// The file that --sign-only wrote
        file: PathBuf,
    },
    /// Append events that were signed elsewhere with --sign-only: all of them, or none
    #[command(after_help = "Example:\n  soba submit board1-round1.json board2-round1.json")]
    Submit {
        /// The files that --sign-only wrote
        #[arg(required = true)]
        files: Vec<PathBuf>,
    },
    /// Add your signature to an export's checkpoint, if nothing that you signed before has been changed
    #[command(
        after_help = "Example:\n  soba --audit audit-export.zip --key observer witness day1.checkpoint"
    )]
    Witness {
        /// Where to write the cosigned checkpoint
        file: PathBuf,
        /// The name beside your signature [default: the one that you are enrolled under]
        #[arg(long, value_name = "TEXT")]
        name: Option<String>,
    },
    Receipt(Receipt),
    Serve(Serve),
    Watch(Watch),
    /// Print a script that completes soba's commands in a shell
    #[command(
        after_help = "Example:\n  soba completions bash > ~/.local/share/bash-completion/completions/soba"
    )]
    Completions {
        /// The shell that you use
        shell: clap_complete::Shell,
    },
    /// Write a man page for each command into a folder
    #[command(after_help = "Example:\n  soba man ~/.local/share/man/man1")]
    Man {
        /// The folder to write in
        dir: PathBuf,
    },
}

#[cfg(test)]
#[test]
fn every_command_is_well_formed_has_an_example_and_explains_its_options() {
    fn visit(command: &clap::Command) {
        assert!(
            command.get_after_help().is_some_and(|help| help.to_string().contains("Example")),
            "{}",
            command.get_name()
        );
        for argument in command.get_arguments() {
            let help = argument.get_help().map(ToString::to_string).unwrap_or_default();
            assert!(!help.is_empty() && !help.starts_with('['), "{command} {}", argument.get_id());
        }
        command.get_subcommands().for_each(visit);
    }
    let command = <Cli as clap::CommandFactory>::command();
    visit(&command);
    command.debug_assert();
}

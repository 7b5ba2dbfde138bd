//! One function for each command.

mod count;
mod network;
mod parties;
mod plan;
mod publish;
mod pull_list;
mod records;
mod sample;
mod show;
mod signing;

use std::path::PathBuf;

use clap::CommandFactory as _;

use super::args::{Cli, Command, Count, Seed};
use super::context::Context;
use super::{demo, terminal};
use crate::error::{IoContext, Result, ensure};
use crate::office::offline::load_signed;

pub fn run(context: &Context, command: Command) -> Result<()> {
    ensure!(
        context.global.sign_only.is_none() || signs(&command),
        "this command makes no event to hand in. Leave out --sign-only."
    );
    match command {
        Command::Demo { dir, wrong_outcome, jurisdictions, pools, method } => {
            let story =
                demo::Story::new(wrong_outcome, jurisdictions, pools, method.map(Into::into))?;
            demo::run(&dir, story)
        }
        Command::Keygen { file, no_passphrase } => parties::keygen(context, &file, no_passphrase),
        Command::Init(args) => parties::init(context, &args),
        Command::Enroll(args) => parties::enroll(context, args),
        Command::Revoke { who, reason } => parties::revoke(context, &who, &reason),
        Command::Inspect(args) => publish::inspect(context, args),
        Command::Results(args) => {
            let inputs = args.inputs();
            context.step(|office, by| office.results(by, &inputs))
        }
        Command::Publish(args) => publish::publish(context, args),
        Command::Attest(args) => publish::attest(context, args),
        Command::Plan(args) => plan::plan(context, &args),
        Command::Seed(Seed::Add { text }) => {
            context.step(|office, by| office.contribute(by, &text))
        }
        Command::Seed(Seed::Dice { digits }) => sample::dice(context, &digits.concat()),
        Command::Draw(args) => sample::draw(context, &args),
        Command::PullList(args) => pull_list::pull_list(context, &args),
        Command::Read(args) => sample::read(context, args),
        Command::Reveal(args) => sample::reveal(context, args),
        Command::HandCount(Count::Order { contest, reason }) => {
            context.step(|office, by| office.order_count(by, &contest, &reason))
        }
        Command::HandCount(Count::Enter(args)) => count::enter(context, args),
        Command::HandCount(Count::End { contest, reason }) => {
            context.step(|office, by| office.end_count(by, &contest, &reason))
        }
        Command::Note(args) => {
            let attachments = paths(&args.attach);
            let refused = args.refused.as_deref().map(load_signed).transpose()?;
            context
                .step(|office, by| office.note_with(by, &args.text, &attachments, refused.clone()))
        }
        Command::Close => context.step(|office, by| office.close(by)),
        Command::Abandon { reason } => context.step(|office, by| office.abandon(by, &reason)),
        Command::Status => show::status(context),
        Command::Log => show::log(context),
        Command::Discrepancies => show::discrepancies(context),
        Command::Checkpoint { out } => records::checkpoint(context, out.as_deref()),
        Command::Export { path, jurisdiction } => {
            records::export(context, &path, jurisdiction.as_deref())
        }
        Command::Lookup { file } => records::lookup(context, &file),
        Command::Backup { file } => records::backup(context, &file),
        Command::Restore(args) => records::restore(context, &args),
        Command::Sign { file } => signing::sign(context, &file),
        Command::Submit { files } => signing::submit(context, &paths(&files)),
        Command::Witness { file, name } => signing::witness(context, &file, name.as_deref()),
        Command::Receipt(args) => signing::receipt(context, &args),
        Command::Ui(args) => network::ui(context, &args),
        Command::Serve(args) => network::serve(context, args),
        Command::Watch(args) => network::watch(context, &args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "soba", &mut script);
            terminal::raw(&script)
        }
        Command::Man { dir } => {
            std::fs::create_dir_all(&dir)
                .and_then(|()| clap_mangen::generate_to(Cli::command(), &dir))
                .or_cannot("write", &dir)?;
            context.wrote(&dir, format!("Wrote the man pages to {}", dir.display()))
        }
    }
}

fn paths(paths: &[PathBuf]) -> Vec<&std::path::Path> {
    paths.iter().map(PathBuf::as_path).collect()
}

/// Whether the command makes an event that could be handed in.
fn signs(command: &Command) -> bool {
    use Command::{
        Abandon, Attest, Close, Draw, Enroll, HandCount, Note, Plan, Publish, Read, Results,
        Reveal, Revoke,
    };
    matches!(
        command,
        Enroll(_)
            | Revoke { .. }
            | Results(_)
            | Publish(_)
            | Attest(_)
            | Plan(_)
            | Command::Seed(_)
            | Draw(_)
    ) || matches!(command, Read(_) | Reveal(_) | HandCount(_) | Note(_) | Close | Abandon { .. })
}

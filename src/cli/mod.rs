//! `soba`: arguments, prompts and printing.

mod args;
mod commands;
mod context;
mod demo;
mod guided;
mod table;
mod terminal;

use std::process::ExitCode;

use clap::Parser as _;
#[cfg(test)]
pub(crate) use context::Recorded;

/// Runs `soba` with the process's arguments. A refusal exits 1, and a mistake in the arguments 2.
pub fn main() -> ExitCode {
    let args::Cli { global, command } = args::Cli::parse();
    if terminal::is_watched() && !matches!(command, args::Command::Ui(_)) {
        crate::progress::enable();
    }
    match commands::run(&context::Context::new(global), command) {
        Ok(()) => {
            crate::disk::take_unsynced().into_iter().for_each(terminal::warn);
            ExitCode::SUCCESS
        }
        Err(error) => {
            terminal::error(&error.to_string());
            ExitCode::FAILURE
        }
    }
}

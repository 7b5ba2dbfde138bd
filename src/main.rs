//! `soba`: runs an audit.

fn main() -> std::process::ExitCode {
    soba_audit::cli::main()
}

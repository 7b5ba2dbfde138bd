//! Keys, paths, pipes and hostile text.

use std::process::Stdio;

use crate::scratch::{REPLAY, SOBA, Scratch};

fn begun() -> Scratch {
    let scratch = Scratch::new();
    scratch.soba("keygen clerk --no-passphrase");
    scratch.soba("--key clerk init --title T --name Clerk");
    scratch
}

#[test]
fn a_mistyped_path_makes_no_audit() {
    let scratch = begun();
    scratch.refuses("--audit audti --key clerk note hello", "audti");
    scratch.refuses("--audit audti status", "audti");
    assert!(!scratch.path("audti").exists());
    scratch.refuses("--key clerk init --title Again --name Clerk", "audit");
}

#[test]
fn a_key_has_a_passphrase_by_default_and_a_script_is_never_asked_for_it() {
    let scratch = Scratch::new();
    scratch.refuses("keygen clerk", "SOBA_PASSPHRASE");
    std::fs::write(scratch.path("right"), "two words\r\n").unwrap();
    std::fs::write(scratch.path("wrong"), "three more words\n").unwrap();
    scratch.soba("keygen clerk --passphrase-file right");
    scratch.refuses("--key clerk init --title T --name Clerk", "SOBA_PASSPHRASE");
    scratch
        .refuses("--key clerk init --title T --name Clerk --passphrase-file wrong", "passphrase");
    assert!(!scratch.path("audit").exists());
    let init = ["--key", "clerk", "init", "--title", "T", "--name", "Clerk"];
    assert!(
        scratch
            .command(SOBA)
            .args(init)
            .env("SOBA_PASSPHRASE", "two words")
            .output()
            .unwrap()
            .status
            .success()
    );
}

#[test]
fn users_text_cannot_act_on_a_terminal() {
    let scratch = begun();
    let noted = scratch.soba("--key clerk note a\u{1b}[2Jb\u{202e}c\u{9b}\nVerdict:");
    scratch.soba("export export");
    let log = scratch.soba("log").out;
    assert!(
        log.contains("a<U+001B>[2Jb<U+202E>c<U+009B><U+000A>Verdict:") && log.lines().count() == 2
    );
    for text in
        [noted.out, noted.err, scratch.soba("--json log").out, scratch.run(REPLAY, &["export"]).out]
    {
        assert!(!text.contains(['\u{1b}', '\u{202e}', '\u{9b}']), "{text:?}");
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let scratch = begun();
    for args in [&["log"][..], &["completions", "bash"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = scratch
            .command(SOBA)
            .args(args)
            .stdout(writer)
            .stderr(Stdio::piped())
            .output()
            .unwrap();
        assert!(output.status.success() && output.stderr.is_empty());
    }
}

#[test]
fn man_pages_cover_the_subcommands() {
    let scratch = Scratch::new();
    scratch.soba("man pages");
    assert!(
        std::fs::read_to_string(scratch.path("pages/soba-hand-count-enter.1"))
            .unwrap()
            .contains("no\\-vote")
    );
}

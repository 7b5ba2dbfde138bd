//! Every `sh` block of the README and the manuals is run, in order, in a fresh folder.

#![cfg(unix)]

use std::path::Path;

use crate::scratch::{SOBA, Scratch};

/// `cargo run` stands for the program that is already built, and `cargo test` is what is running.
const CARGO: &str =
    r#"cargo() { case "$*" in test) ;; "run --release -- "*) shift 3; soba "$@";; *) return 1;; esac; }"#;

fn run(page: &str) -> Scratch {
    let text = std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(page)).unwrap();
    let script: String = text.split("```sh\n").skip(1).map(|block| block.split("```").next().unwrap()).collect();
    assert!(script.lines().count() > 1, "{page} has no commands");
    let (scratch, programs) = (Scratch::new(), Path::new(SOBA).parent().unwrap());
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    let mut shell = scratch.command("sh");
    let output = shell
        .args(["-exc", &format!("{CARGO}\n{script}")])
        .env("PATH", path)
        .env("SOBA_PASSPHRASE", "words")
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    scratch
}

#[test]
fn readme() {
    assert_eq!(run("README.md").replay("soba-demo/export").0, 0);
}

#[test]
fn officials() {
    let scratch = run("docs/officials.md");
    assert_eq!(scratch.replay("restored"), scratch.replay("audit-export.zip"));
}

#[test]
fn states() {
    assert_eq!(run("docs/states.md").replay("state-3.zip").1["verdict"], "in-progress");
}

#[test]
fn observers() {
    assert!(run("docs/observers.md").path("tuesday.checkpoint").exists());
}

#[test]
fn court() {
    assert!(run("docs/court.md").path("declaration.txt").exists());
}

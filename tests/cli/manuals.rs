//! Every `sh` block of the README and the manuals is run, in order, in a fresh folder.

#![cfg(unix)]

use std::path::Path;

use crate::scratch::{SOBA, Scratch};

/// `cargo run` stands for the program that is already built, and `cargo test` is what is running.
const CARGO: &str = r#"cargo() { case "$*" in test) ;; "run --release -- "*) shift 3; soba "$@";; *) return 1;; esac; }"#;

/// A server is started in the background on a free port, and stopped when the script ends.
const SERVE: &str = r#"mkfifo said
soba serve --listen 127.0.0.1:0 >said 2>/dev/null &
trap "kill $!" EXIT
read url <said
"#;

fn run(page: &str) -> Scratch {
    let text = std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(page)).unwrap();
    let script: String =
        text.split("```sh\n").skip(1).map(|block| block.split("```").next().unwrap()).collect();
    assert!(script.lines().count() > 1, "{page} has no commands");
    let script = script.replace("soba serve\n", SERVE).replace("http://127.0.0.1:7622", "$url");
    let scratch = Scratch::new();
    let programs = Path::new(SOBA).parent().unwrap();
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    let mut shell = scratch.command("sh");
    let output = shell
        .args(["-exc", &format!("{CARGO}\n{script}")])
        .env("PATH", path)
        .env("SOBA_PASSPHRASE", "words")
        .env("SOBA_CACHE", scratch.path("cache"))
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
    let scratch = run("docs/states.md");
    assert_eq!(scratch.replay("state.zip"), scratch.replay("audit/public"));
    assert!(scratch.path("north-restored/private").is_dir() && scratch.path("cache").is_dir());
}

#[test]
fn by_files() {
    let scratch = run("docs/by-files.md");
    assert_eq!(scratch.replay("state.zip").0, 0);

    // The slips that a county makes.
    std::fs::write(scratch.path("words"), "words").unwrap();
    scratch.refuses("--audit north-3.zip --office nroth pull-list", "no folder nroth");
    scratch.refuses(
        "--audit lost restore north.backup --passphrase-file words",
        "a jurisdiction's own folder",
    );
    scratch.refuses(
        "--audit lost --office again restore north.backup --passphrase-file words",
        "latest export",
    );
    let early = "--audit state-2.zip --key north-board --passphrase-file words --sign-only \
         early.json read --file x.csv";
    scratch.refuses(early, "This export may be old");
    assert!(scratch.soba("--audit north-3.zip status").out.contains("--sign-only FILE read"));

    scratch.soba("--audit north-3.zip --office north pull-list --csv a --html b --sheet c");
    for list in ["a", "b", "c"] {
        let note = format!(
            "--audit north-3.zip --key north-board --passphrase-file words --sign-only n.json \
             note See --attach {list}"
        );
        scratch.refuses(&note, "a pull list");
    }
}

#[test]
fn methods() {
    let scratch = run("docs/choosing.md");
    assert_eq!(scratch.replay("by-batches.zip").1["scope"]["method"], "batch");
}

#[test]
fn checking() {
    assert!(run("docs/checking.md").path("tuesday.checkpoint").exists());
}

#[test]
fn court() {
    assert!(run("docs/court.md").path("declaration.txt").exists());
}

//! The layout that `docs/tour.md` describes is kept.

use std::path::Path;

use crate::disk::files_under;

/// Each may use only those before it.
const LAYERS: [&str; 24] = [
    "advice", "error", "text", "election", "risk", "log", "audit", "next", "words", "files",
    "replay", "report", "typed", "progress", "parallel", "disk", "import", "store", "http",
    "remote", "office", "serve", "practice", "ui",
];

/// Each source file's path under `src/`, and its code without comments or tests.
fn sources() -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let names = files_under(&root).unwrap().into_iter();
    let code = |name: String| {
        let text = std::fs::read_to_string(root.join(&name)).unwrap();
        let text = text.split("\nmod tests {").next().unwrap();
        let lines = text.lines().filter(|line| !line.trim_start().starts_with("//"));
        (name, lines.collect::<Vec<_>>().join("\n"))
    };
    let sources: Vec<_> =
        names.filter(|name| name.ends_with(".rs") && !name.contains("test")).map(code).collect();
    assert!(sources.len() > 100);
    sources
}

fn layer_of(name: &str) -> &str {
    name.split(['/', '.']).next().unwrap()
}

#[track_caller]
fn forbid(name: &str, code: &str, text: &str) {
    assert!(!code.contains(text), "src/{name} holds \"{text}\"");
}

#[test]
fn each_layer_uses_only_those_before_it() {
    for (name, code) in sources() {
        let Some(own) = LAYERS.iter().position(|&layer| layer == layer_of(&name)) else { continue };
        for later in LAYERS[own + 1..].iter().chain(&["cli"]) {
            forbid(&name, &code, &format!("crate::{later}"));
        }
    }
}

#[test]
fn the_commands_and_the_pages_reach_the_audit_only_through_the_office() {
    for (name, code) in sources().iter().filter(|(name, _)| ["cli", "ui"].contains(&layer_of(name)))
    {
        for inner in ["audit", "log", "risk", "files", "import", "store", "remote"] {
            forbid(name, code, &format!("crate::{inner}"));
        }
    }
}

#[test]
fn the_rules_name_no_command_and_no_flag() {
    let is_pure = |name: &str| ["election", "risk", "audit", "next"].contains(&layer_of(name));
    for (name, code) in sources().iter().filter(|(name, _)| is_pure(name)) {
        forbid(name, code, "soba ");
        forbid(name, code, " --");
    }
}

/// The compiler cannot point to a test for one rule when another is added.
#[test]
fn every_test_of_a_winner_rule_is_a_match() {
    for (name, code) in sources() {
        forbid(&name, &code, "let Rule::");
        let mut tests = code.split("matches!(").skip(1).map(|rest| rest.split(')').next().unwrap());
        assert!(!tests.any(|test| test.contains("Rule::")), "src/{name} tests for one rule");
    }
}

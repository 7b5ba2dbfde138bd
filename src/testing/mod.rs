//! What tests share.

mod layout;
pub mod sample;

use std::path::PathBuf;

use proptest::test_runner::{Config, RngSeed};

use crate::election::{Contest, OnFault, RankRules, Rule, WRITE_IN};

/// The folder of outside reference material, which the ignored tests need.
pub fn shared() -> PathBuf {
    let path = std::env::var_os("SOBA_SHARED").map_or("../shared".into(), PathBuf::from);
    assert!(path.is_dir(), "{} is missing", path.display());
    path
}

pub fn vectors(name: &str) -> serde_json::Value {
    serde_json::from_slice(&std::fs::read(shared().join(format!("vectors/{name}.json"))).unwrap())
        .unwrap()
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2011), failure_persistence: None, ..Config::default() }
}

/// An instant runoff among A, B, C and so on.
pub fn ranked(candidates: usize) -> Contest {
    let rules = RankRules {
        ranks: 8,
        overvote: OnFault::Exhaust,
        skips_allowed: None,
        repeat: OnFault::Skip,
    };
    let choices = ('A'..='Z').take(candidates).map(String::from).chain([WRITE_IN.into()]).collect();
    Contest {
        name: "Mayor".into(),
        choices,
        rule: Rule::InstantRunoff(rules),
        withdrawn: Vec::new(),
    }
}

/// The public Hart test deck spaces one contest's name in two ways.
#[cfg(feature = "official")]
pub const TRAVIS_MAPPING: &str = "cvr,reported\nUS PRESIDENT (2),US PRESIDENT\n";

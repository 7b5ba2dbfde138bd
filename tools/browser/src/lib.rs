//! `soba-replay` for a browser's worker. The checks and their words are the library's own.

mod files;

use soba_audit::internals::replay_source;
use soba_audit::replay::Evidence;
use soba_audit::{PublicKey, report};
use wasm_bindgen::prelude::wasm_bindgen;

use files::{Chosen, File};

/// One export, and the evidence to hold it against.
#[wasm_bindgen]
#[derive(Default)]
pub struct Check {
    chosen: Chosen,
    evidence: Evidence,
}

#[wasm_bindgen]
impl Check {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// `path` is empty for a zip, and otherwise lies inside the folder that was chosen.
    pub fn add_file(&mut self, path: &str, number: u32, size: f64) {
        self.chosen.add(path, File::new(number, size as u64));
    }

    /// `option` is that of `soba-replay`. What was typed comes as a `name` with no bytes.
    pub fn add_evidence(&mut self, option: &str, name: &str, bytes: &[u8]) -> Result<(), String> {
        let evidence = &mut self.evidence;
        let added = match option {
            "trust" => {
                let key = PublicKey::from_openssh(&String::from_utf8_lossy(bytes));
                return key.map(|key| evidence.trust(key)).map_err(|it| format!("{name}: {it}"));
            }
            "checkpoint" => evidence.checkpoint(name, bytes),
            "signed" => evidence.signed_event(name, bytes),
            "jurisdictions" => evidence.jurisdictions(name, bytes),
            "before-roll" => evidence.before_roll(name, bytes),
            "code" => evidence.code_before_roll(name),
            "dice" => evidence.dice(name),
            "max-risk" => evidence.max_risk(name),
            _ => return Err(format!("{option} is no kind of evidence")),
        };
        added.map_err(|error| error.to_string())
    }

    /// Every form of the result, as a JSON object of texts. `name` stands for the export.
    pub fn run(self, name: &str) -> Result<String, String> {
        let source = self.chosen.into_source(name);
        let replay = source.and_then(|source| replay_source(&*source, &self.evidence));
        let replay = replay.map_err(|error| report::plain(&error.to_string()))?;
        let texts = serde_json::json!({
            "report.html": report::html(&replay),
            "summary.html": report::summary(&replay),
            "replay.json": report::json(&replay),
            "contests.csv": report::contests_csv(&replay),
            "draws.csv": report::draws_csv(&replay),
            "discrepancies.csv": report::discrepancies_csv(&replay),
        });
        Ok(texts.to_string())
    }
}

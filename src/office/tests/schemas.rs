//! `schemas/` is generated from the types, and real output meets it.
//! `SOBA_WRITE_SCHEMAS=1 cargo test schemas` writes it.

use std::path::PathBuf;

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde::Serialize;
use serde_json::Value;

use super::trial::*;
use crate::log::Line;
use crate::office::pull::Share;
use crate::office::*;
use crate::replay::Evidence;

fn conforms<T: JsonSchema + Serialize>(name: &str, examples: &[T]) {
    let schema =
        SchemaSettings::draft2020_12().for_serialize().into_generator().into_root_schema_for::<T>();
    let path = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(format!("schemas/{name}.json"));
    let text = crate::text::json(&schema);
    if std::env::var_os("SOBA_WRITE_SCHEMAS").is_some() {
        std::fs::write(&path, &text).unwrap();
    }
    assert!(
        std::fs::read_to_string(&path).is_ok_and(|kept| kept == text),
        "schemas/{name}.json is out of date: see this file's first line"
    );
    let mut schemas = boon::Schemas::new();
    let mut compiler = boon::Compiler::new();
    compiler.add_resource("urn:schema", serde_json::from_str(&text).unwrap()).unwrap();
    let index = compiler.compile("urn:schema", &mut schemas).unwrap();
    for example in examples {
        let value: Value = serde_json::from_str(&crate::text::json(example)).unwrap();
        schemas.validate(&value, index).unwrap_or_else(|error| panic!("{name}: {error:#}"));
    }
    assert!(schemas.validate(&serde_json::json!({}), index).is_err(), "{name} accepts anything");
}

#[test]
fn a_list_of_batches_meets_its_schema() {
    let mut trial = super::pools::pooled(CLEAR, "*");
    trial.seed(&super::batches::by_batches());
    trial.draw(RoundSize::Enough);
    conforms(
        "pull-list-batches",
        &[trial.office.batch_list(None, Share::Numbered { boards: 2, only: None }, false).unwrap()],
    );
}

#[test]
fn real_output_meets_the_schemas() {
    let mut trial = Trial::new(&[
        (600, "Mayor:A;Seat:X>Y", Some("Mayor:;Seat:X>Y")),
        (400, "Mayor:B;Seat:Y>", None),
    ]);
    trial.publish(PublishOptions::default()).unwrap();
    let early = trial.office.status();
    let options = five_percent();
    conforms("inspect", &[crate::import::inspect(&trial.cards.inputs).unwrap()]);
    conforms("plan-dry-run", &[trial.office.forecast(&options).unwrap().0]);
    trial.seed(&options);
    let pulled = trial.draw(RoundSize::Enough);
    trial.settle(&pulled);
    conforms("pull-list", &[pulled]);
    conforms("discrepancies", &[trial.office.discrepancies()]);
    trial.order("Mayor");
    trial.count(totals(1..=20, &[("A", 0), ("B", 400)], 600)).unwrap();
    trial.closes();
    conforms("status", &[early, trial.office.status()]);
    conforms("log", &[trial.office.history().unwrap()]);
    conforms("recorded", &[crate::cli::Recorded::appended(&trial.office, 3, String::new())]);
    let log = std::fs::read_to_string(trial.path("audit/public/log.jsonl")).unwrap();
    conforms(
        "log-line",
        &log.lines().map(|line| serde_json::from_str::<Line>(line).unwrap()).collect::<Vec<_>>(),
    );
    let valid = trial.replay(&Evidence::default());
    trial.write("audit/public/checkpoint", "");
    conforms("replay", &[valid, trial.replay(&Evidence::default())]);
}

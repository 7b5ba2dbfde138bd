//! What scripts may rely on. A line of the list is never to be changed or taken out.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::Value;

use crate::scratch::{REPLAY, SOBA, Scratch};

fn keys(schema: &Value, found: &mut BTreeSet<String>) {
    let properties = schema["properties"].as_object().into_iter().flatten();
    found.extend(properties.map(|(key, _)| key.clone()));
    let members = schema.as_object().into_iter().flat_map(|object| object.values());
    members.chain(schema.as_array().into_iter().flatten()).for_each(|it| keys(it, found));
}

/// Each line names a command, a schema or a table, and then what it must still have.
#[test]
fn every_released_flag_key_and_heading_is_still_there() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let read = |path: &Path| std::fs::read_to_string(path).unwrap();
    let scratch = Scratch::new();
    scratch.soba("demo");
    let words = |text: &str| {
        text.split(|c: char| !c.is_alphanumeric() && !"-_".contains(c)).map(String::from).collect()
    };
    for line in read(&root.join("tests/fixtures/v2/interface.txt")).lines() {
        let (place, promised) = line.split_once(": ").unwrap();
        let mut found = BTreeSet::new();
        match place.split(' ').collect::<Vec<_>>()[..] {
            ["soba", ref command @ ..] => {
                found = words(&scratch.run(SOBA, &[command, &["--help"]].concat()).out);
            }
            ["soba-replay"] => found = words(&scratch.run(REPLAY, &["--help"]).out),
            ["soba-replay", table] => {
                scratch.run(REPLAY, &["soba-demo/export", table, table.trim_start_matches('-')]);
                let written = read(&scratch.path(table.trim_start_matches('-')));
                found = words(written.lines().next().unwrap());
            }
            _ => keys(&serde_json::from_str(&read(&root.join(place))).unwrap(), &mut found),
        }
        for name in promised.split(' ') {
            assert!(found.contains(name), "{place} has lost {name}");
        }
    }
}

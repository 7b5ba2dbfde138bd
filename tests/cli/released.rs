//! Records in each released format must open for good. The fixtures are never to be made afresh.

use std::path::Path;

use crate::scratch::Scratch;

const RECORDS: [&str; 2] = ["v1/records.zip", "v2/records.zip"];

fn fixtures(name: &str) -> Scratch {
    let scratch = Scratch::new();
    let zip = std::fs::File::open(
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name),
    )
    .unwrap();
    zip::ZipArchive::new(zip).unwrap().extract(scratch.path("")).unwrap();
    scratch
}

/// What `tools/verify.py` made of each contest when the fixture was written.
fn assert_as_recorded(found: &serde_json::Value, recorded: &Path) {
    let recorded: serde_json::Value =
        serde_json::from_slice(&std::fs::read(recorded).unwrap()).unwrap();
    ["head", "events", "closed", "verdict"]
        .iter()
        .for_each(|key| assert_eq!(found[key], recorded[key], "{key}"));
    let [found, recorded] = [found, &recorded].map(|status| status["contests"].as_array().unwrap());
    assert_eq!(found.len(), recorded.len());
    for (found, recorded) in found.iter().zip(recorded) {
        ["name", "winners", "draws", "status"]
            .iter()
            .for_each(|key| assert_eq!(found[key], recorded[key], "{key}"));
        ["margin", "p_value"]
            .iter()
            .for_each(|key| assert_eq!(found[key].as_f64(), recorded[key].as_f64(), "{key}"));
    }
}

#[test]
fn an_export_with_every_kind_of_event_of_format_1_replays() {
    let scratch = fixtures("v1/records.zip");
    let log = std::fs::read_to_string(scratch.path("export/log.jsonl")).unwrap();
    let kinds = "init enroll revoke results publish attest plan contribute dice draw read reveal \
         order-count totals end-count note close";
    kinds
        .split(' ')
        .for_each(|kind| assert!(log.contains(&format!("\"action\":{{\"{kind}\"")), "{kind}"));
    let (code, found) = scratch.replay("export");
    assert_eq!(code, 0);
    assert_as_recorded(&found, &scratch.path("export.json"));
}

/// Between them these reach every method and verdict of their formats.
#[test]
fn exports_with_faults_counts_and_every_ending_keep_their_verdicts() {
    for (zip, count) in [("v1/exports.zip", 15), ("v2/exports.zip", 22)] {
        let scratch = fixtures(zip);
        let paths = std::fs::read_dir(scratch.path("")).unwrap().map(|entry| entry.unwrap().path());
        let exports: Vec<_> = paths.filter(|path| path.is_dir()).collect();
        assert_eq!(exports.len(), count);
        for export in exports {
            let (_, found) = scratch.replay(export.to_str().unwrap());
            assert_eq!(found["valid"], true, "{}", export.display());
            assert_as_recorded(&found, &export.with_extension("json"));
        }
    }
}

#[test]
fn an_audit_folder_opens_from_either_copy_and_goes_on_to_its_close() {
    for (zip, lost) in
        RECORDS.iter().flat_map(|zip| [(zip, None), (zip, Some("audit/public/log.jsonl"))])
    {
        let scratch = fixtures(zip);
        let signed = std::fs::read(scratch.path("audit/public/log.jsonl")).unwrap();
        lost.iter().for_each(|name| std::fs::remove_file(scratch.path(name)).unwrap());
        let status = scratch.soba("--json status");
        assert_eq!(status.err.contains("Note:"), lost.is_some(), "{}", status.err);
        assert_as_recorded(
            &serde_json::from_str(&status.out).unwrap(),
            &scratch.path("audit.json"),
        );
        assert!(scratch.soba("pull-list").out.contains("Vault"));
        scratch.soba("--key board read --file readings.csv");
        scratch.soba("--key clerk reveal");
        scratch.soba("--key clerk close");
        assert_eq!(scratch.replay("audit").0, 0);
        assert!(
            std::fs::read(scratch.path("audit/public/log.jsonl")).unwrap().starts_with(&signed)
        );
    }
}

#[test]
fn a_backup_is_restored() {
    for scratch in RECORDS.map(fixtures) {
        std::fs::write(scratch.path("passphrase"), "fixture").unwrap();
        scratch.soba("--audit restored --passphrase-file passphrase restore audit.backup");
        assert_eq!(scratch.replay("restored"), scratch.replay("audit"));
    }
}

#[test]
fn a_board_opens_the_sealed_guide_of_format_2() {
    let scratch = fixtures("v2/records.zip");
    assert!(
        scratch.soba("--audit audit/public --key board pull-list --mine").out.contains("Vault")
    );
}

#[test]
fn a_state_of_format_2_is_finished_from_one_countys_folder_and_anothers_backup() {
    let scratch = fixtures("v2/records.zip");
    std::fs::write(scratch.path("passphrase"), "fixture").unwrap();
    for step in [
        "--office state/South --passphrase-file passphrase restore state/South.backup",
        "--office state/South --key state/Southclerk reveal",
        "--office state/North --key state/Northclerk reveal",
        "--key state/clerk close",
    ] {
        scratch.soba(&format!("--audit state/audit {step}"));
    }
    assert_eq!(scratch.replay("state/audit").0, 0);
}

//! `inspect`, as a script meets it.

use std::io::Write;

use crate::scratch::{SOBA, Scratch};

#[test]
fn inspect_fails_on_files_that_cannot_be_published_only_when_asked_to() {
    let scratch = Scratch::new();
    std::fs::write(scratch.path("cvr.csv"), "ballot_id,contest,choice\n1,Mayor,Al\n").unwrap();
    std::fs::write(scratch.path("manifest.csv"), "Batch,Cards\n1,1\n").unwrap();
    scratch.soba("inspect --check cvr.csv");
    scratch.soba("inspect cvr.csv manifest.csv");
    let ran = scratch.run(SOBA, &["--json", "inspect", "--check", "cvr.csv", "manifest.csv"]);
    let found: serde_json::Value = serde_json::from_str(&ran.out).unwrap();
    assert_eq!(ran.code, 1);
    assert!(found["problems"][0].as_str().unwrap().contains("--manifest"), "{found}");
}

#[cfg(unix)]
#[test]
fn more_zips_are_read_than_the_system_lets_a_process_hold_open() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("zips")).unwrap();
    for n in 0..300 {
        let file = std::fs::File::create(scratch.path(&format!("zips/{n}.zip"))).unwrap();
        let mut zip = zip::ZipWriter::new(file);
        zip.start_file("card.xml", zip::write::SimpleFileOptions::default()).unwrap();
        write!(zip, "<Cvr><Contests/><CvrGuid>{n}</CvrGuid></Cvr>").unwrap();
        zip.finish().unwrap();
    }
    let ran = scratch.run("sh", &["-c", "ulimit -n 256 && \"$0\" inspect zips", SOBA]);
    assert!(ran.out.contains("CVRs: 300 cards"), "{}{}", ran.out, ran.err);
}

use crate::scratch::{REPLAY, Scratch};

#[test]
fn the_demo_can_be_run_twice_and_its_export_replays_as_a_folder_and_a_zip() {
    let scratch = Scratch::new();
    scratch.soba("demo");
    assert!(scratch.soba("demo").out.contains("Verdict: confirmed (closed)"));
    scratch.soba("--audit soba-demo/audit export export.zip");
    let folder = scratch.replay("soba-demo/export");
    let zip = scratch.replay("export.zip");
    assert_eq!((folder.0, &folder.1), (0, &zip.1));

    let before_the_draw = scratch.run(REPLAY, &["export.zip", "--at", "7"]);
    assert!(before_the_draw.code == 3 && before_the_draw.out.contains("Verdict: in-progress"));
    assert_eq!(scratch.run(REPLAY, &["export.zip", "--at", "99"]).code, 2);
    assert_eq!(scratch.run(REPLAY, &["nowhere"]).code, 2);
}

#[test]
fn a_wrong_outcome_is_corrected_in_one_county_and_in_a_state() {
    let scratch = Scratch::new();
    for jurisdictions in [1, 3] {
        scratch.soba(&format!("demo --wrong-outcome --jurisdictions {jurisdictions}"));
        let (code, found) = scratch.replay("soba-demo/export");
        assert_eq!(
            (code, &found["verdict"], &found["closed"]),
            (3, &"corrected".into(), &true.into())
        );
        assert_eq!(found["contests"][0]["winners"][0], "Alder");
    }
}

#[test]
fn every_method_confirms_a_right_outcome_and_corrects_a_wrong_one() {
    let scratch = Scratch::new();
    for (story, method) in
        [("--pools", "per-contest"), ("--method batch", "batch"), ("--method colorado", "colorado")]
    {
        for (more, verdict) in
            [("", "confirmed"), (" --wrong-outcome --jurisdictions 3", "corrected")]
        {
            scratch.soba(&format!("demo {story}{more}"));
            let (_, found) = scratch.replay("soba-demo/export");
            assert_eq!(
                (&found["verdict"], &found["scope"]["method"]),
                (&verdict.into(), &method.into())
            );
            assert_eq!(found["contests"][0]["winners"][0], "Alder");
        }
    }
    scratch.refuses("demo --pools --method colorado", "needs a CVR for each card");
}

#[test]
fn a_state_of_three_keeps_a_folder_for_each() {
    let scratch = Scratch::new();
    scratch.soba("demo --jurisdictions 3");
    let (code, found) = scratch.replay("soba-demo/export");
    assert_eq!(
        (code, &found["scope"]["jurisdictions"]),
        (0, &serde_json::json!(["North", "East", "South"]))
    );
    assert!(
        ["north", "east", "south"].iter().all(|name| scratch
            .path("soba-demo")
            .join(name)
            .join("private")
            .is_dir())
    );
}

#[test]
fn the_demo_never_replaces_a_real_audit() {
    let scratch = Scratch::new();
    scratch.soba("keygen clerk --no-passphrase");
    scratch.soba("--key clerk init --title T --name Clerk");
    scratch.refuses("demo .", "not the demo's");
    scratch.soba("status");
}

#[test]
fn a_zip_with_two_files_of_one_name_is_not_checked() {
    let scratch = Scratch::new();
    scratch.soba("keygen clerk --no-passphrase");
    scratch.soba("--key clerk init --title T --name Clerk");
    scratch.soba("export export.zip");
    let mut zip = std::fs::read(scratch.path("export.zip")).unwrap();
    for at in memchr::memmem::find_iter(&zip.clone(), b"README.txt") {
        zip[at..at + 10].copy_from_slice(b"SHA256SUMS");
    }
    std::fs::write(scratch.path("twice.zip"), zip).unwrap();
    let ran = scratch.run(REPLAY, &["twice.zip"]);
    assert!(ran.code == 2 && ran.err.contains("two files of one name"), "{}", ran.err);
}

//! Exports and backups.

use std::io::Read as _;

use super::super::copy::{self, Source};
use super::super::{backup, export};
use super::crashes::at_every_step;
use super::*;
use crate::disk::faults::Fault;

const PASSPHRASE: &str = "correct horse";

fn export_to(scratch: &Scratch, name: &str) -> Result<()> {
    export::write(
        &Store::open(&scratch.audit)?,
        &[&file_ref(), &file_ref()],
        "Read me\n",
        &scratch.beside(name),
    )
}

fn unzipped(path: &Path) -> Vec<(String, Vec<u8>)> {
    let mut archive = zip::ZipArchive::new(fs::File::open(path).unwrap()).unwrap();
    let mut files = Vec::from_iter((0..archive.len()).map(|number| {
        let mut entry = archive.by_index(number).unwrap();
        let mut bytes = Vec::new();
        entry.read_to_end(&mut bytes).unwrap();
        (entry.name().unwrap().into_owned(), bytes)
    }));
    files.sort();
    files
}

fn beside_audit(scratch: &Scratch) -> Vec<String> {
    disk::names_in(scratch.root.path())
        .unwrap()
        .into_iter()
        .filter(|name| name != "audit")
        .collect()
}

#[test]
fn an_export_holds_what_the_log_names_and_nothing_else() {
    let (scratch, lines) = published();
    fs::write(scratch.at("public/files/stray.csv"), "left here by mistake").unwrap();
    fs::create_dir(scratch.beside("out")).unwrap();
    export_to(&scratch, "out").unwrap();
    export_to(&scratch, "out.ZIP").unwrap();
    let files = contents(&scratch.beside("out"));
    assert!(files.iter().map(|(name, _)| name).eq([
        "README.txt",
        "SHA256SUMS",
        "checkpoint",
        FILE.0,
        "log.jsonl"
    ]));
    assert!(
        files[4].1 == text(&lines)
            && files[2].1 == fs::read(scratch.at("public/checkpoint")).unwrap()
    );
    let sums = [0, 2, 3, 4]
        .map(|number| format!("{}  {}\n", Digest::of(&files[number].1), files[number].0));
    assert_eq!(files[1].1, sums.concat().as_bytes());
    assert!(unzipped(&scratch.beside("out.ZIP")) == files);
}

#[test]
fn an_export_refuses_a_taken_place_and_a_changed_file() {
    let (scratch, _) = published();
    let refused = |name, cause| {
        assert!(export_to(&scratch, name).unwrap_err().to_string().contains(cause), "{cause}")
    };
    export_to(&scratch, "out").unwrap();
    refused("out", "not empty");
    refused("out/README.txt", "already exists");
    refused("out/../audit/out", "inside the audit folder");
    refused("none/out", "there is no folder");
    scratch.edit("public/files/1/ccvr-1.csv", |bytes| bytes[0] ^= 1);
    refused("new", "has changed");
    refused("new.zip", "has changed");
    scratch.remove("public/files/1");
    refused("new", "is missing");
    assert_eq!(beside_audit(&scratch), ["out"]);
}

#[test]
fn exports_and_backups_appear_whole_or_not_at_all() {
    let (base, _) = published();
    export_to(&base, "export").unwrap();
    backup::write(&base.audit, &base.beside("backup"), PASSPHRASE).unwrap();
    let exported = contents(&base.beside("export"));
    let same_audit = |dir: &Path| {
        ["public", "private"]
            .iter()
            .all(|part| contents(&dir.join(part)) == contents(&base.at(part)))
    };
    let all_or_none = |name: &str,
                       act: &dyn Fn(&Scratch) -> Result<()>,
                       whole: &dyn Fn(&Path) -> bool| {
        let check = |scratch: &Scratch, fault, error: Option<String>| {
            let out = scratch.beside(name);
            assert!(if out.exists() { whole(&out) } else { error.is_some() });
            assert!(fault == Fault::Crash || error.is_none() || beside_audit(scratch).is_empty());
            assert!(error.is_none_or(|error| !error.contains("soba-partial")));
        };
        at_every_step(|| base.copy(), act, check);
    };
    all_or_none("out", &|scratch| export_to(scratch, "out"), &|out| contents(out) == exported);
    all_or_none("out.zip", &|scratch| export_to(scratch, "out.zip"), &|out| {
        unzipped(out) == exported
    });
    all_or_none(
        "out",
        &|scratch| backup::unpack(&base.beside("backup"), PASSPHRASE, &scratch.beside("out")),
        &same_audit,
    );
    all_or_none(
        "out",
        &|scratch| backup::write(&scratch.audit, &scratch.beside("out"), PASSPHRASE),
        &|out| {
            backup::unpack(out, PASSPHRASE, &out.with_file_name("again")).is_ok()
                && same_audit(&out.with_file_name("again"))
        },
    );
}

#[test]
fn a_backup_hides_its_secrets_and_restores_a_working_audit() {
    let (scratch, _) = published();
    let file = scratch.beside("backup");
    let restored = Scratch::empty();
    backup::write(&scratch.audit, &file, PASSPHRASE).unwrap();
    assert!(memchr::memmem::find(&fs::read(&file).unwrap(), SECRET.1).is_none());
    for taken in [file.clone(), scratch.at("public/files/backup"), scratch.at("private/backup")] {
        assert!(backup::write(&scratch.audit, &taken, PASSPHRASE).is_err());
    }
    assert!(backup::write(&scratch.audit, &scratch.beside("open"), "").is_err());
    assert!(
        backup::unpack(&file, "wrong", &restored.audit)
            .unwrap_err()
            .to_string()
            .contains("wrong passphrase")
    );
    assert!(
        backup::unpack(&file, PASSPHRASE, &scratch.audit)
            .unwrap_err()
            .to_string()
            .contains("not empty")
    );

    backup::unpack(&file, PASSPHRASE, &restored.audit).unwrap();
    let lines = sample::lines(3);
    restored.open().append(lines[2].clone(), None).unwrap();
    restored.expect(&lines);
    #[cfg(unix)]
    [file, restored.at("private"), restored.at("private/salts-1")]
        .iter()
        .for_each(|path| assert_private(path));
}

#[test]
fn a_damaged_backup_unpacks_nothing() {
    // A county's folder, with a secret that spans several of age's 64 KiB chunks.
    let county = Scratch::empty();
    let target = Scratch::empty();
    private::write(&county.audit, "large", &vec![7; 300_000]).unwrap();
    let file = county.beside("backup");
    backup::write(&county.audit, &file, PASSPHRASE).unwrap();
    let whole = fs::read(&file).unwrap();
    for at in [0, 140, 1000, 150_000, whole.len() - 1] {
        let mut flipped = whole.clone();
        flipped[at] ^= 1;
        for damaged in [&flipped, &whole[..at]] {
            fs::write(&file, damaged).unwrap();
            let error = backup::unpack(&file, PASSPHRASE, &target.audit).unwrap_err().to_string();
            assert!(error.contains("damaged"), "byte {at}: {error}");
            assert_eq!(disk::names_in(target.root.path()).unwrap(), [""; 0]);
        }
    }
    fs::write(&file, whole).unwrap();
    backup::unpack(&file, PASSPHRASE, &target.audit).unwrap();
    assert!(contents(&target.audit) == contents(&county.audit));
}

#[test]
fn no_path_in_a_backup_leads_out() {
    for name in [
        "../escaped",
        "private/../../escaped",
        "private/..\\escaped",
        "ledger/db",
        "public//escaped",
    ] {
        let scratch = Scratch::empty();
        let mut zip = Vec::new();
        let stored = zip::write::SimpleFileOptions::default()
            .compression_method(zip::CompressionMethod::Stored);
        copy::into_zip(&mut zip, Path::new(""), stored, |add| {
            add(name, Source::memory(b"x")).map(drop)
        })
        .unwrap();
        let mut recipient = age::scrypt::Recipient::new(PASSPHRASE.into());
        recipient.set_work_factor(2);
        fs::write(scratch.beside("backup"), age::encrypt(&recipient, &zip).unwrap()).unwrap();
        let error = backup::unpack(&scratch.beside("backup"), PASSPHRASE, &scratch.audit)
            .unwrap_err()
            .to_string();
        assert!(
            error.contains("which no backup does") || error.contains("not a plain path"),
            "{name}: {error}"
        );
        assert_eq!(disk::names_in(scratch.root.path()).unwrap(), ["backup"]);
    }
}

//! Single bit flips in sled's files, each tried in a child process so that an abort or a hang
//! shows.
//!
//! `SOBA_FLIPS=1000 cargo test --lib bit_flips -- --nocapture` is the full run.

use std::collections::BTreeMap;
use std::env;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng as _, SeedableRng as _};

use super::*;

const CHILD: &str = "SOBA_FLIPPED_AUDIT";
const EVENTS: usize = 120;
const TIME_LIMIT: Duration = Duration::from_secs(120);

#[test]
fn bit_flips_end_in_the_right_head_or_a_refusal() {
    if let Some(audit) = env::var_os(CHILD) {
        return child(audit.into());
    }
    let lines = sample::lines(EVENTS + 1);
    let base = Scratch::with(&lines[..EVENTS - 20]);
    lines[EVENTS - 20..EVENTS]
        .iter()
        .for_each(|line| base.open().append(line.clone(), None).unwrap());
    let files = contents(&base.at("ledger"));

    let mut random = ChaCha20Rng::from_seed([3; 32]);
    let mut counts = BTreeMap::<_, u32>::new();
    for _ in 0..env::var("SOBA_FLIPS").map_or(6, |count| count.parse().unwrap()) {
        // By size alone, the small files would hardly ever be hit.
        let kind = ["conf", "snap", "snap", "db", "db", "db", "db", "db", "db", "db"]
            [random.next_u32() as usize % 10];
        let (name, bytes) = files.iter().find(|(name, _)| name.starts_with(kind)).unwrap();
        let bit = random.next_u32() as usize % (8 * bytes.len());
        for log in ["log intact", "log deleted"] {
            let scratch = base.copy();
            scratch.edit(&format!("ledger/{name}"), |bytes| bytes[bit / 8] ^= 1 << (bit % 8));
            fs::write(scratch.beside("next"), &lines[EVENTS]).unwrap();
            if log == "log deleted" {
                scratch.remove("public/log.jsonl");
            }
            let outcome = run_child(&scratch)
                .unwrap_or_else(|failure| panic!("{name}, bit {bit}, {log}: {failure}"));
            if outcome == "refused" {
                assert_eq!(log, "log deleted", "{name}, bit {bit}");
            } else {
                assert!(
                    fs::read(scratch.at("public/log.jsonl")).unwrap() == text(&lines),
                    "{name}, bit {bit}"
                );
            }
            *counts.entry((log, outcome)).or_default() += 1;
        }
    }
    println!("{counts:?}");
}

fn child(audit: PathBuf) {
    let outcome = match Store::open(&audit) {
        Ok(mut store) => {
            store.append(fs::read(audit.with_file_name("next")).unwrap(), None).unwrap();
            let rebuilt = store.notices().iter().any(|notice| notice.contains("rebuilt"));
            drop(store);
            assert_eq!(Store::open(&audit).unwrap().len(), EVENTS + 1);
            if rebuilt { "rebuilt" } else { "unharmed" }
        }
        Err(error) => {
            assert!(error.to_string().contains("soba restore"), "{error}");
            "refused"
        }
    };
    fs::write(audit.with_file_name("outcome"), outcome).unwrap();
}

fn run_child(scratch: &Scratch) -> Result<String, String> {
    let test = std::thread::current().name().unwrap().to_owned();
    let mut child = Command::new(env::current_exe().unwrap())
        .args([&test, "--exact", "--nocapture"])
        .env(CHILD, &scratch.audit)
        .stdout(Stdio::null())
        .stderr(fs::File::create(scratch.beside("stderr")).unwrap())
        .spawn()
        .unwrap();
    let start = Instant::now();
    while child.try_wait().unwrap().is_none() {
        if start.elapsed() > TIME_LIMIT {
            child.kill().unwrap();
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    let status = child.wait().unwrap();
    let printed = fs::read_to_string(scratch.beside("stderr")).unwrap();
    if !status.success() || !printed.is_empty() {
        return Err(format!("{status}: {printed}"));
    }
    Ok(fs::read_to_string(scratch.beside("outcome")).unwrap())
}

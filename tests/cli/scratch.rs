//! A scratch folder in which to run the programs.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const SOBA: &str = env!("CARGO_BIN_EXE_soba");
pub const REPLAY: &str = env!("CARGO_BIN_EXE_soba-replay");

pub struct Scratch(tempfile::TempDir);

pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.0.path()).stdin(Stdio::null());
        ["SOBA_AUDIT", "SOBA_KEY", "SOBA_OFFICE", "SOBA_PASSPHRASE", "CARGO_MANIFEST_DIR"]
            .iter()
            .for_each(|name| _ = command.env_remove(name));
        command
    }

    pub fn run(&self, program: &str, args: &[&str]) -> Ran {
        let output = self.command(program).args(args).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran {
            code: output.status.code().unwrap(),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    /// Runs `soba`, which must succeed. Arguments are split at spaces.
    #[track_caller]
    pub fn soba(&self, args: &str) -> Ran {
        let ran = self.run(SOBA, &args.split(' ').collect::<Vec<_>>());
        assert_eq!(ran.code, 0, "soba {args}: {}", ran.err);
        ran
    }

    #[track_caller]
    pub fn refuses(&self, args: &str, words: &str) {
        let ran = self.run(SOBA, &args.split(' ').collect::<Vec<_>>());
        assert!(
            ran.code == 1 && ran.err.contains(words) && ran.out.is_empty(),
            "soba {args}: {}: {}",
            ran.code,
            ran.err
        );
    }

    /// `soba-replay`'s exit code and JSON.
    pub fn replay(&self, export: &str) -> (i32, serde_json::Value) {
        let ran = self.run(REPLAY, &[export, "--json"]);
        (ran.code, serde_json::from_str(&ran.out).unwrap())
    }
}

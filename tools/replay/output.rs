//! Files that `soba-replay` writes. None may touch the export or the evidence.

use std::fs;
use std::io::Write as _;
use std::path::{Path, PathBuf};

use crate::Result;

/// A file that may be written.
#[derive(PartialEq, Eq)]
pub struct Output(PathBuf);

impl Output {
    /// Links and `..` are resolved first, so that no spelling of a path gets around the rule.
    pub fn at(path: &Path, export: &Path, inputs: &[&PathBuf]) -> Result<Self> {
        let refuse = |why: &str| Err(format!("cannot write {}: {why}", path.display()).into());
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let (folder, name) = match (folder.canonicalize(), path.file_name()) {
            (Ok(folder), Some(name)) => (folder, name),
            (Err(error), _) => return refuse(&format!("its folder cannot be opened ({error})")),
            (_, None) => return refuse("give the name of a file"),
        };
        let named = folder.join(name);
        let real = named.canonicalize().unwrap_or_else(|_| named.clone());
        let within = |input: &Path| {
            input
                .canonicalize()
                .is_ok_and(|input| named.starts_with(&input) || real.starts_with(&input))
        };
        if within(export) {
            return refuse("that would change the export. Give a file outside it.");
        }
        if inputs.iter().any(|input| within(input)) {
            return refuse("it is one of the files given as evidence. Give another name.");
        }
        if real.symlink_metadata().is_ok_and(|found| !found.is_file()) {
            return refuse("it is not an ordinary file. Give the name of one.");
        }
        Ok(Self(real))
    }

    /// Replaces the file whole: a failure leaves no half of one, and a hard link's other names keep
    /// their bytes.
    pub fn write(&self, text: &str) -> Result<()> {
        let draft = self.0.with_file_name(format!(".soba-replay-{}.tmp", std::process::id()));
        let written = fs::File::create_new(&draft).and_then(|mut file| {
            let written = file.write_all(text.as_bytes());
            drop(file);
            written
                .and_then(|()| fs::rename(&draft, &self.0))
                .inspect_err(|_| _ = fs::remove_file(&draft))
        });
        written.map_err(|error| format!("cannot write {}: {error}", self.0.display()))?;
        _ = writeln!(
            std::io::stderr(),
            "Wrote {}",
            soba_audit::report::plain(&self.0.to_string_lossy())
        );
        Ok(())
    }
}

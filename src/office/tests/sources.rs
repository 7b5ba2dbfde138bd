//! A replay does not depend on where the export's bytes are kept.

use std::collections::HashMap;
use std::io::Cursor;
use std::sync::Arc;

use super::trial::*;
use crate::disk::files_under;
use crate::files::{OpenFile, Source, Unreadable, Zip};
use crate::replay::{Evidence, replay_from};
use crate::report::json;

struct InMemory(HashMap<String, Vec<u8>>);

impl Source for InMemory {
    fn open(&self, path: &str) -> Result<OpenFile, Unreadable> {
        let bytes = self.0.get(path).ok_or_else(|| Unreadable::missing(path))?;
        Ok(OpenFile { size: bytes.len() as u64, bytes: Box::new(Cursor::new(bytes.clone())) })
    }
}

#[test]
fn files_and_a_zip_in_memory_replay_as_the_folder_does() {
    let mut trial = Trial::seeded(CLEAR, &five_percent());
    trial.finish();
    assert_eq!(trial.closes(), 0);
    let expected = json(&trial.replay(&Evidence::default()));
    let replay = |source: &dyn Source| replay_from(source, &Evidence::default(), None).unwrap();

    trial.office.export(&trial.path("export.zip")).unwrap();
    let bytes: Arc<[u8]> = std::fs::read(trial.path("export.zip")).unwrap().into();
    let zip = Zip::new("a zip", Cursor::new(Arc::clone(&bytes)), bytes.len() as u64).unwrap();
    assert_eq!(json(&replay(&zip)), expected);

    let public = trial.path("audit/public");
    let load = |name: String| (name.clone(), std::fs::read(public.join(name)).unwrap());
    let mut files = InMemory(files_under(&public).unwrap().into_iter().map(load).collect());
    assert_eq!(json(&replay(&files)), expected);
    files.0.retain(|name, _| !name.ends_with("styles.csv"));
    assert_eq!(replay(&files).failure().unwrap().number, 17);
}

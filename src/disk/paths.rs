//! Where paths lead, and what folders hold.

use std::fs;
use std::io::ErrorKind;
use std::path::{self, Component, Path, PathBuf};

use super::platform;
use crate::error::{IoContext as _, Result, ensure};
use crate::text::plain;

/// Where Linux stops.
const MAX_LINKS: u32 = 40;

/// Whether `path` is `folder` or lies under it, once links and `..` are followed. Neither need
/// exist.
pub fn is_inside(path: &Path, folder: &Path) -> bool {
    resolve(path).starts_with(resolve(folder))
}

pub fn resolve(path: &Path) -> PathBuf {
    follow(&path::absolute(path).unwrap_or_else(|_| path.into()), &mut { MAX_LINKS })
}

fn follow(path: &Path, links_left: &mut u32) -> PathBuf {
    let mut reached = PathBuf::new();
    for part in path.components() {
        if part == Component::ParentDir {
            reached.pop();
            continue;
        }
        reached.push(part);
        if !matches!(part, Component::Normal(_)) {
            continue;
        }
        if let Ok(real) = reached.canonicalize() {
            reached = real;
        } else if let (Ok(target), 1..) = (reached.read_link(), *links_left) {
            // A link to something that does not exist yet.
            *links_left -= 1;
            reached = follow(&parent_of(&reached).join(target), links_left);
        }
    }
    reached
}

/// Joins a path that is written with `/`, and refuses one that could lead out of `root` on any
/// system.
pub fn join_inside(root: &Path, relative: &str) -> Result<PathBuf> {
    let ordinary = |name: &str| {
        !matches!(name, "" | "." | "..")
            && !name.contains(|c: char| c.is_control() || c == '\\' || c == ':')
            && !platform::is_reserved(name)
    };
    ensure!(
        relative.split('/').all(ordinary),
        "\"{}\" is not a plain path inside the folder.",
        plain(relative)
    );
    Ok(relative.split('/').fold(root.into(), |path: PathBuf, name| path.join(name)))
}

/// A link counts, wherever it leads.
pub fn exists(path: &Path) -> bool {
    fs::symlink_metadata(path).is_ok()
}

/// Nothing if there is no such file.
pub fn length_of(path: &Path) -> Option<u64> {
    fs::metadata(path).ok().filter(fs::Metadata::is_file).map(|file| file.len())
}

pub fn parent_of(path: &Path) -> &Path {
    match path.parent() {
        Some(parent) if parent.as_os_str().is_empty() => Path::new("."),
        parent => parent.unwrap_or(path),
    }
}

/// The names in a folder, sorted. A missing folder has none.
pub fn names_in(folder: &Path) -> Result<Vec<String>> {
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.or_cannot("read", folder)?,
    };
    let names = entries.map(|entry| {
        Ok(entry.or_cannot("read", folder)?.file_name().to_string_lossy().into_owned())
    });
    let mut names = names.collect::<Result<Vec<_>>>()?;
    names.sort();
    Ok(names)
}

/// The files under a folder, as paths from it that are written with `/`. Links to folders are not
/// followed.
pub fn files_under(folder: &Path) -> Result<Vec<String>> {
    let mut files = Vec::new();
    for name in names_in(folder)? {
        let path = folder.join(&name);
        if fs::symlink_metadata(&path).or_cannot("read", &path)?.is_dir() {
            files.extend(files_under(&path)?.iter().map(|below| format!("{name}/{below}")));
        } else {
            files.push(name);
        }
    }
    Ok(files)
}

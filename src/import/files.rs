//! Finding and reading the files that a scene names.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};

/// Holds `MAX_TRIANGLES` in any of the formats.
pub(super) const MAX_MODEL_BYTES: u64 = 2 << 30;

/// The whole of a regular file of at most `limit` bytes.
pub(crate) fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let name = path.display();
    let explain = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound if name.to_string().contains(char::REPLACEMENT_CHARACTER) => {
            anyhow!("{name}: no such file; save the file that names it as UTF-8")
        }
        ErrorKind::NotFound => anyhow!("{name}: no such file"),
        _ => anyhow!("{name}: cannot read it: {error}"),
    };
    let metadata = fs::metadata(path).map_err(explain)?;
    // A pipe or a device has no size to check, and may never end.
    ensure!(metadata.is_file(), "{name}: not a regular file");
    ensure!(metadata.len() <= limit, "{name}: the file is larger than the limit of {} MiB", limit >> 20);
    fs::read(path).map_err(explain)
}

pub(super) fn folder(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

/// The path of a file that was named from within `folder`, perhaps on Windows.
pub(crate) fn resolve(folder: &Path, name: &str) -> PathBuf {
    let literal = folder.join(name);
    if name.contains('\\') && !literal.exists() { folder.join(name.replace('\\', "/")) } else { literal }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::import::testing::{Folder, assert_fails};

    #[test]
    fn backslashes_spaces_and_other_scripts_are_found() {
        let folder = Folder::new();
        let path = folder.write("my meshes/東京.ply", "x");
        assert_eq!(resolve(folder.path(), "my meshes\\東京.ply"), path);
    }

    #[test]
    fn unreadable_files_are_named() {
        let folder = Folder::new();
        assert_fails(read(&folder.path().join("a.ply"), 9), "a.ply: no such file");
        assert_fails(read(folder.path(), 9), "not a regular file");
        let large = folder.write("b.ply", vec![0; (1 << 20) + 1]);
        assert_fails(read(&large, 1 << 20), "larger than the limit of 1 MiB");
    }
}

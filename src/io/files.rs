//! Finding and reading the files that a scene names.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use unicode_normalization::UnicodeNormalization;

/// Holds `MAX_TRIANGLES` in any of the formats.
pub(super) const MAX_MODEL_BYTES: u64 = 2 << 30;

/// Holds any header, and nearly any GLB file's JSON, and takes milliseconds to read.
const HEAD_BYTES: u64 = 16 << 20;

/// The whole of a regular file of at most `limit` bytes.
pub(crate) fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    read_checked(path, limit, |_, _| Ok(()))
}

/// As `read`, but `check` may refuse the file by its first bytes and size, before the rest is read.
pub(crate) fn read_checked(
    path: &Path,
    limit: u64,
    check: impl FnOnce(&[u8], u64) -> Result<()>,
) -> Result<Vec<u8>> {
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
    let file = File::open(path).map_err(explain)?;
    // Asked again of the open file, since a checkpoint may have been replaced meanwhile.
    let size = file.metadata().map_err(explain)?.len().min(limit);
    let mut bytes = Vec::with_capacity(size.min(HEAD_BYTES) as usize);
    (&file).take(size.min(HEAD_BYTES)).read_to_end(&mut bytes).map_err(explain)?;
    check(&bytes, size).with_context(|| name.to_string())?;
    let rest = size - bytes.len() as u64;
    bytes.try_reserve_exact(rest as usize).with_context(|| format!("{name}: cannot read it"))?;
    file.take(rest).read_to_end(&mut bytes).map_err(explain)?;
    Ok(bytes)
}

pub(super) fn folder(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

/// The path of a file that was named from within `folder`, perhaps on Windows or macOS.
pub(crate) fn resolve(folder: &Path, name: &str) -> PathBuf {
    let literal = folder.join(name);
    if literal.exists() {
        return literal;
    }
    let name = name.replace('\\', "/");
    let found = Path::new(&name).iter().try_fold(folder.to_owned(), |folder, name| entry(&folder, name));
    found.unwrap_or_else(|| folder.join(name))
}

/// The one entry that those systems would take `name` for: they ignore letter case, and macOS also
/// whether an accent is part of its letter.
fn entry(folder: &Path, name: &OsStr) -> Option<PathBuf> {
    if folder.join(name).exists() {
        return Some(folder.join(name));
    }
    let plain = |name: &OsStr| name.to_str().map(|name| name.to_lowercase().nfd().collect::<String>());
    let wanted = plain(name)?;
    let names = fs::read_dir(folder.join(".")).ok()?.flatten().map(|entry| entry.file_name());
    let mut matches = names.filter(|name| plain(name).as_ref() == Some(&wanted));
    let only = matches.next().filter(|_| matches.next().is_none())?;
    Some(folder.join(only))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::testing::{Folder, assert_fails};

    #[test]
    fn backslashes_spaces_and_other_scripts_are_found() {
        let folder = Folder::new();
        let path = folder.write("my meshes/東京.ply", "x");
        assert_eq!(resolve(folder.path(), "my meshes\\東京.ply"), path);
    }

    #[test]
    fn letter_case_and_the_form_of_accents_do_not_matter() {
        let folder = Folder::new();
        folder.write("Meshes/Geb\u{e4}ude.PLY", "x");
        assert_eq!(read(&resolve(folder.path(), "meshes\\geba\u{308}ude.ply"), 9).unwrap(), b"x");
        assert_fails(read(&resolve(folder.path(), "meshes/gebaude.ply"), 9), "no such file");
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

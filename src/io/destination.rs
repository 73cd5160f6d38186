//! Checks that a file can be written, and later replaces it in one step.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use tempfile::NamedTempFile;

/// A place where a file could be written when it was checked.
#[derive(Clone, Debug)]
pub(crate) struct Destination {
    folder: PathBuf,
    path: PathBuf,
}

impl Destination {
    /// Finds out whether `path` can be written, and leaves no trace.
    pub fn check(path: &Path) -> Result<Self> {
        match fs::metadata(path) {
            Ok(found) => {
                ensure!(!found.is_dir(), "it is a folder");
                ensure!(found.is_file(), "it is not a regular file");
                // Renaming would replace a write-protected file without complaint.
                File::options().write(true).open(path)?;
            }
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => return Err(error.into()),
        }
        let ends_in_separator = path.to_string_lossy().ends_with(path::is_separator);
        ensure!(!ends_in_separator, "it names a folder");

        let path = follow_links(path::absolute(path)?);
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
            bail!("it names a folder");
        };
        ensure!(folder.is_dir(), "the folder {} does not exist", folder.display());
        let folder = folder.canonicalize()?;
        let destination = Self { path: folder.join(name), folder };
        // Permission bits say nothing of read-only or virtual file systems: only trying does.
        destination.temporary_file()?;
        Ok(destination)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Has `fill` write a file beside the destination, then renames it into place.
    pub fn replace(&self, fill: impl FnOnce(&mut BufWriter<&File>) -> Result<()>) -> Result<()> {
        let temporary = self.temporary_file()?;
        let file = temporary.as_file();
        {
            let mut writer = BufWriter::new(file);
            fill(&mut writer)?;
            writer.flush()?;
        }
        if let Ok(old) = fs::metadata(&self.path) {
            // Some file systems have no permissions to set, which is no reason to lose a result.
            file.set_permissions(old.permissions()).ok();
        }
        file.sync_all()?;
        temporary.persist(&self.path).map_err(io::Error::from)?;
        Ok(())
    }

    fn temporary_file(&self) -> Result<NamedTempFile> {
        // Opened by hand to get the permissions of any new file: `tempfile`'s own are private.
        tempfile::Builder::new()
            .prefix(".wavecone-")
            .make_in(&self.folder, |path| File::create_new(path))
            .with_context(|| format!("no file can be created in {}", self.folder.display()))
    }
}

/// Where a chain of links ends, even if nothing is there yet. Renaming would replace the link.
fn follow_links(mut path: PathBuf) -> PathBuf {
    // Linux's own limit, which stops a cycle.
    const MOST_LINKS: usize = 40;
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else {
            break;
        };
        path.pop();
        path.push(target);
    }
    path
}

pub(crate) fn cannot_write(path: &Path, cause: impl std::fmt::Display) -> String {
    format!("cannot write {}: {cause:#}", path.display())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn write_new(path: &Path) {
        Destination::check(path).unwrap().replace(|file| Ok(file.write_all(b"new")?)).unwrap();
    }

    #[test]
    fn checking_and_failed_writing_change_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let old = folder.path().join("old.npy");
        fs::write(&old, "old").unwrap();

        Destination::check(&folder.path().join("new.npy")).unwrap();
        let failed = Destination::check(&old).unwrap().replace(|file| {
            file.write_all(b"half")?;
            bail!("the disk is full")
        });
        assert!(failed.is_err());
        assert_eq!(fs::read(&old).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn new_files_get_normal_permissions_and_old_ones_keep_theirs() {
        use std::os::unix::fs::PermissionsExt;
        let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
        let folder = tempfile::tempdir().unwrap();
        let (plain, ours) = (folder.path().join("plain"), folder.path().join("ours"));
        fs::write(&plain, "").unwrap();
        write_new(&ours);
        assert_eq!(mode(&ours), mode(&plain));

        fs::set_permissions(&ours, fs::Permissions::from_mode(0o640)).unwrap();
        write_new(&ours);
        assert_eq!(mode(&ours), 0o640);
    }

    #[cfg(unix)]
    #[test]
    fn a_link_is_written_through() {
        let folder = tempfile::tempdir().unwrap();
        let link = folder.path().join("link");
        std::os::unix::fs::symlink("target", &link).unwrap();
        write_new(&link);
        assert!(link.is_symlink());
        assert_eq!(fs::read(folder.path().join("target")).unwrap(), b"new");
    }
}

//! Writing files so that a reader sees the old content or the new, never a part.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::{NamedTempFile, TempPath};

use crate::error::{Error, Result};

/// File names with their content.
pub(crate) type Files = Vec<(String, Vec<u8>)>;

/// How the name of a file that is still being written begins and ends.
const SCRATCH_PREFIX: &str = ".sirfit-";
const SCRATCH_SUFFIX: &str = ".part";
/// A scratch file that has not changed for this long belongs to a run that was killed.
const ABANDONED: Duration = Duration::from_secs(600);
/// Anyone may read and write, as with an ordinary new file, so that the umask decides.
#[cfg(unix)]
const ORDINARY_MODE: u32 = 0o666;

/// Deletes what killed runs left in a folder. Failing to is no reason to stop.
pub(crate) fn sweep(folder: &Path) {
    let Ok(entries) = fs::read_dir(folder) else {
        return;
    };
    for entry in entries.flatten() {
        if is_abandoned(&entry) {
            let _ = fs::remove_file(entry.path());
        }
    }
}

fn is_abandoned(entry: &fs::DirEntry) -> bool {
    let is_scratch = entry
        .file_name()
        .to_str()
        .is_some_and(|name| name.starts_with(SCRATCH_PREFIX) && name.ends_with(SCRATCH_SUFFIX));
    is_scratch
        && entry
            .metadata()
            .is_ok_and(|file| age(&file).is_some_and(|age| age > ABANDONED))
}

/// The time since a file last changed, if the system can tell.
pub(crate) fn age(file: &fs::Metadata) -> Option<Duration> {
    file.modified().ok()?.elapsed().ok()
}

fn scratch_names() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(SCRATCH_PREFIX).suffix(SCRATCH_SUFFIX);
    builder
}

/// A hidden file in `folder` that is deleted unless it is persisted.
pub(crate) fn scratch_file(folder: &Path) -> Result<NamedTempFile> {
    fs::create_dir_all(folder).map_err(Error::writing(folder))?;
    let mut builder = scratch_names();
    // Temporary files are private by default; ours become ordinary files.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(ORDINARY_MODE));
    builder
        .tempfile_in(folder)
        .map_err(|cause| Error::writing(folder)(cause.kind().into()))
}

/// Moves a finished scratch file to `path` in one step.
pub(crate) fn persist(scratch: TempPath, path: &Path) -> Result<()> {
    scratch
        .persist(path)
        .map_err(|failed| Error::writing(path)(failed.error))
}

/// Writes a set of files into a folder: all of them, or none.
pub(crate) fn write_files(folder: &Path, files: &Files) -> Result<()> {
    replace_files(folder, files, &[])
}

/// The same, and removes the files of the `outdated` names along with it.
///
/// Every file is written aside before any is replaced, so a full disk changes nothing. If one then
/// cannot be replaced, as on Windows while it is open, those before it are put back.
pub(crate) fn replace_files(folder: &Path, files: &Files, outdated: &[&str]) -> Result<()> {
    sweep(folder);

    let mut changes: Vec<(PathBuf, Option<TempPath>)> = Vec::new();
    for (name, content) in files {
        let path = folder.join(name);
        let mut file = scratch_file(folder)?;
        file.as_file_mut()
            .write_all(content)
            .map_err(Error::writing(&path))?;
        changes.push((path, Some(file.into_temp_path())));
    }
    let outdated = outdated.iter().map(|name| folder.join(name));
    changes.extend(
        outdated
            .filter(|path| path.is_file())
            .map(|path| (path, None)),
    );

    let mut done: Vec<Change> = Vec::new();
    for (path, new) in changes {
        match Change::make(folder, path, new) {
            Ok(change) => done.push(change),
            Err(error) => {
                done.into_iter().for_each(Change::undo);
                return Err(error);
            }
        }
    }
    Ok(())
}

/// A file that has been replaced, and what stood in its place.
struct Change {
    path: PathBuf,
    /// It is deleted when the change is dropped.
    old: Option<TempPath>,
}

impl Change {
    /// Puts a `new` file at `path` in one step, or else removes the one that is there.
    fn make(folder: &Path, path: PathBuf, new: Option<TempPath>) -> Result<Self> {
        if path.is_dir() {
            return Err(Error::writing(&path)(io::ErrorKind::IsADirectory.into()));
        }
        let old = path.exists().then(|| second_name(folder, &path));
        let old = old.transpose().map_err(Error::writing(&path))?;
        match new {
            Some(new) => persist(new, &path)?,
            None => fs::remove_file(&path).map_err(Error::writing(&path))?,
        }
        Ok(Self { path, old })
    }

    /// It could be changed a moment ago, so this hardly fails. If it does, the first error counts.
    fn undo(self) {
        let _ = match self.old {
            Some(old) => old.persist(&self.path).map_err(|failed| failed.error),
            None => fs::remove_file(&self.path),
        };
    }
}

/// A hidden name for a file's present content: a link, or a copy where there are no links.
///
/// On Windows it is always a copy, since a link to an open file could not be deleted again.
fn second_name(folder: &Path, path: &Path) -> io::Result<TempPath> {
    let named = scratch_names().make_in(folder, |name| {
        if cfg!(unix) && fs::hard_link(path, name).is_ok() {
            return Ok(());
        }
        let mut copy = fs::File::create_new(name)?;
        let copied = fs::File::open(path).and_then(|mut file| io::copy(&mut file, &mut copy));
        copied
            .map(drop)
            .inspect_err(|_| drop(fs::remove_file(name)))
    })?;
    Ok(named.into_temp_path())
}

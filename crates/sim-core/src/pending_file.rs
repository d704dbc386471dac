use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::Error;

/// An output file that appears whole or not at all.
///
/// It is written beside its place, and moves there on [`commit`](Self::commit). Creating it early
/// shows early that it cannot be written. A FIFO or a device is written directly.
#[derive(Debug)]
pub struct PendingFile {
    file: File,
    path: PathBuf,
    temporary: Option<TempPath>,
}

impl PendingFile {
    /// Opens the file, and creates its folder if need be.
    pub fn create(path: &Path) -> Result<Self, Error> {
        Self::open(path).map_err(|error| unwritable(path, &error))
    }

    fn open(path: &Path) -> io::Result<Self> {
        if fs::metadata(path).is_ok_and(|existing| !existing.is_file())
            || path.starts_with("/dev")
                && fs::symlink_metadata(path).is_ok_and(|own| own.is_symlink())
        {
            return Ok(Self {
                file: File::options().append(true).open(path)?,
                path: path.to_owned(),
                temporary: None,
            });
        }
        // A symbolic link stays one, and its target is replaced.
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".lvds-sim-")
            .make_in(folder, |path| File::create_new(path))?
            .into_parts();
        Ok(Self { file, path, temporary: Some(temporary) })
    }

    /// A handle to write through.
    pub fn file(&self) -> Result<File, Error> {
        self.file.try_clone().map_err(|error| unwritable(&self.path, &error))
    }

    /// Writes `bytes`, and commits.
    pub fn write(mut self, bytes: &[u8]) -> Result<(), Error> {
        self.file.write_all(bytes).map_err(|error| unwritable(&self.path, &error))?;
        self.commit()
    }

    /// Moves the file to its place.
    pub fn commit(self) -> Result<(), Error> {
        drop(self.file);
        self.temporary.map_or(Ok(()), |temporary| {
            temporary.persist(&self.path).map_err(|failure| unwritable(&self.path, &failure.error))
        })
    }
}

pub(crate) fn unwritable(path: &Path, error: &io::Error) -> Error {
    // A temporary file's error names that file, which the user has never heard of.
    let cause = error.to_string();
    Error::at(
        path,
        format!("cannot write here: {}", cause.split(" at path ").next().unwrap_or(&cause)),
    )
}

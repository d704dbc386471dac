use std::collections::BTreeSet;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};

use panel_model::{Frame, Picture, Report};
use tempfile::TempDir;

use crate::pending_file::unwritable;
use crate::pictures::PNG_MARK;
use crate::{Error, encode_png};

/// What a picture in a [`FrameFolder`] shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImageKind {
    /// A frame, bit for bit.
    Frame,
    /// Where a frame differs from the expected one.
    Diff,
    /// A frame with the diagnosed faults undone.
    Corrected,
    /// A frame as the glass shows it.
    Glass,
    /// The lit glass with no valid data.
    GlassUndriven,
}

impl ImageKind {
    const ALL: [Self; 5] =
        [Self::Frame, Self::Diff, Self::Corrected, Self::Glass, Self::GlassUndriven];

    /// The name of its file, such as `frame_0007.png`.
    pub fn file_name(self, index: u64) -> String {
        let prefix = match self {
            Self::Frame => "frame",
            Self::Diff => "diff",
            Self::Corrected => "corrected",
            Self::Glass => "glass",
            Self::GlassUndriven => return "glass_no_data.png".to_owned(),
        };
        format!("{prefix}_{index:04}.png")
    }

    /// What a file of this name would show.
    pub fn of_file(name: &str) -> Option<Self> {
        let index = name.trim_matches(|c: char| !c.is_ascii_digit()).parse().unwrap_or(0);
        Self::ALL.into_iter().find(|kind| kind.file_name(index) == name)
    }
}

type Written = Result<(), Error>;

/// A folder of PNG frames, encoded in parallel.
///
/// They wait in a hidden folder until [`commit`](Self::commit), so a run that fails leaves the last
/// one's frames as they were. A file that this program did not write is never replaced or removed.
#[derive(Debug)]
pub struct FrameFolder {
    path: PathBuf,
    staging: TempDir,
    names: BTreeSet<String>,
    results: (Sender<Written>, Receiver<Written>),
    in_flight: usize,
}

fn is_ours(path: &Path) -> bool {
    let mut start = Vec::new();
    let mark = format!("tEXt{}\0{}", PNG_MARK.0, PNG_MARK.1);
    let is_plain_file = fs::symlink_metadata(path).is_ok_and(|file| file.is_file());
    is_plain_file
        && fs::File::open(path).and_then(|file| file.take(128).read_to_end(&mut start)).is_ok()
        && start.windows(mark.len()).any(|window| window == mark.as_bytes())
}

impl FrameFolder {
    /// Opens a folder, and creates it if need be.
    pub fn create(path: &Path) -> Result<Self, Error> {
        let staging = fs::create_dir_all(path)
            .and_then(|()| tempfile::Builder::new().prefix(".lvds-sim-").tempdir_in(path));
        let staging = staging.map_err(|error| unwritable(path, &error))?;
        Ok(Self {
            path: path.to_owned(),
            staging,
            names: BTreeSet::new(),
            results: channel(),
            in_flight: 0,
        })
    }

    /// Adds a frame, and its diff if it has one.
    pub fn add_frame(&mut self, frame: Frame) -> Result<(), Error> {
        let index = frame.index();
        frame.diff().map_or(Ok(()), |diff| self.add(ImageKind::Diff, index, diff))?;
        self.add(ImageKind::Frame, index, frame.into_picture())
    }

    /// Adds any picture. It waits while the encoders are busy, which bounds the memory.
    pub fn add(&mut self, kind: ImageKind, index: u64, picture: Picture) -> Result<(), Error> {
        let name = kind.file_name(index);
        let (staged, target) = (self.staging.path().join(&name), self.path.join(&name));
        if fs::symlink_metadata(&target).is_ok() && !is_ours(&target) {
            return Err(Error::at(
                &target,
                "this file is in the way, and lvds-sim did not write it; move it, or choose another folder",
            ));
        }
        self.names.insert(name);
        let write = move || {
            fs::write(staged, encode_png(&picture)?).map_err(|error| unwritable(&target, &error))
        };
        if !crate::pool::has_helper() {
            return write();
        }
        self.wait_until((2 * rayon::current_num_threads()).min(8))?;
        let done = self.results.0.clone();
        self.in_flight += 1;
        rayon::spawn(move || drop(done.send(write())));
        Ok(())
    }

    fn wait_until(&mut self, in_flight: usize) -> Result<(), Error> {
        while self.in_flight > in_flight {
            self.in_flight -= 1;
            self.results.1.recv().unwrap_or(Ok(()))?;
        }
        Ok(())
    }

    /// Adds the report's corrected picture, moves everything into place, removes what an earlier
    /// run left, and names the files in the report.
    pub fn commit(mut self, report: &mut Report) -> Result<(), Error> {
        if let Some((index, picture)) = report.evidence.corrected.clone() {
            self.add(ImageKind::Corrected, index, picture)?;
            report.corrected_file = Some(ImageKind::Corrected.file_name(index));
        }
        self.wait_until(0)?;
        let failed = |error| unwritable(&self.path, &error);
        self.names
            .iter()
            .try_for_each(|name| fs::rename(self.staging.path().join(name), self.path.join(name)))
            .map_err(failed)?;
        let mut foreign = BTreeSet::new();
        for entry in fs::read_dir(&self.path).map_err(failed)? {
            let entry = entry.map_err(failed)?;
            let name = entry.file_name().to_string_lossy().into_owned();
            match ImageKind::of_file(&name).filter(|_| !self.names.contains(&name)) {
                Some(_) if is_ours(&entry.path()) => {
                    fs::remove_file(entry.path()).map_err(failed)?
                }
                Some(_) => drop(foreign.insert(name)),
                None => {}
            }
        }
        if let Some(first) = foreign.first() {
            let more = if foreign.len() > 1 {
                format!(" (and {} more)", foreign.len() - 1)
            } else {
                String::new()
            };
            report.notes.push(format!("{first}{more} in the output folder is not from this run; lvds-sim did not write it, so it is left"));
        }
        let written = |kind: ImageKind, index| {
            Some(kind.file_name(index)).filter(|name| self.names.contains(name))
        };
        for record in &mut report.frames {
            record.file = written(ImageKind::Frame, record.index);
            if let Some(mismatch) = &mut record.mismatch {
                mismatch.diff_file = written(ImageKind::Diff, record.index);
            }
        }
        Ok(())
    }
}

impl Drop for FrameFolder {
    /// The hidden folder can go only when nothing is writing to it.
    fn drop(&mut self) {
        while self.wait_until(0).is_err() {}
    }
}

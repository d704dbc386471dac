//! An animated PNG, written as the frames come.

use std::fs::File;
use std::io::{BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use panel_model::Picture;
use sim_core::PendingFile;

/// The type of the chunk that counts the frames: after the signature, the header chunk and its own length.
const COUNT_CHUNK_OFFSET: u64 = 8 + 25 + 4;

pub(super) struct Animation {
    path: PathBuf,
    pending: PendingFile,
    delay_100us: u16,
    /// The writer, and the first frame's size.
    writer: Option<(png::Writer<BufWriter<File>>, usize, usize)>,
    frames: u32,
}

impl Animation {
    pub(super) fn create(path: &Path, frame_rate_hz: f64) -> Result<Self> {
        ensure!(
            path.is_file() || !path.exists(),
            "{}: an animated PNG needs an ordinary file",
            path.display()
        );
        let delay_100us = ((1e4 / frame_rate_hz).round() as u16).max(1);
        Ok(Self {
            path: path.to_owned(),
            pending: PendingFile::create(path)?,
            delay_100us,
            writer: None,
            frames: 0,
        })
    }

    pub(super) fn add(&mut self, picture: &Picture) -> Result<()> {
        self.write(picture)
            .with_context(|| format!("{}: cannot write the animation", self.path.display()))
    }

    fn write(&mut self, picture: &Picture) -> Result<()> {
        let (writer, width, height) = match &mut self.writer {
            Some(open) => open,
            None => {
                let mut encoder = png::Encoder::new(
                    BufWriter::new(self.pending.file()?),
                    picture.width() as u32,
                    picture.height() as u32,
                );
                encoder.set_color(png::ColorType::Rgb);
                encoder.set_compression(png::Compression::Fast);
                // The true count is not known yet, and goes in at the end.
                encoder.set_animated(i32::MAX as u32, 0)?;
                encoder.set_frame_delay(self.delay_100us, 10_000)?;
                self.writer.insert((encoder.write_header()?, picture.width(), picture.height()))
            }
        };
        // Without a panel, a faulty frame can have another size than the first.
        let pixel = |x, y| {
            picture
                .pixels()
                .get(y * picture.width() + x)
                .filter(|_| x < picture.width())
                .copied()
                .unwrap_or_default()
        };
        let refitted = ((picture.width(), picture.height()) != (*width, *height))
            .then(|| Picture::from_fn(*width, *height, pixel));
        self.frames += 1;
        Ok(writer.write_image_data(refitted.as_ref().unwrap_or(picture).bytes())?)
    }

    /// Returns a note if there was nothing to write.
    pub(super) fn finish(self) -> Result<Option<String>> {
        let Some((writer, ..)) = self.writer else {
            return Ok(Some("there is no frame, so no animation was written".to_owned()));
        };
        let close = || -> Result<()> {
            writer.finish()?;
            let chunk = [*b"acTL", self.frames.to_be_bytes(), [0; 4]].concat();
            let mut file = self.pending.file()?;
            file.seek(SeekFrom::Start(COUNT_CHUNK_OFFSET))?;
            Ok(file.write_all(&[&chunk[..], &crc32fast::hash(&chunk).to_be_bytes()].concat())?)
        };
        close().with_context(|| format!("{}: cannot write the animation", self.path.display()))?;
        self.pending.commit()?;
        Ok(None)
    }
}

//! YUV4MPEG2 video: a line of parameters, then for each frame a line and its planes.

use std::io::{BufRead, ErrorKind, Read};

use anyhow::{Context, Result, bail, ensure};
use panel_model::Picture;

use super::ycbcr::{Layout, Matrix};

pub(super) const MAGIC: &[u8] = b"YUV4MPEG2";
const MAX_LINE_BYTES: u64 = 4096;
const MAX_SIDE: usize = 16_384;
const MAX_PIXELS: usize = 8192 * 4352;

pub(super) struct Video {
    bytes: Box<dyn BufRead>,
    name: String,
    layout: Layout,
    is_matrix_assumed: bool,
    planes: Vec<u8>,
    frames: u64,
}

fn read_line(bytes: &mut dyn BufRead) -> Result<Vec<u8>> {
    let mut line = Vec::new();
    bytes.take(MAX_LINE_BYTES).read_until(b'\n', &mut line)?;
    Ok(line)
}

fn layout(header: &str, matrix: Option<Matrix>) -> Result<Layout> {
    let parameter = |prefix: &str| {
        header.split_ascii_whitespace().skip(1).find_map(|word| word.strip_prefix(prefix))
    };
    let side = |prefix: &str| {
        parameter(prefix)
            .and_then(|pixels| pixels.parse::<usize>().ok())
            .context("the Y4M header lacks a width or a height")
    };
    let (width, height) = (side("W")?, side("H")?);
    let is_sane = [width, height].iter().all(|side| (1..=MAX_SIDE).contains(side))
        && width * height <= MAX_PIXELS;
    ensure!(is_sane, "the video is {width}x{height}, but the limit is that of 8K");

    let colours = parameter("C").unwrap_or("420");
    let samplings = [
        ("420", Some([1, 1])),
        ("422", Some([1, 0])),
        ("444", Some([0, 0])),
        ("411", Some([2, 0])),
        ("mono", None),
    ];
    let unsupported = || {
        format!("the colour space C{colours} is not supported; add `-pix_fmt yuv444p` to ffmpeg")
    };
    let (suffix, chroma_shifts) = samplings
        .into_iter()
        .find_map(|(name, shifts)| Some((colours.strip_prefix(name)?, shifts)))
        .with_context(unsupported)?;
    let bits = match suffix {
        "" | "jpeg" | "mpeg2" | "paldv" | "alpha" => 8,
        _ => suffix
            .trim_start_matches('p')
            .parse()
            .ok()
            .filter(|bits| (8..=16).contains(bits))
            .with_context(unsupported)?,
    };
    // Y4M does not say which matrix it has, so this is the guess that players make.
    let matrix =
        matrix.unwrap_or(if width >= 1280 || height > 576 { Matrix::Bt709 } else { Matrix::Bt601 });
    let is_full_range =
        parameter("XCOLORRANGE=").is_some_and(|range| range.eq_ignore_ascii_case("full"));
    Ok(Layout {
        width,
        height,
        chroma_shifts,
        has_alpha: suffix == "alpha",
        bits,
        matrix,
        is_full_range,
    })
}

impl Video {
    pub(super) fn open(
        mut bytes: Box<dyn BufRead>,
        name: &str,
        matrix: Option<Matrix>,
    ) -> Result<Self> {
        let mut read_header = || {
            let header = read_line(&mut bytes)?;
            ensure!(!header.is_empty(), "it is empty, where a Y4M video was expected");
            ensure!(
                header.starts_with(MAGIC),
                "this is not a Y4M video; make one with `ffmpeg -i FILE -f yuv4mpegpipe -`"
            );
            ensure!(header.ends_with(b"\n"), "the Y4M header is cut");
            layout(&String::from_utf8_lossy(&header), matrix)
        };
        let layout = read_header().with_context(|| name.to_owned())?;
        Ok(Self {
            bytes,
            name: name.to_owned(),
            layout,
            is_matrix_assumed: matrix.is_none(),
            planes: Vec::new(),
            frames: 0,
        })
    }

    pub(super) fn assumption(&self) -> Option<String> {
        let matrix = format!("{:?}", self.layout.matrix).to_lowercase();
        (self.is_matrix_assumed && self.layout.chroma_shifts.is_some()).then(|| {
            format!("from its size, the video is taken to be {matrix}; --matrix says otherwise")
        })
    }

    pub(super) fn next(&mut self) -> Result<Option<Picture>> {
        self.read_frame().with_context(|| format!("{}: frame {}", self.name, self.frames))
    }

    fn read_frame(&mut self) -> Result<Option<Picture>> {
        let line = read_line(&mut self.bytes)?;
        if line.is_empty() {
            ensure!(self.frames > 0, "the video has no frames");
            return Ok(None);
        }
        ensure!(
            line.starts_with(b"FRAME") || b"FRAME".starts_with(&line),
            "the video is damaged: no FRAME marker is where the header's size puts it"
        );
        self.planes.resize(self.layout.frame_bytes(), 0);
        match self.bytes.read_exact(&mut self.planes) {
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
                bail!("the video is cut short in this frame")
            }
            other => other?,
        }
        self.frames += 1;
        Ok(Some(self.layout.to_picture(&self.planes)?))
    }
}

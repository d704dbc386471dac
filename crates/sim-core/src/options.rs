use std::path::{Path, PathBuf};
use std::str::FromStr;

use lvds_serdes::{Mapping, Timebase};
use panel_model::units::parse_hz;
use panel_model::{Frame, Import, Panel, Report, Settings, Stream};
use trace_io::{Dump, ReadOptions, Tap};

use crate::{Check, Error, ExpectedFiles, FrameFolder, LivePanel};

const KEYS: &str = "panel, mode, mapping, mirrored, links, lanes, tap, colour_bits, clock, word_phase, \
                    signal, expect, tolerance, waive, strict, skip_frames, frames, out and keep_frames";

/// Options as text, for a language binding. The keys are the flags of `lvds-sim check`, with `_` for `-`.
///
/// | Key | Value |
/// |---|---|
/// | `panel`, `mode`, `mapping`, `links`, `tap`, `clock`, `word_phase`, `expect`, `tolerance`, `skip_frames`, `frames`, `out` | As the flag takes it |
/// | `signal`, `waive` | As the flag takes it; each adds to the last |
/// | `mirrored`, `strict`, `keep_frames` | `1` or `0` |
/// | `lanes`, `colour_bits` | Of a live panel's link or bus |
///
/// ```
/// let mut options = sim_core::Options::new();
/// options.set("panel", "lp154w01")?;
/// options.set("tap", "serial")?;
/// assert!(!options.live()?.finish()?.passed());
/// # Ok::<(), sim_core::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Options {
    settings: Settings,
    read: ReadOptions,
    panel: Option<Panel>,
    mapping: Option<Mapping>,
    tap: Option<Tap>,
    links: Option<usize>,
    lanes: Option<usize>,
    colour_bits: Option<u8>,
    clock_hz: Option<u64>,
    word_phase: Option<u8>,
    out: Option<PathBuf>,
    keeps_frames: bool,
}

fn number<T: FromStr + PartialOrd + std::fmt::Display>(
    text: &str,
    least: T,
    most: T,
) -> Result<T, Error> {
    let number = text.trim().parse().ok().filter(|number| (&least..=&most).contains(&number));
    number.ok_or_else(|| Error::new(format!("`{text}` is not a number from {least} to {most}")))
}

fn truth(text: &str) -> Result<bool, Error> {
    match text.trim().to_lowercase().as_str() {
        "1" | "true" => Ok(true),
        "0" | "false" => Ok(false),
        _ => Err(Error::new(format!("`{text}` is not 1 or 0"))),
    }
}

impl Options {
    /// None set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets one option. A file that it names is read at once.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        self.apply(key.trim(), value).map_err(|error| Error::new(format!("option {key}: {error}")))
    }

    fn apply(&mut self, key: &str, value: &str) -> Result<(), Error> {
        let settings = self.settings.clone();
        match key {
            "panel" => self.panel = Some(Import::new().find(value)?),
            "mode" => self.settings = settings.with_mode(Import::new().find(value)?.typical_mode()),
            "mapping" => self.mapping = Some(value.parse()?),
            "mirrored" => self.settings = settings.with_mirrored(truth(value)?),
            "links" => self.links = Some(number(value, 1, 2)?),
            "lanes" => self.lanes = Some(number(value, 3, 4)?),
            "tap" => self.tap = Some(value.parse()?),
            "colour_bits" => self.colour_bits = Some(number(value, 1, 8)?),
            "clock" => {
                self.clock_hz =
                    Some(number(&parse_hz(value)?.round().to_string(), 1000, 10_000_000_000)?)
            }
            "word_phase" => self.word_phase = Some(number(value, 0, 6)?),
            "signal" => {
                let (role, name) =
                    value.split_once('=').ok_or_else(|| Error::new("write it as ROLE=NAME"))?;
                self.read = self.read.clone().with_signal(role.parse()?, name);
            }
            "expect" => {
                self.settings = settings.with_expected(ExpectedFiles::open(value.as_ref())?)
            }
            "tolerance" => self.settings = settings.with_tolerance(number(value, 0, u8::MAX)?),
            "waive" => {
                self.settings = value
                    .split(',')
                    .try_fold(settings, |all, rule| all.with_waiver(rule.parse()?))?
            }
            "strict" => self.settings = settings.with_strict(truth(value)?),
            "skip_frames" => self.settings = settings.with_skip_frames(number(value, 0, u64::MAX)?),
            "frames" => self.settings = settings.with_max_frames(number(value, 1, u64::MAX)?),
            "out" => self.out = Some(value.into()),
            "keep_frames" => self.keeps_frames = truth(value)?,
            _ => return Err(Error::new(format!("there is no such option; there are {KEYS}"))),
        }
        Ok(())
    }

    fn links(&self) -> usize {
        self.links.or(self.panel.as_ref().and_then(Panel::links)).unwrap_or(1)
    }

    fn settings(&self) -> Result<Settings, Error> {
        let settings =
            self.settings.clone().with_frames_kept(self.keeps_frames || self.out.is_some());
        let settings = self.mapping.into_iter().fold(settings, Settings::with_mapping);
        Ok(match (self.panel.clone(), self.links) {
            (Some(panel), Some(links)) if panel.links().is_none() => {
                settings.with_panel(panel.with_links(links)?)
            }
            (Some(panel), _) => settings.with_panel(panel),
            (None, _) => settings,
        })
    }

    /// A live panel whose ticks are picoseconds. Its tap is parallel unless `tap` or `lanes` says otherwise.
    pub fn live(&self) -> Result<LivePanel, Error> {
        let stream = self.clock_hz.map_or(Stream::timed(Timebase::PICOSECONDS), Stream::clocked);
        let stream = self.word_phase.into_iter().fold(stream, Stream::with_word_phase);
        let mapping = self.mapping.or(self.panel.as_ref().and_then(Panel::mapping));
        let stream = match self.tap.map_or(self.lanes.is_some(), |tap| tap == Tap::Serial) {
            true => stream
                .with_lanes(self.links(), self.lanes.or(mapping.map(Mapping::lanes)).unwrap_or(3)),
            false => stream.with_colour_bits([self.colour_bits.unwrap_or(8); 3]),
        };
        let panel = LivePanel::new(self.settings()?, stream)?;
        self.out.iter().try_fold(panel, |panel, path| panel.with_folder(path))
    }

    /// Checks a dump. Its frames go to `out`, or else are returned if `keep_frames` is set.
    pub fn check(&self, path: &Path) -> Result<(Report, Vec<Frame>), Error> {
        let read = self.read.clone().with_two_links_expected(self.links() == 2);
        let read = self.word_phase.into_iter().fold(read, ReadOptions::with_word_phase);
        let dump = Dump::open(path, &self.tap.into_iter().fold(read, ReadOptions::with_tap))?;
        let check = self
            .clock_hz
            .into_iter()
            .fold(Check::new(self.settings()?), Check::with_pixel_clock_hz);
        let (mut folder, mut frames) =
            (self.out.as_deref().map(FrameFolder::create).transpose()?, Vec::new());
        let mut report = check.run(dump, |frame| match &mut folder {
            Some(folder) => folder.add_frame(frame),
            None => {
                frames.push(frame);
                Ok(())
            }
        })?;
        folder.map_or(Ok(()), |folder| folder.commit(&mut report))?;
        Ok((report, frames))
    }
}

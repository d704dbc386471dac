//! The entries of a report.

use lvds_serdes::Rgb;
use schemars::JsonSchema;
use serde::Serialize;

use super::number;
use crate::names::named_enum;
use crate::{Rule, Severity};

/// The least and the greatest value seen.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Range {
    /// The least.
    #[serde(serialize_with = "number::plain")]
    pub min: f64,
    /// The greatest.
    #[serde(serialize_with = "number::plain")]
    pub max: f64,
}

impl Range {
    pub(crate) fn new(min: f64, max: f64) -> Self {
        Self { min, max }
    }
}

/// A place in a stream. Everything counts from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Place {
    /// The frame, if it is in a complete one or the blanking after it.
    pub frame: Option<u64>,
    /// The active line; the last one, in the vertical blanking.
    pub line: Option<u64>,
    /// The link's clocks since the stream began. The power sequence has none.
    pub clock: Option<u64>,
    /// The time in picoseconds.
    pub time_ps: u64,
}

impl Place {
    pub(crate) fn picoseconds(fs: u128) -> u64 {
        u64::try_from((fs + 500) / 1000).unwrap_or(u64::MAX)
    }
}

/// Every breach of one rule in one direction.
#[derive(Debug, Clone, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Violation {
    /// The rule.
    pub rule: Rule,
    /// How much it weighs.
    pub severity: Severity,
    /// The worst value, in hertz, seconds, volts, pixels, lines or bit times, if the rule has one.
    #[serde(serialize_with = "number::optional")]
    pub measured: Option<f64>,
    /// The least legal value.
    #[serde(serialize_with = "number::optional")]
    pub min: Option<f64>,
    /// The greatest legal value.
    #[serde(serialize_with = "number::optional")]
    pub max: Option<f64>,
    /// How often it happened.
    pub count: u64,
    /// Where it first happened; null where a mode is judged without a stream.
    pub first: Option<Place>,
    /// What is wrong, and by which table.
    pub message: String,
    /// How to put it right.
    pub help: Option<String>,
    /// Whether the user waived the rule, so that this does not fail the stream.
    pub waived: bool,
    /// What `count` counts.
    #[serde(skip)]
    pub(crate) noun: &'static str,
}

impl Violation {
    pub(crate) fn new(rule: Rule, severity: Severity, message: String) -> Self {
        let (measured, min, max) = (None, None, None);
        Self {
            rule,
            severity,
            measured,
            min,
            max,
            count: 1,
            first: None,
            message,
            help: None,
            waived: false,
            noun: "time",
        }
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub(crate) fn with_bounds(self, measured: f64, min: Option<f64>, max: Option<f64>) -> Self {
        Self { measured: Some(measured), min, max, ..self }
    }

    pub(crate) fn at(
        self,
        first: impl Into<Option<Place>>,
        count: u64,
        noun: &'static str,
    ) -> Self {
        Self { first: first.into(), count, noun, ..self }
    }
}

/// A rule that could not be evaluated.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct NotChecked {
    /// The rule.
    pub rule: Rule,
    /// What the input lacks.
    pub reason: String,
}

/// One complete frame.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct FrameRecord {
    /// Its number, from 0.
    pub index: u64,
    /// Its file in the output folder, if it was written.
    pub file: Option<String>,
    /// The CRC-32 of its RGB bytes; in JSON, eight hex digits.
    #[serde(serialize_with = "hex")]
    #[schemars(with = "String")]
    pub crc32: u32,
    /// Its width in pixels.
    pub width: usize,
    /// Its height in lines.
    pub height: usize,
    /// How it differs from the expected picture, if it does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mismatch: Option<Box<Mismatch>>,
}

fn hex<S: serde::Serializer>(crc32: &u32, to: S) -> Result<S::Ok, S::Error> {
    to.collect_str(&format_args!("{crc32:08x}"))
}

/// How a frame differs from the expected picture.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Mismatch {
    /// The column and row of the first pixel that differs.
    pub first_pixel: [usize; 2],
    /// That pixel in the frame; null if it lies outside.
    pub shown: Option<Rgb>,
    /// That pixel in the expected picture; null if it lies outside.
    pub expected: Option<Rgb>,
    /// How many pixels differ.
    pub pixels: u64,
    /// The left, top, right and bottom of those pixels, inclusive.
    pub bounding_box: [usize; 4],
    /// The diff image in the output folder, if it was written.
    pub diff_file: Option<String>,
}

impl Mismatch {
    pub(crate) fn at([x, y]: [usize; 2], shown: Option<Rgb>, expected: Option<Rgb>) -> Self {
        Self {
            first_pixel: [x, y],
            shown,
            expected,
            pixels: 0,
            bounding_box: [x, y, x, y],
            diff_file: None,
        }
    }
}

named_enum! {
    /// Why a picture is wrong.
    Cause, "cause" {
        /// The transmitter and the panel use different bit maps.
        MappingMismatch = "mapping_mismatch",
        /// A data lane's pair is crossed.
        LaneInverted = "lane_inverted",
        /// Two data lanes are exchanged.
        LanesSwapped = "lanes_swapped",
        /// The word starts at the wrong distance from the clock's edge.
        WordPhase = "word_phase",
        /// The clock pair is crossed.
        ClockInverted = "clock_inverted",
        /// Slots are sent in reverse.
        SlotsMirrored = "slots_mirrored",
        /// Red and blue are exchanged.
        RedBlueSwapped = "red_blue_swapped",
        /// A colour bit never changes.
        BitStuck = "bit_stuck",
        /// Some bits come from a neighbouring pixel.
        BitDisplaced = "bit_displaced",
        /// The first and second link are exchanged.
        LinksSwapped = "links_swapped",
        /// Colour runs behind or ahead of DE.
        ImageShifted = "image_shifted",
        /// Single bits flip at random.
        BitErrors = "bit_errors",
    }
}

named_enum! {
    /// How sure a diagnosis is.
    Confidence, "confidence" {
        /// It is the best guess from the picture's statistics, or one of several that fit.
        Likely = "likely",
        /// Undoing it makes the stream decode, or the picture match, and nothing as simple does.
        Certain = "certain",
    }
}

/// A cause, and its fix.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Diagnosis {
    /// The cause.
    pub cause: Cause,
    /// The data lanes that it concerns, as the panel numbers them.
    pub lanes: Vec<usize>,
    /// The links that those lanes are on: 0 is the first.
    pub links: Vec<usize>,
    /// The colour bits that it concerns, such as `G3`.
    pub bits: Vec<String>,
    /// How sure it is.
    pub confidence: Confidence,
    /// What is wrong, and after a semicolon the fix.
    pub message: String,
    /// The fix alone.
    pub fix: String,
}

impl Diagnosis {
    /// What is wrong, without the fix.
    pub fn what(&self) -> &str {
        self.message
            .strip_suffix(&self.fix)
            .map_or(&self.message, |what| what.trim_end_matches([';', ' ']))
    }
}

//! Finds why a picture is wrong, by finding the correction under which it is right.
//!
//! [`wire`] tries corrections of the raw lanes until sync decodes. [`colour`] then tries
//! corrections of the picture until it matches the expected one, and [`statistics`] stands in when
//! none is expected. None of this touches the frames or the verdict.

mod colour;
mod residue;
mod specimen;
mod statistics;
mod window;
mod wire;
mod wording;

use std::sync::Arc;

use lvds_serdes::{Lanes, LinkFormat};

use crate::frame::Comparison;
use crate::meter::{MarkKind, Meter, Shown};
use crate::receiver::Receiver;
use crate::{Confidence, Diagnosis, Error, Expected, Picture, Report, Rule, Settings, Stream};
use specimen::Specimen;
use window::Window;
use wording::Fault;

/// Frames that are searched for a colour fault before giving up.
const MAX_ATTEMPTS: u32 = 4;

/// What the panel is and what it is wired to.
#[derive(Debug, Clone, Copy)]
struct Setup {
    format: LinkFormat,
    /// The data lanes that arrive; `None` for a parallel bus.
    lanes: Option<usize>,
    panel_size: Option<[usize; 2]>,
    comparison: Comparison,
    word_phase: u8,
}

/// Faults, and a picture with them undone.
#[derive(Debug, Clone)]
struct Explanation {
    faults: Vec<(Fault, Confidence)>,
    corrected: Option<Picture>,
}

#[derive(Clone)]
pub(crate) struct Doctor {
    setup: Setup,
    expected: Option<Arc<dyn Expected>>,
    window: Window,
    attempts: u32,
    /// The first frame that a colour fault explains.
    found: Option<(u64, Explanation)>,
}

impl std::fmt::Debug for Doctor {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Doctor").field("setup", &self.setup).finish_non_exhaustive()
    }
}

impl Doctor {
    pub(crate) fn new(settings: &Settings, stream: &Stream, receiver: &Receiver) -> Self {
        let typical = settings.panel.as_ref().map(|panel| panel.typical_mode());
        let setup = Setup {
            format: receiver.format,
            lanes: stream.serial.map(|(_, lanes)| lanes),
            panel_size: typical.map(|mode| [mode.width(), mode.height()]),
            comparison: receiver.comparison,
            word_phase: stream.word_phase(),
        };
        let window = Window::new(
            setup,
            typical.map(|mode| mode.frame_pixels()),
            stream.serial.map(|(links, _)| links),
        );
        Self { setup, expected: settings.expected.clone(), window, attempts: 0, found: None }
    }

    pub(crate) fn record(&mut self, lanes: &Lanes, has_unknown: bool, meter: &Meter) {
        self.window.record(lanes, has_unknown, meter);
    }

    /// Looks at a frame, and at the expected picture if it differs from that.
    pub(crate) fn examine(&mut self, shown: &Shown, unmatched: Option<&Picture>) {
        self.window.frame_passed(shown.regular);
        if self.found.is_some() || self.attempts >= MAX_ATTEMPTS || !shown.regular {
            return;
        }
        let specimen = Specimen::shown(&shown.picture, self.setup);
        let explanation = match (unmatched, &self.expected) {
            (Some(expected), _) => {
                self.attempts += 1;
                colour::explain(&specimen, expected)
            }
            // Videos open on black, so later frames get a look too, ever more rarely.
            (None, None) if shown.index == 0 || shown.index.is_power_of_two() => {
                let (explanation, had_detail) =
                    statistics::explain(&specimen, &self.window.blanking());
                self.attempts += if had_detail { MAX_ATTEMPTS } else { 0 };
                explanation
            }
            _ => None,
        };
        self.found = explanation.map(|explanation| (shown.index, explanation));
    }

    /// The diagnoses, and a frame's number and corrected picture.
    #[allow(clippy::type_complexity)]
    pub(crate) fn conclude(
        &self,
        meter: &Meter,
        report: &Report,
    ) -> Result<(Vec<Diagnosis>, Option<(u64, Picture)>), Error> {
        let mismatched = report.violation(Rule::FrameMismatch).is_some();
        let clock =
            meter.measurements().defects.get(&MarkKind::ClockPattern(lvds_serdes::Wire::clock(0)));
        let is_doubtful = self.expected.is_none()
            || report.violations.iter().any(|violation| violation.rule <= Rule::FrameMismatch);
        let rewired = is_doubtful
            .then(|| wire::search(&self.window, self.setup, clock.map(|defect| defect.tally.value)))
            .flatten();

        let (frame, explanation) = match rewired {
            Some(rewired) => (0, Some(self.explain_rewired(rewired)?)),
            None => {
                // A lane that the panel ignores can still say what was meant.
                let replayed = (self.setup.has_extra_lane()
                    && (mismatched || self.expected.is_none()))
                .then(|| wire::as_wired(&self.window, self.setup));
                let with_all_lanes =
                    replayed.flatten().map(|wired| self.explain_rewired(wired)).transpose()?;
                match with_all_lanes.filter(|explanation| !explanation.faults.is_empty()) {
                    Some(explanation) => (0, Some(explanation)),
                    None => self
                        .found
                        .clone()
                        .map_or((0, None), |(frame, explanation)| (frame, Some(explanation))),
                }
            }
        };
        let Explanation { mut faults, corrected } =
            explanation.unwrap_or(Explanation { faults: Vec::new(), corrected: None });
        if faults.is_empty() {
            faults.extend(self.without_picture(meter, report));
        }
        Ok((wording::diagnoses(&faults, self.setup), corrected.map(|picture| (frame, picture))))
    }

    /// Adds what is wrong with the colour to the best of the corrections that mend sync.
    fn explain_rewired(&self, candidates: Vec<wire::Rewired>) -> Result<Explanation, Error> {
        let expected =
            self.expected.as_ref().map(|expected| expected.picture(0)).transpose()?.flatten();
        let is_tied = candidates.len() > 1;
        let explain = |rewired: wire::Rewired| {
            let specimen = Specimen::replayed(&rewired.picture, self.setup);
            let plain = specimen.corrected(&Default::default());
            let colour = match &expected {
                Some(expected) if self.setup.comparison.mismatch(&plain, expected).is_none() => {
                    Some(Explanation { faults: Vec::new(), corrected: None })
                }
                Some(expected) => colour::explain(&specimen, expected),
                None => statistics::explain(&specimen, &Default::default()).0,
            };
            let is_proven = expected.is_some() && colour.is_some();
            let confidence = if is_proven || (rewired.has_syncs && !is_tied) {
                Confidence::Certain
            } else {
                Confidence::Likely
            };
            let Explanation { faults, corrected } =
                colour.unwrap_or(Explanation { faults: Vec::new(), corrected: None });
            let faults: Vec<_> =
                rewired.faults.into_iter().map(|fault| (fault, confidence)).chain(faults).collect();
            (
                (!is_proven, faults.len(), statistics::roughness(&plain)),
                Explanation { faults, corrected: corrected.or(Some(plain)) },
            )
        };
        let best = candidates.into_iter().map(explain).min_by_key(|(rank, _)| *rank);
        Ok(best.map_or(Explanation { faults: Vec::new(), corrected: None }, |best| best.1))
    }

    /// What shows without a search of the picture.
    fn without_picture(&self, meter: &Meter, report: &Report) -> Option<(Fault, Confidence)> {
        // Only noise puts one-clock pulses on VS and on another control signal too.
        let [hs, vs, de] = meter.seen.runts;
        let is_noisy = vs > 0
            && hs + de > 0
            && hs + vs + de >= 4
            && vs * 50 < meter.now().at
            && vs * 20 > hs.min(de)
            && de * 20 + 20 > vs;
        let lacks_lane =
            self.setup.lanes == Some(3) && self.setup.format.mapping() == crate::Mapping::Vesa24;
        match () {
            () if self.setup.lanes.is_some() && is_noisy => {
                Some((Fault::BitErrors, Confidence::Likely))
            }
            () if lacks_lane
                && !report.frames.is_empty()
                && (self.expected.is_none() || !report.passed()) =>
            {
                Some((Fault::Mapping(crate::Mapping::Jeida18), Confidence::Likely))
            }
            () => None,
        }
    }
}

impl Setup {
    fn has_extra_lane(self) -> bool {
        self.lanes.is_some_and(|lanes| lanes > self.format.mapping().lanes())
    }

    /// The panel's format, widened if need be to keep every lane that arrives.
    fn keeping_all_lanes(self) -> LinkFormat {
        if self.has_extra_lane() {
            self.format.with_mapping(crate::Mapping::Jeida24)
        } else {
            self.format
        }
    }
}

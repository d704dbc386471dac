//! A cycle-accurate LVDS panel. Feed a [`Monitor`] a video stream; it measures every line and
//! frame, holds them against a [`Panel`]'s datasheet, and gives the frames and a [`Report`].
//!
//! Here a software scaler's test finds a front porch that is one clock short:
//!
//! ```
//! use panel_model::lvds_serdes::{Bus, Capture, Samples};
//! use panel_model::{Control, Monitor, Panel, Rule, Settings, Stream};
//!
//! let settings = Settings::new().with_panel(Panel::built_in("lp154w01")?);
//! let mut monitor = Monitor::new(settings, Stream::clocked(68_900_000));
//! for y in (0..816).cycle().take(2 * 816) {
//!     let mut line = Bus::new();
//!     for x in 0..1408 {
//!         let de = x < 1280 && y < 800;
//!         let (hs, vs) = (!(1295..1327).contains(&x), !(804..808).contains(&y));
//!         line.push([(x / 5) as u8, (y / 4) as u8, 0], Control::new(de, hs, vs));
//!     }
//!     monitor.feed(&Capture::new(Samples::Parallel(&line)))?;
//! }
//! let report = monitor.finish()?;
//! assert_eq!(report.frames.len(), 2);
//! assert_eq!(report.violation(Rule::HFrontPorch).and_then(|found| found.measured), Some(15.0));
//! assert_eq!(report.violations.len(), 1, "{report}");
//! # Ok::<(), panel_model::Error>(())
//! ```
//!
//! Without a stream, [`Panel::judge`] and [`Panel::fit`] answer for a [`Mode`] at once.

mod adjust;
mod diagnosis;
mod error;
pub mod evidence;
mod export;
mod fit;
mod frame;
mod generator;
mod glass;
mod golden;
mod import;
mod judge;
mod link_watch;
mod meter;
mod mode;
mod monitor;
mod names;
mod panel;
mod power;
mod quantity;
mod receiver;
mod report;
mod rule;
mod settings;
pub mod units;

pub use adjust::Change;
pub use error::Error;
pub use export::ExportFormat;
pub use fit::FitGoal;
pub use frame::{Expected, Frame, Picture};
pub use generator::{Generator, TimingFault};
pub use glass::Glass;
pub use import::Import;
pub use lvds_serdes::{self, Control, Mapping, Rgb};
pub use mode::{Mode, Polarity};
pub use monitor::Monitor;
pub use panel::{Limit, Panel, Provenance};
pub use quantity::{Axis, Quantity};
pub use report::{
    Cause, Confidence, Diagnosis, FrameRecord, Mismatch, NotChecked, Place, Range, Report, Verdict,
    Violation,
};
pub use rule::{Rule, Severity};
pub use settings::{Settings, Stream};

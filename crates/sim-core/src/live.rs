use std::path::Path;

use lvds_serdes::{
    Capture, Control, EventKind, ParallelSampler, Rgb, Sampling, SerialSampler, WireStep,
    expand_colour,
};
use panel_model::{Frame, Monitor, Report, Rule, Settings, Stream};

use crate::{Error, FrameFolder};

#[derive(Debug)]
enum Sampler {
    Parallel(Box<ParallelSampler>),
    Serial(Box<SerialSampler>),
}

/// A panel inside a testbench. It is told of each clock or edge as it happens, and gives the report
/// that a check of the same signals' dump would.
///
/// Ticks are those of its [`Stream`], and must not fall. In a [clocked](Stream::clocked) stream they
/// need only be in proportion: they then show stops and glitches, and where the bits lie.
///
/// ```
/// use panel_model::{Control, Settings, Stream};
///
/// let stream = Stream::clocked(25_000_000).with_colour_bits([6; 3]);
/// let mut panel = sim_core::LivePanel::new(Settings::new(), stream)?;
/// for clock in 0..2000 {
///     let de = clock % 20 < 16 && clock % 500 >= 100 && clock < 1500;
///     panel.clock(clock, [63, 0, 0], Control::new(de, true, true))?;
/// }
/// assert_eq!(panel.finish()?.frames.len(), 3);
/// # Ok::<(), sim_core::Error>(())
/// ```
#[derive(Debug)]
pub struct LivePanel {
    monitor: Monitor,
    sampler: Sampler,
    /// For each colour, the 8-bit form of each value that its bus can hold.
    widened: [Vec<u8>; 3],
    folder: Option<FrameFolder>,
    /// The last step of the wires, which a later call at the same time may still change.
    held: Option<WireStep>,
    tick: u64,
    /// Why it takes nothing more.
    closed: Option<Error>,
}

impl LivePanel {
    /// A panel on a parallel bus, or on single-ended [lanes](Stream::with_lanes).
    pub fn new(settings: Settings, stream: Stream) -> Result<Self, Error> {
        let sampling = Sampling::default().with_word_phase(stream.word_phase())?;
        let sampler = match stream.lanes() {
            Some((links, lanes)) => {
                Sampler::Serial(Box::new(SerialSampler::new(links, lanes, sampling)?))
            }
            None => Sampler::Parallel(Box::new(ParallelSampler::new(sampling))),
        };
        let widen = |bits: u8| {
            (0..1u16 << bits)
                .map(|value| expand_colour((value << (8 - bits)) as u8, bits))
                .collect()
        };
        Ok(Self {
            monitor: Monitor::new(settings, stream),
            sampler,
            widened: stream.colour_bits().map(widen),
            folder: None,
            held: None,
            tick: 0,
            closed: None,
        })
    }

    /// Writes the frames to a folder, in place of keeping them to be taken. The settings must keep frames.
    pub fn with_folder(self, path: &Path) -> Result<Self, Error> {
        Ok(Self { folder: Some(FrameFolder::create(path)?), ..self })
    }

    #[inline]
    fn advance(&mut self, tick: u64) -> Result<(), Error> {
        if tick < self.tick || self.closed.is_some() {
            return Err(self.refusal(tick));
        }
        self.tick = tick;
        let is_full = match &mut self.sampler {
            Sampler::Parallel(sampler) => sampler.is_full(),
            Sampler::Serial(sampler) => {
                self.held.take_if(|step| step.tick < tick).inspect(|step| sampler.push(step));
                sampler.is_full()
            }
        };
        if is_full { self.flush() } else { Ok(()) }
    }

    #[cold]
    fn refusal(&self, tick: u64) -> Error {
        self.closed
            .clone()
            .unwrap_or_else(|| Error::new(format!("time goes back from {} to {tick}", self.tick)))
    }

    #[inline]
    fn widen(&self, colour: Rgb) -> Result<Rgb, Error> {
        let channel = |index: usize| self.widened[index].get(usize::from(colour[index])).copied();
        match [channel(0), channel(1), channel(2)] {
            [Some(red), Some(green), Some(blue)] => Ok([red, green, blue]),
            _ => Err(too_wide(colour)),
        }
    }

    #[inline]
    fn parallel(&mut self) -> Result<&mut ParallelSampler, Error> {
        match &mut self.sampler {
            Sampler::Parallel(sampler) => Ok(sampler),
            Sampler::Serial(_) => Err(Error::new("this panel takes lanes, and not a parallel bus")),
        }
    }

    /// Takes what a parallel bus held at a clock edge. Each colour is at its bus's own depth.
    #[inline]
    pub fn clock(&mut self, tick: u64, colour: Rgb, control: Control) -> Result<(), Error> {
        let rgb = self.widen(colour)?;
        self.advance(tick)?;
        self.parallel()?.push(tick, rgb, control);
        Ok(())
    }

    /// Marks these bits of the last clock as X or Z.
    pub fn mark_unknown(&mut self, colour: Rgb, control: Control) -> Result<(), Error> {
        let rgb = self.widen(colour)?;
        self.parallel()?.mark_unknown(rgb, control);
        Ok(())
    }

    /// Takes the wires' levels from `tick` on, as sets of [`Wire::mask`](lvds_serdes::Wire::mask)
    /// bits. Of several calls with one tick, the last counts.
    #[inline]
    pub fn wires(&mut self, tick: u64, high: u32, unknown: u32) -> Result<(), Error> {
        if matches!(self.sampler, Sampler::Parallel(_)) {
            return Err(Error::new("this panel takes a parallel bus, and not lanes"));
        }
        self.advance(tick)?;
        self.held.insert(WireStep::new(tick, high & !unknown)).unknown = unknown;
        Ok(())
    }

    /// Takes a change of the supply or the backlight.
    pub fn event(&mut self, tick: u64, kind: EventKind) -> Result<(), Error> {
        self.advance(tick)?;
        match &mut self.sampler {
            Sampler::Parallel(sampler) => sampler.note(tick, kind),
            Sampler::Serial(sampler) => {
                self.held.take_if(|_| kind == EventKind::End).inspect(|step| sampler.push(step));
                sampler.note(tick, kind);
            }
        }
        Ok(())
    }

    /// Lets time pass with no edge. Before [`finish`](Self::finish), it shows a clock that has stopped for good.
    pub fn wait_until(&mut self, tick: u64) -> Result<(), Error> {
        self.advance(tick)
    }

    /// A block that is lost would make any later verdict wrong, so an error here is final.
    #[inline(never)]
    fn flush(&mut self) -> Result<(), Error> {
        let feed = |capture: &Capture<'_>| self.monitor.feed(capture);
        let fed = match &mut self.sampler {
            _ if self.closed.is_some() => return Ok(()),
            Sampler::Parallel(sampler) => sampler.drain(feed),
            Sampler::Serial(sampler) => sampler.drain(feed),
        };
        let flushed = fed.map_err(Error::from).and_then(|()| self.write_frames());
        self.closed = flushed.clone().err();
        flushed
    }

    fn write_frames(&mut self) -> Result<(), Error> {
        while let Some(folder) = &mut self.folder
            && let Some(frame) = self.monitor.take_frame()?
        {
            folder.add_frame(frame)?;
        }
        Ok(())
    }

    /// The oldest frame not yet taken, if the settings keep frames.
    pub fn take_frame(&mut self) -> Result<Option<Frame>, Error> {
        self.flush()?;
        Ok(self.monitor.take_frame()?)
    }

    /// The report if the stream ended here. The panel goes on as before.
    pub fn report(&mut self) -> Result<Report, Error> {
        self.advance(self.tick)?;
        self.flush()?;
        Ok(single_ended(self.monitor.report()?))
    }

    /// Ends the stream at the last time given, and puts any frames in their folder.
    /// After this, the panel only gives up its last frames.
    pub fn finish(&mut self) -> Result<Report, Error> {
        self.event(self.tick, EventKind::End)?;
        self.flush()?;
        self.closed = Some(Error::new("the panel has finished"));
        let mut report = single_ended(self.monitor.finish()?);
        self.write_frames()?;
        self.folder.take().map_or(Ok(()), |folder| folder.commit(&mut report))?;
        Ok(report)
    }
}

#[cold]
fn too_wide(colour: Rgb) -> Error {
    Error::new(format!("the colour {colour:?} has more bits than the bus"))
}

/// Without their negative legs, lanes cannot show a pair's mismatch.
pub(crate) fn single_ended(mut report: Report) -> Report {
    if report.links.is_some() {
        report.note_not_checked(Rule::PairMismatch, "the lanes are single-ended");
    }
    report
}

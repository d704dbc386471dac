use std::path::Path;

use lvds_serdes::{
    Capture, Control, EventKind, ParallelSampler, Rgb, Sampling, SerialSampler, Timebase, WireStep,
};
use panel_model::{Frame, Monitor, Report, Settings, Stream};

use crate::{Error, FrameFolder};

#[derive(Debug)]
enum Sampler {
    Parallel(Box<ParallelSampler>),
    Serial(Box<SerialSampler>),
}

/// A panel inside a testbench. It is told of each clock or edge as it happens, and gives the report
/// that a check of the same signals' dump would.
///
/// Times are in picoseconds, and must not fall. With a steady pixel clock given, they need only be
/// in proportion: they then show stops and glitches, and where the bits lie.
#[derive(Debug)]
pub struct LivePanel {
    monitor: Monitor,
    sampler: Sampler,
    folder: Option<FrameFolder>,
    /// The last step of the wires, which a later call at the same time may still change.
    held: Option<WireStep>,
    time_ps: u64,
}

fn stream(pixel_clock_hz: Option<u64>) -> Stream {
    pixel_clock_hz.map_or(Stream::timed(Timebase::PICOSECONDS), Stream::clocked)
}

impl LivePanel {
    /// A panel on a parallel bus with this many bits a colour.
    pub fn parallel(settings: Settings, colour_bits: u8, pixel_clock_hz: Option<u64>) -> Self {
        let stream = stream(pixel_clock_hz).with_colour_bits([colour_bits; 3]);
        Self::new(
            settings,
            stream,
            Sampler::Parallel(Box::new(ParallelSampler::new(Sampling::default()))),
        )
    }

    /// A panel on `links` links of `lanes` data lanes each. `word_phase` is `None` for the standard one.
    pub fn serial(
        settings: Settings,
        (links, lanes): (usize, usize),
        word_phase: Option<u8>,
        pixel_clock_hz: Option<u64>,
    ) -> Result<Self, Error> {
        let sampling = Sampling::default()
            .with_word_phase(word_phase.unwrap_or(Sampling::STANDARD_WORD_PHASE))?;
        let stream = stream(pixel_clock_hz).with_lanes(links, lanes);
        let stream = word_phase.map_or(stream, |bits| stream.with_word_phase(bits));
        Ok(Self::new(
            settings,
            stream,
            Sampler::Serial(Box::new(SerialSampler::new(links, lanes, sampling)?)),
        ))
    }

    fn new(settings: Settings, stream: Stream, sampler: Sampler) -> Self {
        Self {
            monitor: Monitor::new(settings, stream),
            sampler,
            folder: None,
            held: None,
            time_ps: 0,
        }
    }

    /// Writes the frames to a folder, in place of keeping them to be taken. The settings must keep frames.
    pub fn with_folder(self, path: &Path) -> Result<Self, Error> {
        Ok(Self { folder: Some(FrameFolder::create(path)?), ..self })
    }

    #[inline]
    fn advance(&mut self, time_ps: u64) -> Result<(), Error> {
        if time_ps < self.time_ps {
            return Err(Error::new(format!(
                "time goes back from {} ps to {time_ps} ps",
                self.time_ps
            )));
        }
        self.time_ps = time_ps;
        if let (Some(step), Sampler::Serial(sampler)) =
            (self.held.take_if(|step| step.tick < time_ps), &mut self.sampler)
        {
            sampler.push(&step);
        }
        let is_full = match &self.sampler {
            Sampler::Parallel(sampler) => sampler.is_full(),
            Sampler::Serial(sampler) => sampler.is_full(),
        };
        if is_full { self.flush() } else { Ok(()) }
    }

    /// Takes what a parallel bus held at a clock edge. `unknown` marks bits that were X or Z.
    #[inline]
    pub fn clock(
        &mut self,
        time_ps: u64,
        (rgb, control): (Rgb, Control),
        unknown: Option<(Rgb, Control)>,
    ) -> Result<(), Error> {
        self.advance(time_ps)?;
        let Sampler::Parallel(sampler) = &mut self.sampler else {
            return Err(Error::new("this panel takes lanes, and not a parallel bus"));
        };
        sampler.push(time_ps, rgb, control);
        unknown.into_iter().for_each(|(rgb, control)| sampler.mark_unknown(rgb, control));
        Ok(())
    }

    /// Takes the state of the wires from the step's tick on. Of several at one time, the last counts.
    #[inline]
    pub fn wires(&mut self, step: WireStep) -> Result<(), Error> {
        if matches!(self.sampler, Sampler::Parallel(_)) {
            return Err(Error::new("this panel takes a parallel bus, and not lanes"));
        }
        self.advance(step.tick)?;
        self.held = Some(step);
        Ok(())
    }

    /// Takes a change of the supply or the backlight, or the time at which the simulation ends.
    pub fn event(&mut self, time_ps: u64, kind: EventKind) -> Result<(), Error> {
        self.advance(time_ps)?;
        match &mut self.sampler {
            Sampler::Parallel(sampler) => sampler.note(time_ps, kind),
            Sampler::Serial(sampler) => {
                self.held
                    .take_if(|_| kind == EventKind::End)
                    .into_iter()
                    .for_each(|step| sampler.push(&step));
                sampler.note(time_ps, kind);
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn flush(&mut self) -> Result<(), Error> {
        let feed = |capture: &Capture<'_>| self.monitor.feed(capture);
        match &mut self.sampler {
            Sampler::Parallel(sampler) => sampler.drain(feed)?,
            Sampler::Serial(sampler) => sampler.drain(feed)?,
        }
        self.write_frames()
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
        self.flush()?;
        Ok(self.monitor.report()?)
    }

    /// Ends the stream at the last time given, and puts any frames in their folder.
    pub fn finish(&mut self) -> Result<Report, Error> {
        self.event(self.time_ps, EventKind::End)?;
        self.flush()?;
        let mut report = self.monitor.finish()?;
        self.write_frames()?;
        self.folder.take().map_or(Ok(()), |folder| folder.commit(&mut report))?;
        Ok(report)
    }
}

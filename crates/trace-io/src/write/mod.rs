//! Writes a stream as a dump, for use as stimulus. Signals are named after their roles.

mod fst;
mod vcd;

use std::collections::VecDeque;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use lvds_serdes::{Bus, Control, EventKind, Lanes, LinkFormat, SLOTS, Supply, Wire, WireStep};

use crate::error::refuse;
use crate::{Error, Role, Tap};

/// A format that dumps can be written in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DumpFormat {
    /// A value change dump, in picoseconds.
    Vcd,
    /// The same, packed with gzip.
    VcdGzip,
    /// The same, packed with zstd.
    VcdZstd,
    /// GTKWave's FST, in picoseconds.
    Fst,
    /// One word a clock for Verilog's `$readmemh`, with no times.
    Hex,
}

impl DumpFormat {
    /// The format that a file's extension asks for.
    pub fn for_path(path: &Path) -> Result<Self, Error> {
        match path
            .extension()
            .and_then(|extension| extension.to_str())
            .map(str::to_lowercase)
            .as_deref()
        {
            Some("vcd") => Ok(Self::Vcd),
            Some("gz") => Ok(Self::VcdGzip),
            Some("zst") => Ok(Self::VcdZstd),
            Some("fst") => Ok(Self::Fst),
            Some("hex" | "mem" | "memh") => Ok(Self::Hex),
            _ => Err(Error::new("a dump's name must end in .vcd, .vcd.gz, .vcd.zst, .fst or .hex")
                .in_file(&path.display().to_string())),
        }
    }
}

/// A format with times. Signals go by their index, and a width of 0 is a real.
trait Waves: Send {
    fn time(&mut self, tick: u64) -> Result<(), Error>;
    fn bits(&mut self, signal: usize, digits: &[u8]) -> Result<(), Error>;
    fn real(&mut self, signal: usize, value: f64) -> Result<(), Error>;
    fn finish(self: Box<Self>) -> Result<(), Error>;
}

enum Output {
    Waves(Box<dyn Waves>),
    Hex(BufWriter<File>),
}

/// Writes lanes or a parallel bus to a file. Times are in picoseconds, and must not fall.
pub struct DumpWriter {
    output: Output,
    format: LinkFormat,
    signals: Vec<(Role, u32)>,
    values: Vec<Option<u8>>,
    tick: Option<u64>,
    power: VecDeque<(u64, EventKind)>,
    /// The last pixel's start and the one's before; its clock rises once the next shows how long it lasts.
    pixel_ticks: [Option<u64>; 2],
}

impl DumpWriter {
    /// Starts a dump in `file`. `power` has the supply's and backlight's changes, in order of time.
    pub fn new(
        file: File,
        dump: DumpFormat,
        tap: Tap,
        format: LinkFormat,
        power: &[(u64, EventKind)],
    ) -> Result<Self, Error> {
        let depth = u32::from(format.mapping().colour_bits());
        let mut signals: Vec<_> = match tap {
            Tap::Serial => Wire::all(format.links(), format.mapping().lanes())
                .map(|wire| (Role::Wire(wire), 1))
                .collect(),
            Tap::Parallel => vec![
                (Role::Clk, 1),
                (Role::De, 1),
                (Role::Hs, 1),
                (Role::Vs, 1),
                (Role::R, depth),
                (Role::G, depth),
                (Role::B, depth),
            ],
        };
        let video = signals.len();
        if !power.is_empty() {
            let is_real =
                power.iter().any(|(_, kind)| matches!(kind, EventKind::Vdd(Supply::Volts(_))));
            signals.extend([(Role::Vdd, u32::from(!is_real)), (Role::Backlight, 1)]);
        }
        let output = match dump {
            DumpFormat::Hex if !power.is_empty() => {
                refuse!("a hex dump has no times, so it cannot hold a power sequence")
            }
            DumpFormat::Hex => {
                let fields = signals
                    .iter()
                    .map(|(role, _)| role.to_string())
                    .skip(if tap == Tap::Serial { 0 } else { 4 });
                let fields = fields.collect::<Vec<_>>().join(", ");
                let mut out = BufWriter::new(file);
                match tap {
                    Tap::Serial => writeln!(
                        out,
                        "// {}: one clock a line; a byte each for {fields}, with slot 0 in bit 6",
                        format.mapping()
                    )?,
                    Tap::Parallel => writeln!(
                        out,
                        "// one pixel a line; a digit for {{DE, VS, HS}}, then a byte each for {fields} at {depth} bits"
                    )?,
                }
                Output::Hex(out)
            }
            DumpFormat::Fst => Output::Waves(Box::new(fst::FstWaves::new(file, &signals)?)),
            _ => Output::Waves(vcd::open(file, dump, &signals)?),
        };
        let mut writer = Self {
            output,
            format,
            values: vec![None; signals.len()],
            signals,
            tick: None,
            power: power.iter().copied().collect(),
            pixel_ticks: [None; 2],
        };
        if !power.is_empty() {
            (0..video).try_for_each(|signal| writer.set(0, signal, 0))?;
        }
        Ok(writer)
    }

    /// Writes lanes: their words to a hex dump, and their steps to any other.
    pub fn write_lanes(&mut self, lanes: &Lanes, steps: &[WireStep]) -> Result<(), Error> {
        if let Output::Hex(out) = &mut self.output {
            let mut wires: Vec<_> =
                lanes.wires().map(|wire| lanes.bits(wire).chunks_exact(SLOTS)).collect();
            for _ in 0..lanes.clocks() {
                let words = wires.iter_mut().flat_map(Iterator::next);
                write_hex(
                    out,
                    None,
                    words.map(|word| {
                        word.iter().by_vals().fold(0, |word, bit| word << 1 | u8::from(bit))
                    }),
                )?;
            }
            return Ok(());
        }
        for step in steps {
            for signal in 0..self.signals.len() {
                if let Role::Wire(wire) = self.signals[signal].0 {
                    self.set(step.tick, signal, (step.high & wire.mask() != 0).into())?;
                }
            }
        }
        Ok(())
    }

    /// Writes pixels, each from its tick on. The clock rises in the middle of each.
    pub fn write_pixels(
        &mut self,
        bus: &Bus,
        ticks: impl IntoIterator<Item = u64>,
    ) -> Result<(), Error> {
        let dropped_bits = 8 - self.format.mapping().colour_bits();
        for ((rgb, control), tick) in bus.rgb().iter().zip(bus.control()).zip(ticks) {
            let rgb = rgb.map(|value| value >> dropped_bits);
            if let Output::Hex(out) = &mut self.output {
                write_hex(out, Some(control.bits()), rgb.into_iter())?;
                continue;
            }
            self.raise_clock(tick)?;
            self.pixel_ticks = [self.pixel_ticks[1], Some(tick)];
            let levels = [Control::DE, Control::HS, Control::VS]
                .map(|signal| u8::from(control.contains(signal)));
            [0].into_iter()
                .chain(levels)
                .chain(rgb)
                .enumerate()
                .try_for_each(|(signal, value)| self.set(tick, signal, value))?;
        }
        Ok(())
    }

    fn raise_clock(&mut self, next_tick: u64) -> Result<(), Error> {
        let [before, Some(last)] = self.pixel_ticks else { return Ok(()) };
        // A clock that is about to stop keeps its pace until it does.
        let period = next_tick.saturating_sub(last);
        let usual =
            before.map(|before| last.saturating_sub(before)).filter(|&usual| period / 2 > usual);
        self.set(last + usual.unwrap_or(period) / 2, 0, 1)
    }

    /// Ends the video at `end_tick`, and the dump after the last change of power.
    pub fn finish(mut self, end_tick: u64) -> Result<(), Error> {
        self.raise_clock(end_tick)?;
        if let Some(&(last_tick, _)) = self.power.back() {
            for signal in 0..self.signals.len() - 2 {
                self.set(end_tick, signal, 0)?;
            }
            self.advance(last_tick)?;
        }
        self.advance(end_tick)?;
        match self.output {
            Output::Waves(waves) => waves.finish(),
            Output::Hex(mut out) => Ok(out.flush()?),
        }
    }

    fn advance(&mut self, tick: u64) -> Result<(), Error> {
        while let Some((at, kind)) = self.power.front().copied().filter(|&(at, _)| at <= tick) {
            self.power.pop_front();
            self.move_to(at)?;
            let (vdd, backlight) = (self.signals.len() - 2, self.signals.len() - 1);
            match (kind, &mut self.output) {
                (EventKind::Vdd(Supply::Volts(volts)), Output::Waves(waves)) => {
                    waves.real(vdd, volts)?
                }
                (EventKind::Vdd(Supply::Logic(on)), _) if self.signals[vdd].1 == 1 => {
                    self.write_value(vdd, on.into())?
                }
                (EventKind::Backlight(on), _) => self.write_value(backlight, on.into())?,
                _ => {}
            }
        }
        self.move_to(tick)
    }

    fn move_to(&mut self, tick: u64) -> Result<(), Error> {
        match &mut self.output {
            Output::Waves(waves) if self.tick.is_none_or(|now| tick > now) => {
                self.tick = Some(tick);
                waves.time(tick)
            }
            _ => Ok(()),
        }
    }

    fn set(&mut self, tick: u64, signal: usize, value: u8) -> Result<(), Error> {
        if self.values[signal] == Some(value) {
            return Ok(());
        }
        self.advance(tick)?;
        self.write_value(signal, value)
    }

    fn write_value(&mut self, signal: usize, value: u8) -> Result<(), Error> {
        self.values[signal] = Some(value);
        let digits: [u8; 8] = std::array::from_fn(|index| b'0' + (value >> (7 - index) & 1));
        match &mut self.output {
            Output::Waves(waves) => {
                waves.bits(signal, &digits[8 - self.signals[signal].1 as usize..])
            }
            Output::Hex(_) => Ok(()),
        }
    }
}

impl std::fmt::Debug for DumpWriter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("DumpWriter").field("signals", &self.signals).finish_non_exhaustive()
    }
}

fn write_hex(
    out: &mut impl Write,
    first_digit: Option<u8>,
    bytes: impl Iterator<Item = u8>,
) -> std::io::Result<()> {
    let digit = |value: u8| b"0123456789abcdef"[usize::from(value & 15)];
    out.write_all(first_digit.map(digit).as_slice())?;
    for byte in bytes {
        out.write_all(&[digit(byte >> 4), digit(byte)])?;
    }
    out.write_all(b"\n")
}

/// A signal's name as it is declared.
fn declared(role: Role, width: u32) -> String {
    if width > 1 { format!("{role} [{}:0]", width - 1) } else { role.to_string() }
}

use super::LinkFault;
use crate::{Error, FS_PER_SECOND, Lanes, SLOTS, Timebase, Wire, WireStep};

const FS_PER_PS: i128 = 1000;
const CLOCK_LANES: u32 = Wire::clock(0).mask() | Wire::clock(1).mask();
/// The middle one of the three slots in which the clock lane is low.
const GLITCH_SLOT: usize = 3;
/// Skew and jitter together move an edge by less than this many bit times.
const MAX_OFFSET_BITS: i128 = 4;

/// Lays lanes out in time, as steps in [picoseconds](Timebase::PICOSECONDS), with the faults of timing.
#[derive(Debug, Clone)]
pub struct Waveform {
    bits_per_second: u64,
    start_fs: i128,
    clocks: u64,
    /// What stops and spread spectrum have added to the time so far.
    added_fs: i128,
    sweep_fs: f64,
    faults: Vec<LinkFault>,
    random: fastrand::Rng,
    /// The levels of the last bit, before any edge is moved.
    sent: Option<u32>,
    /// Edges that a later bit's could still precede: when, and the wires that toggle.
    edges: Vec<(u64, u32)>,
    high: u32,
}

impl Waveform {
    /// The fastest link clock, at which a bit is still over 100 ps.
    const MAX_CLOCK_HZ: u64 = 1_400_000_000;

    /// A link that runs at `clock_hz` from `start_fs` on. Faults that only change bits are ignored.
    pub fn new(
        clock_hz: u64,
        start_fs: u64,
        faults: &[LinkFault],
        seed: u64,
    ) -> Result<Self, Error> {
        if !(1..=Self::MAX_CLOCK_HZ).contains(&clock_hz) {
            return Err(Error::Fault(format!(
                "a link clock of {clock_hz} Hz is outside 1 Hz to 1.4 GHz"
            )));
        }
        let bits_per_second = clock_hz * SLOTS as u64;
        let bit_fs = FS_PER_SECOND / bits_per_second;
        for fault in faults {
            let (what, size_fs, most_fs) = match *fault {
                LinkFault::SkewFs(_, skew_fs) => ("skew", skew_fs.unsigned_abs(), 3 * bit_fs),
                LinkFault::JitterFs(jitter_fs) => ("jitter", jitter_fs, bit_fs / 2),
                _ => continue,
            };
            if size_fs > most_fs {
                return Err(Error::Fault(format!(
                    "at this clock, {what} can be {} ps at most",
                    most_fs / 1000
                )));
            }
        }
        Ok(Self {
            bits_per_second,
            start_fs: start_fs.into(),
            clocks: 0,
            added_fs: 0,
            sweep_fs: 0.0,
            faults: faults.iter().filter(|fault| fault.needs_clock_recovery()).cloned().collect(),
            random: fastrand::Rng::with_seed(!seed),
            sent: None,
            edges: Vec::new(),
            high: 0,
        })
    }

    /// When the bits taken so far end, in picoseconds.
    pub fn end_tick(&self) -> u64 {
        to_ps(self.now_fs())
    }

    fn now_fs(&self) -> i128 {
        let steady_fs = Timebase::from_hz(self.bits_per_second).fs(self.clocks * SLOTS as u64);
        self.start_fs + steady_fs as i128 + self.added_fs + self.sweep_fs as i128
    }

    /// Takes the next whole words, and appends the steps that no later bit can precede.
    pub fn push(&mut self, lanes: &Lanes, steps: &mut Vec<WireStep>) {
        let wires: Vec<_> = lanes.wires().map(|wire| (wire, self.skew_fs(wire))).collect();
        let jitter_fs = self.faults.iter().map(|fault| match fault {
            LinkFault::JitterFs(jitter_fs) => *jitter_fs as i64,
            _ => 0,
        });
        let jitter_fs = jitter_fs.max().unwrap_or(0);
        let moves_edges = jitter_fs > 0 || wires.iter().any(|&(_, skew_fs)| skew_fs != 0);

        let mut levels = vec![0u32; lanes.clocks() * SLOTS];
        for &(wire, _) in &wires {
            let bytes = lanes.stream(wire).unwrap_or_default();
            for (eight, byte) in levels.chunks_mut(8).zip(bytes) {
                for (index, level) in eight.iter_mut().enumerate() {
                    *level |= u32::from(byte >> (7 - index) & 1) * wire.mask();
                }
            }
        }
        for clock in levels.chunks_exact(SLOTS) {
            let (start_fs, bit_fs, glitches) = self.next_clock();
            let (start_ps, rest_fs) =
                (to_ps(start_fs - FS_PER_PS / 2), (start_fs % FS_PER_PS) as i64);
            let tick = |after_fs: i64| {
                start_ps.saturating_add_signed((rest_fs + after_fs + 500).div_euclid(1000))
            };
            for (slot, &high) in clock.iter().enumerate() {
                let after_fs = (slot as f64 * bit_fs) as i64;
                let before = self.sent.replace(high);
                let toggles = high ^ before.unwrap_or(0);
                if before.is_none() || (toggles != 0 && !moves_edges) {
                    self.edges.push((tick(after_fs), toggles));
                } else if moves_edges {
                    for &(wire, skew_fs) in
                        wires.iter().filter(|(wire, _)| toggles & wire.mask() != 0)
                    {
                        let offset_fs = skew_fs + self.random.i64(-jitter_fs..=jitter_fs);
                        self.edges.push((tick(after_fs + offset_fs), wire.mask()));
                    }
                }
                if glitches && slot == GLITCH_SLOT {
                    let clocks =
                        wires.iter().fold(0, |all, (wire, _)| all | wire.mask()) & CLOCK_LANES;
                    let pulse = [0.25, 0.75]
                        .map(|share| (tick(after_fs + (share * bit_fs) as i64), clocks));
                    self.edges.extend(pulse);
                }
            }
        }
        let guard_fs = MAX_OFFSET_BITS * i128::from(FS_PER_SECOND / self.bits_per_second);
        self.release(to_ps(self.now_fs() - guard_fs), steps);
    }

    /// Appends the steps still held back.
    pub fn finish(&mut self, steps: &mut Vec<WireStep>) {
        self.release(u64::MAX, steps);
    }

    fn skew_fs(&self, wire: Wire) -> i64 {
        let skew_fs = self.faults.iter().rev().find_map(|fault| match *fault {
            LinkFault::SkewFs(skewed, skew_fs) if skewed == wire => Some(skew_fs),
            _ => None,
        });
        skew_fs.unwrap_or(0)
    }

    /// Moves on by one clock, and returns its start, its bit time and whether it glitches.
    fn next_clock(&mut self) -> (i128, f64, bool) {
        let steady_bit_fs = FS_PER_SECOND as f64 / self.bits_per_second as f64;
        let (mut stretch, mut glitches) = (0.0, false);
        for fault in &self.faults {
            match *fault {
                LinkFault::SpreadSpectrum { depth, rate_hz } => {
                    let seconds = (self.clocks * SLOTS as u64) as f64 / self.bits_per_second as f64;
                    stretch =
                        depth * (4.0 * ((seconds * rate_hz + 0.25).fract() - 0.5).abs() - 1.0);
                }
                LinkFault::ClockGlitch(clock) => glitches |= clock == self.clocks,
                LinkFault::ClockStop { clock, duration_fs } if clock == self.clocks => {
                    self.added_fs += i128::from(duration_fs);
                }
                _ => {}
            }
        }
        let start_fs = self.now_fs();
        self.clocks += 1;
        self.sweep_fs += stretch * steady_bit_fs * SLOTS as f64;
        (start_fs, steady_bit_fs * (1.0 + stretch), glitches)
    }

    fn release(&mut self, before_tick: u64, steps: &mut Vec<WireStep>) {
        self.edges.sort_by_key(|edge| edge.0);
        let ready = self.edges.partition_point(|edge| edge.0 < before_tick);
        for together in self.edges[..ready].chunk_by(|a, b| a.0 == b.0) {
            self.high = together.iter().fold(self.high, |high, edge| high ^ edge.1);
            steps.push(WireStep::new(together[0].0, self.high));
        }
        self.edges.drain(..ready);
    }
}

/// To the nearest picosecond, and no earlier than 0.
fn to_ps(fs: i128) -> u64 {
    u64::try_from((fs + FS_PER_PS / 2).max(0) / FS_PER_PS).unwrap_or(u64::MAX)
}

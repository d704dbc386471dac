//! Time as whole ticks of an exact rational length, so that nothing drifts.

use std::num::NonZeroU64;

/// Femtoseconds in a second.
pub const FS_PER_SECOND: u64 = 1_000_000_000_000_000;

/// The length of one tick: a dump's time step, or one period of a clock.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Timebase {
    span_fs: NonZeroU64,
    ticks_in_span: NonZeroU64,
}

impl Timebase {
    /// Ticks of one picosecond.
    pub const PICOSECONDS: Self = Self::from_tick_fs(1000);

    /// Ticks of `tick_fs` femtoseconds. Zero is taken as one.
    pub const fn from_tick_fs(tick_fs: u64) -> Self {
        Self { span_fs: at_least_one(tick_fs), ticks_in_span: NonZeroU64::MIN }
    }

    /// `hz` ticks a second. Zero is taken as one.
    pub const fn from_hz(hz: u64) -> Self {
        Self { span_fs: at_least_one(FS_PER_SECOND), ticks_in_span: at_least_one(hz) }
    }

    /// The length of `ticks` ticks in femtoseconds, rounded down.
    pub fn fs(self, ticks: u64) -> u128 {
        u128::from(ticks) * u128::from(self.span_fs.get()) / u128::from(self.ticks_in_span.get())
    }

    /// The length of `ticks` ticks in seconds.
    pub fn seconds(self, ticks: u64) -> f64 {
        self.fs(ticks) as f64 / FS_PER_SECOND as f64
    }

    /// The whole ticks in `fs` femtoseconds.
    pub fn ticks(self, fs: u128) -> u64 {
        let scaled = fs.saturating_mul(u128::from(self.ticks_in_span.get()));
        u64::try_from(scaled / u128::from(self.span_fs.get())).unwrap_or(u64::MAX)
    }
}

const fn at_least_one(value: u64) -> NonZeroU64 {
    match NonZeroU64::new(value) {
        Some(value) => value,
        None => NonZeroU64::MIN,
    }
}

//! The differential pairs of a link, and their levels over time.

use std::fmt;

const CLOCK_BIT: usize = 7;

/// One differential pair: a data lane or the clock lane of a link. Links and lanes count from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wire {
    link: u8,
    bit: u8,
}

impl Wire {
    /// A data lane. Numbers past any real link name a wire that no [`Lanes`](crate::Lanes) has.
    #[inline]
    pub const fn data(link: usize, lane: usize) -> Self {
        let bit = if lane < CLOCK_BIT { lane } else { CLOCK_BIT - 1 };
        Self { bit: bit as u8, ..Self::clock(link) }
    }

    /// A link's clock lane.
    #[inline]
    pub const fn clock(link: usize) -> Self {
        Self { link: if link < 3 { link as u8 } else { 3 }, bit: CLOCK_BIT as u8 }
    }

    /// Every wire of `links` links with `lanes` data lanes each, a link's clock before its data.
    pub fn all(links: usize, lanes: usize) -> impl Iterator<Item = Self> {
        (0..links).flat_map(move |link| {
            std::iter::once(Self::clock(link)).chain((0..lanes).map(move |n| Self::data(link, n)))
        })
    }

    /// The link: 0 is the first.
    #[inline]
    pub const fn link(self) -> usize {
        self.link as usize
    }

    /// The data lane's number, or `None` for a clock lane.
    #[inline]
    pub const fn lane(self) -> Option<usize> {
        if self.bit as usize == CLOCK_BIT { None } else { Some(self.bit as usize) }
    }

    /// This wire's bit in a [`WireStep`]: a byte a link, with lane `n` in bit `n` and the clock in bit 7.
    #[inline]
    pub const fn mask(self) -> u32 {
        1 << (self.link * 8 + self.bit)
    }
}

/// The signal role: `link_clk`, `lane0`, and `link_clk_b`, `lane0_b` on the second link.
impl fmt::Display for Wire {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.lane() {
            Some(lane) => write!(f, "lane{lane}")?,
            None => f.write_str("link_clk")?,
        }
        f.write_str(if self.link == 0 { "" } else { "_b" })
    }
}

/// The state of every wire from one instant on, as sets of [`Wire::mask`] bits.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct WireStep {
    /// When the state begins, in ticks of a [`Timebase`](crate::Timebase).
    pub tick: u64,
    /// Wires that are high.
    pub high: u32,
    /// Wires that are X, Z or U. Their bit in `high` is 0.
    pub unknown: u32,
    /// Pairs whose two legs agree.
    pub mismatched: u32,
}

impl WireStep {
    /// A state in which every level is known.
    #[inline]
    pub const fn new(tick: u64, high: u32) -> Self {
        Self { tick, high, unknown: 0, mismatched: 0 }
    }
}

//! Bit maps: which signal travels in which slot of which lane.

use std::{fmt, str::FromStr};

use crate::Error;

/// Bits that each lane carries in one clock. Slot 0 is sent first.
pub const SLOTS: usize = 7;

/// What the clock lane carries in every clock, slot 0 in the top bit.
pub const CLOCK_WORD: u8 = 0b110_0011;

/// What one slot carries. Colour bits count from 0 at the map's own depth.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Signal {
    /// A bit of red.
    Red(u8),
    /// A bit of green.
    Green(u8),
    /// A bit of blue.
    Blue(u8),
    /// Horizontal sync.
    Hs,
    /// Vertical sync.
    Vs,
    /// Data enable.
    De,
    /// Unused, and sent as 0.
    Spare,
}

use Signal::{Blue as B, De, Green as G, Hs, Red as R, Spare, Vs};

// LTN150XG-L02 sections 5.2 and 5.4. Its first three rows are the whole of jeida-18.
const VESA_24: [[Signal; SLOTS]; 4] = [
    [G(0), R(5), R(4), R(3), R(2), R(1), R(0)],
    [B(1), B(0), G(5), G(4), G(3), G(2), G(1)],
    [De, Vs, Hs, B(5), B(4), B(3), B(2)],
    [Spare, B(7), B(6), G(7), G(6), R(7), R(6)],
];

// Linux's lvds-data-mapping binding.
const JEIDA_24: [[Signal; SLOTS]; 4] = [
    [G(2), R(7), R(6), R(5), R(4), R(3), R(2)],
    [B(3), B(2), G(7), G(6), G(5), G(4), G(3)],
    [De, Vs, Hs, B(7), B(6), B(5), B(4)],
    [Spare, B(1), B(0), G(1), G(0), R(1), R(0)],
];

// DS90CF383 inputs. The fourth lane's numbers are those of the compatible SN65LVDS93A.
const TX_IN: [[u8; SLOTS]; 4] = [
    [7, 6, 4, 3, 2, 1, 0],
    [18, 15, 14, 13, 12, 9, 8],
    [26, 25, 24, 22, 21, 20, 19],
    [23, 17, 16, 11, 10, 5, 27],
];

/// A bit map, named as in Linux's `data-mapping` property.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mapping {
    /// 6 bits a colour on three lanes: the DS90CF383 map.
    Jeida18,
    /// 8 bits a colour, the top two on the fourth lane. Also called SPWG.
    Vesa24,
    /// 8 bits a colour, the bottom two on the fourth lane.
    Jeida24,
}

impl Mapping {
    /// Every map.
    pub const ALL: &[Self] = &[Self::Jeida18, Self::Vesa24, Self::Jeida24];

    /// The map that a link with this many data lanes is taken to use when nothing else says.
    pub fn usual_for_lanes(lanes: usize) -> Self {
        if lanes > 3 { Self::Vesa24 } else { Self::Jeida18 }
    }

    /// The name, such as `jeida-18`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Jeida18 => "jeida-18",
            Self::Vesa24 => "vesa-24",
            Self::Jeida24 => "jeida-24",
        }
    }

    /// The signal in each slot, a row for each data lane.
    pub fn slots(self) -> &'static [[Signal; SLOTS]] {
        match self {
            Self::Jeida18 => &VESA_24[..3],
            Self::Vesa24 => &VESA_24,
            Self::Jeida24 => &JEIDA_24,
        }
    }

    /// Data lanes on one link.
    pub fn lanes(self) -> usize {
        self.slots().len()
    }

    /// Bits of each colour.
    pub fn colour_bits(self) -> u8 {
        match self {
            Self::Jeida18 => 6,
            Self::Vesa24 | Self::Jeida24 => 8,
        }
    }

    /// The lane and slot that carry `signal`, if this map has it.
    pub fn position(self, signal: Signal) -> Option<(usize, usize)> {
        let index = self.slots().as_flattened().iter().position(|&s| s == signal)?;
        Some((index / SLOTS, index % SLOTS))
    }

    /// The signal to wire to a DS90CF383's `TxIN` pin, if this map uses the pin's lane.
    ///
    /// ```
    /// use lvds_serdes::{Mapping, Signal};
    /// assert_eq!(Mapping::Jeida18.signal_on_tx_in(26), Some(Signal::De));
    /// ```
    pub fn signal_on_tx_in(self, pin: u8) -> Option<Signal> {
        let index = TX_IN.as_flattened().iter().position(|&p| p == pin)?;
        self.slots().as_flattened().get(index).copied()
    }

    /// The DS90CF383 `TxIN` pin that takes `signal`, if this map has it.
    pub fn tx_in(self, signal: Signal) -> Option<u8> {
        self.position(signal).map(|(lane, slot)| TX_IN[lane][slot])
    }

    /// Where a pixel holds `signal`: its byte (red, green, blue, control) and the bit in it.
    pub(crate) fn pixel_bit(self, signal: Signal) -> Option<(usize, u8)> {
        let dropped = 8 - self.colour_bits();
        match signal {
            R(bit) => Some((0, bit + dropped)),
            G(bit) => Some((1, bit + dropped)),
            B(bit) => Some((2, bit + dropped)),
            Hs => Some((3, 0)),
            Vs => Some((3, 1)),
            De => Some((3, 2)),
            Spare => None,
        }
    }
}

impl fmt::Display for Mapping {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Mapping {
    type Err = Error;

    /// Takes the names in any letter case, with or without the hyphen, and `spwg` for `vesa`.
    fn from_str(text: &str) -> Result<Self, Error> {
        let plain = text.trim().to_ascii_lowercase().replace(['-', '_'], "");
        match plain.replace("spwg", "vesa").as_str() {
            "jeida18" | "vesa18" => Ok(Self::Jeida18),
            "vesa24" => Ok(Self::Vesa24),
            "jeida24" => Ok(Self::Jeida24),
            "vesa30" | "jeida30" => Err(Error::UnsupportedMapping(text.to_owned())),
            _ => Err(Error::UnknownMapping(text.to_owned())),
        }
    }
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            R(bit) => write!(f, "R{bit}"),
            G(bit) => write!(f, "G{bit}"),
            B(bit) => write!(f, "B{bit}"),
            Hs => f.write_str("HS"),
            Vs => f.write_str("VS"),
            De => f.write_str("DE"),
            Spare => f.write_str("x"),
        }
    }
}

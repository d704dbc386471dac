use std::{fmt, str::FromStr};

use lvds_serdes::Wire;

use crate::Error;
use crate::error::refuse;

/// Which side of the serializer a dump is taken from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tap {
    /// The lanes.
    Serial,
    /// The pixel bus.
    Parallel,
}

impl FromStr for Tap {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.trim().to_lowercase().as_str() {
            "serial" => Ok(Self::Serial),
            "parallel" => Ok(Self::Parallel),
            _ => refuse!("unknown tap {text:?}; it is serial or parallel"),
        }
    }
}

/// What a signal is to the panel. It parses from, and displays as, names like `de` and `lane0_b`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Role {
    /// The pixel clock of a parallel bus.
    Clk,
    /// Data enable.
    De,
    /// Horizontal sync.
    Hs,
    /// Vertical sync.
    Vs,
    /// Red.
    R,
    /// Green.
    G,
    /// Blue.
    B,
    /// All three colours in one bus, red on top.
    Rgb,
    /// A clock or data lane.
    Wire(Wire),
    /// The panel's supply.
    Vdd,
    /// The backlight's enable.
    Backlight,
}

impl Role {
    fn all() -> impl Iterator<Item = Self> {
        let parallel =
            [Self::Clk, Self::De, Self::Hs, Self::Vs, Self::R, Self::G, Self::B, Self::Rgb];
        parallel
            .into_iter()
            .chain(Wire::all(2, 4).map(Self::Wire))
            .chain([Self::Vdd, Self::Backlight])
    }

    pub(crate) fn tap(self) -> Option<Tap> {
        match self {
            Self::Wire(_) => Some(Tap::Serial),
            Self::Vdd | Self::Backlight => None,
            _ => Some(Tap::Parallel),
        }
    }

    pub(crate) fn is_colour(self) -> bool {
        matches!(self, Self::R | Self::G | Self::B | Self::Rgb)
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Wire(wire) => wire.fmt(f),
            _ => f.write_str(&format!("{self:?}").to_lowercase()),
        }
    }
}

impl FromStr for Role {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::all().find(|role| role.to_string().eq_ignore_ascii_case(text.trim())).ok_or_else(
            || {
                let roles: Vec<_> = Self::all().map(|role| role.to_string()).collect();
                Error::new(format!("unknown role {text:?}; the roles are {}", roles.join(" ")))
            },
        )
    }
}

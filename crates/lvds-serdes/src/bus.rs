//! The parallel side of the link: colour and control, pixel by pixel.

use std::ops::BitOr;

use crate::Error;

/// Red, green and blue at 8 bits each. Narrower colour sits in the top bits.
pub type Rgb = [u8; 3];

/// Keeps the top `bits` of a colour value and repeats them below, so that white stays 255.
///
/// ```
/// assert_eq!(lvds_serdes::expand_colour(0b1000_0111, 6), 0b1000_0110);
/// ```
#[inline]
pub const fn expand_colour(value: u8, bits: u8) -> u8 {
    if bits >= 8 {
        return value;
    }
    let top = (value as u32) & (0xff00 >> bits);
    let twice = top | top >> bits;
    let four_times = twice | twice >> (2 * bits);
    (four_times | four_times >> (4 * bits)) as u8
}

/// The wire levels of DE, HS and VS for one pixel. A set flag is a high level, whatever the polarity.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct Control(u8);

impl Control {
    /// All three low.
    pub const LOW: Self = Self(0);
    /// HS high: bit 0.
    pub const HS: Self = Self(1);
    /// VS high: bit 1.
    pub const VS: Self = Self(2);
    /// DE high: bit 2.
    pub const DE: Self = Self(4);

    /// From the three levels.
    #[inline]
    pub const fn new(de: bool, hs: bool, vs: bool) -> Self {
        Self((de as u8) << 2 | (vs as u8) << 1 | hs as u8)
    }

    /// From a byte laid out as the constants say. Other bits are dropped.
    #[inline]
    pub const fn from_bits(bits: u8) -> Self {
        Self(bits & 7)
    }

    /// The levels as a byte.
    #[inline]
    pub const fn bits(self) -> u8 {
        self.0
    }

    /// Whether every signal of `other` is high here.
    #[inline]
    pub const fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

impl BitOr for Control {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// A run of consecutive pixels, blanking included. On a dual link, two pixels make one clock.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Bus {
    rgb: Vec<Rgb>,
    control: Vec<Control>,
}

impl Bus {
    /// An empty bus.
    pub fn new() -> Self {
        Self::default()
    }

    /// From one colour and one control value a pixel.
    pub fn from_parts(rgb: Vec<Rgb>, control: Vec<Control>) -> Result<Self, Error> {
        if rgb.len() != control.len() {
            return Err(Error::Length(rgb.len(), control.len()));
        }
        Ok(Self { rgb, control })
    }

    /// The number of pixels.
    #[inline]
    pub fn len(&self) -> usize {
        self.control.len()
    }

    /// Whether there are no pixels.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.control.is_empty()
    }

    /// Each pixel's colour.
    #[inline]
    pub fn rgb(&self) -> &[Rgb] {
        &self.rgb
    }

    /// Each pixel's control levels.
    #[inline]
    pub fn control(&self) -> &[Control] {
        &self.control
    }

    /// Colour and control, to change in place.
    #[inline]
    pub fn parts_mut(&mut self) -> (&mut [Rgb], &mut [Control]) {
        (&mut self.rgb, &mut self.control)
    }

    /// Appends one pixel.
    #[inline]
    pub fn push(&mut self, rgb: Rgb, control: Control) {
        self.rgb.push(rgb);
        self.control.push(control);
    }

    /// Appends pixels that share their control levels.
    #[inline]
    pub fn push_run(&mut self, rgb: &[Rgb], control: Control) {
        self.rgb.extend_from_slice(rgb);
        self.control.resize(self.rgb.len(), control);
    }

    /// Sets the number of pixels. New ones are black with all control low.
    pub fn resize(&mut self, pixels: usize) {
        self.rgb.resize(pixels, [0; 3]);
        self.control.resize(pixels, Control::LOW);
    }

    /// Removes every pixel and keeps the memory.
    pub fn clear(&mut self) {
        self.resize(0);
    }
}

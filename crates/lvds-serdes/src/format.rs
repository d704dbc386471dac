//! How pixels lie on the lanes, and the one-clock reference model that the kernels must equal.

use bitvec::prelude::*;

use crate::{Control, Error, Mapping, Rgb, SLOTS, Signal, expand_colour};

pub(crate) const MAX_LINKS: usize = 2;
pub(crate) const MAX_LANES: usize = 4;

/// The 7-bit words of one link's data lanes in one clock, slot 0 in bit 6.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct LaneWords([u8; MAX_LANES]);

impl LaneWords {
    /// From a word a lane, lane 0 first. Lanes left out are 0, and bit 7 is dropped.
    #[inline]
    pub fn new(words: &[u8]) -> Self {
        Self(std::array::from_fn(|lane| words.get(lane).map_or(0, |word| word & 0x7f)))
    }

    /// One lane's word; 0 for a lane that does not exist.
    #[inline]
    pub fn get(self, lane: usize) -> u8 {
        self.0.get(lane).copied().unwrap_or(0)
    }

    /// Replaces one lane's word.
    #[inline]
    pub fn set(&mut self, lane: usize, word: u8) {
        if let Some(place) = self.0.get_mut(lane) {
            *place = word & 0x7f;
        }
    }

    /// Combines each lane's word with the same lane's of `other`.
    #[inline]
    #[must_use]
    pub fn zip_with(self, other: Self, combine: impl Fn(u8, u8) -> u8) -> Self {
        Self(std::array::from_fn(|lane| combine(self.0[lane], other.0[lane]) & 0x7f))
    }

    /// With each word's slots in reverse order.
    #[inline]
    #[must_use]
    pub fn mirrored(self) -> Self {
        Self((u32::from_le_bytes(self.0).reverse_bits() >> 1).to_be_bytes())
    }
}

/// A bit map, its slot order and the number of links.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct LinkFormat {
    mapping: Mapping,
    mirrored: bool,
    links: usize,
}

impl LinkFormat {
    /// A single link with slot 0 first.
    pub fn new(mapping: Mapping) -> Self {
        Self { mapping, mirrored: false, links: 1 }
    }

    /// With another bit map.
    #[must_use]
    pub fn with_mapping(self, mapping: Mapping) -> Self {
        Self { mapping, ..self }
    }

    /// With every data lane's slots in reverse order (`data-mirror`), or not.
    #[must_use]
    pub fn with_mirrored(self, mirrored: bool) -> Self {
        Self { mirrored, ..self }
    }

    /// With one link or two. The first link carries the leftmost pixel.
    pub fn with_links(self, links: usize) -> Result<Self, Error> {
        if !(1..=MAX_LINKS).contains(&links) {
            return Err(Error::Shape { links, lanes: self.mapping.lanes() });
        }
        Ok(Self { links, ..self })
    }

    /// The bit map.
    pub fn mapping(self) -> Mapping {
        self.mapping
    }

    /// Whether slots are in reverse order.
    pub fn mirrored(self) -> bool {
        self.mirrored
    }

    /// The number of links, which is also the pixels in one clock.
    pub fn links(self) -> usize {
        self.links
    }

    /// Every lane, slot and the signal sent in it, with mirroring applied.
    pub fn layout(self) -> impl Iterator<Item = (usize, usize, Signal)> {
        let signals = self.mapping.slots().as_flattened().iter().enumerate();
        signals.map(move |(index, &signal)| {
            let slot = index % SLOTS;
            (index / SLOTS, if self.mirrored { SLOTS - 1 - slot } else { slot }, signal)
        })
    }

    /// The reference serializer: one pixel to its lane words, a bit at a time.
    pub fn encode(self, rgb: Rgb, control: Control) -> LaneWords {
        let pixel = [rgb[0], rgb[1], rgb[2], control.bits()];
        let mut words = LaneWords::default();
        for (lane, slot, signal) in self.layout() {
            if let Some((byte, bit)) = self.mapping.pixel_bit(signal) {
                let level = pixel[byte].view_bits::<Lsb0>()[usize::from(bit)];
                words.0[lane].view_bits_mut::<Msb0>().set(1 + slot, level);
            }
        }
        words
    }

    /// The reference deserializer: one clock's lane words to a pixel, a bit at a time.
    pub fn decode(self, words: LaneWords) -> (Rgb, Control) {
        let mut pixel = [0u8; 4];
        for (lane, slot, signal) in self.layout() {
            if let Some((byte, bit)) = self.mapping.pixel_bit(signal) {
                let level = words.0[lane].view_bits::<Msb0>()[1 + slot];
                pixel[byte].view_bits_mut::<Lsb0>().set(usize::from(bit), level);
            }
        }
        let [rgb @ .., control] = pixel;
        let bits = self.mapping.colour_bits();
        (rgb.map(|value| expand_colour(value, bits)), Control::from_bits(control))
    }
}

//! Eight pixels at a time in a 64-bit integer, the first in the top byte.

use super::GROUP_CLOCKS;
use super::algorithm::Isa;
use super::route::Route;

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

#[derive(Debug, Clone, Copy)]
pub(super) struct Portable;

/// A route as masked rotations, one for each distance that bits travel.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Rotations {
    steps: [(u64, u32); 8],
    len: usize,
}

/// Packs eight words into the first seven bytes of `to`, and overwrites the eighth.
#[inline]
pub(crate) fn pack_group(words: [u8; GROUP_CLOCKS], to: &mut [u8]) {
    Portable.store_words(u64::from_be_bytes(words), to);
}

/// Unpacks the first seven bytes of `from`, which must have eight.
#[inline]
pub(crate) fn unpack_group(from: &[u8]) -> [u8; GROUP_CLOCKS] {
    Portable.load_words(from).to_be_bytes()
}

impl Isa for Portable {
    const WIDTH: usize = 8;
    type Vector = u64;
    type Router = Rotations;

    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    fn router(self, route: Route) -> Rotations {
        let mut router = Rotations::default();
        for (to, source) in (0u32..).zip(route.0).filter(|&(_, source)| source != 0) {
            let distance = (64 + to - source.trailing_zeros()) % 64;
            let known = router.steps[..router.len].iter().position(|step| step.1 == distance);
            let index = known.unwrap_or(router.len);
            router.steps[index] =
                (router.steps[index].0 | (EACH_BYTE * u64::from(source)), distance);
            router.len = router.len.max(index + 1);
        }
        router
    }

    #[inline(always)]
    fn route(self, bytes: u64, router: &Rotations) -> u64 {
        let moved = |(mask, distance): (u64, u32)| (bytes & mask).rotate_left(distance);
        match router.len {
            0 | 1 => moved(router.steps[0]),
            2 => moved(router.steps[0]) | moved(router.steps[1]),
            _ => router.steps.iter().fold(0, |all, &step| all | moved(step)),
        }
    }

    #[inline(always)]
    fn or(self, a: u64, b: u64) -> u64 {
        a | b
    }

    #[inline(always)]
    fn load(self, from: &[u8]) -> u64 {
        let mut bytes = [0; 8];
        bytes.copy_from_slice(&from[..8]);
        u64::from_be_bytes(bytes)
    }

    #[inline(always)]
    fn store(self, bytes: u64, to: &mut [u8]) {
        to[..8].copy_from_slice(&bytes.to_be_bytes());
    }

    #[inline(always)]
    fn load_rgb(self, from: &[u8]) -> [u64; 3] {
        let mut planes = [0; 3];
        for pixel in from[..24].as_chunks::<3>().0 {
            for (plane, &value) in planes.iter_mut().zip(pixel) {
                *plane = *plane << 8 | u64::from(value);
            }
        }
        planes
    }

    #[inline(always)]
    fn store_rgb(self, planes: [u64; 3], to: &mut [u8]) {
        for (index, pixel) in to[..24].as_chunks_mut::<3>().0.iter_mut().enumerate() {
            for (value, plane) in pixel.iter_mut().zip(planes) {
                *value = (plane >> (56 - 8 * index)) as u8;
            }
        }
    }

    #[inline(always)]
    fn load_words(self, from: &[u8]) -> u64 {
        let bits = self.load(from) >> 8;
        let quads = (bits << 4 & 0x0fff_ffff_0000_0000) | (bits & 0x0fff_ffff);
        let pairs = (quads << 2 & 0x3fff_0000_3fff_0000) | (quads & 0x0000_3fff_0000_3fff);
        (pairs << 1 & 0x7f00_7f00_7f00_7f00) | (pairs & 0x007f_007f_007f_007f)
    }

    #[inline(always)]
    fn store_words(self, words: u64, to: &mut [u8]) {
        let pairs = (words & 0x7f00_7f00_7f00_7f00) >> 1 | (words & 0x007f_007f_007f_007f);
        let quads = (pairs & 0x3fff_0000_3fff_0000) >> 2 | (pairs & 0x0000_3fff_0000_3fff);
        let bits = (quads & 0x0fff_ffff_0000_0000) >> 4 | (quads & 0x0fff_ffff);
        self.store(bits << 8, to);
    }

    #[inline(always)]
    fn unzip(self, [a, b]: [u64; 2]) -> [u64; 2] {
        let low_bytes = |bytes: u64| {
            let spaced = bytes & 0x00ff_00ff_00ff_00ff;
            let pairs = (spaced | spaced >> 8) & 0x0000_ffff_0000_ffff;
            (pairs | pairs >> 16) & 0xffff_ffff
        };
        [low_bytes(a >> 8) << 32 | low_bytes(b >> 8), low_bytes(a) << 32 | low_bytes(b)]
    }

    #[inline(always)]
    fn zip(self, [even, odd]: [u64; 2]) -> [u64; 2] {
        let spaced = |bytes: u64| {
            let half = bytes & 0xffff_ffff;
            let pairs = (half | half << 16) & 0x0000_ffff_0000_ffff;
            (pairs | pairs << 8) & 0x00ff_00ff_00ff_00ff
        };
        [spaced(even >> 32) << 8 | spaced(odd >> 32), spaced(even) << 8 | spaced(odd)]
    }
}

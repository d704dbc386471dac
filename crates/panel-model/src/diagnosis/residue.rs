//! What still differs from the expected picture after a correction, bit by bit.

use super::Fault;
use super::specimen::pack;
use crate::Rgb;

/// The distances at which displaced bits are looked for, in clocks; late is positive.
const DISTANCES: [i8; 8] = [1, -1, 2, -2, 3, -3, 4, -4];

#[derive(Debug, Clone, Default)]
pub(super) struct Residue {
    ever_high: u32,
    ever_low: u32,
    expected_high: u32,
    expected_low: u32,
    differs: u32,
    /// The bits that differ from the expected picture moved by each of [`DISTANCES`].
    differs_moved: [u32; DISTANCES.len()],
    pixels: u64,
    pub(super) wrong_pixels: u64,
    /// Wrong pixels with one wrong bit, and no wrong neighbour.
    lone_flips: u64,
    flipped_bits: u32,
}

impl Residue {
    pub(super) fn add_row(&mut self, got: &[u32], expected: &[Rgb], known_bits: u32, links: usize) {
        let wanted: Vec<_> = expected.iter().map(|&rgb| pack(rgb)).collect();
        let mut wrong_before = 0;
        for (&got, &wanted) in got.iter().zip(&wanted) {
            let wrong = (got ^ wanted) & known_bits;
            (self.ever_high, self.ever_low) = (self.ever_high | got, self.ever_low | !got);
            (self.expected_high, self.expected_low) =
                (self.expected_high | wanted, self.expected_low | !wanted);
            self.differs |= wrong;
            self.wrong_pixels += u64::from(wrong != 0);
            if wrong.is_power_of_two() && wrong_before == 0 {
                self.lone_flips += 1;
                self.flipped_bits |= wrong;
            }
            wrong_before = wrong;
        }
        self.pixels += got.len() as u64;
        for (differs, distance) in self.differs_moved.iter_mut().zip(DISTANCES) {
            let columns = (usize::from(distance.unsigned_abs()) * links).min(got.len());
            let (got, wanted, edge) = match distance > 0 {
                true => (&got[columns..], &wanted[..], &got[..columns]),
                false => (got, &wanted[columns.min(wanted.len())..], &got[got.len() - columns..]),
            };
            // A row too short to overlap says nothing for a distance.
            *differs |= if edge.len() * 2 > expected.len() { u32::MAX } else { 0 };
            *differs |= got.iter().zip(wanted).fold(0, |any, (got, wanted)| any | got ^ wanted)
                & known_bits;
        }
    }

    /// The fewest faults that account for every wrong bit, and whether the picture leaves doubt.
    pub(super) fn faults(&self, known_bits: u32) -> Option<(Vec<Fault>, bool)> {
        if self.differs == 0 {
            return Some((Vec::new(), false));
        }
        // A few wrong pixels on a flat ground would fit a stuck bit, and are far likelier a wrong picture.
        let is_widespread = self.wrong_pixels >= 8 && self.wrong_pixels * 4096 >= self.pixels;
        let constant = self.differs
            & !(self.ever_high & self.ever_low)
            & if is_widespread { u32::MAX } else { 0 };
        let stuck = |bits: u32| {
            (0..24)
                .filter(move |bit| bits >> bit & 1 == 1)
                .map(|bit| Fault::Stuck { bit, high: self.ever_high >> bit & 1 == 1 })
        };
        let moved =
            DISTANCES.into_iter().zip(self.differs_moved).filter_map(|(clocks, differs_moved)| {
                let (displaced, rest) =
                    (self.differs & !differs_moved, self.differs & differs_moved);
                let all_moved = differs_moved & !rest == 0;
                let fault = if all_moved {
                    Fault::Shifted(clocks)
                } else {
                    Fault::Displaced { bits: displaced, clocks }
                };
                (displaced != 0 && rest & !constant == 0 && is_widespread)
                    .then(|| std::iter::once(fault).chain(stuck(rest)).collect::<Vec<_>>())
            });
        let only_stuck = (constant == self.differs).then(|| stuck(constant).collect::<Vec<_>>());
        let is_flat = self.expected_high & self.expected_low & known_bits == 0;
        let is_noise = self.lone_flips >= 16
            && self.lone_flips * 10 >= self.wrong_pixels * 8
            && self.flipped_bits.count_ones() * 2 > known_bits.count_ones();
        match only_stuck.into_iter().chain(moved).min_by_key(Vec::len) {
            Some(faults) => Some((faults, is_flat)),
            None => is_noise.then(|| (vec![Fault::BitErrors], true)),
        }
    }
}

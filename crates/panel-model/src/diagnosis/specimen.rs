//! A received picture, and the ways of decoding its lane words anew.

use lvds_serdes::{Bus, Control, LaneWords, LinkFormat, Mapping, Rgb, Serializer, Wire};

use super::{Fault, Setup};
use crate::Picture;

/// A way of undoing faults that leave sync alone. Each field is one cause.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Correction {
    /// Crossed pairs, as [`Wire::mask`] bits.
    pub(super) inverted: u32,
    /// Two lanes, and a bit for each link on which they are exchanged.
    pub(super) swapped: Option<([usize; 2], u8)>,
    pub(super) links_swapped: bool,
    /// The map that was sent, if not the panel's.
    pub(super) mapping: Option<Mapping>,
    pub(super) red_blue_swapped: bool,
}

impl Correction {
    /// Both corrections, unless they are of the same kind.
    pub(super) fn and(self, other: Self) -> Option<Self> {
        let both = Self {
            inverted: self.inverted | other.inverted,
            swapped: self.swapped.or(other.swapped),
            links_swapped: self.links_swapped || other.links_swapped,
            mapping: self.mapping.or(other.mapping),
            red_blue_swapped: self.red_blue_swapped || other.red_blue_swapped,
        };
        (both.causes() == self.causes() + other.causes()).then_some(both)
    }

    pub(super) fn causes(self) -> usize {
        let present = [
            self.inverted != 0,
            self.swapped.is_some(),
            self.links_swapped,
            self.mapping.is_some(),
            self.red_blue_swapped,
        ];
        present.into_iter().filter(|&present| present).count()
    }

    pub(super) fn faults(self) -> Vec<Fault> {
        let mut faults: Vec<_> = Wire::all(2, 4)
            .filter(|wire| self.inverted & wire.mask() != 0)
            .map(Fault::Inverted)
            .collect();
        if let Some((lanes, links)) = self.swapped {
            faults.extend(
                (0..2)
                    .filter(|link| links >> link & 1 == 1)
                    .map(|link| Fault::Swapped { link, lanes }),
            );
        }
        faults.extend(self.links_swapped.then_some(Fault::LinksSwapped));
        faults.extend(self.mapping.map(Fault::Mapping));
        faults.extend(self.red_blue_swapped.then_some(Fault::RedBlueSwapped));
        faults
    }
}

/// A pixel in an integer, red lowest, so that all its bits are compared at once.
pub(super) fn pack([red, green, blue]: Rgb) -> u32 {
    u32::from_le_bytes([red, green, blue, 0])
}

pub(super) fn unpack(pixel: u32) -> Rgb {
    let [rgb @ .., _] = pixel.to_le_bytes();
    rgb
}

pub(super) struct Specimen<'a> {
    pub(super) picture: &'a Picture,
    pub(super) setup: Setup,
    /// How the picture was decoded, and so how to get its words back.
    format: LinkFormat,
    /// For each map and lane, the pixel bits that each word stands for.
    tables: Vec<(Mapping, [[u32; 128]; 4])>,
}

impl<'a> Specimen<'a> {
    /// A frame as the panel decoded it.
    pub(super) fn shown(picture: &'a Picture, setup: Setup) -> Self {
        Self::new(picture, setup, setup.format)
    }

    /// A frame decoded with every lane that arrives.
    pub(super) fn replayed(picture: &'a Picture, setup: Setup) -> Self {
        Self::new(picture, setup, setup.keeping_all_lanes())
    }

    fn new(picture: &'a Picture, setup: Setup, format: LinkFormat) -> Self {
        let table = |mapping| {
            std::array::from_fn(|lane| {
                let slots: [u32; 7] = std::array::from_fn(|bit| {
                    let mut words = LaneWords::default();
                    words.set(lane, 1 << bit);
                    pack(format.with_mapping(mapping).decode(words).0)
                });
                std::array::from_fn(|word| {
                    (0..7)
                        .filter(|bit| word >> bit & 1 == 1)
                        .fold(0, |pixel, bit| pixel | slots[bit])
                })
            })
        };
        Self {
            picture,
            setup,
            format,
            tables: Mapping::ALL.iter().map(|&mapping| (mapping, table(mapping))).collect(),
        }
    }

    pub(super) fn links(&self) -> usize {
        self.format.links()
    }

    /// The lanes whose words are known.
    fn lanes(&self) -> usize {
        self.format.mapping().lanes().min(self.setup.lanes.unwrap_or(4))
    }

    pub(super) fn mapping(&self, correction: &Correction) -> Mapping {
        correction.mapping.unwrap_or(self.setup.format.mapping())
    }

    /// The words of some rows.
    pub(super) fn words(
        &self,
        rows: impl Iterator<Item = usize>,
    ) -> impl Iterator<Item = Vec<LaneWords>> {
        let (mut serializer, mut bus) = (Serializer::new(self.format), Bus::new());
        rows.filter_map(|y| self.picture.rows().nth(y)).map(move |row| {
            bus.clear();
            bus.push_run(row, Control::LOW);
            bus.resize(row.len().next_multiple_of(self.links()));
            let mut words = serializer.serialize(&bus).words();
            words.truncate(row.len());
            words
        })
    }

    /// A row's pixels under a correction.
    pub(super) fn decode(&self, correction: &Correction, row: &[LaneWords]) -> Vec<u32> {
        let Some((_, table)) = self.tables.iter().find(|table| table.0 == self.mapping(correction))
        else {
            return Vec::new();
        };
        let links = self.links();
        // For each link and lane of the sender: the lane that it arrives on, and what to flip there.
        let routes: [[(usize, u8); 4]; 2] = std::array::from_fn(|link| {
            std::array::from_fn(|lane| {
                let source = match correction.swapped {
                    Some(([a, b], on)) if on >> link & 1 == 1 && (lane == a || lane == b) => {
                        a + b - lane
                    }
                    _ => lane,
                };
                (
                    source,
                    if correction.inverted & Wire::data(link, source).mask() != 0 {
                        0x7f
                    } else {
                        0
                    },
                )
            })
        });
        let pixel = |x: usize| {
            let x = (x ^ usize::from(correction.links_swapped)).min(row.len() - 1);
            let lanes = routes[x & (links - 1)].iter().zip(table);
            let pixel = lanes.fold(0, |pixel, (&(source, flips), table)| {
                pixel | table[usize::from((row[x].get(source) ^ flips) & 0x7f)]
            });
            if correction.red_blue_swapped { pixel.swap_bytes() >> 8 } else { pixel }
        };
        (0..row.len()).map(pixel).collect()
    }

    /// The bits of a corrected pixel that arrived, and that count.
    pub(super) fn known_bits(&self, correction: &Correction) -> u32 {
        let arrived = match self.mapping(correction) {
            Mapping::Vesa24 if correction.mapping.is_some() && self.lanes() < 4 => 0x3f,
            Mapping::Jeida18 => 0xfc,
            _ => 0xff,
        };
        pack([arrived; 3]) & pack(self.setup.comparison.masks()) & !self.lost_bits(correction)
    }

    /// The bits that a swap of lanes puts in slots that the panel does not read as colour.
    fn lost_bits(&self, correction: &Correction) -> u32 {
        let Some(([a, b], _)) = correction.swapped else { return 0 };
        let colour_slots = self.format.encode([255; 3], Control::LOW);
        let mut lost = LaneWords::default();
        lost.set(a, !colour_slots.get(b));
        lost.set(b, !colour_slots.get(a));
        pack(self.format.with_mapping(self.mapping(correction)).decode(lost).0)
    }

    pub(super) fn corrected(&self, correction: &Correction) -> Picture {
        let rows = self.words(0..self.picture.height());
        let bits = self.setup.format.mapping().colour_bits();
        let shown = |pixel| unpack(pixel).map(|value| lvds_serdes::expand_colour(value, bits));
        Picture {
            width: self.picture.width,
            pixels: rows.flat_map(|row| self.decode(correction, &row)).map(shown).collect(),
        }
    }

    /// Every single cause that this link can have, the likeliest first.
    pub(super) fn single_corrections(&self) -> Vec<Correction> {
        let none = Correction::default();
        let mut all = vec![Correction { red_blue_swapped: true, ..none }];
        if self.setup.lanes.is_none() {
            return all;
        }
        let own = self.setup.format.mapping();
        let fourth_is_idle = || {
            self.words((0..self.picture.height()).step_by(7))
                .all(|row| row.iter().all(|words| words.get(3) == 0))
        };
        let is_possible = |&&mapping: &&Mapping| match mapping {
            _ if mapping == own => false,
            Mapping::Jeida18 => fourth_is_idle(),
            Mapping::Jeida24 => own != Mapping::Jeida18 && self.lanes() == 4,
            _ => self.setup.lanes == Some(4) || own == Mapping::Jeida18,
        };
        all.splice(
            0..0,
            Mapping::ALL
                .iter()
                .filter(is_possible)
                .map(|&mapping| Correction { mapping: Some(mapping), ..none }),
        );
        let link_sets: &[u8] = if self.links() == 2 { &[1, 2, 3] } else { &[1] };
        all.extend((self.links() == 2).then_some(Correction { links_swapped: true, ..none }));
        let mut lane_sets: Vec<u32> = (1..1 << self.lanes()).collect();
        lane_sets.sort_by_key(|lanes| lanes.count_ones());
        for (&lanes, &links) in
            lane_sets.iter().flat_map(|lanes| link_sets.iter().map(move |links| (lanes, links)))
        {
            // The first link's lane 2 carries sync, which is known to be in order by now.
            let first = if links & 1 == 1 { lanes & !0b100 } else { 0 };
            let correction = Correction {
                inverted: first | if links & 2 == 2 { lanes << 8 } else { 0 },
                ..none
            };
            if correction != none && !all.contains(&correction) {
                all.push(correction);
            }
        }
        for lanes in [[0, 1], [0, 3], [1, 3]].into_iter().filter(|lanes| lanes[1] < self.lanes()) {
            all.extend(
                link_sets.iter().map(|&links| Correction { swapped: Some((lanes, links)), ..none }),
            );
        }
        // The second link's sync is ignored, so there lane 2 can move without breaking it.
        let with_lane_2 = [[0, 2], [1, 2], [2, 3]]
            .into_iter()
            .filter(|lanes| self.links() == 2 && lanes[1] < self.lanes());
        all.extend(with_lane_2.map(|lanes| Correction { swapped: Some((lanes, 2)), ..none }));
        all
    }
}

//! Colour faults without an expected picture. Real pictures are smooth and use all their bits, and
//! blanking is black; a correction that restores this by a wide margin is likely. Otherwise: silence.

use lvds_serdes::{Control, LaneWords, Wire};

use super::specimen::{Correction, Specimen, pack, unpack};
use super::window::Blanking;
use super::{Explanation, Fault, colour};
use crate::{Confidence, Picture};

const SAMPLE_ROWS: usize = 12;
/// A picture with fewer colours in its sample is flat, text or bars, and looks right many ways.
const MIN_COLOURS: usize = 24;
/// A correction must leave no more than this share of the roughness.
const SMOOTHER: f64 = 0.6;

type Rows = Vec<Vec<u32>>;

fn sample_rows(height: usize) -> impl Iterator<Item = usize> {
    let count = SAMPLE_ROWS.min(height);
    (0..count).map(move |index| (2 * index + 1) * height / (2 * count))
}

/// The sum of the steps from each pixel to the next, in the top six bits.
fn row_roughness(row: &[u32]) -> u64 {
    let bytes: &[u8] = bytemuck::cast_slice(row);
    bytes
        .iter()
        .zip(bytes.get(4..).unwrap_or_default())
        .map(|(a, b)| u32::from((a >> 2).abs_diff(b >> 2)))
        .sum::<u32>()
        .into()
}

fn rows_roughness(rows: &Rows) -> f64 {
    rows.iter().map(|row| row_roughness(row)).sum::<u64>() as f64
}

pub(super) fn roughness(picture: &Picture) -> u64 {
    let rows = sample_rows(picture.height()).filter_map(|y| picture.rows().nth(y));
    rows.map(|row| row_roughness(&row.iter().map(|&rgb| pack(rgb)).collect::<Vec<_>>())).sum()
}

/// Whether there are at least `wanted` different values.
fn has_colours(rows: &Rows, mask: u32, wanted: usize) -> bool {
    let mut colours = Vec::new();
    rows.iter().flat_map(|row| row.chunk_by(|a, b| a == b)).any(|run| {
        if !colours.contains(&(run[0] & mask)) {
            colours.push(run[0] & mask);
        }
        colours.len() >= wanted
    })
}

/// The likely faults, and whether the picture had enough detail to tell.
pub(super) fn explain(specimen: &Specimen<'_>, blanking: &Blanking) -> (Option<Explanation>, bool) {
    let words: Vec<_> = specimen.words(sample_rows(specimen.picture.height())).collect();
    let decode = |correction: &Correction| -> Rows {
        words.iter().map(|row| specimen.decode(correction, row)).collect()
    };
    let mut correction =
        Correction { inverted: crossed_pairs(specimen, blanking), ..Correction::default() };
    let mut rows = decode(&correction);
    let has_detail = has_colours(&rows, u32::MAX, MIN_COLOURS);
    let mut residual = Vec::new();

    // Noise is as rough one way as another, and is not worth the search.
    let mean_step = rows_roughness(&rows) / rows.iter().map(Vec::len).sum::<usize>().max(1) as f64;
    if has_detail && mean_step < 60.0 {
        let can_show = |other: &Correction| {
            other.inverted == 0 && !other.red_blue_swapped && specimen.known_bits(other) & 0x80 != 0
        };
        let others = specimen
            .single_corrections()
            .into_iter()
            .filter(can_show)
            .filter_map(|other| correction.and(other));
        let mut ranked: Vec<_> =
            others.map(|other| (rows_roughness(&decode(&other)), other)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let smoother = ranked.first().filter(|best| best.0 < SMOOTHER * rows_roughness(&rows));
        // Smoothness that comes of losing the picture's range is no sign.
        if let Some(&(_, other)) =
            smoother.filter(|best| best.1.mapping.is_none() || spans_range(&decode(&best.1)))
        {
            (correction, rows) = (other, decode(&other));
        } else {
            residual.extend(stuck_bit(specimen, &rows).or_else(|| displaced_bits(specimen, &rows)));
        }
    }
    let edge =
        |row: &Vec<u32>, late: bool| if late { row.first().copied() } else { row.last().copied() };
    let spill =
        blanking.spill.filter(|&clocks| rows.iter().all(|row| edge(row, clocks > 0) == Some(0)));
    residual.extend(spill.map(Fault::Shifted));

    let faults: Vec<_> = correction
        .faults()
        .into_iter()
        .chain(residual)
        .map(|fault| (fault, Confidence::Likely))
        .collect();
    let explanation = (!faults.is_empty()).then(|| {
        let mut corrected = specimen.corrected(&correction);
        faults.iter().for_each(|(fault, _)| colour::undo(fault, &mut corrected, specimen));
        Explanation {
            faults,
            corrected: Some(corrected).filter(|corrected| corrected != specimen.picture),
        }
    });
    (explanation, has_detail)
}

/// Whether some colour reaches the upper three quarters. Moving bits down makes any picture dark and smooth.
fn spans_range(rows: &Rows) -> bool {
    rows.iter().flatten().any(|pixel| pixel & 0xc0_c0c0 != 0)
}

/// Lanes that are all ones in a blanking where the others are all zeros.
fn crossed_pairs(specimen: &Specimen<'_>, blanking: &Blanking) -> u32 {
    let format = specimen.setup.format;
    let colour_slots = format.encode([255; 3], Control::LOW);
    let (mut crossed, mut any_black) = (0, false);
    for (link, words) in blanking.steady.iter().flatten().enumerate() {
        for lane in 0..format.mapping().lanes() {
            match LaneWords::get(*words, lane) & colour_slots.get(lane) {
                0 => any_black = true,
                slots if slots == colour_slots.get(lane) && (link, lane) != (0, 2) => {
                    crossed |= Wire::data(link, lane).mask()
                }
                _ => return 0,
            }
        }
    }
    if any_black { crossed } else { 0 }
}

/// The one bit that never changes in a picture that is rich in every colour.
fn stuck_bit(specimen: &Specimen<'_>, rows: &Rows) -> Option<Fault> {
    let known_bits = specimen.known_bits(&Correction::default());
    let constant_in = |pixels: &mut dyn Iterator<Item = u32>| {
        let (high, low) = pixels.fold((0, 0), |(high, low), pixel| (high | pixel, low | !pixel));
        (known_bits & !(high & low), high)
    };
    let (constant, _) = constant_in(&mut rows.iter().flatten().copied());
    // A dark picture leaves a top bit low without any fault.
    if !constant.is_power_of_two()
        || constant & 0x80_8080 != 0
        || !has_colours(rows, 0xff << (constant.trailing_zeros() / 8 * 8), MIN_COLOURS)
    {
        return None;
    }
    let (still_constant, high) =
        constant_in(&mut specimen.picture.pixels.iter().map(|&rgb| pack(rgb)));
    // RGB565 on a wider bus leaves the lowest bits of red and blue alone, but both of them.
    (still_constant == constant && specimen.setup.lanes.is_some())
        .then(|| Fault::Stuck { bit: constant.trailing_zeros(), high: high & constant != 0 })
}

/// Bits that make their colour far smoother when taken from the next clock, or the one before.
fn displaced_bits(specimen: &Specimen<'_>, rows: &Rows) -> Option<Fault> {
    specimen.setup.lanes?;
    let links = specimen.links();
    let moved = |bits: u32, clocks: i8| -> Rows {
        let row = |row: &Vec<u32>| {
            let (own, other) = (
                row.get(links..).unwrap_or_default(),
                row.get(if clocks > 0 { 2 * links } else { 0 }..).unwrap_or_default(),
            );
            own.iter()
                .zip(other)
                .take(row.len().saturating_sub(2 * links))
                .map(|(own, other)| own & !bits | other & bits)
                .collect()
        };
        rows.iter().map(row).collect()
    };
    let channel_roughness = |rows: &Rows, channel: usize| {
        let step = |pair: &[u32]| {
            u32::from((unpack(pair[0])[channel] >> 2).abs_diff(unpack(pair[1])[channel] >> 2))
        };
        // Squares, since a displaced bit makes spikes where the picture has gentle steps.
        rows.iter()
            .map(|row| u64::from(row.windows(2).map(|pair| step(pair).pow(2)).sum::<u32>()))
            .sum::<u64>() as f64
    };
    // A serializer that loads at the wrong phase displaces the first or last slots of every lane.
    let format = specimen.setup.format;
    let as_is = moved(0, 1);
    let before = [0, 1, 2].map(|channel| channel_roughness(&as_is, channel));
    let slots_of = |word: u8| {
        pack(format.decode(LaneWords::new(&[word; 4])).0)
            & specimen.known_bits(&Correction::default())
    };
    let sets = (1..7).flat_map(|slots| [slots_of(0x7f >> slots), slots_of(!(0x7f >> slots))]);
    let gains =
        sets.flat_map(|bits| [1, -1].map(|clocks| (bits, clocks))).filter_map(|(bits, clocks)| {
            let rows = moved(bits, clocks);
            (rows_roughness(&rows) < 0.9 * rows_roughness(&as_is)).then(|| {
                (
                    (0..3).map(|channel| channel_roughness(&rows, channel)).sum::<f64>()
                        / before.iter().sum::<f64>(),
                    bits,
                    clocks,
                )
            })
        });
    // Moving one set late is moving the others early; bits that come late are the likelier story.
    let (share, bits, clocks) = gains
        .min_by(|a, b| (a.0 - 0.01 * f64::from(a.2)).total_cmp(&(b.0 - 0.01 * f64::from(b.2))))?;
    (share < SMOOTHER).then_some(Fault::Displaced { bits, clocks })
}

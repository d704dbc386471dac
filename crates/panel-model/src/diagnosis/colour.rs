//! Faults that break only colour, found with an expected picture: the simplest correction that matches.

use lvds_serdes::LaneWords;

use super::residue::Residue;
use super::specimen::{Correction, Specimen, unpack};
use super::{Explanation, Fault};
use crate::{Confidence, Picture};

const MAX_CAUSES: usize = 2;
/// Rows that every correction is tried on, before the best are tried on all.
const SAMPLE_ROWS: usize = 6;
const MAX_FULL_TRIALS: usize = 8;

struct Trial {
    correction: Correction,
    residual_faults: Vec<Fault>,
    is_doubtful: bool,
}

impl Trial {
    /// Less is simpler. Crossed pairs are one cause, but fewer of them are likelier.
    fn cost(&self) -> (usize, u32) {
        (
            self.correction.causes() + self.residual_faults.len(),
            self.correction.inverted.count_ones().saturating_sub(1),
        )
    }
}

pub(super) fn explain(specimen: &Specimen<'_>, expected: &Picture) -> Option<Explanation> {
    if specimen.picture.size() != expected.size() {
        return None;
    }
    explain_all(specimen, expected).or_else(|| explain_most(specimen, expected))
}

/// One correction that mends all but a few rows, which a slip in the timing has spoilt.
fn explain_most(specimen: &Specimen<'_>, expected: &Picture) -> Option<Explanation> {
    let (height, most_spoilt) = (expected.height(), expected.height().div_ceil(50));
    let rows: Vec<_> = specimen.words(0..height).collect();
    let wrong_rows = |correction: Correction, enough: usize| {
        let is_wrong = |&(y, row): &(usize, &Vec<LaneWords>)| {
            trial(specimen, expected, correction, std::iter::once((y, row)))
                .is_none_or(|trial| !trial.residual_faults.is_empty())
        };
        rows.iter().enumerate().filter(is_wrong).take(enough).count()
    };
    if wrong_rows(Correction::default(), height / 2) < height / 2 {
        return None;
    }
    let mends = |&correction: &Correction| wrong_rows(correction, most_spoilt + 1) <= most_spoilt;
    let correction = specimen.single_corrections().into_iter().find(mends)?;
    Some(Explanation {
        faults: correction.faults().into_iter().map(|fault| (fault, Confidence::Likely)).collect(),
        corrected: Some(specimen.corrected(&correction)),
    })
}

fn explain_all(specimen: &Specimen<'_>, expected: &Picture) -> Option<Explanation> {
    let height = expected.height();
    let wrong_rows =
        specimen.picture.rows().zip(expected.rows()).enumerate().filter(|(_, (got, wanted))| {
            got.iter()
                .zip(*wanted)
                .any(|(&got, &wanted)| specimen.setup.comparison.differs(got, wanted))
        });
    let wrong_rows: Vec<_> = wrong_rows.map(|row| row.0).collect();
    let spread = |count: usize| {
        (0..SAMPLE_ROWS).map(move |index| (2 * index + 1) * count / (2 * SAMPLE_ROWS))
    };
    let rows: Vec<_> = spread(height)
        .chain(spread(wrong_rows.len()).filter_map(|index| wrong_rows.get(index).copied()))
        .collect();
    let sample: Vec<_> = rows.iter().copied().zip(specimen.words(rows.iter().copied())).collect();

    let singles = specimen.single_corrections();
    let pairs = singles
        .iter()
        .enumerate()
        .flat_map(|(index, a)| singles[..index].iter().filter_map(|&b| a.and(b)));
    let corrections = singles.iter().copied().chain(pairs);
    let on_sample = corrections.filter_map(|correction| {
        trial(specimen, expected, correction, sample.iter().map(|(y, row)| (*y, row)))
    });
    let mut promising: Vec<_> = on_sample.collect();
    promising.sort_by_key(Trial::cost);

    // Faults too sparse to show in the sample need no correction, so that is always tried in full.
    let corrections = std::iter::once(Correction::default())
        .chain(promising.iter().map(|trial| trial.correction));
    let mut proven: Vec<Trial> = Vec::new();
    for correction in corrections.take(MAX_FULL_TRIALS) {
        if proven.iter().all(|simpler| simpler.cost().0 >= correction.causes()) {
            proven.extend(trial(
                specimen,
                expected,
                correction,
                specimen.words(0..height).enumerate(),
            ));
        }
    }
    // Of two equally simple causes, one in the wiring is likelier than one in single bits.
    proven.sort_by_key(|trial| (trial.cost(), trial.residual_faults.len()));
    let best = proven.first().filter(|best| best.cost().0 > 0)?;
    let is_tied = proven.get(1).is_some_and(|next| next.cost() == best.cost());
    let confidence =
        if is_tied || best.is_doubtful { Confidence::Likely } else { Confidence::Certain };

    let mut corrected = specimen.corrected(&best.correction);
    best.residual_faults.iter().for_each(|fault| undo(fault, &mut corrected, specimen));
    let lacks_bits =
        best.correction.mapping.is_some() && specimen.known_bits(&best.correction) & 0x80 == 0;
    let is_mended =
        !lacks_bits && (best.correction != Correction::default() || corrected != *specimen.picture);
    let faults = best.correction.faults().into_iter().chain(best.residual_faults.iter().cloned());
    Some(Explanation {
        faults: faults.map(|fault| (fault, confidence)).collect(),
        corrected: is_mended.then_some(corrected),
    })
}

fn trial(
    specimen: &Specimen<'_>,
    expected: &Picture,
    correction: Correction,
    rows: impl Iterator<Item = (usize, impl AsRef<[LaneWords]>)>,
) -> Option<Trial> {
    let (comparison, known_bits) = (specimen.setup.comparison, specimen.known_bits(&correction));
    let mut residue = Residue::default();
    for (y, words) in rows {
        let (got, wanted) = (specimen.decode(&correction, words.as_ref()), expected.rows().nth(y)?);
        // Within a tolerance, single bits say nothing.
        if comparison.tolerance == 0 {
            residue.add_row(&got, wanted, known_bits, specimen.links());
        } else if got
            .iter()
            .zip(wanted)
            .any(|(&got, &wanted)| comparison.differs(unpack(got), wanted))
        {
            return None;
        }
    }
    let (residual_faults, is_doubtful) = residue.faults(known_bits)?;
    Some(Trial { correction, residual_faults, is_doubtful })
        .filter(|trial| trial.cost().0 <= MAX_CAUSES)
}

/// Moves displaced bits back. A stuck bit is lost for good.
pub(super) fn undo(fault: &Fault, picture: &mut Picture, specimen: &Specimen<'_>) {
    let (bits, clocks) = match *fault {
        Fault::Shifted(clocks) => (u32::MAX, clocks),
        Fault::Displaced { bits, clocks } => (bits, clocks),
        _ => return,
    };
    let (masks, depth) = (unpack(bits), specimen.setup.format.mapping().colour_bits());
    for row in picture.pixels.chunks_exact_mut(picture.width) {
        let arrived = row.to_vec();
        for (x, pixel) in row.iter_mut().enumerate() {
            let source = arrived[x
                .saturating_add_signed(isize::from(clocks) * specimen.links() as isize)
                .min(arrived.len() - 1)];
            *pixel = std::array::from_fn(|c| {
                lvds_serdes::expand_colour(pixel[c] & !masks[c] | source[c] & masks[c], depth)
            });
        }
    }
}

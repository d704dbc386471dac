//! Planar YCbCr to RGB.

use anyhow::Result;
use clap::ValueEnum;
use panel_model::Picture;

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Matrix {
    /// Standard definition, and what ffmpeg makes from RGB unless told otherwise
    Bt601,
    /// High definition
    Bt709,
    /// Ultra high definition
    Bt2020,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Layout {
    pub(super) width: usize,
    pub(super) height: usize,
    /// How often the chroma planes' width and height are halved; `None` for grey.
    pub(super) chroma_shifts: Option<[u32; 2]>,
    pub(super) has_alpha: bool,
    pub(super) bits: u32,
    pub(super) matrix: Matrix,
    pub(super) is_full_range: bool,
}

/// The sums are in sixty-fourths, which 16-bit lanes hold and every processor vectorises.
const FRACTION_BITS: u32 = 6;
/// The chroma of grey.
const NEUTRAL: u16 = 0x8000;

impl Layout {
    fn chroma_size(&self) -> [usize; 2] {
        self.chroma_shifts
            .map_or([0; 2], |[x, y]| [self.width.div_ceil(1 << x), self.height.div_ceil(1 << y)])
    }

    fn sample_bytes(&self) -> usize {
        self.bits.div_ceil(8) as usize
    }

    pub(super) fn frame_bytes(&self) -> usize {
        let [width, height] = self.chroma_size();
        ((1 + usize::from(self.has_alpha)) * self.width * self.height + 2 * width * height)
            * self.sample_bytes()
    }

    /// A row's samples, in the top bits of 16.
    fn read_row(&self, bytes: &[u8], row: &mut [u16]) {
        if self.bits == 8 {
            row.iter_mut().zip(bytes).for_each(|(value, &sample)| *value = u16::from(sample) << 8);
        } else {
            let (most, shift) = (u16::MAX >> (16 - self.bits), 16 - self.bits);
            row.iter_mut().zip(bytes.as_chunks().0).for_each(|(value, &sample)| {
                *value = u16::from_le_bytes(sample).min(most) << shift;
            });
        }
    }

    fn weights(&self) -> Weights {
        let (red, blue) = match self.matrix {
            Matrix::Bt601 => (0.299, 0.114),
            Matrix::Bt709 => (0.2126, 0.0722),
            Matrix::Bt2020 => (0.2627, 0.0593),
        };
        let (to_red, to_blue, green) = (2.0 * (1.0 - red), 2.0 * (1.0 - blue), 1.0 - red - blue);
        let chroma =
            [[0.0, to_red], [-to_blue * blue / green, -to_red * red / green], [to_blue, 0.0]];
        // In steps of an 8-bit sample.
        let full_range = 256.0 - 0.5f64.powi(self.bits as i32 - 8);
        let (black, luma_range, chroma_range) =
            if self.is_full_range { (0.0, full_range, full_range) } else { (16.0, 219.0, 224.0) };
        let white = f64::from(255 << FRACTION_BITS);
        Weights {
            luma: (256.0 * white / luma_range).round() as u16,
            chroma: chroma.map(|pair| {
                pair.map(|weight| (256.0 * weight * white / chroma_range).round() as i32)
            }),
            bias: (1 << (FRACTION_BITS - 1)) - (black * white / luma_range).round() as i32,
        }
    }

    /// Each chroma sample serves all the pixels that it covers, as in ffmpeg's own default.
    pub(super) fn to_picture(self, planes: &[u8]) -> Result<Picture> {
        let (weights, width, sample_bytes) = (self.weights(), self.width, self.sample_bytes());
        let ([chroma_width, chroma_height], [x_shift, y_shift]) =
            (self.chroma_size(), self.chroma_shifts.unwrap_or_default());
        let (luma, chroma) = planes.split_at(width * self.height * sample_bytes);
        let mut pixels = Vec::with_capacity(width * self.height);
        let (mut brightness, mut colours) = (vec![0; width], [(); 3].map(|()| vec![0u8; width]));
        let mut differences = [(); 2].map(|()| vec![NEUTRAL; width.div_ceil(1 << x_shift)]);
        let mut offsets = [(); 3].map(|()| vec![0; width.next_multiple_of(1 << x_shift)]);
        for (y, luma) in luma.chunks_exact(width * sample_bytes).enumerate() {
            if y % (1 << y_shift) == 0 {
                for (plane, row) in differences.iter_mut().enumerate().filter(|_| chroma_width > 0)
                {
                    let start =
                        (plane * chroma_height + (y >> y_shift)) * chroma_width * sample_bytes;
                    self.read_row(&chroma[start..], row);
                }
                for (colour, offsets) in offsets.iter_mut().enumerate() {
                    match x_shift {
                        0 => weights.offsets::<1>(colour, &differences, offsets),
                        1 => weights.offsets::<2>(colour, &differences, offsets),
                        _ => weights.offsets::<4>(colour, &differences, offsets),
                    }
                }
            }
            self.read_row(luma, &mut brightness);
            for (colour, offsets) in colours.iter_mut().zip(&offsets) {
                for ((value, &luma), &offset) in colour.iter_mut().zip(&brightness).zip(offsets) {
                    let luma = ((u32::from(luma) * u32::from(weights.luma)) >> 16) as i16;
                    *value = (luma.saturating_add(offset) >> FRACTION_BITS).clamp(0, 255) as u8;
                }
            }
            let [red, green, blue] = &colours;
            pixels.extend(red.iter().zip(green).zip(blue).map(|((&r, &g), &b)| [r, g, b]));
        }
        Ok(Picture::new(width, self.height, pixels)?)
    }
}

/// What 16-bit samples are multiplied by, before the product loses 16 bits.
struct Weights {
    luma: u16,
    /// For red, green and blue: of Cb and of Cr.
    chroma: [[i32; 2]; 3],
    /// Takes off the level of black, and rounds.
    bias: i32,
}

impl Weights {
    /// What a row of chroma adds to one colour, for each of the `N` pixels that a sample covers.
    fn offsets<const N: usize>(&self, colour: usize, [cb, cr]: &[Vec<u16>; 2], row: &mut [i16]) {
        let [of_cb, of_cr] = self.chroma[colour];
        let signed = |sample: u16| i32::from(sample) - i32::from(NEUTRAL);
        for ((offsets, &cb), &cr) in row.as_chunks_mut().0.iter_mut().zip(cb).zip(cr) {
            *offsets = [(((of_cb * signed(cb) + of_cr * signed(cr)) >> 16) + self.bias) as i16; N];
        }
    }
}

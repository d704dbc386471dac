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

    /// Calls `take` with each sample of a row, as a share of its range.
    fn read_row(&self, bytes: &[u8], zero: f32, scale: f32, row: &mut [f32]) {
        if self.bits == 8 {
            row.iter_mut()
                .zip(bytes)
                .for_each(|(value, &sample)| *value = (f32::from(sample) - zero) * scale);
        } else {
            row.iter_mut().zip(bytes.as_chunks().0).for_each(|(value, &sample)| {
                *value = (f32::from(u16::from_le_bytes(sample)) - zero) * scale
            });
        }
    }

    /// Each chroma sample serves all the pixels that it covers, as in ffmpeg's own default.
    pub(super) fn to_picture(self, planes: &[u8]) -> Result<Picture> {
        let (red_weight, blue_weight) = match self.matrix {
            Matrix::Bt601 => (0.299, 0.114),
            Matrix::Bt709 => (0.2126, 0.0722),
            Matrix::Bt2020 => (0.2627, 0.0593),
        };
        let (to_red, to_blue): (f32, f32) = (2.0 * (1.0 - red_weight), 2.0 * (1.0 - blue_weight));
        let green_weight = 1.0 - red_weight - blue_weight;
        let weights = [
            [0.0, to_red],
            [-to_blue * blue_weight / green_weight, -to_red * red_weight / green_weight],
            [to_blue, 0.0],
        ];
        let (step, white) = ((1 << (self.bits - 8)) as f32, (255 << FRACTION_BITS) as f32);
        let (black, luma_range, chroma_range) = match self.is_full_range {
            true => (0.0, 256.0 * step - 1.0, 256.0 * step - 1.0),
            false => (16.0 * step, 219.0 * step, 224.0 * step),
        };

        let ([chroma_width, chroma_height], [x_shift, y_shift]) =
            (self.chroma_size(), self.chroma_shifts.unwrap_or_default());
        let (luma, chroma) = planes.split_at(self.width * self.height * self.sample_bytes());
        let mut pixels = vec![[0; 3]; self.width * self.height];
        let (mut brightness, mut differences) =
            (vec![0.0; self.width], [vec![0.0; chroma_width], vec![0.0; chroma_width]]);
        let mut offsets = vec![[0i16; 4]; chroma_width.max(self.width.div_ceil(1 << x_shift))];
        for (y, (row, luma)) in pixels
            .chunks_exact_mut(self.width)
            .zip(luma.chunks_exact(self.width * self.sample_bytes()))
            .enumerate()
        {
            if y % (1 << y_shift) == 0 {
                for (plane, row) in differences.iter_mut().enumerate() {
                    let start = (plane * chroma_height + (y >> y_shift))
                        * chroma_width
                        * self.sample_bytes();
                    self.read_row(
                        chroma.get(start..).unwrap_or_default(),
                        128.0 * step,
                        white / chroma_range,
                        row,
                    );
                }
                for (offset, (&cb, &cr)) in
                    offsets.iter_mut().zip(differences[0].iter().zip(&differences[1]))
                {
                    let [red, green, blue] =
                        weights.map(|[of_cb, of_cr]| (of_cb * cb + of_cr * cr) as i16);
                    *offset = [red, green, blue, 0];
                }
            }
            self.read_row(luma, black, white / luma_range, &mut brightness);
            for (x, (pixel, &luma)) in row.iter_mut().zip(&brightness).enumerate() {
                let luma = (luma as i16).saturating_add(1 << (FRACTION_BITS - 1));
                let [rgb @ .., _] = offsets[x >> x_shift].map(|offset| {
                    (luma.saturating_add(offset) >> FRACTION_BITS).clamp(0, 255) as u8
                });
                *pixel = rgb;
            }
        }
        Ok(Picture::new(self.width, self.height, pixels)?)
    }
}

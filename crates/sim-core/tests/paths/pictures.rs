//! Seeded pictures of the kinds that links carry.

use fastrand::Rng;
use panel_model::Picture;

use crate::{HEIGHT, WIDTH};

pub(crate) fn noise(seed: u64) -> Picture {
    let mut random = Rng::with_seed(seed);
    Picture::from_fn(WIDTH, HEIGHT, |_, _| [(); 3].map(|()| random.u8(..)))
}

/// Like a photograph: smooth shading that the colours partly share, a few edges, and grain.
pub(crate) fn scene(seed: u64) -> Picture {
    let mut random = Rng::with_seed(seed);
    let waves: [[f32; 3]; 5] =
        [(); 5].map(|()| [0.02 + 0.07 * random.f32(), 0.15 * random.f32(), 6.3 * random.f32()]);
    Picture::from_fn(WIDTH, HEIGHT, |x, y| {
        let wave = |index: usize| {
            (waves[index][0] * x as f32 + waves[index][1] * y as f32 + waves[index][2]).sin()
        };
        let light = 128.0 + 60.0 * wave(3) + 20.0 * wave(4).signum();
        [0, 1, 2].map(|channel| (light + 45.0 * wave(channel) + 5.0 * random.f32()) as u8)
    })
}

pub(crate) fn ramp() -> Picture {
    Picture::from_fn(WIDTH, HEIGHT, |x, y| {
        [[1, 1, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1]][y * 4 / HEIGHT]
            .map(|lit| lit * (x * 256 / WIDTH) as u8)
    })
}

/// Rows of strokes, in one colour on another.
pub(crate) fn text(seed: u64) -> Picture {
    let mut random = Rng::with_seed(seed);
    let colours = [[(); 3].map(|()| random.u8(..64)), [(); 3].map(|()| random.u8(192..))];
    Picture::from_fn(WIDTH, HEIGHT, |x, y| {
        colours[usize::from(x % 6 == 0 || y % 10 > 6 || random.bool())]
    })
}

pub(crate) fn flat(rgb: [u8; 3]) -> Picture {
    Picture::from_fn(WIDTH, HEIGHT, |_, _| rgb)
}

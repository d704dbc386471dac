//! Byte shuffles and blends between interleaved RGB and planes, for registers of `N` bytes.
//!
//! `N` is no multiple of three, so a colour's bytes sit at different positions in each of three
//! consecutive registers. Two blends gather them in one register, and one shuffle orders them.

/// For each pixel, the position of its `colour` byte in the blended register.
pub(super) const fn gather<const N: usize>(colour: usize) -> [u8; N] {
    let mut table = [0; N];
    let mut pixel = 0;
    while pixel < N {
        table[pixel] = ((3 * pixel + colour) % N) as u8;
        pixel += 1;
    }
    table
}

/// The inverse of [`gather`].
pub(super) const fn scatter<const N: usize>(colour: usize) -> [u8; N] {
    let mut table = [0; N];
    let mut pixel = 0;
    while pixel < N {
        table[(3 * pixel + colour) % N] = pixel as u8;
        pixel += 1;
    }
    table
}

/// A bit for each position at which `register` holds `colour`.
pub(super) const fn holds<const N: usize>(register: usize, colour: usize) -> u64 {
    let mut mask = 0;
    let mut position = 0;
    while position < N {
        mask |= (((register * N + position) % 3 == colour) as u64) << position;
        position += 1;
    }
    mask
}

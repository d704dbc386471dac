//! The glass view, against the datasheets' optical figures.

use panel_model::{Glass, Picture};

use crate::{FIVE, built_in};

/// A pixel's luminance by IEC 61966-2-1, with white as 1.
fn luminance(picture: &Picture) -> f64 {
    let linear = |code: u8| match f64::from(code) / 255.0 {
        value @ ..=0.04045 => value / 12.92,
        value => ((value + 0.055) / 1.055).powf(2.4),
    };
    picture.pixels()[0].map(linear).iter().zip([0.2126, 0.7152, 0.0722]).map(|(a, b)| a * b).sum()
}

fn flat(rgb: [u8; 3]) -> Picture {
    Picture::from_fn(1, 1, |_, _| rgb)
}

fn glass(name: &str) -> Glass {
    Glass::new(&built_in(name)).unwrap()
}

#[test]
fn lg_has_its_nine_grey_levels() {
    let curve = [
        (0, 0.21),
        (7, 0.86),
        (15, 4.21),
        (23, 11.50),
        (31, 24.06),
        (39, 38.88),
        (47, 56.69),
        (55, 77.50),
        (63, 100.0),
    ];
    for (level, percent) in curve {
        let grey = level << 2 | level >> 4;
        assert!((100.0 * glass("lp154w01").luminance(grey) - percent).abs() < 1e-3);
        let shown = 100.0 * luminance(&glass("lp154w01").drive(&flat([grey; 3]), 0.0));
        assert!((shown - percent).abs() < 0.02 + percent / 100.0, "{level}: {shown}");
    }
    assert!(glass("lp154w01").assumptions()[0].contains("sRGB"));
}

#[test]
fn the_others_have_their_contrast_and_gamma() {
    for (name, contrast) in FIVE[1..].iter().zip([300.0, 400.0, 500.0, 800.0]) {
        let glass = glass(name);
        assert!((glass.luminance(255) / glass.luminance(0) - contrast).abs() < 0.01, "{name}");
        // (128 / 255) to the power 2.2.
        assert!((glass.luminance(128) - 0.2195).abs() < 0.003, "{name}");
        let [white, black] =
            [255, 0].map(|grey| luminance(&glass.clone().drive(&flat([grey; 3]), 0.0)));
        assert!((white / black / contrast - 1.0).abs() < 0.1, "{name}: {}", white / black);
    }
}

#[test]
fn responses_take_their_time_from_10_to_90_percent() {
    const STEP_MS: f64 = 0.02;
    // A normally white cell rises towards black.
    let times_ms = [[15.0, 15.0], [10.0, 30.0], [4.0, 12.0], [4.0, 4.0], [3.0, 5.0]];
    for (name, [rise_ms, fall_ms]) in FIVE.into_iter().zip(times_ms) {
        for (from, to, expected_ms) in [(255, 0, rise_ms), (0, 255, fall_ms)] {
            let mut glass = glass(name);
            let [start, end] = [from, to].map(|grey| glass.luminance(grey));
            glass.drive(&flat([from; 3]), 0.0);
            let shares = (0..4000).map(|_| {
                (luminance(&glass.drive(&flat([to; 3]), STEP_MS / 1e3)) - start) / (end - start)
            });
            let measured_ms =
                shares.filter(|share| (0.1..0.9).contains(share)).count() as f64 * STEP_MS;
            assert!((measured_ms / expected_ms - 1.0).abs() < 0.04, "{name}: {measured_ms} ms");
        }
    }
}

#[test]
fn a_primary_has_its_chromaticity() {
    // Samsung's green, at 0.323, 0.530, lies inside sRGB, so it can be shown.
    let shown = glass("ltn150xg-l02").drive(&flat([0, 255, 0]), 0.0).pixels()[0];
    let linear = shown.map(|code| ((f64::from(code) / 255.0 + 0.055) / 1.055).powf(2.4));
    let rows = [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]];
    let [x, y, z] = rows.map(|row| row.iter().zip(linear).map(|(a, b)| a * b).sum::<f64>());
    assert!(
        (x / (x + y + z) - 0.323).abs() < 0.004 && (y / (x + y + z) - 0.530).abs() < 0.004,
        "{shown:?}"
    );
}

#[test]
fn a_normally_white_panel_is_white_without_data() {
    for name in FIVE {
        assert!(glass(name).undriven(1, 1).pixels()[0].iter().all(|&code| code >= 254));
    }
    assert!(Glass::new(&crate::import(crate::TINY)).is_err());
}

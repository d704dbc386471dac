//! Every timing limit of the five datasheets, at its last legal and first illegal value.

use panel_model::{Quantity, Rule, Severity};

use crate::{FIVE, built_in, changed, figures, rules, simulate};

const NONE: f64 = f64::NAN;

/// Panel, quantity, minimum and maximum.
const LIMITS: [(&str, &str, f64, f64); 31] = [
    ("lp154w01", "pixel_clock", 66.9e6, 71.97e6),
    ("lp154w01", "h_total", 1380.0, 1428.0),
    ("lp154w01", "h_front_porch", 16.0, NONE),
    ("lp154w01", "h_sync", 16.0, NONE),
    ("lp154w01", "h_back_porch", 68.0, NONE),
    ("lp154w01", "v_total", 808.0, 840.0),
    ("lp154w01", "v_front_porch", 1.0, NONE),
    ("lp154w01", "v_sync", 2.0, NONE),
    ("lp154w01", "v_back_porch", 5.0, NONE),
    ("ltn150xg-l02", "h_total", 1072.0, 1534.0),
    ("ltn150xg-l02", "v_total", 772.0, 1000.0),
    ("b154ew01-v8", "pixel_clock", 50e6, 80e6),
    ("b154ew01-v8", "frame_rate", 50.0, NONE),
    ("b154ew01-v8", "h_total", 1302.0, 1700.0),
    ("b154ew01-v8", "h_blank", 22.0, 420.0),
    ("b154ew01-v8", "v_total", 803.0, 832.0),
    ("b154ew01-v8", "v_blank", 3.0, 32.0),
    ("b156xw01-v2", "pixel_clock", 65e6, 90e6),
    ("b156xw01-v2", "h_total", 1396.0, 2047.0),
    ("b156xw01-v2", "h_blank", 30.0, 681.0),
    ("b156xw01-v2", "v_total", 776.0, 1023.0),
    ("b156xw01-v2", "v_blank", 8.0, 255.0),
    ("claa154wb03a", "pixel_clock", 65.3e6, 74.7e6),
    ("claa154wb03a", "h_total", 1344.0, 1500.0),
    ("claa154wb03a", "h_blank", 64.0, 220.0),
    ("claa154wb03a", "v_total", 810.0, 830.0),
    ("claa154wb03a", "v_blank", 10.0, 30.0),
    ("lp154w01", "h_active", 1280.0, 1280.0),
    ("lp154w01", "v_active", 800.0, 800.0),
    ("ltn150xg-l02", "h_active", 1024.0, 1024.0),
    ("ltn150xg-l02", "v_active", 768.0, 768.0),
];

const OTHER_SIZES: [(&str, f64, f64); 3] = [
    ("b154ew01-v8", 1280.0, 800.0),
    ("b156xw01-v2", 1366.0, 768.0),
    ("claa154wb03a", 1280.0, 800.0),
];

fn all_limits() -> Vec<(&'static str, &'static str, f64, f64)> {
    let sizes = OTHER_SIZES.into_iter().flat_map(|(panel, width, height)| {
        [(panel, "h_active", width, width), (panel, "v_active", height, height)]
    });
    LIMITS.into_iter().chain(sizes).collect()
}

#[test]
fn each_bound_is_legal_and_the_next_value_is_an_error() {
    for (name, key, min, max) in all_limits() {
        let (panel, rule) = (built_in(name), key.parse::<Rule>().unwrap());
        let step = match key {
            "pixel_clock" => 1e4,
            "frame_rate" => 0.01,
            _ => 1.0,
        };
        for (bound, step) in [(min, -step), (max, step)].into_iter().filter(|side| !side.0.is_nan())
        {
            let report = |value: f64| simulate(&panel, changed(&panel, &format!("{key}={value}")));
            let legal = report(bound);
            assert!(legal.checked.contains(&rule) && legal.violation(rule).is_none(), "{legal}");

            let illegal = report(bound + step);
            let found = illegal.violation(rule).unwrap_or_else(|| panic!("{key}: {illegal}"));
            assert!(!illegal.passed() && found.severity == Severity::Error, "{illegal}");
            assert!((found.measured.unwrap() - bound - step).abs() < 1e-3, "{illegal}");
            assert_eq!(if step < 0.0 { found.min } else { found.max }, Some(bound), "{illegal}");
        }
    }
}

#[test]
fn the_panels_have_no_bounds_but_those() {
    for name in FIVE {
        for &quantity in Quantity::ALL {
            let stated =
                all_limits().into_iter().find(|row| (row.0, row.1) == (name, quantity.name()));
            let stated = stated.map_or([NONE; 2], |row| [row.2, row.3]);
            let held =
                built_in(name).limit(quantity).map_or([None; 2], |limit| [limit.min, limit.max]);
            assert_eq!(
                held,
                stated.map(|bound| Some(bound).filter(|bound| !bound.is_nan())),
                "{name} {quantity}"
            );
        }
    }
}

#[test]
fn typical_modes_are_the_datasheets_and_pass_cleanly() {
    let typical = [
        [68_900_000, 1280, 21, 32, 75, 800, 4, 4, 8],
        [65_000_000, 1024, 24, 136, 160, 768, 3, 6, 29],
        [68_900_000, 1280, 21, 32, 75, 800, 4, 4, 8],
        [72_000_000, 1366, 48, 32, 40, 768, 3, 4, 31],
        [68_900_000, 1280, 32, 32, 64, 800, 1, 3, 12],
    ];
    for (name, expected) in FIVE.into_iter().zip(typical) {
        let panel = built_in(name);
        let report = simulate(&panel, panel.typical_mode());
        assert_eq!(figures(report.mode.unwrap()), expected, "{name}");
        assert!(report.violations.is_empty(), "{report}");
    }
}

#[test]
fn leaving_a_lone_typical_frequency_by_half_a_percent_is_a_warning() {
    let cases = [
        ("ltn150xg-l02", Rule::PixelClock, ["65.32MHz", "65.33MHz", "64.68MHz", "64.67MHz"]),
        ("ltn150xg-l02", Rule::FrameRate, ["60.29", "60.31", "59.71", "59.69"]),
        ("b156xw01-v2", Rule::FrameRate, ["60.29", "60.31", "59.71", "59.69"]),
    ];
    for (name, rule, values) in cases {
        let panel = built_in(name);
        for (value, severity) in values.into_iter().zip([None, Some(Severity::Warning)].repeat(2)) {
            let report = simulate(&panel, changed(&panel, &format!("{rule}={value}")));
            assert_eq!(report.violation(rule).map(|found| found.severity), severity, "{report}");
            assert!(report.passed());
        }
    }
}

#[test]
fn the_clock_is_rounded_to_10_khz() {
    let panel = built_in("lp154w01");
    assert!(simulate(&panel, changed(&panel, "pixel_clock=66.8951MHz")).passed());
    assert!(!simulate(&panel, changed(&panel, "pixel_clock=66.8949MHz")).passed());
}

#[test]
fn only_lg_and_cpt_demand_negative_syncs() {
    for name in FIVE {
        let panel = built_in(name);
        let demands = ["lp154w01", "claa154wb03a"].contains(&name);
        for rule in ["h_sync_polarity", "v_sync_polarity"] {
            let report = simulate(&panel, changed(&panel, &format!("{rule}=positive")));
            assert_eq!(rules(&report), if demands { vec![rule] } else { vec![] }, "{name}");
        }
        let report = simulate(
            &panel,
            changed(
                &panel,
                &format!("h_sync=0 h_total={}", panel.typical_mode().get(Quantity::HTotal)),
            ),
        );
        assert_eq!(report.violation(Rule::HSyncMissing).is_some(), demands, "{report}");
    }
}

#[test]
fn a_de_only_panel_measures_porches_and_does_not_judge_them() {
    let panel = built_in("b154ew01-v8");
    let report = simulate(
        &panel,
        changed(&panel, "h_front_porch=-2 h_total=1408 v_front_porch=0 v_total=816"),
    );
    assert_eq!(report.measured[&Quantity::HFrontPorch].min, -2.0);
    assert!(report.violations.is_empty(), "{report}");
}

#[test]
fn a_finding_names_the_limit_its_table_and_the_fix() {
    let panel = built_in("lp154w01");
    let report = simulate(&panel, changed(&panel, "h_front_porch=15"));
    // DE first falls after 16 lines of 1402 clocks and 1280 more: 23712 / 68.9 MHz.
    let expected = "\
error[h_front_porch]: 15 clocks, but LP154W01 needs at least 16 (Table 6)
  first at frame 0, line 0, 0.344151 ms; 800 lines in all
  help: start HS 1 clock later; the back porch has 7 to spare
";
    assert_eq!(report.violations.iter().map(ToString::to_string).collect::<Vec<_>>(), [expected]);
}

#[test]
fn totals_one_too_large_are_spotted() {
    let panel = built_in("lp154w01");
    let report = simulate(&panel, changed(&panel, "h_total=1429 v_total=841"));
    assert_eq!(rules(&report), ["h_total", "v_total"]);
    assert!(report.notes[0].contains("both totals are one too large (1429x841 for 1428x840)"));
}

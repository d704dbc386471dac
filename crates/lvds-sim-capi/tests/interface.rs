//! The C interface, called as C would call it.

#![allow(unsafe_code)]

use std::ffi::CStr;
use std::path::Path;
use std::ptr::null;

use lvds_sim::*;

const MODE: &CStr = c"10 8 10 12 16 4 5 6 8";

fn set(sim: &mut LvdsSim, key: &CStr, value: &CStr) -> i32 {
    // SAFETY: both are C strings.
    unsafe { lvds_sim_set(Some(sim), key.as_ptr(), value.as_ptr()) }
}

fn string(pointer: *const std::ffi::c_char) -> String {
    // SAFETY: the library lends a string until its next call.
    unsafe { CStr::from_ptr(pointer) }.to_str().unwrap().to_owned()
}

fn fed(width: u64) -> Box<LvdsSim> {
    let mut sim = lvds_sim_new();
    for (key, value) in [(c"panel", MODE), (c"colour_bits", c"6"), (c"keep_frames", c"1")] {
        assert_eq!(set(&mut sim, key, value), LVDS_SIM_OK);
    }
    for clock in 64..3 * 128 {
        let de = if clock % 16 < width && clock % 128 < 64 { LVDS_SIM_DE } else { 0 };
        assert_eq!(lvds_sim_clock(Some(&mut sim), clock * 100_000, 0x3f_2001, de), LVDS_SIM_OK);
    }
    sim
}

#[test]
fn the_header_is_current() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(folder.join("cbindgen.toml")).unwrap();
    let mut generated = Vec::new();
    cbindgen::Builder::new()
        .with_config(config)
        .with_src(folder.join("src/lib.rs"))
        .generate()
        .unwrap()
        .write(&mut generated);
    let header = folder.join("include/lvds_sim.h");
    if std::env::var_os("LVDS_SIM_BLESS").is_some() {
        std::fs::write(&header, &generated).unwrap();
    }
    assert_eq!(std::fs::read_to_string(header).unwrap(), String::from_utf8(generated).unwrap());
}

#[test]
fn gives_the_verdict_the_report_and_the_frames() {
    let (mut sim, mut passed, mut report) = (fed(8), 0, null());
    assert_eq!((lvds_sim_finish(Some(&mut sim), 0, Some(&mut passed)), passed), (LVDS_SIM_OK, 1));
    assert_eq!(lvds_sim_report(Some(&mut sim), LVDS_SIM_JSON, Some(&mut report)), LVDS_SIM_OK);
    assert!(string(report).contains("\"verdict\": \"pass\""));

    let (mut rgb, mut width, mut height) = (null(), 0, 0);
    let mut take = || {
        assert_eq!(
            lvds_sim_take_frame(
                Some(&mut sim),
                Some(&mut rgb),
                Some(&mut width),
                Some(&mut height)
            ),
            LVDS_SIM_OK
        );
        // SAFETY: a frame has at least one pixel.
        (!rgb.is_null()).then(|| (unsafe { *rgb.cast::<[u8; 3]>() }, width, height))
    };
    assert_eq!(
        [take(), take(), take()],
        [Some(([255, 130, 4], 8, 4)), Some(([255, 130, 4], 8, 4)), None]
    );
    lvds_sim_free(Some(sim));
}

#[test]
fn counts_a_rules_findings() {
    let (mut sim, mut passed, mut count) = (fed(7), 1, 0);
    assert_eq!((lvds_sim_finish(Some(&mut sim), 0, Some(&mut passed)), passed), (LVDS_SIM_OK, 0));
    // SAFETY: the rule is a C string.
    let status = unsafe { lvds_sim_count(Some(&mut sim), c"h_active".as_ptr(), Some(&mut count)) };
    assert_eq!((status, count), (LVDS_SIM_OK, 8));
}

#[test]
fn a_clock_that_stops_before_the_end_fails() {
    let mut passed = 1;
    assert_eq!(
        (lvds_sim_finish(Some(&mut fed(8)), 1_000_000_000, Some(&mut passed)), passed),
        (LVDS_SIM_OK, 0)
    );
}

#[test]
fn bad_arguments_give_a_code_and_a_message() {
    let refused = |status: i32, code: i32, message: &str| {
        let said = string(lvds_sim_last_error());
        assert!(status == code && said.contains(message), "{status}: {said}");
    };
    let (mut sim, mut report) = (lvds_sim_new(), null());
    refused(lvds_sim_clock(None, 0, 0, 0), LVDS_SIM_ERROR_ARGUMENT, "handle is null");
    // SAFETY: null is allowed.
    refused(
        unsafe { lvds_sim_set(Some(&mut sim), null(), null()) },
        LVDS_SIM_ERROR_ARGUMENT,
        "string is null",
    );
    refused(set(&mut sim, c"panel", c"\xff"), LVDS_SIM_ERROR_ARGUMENT, "UTF-8");
    refused(set(&mut sim, c"panel", c"lp154w0l"), LVDS_SIM_ERROR_INPUT, "did you mean lp154w01");
    refused(set(&mut sim, c"pannel", c""), LVDS_SIM_ERROR_INPUT, "no such option");
    refused(set(&mut sim, c"lanes", c"9"), LVDS_SIM_ERROR_INPUT, "3 to 4");
    refused(lvds_sim_clock(Some(&mut sim), 0, 1 << 24, 0), LVDS_SIM_ERROR_ARGUMENT, "24 bits");
    refused(lvds_sim_wires(Some(&mut sim), 0, 1, 0), LVDS_SIM_ERROR_INPUT, "parallel bus");
    refused(set(&mut sim, c"strict", c"1"), LVDS_SIM_ERROR_ARGUMENT, "before the first sample");
    refused(
        lvds_sim_vdd_volts(Some(&mut sim), 0, f64::NAN),
        LVDS_SIM_ERROR_ARGUMENT,
        "not a number",
    );
    refused(lvds_sim_finish(Some(&mut sim), 0, None), LVDS_SIM_ERROR_ARGUMENT, "output pointer");
    refused(
        lvds_sim_report(Some(&mut sim), 7, Some(&mut report)),
        LVDS_SIM_ERROR_ARGUMENT,
        "format",
    );

    let mut sim = fed(8);
    refused(lvds_sim_clock(Some(&mut sim), 5, 0, 0), LVDS_SIM_ERROR_INPUT, "time goes back");
    refused(
        lvds_sim_clock(Some(&mut sim), u64::MAX, 0x40, 0),
        LVDS_SIM_ERROR_INPUT,
        "more bits than the bus",
    );
    assert_eq!(lvds_sim_finish(Some(&mut sim), 0, Some(&mut 0)), LVDS_SIM_OK);
    refused(lvds_sim_clock(Some(&mut sim), u64::MAX, 0, 0), LVDS_SIM_ERROR_INPUT, "finished");
    lvds_sim_free(None);
}

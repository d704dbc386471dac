//! `run`, `timing`, `panels` and `bench`.

use serde_json::json;

use crate::{BINARY, Outcome, Sandbox, each, noise};

#[test]
fn a_picture_comes_out_of_a_real_panel_at_six_bits() {
    let (sandbox, mut picture) = (Sandbox::new(), noise(1280, 800));
    picture.save(sandbox.path("photo.bmp")).unwrap();
    let report = sandbox.json(0, "run --panel LP154W01 --source photo.bmp --frames 2 --out out");
    assert_eq!(sandbox.list("out"), ["frame_0000.png", "frame_0001.png"]);
    picture.iter_mut().for_each(|value| *value = *value & 0xfc | *value >> 6);
    assert!(sandbox.image("out/frame_0001.png") == picture);

    let crc32 = format!("{:08x}", crc32fast::hash(&picture));
    assert_eq!(
        report["frames"][1],
        json!({"index": 1, "file": "frame_0001.png", "crc32": crc32, "width": 1280, "height": 800})
    );
    assert_eq!(
        [&report["schema"], &report["verdict"], &report["panel"]],
        [&json!(1), &json!("pass"), &json!("lp154w01")]
    );
    assert_eq!(report["measured"]["pixel_clock"], json!({"min": 68_900_000, "max": 68_900_000}));
}

#[test]
fn a_violation_exits_1_and_a_warning_only_if_strict() {
    let sandbox = Sandbox::new();
    sandbox
        .run("run --panel lp154w01 --set h_front_porch=15")
        .exits(1)
        .says("needs at least 16 (Table 6)")
        .says("start HS 1 clock later");
    sandbox.run("run --panel small.toml --set h_sync=5").exits(0).says("warning[h_sync]");
    sandbox.run("run --panel small.toml --set h_sync=5 --strict").exits(1);
    sandbox
        .run("run --panel small.toml --set h_front_porch=3 --waive h_front_porch")
        .exits(0)
        .says("waived[h_front_porch]");
}

#[test]
fn bad_input_exits_2_with_the_cause_and_writes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("damaged.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR");
    let cases = [
        ("--panel lp154w1", "did you mean lp154w01"),
        ("--panel small.toml --source damaged.png", "damaged.png: the picture is damaged"),
        ("--panel small.toml --source missing.png", "no such file"),
        ("--panel small.toml --set h_active=999999", "h_active"),
        ("--panel small.toml --set h_frontporch=3", "h_front_porch"),
        ("--panel small.toml --frames 0", "--frames"),
        ("--panel small.toml --out small.toml/frames", "cannot write here"),
        ("--panel small.toml --junit small.toml", "this is an input too"),
        ("--panel small.toml --dump link.txt", ".vcd"),
        ("--panel small.toml --fault lane_invert", "did you mean lane_inverted"),
        ("--panel small.toml --fault links_swapped", "single link"),
        ("--panel small.toml --fault short_line@3", "never sent"),
        ("--panel small.toml --view glass --out out", "optical figures"),
    ];
    for (arguments, cause) in cases {
        let outcome =
            sandbox.run(&format!("run {arguments} --json report.json")).exits(2).says(cause);
        assert_eq!(
            (outcome.stdout.as_str(), sandbox.list(".")),
            ("", vec!["damaged.png".to_owned(), "small.toml".to_owned()])
        );
    }
}

#[test]
fn each_fault_shows_as_its_cause_or_its_rule() {
    let sandbox = Sandbox::new();
    noise(64, 16).save(sandbox.path("a.png")).unwrap();
    let report = |fault: &str| {
        sandbox.json(1, &format!("run --panel small.toml --links 2 --source a.png --expect a.png --strict --fault {fault}"))
    };
    let causes = "lane_inverted lanes_swapped slots_mirrored word_phase clock_inverted mapping_mismatch red_blue_swapped bit_stuck bit_displaced links_swapped image_shifted";
    for cause in causes.split(' ') {
        assert_eq!(each(&report(cause)["diagnosis"], "cause"), [cause]);
    }
    let rules = [
        ("lane_skew=2b,-0.3", "lane_skew"),
        ("jitter", "lane_skew"),
        ("bit_errors=1e-3", "frame_mismatch"),
        ("clock_glitch", "clock_glitch"),
        ("clock_stopped", "clock_stopped"),
        ("short_line", "h_active"),
        ("moved_sync=-4", "h_front_porch"),
        ("dropped_line@0:3", "v_active"),
        ("underflow", "h_active"),
        ("underflow_black", "frame_mismatch"),
        ("partial_line", "partial_line"),
        ("totals_off_by_one", "v_back_porch"),
        ("porches_not_halved", "h_sync"),
    ];
    for (fault, rule) in rules {
        assert!(each(&report(fault)["violations"], "rule").contains(&rule), "{fault}");
    }
    sandbox
        .run("run --panel small.toml --source a.png --expect a.png --fault spread_spectrum")
        .exits(0);
    sandbox.run("run --panel lp154w01 --fault sync_inverted=vs").exits(1).says("[v_sync_polarity]");
}

#[test]
fn a_broken_de_gives_no_more_frames_than_were_asked_for() {
    let report = Sandbox::new()
        .json(1, "run --panel lp154w01 --source noise --fault slots_mirrored --frames 2");
    assert!(report["frames"].as_array().unwrap().len() <= 2);
    assert_eq!(each(&report["diagnosis"], "cause"), ["slots_mirrored"]);
}

#[test]
fn the_json_is_the_same_at_any_thread_count() {
    let sandbox = Sandbox::new();
    sandbox
        .run("run --panel small.toml --source noise --frames 40 --fault jitter --dump a.vcd")
        .exits(1);
    let json = |threads| {
        let mut command =
            sandbox.command(BINARY, "check a.vcd --panel small.toml --out out --json -");
        Outcome::of(command.env("RAYON_NUM_THREADS", threads), &[]).exits(1).stdout
    };
    assert!(json("1") == json("2") && json("1") == json("7"));
}

#[test]
fn a_run_reports_the_same_on_any_number_of_threads() {
    let sandbox = Sandbox::new();
    let json = |threads| {
        let faults = "--fault bit_errors=1e-7 --fault short_line@1:3";
        let arguments = format!("run --panel lp154w01 --source noise --frames 3 {faults} --json -");
        Outcome::of(sandbox.command(BINARY, &arguments).env("RAYON_NUM_THREADS", threads), &[])
            .exits(1)
            .stdout
    };
    assert!(json("1") == json("2") && json("1") == json("7"));
}

#[test]
fn colour_is_for_terminals_and_a_closed_pipe_is_no_failure() {
    let sandbox = Sandbox::new();
    let has_colour = |variables: &[(&str, &str)]| {
        let mut command = sandbox.command(BINARY, "timing --panel small.toml");
        Outcome::of(command.env_remove("NO_COLOR").envs(variables.iter().copied()), &[])
            .stdout
            .contains('\u{1b}')
    };
    let forced = ("CLICOLOR_FORCE", "1");
    assert_eq!(
        [has_colour(&[]), has_colour(&[forced]), has_colour(&[forced, ("NO_COLOR", "1")])],
        [false, true, false]
    );

    for (arguments, status) in [("panels", 0), ("run --panel small.toml --set h_front_porch=3", 1)]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = sandbox.command(BINARY, arguments).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(status), vec![]));
    }
}

#[test]
fn timing_and_panels_answer_at_once() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "cvt.txt",
        "Modeline \"1280x800R\"   71.00  1280 1328 1360 1440  800 803 809 823 +hsync -vsync\n",
    );
    let report = sandbox.json(1, "timing --panel lp154w01 --mode cvt.txt");
    assert_eq!(
        (each(&report["violations"], "rule"), &report["margins"]["h_total"]),
        (vec!["h_total", "h_sync_polarity"], &json!(-12))
    );
    sandbox.run("timing --panel lp154w01 --fit --set pixel_clock=70MHz").exits(0).says("Modeline");
    sandbox.run("run --panel cvt.txt").exits(0).says("jeida-18 is assumed");

    let panel = sandbox.json(0, "panels b156xw01-v2");
    assert_eq!(
        [&panel["name"], &panel["mapping"], &panel["links"], &panel["typical"]["h_total"]],
        [&json!("b156xw01-v2"), &json!("jeida-18"), &json!(1), &json!(1486)]
    );
    assert_eq!(
        [&panel["limits"]["h_total"]["max"], &panel["limits"]["h_sync"]["min"]],
        [&json!(2047), &json!(null)]
    );
}

#[test]
fn bench_measures_every_map() {
    let results = &Sandbox::new().json(0, "bench --time 1ms")["results"];
    assert!(
        ["jeida-18", "vesa-24", "jeida-24"]
            .iter()
            .all(|mapping| each(results, "mapping").contains(mapping))
    );
    assert!(
        results
            .as_array()
            .unwrap()
            .iter()
            .all(|row| row["share_of_memcpy"].as_f64().unwrap() > 0.0)
    );
}

#[test]
fn every_command_has_an_example_a_manual_section_and_completions() {
    let sandbox = Sandbox::new();
    let (manual, completions) =
        (sandbox.run("man").exits(0).stdout, sandbox.run("completions bash").exits(0).stdout);
    for command in ["run", "check", "timing", "panels", "bench", "completions", "man", "schema"] {
        sandbox
            .run(&format!("{command} --help"))
            .exits(0)
            .says("Example")
            .says(&format!("  lvds-sim {command}"));
        assert!(
            manual.contains(&format!("LVDS-SIM {}", command.to_uppercase()))
                && completions.contains(command)
        );
    }
}

//! The files that a run writes.

use crate::{ROOT, SMALL, Sandbox, noise};

pub(crate) const HOSTILE: &str = "<script>alert(1)</script>]]>&\\u0001";

#[test]
fn an_earlier_runs_frames_go_and_other_files_stay() {
    let sandbox = Sandbox::new();
    sandbox
        .run("run --panel small.toml --frames 3 --source ramp --fault lane_inverted --out out")
        .exits(0);
    assert!(sandbox.list("out").contains(&"corrected_0000.png".to_owned()));
    sandbox.write("out/notes.txt", "mine");
    noise(4, 4).save(sandbox.path("out/frame_0007.png")).unwrap();
    sandbox
        .run("run --panel small.toml --out out")
        .exits(0)
        .says("frame_0007.png in the output folder is not from this run");
    assert_eq!(sandbox.list("out"), ["frame_0000.png", "frame_0007.png", "notes.txt"]);

    sandbox
        .run("run --panel small.toml --frames 8 --out out")
        .exits(2)
        .says("frame_0007.png: this file is in the way");
    assert_eq!((sandbox.list("out").len(), sandbox.image("out/frame_0007.png")), (3, noise(4, 4)));
    sandbox.run("run --panel small.toml --expect out --out out").exits(2).says("an input too");
}

#[test]
fn an_animation_has_every_frame() {
    let sandbox = Sandbox::new();
    sandbox
        .run("run --panel small.toml --source noise --frames 3 --apng film.png --out out")
        .exits(0);
    let mut reader =
        png::Decoder::new(std::io::Cursor::new(sandbox.read("film.png"))).read_info().unwrap();
    assert_eq!(reader.info().animation_control.unwrap().num_frames, 3);
    for index in 0..3 {
        let mut bytes = vec![0; 64 * 16 * 3];
        reader.next_frame(&mut bytes).unwrap();
        assert_eq!(bytes, sandbox.image(&format!("out/frame_000{index}.png")).into_raw());
    }
}

#[test]
fn the_glass_view_leaves_the_frames_as_they_are() {
    let sandbox = Sandbox::new();
    sandbox
        .write("glass.toml", format!("{SMALL}[optics]\nnormally_white = true\ncontrast = 100\n"));
    let plain = sandbox.json(0, "run --panel glass.toml --source black --out out");
    assert_eq!(
        sandbox.json(0, "run --panel glass.toml --source black --out out --view glass")["frames"],
        plain["frames"]
    );
    // A hundredth of white is sRGB's 25.
    assert_eq!(sandbox.image("out/glass_0000.png")[(0, 0)].0, [25; 3]);
    sandbox.run("run --panel glass.toml --fault bit_stuck=DE,0 --out out --view glass").exits(1);
    assert_eq!(
        (sandbox.list("out").len(), sandbox.image("out/glass_no_data.png")[(0, 0)].0),
        (1, [255; 3])
    );
}

#[test]
fn junit_has_a_case_for_each_rule() {
    let sandbox = Sandbox::new();
    sandbox.write("odd.toml", format!("name = \"{HOSTILE}\"{SMALL}"));
    let report = sandbox.json(1, "run --panel odd.toml --set h_front_porch=3 --set h_back_porch=3 --set h_sync=5 --waive h_back_porch --junit a.xml");
    let text = sandbox.text("a.xml");
    let document = roxmltree::Document::parse(&text).unwrap();
    let cases: Vec<_> =
        document.descendants().filter(|node| node.has_tag_name("testcase")).collect();
    let outcome = |rule| {
        let case = cases.iter().find(|case| case.attribute("name") == Some(rule)).unwrap();
        case.children()
            .map(|node| node.tag_name().name())
            .find(|tag| ["failure", "skipped"].contains(tag))
    };
    assert_eq!(
        ["h_front_porch", "h_back_porch", "h_sync", "v_active"].map(outcome),
        [Some("failure"), Some("skipped"), None, None]
    );
    assert_eq!(
        cases.len(),
        report["checked"].as_array().unwrap().len()
            + report["not_checked"].as_array().unwrap().len()
    );
    assert_eq!(document.root_element().attribute("failures"), Some("1"));
    assert!(cases[0].attribute("classname").unwrap().contains("<script>"));
}

#[test]
fn the_page_stands_alone_and_its_size_is_bounded() {
    let sandbox = Sandbox::new();
    sandbox.write("odd.toml", format!("name = \"{HOSTILE}\"{SMALL}"));
    noise(64, 16).save(sandbox.path("a.png")).unwrap();
    let page = |frames| {
        sandbox.run(&format!("run --panel odd.toml --source noise --expect a.png --set h_front_porch=3 --frames {frames} --html a.html")).exits(1);
        sandbox.text("a.html")
    };
    let (short, long) = (page(30), page(1000));
    assert!(long.len() < short.len() + 200);
    assert!(
        !long.contains("<script")
            && !long.contains("://")
            && !long.contains('\u{1}')
            && long.contains("&lt;script&gt;")
    );
}

#[test]
fn the_published_schema_is_current() {
    let schema = Sandbox::new().run("schema").exits(0).stdout;
    assert!(
        schema == std::fs::read_to_string(format!("{ROOT}/docs/report.schema.json")).unwrap(),
        "renew it with `lvds-sim schema`"
    );
}

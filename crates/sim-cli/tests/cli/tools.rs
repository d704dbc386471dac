//! Other programs as judges of what this one reads and writes.

use crate::outputs::HOSTILE;
use crate::{BINARY, Outcome, SMALL, Sandbox};

impl Sandbox {
    #[track_caller]
    pub(crate) fn tool(&self, program: &str, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command(program, arguments), &[]).exits(0)
    }

    fn export(&self, panel: &str, format: &str) -> Vec<u8> {
        self.command(BINARY, &format!("panels {panel} --export {format}")).output().unwrap().stdout
    }
}

const PANELS: [&str; 4] = ["lp154w01", "b156xw01-v2", "auo,g121ean01", "auo,g185han01"];

#[test]
#[ignore = "needs dtc"]
fn dtc_compiles_an_export_and_both_its_outputs_read_back() {
    let sandbox = Sandbox::new();
    for panel in PANELS {
        sandbox.write("a.dts", sandbox.export(panel, "dts"));
        sandbox.tool("dtc", "-o a.dtb a.dts");
        sandbox.tool("dtc", "-O dts -o b.dts a.dtb");
        let expected = sandbox.json(0, &format!("panels {panel}"));
        for read in ["a.dtb", "b.dts"].map(|name| sandbox.json(0, &format!("panels {name}"))) {
            assert_eq!(
                [&read["typical"], &read["mapping"]],
                [&expected["typical"], &expected["mapping"]],
                "{panel}"
            );
        }
    }
}

#[test]
#[ignore = "needs edid-decode"]
fn edid_decode_accepts_an_export_and_its_listing_reads_back() {
    let sandbox = Sandbox::new();
    for panel in PANELS {
        sandbox.write("a.bin", sandbox.export(panel, "edid"));
        // The datasheets' own bytes predate what edid-decode demands.
        let check = if panel.contains(',') { "--check" } else { "" };
        let expected = sandbox.json(0, "panels a.bin")["typical"].clone();
        for hex in ["", "--skip-hex-dump"] {
            let listing =
                sandbox.tool("edid-decode", &format!("{check} {hex} a.bin")).says(&format!(
                    "Hfront {:4}",
                    expected["h_front_porch"].to_string().parse::<u32>().unwrap()
                ));
            sandbox.write("listing.txt", listing.stdout);
            assert_eq!(sandbox.json(0, "panels listing.txt")["typical"], expected, "{panel}");
        }
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn video_from_ffmpeg_has_the_colours_that_ffmpeg_gives_it() {
    let sandbox = Sandbox::new();
    for format in ["yuv444p", "yuvj444p", "yuv422p", "yuv420p", "yuv444p10le", "gray"] {
        sandbox.tool(
            "ffmpeg",
            &format!("-y -f lavfi -i testsrc=s=64x16 -frames 1 -pix_fmt {format} -strict -1 a.y4m"),
        );
        sandbox.tool(
            "ffmpeg",
            "-y -i a.y4m -sws_flags neighbor+accurate_rnd+full_chroma_int -pix_fmt rgb24 a.png",
        );
        sandbox.run("run --panel small.toml --source a.y4m --expect a.png --tolerance 2").exits(0);
    }
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_renders_in_chromium_with_names_as_text() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "odd.toml",
        format!("name = \"{HOSTILE}\"{SMALL}[power]\nvdd_to_data = {{ max = \"5ms\" }}\n"),
    );
    sandbox.run("run --panel odd.toml --source ramp --out golden").exits(0);
    let power = "--power vdd_to_data=6ms,data_to_backlight=0.1ms,backlight_off_to_data_off=0.1ms";
    sandbox.run(&format!("run --panel odd.toml --source ramp --fault lane_inverted --fault moved_sync=-4 --dump a.vcd {power}")).exits(1);
    sandbox.write("a.vcd", sandbox.text("a.vcd").replace("module lvds_sim", "module <img/src=x>"));
    sandbox
        .run("check a.vcd --panel odd.toml --expect golden/frame_0000.png --html a.html")
        .exits(1);

    let browser = std::env::var("CHROMIUM").unwrap_or("chromium".to_owned());
    // Chromium will not start as root with its sandbox on.
    let as_root = if sandbox.tool("id", "-u").stdout.trim() == "0" { "--no-sandbox" } else { "" };
    let flags = format!(
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
         --disable-component-update --disable-sync --user-data-dir=profile --window-size=1200,3000 {as_root}"
    );
    let page = sandbox.tool(&browser, &format!("{flags} --dump-dom a.html")).stdout;
    let at = |text: &str| page.find(text).unwrap_or_else(|| panic!("no {text}"));
    assert!(
        [
            "<h1>&lt;script&gt;",
            "swap RxIN1+ and RxIN1-",
            "<h2>Findings",
            "<h2>Timing",
            "<h2>Power sequence",
            "<h2>Raster"
        ]
        .map(at)
        .is_sorted()
    );
    assert!(!page.contains("<script") && page.contains("&lt;img/src=x&gt;.lane0"));

    sandbox.tool(&browser, &format!("{flags} --screenshot=a.png a.html"));
    let screenshot = image::open(sandbox.path("a.png")).unwrap().into_rgb8();
    let count = |is_it: &dyn Fn([u8; 3]) -> bool| {
        screenshot.pixels().filter(|pixel| is_it(pixel.0)).count()
    };
    assert!(count(&|rgb| rgb == [255, 0, 0]) > 10_000, "the diff image is not drawn");
    assert!(
        screenshot
            .rows()
            .take(80)
            .flatten()
            .filter(|pixel| pixel[0] > 150 && pixel[1] < 80)
            .count()
            > 2000,
        "the verdict is not on top"
    );
}

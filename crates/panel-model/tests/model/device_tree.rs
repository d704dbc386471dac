//! Device trees.

use panel_model::{Import, Mapping, Quantity};

use crate::{figures, import, refusal, resaved};

const TIMING: &str = "
    clock-frequency = <71000000>;
    hactive = <1280>; vactive = <800>;
    hfront-porch = <48>; hsync-len = <32>; hback-porch = <80>;
    vfront-porch = <3>; vsync-len = <6>; vback-porch = <14>;
";
const FIGURES: [i64; 9] = [71_000_000, 1280, 48, 32, 80, 800, 3, 6, 14];

fn panel_with(properties: &str) -> String {
    format!(
        "panel {{\n compatible = \"panel-lvds\";\n {properties}\n panel-timing {{{TIMING}}};\n}};\n"
    )
}

#[test]
fn reads_fragments_and_whole_sources() {
    let whole = format!(
        "/dts-v1/;\n#include <dt-bindings/gpio/gpio.h>\n/include/ \"soc.dtsi\"\n#define WIDTH 1280\n/ {{
            // hactive = <1>;
            model = \"a {{ board }};\"; /* vactive = <2>; */
            lcd: panel@0 {{ enable-gpios = <&gpio1 3 GPIO_ACTIVE_HIGH>; mac = [00 11]; panel-timing {{{}}}; }};
        }};\n&ldb {{ status = \"okay\"; /delete-property/ x; }};",
        TIMING.replace("<1280>", "<WIDTH>").replace("<48>", "<0x30>").replace("<80>", "<(100 - 20)>"),
    );
    let forms =
        [TIMING.to_owned(), format!("panel-timing {{{TIMING}"), format!("{TIMING}}};\n}};"), whole];
    for text in forms.map(Vec::from).into_iter().chain(resaved(&panel_with(""))) {
        assert_eq!(figures(import(text).typical_mode()), FIGURES);
    }
}

#[test]
fn native_mode_picks_among_timings() {
    let text = format!(
        "display-timings {{ native-mode = <&wide>; small: a {{{}}}; wide: b {{{TIMING}}}; }};",
        TIMING.replace("1280", "1024")
    );
    assert_eq!(import(&text).typical_mode().width(), 1280);
    assert_eq!(
        import(text.replace("<&wide>", "<0x2a>").replace("b {", "b { phandle = <0x2a>;"))
            .typical_mode()
            .width(),
        1280
    );
    assert_eq!(
        Import::new()
            .with_timing("small")
            .bytes(text.as_bytes(), "test")
            .unwrap()
            .typical_mode()
            .width(),
        1024
    );
}

#[test]
fn triplets_are_limits_in_either_order() {
    for triplet in [
        "<60000000 71000000 80000000>",
        "<80000000 71000000 60000000>",
        "<60000000>, <71000000>, <80000000>",
    ] {
        let panel = import(TIMING.replace("<71000000>", triplet));
        let limit = panel.limit(Quantity::PixelClock).unwrap();
        assert_eq!([limit.min, limit.typ, limit.max], [60e6, 71e6, 80e6].map(Some));
    }
}

#[test]
fn reads_the_link_in_each_vendors_spelling() {
    let cases = [
        ("", None, false, 1),
        ("data-mapping = \"vesa-24\";", Some(Mapping::Vesa24), false, 1),
        ("data-mapping = \"jeida-24\"; data-mirror;", Some(Mapping::Jeida24), true, 1),
        ("fsl,data-mapping = \"spwg\"; fsl,data-width = <18>;", Some(Mapping::Jeida18), false, 1),
        (
            "fsl,data-mapping = \"spwg\"; fsl,data-width = <24>; fsl,dual-channel;",
            Some(Mapping::Vesa24),
            false,
            2,
        ),
        (
            "rockchip,data-mapping = \"jeida\"; rockchip,data-width = <24>; rockchip,output = \"duallvds\";",
            Some(Mapping::Jeida24),
            false,
            2,
        ),
        (
            "ports { port@0 { dual-lvds-odd-pixels; }; port@1 { dual-lvds-even-pixels; }; };",
            None,
            false,
            2,
        ),
    ];
    for (properties, mapping, mirrored, links) in cases {
        let panel = import(panel_with(properties));
        assert_eq!(
            (panel.mapping(), panel.link_format().mirrored(), panel.link_format().links()),
            (mapping, mirrored, links),
            "{properties}"
        );
    }
}

#[test]
fn a_node_with_only_a_compatible_comes_from_the_catalogue() {
    assert_eq!(
        import("panel { compatible = \"auo,g121ean01\", \"simple-panel\"; };")
            .typical_mode()
            .pixel_clock_hz(),
        74_400_000
    );
}

#[test]
fn an_absurd_clock_limit_survives_export() {
    for (cells, min_hz) in [("6 71000000 74700000", Some(6.0)), ("0 71000000 74700000", None)] {
        let panel = import(TIMING.replace("71000000", cells));
        let again = import(panel.export(panel_model::ExportFormat::Toml).unwrap());
        assert_eq!(again.limit(panel_model::Quantity::PixelClock).unwrap().min, min_hz);
    }
}

#[test]
fn says_what_is_wrong() {
    assert!(refusal(panel_with("data-mapping = \"vesa-30\";")).contains("not supported"));
    assert!(refusal(TIMING.replace("<48>", "<HFP>")).to_lowercase().contains("hfp"));
    assert!(refusal(TIMING.replace("vactive = <800>;", "")).contains("vactive"));
    assert!(import(TIMING.replace("71000000", "0")).warnings()[0].contains("zero"));
    assert!(refusal("a { ".repeat(100_000) + TIMING).contains("deep"));
    assert!(
        refusal(TIMING.replace("48", &format!("{}1{}", "(".repeat(100_000), ")".repeat(100_000))))
            .starts_with("test")
    );
}

/// A flattened tree of one node, by chapter 5 of the Devicetree Specification.
fn blob() -> Vec<u8> {
    let names = [
        "clock-frequency",
        "hactive",
        "hfront-porch",
        "hsync-len",
        "hback-porch",
        "vactive",
        "vfront-porch",
        "vsync-len",
        "vback-porch",
    ];
    let (mut words, mut strings) = (vec![1, 0, 1, u32::from_be_bytes(*b"lcd\0")], Vec::new());
    for (name, value) in names.into_iter().zip(FIGURES) {
        words.extend([3, 4, strings.len() as u32, value as u32]);
        strings.extend(name.bytes().chain([0]));
    }
    words.extend([2, 2, 9]);
    let (size, length) = (4 * words.len() as u32, strings.len() as u32);
    let header =
        [0xd00d_feed, 56 + size + length, 56, 56 + size, 40, 17, 16, 0, length, size, 0, 0, 0, 0];
    header.into_iter().chain(words).flat_map(u32::to_be_bytes).chain(strings).collect()
}

#[test]
fn reads_a_blob_and_refuses_any_part_of_one() {
    let blob = blob();
    assert_eq!(figures(import(&blob).typical_mode()), FIGURES);
    (4..blob.len() - 1).for_each(|len| assert!(refusal(&blob[..len]).starts_with("test")));
}

//! Outside data with known answers, from the folder that `LVDS_SIM_CORPUS` names.

use std::collections::BTreeMap;
use std::path::PathBuf;

use panel_model::{Axis, ExportFormat, Import, Mapping, Polarity, Quantity};

use crate::{FIVE, built_in, figures};

fn read(name: &str) -> String {
    let folder = PathBuf::from(
        std::env::var_os("LVDS_SIM_CORPUS").expect("LVDS_SIM_CORPUS names the corpus"),
    );
    std::fs::read_to_string(folder.join(name)).unwrap()
}

fn table(name: &str) -> Vec<BTreeMap<String, String>> {
    let text = read(name);
    let mut rows = text.lines().map(|line| line.split('\t').map(str::to_owned));
    let header = rows.next().unwrap();
    rows.map(|row| header.clone().zip(row).collect()).collect()
}

#[test]
#[ignore = "needs the corpus"]
fn edids_agree_with_edid_decode_or_name_their_oddity() {
    let (rows, mut odd) =
        ([table("edid/panels.tsv"), table("edid/five-panels.tsv")].concat(), Vec::new());
    assert!(rows.len() > 400);
    for row in rows {
        let keys = [
            "clock_khz",
            "h_active",
            "h_front",
            "h_sync",
            "h_back",
            "v_active",
            "v_front",
            "v_sync",
            "v_back",
        ];
        let mut wanted = keys.map(|key| row[key].parse().unwrap_or(0));
        wanted[0] *= 1000;
        let panel = match Import::new().bytes(row["hex"].as_bytes(), "edid") {
            Ok(panel) => panel,
            Err(error) => {
                odd.push(format!("{wanted:?} {error}"));
                continue;
            }
        };
        let (mode, warnings) = (panel.typical_mode(), panel.warnings().join("; "));
        assert_eq!(row["checksum_ok"] == "0", warnings.contains("checksum"), "{}", row["source"]);
        if row["clock_khz"] == "-" {
            assert!(row["hex"].len() > 256, "only an extension could hold this timing");
        } else if figures(mode) != wanted {
            assert!(warnings.contains("border"), "{}: {mode} {wanted:?} {warnings}", row["source"]);
            odd.push(format!("{wanted:?} {warnings}"));
        }
        for (axis, key) in [(Axis::Horizontal, "h_pol"), (Axis::Vertical, "v_pol")] {
            let stated = [("N", Polarity::Negative), ("P", Polarity::Positive)]
                .into_iter()
                .find(|named| named.0 == row[key]);
            assert!(
                stated.is_none_or(|stated| mode.polarity(axis) == Some(stated.1)),
                "{}",
                row["source"]
            );
        }
    }
    assert!(odd.len() == 1 && odd[0].contains("border"), "{odd:#?}");
}

#[test]
#[ignore = "needs the corpus"]
fn the_five_panels_export_their_datasheets_bytes() {
    for name in FIVE {
        let hex: String = built_in(name)
            .export(ExportFormat::Edid)
            .unwrap()
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect();
        assert_eq!(
            hex,
            read(&format!("../datasheets/{name}.edid.hex"))
                .to_lowercase()
                .split_whitespace()
                .collect::<String>()
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_catalogue_has_the_kernels_figures() {
    let rows = table("linux-lvds-panels.tsv");
    assert_eq!(rows.len(), 69);
    for row in rows {
        let panel = built_in(&row["compatible"]);
        let keys = [
            "clock_hz", "h_active", "h_front", "h_sync", "h_back", "v_active", "v_front", "v_sync",
            "v_back",
        ];
        let number = |key: &str, end: &str| row[&format!("{key}_{end}")].parse::<i64>().ok();
        assert_eq!(
            figures(panel.typical_mode()),
            keys.map(|key| number(key, "typ").unwrap()),
            "{}",
            panel.name()
        );
        let mapping = [
            ("RGB666_1X7X3_SPWG", Mapping::Jeida18),
            ("RGB888_1X7X4_SPWG", Mapping::Vesa24),
            ("RGB888_1X7X4_JEIDA", Mapping::Jeida24),
        ];
        assert_eq!(
            panel.mapping(),
            mapping.into_iter().find(|named| named.0 == row["bus_format"]).map(|named| named.1),
            "{}",
            panel.name()
        );
        let (min, max) = (number("clock_hz", "min"), number("clock_hz", "max"));
        if min < max {
            let limit = panel.limit(Quantity::PixelClock).unwrap();
            assert_eq!(
                [limit.min, limit.max],
                [min, max].map(|hz| hz.map(|hz| hz as f64)),
                "{}",
                panel.name()
            );
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn device_tree_timings_read_as_they_are_written() {
    let keys = [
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
    let (rows, mut refused) = (table("dt-timings.tsv"), Vec::new());
    assert_eq!(rows.len(), 214);
    for row in rows {
        let cells = keys.map(|key| row[key].split(['/', ' ']).collect::<Vec<_>>());
        let properties = keys.iter().zip(&cells).filter(|(_, cells)| cells[0] != "-");
        let text: String =
            properties.map(|(key, cells)| format!("{key} = <{}>;\n", cells.join(" "))).collect();
        let wanted = cells.map(|cells| cells[cells.len() / 2].parse().unwrap_or(0));
        match Import::new().bytes(text.as_bytes(), "node") {
            Ok(panel) if wanted[0] == 0 => {
                assert_eq!(figures(panel.typical_mode())[1..], wanted[1..], "{text}");
                assert!(panel.warnings().join(" ").contains("clock-frequency is zero"));
            }
            Ok(panel) => assert_eq!(figures(panel.typical_mode()), wanted, "{text}"),
            Err(error) => refused.push(format!("{wanted:?} {error}")),
        }
    }
    // One node is a placeholder of zeros.
    assert!(refused.len() == 1 && refused[0].contains("h_active is 0"), "{refused:#?}");
}

//! Any bytes as a panel. One that is taken must export to a panel file that reads back.

#![no_main]

use panel_model::{ExportFormat, Import};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(panel) = Import::new().bytes(bytes, "panel") else { return };
    _ = (panel.to_string(), panel.judge(&panel.typical_mode()).map(|report| report.to_string()));
    ExportFormat::ALL.iter().for_each(|&format| _ = panel.export(format));
    let file = panel.export(ExportFormat::Toml).expect("every panel has a panel file");
    let again = Import::new().bytes(&file, "panel").expect("its panel file reads back");
    assert_eq!(again.typical_mode(), panel.typical_mode());
});

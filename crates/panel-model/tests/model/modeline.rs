//! X11 modelines.

use panel_model::{Axis, Import, Polarity};

use crate::{figures, import, refusal, resaved};

const CVT: &str = "\
# 1280x800 59.81 Hz (CVT 1.02MA) hsync: 49.70 kHz; pclk: 83.50 MHz
Modeline \"1280x800_60.00\"   83.50  1280 1352 1480 1680  800 803 809 831 -hsync +vsync
";
const FIGURES: [i64; 9] = [83_500_000, 1280, 72, 128, 200, 800, 3, 6, 22];

#[test]
fn reads_each_tools_spelling() {
    let spellings = [
        CVT,
        "  Modeline \"1280x800_60.00\"  83.50  1280 1352 1480 1680  800 803 809 831  -HSync +Vsync",
        "83.5 1280 1352 1480 1680 800 803 809 831 -hsync +vsync",
        "xrandr --newmode \"1280x800_60.00\" 83.50 1280 1352 1480 1680 800 803 809 831 -hsync +vsync",
        "[    21.5] (II) intel(0): Modeline \"1280x800\"x59.8   83.50  1280 1352 1480 1680  800 803 809 831 -hsync +vsync (49.7 kHz eP)",
        "[drm:drm_mode_debug_printmodeline] Modeline \"1280x800\": 60 83500 1280 1352 1480 1680 800 803 809 831 0x48 0x6",
        "  1280x800 (0x4a) 83.500MHz -HSync +VSync *current +preferred
        h: width  1280 start 1352 end 1480 total 1680 skew    0 clock  49.70KHz
        v: height  800 start  803 end  809 total  831           clock  59.81Hz",
    ];
    for text in spellings.map(Vec::from).into_iter().chain(resaved(CVT)) {
        let mode = import(&text).typical_mode();
        assert_eq!(figures(mode), FIGURES);
        assert_eq!(
            [Axis::Horizontal, Axis::Vertical].map(|axis| mode.polarity(axis).unwrap()),
            [Polarity::Negative, Polarity::Positive]
        );
    }
    assert_eq!(figures(Import::new().find(spellings[2]).unwrap().typical_mode()), FIGURES);
}

#[test]
fn refuses_what_is_no_progressive_timing() {
    assert!(
        refusal("Modeline \"a\" 74.25 1920 2008 2052 2200 1080 1084 1094 1125 interlace")
            .contains("interlace")
    );
    assert!(refusal("Modeline \"a\" 83.5 1280 1352 1480 1680 800 803").starts_with("test"));
    assert!(refusal("Modeline \"a\" 83.5 1280 1352 1300 1680 800 803 809 831").contains("h_sync"));
}

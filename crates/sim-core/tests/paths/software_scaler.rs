//! The Rust example of docs/live.md.

use sim_core::LivePanel;
use sim_core::panel_model::{Control, Panel, Rgb, Rule, Settings, Stream};

/// One clock of a scaler that doubles a 640x400 picture, and starts HS a clock too soon.
fn scaler(clock: u64) -> (Rgb, Control) {
    let (x, y) = (clock % 1408, clock / 1408 % 816);
    let (hs, vs) = (!(1295..1327).contains(&x), !(804..808).contains(&y));
    ([(x / 2) as u8, (y / 2) as u8, 0], Control::new(x < 1280 && y < 800, hs, vs))
}

#[test]
fn the_front_porch_is_too_short() -> Result<(), sim_core::Error> {
    let settings = Settings::new().with_panel(Panel::built_in("lp154w01")?);
    let mut panel = LivePanel::new(settings, Stream::clocked(68_900_000))?;
    for clock in 0..2 * 816 * 1408 {
        let (rgb, control) = scaler(clock);
        panel.clock(clock, rgb, control)?;
    }
    let report = panel.finish()?;
    assert_eq!(report.violation(Rule::HFrontPorch).unwrap().measured, Some(15.0), "{report}");
    Ok(())
}

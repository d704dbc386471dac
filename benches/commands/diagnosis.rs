//! What diagnosis costs a run that passes.

use anyhow::{Result, ensure};
use panel_model::{Panel, Settings};
use sim_core::{Simulation, Transmitter};

use crate::{Bench, median_seconds};

const FRAME_PIXELS: usize = 1280 * 800;
/// How far the window of noise moves from one frame to the next.
const STEP_PIXELS: usize = 1009;

pub(crate) fn cost(_: &Bench) -> Result<()> {
    let panel = Panel::built_in("lp154w01")?;
    let transmitter = Transmitter::new(panel.typical_mode(), panel.link_format());
    for (frames, rounds) in [(3, 1001), (60, 101)] {
        let mut noise = vec![[0; 3]; FRAME_PIXELS + frames * STEP_PIXELS];
        fastrand::Rng::with_seed(1).fill(noise.as_flattened_mut());
        let run = |diagnose| {
            let settings = Settings::new().with_panel(panel.clone()).with_diagnosis(diagnose);
            let mut simulation = Simulation::new(&transmitter, settings)?;
            for frame in 0..frames {
                simulation.send(&noise[frame * STEP_PIXELS..][..FRAME_PIXELS])?;
            }
            ensure!(simulation.finish()?.passed(), "the run that is measured must pass");
            Ok(())
        };
        let [with, without] = median_seconds(rounds, [&|| run(true), &|| run(false)])?;
        println!(
            "Diagnosis adds {:.1}% to {frames} frames, which take {:.1} ms without it.",
            100.0 * (with / without - 1.0),
            without * 1e3
        );
    }
    Ok(())
}

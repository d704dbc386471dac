//! `run` beside Verilator, and what a live panel adds to a Verilator simulation.

use anyhow::Result;

use crate::{Bench, median_seconds};

const VERILATE: &str =
    "verilator --cc --exe --build -j 0 -O3 -MAKEFLAGS 'OPT_FAST=-O3 OPT_GLOBAL=-O3' --prefix Vtop";
const FRAMES: u32 = 600;
const TRANSMITTER_FRAMES: u32 = 4;

pub(crate) fn verilator(bench: &Bench) -> Result<()> {
    bench.shell(&format!(
        r#"{VERILATE} --Mdir tx "$ROOT/examples/scaler/rtl/lvds_tx.v" "$ROOT/benches/commands/transmitter.cpp""#
    ))?;
    let run = |threads| {
        bench.shell(&format!("RAYON_NUM_THREADS={threads} lvds-sim run --panel lp154w01 --source noise --frames {FRAMES}"))
    };
    let [one, two, theirs] = median_seconds(
        9,
        [&|| run(1), &|| run(2), &|| bench.shell(&format!("tx/Vtop {TRANSMITTER_FRAMES}"))],
    )?;
    let [one, two, theirs] = [(FRAMES, one), (FRAMES, two), (TRANSMITTER_FRAMES, theirs)]
        .map(|(frames, seconds)| f64::from(frames * 1408 * 816) / seconds / 1e6);
    println!(
        "`run`: {one:.0} / {two:.0} M clocks/s. Verilator: {theirs:.2} M clocks/s. Ratio: {:.0} / {:.0}",
        one / theirs,
        two / theirs
    );

    for (name, parallel, serial) in [("none", 0, 0), ("parallel", 1, 0), ("serial", 0, 1)] {
        bench.shell(&format!(
            r#"cd "$ROOT/examples"; {VERILATE} --Mdir "$OLDPWD/{name}" --timescale 1ps/1ps --top-module dpi_top \
                -GPARALLEL="1'b{parallel}" -GSERIAL="1'b{serial}" ../crates/lvds-sim-capi/sv/lvds_sim.sv verilator-dpi/dpi_top.sv \
                scaler/rtl/*.v "$PWD/scaler/harness.cpp" -LDFLAGS "$BUILT/liblvds_sim.a -ldl""#
        ))?;
    }
    let [none, parallel, serial] = median_seconds(
        41,
        [&|| bench.shell("none/Vtop"), &|| bench.shell("parallel/Vtop"), &|| {
            bench.shell("serial/Vtop")
        }],
    )?;
    let [parallel, serial] = [parallel, serial].map(|seconds| 100.0 * (seconds / none - 1.0));
    println!(
        "The DPI example takes {none:.2} s. A panel adds {parallel:.1}% on its bus, or {serial:.1}% on its lanes."
    );
    Ok(())
}

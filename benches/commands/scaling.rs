//! Video to PNG, and time and memory at ten times the usual length.

use anyhow::{Context, Result};

use crate::{Bench, median_seconds};

const VIDEO_FRAMES: u32 = 240;

pub(crate) fn video(bench: &Bench) -> Result<()> {
    std::env::var_os("LVDS_SIM_PHOTO")
        .context("set LVDS_SIM_PHOTO to a photograph's absolute path")?;
    // A pan over the photograph, with a camera's grain.
    bench.shell(&format!(
        r#"ffmpeg -v error -y -loop 1 -i "$LVDS_SIM_PHOTO" -frames {VIDEO_FRAMES} -pix_fmt yuv420p \
            -vf scale=1600:1100,crop=1280:800:n:n,noise=alls=4:allf=t film.y4m"#
    ))?;
    let run = |threads| {
        bench.shell(&format!("cat film.y4m | RAYON_NUM_THREADS={threads} lvds-sim run --panel lp154w01 --source - --out out"))
    };
    let [one, two] = median_seconds(5, [&|| run(1), &|| run(2)])?
        .map(|seconds| f64::from(VIDEO_FRAMES) / seconds);
    println!("Y4M to PNG: {one:.0} / {two:.0} frames/s");
    Ok(())
}

pub(crate) fn lengths(bench: &Bench) -> Result<()> {
    const TIMED: &str = "command time -o usage -f '%e %M' lvds-sim";
    let row = |name: &str, script: &str| -> Result<()> {
        bench.shell(script)?;
        let usage = std::fs::read_to_string(bench.path("usage"))?;
        let (seconds, kibibytes) = usage.trim().split_once(' ').context("GNU time is needed")?;
        println!("| {name} | {seconds} | {:.0} |", kibibytes.parse::<f64>()? / 1024.0);
        Ok(())
    };
    println!("| Work | Seconds | Peak MiB |\n|---|---|---|");
    for frames in [60, 600, 6000] {
        row(
            &format!("`run`, {frames} frames"),
            &format!("{TIMED} run --panel lp154w01 --source noise --frames {frames}"),
        )?;
    }
    for frames in [3, 30] {
        bench.shell(&format!("lvds-sim run --panel lp154w01 --source noise --frames {frames} --dump a.vcd.zst; zstd -dc a.vcd.zst | wc -c > size"))?;
        let gigabytes = std::fs::read_to_string(bench.path("size"))?.trim().parse::<f64>()? / 1e9;
        let name = format!("`check` of a {gigabytes:.2} GB serial VCD, piped from zstd");
        row(&name, &format!("zstd -dc a.vcd.zst | {TIMED} check - --panel lp154w01"))?;
    }
    Ok(())
}

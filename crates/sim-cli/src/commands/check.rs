use std::path::Path;

use anyhow::{Result, ensure};
use panel_model::{Quantity, Verdict};
use sim_core::Check;
use trace_io::{Dump, ReadOptions};

use super::{find_mode, find_panel, stream_settings};
use crate::args::CheckArgs;
use crate::output::{Outputs, progress, refuse_overlap};

/// For an animation of a stream whose own rate is not known until it ends.
const USUAL_RATE_HZ: f64 = 60.0;

fn read_options(args: &CheckArgs, expects_two_links: bool) -> Result<ReadOptions> {
    ensure!(args.to.is_none_or(|to| to > args.from.unwrap_or(0)), "--to must be after --from");
    let mut options = ReadOptions::new()
        .with_skew_margin_bits(args.skew_margin)
        .with_falling_edge(args.falling_edge)
        .with_window_fs(args.from.unwrap_or(0), args.to)
        .with_two_links_expected(expects_two_links);
    for (index, (role, name)) in args.signal.iter().enumerate() {
        ensure!(
            args.signal[..index].iter().all(|earlier| earlier.0 != *role),
            "--signal {role} is given twice"
        );
        options = options.with_signal(*role, name);
    }
    let options = args.word_phase.into_iter().fold(options, ReadOptions::with_word_phase);
    let options = args.tap.into_iter().fold(options, ReadOptions::with_tap);
    Ok(args.radix.into_iter().fold(options, ReadOptions::with_radix))
}

pub(crate) fn check(args: &CheckArgs) -> Result<Verdict> {
    let panel = args
        .panel
        .as_deref()
        .map(|name| find_panel(name, &args.common.panel_options))
        .transpose()?;
    let mut settings =
        stream_settings(panel.as_ref(), &args.common)?.with_skip_frames(args.skip_frames);
    if let Some(mode) = &args.mode {
        settings = settings.with_mode(find_mode(mode)?);
    }
    let check =
        Check::new(args.frames.into_iter().fold(settings, panel_model::Settings::with_max_frames));
    let check = args.clock.into_iter().fold(check, Check::with_pixel_clock_hz);

    let links = panel.as_ref().and_then(|panel| panel.links()).or(args
        .common
        .panel_options
        .links
        .map(usize::from));
    let options = read_options(args, links == Some(2))?;
    let dump = match args.trace.as_os_str() == "-" {
        true => Dump::from_reader(std::io::stdin().lock(), "standard input", &options)?,
        false => Dump::open(&args.trace, &options)?,
    };
    let inputs = [
        Some(args.trace.as_path()),
        args.panel.as_deref().map(Path::new),
        args.mode.as_deref().map(Path::new),
    ];
    refuse_overlap(&inputs, &args.common, None)?;
    let rate_hz =
        panel.as_ref().map_or(USUAL_RATE_HZ, |panel| panel.typical_mode().get(Quantity::FrameRate));
    let mut outputs = Outputs::create(&args.common, panel.as_ref(), rate_hz)?;

    let bar = progress(args.frames);
    let report = check.run(dump, |frame| {
        bar.inc(1);
        outputs.frame(frame)
    })?;
    drop(bar);
    outputs.finish(report)
}

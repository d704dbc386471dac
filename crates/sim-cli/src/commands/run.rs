use std::path::Path;

use anyhow::{Context, Result, ensure};
use panel_model::{Quantity, Settings, Verdict};
use sim_core::{PendingFile, PowerPlan, Simulation};
use trace_io::{DumpFormat, Tap};

use super::{find_mode, find_panel, stream_settings};
use crate::args::RunArgs;
use crate::faults;
use crate::output::{Outputs, progress, refuse_overlap};
use crate::source::{Source, SourceOptions};

pub(crate) fn run(args: &RunArgs) -> Result<Verdict> {
    let stated = find_panel(&args.panel, &args.common.panel_options)?;
    let mut notes = Vec::new();
    if stated.mapping().is_none() {
        notes.push(
            "the panel gives no bit map, so jeida-18 is assumed; --mapping chooses another"
                .to_owned(),
        );
    }
    let panel = stated.clone().with_mapping(stated.link_format().mapping());
    let base = args.mode.mode.as_deref().map_or_else(|| Ok(panel.default_mode()), find_mode)?;
    let mode = panel.adjust(base, &args.mode.set)?;
    let format =
        panel.link_format().with_mapping(args.tx_mapping.unwrap_or(panel.link_format().mapping()));

    let options = SourceOptions {
        width: mode.width(),
        height: mode.height(),
        fit: args.fit,
        dither: args.dither,
        matrix: args.matrix,
        seed: args.seed,
    };
    let mut source = Source::open(&args.source, options)?;
    // A power sequence is laid out in advance, so it cannot wait for a video's end.
    let frames = args.frames.or(source.frames()).or(args.power.as_ref().map(|_| 1));
    let (mut transmitter, last_fault_frame) =
        faults::transmitter(&args.fault, &panel, mode, format, frames)?;
    if let Some((intervals, frames)) = args.power.as_ref().zip(frames) {
        let plan =
            intervals.iter().try_fold(PowerPlan::new(&panel, frames), |plan, &(rule, seconds)| {
                plan.with_interval(rule, seconds)
            });
        transmitter = transmitter.with_power(plan.context("--power")?);
    }
    let settings = stream_settings(Some(&panel), &args.common)?;
    // A broken DE can make many frames of one.
    let settings = frames.into_iter().fold(settings, Settings::with_max_frames);
    let mut simulation = Simulation::new(&transmitter.with_seed(args.seed), settings)?;

    let inputs = [
        Some(args.source.as_path()),
        Some(Path::new(&args.panel)),
        args.mode.mode.as_deref().map(Path::new),
    ];
    refuse_overlap(&inputs, &args.common, args.dump.as_deref())?;
    let dump_format = args.dump.as_deref().map(DumpFormat::for_path).transpose()?;
    let mut outputs = Outputs::create(&args.common, Some(&panel), mode.get(Quantity::FrameRate))?;
    let dump = args.dump.as_deref().map(PendingFile::create).transpose()?;
    if let Some((file, format)) = dump.as_ref().zip(dump_format) {
        simulation = simulation.with_dump(file.file()?, format, args.tap.unwrap_or(Tap::Serial))?;
    }

    let (bar, mut sent) = (progress(frames), 0);
    while frames != Some(sent)
        && let Some(pixels) = source.next(frames.is_some())?
    {
        simulation.send(pixels)?;
        while let Some(frame) = simulation.take_frame() {
            outputs.frame(frame)?;
        }
        sent += 1;
        bar.inc(1);
    }
    ensure!(
        last_fault_frame < sent,
        "a fault is in frame {last_fault_frame}, but the source has only {sent}"
    );
    let mut report = simulation.finish()?;
    while let Some(frame) = simulation.take_frame() {
        outputs.frame(frame)?;
    }
    drop(bar);
    report.notes.splice(0..0, notes.into_iter().chain(source.into_notes()));
    dump.map_or(Ok(()), PendingFile::commit)?;
    outputs.finish(report)
}

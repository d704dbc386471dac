//! Everything that a run writes. Each file is opened first and put in place last, whole.

mod apng;
mod html;
mod junit;
pub(crate) mod terminal;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use panel_model::{Frame, Glass, Panel, Report, Rule, Verdict};
use sim_core::{FrameFolder, ImageKind, PendingFile};

use crate::args::{CommonArgs, VerdictArgs, View};
use apng::Animation;
use html::Gallery;

/// A count of frames on standard error, if that is a terminal.
pub(crate) fn progress(frames: Option<u64>) -> ProgressBar {
    let template = if frames.is_some() {
        "{wide_bar} {pos}/{len} frames, {eta} left"
    } else {
        "{spinner} {pos} frames in {elapsed}"
    };
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner());
    frames
        .map_or_else(ProgressBar::no_length, ProgressBar::new)
        .with_style(style)
        .with_finish(ProgressFinish::AndClear)
}

/// A file, or standard output for `-`.
pub(crate) struct Target(Option<PendingFile>);

impl Target {
    pub(crate) fn create(path: &Path) -> Result<Self> {
        Ok(Self((path.as_os_str() != "-").then(|| PendingFile::create(path)).transpose()?))
    }

    pub(crate) fn is_stdout(&self) -> bool {
        self.0.is_none()
    }

    pub(crate) fn write(self, text: String) -> Result<()> {
        self.0.map_or_else(
            || terminal::write_bytes(text.as_bytes()),
            |file| Ok(file.write(text.as_bytes())?),
        )
    }
}

/// Refuses outputs that would replace an input, or each other.
pub(crate) fn refuse_same_file(inputs: &[Option<&Path>], outputs: &[Option<&Path>]) -> Result<()> {
    let real = |path: &Path| -> PathBuf {
        path.canonicalize()
            .or_else(|_| std::path::absolute(path))
            .unwrap_or_else(|_| path.to_owned())
    };
    let outputs: Vec<_> =
        outputs.iter().flatten().filter(|path| !path.starts_with("/dev/null")).collect();
    for (index, output) in outputs.iter().enumerate() {
        ensure!(
            outputs[..index].iter().all(|other| real(other) != real(output)),
            "{}: two outputs would go here",
            output.display()
        );
        if inputs.iter().flatten().any(|input| input.exists() && real(input) == real(output)) {
            bail!("{}: this is an input too, and writing here would destroy it", output.display());
        }
    }
    Ok(())
}

pub(crate) fn refuse_overlap(
    inputs: &[Option<&Path>],
    args: &CommonArgs,
    dump: Option<&Path>,
) -> Result<()> {
    // An earlier run's frame can be an input too, and would be replaced with the rest.
    let is_frame = |path: &&Path| {
        path.file_name().and_then(|name| name.to_str()).and_then(ImageKind::of_file).is_some()
    };
    let mut inputs = [inputs, &[args.expect.as_deref()]].concat();
    let folders: Vec<_> =
        inputs.iter().map(|input| input.filter(is_frame).and_then(Path::parent)).collect();
    inputs.extend(folders.into_iter().map(|folder| {
        folder.map(|folder| if folder.as_os_str().is_empty() { Path::new(".") } else { folder })
    }));
    refuse_same_file(
        &inputs,
        &[&Reports::paths(&args.verdict)[..], &[args.out.as_deref(), args.apng.as_deref(), dump]]
            .concat(),
    )
}

/// The report in each form that was asked for.
pub(crate) struct Reports([Option<Target>; 3]);

impl Reports {
    pub(crate) fn paths(args: &VerdictArgs) -> [Option<&Path>; 3] {
        [args.json.as_deref(), args.junit.as_deref(), args.html.as_deref()]
    }

    pub(crate) fn create(args: &VerdictArgs) -> Result<Self> {
        let [json, junit, html] =
            Self::paths(args).map(|path| path.map(Target::create).transpose());
        Ok(Self([json?, junit?, html?]))
    }

    pub(crate) fn write(self, report: &Report, gallery: &Gallery) -> Result<Verdict> {
        let is_stdout_taken = self.0.iter().flatten().any(Target::is_stdout);
        let [json, junit, html] = self.0;
        json.map_or(Ok(()), |json| json.write(report.to_json() + "\n"))?;
        junit.map_or(Ok(()), |junit| junit.write(junit::render(report)?))?;
        html.map_or(Ok(()), |html| html.write(html::render(report, gallery)?))?;
        terminal::write_report(report, is_stdout_taken)?;
        Ok(report.verdict)
    }
}

/// The pictures and the reports of a stream.
pub(crate) struct Outputs {
    folder: Option<FrameFolder>,
    /// The glass, and the panel's size.
    glass: Option<(Glass, usize, usize)>,
    animation: Option<Animation>,
    gallery: Option<Gallery>,
    reports: Reports,
}

impl Outputs {
    pub(crate) fn create(
        args: &CommonArgs,
        panel: Option<&Panel>,
        frame_rate_hz: f64,
    ) -> Result<Self> {
        let glass = |panel: Option<&Panel>| -> Result<_> {
            let panel = panel.context("--view glass needs a --panel")?;
            Ok((Glass::new(panel)?, panel.typical_mode().width(), panel.typical_mode().height()))
        };
        Ok(Self {
            glass: (args.view == View::Glass).then(|| glass(panel)).transpose()?,
            folder: args.out.as_deref().map(FrameFolder::create).transpose()?,
            animation: args
                .apng
                .as_deref()
                .map(|path| Animation::create(path, frame_rate_hz))
                .transpose()?,
            gallery: args.verdict.html.as_ref().map(|_| Gallery::default()),
            reports: Reports::create(&args.verdict)?,
        })
    }

    pub(crate) fn frame(&mut self, frame: Frame) -> Result<()> {
        self.gallery.as_mut().map_or(Ok(()), |gallery| gallery.consider(&frame))?;
        self.animation.as_mut().map_or(Ok(()), |animation| animation.add(frame.picture()))?;
        let Some(folder) = &mut self.folder else { return Ok(()) };
        if let Some((glass, ..)) = &mut self.glass {
            folder.add(ImageKind::Glass, frame.index(), glass.show(&frame))?;
        }
        Ok(folder.add_frame(frame)?)
    }

    pub(crate) fn finish(self, mut report: Report) -> Result<Verdict> {
        if let Some(mut folder) = self.folder {
            if let Some((glass, width, height)) = self.glass {
                report.notes.extend(glass.assumptions().into_iter().map(str::to_owned));
                if is_lit_without_data(&report) {
                    folder.add(ImageKind::GlassUndriven, 0, glass.undriven(width, height))?;
                    report.notes.push(format!(
                        "the panel is lit with no valid data, which looks like {}",
                        ImageKind::GlassUndriven.file_name(0)
                    ));
                }
            }
            folder.commit(&mut report)?;
        }
        if let Some(animation) = self.animation {
            report.notes.extend(animation.finish()?);
        }
        self.reports.write(&report, &self.gallery.unwrap_or_default())
    }
}

fn is_lit_without_data(report: &Report) -> bool {
    let backlight = report.evidence.power.as_ref().and_then(|power| power.backlight.as_ref());
    let is_ever_lit = backlight.is_none_or(|lit| !lit.is_empty());
    let is_out_of_order = |rule| report.power.get(&rule).is_some_and(|range| range.min < 0.0);
    let has = |rule| report.violation(rule).is_some();
    is_ever_lit
        && (has(Rule::NoFrame)
            || has(Rule::ClockStopped)
            || is_out_of_order(Rule::DataToBacklight)
            || is_out_of_order(Rule::BacklightOffToDataOff))
}

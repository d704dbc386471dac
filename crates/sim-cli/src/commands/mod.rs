//! One module a command, and what they share in turning flags into settings.

mod bench;
mod check;
mod manual;
mod panels;
mod run;
mod timing;

use anyhow::{Context, Result};
use panel_model::{Import, Mode, Panel, Settings};
use sim_core::ExpectedFiles;

use crate::args::{CommonArgs, PanelOptions, VerdictArgs};
pub(crate) use bench::bench;
pub(crate) use check::check;
pub(crate) use manual::{completions, man, schema};
pub(crate) use panels::panels;
pub(crate) use run::run;
pub(crate) use timing::timing;

fn find_panel(name: &str, options: &PanelOptions) -> Result<Panel> {
    let import = options
        .timing
        .as_deref()
        .map_or_else(Import::new, |timing| Import::new().with_timing(timing));
    let mut panel = import.find(name)?;
    if let Some(mapping) = options.mapping {
        panel = panel.with_mapping(mapping);
    }
    if let Some(links) = options.links {
        panel = panel.with_links(links.into())?;
    }
    Ok(if options.mirrored { panel.with_mirrored(true) } else { panel })
}

fn find_mode(name: &str) -> Result<Mode> {
    Ok(Import::new().find(name).context("--mode")?.typical_mode())
}

fn verdict_settings(panel: Option<&Panel>, args: &VerdictArgs) -> Result<Settings> {
    let settings =
        panel.cloned().map_or_else(Settings::new, |panel| Settings::new().with_panel(panel));
    Ok(args.waive.iter().try_fold(settings.with_strict(args.strict), |settings, &rule| {
        settings.with_waiver(rule)
    })?)
}

fn stream_settings(panel: Option<&Panel>, args: &CommonArgs) -> Result<Settings> {
    let has_page = args.verdict.html.is_some();
    let mut settings = verdict_settings(panel, &args.verdict)?
        .with_mirrored(args.panel_options.mirrored)
        .with_frames_kept(args.out.is_some() || args.apng.is_some() || has_page)
        .with_evidence_kept(has_page);
    if let Some(mapping) = args.panel_options.mapping {
        settings = settings.with_mapping(mapping);
    }
    if let Some(path) = &args.expect {
        settings = settings
            .with_expected(ExpectedFiles::open(path).context("--expect")?)
            .with_tolerance(args.tolerance);
    }
    Ok(settings)
}

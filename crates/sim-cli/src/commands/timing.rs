use std::path::Path;

use anyhow::Result;
use panel_model::{Change, FitGoal, Quantity, Verdict};

use super::{find_mode, find_panel, verdict_settings};
use crate::args::TimingArgs;
use crate::output::{Reports, refuse_same_file};

pub(crate) fn timing(args: &TimingArgs) -> Result<Verdict> {
    let panel = find_panel(&args.panel, &args.panel_options)?;
    let mode = args.mode.mode.as_deref().map(find_mode).transpose()?;
    let settings = verdict_settings(Some(&panel), &args.verdict)?;
    let report = if args.fit {
        // Of a given mode, only the clock is kept, since the rest is what is being sought.
        let clock =
            mode.map(|mode| Change::Quantity(Quantity::PixelClock, mode.get(Quantity::PixelClock)));
        let changes: Vec<_> = clock.into_iter().chain(args.mode.set.iter().copied()).collect();
        settings.fit(&FitGoal::new(&changes).with_alignment(args.align.unwrap_or(1)))?.1
    } else {
        settings.judge(&panel.adjust(mode.unwrap_or(panel.default_mode()), &args.mode.set)?)?
    };
    refuse_same_file(
        &[Some(Path::new(&args.panel)), args.mode.mode.as_deref().map(Path::new)],
        &Reports::paths(&args.verdict),
    )?;
    Reports::create(&args.verdict)?.write(&report, &Default::default())
}

use std::fmt::Write;
use std::io::IsTerminal;
use std::path::Path;

use anyhow::{Result, ensure};
use panel_model::{ExportFormat, Panel, Provenance, Quantity};

use super::find_panel;
use crate::args::PanelsArgs;
use crate::output::{Target, refuse_same_file, terminal};

pub(crate) fn panels(args: &PanelsArgs) -> Result<()> {
    refuse_same_file(&[args.panel.as_deref().map(Path::new)], &[args.json.as_deref()])?;
    let panel =
        args.panel.as_deref().map(|name| find_panel(name, &args.panel_options)).transpose()?;
    let json = args.json.as_deref().map(Target::create).transpose()?;
    let is_quiet = json.as_ref().is_some_and(Target::is_stdout);
    ensure!(!is_quiet || args.export.is_none(), "--export and --json - both want standard output");
    let (text, figures) = match (&panel, args.export) {
        (Some(panel), Some(format)) => {
            let mut bytes = panel.export(format)?;
            if format == ExportFormat::Edid && std::io::stdout().is_terminal() {
                let row = |row: &[u8]| {
                    row.iter()
                        .map(|byte| format!("{byte:02x} "))
                        .chain(["\n".to_owned()])
                        .collect::<String>()
                };
                bytes = bytes.chunks(16).map(row).collect::<String>().into_bytes();
            }
            (bytes, panel.to_json())
        }
        (Some(panel), None) => (panel.to_string().into_bytes(), panel.to_json()),
        (None, _) => {
            let all =
                Panel::built_in_names().map(Panel::built_in).collect::<Result<Vec<_>, _>>()?;
            let objects: Vec<_> = all.iter().map(Panel::to_json).collect();
            (list(&all)?.into_bytes(), format!("[{}]", objects.join(",\n")))
        }
    };
    if is_quiet || args.export.is_some() {
        panel
            .iter()
            .flat_map(Panel::warnings)
            .for_each(|warning| terminal::complain("warning", warning));
    }
    json.map_or(Ok(()), |json| json.write(figures + "\n"))?;
    if is_quiet { Ok(()) } else { terminal::write_bytes(&text) }
}

fn list(all: &[Panel]) -> Result<String> {
    let mut text = String::new();
    let headings = [
        (Provenance::Datasheet, "Checked against their datasheets:"),
        (Provenance::SecondHand, "\nSecond-hand, from Linux's panel-simple.c:"),
    ];
    for (provenance, heading) in headings {
        writeln!(text, "{heading}")?;
        for panel in all.iter().filter(|panel| panel.provenance() == provenance) {
            let mode = panel.typical_mode();
            let (size, clock) = (
                format!("{}x{}", mode.width(), mode.height()),
                Quantity::PixelClock.format(mode.get(Quantity::PixelClock)),
            );
            writeln!(
                text,
                "  {:<40}{size:>10}{clock:>13}  {}",
                panel.name(),
                panel.link_format().mapping()
            )?;
        }
    }
    Ok(
        text + "\n`lvds-sim panels NAME` shows one. An EDID, a device tree, a modeline or a panel file serves as a name too.\n"
    )
}

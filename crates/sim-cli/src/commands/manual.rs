//! What the program can say about itself.

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::args::Cli;
use crate::output::terminal;

pub(crate) fn completions(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "lvds-sim", &mut script);
    terminal::write_bytes(&script)
}

/// One page, with a section for each command.
pub(crate) fn man() -> Result<()> {
    let mut cli = Cli::command().disable_help_subcommand(true);
    cli.build();
    let (mut page, top) = (Vec::new(), Man::new(cli.clone()));
    top.render_title(&mut page)?;
    top.render_name_section(&mut page)?;
    top.render_synopsis_section(&mut page)?;
    top.render_description_section(&mut page)?;
    top.render_extra_section(&mut page)?;
    let mut text = String::from_utf8(page)?.replace(".SH EXTRA", ".SH USAGE");
    for command in cli.get_subcommands() {
        let (mut section, man) = (Vec::new(), Man::new(command.clone()));
        man.render_synopsis_section(&mut section)?;
        man.render_description_section(&mut section)?;
        man.render_options_section(&mut section)?;
        man.render_extra_section(&mut section)?;
        let section = String::from_utf8(section)?
            .replace(".SH EXTRA", ".SS EXAMPLES\n.nf")
            .replace(".SH ", ".SS ");
        text += &format!(".SH \"LVDS-SIM {}\"\n{section}.fi\n", command.get_name().to_uppercase());
    }
    terminal::write_bytes(text.as_bytes())
}

pub(crate) fn schema() -> Result<()> {
    terminal::write_bytes((panel_model::Report::json_schema() + "\n").as_bytes())
}

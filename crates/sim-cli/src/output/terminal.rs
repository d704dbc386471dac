//! Standard output and error. Colour follows the terminal and NO_COLOR, and a closed pipe is no failure.

use std::io::{self, ErrorKind, Write};

use anyhow::{Context, Result};
use panel_model::Report;
use panel_model::units::printable;

fn write(mut to: impl Write, bytes: &[u8]) -> Result<()> {
    match to.write_all(bytes).and_then(|()| to.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other.context("cannot write to standard output"),
    }
}

pub(crate) fn write_bytes(bytes: &[u8]) -> Result<()> {
    write(io::stdout().lock(), bytes)
}

/// To standard error if standard output is taken.
pub(crate) fn write_report(report: &Report, is_stdout_taken: bool) -> Result<()> {
    let text = report.to_coloured_text();
    if is_stdout_taken {
        write(anstream::stderr(), text.as_bytes())
    } else {
        write(anstream::stdout(), text.as_bytes())
    }
}

pub(crate) fn complain(label: &str, message: &str) {
    // With standard error gone, the exit status is all that can be said.
    _ = write(io::stderr(), format!("{label}: {}\n", printable(message)).as_bytes());
}

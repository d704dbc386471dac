//! The command line, as typed.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Args, Parser, Subcommand, ValueEnum};
use panel_model::units::{parse_hz, parse_seconds};
use panel_model::{Change, ExportFormat, Mapping, Rule};
use trace_io::{Radix, Role, Tap};

use crate::faults;
use crate::source::{Fit, Matrix};

const MAX_FRAMES: u64 = 10_000_000;

/// Shows what an LVDS panel would make of a video stream, what is wrong with it, and how to fix it.
#[derive(Debug, Parser)]
#[command(
    name = "lvds-sim",
    version,
    after_help = "\
Exit status: 0 if the panel takes the stream, 1 if it does not, 2 if the command could not run.

Example:
  lvds-sim run --panel lp154w01 --source bars --out out"
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Send a picture or a video over the link to a panel
    #[command(after_help = "Examples:
  lvds-sim run --panel lp154w01 --source photo.jpg --frames 3 --out out
  lvds-sim run --panel lp154w01 --set h_front_porch=15
  lvds-sim run --panel lp154w01 --source ramp --fault lane_inverted=2 --html report.html
  ffmpeg -i film.mp4 -f yuv4mpegpipe - | lvds-sim run --panel lp154w01 --source - --out out")]
    Run(Box<RunArgs>),
    /// Hold a simulator's or analyser's dump against a panel
    #[command(after_help = "Examples:
  lvds-sim check dump.fst --panel lp154w01 --expect golden/ --junit report.xml
  lvds-sim check dump.vcd --signal de=o_valid --signal 'rgb=dout[23:0]' --clock 40MHz")]
    Check(Box<CheckArgs>),
    /// Judge a mode against a panel at once, or find one that fits
    #[command(after_help = "Examples:
  lvds-sim timing --panel lp154w01 --mode '71.0 1280 1328 1360 1440 800 803 809 823 -hsync -vsync'
  lvds-sim timing --panel b154ew01-v8 --fit --set pixel_clock=74.25MHz --set frame_rate=60 --align 8")]
    Timing(TimingArgs),
    /// List the built-in panels, or show or convert one
    #[command(after_help = "Examples:
  lvds-sim panels
  lvds-sim panels /sys/class/drm/card0-LVDS-1/edid --export toml > my-panel.toml")]
    Panels(PanelsArgs),
    /// Measure this machine's serialization speed
    #[command(after_help = "Example:\n  lvds-sim bench --json speeds.json")]
    Bench(BenchArgs),
    /// Print a shell's completion script
    #[command(
        after_help = "Example:\n  lvds-sim completions bash > ~/.local/share/bash-completion/completions/lvds-sim"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = "Example:\n  lvds-sim man | man -l -")]
    Man,
    /// Print the JSON report's schema
    #[command(after_help = "Example:\n  lvds-sim schema > report.schema.json")]
    Schema,
}

#[derive(Debug, Args)]
pub(crate) struct RunArgs {
    /// A built-in panel's name, or a panel file, an EDID, a device tree or a modeline
    #[arg(long, value_name = "PANEL")]
    pub(crate) panel: String,
    /// A pattern, a picture, a folder of pictures, a Y4M file, or - for Y4M on standard input
    ///
    /// The patterns are bars, ramp, checkerboard, border, moving, noise, white, black, mosaic and grey64.
    #[arg(long, default_value = "bars")]
    pub(crate) source: PathBuf,
    /// How many frames to send [default: all that the source has]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=MAX_FRAMES))]
    pub(crate) frames: Option<u64>,
    #[command(flatten)]
    pub(crate) mode: ModeArgs,
    /// How a picture of another size fills the panel
    #[arg(long, value_enum, default_value_t, help_heading = "Source")]
    pub(crate) fit: Fit,
    /// Dither to 6 bits, in place of dropping the low two
    #[arg(long, help_heading = "Source")]
    pub(crate) dither: bool,
    /// A video's colour matrix [default: bt709 from 1280 wide or above 576 high, else bt601]
    #[arg(long, value_enum, help_heading = "Source")]
    pub(crate) matrix: Option<Matrix>,
    /// The bit map that the transmitter sends [default: the panel's]
    #[arg(long, value_name = "MAP", help_heading = "Link")]
    pub(crate) tx_mapping: Option<Mapping>,
    /// Break the link or the timing; --help lists the faults
    #[arg(long, value_name = "NAME[=VALUES][@FRAME[:LINE]]", long_help = faults::help(), help_heading = "Link")]
    pub(crate) fault: Vec<String>,
    /// The seed of noise and of random faults
    #[arg(long, default_value_t = 0, help_heading = "Link")]
    pub(crate) seed: u64,
    /// Play a power-on and a power-off round the frames, with any intervals changed: vdd_to_data=60ms
    #[arg(long, value_name = "RULE=TIME", num_args = 0.., value_delimiter = ',', value_parser = interval, help_heading = "Link")]
    pub(crate) power: Option<Vec<(Rule, f64)>>,
    /// Write the stream to a .vcd, .vcd.gz, .vcd.zst, .fst or .hex file
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub(crate) dump: Option<PathBuf>,
    /// What to dump: serial or parallel [default: serial]
    #[arg(long, requires = "dump", help_heading = "Output")]
    pub(crate) tap: Option<Tap>,
    #[command(flatten)]
    pub(crate) common: CommonArgs,
}

#[derive(Debug, Args)]
pub(crate) struct CheckArgs {
    /// A VCD (plain, gzip or zstd), an FST, or a CSV or TSV table; - for standard input
    pub(crate) trace: PathBuf,
    /// A built-in panel's name, or a panel file, an EDID, a device tree or a modeline [default: only measure]
    #[arg(long, value_name = "PANEL")]
    pub(crate) panel: Option<String>,
    /// Demand exactly this timing: anything that --panel takes
    #[arg(long)]
    pub(crate) mode: Option<String>,
    /// Bind a role to a signal: any unique tail of its path, with [3] or [23:16], and ! to invert
    ///
    /// The roles are clk de hs vs r g b rgb; link_clk lane0..lane3; link_clk_b lane0_b..lane3_b; vdd backlight.
    #[arg(long, value_name = "ROLE=NAME", value_parser = signal, help_heading = "Dump")]
    pub(crate) signal: Vec<(Role, String)>,
    /// Which side to read where the dump has both: serial or parallel [default: serial]
    #[arg(long, help_heading = "Dump")]
    pub(crate) tap: Option<Tap>,
    /// The pixel clock, for a dump whose times are not real
    #[arg(long, value_name = "FREQ", value_parser = pixel_clock, help_heading = "Dump")]
    pub(crate) clock: Option<u64>,
    /// The bit times from the clock lane's rising edge to slot 0 [default: 2]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(0..7), help_heading = "Dump")]
    pub(crate) word_phase: Option<u8>,
    /// How far a data edge may lie from the grid, in bit times
    #[arg(long, value_name = "BITS", default_value_t = 0.2, value_parser = skew_margin, help_heading = "Dump")]
    pub(crate) skew_margin: f32,
    /// Sample a parallel bus at its clock's falling edge
    #[arg(long, help_heading = "Dump")]
    pub(crate) falling_edge: bool,
    /// The base of a table's bare numbers: bin, oct, dec or hex [default: from the values]
    #[arg(long, help_heading = "Dump")]
    pub(crate) radix: Option<Radix>,
    /// Start at this time of the dump, such as 20ms
    #[arg(long, value_name = "TIME", value_parser = time_fs, help_heading = "Dump")]
    pub(crate) from: Option<u128>,
    /// Stop at this time of the dump
    #[arg(long, value_name = "TIME", value_parser = time_fs, help_heading = "Dump")]
    pub(crate) to: Option<u128>,
    /// Pass over this many complete frames at the start
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Dump")]
    pub(crate) skip_frames: u64,
    /// Stop after this many frames
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), help_heading = "Dump")]
    pub(crate) frames: Option<u64>,
    #[command(flatten)]
    pub(crate) common: CommonArgs,
}

#[derive(Debug, Args)]
pub(crate) struct TimingArgs {
    /// A built-in panel's name, or a panel file, an EDID, a device tree or a modeline
    #[arg(long, value_name = "PANEL")]
    pub(crate) panel: String,
    #[command(flatten)]
    pub(crate) mode: ModeArgs,
    /// Find the legal timing with most margin that keeps the values set: the clock, and perhaps the frame rate
    #[arg(long)]
    pub(crate) fit: bool,
    /// Put the line's total and the edges of HS on multiples of this many pixels
    #[arg(long, value_name = "PIXELS", requires = "fit", value_parser = clap::value_parser!(u16).range(1..=256))]
    pub(crate) align: Option<u16>,
    #[command(flatten)]
    pub(crate) panel_options: PanelOptions,
    #[command(flatten)]
    pub(crate) verdict: VerdictArgs,
}

#[derive(Debug, Args)]
pub(crate) struct PanelsArgs {
    /// A built-in panel's name, or a panel file, an EDID, a device tree or a modeline [default: list all]
    pub(crate) panel: Option<String>,
    /// Write the figures as JSON; - for standard output
    #[arg(long, value_name = "FILE")]
    pub(crate) json: Option<PathBuf>,
    /// Print the panel as toml, edid, modeline or dts
    #[arg(long, value_name = "FORMAT", requires = "panel")]
    pub(crate) export: Option<ExportFormat>,
    #[command(flatten)]
    pub(crate) panel_options: PanelOptions,
}

#[derive(Debug, Args)]
pub(crate) struct BenchArgs {
    /// Write the figures as JSON; - for standard output
    #[arg(long, value_name = "FILE")]
    pub(crate) json: Option<PathBuf>,
    /// About how long to measure for
    #[arg(long, value_name = "TIME", default_value = "3s", value_parser = time_fs)]
    pub(crate) time: u128,
}

#[derive(Debug, Args)]
pub(crate) struct ModeArgs {
    /// The timing: anything that --panel takes [default: the panel's typical one]
    #[arg(long)]
    pub(crate) mode: Option<String>,
    /// Change one figure of the timing: h_front_porch=15, pixel_clock=66.8MHz, v_sync_polarity=positive
    #[arg(long, value_name = "KEY=VALUE")]
    pub(crate) set: Vec<Change>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Panel")]
pub(crate) struct PanelOptions {
    /// Which of an EDID's or a device tree's timings to take, by number from 1 or by name
    #[arg(long, value_name = "WHICH")]
    pub(crate) timing: Option<String>,
    /// The bit map that the panel takes: jeida-18, vesa-24 or jeida-24
    #[arg(long, value_name = "MAP")]
    pub(crate) mapping: Option<Mapping>,
    /// The panel takes each lane's slots in reverse (data-mirror)
    #[arg(long)]
    pub(crate) mirrored: bool,
    /// The links that the panel takes
    #[arg(long, value_name = "1|2", value_parser = clap::value_parser!(u8).range(1..=2))]
    pub(crate) links: Option<u8>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Verdict")]
pub(crate) struct VerdictArgs {
    /// Fail on warnings too
    #[arg(long)]
    pub(crate) strict: bool,
    /// Let a rule's findings pass; they stay in the report
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    pub(crate) waive: Vec<Rule>,
    /// Write the report as JSON; - for standard output
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub(crate) json: Option<PathBuf>,
    /// Write the report as JUnit XML, with a test case for each rule
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub(crate) junit: Option<PathBuf>,
    /// Write the report as one self-contained page
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub(crate) html: Option<PathBuf>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum View {
    /// The frames alone, bit for bit
    Exact,
    /// Also as the panel's glass would look on an sRGB screen
    Glass,
}

#[derive(Debug, Args)]
pub(crate) struct CommonArgs {
    #[command(flatten)]
    pub(crate) panel_options: PanelOptions,
    #[command(flatten)]
    pub(crate) verdict: VerdictArgs,
    /// The picture that every frame should show, or a folder with one for each
    #[arg(long, value_name = "PATH")]
    pub(crate) expect: Option<PathBuf>,
    /// How many steps of the link's depth a colour may differ from the expected one
    #[arg(long, value_name = "STEPS", default_value_t = 0, requires = "expect")]
    pub(crate) tolerance: u8,
    /// Write the frames to this folder, as frame_0000.png onward
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    pub(crate) out: Option<PathBuf>,
    /// How to show the frames in --out
    #[arg(
        long,
        value_enum,
        default_value = "exact",
        requires_if("glass", "out"),
        help_heading = "Output"
    )]
    pub(crate) view: View,
    /// Write the frames as one animated PNG
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub(crate) apng: Option<PathBuf>,
}

fn signal(text: &str) -> Result<(Role, String)> {
    let (role, name) = text.split_once('=').context("write it as ROLE=NAME, such as de=o_valid")?;
    Ok((role.parse()?, name.to_owned()))
}

fn interval(text: &str) -> Result<(Rule, f64)> {
    let (rule, time) =
        text.split_once('=').context("write it as RULE=TIME, such as vdd_to_data=60ms")?;
    Ok((rule.parse()?, parse_seconds(time)?))
}

fn pixel_clock(text: &str) -> Result<u64> {
    let hz = parse_hz(text)?;
    anyhow::ensure!(
        (1e3..=1e10).contains(&hz),
        "a pixel clock is from 1kHz to 10GHz, and needs its unit, as in 68.9MHz"
    );
    Ok(hz.round() as u64)
}

fn time_fs(text: &str) -> Result<u128> {
    let seconds = parse_seconds(text)?;
    anyhow::ensure!(seconds >= 0.0, "a time cannot be negative");
    Ok((seconds * 1e15).round() as u128)
}

fn skew_margin(text: &str) -> Result<f32> {
    text.parse()
        .ok()
        .filter(|bits| (0.0..=0.5).contains(bits))
        .context("the margin is a share of a bit, from 0 to 0.5")
}

//! The command line.

use clap::{Args, Parser, Subcommand, ValueEnum};
use cool_lang::Limits;
use cool_stdlib::Format;
use std::path::{Path, PathBuf};
use std::time::Duration;

const EXAMPLES: &str = "\
Examples:
  cool run examples/traffic.cool
  cool run model.dimacs -e '(print (length (propositions)))'
  cool check design.cool";

/// COOL, a constraint and object-oriented language.
#[derive(Parser)]
#[command(name = "cool", version, after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) settings: Settings,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Load files in order into one runtime, then evaluate forms
    Run(Program),
    /// Report syntax errors and undefined names, without running
    Check(Files),
}

#[derive(Args)]
pub(crate) struct Program {
    /// Programs and models; `-` is standard input
    #[arg(value_name = "FILE", required_unless_present = "forms")]
    pub(crate) files: Vec<PathBuf>,
    /// Evaluate a form after the files
    #[arg(short = 'e', long = "eval", value_name = "FORM", allow_hyphen_values = true)]
    pub(crate) forms: Vec<String>,
}

#[derive(Args)]
pub(crate) struct Files {
    /// Programs and models, checked as one whole
    #[arg(value_name = "FILE", required = true)]
    pub(crate) files: Vec<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormatName {
    Cool,
    #[value(alias = "cnf")]
    Dimacs,
}

#[derive(Args)]
#[command(next_help_heading = "Settings")]
pub(crate) struct Settings {
    /// Read the files as this format, whatever their extensions
    #[arg(long, global = true)]
    format: Option<FormatName>,
    /// Seed the random numbers [default: 0]
    #[arg(long, global = true, value_name = "N")]
    pub(crate) seed: Option<u64>,
    /// Stop after this many calls, turns of a loop and failures
    #[arg(long, global = true, value_name = "N")]
    max_steps: Option<u64>,
    /// Stop at this much memory, in bytes or with K, M or G [default: 2G]
    #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
    max_memory: Option<usize>,
    /// Stop after this long, in seconds or with ms, s, m or h
    #[arg(long, global = true, value_name = "TIME", value_parser = duration)]
    timeout: Option<Duration>,
    /// Allow this many calls under way, and this many pending choices [default: 2000000]
    #[arg(long, global = true, value_name = "N")]
    max_depth: Option<usize>,
    /// Allow forms to nest this deep [default: 10000]
    #[arg(long, global = true, value_name = "N")]
    max_nesting: Option<usize>,
    /// Allow an open-ended choice this many retries [default: 100000000]
    #[arg(long, global = true, value_name = "N")]
    max_retries: Option<u64>,
    /// Allow one change to set off this many daemons [default: 1000000]
    #[arg(long, global = true, value_name = "N")]
    max_daemons: Option<usize>,
}

impl Settings {
    pub(crate) fn format_of(&self, file: &Path) -> Format {
        match self.format {
            Some(FormatName::Cool) => Format::Cool,
            Some(FormatName::Dimacs) => Format::Dimacs,
            None => Format::of(file),
        }
    }

    pub(crate) fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        (limits.steps, limits.time) = (self.max_steps, self.timeout);
        limits.memory = self.max_memory.unwrap_or(limits.memory);
        limits.depth = self.max_depth.unwrap_or(limits.depth);
        limits.nesting = self.max_nesting.unwrap_or(limits.nesting);
        limits.retries = self.max_retries.unwrap_or(limits.retries);
        limits.daemons = self.max_daemons.unwrap_or(limits.daemons);
        limits
    }
}

/// A positive number times the unit that follows it.
fn quantity(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let (number, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let (_, scale) = units.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit))?;
    number.trim().parse::<f64>().ok().filter(|number| *number > 0.0).map(|number| number * scale)
}

fn size(text: &str) -> Result<usize, &'static str> {
    let units = [("", 1.0), ("K", 1024.0), ("M", 1_048_576.0), ("G", 1_073_741_824.0)];
    let bytes = quantity(text.trim_end_matches(['B', 'b']).trim_end_matches('i'), &units);
    bytes.map(|bytes| bytes as usize).ok_or("expected a size such as 1000000, 500K, 64M or 2G")
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let seconds =
        quantity(text, &[("", 1.0), ("ms", 0.001), ("s", 1.0), ("m", 60.0), ("h", 3600.0)]);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a time such as 10, 0.5, 200ms or 2m")
}

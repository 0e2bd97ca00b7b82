//! The command line.

use clap::{ArgMatches, Args, Parser, Subcommand, ValueEnum};
use cool::Model;
use cool::model::Choice;
use cool_formats::Encoding;
use cool_lang::Limits;
use cool_stdlib::Format;
use std::path::{Path, PathBuf};
use std::time::Duration;

const EXAMPLES: &str = "\
Examples:
  cool run examples/traffic.cool
  cool run model.dimacs -e '(print (length (propositions)))'
  cool check design.cool
  cool analyze model.uvl --json
  cool configure examples/workstation.cool --set pc/gpu/model/studio --why pc/psu/watts/450";

/// COOL, a constraint and object-oriented language.
#[derive(Parser)]
#[command(name = "cool", version, after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Option<Command>,
    #[command(flatten)]
    pub(crate) settings: Settings,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Load files in order into one runtime, then evaluate forms
    Run(Program),
    /// Load files, and then read forms at a prompt; this is the default
    Repl {
        /// Programs and models
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
    },
    /// Report syntax errors and undefined names, without running
    Check(Files),
    /// Find whether a model allows anything, and its core and dead features
    Analyze(Analyze),
    /// Make choices in a model and see what follows
    Configure(Configure),
    /// List some of a model's designs
    Sample(crate::sample::Sample),
    /// Write a model as clauses or as UVL, for other tools
    Export(Export),
    /// Draw the constraints, a derivation or the classes, as DOT or SVG
    Graph(crate::graph::Graph),
    /// Configure a model in a browser
    Serve(crate::serve::Serve),
    /// Be a language server for an editor, on standard input and output
    Lsp {
        /// Has no effect; some editors pass it
        #[arg(long)]
        stdio: bool,
    },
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

#[derive(Args)]
pub(crate) struct Analyze {
    /// A COOL, UVL, FeatureIDE or DIMACS file
    pub(crate) model: PathBuf,
    /// Count the designs exactly
    #[arg(long)]
    pub(crate) count: bool,
    /// Find false optional features, redundant constraints and atomic sets
    #[arg(long)]
    pub(crate) anomalies: bool,
    /// Explain a dead, core or false optional feature, or both bounds of a quantity
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    pub(crate) why: Vec<String>,
    /// Print JSON
    #[arg(long)]
    pub(crate) json: bool,
}

#[derive(Args)]
pub(crate) struct Configure {
    /// A COOL, UVL, FeatureIDE or DIMACS file
    pub(crate) model: PathBuf,
    /// Select a feature, or choose NAME=VALUE, NAME<=N or NAME>=N. Choices apply in order, and a later one wins a conflict
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    set: Vec<String>,
    /// Choose the opposite of what --set would
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    unset: Vec<String>,
    /// Explain a feature, a comparison, or both bounds of a quantity
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    pub(crate) why: Vec<String>,
    /// Decide the features and quantities that are still open
    #[arg(long)]
    pub(crate) complete: bool,
    /// Complete to a design in which this quantity or UVL attribute is least
    #[arg(long, value_name = "NAME", allow_hyphen_values = true, conflicts_with = "maximize")]
    pub(crate) minimize: Option<String>,
    /// Complete to a design in which this quantity or UVL attribute is greatest
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    pub(crate) maximize: Option<String>,
    /// Count the designs that the choices leave
    #[arg(long)]
    pub(crate) count: bool,
    /// Start from saved choices
    #[arg(long, value_name = "FILE")]
    pub(crate) load: Option<PathBuf>,
    /// Save the choices
    #[arg(long, value_name = "FILE")]
    pub(crate) save: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    pub(crate) json: bool,
}

/// One `--set` or `--unset`. Only the model can tell what its text means.
pub(crate) struct ChoiceFlag {
    text: String,
    is_set: bool,
}

impl ChoiceFlag {
    pub(crate) fn choice(&self, model: &mut Model) -> Result<Choice, cool::Error> {
        model.parse_choice(&self.text).map(|choice| if self.is_set { choice } else { !choice })
    }
}

/// The uses of `--set` and `--unset`, in the order given.
pub(crate) fn choices(matches: &ArgMatches) -> Vec<ChoiceFlag> {
    let given = |flag, is_set| {
        let positions = matches.indices_of(flag).into_iter().flatten();
        let texts = matches.get_many::<String>(flag).into_iter().flatten().cloned();
        positions.zip(texts.map(move |text| ChoiceFlag { text, is_set }))
    };
    let mut choices: Vec<_> = given("set", true).chain(given("unset", false)).collect();
    choices.sort_by_key(|&(position, _)| position);
    choices.into_iter().map(|(_, choice)| choice).collect()
}

#[derive(Args)]
pub(crate) struct Export {
    /// A COOL, UVL, FeatureIDE or DIMACS file
    pub(crate) model: PathBuf,
    /// The format to write
    #[arg(long, value_name = "FORMAT", default_value = "dimacs")]
    pub(crate) to: ExportFormat,
    /// Write to a file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum ExportFormat {
    Dimacs,
    Uvl,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormatName {
    Cool,
    #[value(alias = "cnf")]
    Dimacs,
    Uvl,
    #[value(name = "featureide", alias = "xml")]
    FeatureIde,
    #[value(alias = "ops")]
    Ops5,
}

#[derive(Args)]
#[command(next_help_heading = "Settings")]
pub(crate) struct Settings {
    /// Read the files as this format, whatever their extensions
    #[arg(long, global = true)]
    format: Option<FormatName>,
    /// Read files that are not Unicode as this, such as windows-1252 or shift-jis
    #[arg(long, global = true, value_name = "NAME")]
    pub(crate) encoding: Option<Encoding>,
    /// Seed the random numbers [default: 0]
    #[arg(long, global = true, value_name = "N")]
    pub(crate) seed: Option<u64>,
    /// Stop after this many calls, turns of a loop, failures and steps of the solver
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
        self.format_after(Format::Cool, file)
    }

    /// A file's format, where `language` is that of files with no known extension.
    pub(crate) fn format_after(&self, language: Format, file: &Path) -> Format {
        match self.format {
            Some(FormatName::Cool) => Format::Cool,
            Some(FormatName::Dimacs) => Format::Dimacs,
            Some(FormatName::Uvl) => Format::Uvl,
            Some(FormatName::FeatureIde) => Format::FeatureIde,
            Some(FormatName::Ops5) => Format::Ops5,
            None => language.next(file),
        }
    }

    pub(crate) fn limits(&self) -> Limits {
        self.limits_over(Limits::default())
    }

    /// These limits, apart from those that a flag sets.
    pub(crate) fn limits_over(&self, mut limits: Limits) -> Limits {
        limits.steps = self.max_steps.or(limits.steps);
        limits.time = self.timeout.or(limits.time);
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

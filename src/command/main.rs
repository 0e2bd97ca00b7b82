//! The `cool` command.

mod analyze;
mod anomalies;
mod arguments;
mod assumed;
mod configure;
mod export;
mod graph;
mod listing;
mod lsp;
mod prompt;
mod quantities;
mod run;
mod sample;
mod serve;
mod session;
mod spelling;
mod terminal;

use arguments::{Arguments, Command};
use clap::{CommandFactory, FromArgMatches};
use std::process::ExitCode;

fn main() -> ExitCode {
    let matches = Arguments::command().get_matches();
    let Arguments { command, settings } =
        Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let own_matches = matches.subcommand().map_or(&matches, |(_, own)| own);
    match command.unwrap_or(Command::Repl { files: Vec::new() }) {
        Command::Repl { files } => prompt::prompt(&files, &settings),
        Command::Run(program) => run::run(&program, &settings),
        Command::Check(files) => run::check(&files, &settings),
        Command::Analyze(request) => analyze::analyze(&request, &settings),
        Command::Graph(request) => {
            graph::graph(&request, &arguments::choices(own_matches), &settings)
        }
        Command::Sample(request) => sample::sample(&request, &settings),
        Command::Serve(request) => serve::serve(&request, &settings),
        Command::Lsp { .. } => lsp::serve(&settings),
        Command::Export(request) => export::export(&request, &settings),
        Command::Configure(request) => {
            configure::configure(&request, &arguments::choices(own_matches), &settings)
        }
    }
}

//! The `cool` command.

mod analyze;
mod arguments;
mod configure;
mod graph;
mod json;
mod model;
mod prompt;
mod run;
mod saved;
mod serve;
mod session;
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
        Command::Analyze(analysis) => analyze::analyze(&analysis, &settings),
        Command::Graph(picture) => {
            graph::graph(&picture, &arguments::choices(own_matches), &settings)
        }
        Command::Serve(service) => serve::serve(&service, &settings),
        Command::Export(export) => analyze::export(&export, &settings),
        Command::Configure(request) => {
            configure::configure(&request, &arguments::choices(own_matches), &settings)
        }
    }
}

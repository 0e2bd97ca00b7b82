//! The `cool` command.

mod arguments;
mod run;
mod session;
mod terminal;

use arguments::{Arguments, Command};
use clap::Parser;
use std::process::ExitCode;

fn main() -> ExitCode {
    let Arguments { command, settings } = Arguments::parse();
    match command {
        Command::Run(program) => run::run(&program, &settings),
        Command::Check(files) => run::check(&files, &settings),
    }
}

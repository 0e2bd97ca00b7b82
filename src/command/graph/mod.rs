//! `cool graph`.

use crate::arguments::Settings;
use std::process::ExitCode;

#[derive(clap::Args)]
pub(crate) struct Picture {}

pub(crate) fn graph(_: &Picture, _: &Settings) -> ExitCode {
    crate::terminal::tell("error: `cool graph` is not built yet\n");
    ExitCode::FAILURE
}

//! `cool serve`.

use crate::arguments::Settings;
use std::process::ExitCode;

#[derive(clap::Args)]
pub(crate) struct Service {}

pub(crate) fn serve(_: &Service, _: &Settings) -> ExitCode {
    crate::terminal::tell("error: `cool serve` is not built yet\n");
    ExitCode::FAILURE
}

//! `cool serve`: the browser configurator.
//!
//! The model cannot leave the main thread, so the HTTP thread queues requests for it.

mod configurator;
mod files;
mod http;
mod outline;
mod protocol;

use crate::arguments::Settings;
use crate::assumed::Assumed;
use crate::session::{load_satisfiable, with_model};
use configurator::Configurator;
use cool::internal::CommandModel;
use cool_lang::Error;
use cool_stdlib::Answer;
use signal_hook::consts::SIGINT;
use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

#[derive(clap::Args)]
pub(crate) struct Serve {
    /// A COOL, UVL, FeatureIDE or DIMACS file
    model: PathBuf,
    /// Listen on this port of 127.0.0.1; 0 picks a free one
    #[arg(long, value_name = "N", default_value_t = 8417)]
    port: u16,
}

pub(crate) fn serve(arguments: &Serve, settings: &Settings) -> ExitCode {
    with_model(settings, |model, terminal| {
        let cannot_listen = |error| cannot_listen(arguments.port, &error);
        // A busy port is reported before a large model is read.
        let listener =
            TcpListener::bind((Ipv4Addr::LOCALHOST, arguments.port)).map_err(cannot_listen)?;
        let address = listener.local_addr().map_err(cannot_listen)?;
        load_satisfiable(model, &arguments.model, settings, terminal)?;
        Assumed::announce(model, Answer::Model, terminal)?;
        let jobs = http::start(listener).map_err(cannot_listen)?;
        // Nothing is left to write out, so Ctrl-C ends the process whatever it is doing.
        let _ = signal_hook::flag::register_conditional_shutdown(SIGINT, 0, Arc::new(true.into()));
        terminal.answer(&format!("http://{address}/\n"))?;
        terminal.tell("Open that address in a browser. Ctrl-C stops the server.\n");

        let title = arguments.model.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let mut configurator = Configurator::new(title);
        // Nobody is at the terminal, so waiting for its input would hang the page.
        model.detach(Box::new(terminal.without_input()));
        for (request, reply) in jobs {
            // The client may have gone.
            let _ = reply.send(configurator.answer(model, request));
        }
        Err(Error::new("the HTTP server has stopped"))
    })
}

fn cannot_listen(port: u16, error: &io::Error) -> Error {
    let message = match error.kind() {
        io::ErrorKind::AddrInUse => format!("port {port} is already in use"),
        _ => format!("cannot listen on port {port}: {error}"),
    };
    Error::new(message)
        .help("choose another with --port N, or any free one with --port 0".to_owned())
}

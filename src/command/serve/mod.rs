//! `cool serve`: the browser configurator.
//!
//! The machine cannot leave the main thread, so the HTTP thread queues requests for it.

mod configurator;
mod http;
mod outline;
mod protocol;
mod transcript;

use crate::arguments::Settings;
use crate::model::Model;
use crate::session::with_machine;
use crate::terminal::ProgramOutput;
use configurator::Configurator;
use cool_lang::{Error, Machine};
use signal_hook::consts::SIGINT;
use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

#[derive(clap::Args)]
pub(crate) struct Service {
    /// A COOL, UVL or DIMACS file
    model: PathBuf,
    /// Listen on this port of 127.0.0.1; 0 picks a free one
    #[arg(long, value_name = "N", default_value_t = 8417)]
    port: u16,
}

pub(crate) fn serve(service: &Service, settings: &Settings) -> ExitCode {
    with_machine(Machine::new, ProgramOutput::Aside, settings, |machine, terminal| {
        let cannot_listen = |error| cannot_listen(service.port, &error);
        // A busy port is reported before a large model is read.
        let listener =
            TcpListener::bind((Ipv4Addr::LOCALHOST, service.port)).map_err(cannot_listen)?;
        let address = listener.local_addr().map_err(cannot_listen)?;
        let model = Model::open(machine, &service.model, settings)?;
        let jobs = http::start(listener).map_err(cannot_listen)?;
        // Nothing is left to write out, so Ctrl-C ends the process whatever it is doing.
        let _ = signal_hook::flag::register_conditional_shutdown(SIGINT, 0, Arc::new(true.into()));
        terminal.answer(&format!("http://{address}/\n"))?;
        terminal.tell("Open that address in a browser. Ctrl-C stops the server.\n");

        let title = service.model.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let mut configurator = Configurator::new(model, title, terminal);
        for (request, reply) in jobs {
            // The client may have gone.
            let _ = reply.send(configurator.answer(request));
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

//! `cool serve`: the browser configurator.
//!
//! A model cannot leave its thread, so the HTTP thread queues `jobs` for the threads that have one:
//! the main thread in the `local` mode, and a pool of them for `visitors`.

mod answers;
mod copies;
mod files;
mod guards;
mod http;
mod jobs;
mod local;
mod protocol;
mod routes;
mod stopping;
mod visitors;
mod worker;

use crate::arguments::Settings;
use crate::assumed::Assumed;
use crate::session::{load_satisfiable, resident_bytes, with_model};
use crate::terminal::Terminal;
use answers::Answerer;
use cool::Model;
use cool::internal::{Audience, CommandModel};
use cool_lang::{Error, Result, io_error};
use cool_stdlib::Answer;
use copies::Recipe;
use http::Mode;
use std::io;
use std::net::{IpAddr, Ipv4Addr, SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

/// A visitor's request may be this large, plus the size of the outline. That has each name twice.
const SPARE_BODY_BYTES: usize = 256 << 10;

#[derive(clap::Args)]
pub(crate) struct Serve {
    /// A COOL, UVL, FeatureIDE or DIMACS file
    model: PathBuf,
    /// Listen on this port; 0 picks a free one
    #[arg(long, value_name = "N", default_value_t = 8417)]
    port: u16,
    /// Start from saved choices
    #[arg(long, value_name = "FILE", conflicts_with = "visitors")]
    load: Option<PathBuf>,
    /// Give each visitor choices of their own, and show no file names
    #[arg(long)]
    visitors: bool,
    /// With --visitors, listen on this IP address [default: 127.0.0.1]
    #[arg(long, value_name = "ADDRESS", requires = "visitors", value_parser = ip_address)]
    host: Option<IpAddr>,
}

pub(crate) fn serve(arguments: &Serve, settings: &Settings) -> ExitCode {
    with_model(settings, |model, terminal| {
        let host = arguments.host.unwrap_or(Ipv4Addr::LOCALHOST.into());
        let address = SocketAddr::new(host, arguments.port);
        // A busy port is reported before a large model is read.
        let listener =
            TcpListener::bind(address).map_err(|error| cannot_listen(address, &error))?;
        if arguments.visitors {
            terminal.keep_findings();
        }
        load_satisfiable(model, &arguments.model, settings, terminal)?;
        Assumed::announce(model, Answer::Model, terminal)?;
        match arguments.visitors {
            true => serve_visitors(model, listener, arguments, settings, terminal)?,
            false => serve_locally(model, listener, arguments, settings, terminal)?,
        }
        Err(Error::new("the HTTP server has stopped"))
    })
}

fn serve_locally(
    model: &mut Model,
    listener: TcpListener,
    arguments: &Serve,
    settings: &Settings,
    terminal: &Terminal,
) -> Result<()> {
    let file = arguments.model.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let answerer = Answerer::new(model, Audience::Author(file), settings.limits())?;
    if let Some(saved) = &arguments.load {
        load_choices(model, saved, terminal)?;
    }
    let (front, owner) = local::start(model, answerer, arguments.load.is_some())?;
    let published = owner.published.clone();
    stopping::on_signal(move || jobs::locked(&published).saved.clone()).map_err(cannot_start)?;
    open(listener, Mode::Local(front), guards::MOST_BODY_BYTES, terminal)?;
    // Nobody is at the terminal, so waiting for its input would hang the page.
    model.detach(Box::new(terminal.without_input()));
    owner.work(model);
    Ok(())
}

fn serve_visitors(
    model: &mut Model,
    listener: TcpListener,
    arguments: &Serve,
    settings: &Settings,
    terminal: &Terminal,
) -> Result<()> {
    let outline = Answerer::new(model, Audience::Visitors, settings.limits())?.outline(model)?;
    let recipe = Recipe {
        path: arguments.model.clone(),
        format: settings.format_of(&arguments.model),
        encoding: settings.encoding,
        seed: settings.seed.unwrap_or(0),
        limits: settings.limits(),
        findings: Arc::new(terminal.take_findings()),
    };
    // The time limit on loading must not strike while the copies load.
    model.detach(Box::new(terminal.without_input()));
    let (front, worker) = visitors::start(model, recipe, resident_bytes().unwrap_or(0))?;
    stopping::on_signal(|| None::<String>).map_err(cannot_start)?;
    allow_many_connections();
    open(listener, Mode::Visitors(front), SPARE_BODY_BYTES + 2 * outline.len(), terminal)?;
    worker.work(model);
    Ok(())
}

fn open(
    listener: TcpListener,
    mode: Mode,
    most_body_bytes: usize,
    terminal: &Terminal,
) -> Result<()> {
    let address = listener.local_addr().map_err(cannot_start)?;
    http::start(listener, mode, most_body_bytes).map_err(cannot_start)?;
    terminal.answer(&format!("http://{address}/\n"))?;
    terminal.tell("Open that address in a browser. Ctrl-C stops the server.\n");
    Ok(())
}

fn load_choices(model: &mut Model, file: &Path, terminal: &Terminal) -> Result<()> {
    let name = file.display().to_string();
    let text = terminal.read_text(file);
    let text = text.map_err(|error| io_error(&format!("cannot read {name}"), &error))?;
    for warning in protocol::saved_selection(&name, &text)?.load(model)? {
        terminal.tell(&format!("warning: {warning}\n"));
    }
    Ok(())
}

/// Many systems start a process with room for fewer open files than the server has connections.
fn allow_many_connections() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let maximum = getrlimit(Resource::Nofile).maximum;
        let _ = setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum });
    }
}

fn ip_address(text: &str) -> Result<IpAddr, &'static str> {
    match text {
        "localhost" => Ok(Ipv4Addr::LOCALHOST.into()),
        _ => (text.trim_matches(['[', ']']).parse())
            .map_err(|_| "expected an IP address, such as 127.0.0.1, 0.0.0.0 or ::"),
    }
}

fn cannot_start(error: io::Error) -> Error {
    io_error("cannot start the server", &error)
}

fn cannot_listen(address: SocketAddr, error: &io::Error) -> Error {
    let port = address.port();
    let message = match error.kind() {
        io::ErrorKind::AddrInUse => format!("port {port} is already in use"),
        io::ErrorKind::AddrNotAvailable => {
            return Error::new(format!("{} is not an address of this machine", address.ip()));
        }
        _ => format!("cannot listen on port {port}: {error}"),
    };
    Error::new(message)
        .help("choose another with --port N, or any free one with --port 0".to_owned())
}

//! `nullcline serve`: a workbench in the browser. The page, in `page/`, holds all the state, and sends the model's text
//! with each request.

mod assets;
mod file;
mod guard;
mod outline;
mod routes;
mod tasks;
mod work;

use super::failure::{CommandError, CommandResult, reason};
use super::output;
use file::ServedFile;
use guard::Gate;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use routes::Workbench;
use std::net::{Ipv4Addr, TcpListener};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::Semaphore;

/// Further connections wait their turn. A browser opens six.
const MAX_CONNECTIONS: usize = 64;
const MAX_HEADER_BYTES: usize = 64 << 10;
/// Below those that systems hand out to outgoing connections.
const USUAL_PORTS: Range<u16> = 20_000..32_000;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nullcline serve             start from a commented model, or from an example
  nullcline serve mine.ode    edit this file; if there is none, Save creates it

It runs until Ctrl-C. Only this computer can reach it, and only at the address that it prints.")]
pub struct ServeArgs {
    /// The model file to edit; LaTeX and SBML are converted, and left as they are
    #[arg(value_name = "MODEL", value_hint = clap::ValueHint::FilePath)]
    path: Option<PathBuf>,
    /// Print the address, and do not open a browser
    #[arg(long)]
    no_open: bool,
    /// The port to listen on [default: a free one]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1024..))]
    port: Option<u16>,
    /// The number of threads for each computation [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl ServeArgs {
    pub fn run(self) -> CommandResult {
        let file = self.path.map(ServedFile::open).transpose()?;
        let listener = listen(self.port, file.as_ref().map_or(0, ServedFile::identity))?;
        let gate = Gate::new(listener.local_addr().map_err(cannot_serve)?.port())?;
        output::print(&format!("{}\n", gate.address()))?;
        output::note("The workbench is at that address, until Ctrl-C.");
        if !self.no_open && open::that_detached(gate.single_use_address()).is_err() {
            output::note("No browser could be started, so paste the address into one.");
        }
        let workbench = Arc::new(Workbench::new(gate, file, self.threads.map(usize::from)));
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(cannot_serve)?;
        runtime.block_on(accept(listener, workbench)).map_err(cannot_serve)
    }
}

fn cannot_serve(error: std::io::Error) -> CommandError {
    CommandError::computation(format!("cannot start the server: {}", reason(&error)))
}

/// A browser keeps unsaved text by port, so a file gets the same port each time, if that is free.
fn listen(port: Option<u16>, identity: u32) -> CommandResult<TcpListener> {
    let bind = |port: u16| TcpListener::bind((Ipv4Addr::LOCALHOST, port));
    if let Some(port) = port {
        return bind(port).map_err(|error| CommandError::input(format!("--port {port}: {}", reason(&error))));
    }
    let usual = USUAL_PORTS.start + (identity % USUAL_PORTS.len() as u32) as u16;
    (usual..usual + 8).find_map(|port| bind(port).ok()).map_or_else(|| bind(0), Ok).map_err(cannot_serve)
}

async fn accept(listener: TcpListener, workbench: Arc<Workbench>) -> std::io::Result<()> {
    listener.set_nonblocking(true)?;
    let listener = tokio::net::TcpListener::from_std(listener)?;
    let places = Arc::new(Semaphore::new(MAX_CONNECTIONS));
    while let Ok(place) = places.clone().acquire_owned().await {
        let Ok((stream, _)) = listener.accept().await else {
            // The system is short of something, such as file handles.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        _ = stream.set_nodelay(true);
        let workbench = workbench.clone();
        tokio::spawn(async move {
            let service = hyper::service::service_fn(|request| workbench.clone().answer(request));
            let mut http = http1::Builder::new();
            http.timer(TokioTimer::new()).header_read_timeout(routes::PATIENCE).max_buf_size(MAX_HEADER_BYTES);
            // The page hangs up on work that it no longer wants.
            _ = http.serve_connection(TokioIo::new(stream), service).await;
            drop(place);
        });
    }
    Ok(())
}

//! Serves a recording's page while the run goes on.

mod gate;
pub(crate) mod http;
pub(crate) mod request;

use super::recorder::Recorder;
use super::store::Shared;
use super::{Recording, page};
use crate::Model;
use gate::{Command, Gate};
use http::{Listener, Response};
use serde_json::{Value, json};
use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// How long a request for news is held open, and how often it looks for some.
const PATIENCE: Duration = Duration::from_secs(10);
const POLL: Duration = Duration::from_millis(10);

/// Shows a [`Recording`] live, and lets the page pause and step the run. Dropping it closes the port.
///
/// It listens on `127.0.0.1` only, and refuses requests that pages from elsewhere make. Other users of the same
/// machine can reach it.
pub struct Server {
    gate: Arc<Gate>,
    listener: Listener,
}

impl<M: Model> Recording<M> {
    /// Starts serving the page on this port of the loopback address; 0 picks a free one. The run starts out paused.
    ///
    /// # Errors
    /// If the port is taken or not allowed.
    pub fn serve(&self, port: u16) -> io::Result<Server> {
        self.recorder.serve(port)
    }
}

impl Recorder {
    pub fn serve(&self, port: u16) -> io::Result<Server> {
        Server::start(self.store.clone(), port)
    }
}

impl Server {
    fn start(store: Shared, port: u16) -> io::Result<Self> {
        let gate = Arc::new(Gate::default());
        let routes = Routes { store, gate: gate.clone() };
        let listener = Listener::start(port, move |request| routes.answer(request.method, request.path))?;
        Ok(Self { gate, listener })
    }

    /// The page's address.
    pub fn url(&self) -> String {
        self.listener.url()
    }

    /// Returns when the page lets the run go on by one frame: at its chosen pace while running, and on a click of
    /// Step while paused. Call it before each stretch of the run.
    pub fn wait(&self) {
        while !self.wait_for(PATIENCE) {}
    }

    /// Like [`wait`](Self::wait), but gives up after `timeout`. Says whether the run may go on.
    pub fn wait_for(&self, timeout: Duration) -> bool {
        self.gate.pass(timeout)
    }

    /// Tells the page that the run has ended. It can be opened and played for as long as the server lives.
    pub fn finish(&self) {
        self.gate.command(Command::Finish);
    }
}

struct Routes {
    store: Shared,
    gate: Arc<Gate>,
}

impl Routes {
    fn answer(&self, method: &str, path: &str) -> Option<Response> {
        let command = |command| {
            self.gate.command(command);
            Response::Nothing
        };
        Some(match (method, &path.split('/').skip(1).collect::<Vec<_>>()[..]) {
            ("GET", [""]) => {
                let mut html = Vec::new();
                page::write(&self.describe(0), &mut html).ok()?;
                Response::Html(html)
            }
            ("GET", ["news", version, known]) => self.news(version.parse().ok()?, known.parse().ok()?),
            ("POST", ["run", delay]) => command(Command::Run(Duration::from_millis(delay.parse::<u16>().ok()?.into()))),
            ("POST", ["pause"]) => command(Command::Pause),
            ("POST", ["step"]) => command(Command::Step),
            _ => return None,
        })
    }

    fn describe(&self, known: u64) -> Value {
        // The state is read first, so that a page that hears of the end has the last frame.
        let (state, commands) = self.gate.state();
        let store = self.store.lock();
        store.describe(known, json!({ "state": state, "version": store.version + commands }))
    }

    fn news(&self, version: u64, known: u64) -> Response {
        let start = Instant::now();
        while self.gate.state().1 + self.store.lock().version == version {
            if start.elapsed() > PATIENCE {
                return Response::Nothing;
            }
            std::thread::sleep(POLL);
        }
        Response::Json(self.describe(known).to_string())
    }
}

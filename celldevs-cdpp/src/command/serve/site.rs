//! What the server answers at each path. A request to `/check` or `/run` gets JSON, whatever goes wrong with it.

use super::form::{self, Flaw};
use super::supervisor::{Limits, Outcome, Task};
use super::{page, worker};
use celldevs::frontend::{Request, Response};
use serde_json::json;
use std::sync::RwLock;

const MOST_RUNS: usize = 2;
const UNPROCESSABLE: &str = "422 Unprocessable Content";

pub(super) struct Site {
    limits: Limits,
    /// A run holds one, so that the server can wait for all.
    slots: [RwLock<()>; MOST_RUNS],
    supervise: Supervise,
}

/// Checks or runs a form, given its boundary and its bytes.
type Supervise = fn(Limits, Task, &str, &[u8]) -> Outcome;

impl Site {
    pub fn new(limits: Limits, supervise: Supervise) -> Self {
        Self { limits, slots: Default::default(), supervise }
    }

    pub fn wait_for_runs(&self) {
        self.slots.iter().for_each(|slot| drop(slot.read()));
    }

    pub fn answer(&self, request: &Request<'_>) -> Option<Response> {
        let task = match (request.method, request.path) {
            ("GET", "/") => return Some(Response::Html(page::html(self.limits).into_bytes())),
            ("POST", "/check") => Task::Check,
            ("POST", "/run") => Task::Run,
            _ => return None,
        };
        Some(self.work(task, request).unwrap_or_else(|(status, message)| {
            let mut answer = json!({ "errors": [format!("error: {message}")], "warnings": [] });
            if task == Task::Run {
                answer["time"] = json!(null);
                answer["files"] = json!({});
            }
            Response::Failure(status, answer.to_string())
        }))
    }

    fn work(&self, task: Task, request: &Request<'_>) -> Result<Response, (&'static str, String)> {
        let boundary = request.header("content-type").and_then(form::boundary);
        let boundary =
            boundary.ok_or(("415 Unsupported Media Type", "send the files as multipart/form-data".to_owned()))?;
        let busy = || ("503 Service Unavailable", format!("{MOST_RUNS} runs are going on; try again"));
        let _slot = self.slots.iter().find_map(|slot| slot.try_write().ok()).ok_or_else(busy)?;
        let body = request
            .body((self.limits.upload as usize) << 20)
            .map_err(|status| (status, format!("{status}. {}", self.limits)))?;
        form::parts(&body, boundary).map_err(|flaw| match flaw {
            Flaw::TooManyParts => ("413 Content Too Large", flaw.to_string()),
            Flaw::Malformed(..) => ("400 Bad Request", flaw.to_string()),
        })?;
        let answer = (self.supervise)(self.limits, task, boundary, &body)
            .map_err(|error| ("500 Internal Server Error", error.to_string()))?;
        let answer = answer.map_err(|cause| (UNPROCESSABLE, format!("{cause}. {}", self.limits)))?;
        // A check that finds errors has done what was asked.
        Ok(if task == Task::Check || answer.starts_with(worker::SUCCESS) {
            Response::Json(answer)
        } else {
            Response::Failure(UNPROCESSABLE, answer)
        })
    }
}

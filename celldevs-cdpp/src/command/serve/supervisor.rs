//! Starts a worker for one run, and ends it at its time limit or when the server is interrupted.

use super::worker::MOST_RESULTS;
use crate::command::flags::WORKER;
use celldevs::frontend::is_interrupted;
use std::io::{self, Read, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fmt, thread};

pub(super) const POLL: Duration = Duration::from_millis(20);

/// In MiB, seconds and MiB.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub upload: u32,
    pub seconds: u32,
    pub memory: u32,
}

impl fmt::Display for Limits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self { upload, seconds, memory }, results) = (self, MOST_RESULTS >> 20);
        write!(
            f,
            "The limits are {upload} MiB of files, {seconds} s, {memory} MiB of memory and {results} MiB of results."
        )
    }
}

/// The worker's answer, or why it gave none.
pub(super) type Outcome = io::Result<Result<String, &'static str>>;

/// What a worker does with a form.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Task {
    Check,
    Run,
}

pub(super) fn supervise(limits: Limits, task: Task, boundary: &str, body: &[u8]) -> Outcome {
    let mut worker = Command::new(std::env::current_exe()?)
        .args([WORKER, &format!("--boundary={boundary}"), &format!("--max-memory={}", limits.memory)])
        .arg(format!("--max-seconds={}", limits.seconds))
        .args((task == Task::Check).then_some("--check"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()?;
    let (mut input, mut output) = worker.stdin.take().zip(worker.stdout.take()).expect("both are piped");
    let deadline = Instant::now() + Duration::from_secs(limits.seconds.into());
    thread::scope(|scope| {
        let talk = scope.spawn(move || {
            // A worker that runs out of memory stops reading, and its status says so.
            _ = input.write_all(body);
            drop(input);
            let mut answer = String::new();
            output.read_to_string(&mut answer).map(|_| answer)
        });
        while !talk.is_finished() {
            if Instant::now() > deadline || is_interrupted() {
                worker.kill()?;
                return worker.wait().map(|_| Err("the run took too long; give an earlier stop time"));
            }
            thread::sleep(POLL);
        }
        match (worker.wait()?.success(), talk.join()) {
            (true, Ok(answer)) => answer.map(Ok),
            _ => Ok(Err("the run was ended, most likely for want of memory")),
        }
    })
}

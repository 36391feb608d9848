//! `--real-time`: paces a run by the wall clock, and takes its inputs from standard input as they come.

use super::flags::get;
use crate::diagnostic::{Diagnostic, Result};
use crate::{Simulation, Value, clock, limits};
use celldevs::Time;
use celldevs::frontend::quoted;
use celldevs_core::runtime::Pace;
use clap::ArgMatches;
use std::io::{self, BufRead, Read};
use std::sync::mpsc::{Receiver, SyncSender, TryRecvError, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

/// A sender that never pauses must not keep the run from its events.
const LINES_AT_ONCE: usize = 1024;
const DEFAULT_TOLERANCE: Duration = Duration::from_millis(10);

#[derive(Clone, Copy, Default)]
pub(super) struct MissedDeadlines {
    pub count: usize,
    pub worst: Duration,
}

pub(super) struct RealTime {
    pace: Pace,
    origin: Instant,
    /// `None` once no more can come.
    lines: Option<Receiver<String>>,
    lines_read: usize,
    pub missed: MissedDeadlines,
}

impl RealTime {
    /// Starts the clock, if the flags ask for it.
    pub fn start(simulation: &Simulation, matches: &ArgMatches) -> Result<Option<Self>> {
        let Some(speed) = get::<f64>(matches, "real-time") else { return Ok(None) };
        let tolerance =
            get(matches, "deadline").map_or(DEFAULT_TOLERANCE, |time: Time| Duration::from_secs_f64(time.as_f64()));
        let pace =
            Pace::new(simulation.time(), Duration::from_secs_f64(1.0 / speed), tolerance).map_err(Diagnostic::new)?;
        let mut lines = None;
        if !simulation.network.routes.inputs.is_empty() {
            let (sender, receiver) = sync_channel(LINES_AT_ONCE);
            thread::Builder::new().spawn(move || forward_lines(&sender)).map_err(Diagnostic::new)?;
            lines = Some(receiver);
        }
        Ok(Some(Self { pace, origin: Instant::now(), lines, lines_read: 0, missed: MissedDeadlines::default() }))
    }

    /// Reports the instant at `time`, which has just been run, if it is late.
    pub fn judge(&mut self, time: Time, warn: &mut dyn FnMut(Diagnostic)) {
        let Some(miss) = self.pace.miss(time, self.origin.elapsed()) else { return };
        self.missed.count += 1;
        self.missed.worst = self.missed.worst.max(miss.lateness);
        if self.missed.count <= limits::DIAGNOSTICS {
            let message = format!("the deadline of {} was missed by {:.1?}", clock::short(time), miss.lateness);
            warn(Diagnostic::new(message).into_warning());
        }
    }

    /// Takes inputs until the simulation's next instant is due, none can be by `stop`, or the run is interrupted.
    pub fn wait(
        &mut self,
        simulation: &mut Simulation,
        stop: Time,
        warn: &mut dyn FnMut(Diagnostic),
        is_interrupted: &dyn Fn() -> bool,
    ) {
        loop {
            let now = self.origin.elapsed();
            self.take_inputs(simulation, now, warn);
            let next = simulation.next_time();
            let is_over = self.lines.is_none() && (next > stop || !next.is_finite());
            if is_over || self.pace.wall_time(next.min(stop)) <= now || is_interrupted() {
                return;
            }
            thread::sleep(self.pace.pause(now, next.min(stop)));
        }
    }

    fn take_inputs(&mut self, simulation: &mut Simulation, now: Duration, warn: &mut dyn FnMut(Diagnostic)) {
        // The next whole millisecond is never an instant whose results have been written.
        let time = clock::whole_ms(clock::as_ms(self.pace.time_at(now).max(simulation.time())) + 1.0);
        for _ in 0..LINES_AT_ONCE {
            match self.lines.as_ref().map(Receiver::try_recv) {
                Some(Ok(line)) => {
                    self.lines_read += 1;
                    if let Err(cause) = inject(simulation, time, &line) {
                        let message = format!("line {} of standard input is ignored: {cause}", self.lines_read);
                        warn(Diagnostic::new(message).into_warning());
                    }
                }
                Some(Err(TryRecvError::Disconnected)) => return self.lines = None,
                Some(Err(TryRecvError::Empty)) | None => return,
            }
        }
    }
}

/// A line is a port and a value, or a comment. An error is a message.
fn inject(simulation: &mut Simulation, time: Time, line: &str) -> Result<(), String> {
    if line.len() >= limits::LOG_LINE_BYTES {
        return Err(format!("it is over {} MiB long", limits::LOG_LINE_BYTES >> 20));
    }
    let text = line.trim_start_matches('\u{feff}').split('%').next().unwrap_or_default().trim();
    if text.is_empty() {
        return Ok(());
    }
    let read = || {
        let (port, rest) = text.split_once(char::is_whitespace)?;
        let (value, rest) = Value::parse_start(rest)?;
        rest.is_empty().then_some((port, value))
    };
    let (port, value) = read().ok_or_else(|| format!("expected a port and a value, found {}", quoted(text)))?;
    simulation.inject(time, port, value).map_err(|error| error.diagnostics()[0].message().to_owned())
}

/// Of a line that is too long, only the start is sent.
fn forward_lines(sender: &SyncSender<String>) {
    let mut input = io::stdin().lock();
    loop {
        let mut line = Vec::new();
        let Ok(1..) = (&mut input).take(limits::LOG_LINE_BYTES as u64).read_until(b'\n', &mut line) else { return };
        if sender.send(String::from_utf8_lossy(&line).into_owned()).is_err() {
            return;
        }
        if !line.ends_with(b"\n") && input.skip_until(b'\n').is_err() {
            return;
        }
    }
}

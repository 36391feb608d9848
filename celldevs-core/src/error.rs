//! The one error type of building and running.

use crate::time::{InvalidTime, Time};
use std::fmt;

/// Why a model could not be built, changed or run.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    cause: String,
    model: Option<String>,
    cell: Option<Vec<usize>>,
    time: Option<Time>,
}

/// The sorts of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A shape, position, time, link or coupling that cannot be used.
    Invalid,
    /// The machine could not supply the memory or the threads.
    Resources,
    /// A rule asked for a negative or NaN delay.
    Delay,
    /// A rule broke its model's `min_delay`.
    MinDelay,
    /// A rule changed a `constant` field.
    Constant,
    /// A rule called `at` with an offset outside the neighbourhood.
    Offset,
    /// A rule panicked.
    Panic,
    /// Zero delays kept time from advancing.
    Endless,
    /// A model ended the run with an error of its own.
    Model,
    /// An observer returned an error. Running again goes on from there.
    Observer,
    /// A file could not be read or written. This is what `?` makes of a `FileError`.
    File,
    /// The run was cancelled. Running again goes on from there.
    Cancelled,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, cause: cause.into(), model: None, cell: None, time: None }))
    }

    pub(crate) fn invalid(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, cause)
    }

    /// An error of the model's own, for [`Event::fail`](crate::devs::Event::fail).
    pub fn custom(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Model, cause.to_string())
    }

    pub(crate) fn at(mut self, time: Time) -> Self {
        self.0.time = Some(time);
        self
    }

    pub(crate) fn in_cell(mut self, position: &[usize]) -> Self {
        self.0.cell = Some(position.to_vec());
        self
    }

    pub(crate) fn in_model(mut self, path: &str) -> Self {
        self.0.model = Some(path.to_owned());
        self
    }

    /// What sort of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The simulation time at which a run stopped.
    pub fn time(&self) -> Option<Time> {
        self.0.time
    }

    /// The position of the cell at fault.
    pub fn cell(&self) -> Option<&[usize]> {
        self.0.cell.as_deref()
    }

    /// The path of the component at fault, such as `top.shop.queue`.
    pub fn model(&self) -> Option<&str> {
        self.0.model.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { cause, model, cell, time, .. } = &*self.0;
        let place = [
            model.as_ref().map(|path| format!("`{path}`")),
            cell.as_ref().map(|position| format!("cell {position:?}")),
            time.map(|time| format!("at time {time}")),
        ];
        let place: Vec<_> = place.into_iter().flatten().collect();
        if place.is_empty() { f.write_str(cause) } else { write!(f, "{}: {cause}", place.join(" ")) }
    }
}

// `main` prints the error that it returns with `Debug`, and that should read well.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

impl From<InvalidTime> for Error {
    fn from(invalid: InvalidTime) -> Self {
        Self::invalid(invalid.to_string())
    }
}

/// An error of any kind, which only this project's crates may make.
pub fn error(kind: ErrorKind, cause: String) -> Error {
    Error::new(kind, cause)
}

/// Checks that `time`, a caller's end time or input time, is not before `now`.
pub(crate) fn not_past(time: impl crate::IntoTime, now: Time) -> Result<Time, Error> {
    match time.into_time()? {
        time if time < now => Err(Error::invalid(format!("time {time} is in the past: the time is already {now}"))),
        time => Ok(time),
    }
}

mod encoding {
    use super::{Details, Error, ErrorKind};
    use crate::wire::wire;

    wire!(enum ErrorKind {
        0 Invalid 1 Resources 2 Delay 3 MinDelay 4 Constant 5 Offset 6 Panic 7 Endless 8 Model 9 Cancelled
        10 Observer 11 File
    });
    wire!(struct Details { kind cause model cell time });
    wire!(as Error: Details, |error| error.0, |details| Some(Error(Box::new(details))));
}

//! Errors and warnings, each with the place in a file that it is about.

mod findings;
mod place;

pub(crate) use findings::Findings;
pub use place::Place;

use annotate_snippets::{Group, Level, Renderer};
use celldevs_core::wire::wire;
use std::fmt;

pub(crate) type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// An error or a warning. It prints with the line at fault, and with each macro call that led there.
///
/// ```
/// # use celldevs_cdpp::Loader;
/// let loader = Loader::new().files([("a.ma", "[top]\ncomponents : a b")]);
/// let first = &loader.check("a.ma")[0];
/// assert!(first.is_error() && first.message().starts_with("`a` is not among the sections"));
/// assert_eq!(first.place().unwrap().to_string(), "a.ma:2:14");
/// assert!(first.to_string().contains("2 | components : a b"));
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Diagnostic(Box<Details>);

wire!(struct Details { is_error message places notes });
wire!(as Diagnostic: Details, |x| *x.0.clone(), |x| Some(Diagnostic(Box::new(x))));

#[derive(Clone, PartialEq, Eq)]
struct Details {
    is_error: bool,
    message: String,
    /// The place at fault, and then the calls that pasted it, innermost first.
    places: Vec<Place>,
    notes: Vec<String>,
}

impl Diagnostic {
    pub(crate) fn new(message: impl fmt::Display) -> Self {
        Self(Box::new(Details { is_error: true, message: message.to_string(), places: Vec::new(), notes: Vec::new() }))
    }

    pub(crate) fn at(mut self, place: Place) -> Self {
        self.0.places.push(place);
        self
    }

    pub(crate) fn note(mut self, note: impl fmt::Display) -> Self {
        self.0.notes.push(note.to_string());
        self
    }

    pub(crate) fn into_warning(mut self) -> Self {
        self.0.is_error = false;
        self
    }

    /// Whether it is an error, and not a warning.
    pub fn is_error(&self) -> bool {
        self.0.is_error
    }

    /// What is wrong, without the place. The wording may change in any release.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where it is wrong, unless that is a whole file or run. For text from a macro, this is within the macro.
    pub fn place(&self) -> Option<&Place> {
        self.0.places.first()
    }

    /// The place at fault, or the outermost call of the macro that holds it.
    pub(crate) fn outermost_place(&self) -> Option<&Place> {
        self.0.places.last()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { is_error, message, places, notes } = &*self.0;
        let level = if *is_error { Level::ERROR } else { Level::WARNING };
        let main = places.iter().take(1).fold(Group::with_title(level.primary_title(message)), |g, at| at.add_to(g));
        let mut groups = vec![main.elements(notes.iter().map(|note| Level::NOTE.message(note)))];
        for call in places.iter().skip(1) {
            groups.push(call.add_to(Group::with_title(Level::NOTE.secondary_title("in the macro pasted here"))));
        }
        f.write_str(&Renderer::plain().render(&groups).replace(commands_terminal, "\u{fffd}"))
    }
}

/// The renderer leaves these in notes, and the controls above ASCII everywhere. The ranges turn the text's direction.
fn commands_terminal(c: char) -> bool {
    (c.is_control() && c != '\n') || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Why a model could not be loaded or run.
///
/// ```
/// # use celldevs_cdpp::Loader;
/// let loader = Loader::new().files([("a.ma", "[top]\ncomponents : a b")]);
/// assert_eq!(loader.load("a.ma").unwrap_err().diagnostics().len(), 2);
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Error(pub(crate) Vec<Diagnostic>);

impl Error {
    /// Every error that was found. There is at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n\n"))
    }
}

// `main` prints the error that it returns with `Debug`, and that should read well.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

//! The keys of an atomic model's section.

use crate::Error;
use crate::backlog::Backlog;
use crate::text::{Section, Text, Word};
use celldevs::Time;
use std::fmt::{self, Display};

/// The keys in the section of a component such as `pump@Pump`. Letter case does not matter.
///
/// ```
/// use celldevs::devs::Generator;
/// use celldevs_cdpp::{Loader, Value};
///
/// let loader = Loader::new().atomic("Pump", |keys| {
///     assert_eq!((keys.name(), keys.word("fluid")), ("bilge", Some("water")));
///     let (period, litres) = (keys.time("period", None)?, keys.number("litres", Some(1.0))?);
///     let wear = (keys.seed() % 10) as f64 / 100.0;
///     Generator::new(period, move |_| Value::from(litres - wear)).map_err(|error| keys.error("period", error))
/// });
/// let model = "[top] components : Bilge@Pump  [Bilge] fluid : Water  period : 00:00:02:000  litres : many";
/// let error = loader.files([("ship.ma", model)]).load("ship.ma").unwrap_err();
/// assert_eq!(error.diagnostics()[0].message(), "`many` is not a number");
/// ```
pub struct Parameters<'a> {
    pub(crate) name: Word<'a>,
    pub(crate) section: Option<&'a Section<'a>>,
    pub(crate) text: &'a Text,
    pub(crate) seed: u64,
    pub(crate) backlog: &'a Backlog,
}

impl fmt::Debug for Parameters<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parameters").field("name", &self.name()).field("seed", &self.seed).finish_non_exhaustive()
    }
}

impl Parameters<'_> {
    /// The component's name, in lower case.
    pub fn name(&self) -> &str {
        self.name.text
    }

    /// A seed for the component's random numbers, which follows from [the run's](crate::Loader::seed).
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The first word of a key, in lower case.
    pub fn word(&self, key: &str) -> Option<&str> {
        Some(self.section?.first(key)?.text)
    }

    /// A key's number, or `default` if the key is absent.
    ///
    /// # Errors
    /// If it is not a number, or is absent and has no default.
    pub fn number(&self, key: &str, default: Option<f64>) -> Result<f64, Error> {
        let number = self.read(key, default, |section, word| Ok(section.number(word)?))?;
        if number.is_nan() { Err(self.error(key, "expected a number")) } else { Ok(number) }
    }

    /// A key's time, written as `hh:mm:ss:ms` or in milliseconds, or `default` if the key is absent.
    ///
    /// # Errors
    /// If it is not a time, or is absent and has no default.
    pub fn time(&self, key: &str, default: Option<Time>) -> Result<Time, Error> {
        self.read(key, default, |section, word| Ok(section.duration(word)?))
    }

    /// Like [`time`](Self::time), for one that cannot be zero.
    pub(crate) fn period(&self, key: &str, default: Option<Time>) -> Result<Time, Error> {
        match self.time(key, default)? {
            Time::ZERO => Err(self.error(key, "this time must be more than zero")),
            time => Ok(time),
        }
    }

    /// An error that points at a key's value or, without one, at the component.
    pub fn error(&self, key: &str, message: impl Display) -> Error {
        self.text.error(self.section.and_then(|section| section.first(key)).unwrap_or(self.name).span, message).into()
    }

    fn read<T>(
        &self,
        key: &str,
        default: Option<T>,
        parse: fn(&Section<'_>, Word<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        match self.section.and_then(|section| Some((section, section.first(key)?))) {
            Some((section, word)) => parse(section, word),
            None => default.ok_or_else(|| self.error(key, format!("`[{}]` needs the key `{key}`", self.name()))),
        }
    }
}

//! The methods with which flags are declared.
//!
//! A declaration adds its flag to a list, from which the parser and the config keys are made. If the list has parsed
//! arguments that give the flag, the declaration also stores them. Otherwise it stores nothing, and cannot fail.

use super::measure;
use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

pub(super) type Outcome = Result<(), String>;

/// What an array under a flag's key means in a config file.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Array {
    /// In a table, `name[0]`, `name[1]` and so on.
    Indexed,
    /// In a table, one list of values.
    Listed,
    /// One value, with this between its parts.
    Joined(&'static str),
    /// One use of the flag for each entry.
    Repeated,
}

pub(super) struct FlagList<'a> {
    pub flags: Vec<Flag<'a>>,
    /// Of the flags that are declared next.
    pub heading: Option<&'static str>,
    pub matches: Option<&'a ArgMatches>,
    /// Where the paths in `matches` start.
    pub folder: &'a Path,
}

impl<'a> FlagList<'a> {
    pub fn flag(&mut self, name: &'static str, help: &'static str) -> &mut Flag<'a> {
        let arg = Arg::new(name).long(name).help(help).help_heading(self.heading);
        let Self { matches, folder, .. } = *self;
        self.flags.push_mut(Flag { name, arg, array: Array::Indexed, names_may_repeat: false, matches, folder })
    }
}

pub(super) struct Flag<'a> {
    /// Its key in a config file too.
    pub name: &'static str,
    pub arg: Arg,
    pub array: Array,
    names_may_repeat: bool,
    matches: Option<&'a ArgMatches>,
    folder: &'a Path,
}

impl Flag<'_> {
    pub fn with(&mut self, change: impl FnOnce(Arg) -> Arg) -> &mut Self {
        self.arg = change(std::mem::take(&mut self.arg));
        self
    }

    pub fn array(&mut self, array: Array) -> &mut Self {
        self.array = array;
        self
    }

    pub fn names_may_repeat(&mut self) -> &mut Self {
        self.names_may_repeat = true;
        self
    }

    pub fn is_given(&self) -> bool {
        self.matches.and_then(|matches| matches.value_source(self.name)) == Some(ValueSource::CommandLine)
    }

    pub fn switch(&mut self, field: &mut bool) {
        self.with(|arg| arg.action(ArgAction::SetTrue).num_args(0));
        *field |= self.is_given();
    }

    /// The last value that was given.
    pub fn parse<P: TypedValueParser>(&mut self, syntax: &'static str, parser: P) -> Option<P::Value> {
        self.with(|arg| arg.value_name(syntax).allow_negative_numbers(true).value_parser(parser));
        self.matches?.get_one(self.name).cloned()
    }

    pub fn value<P: TypedValueParser>(&mut self, syntax: &'static str, parser: P, field: &mut Option<P::Value>) {
        *field = self.parse(syntax, parser).or(field.take());
    }

    pub fn file(&mut self, field: &mut Option<PathBuf>) {
        *field = self.parse("FILE", PathBufValueParser::new()).map(|path| self.folder.join(path)).or(field.take());
    }

    /// The flag may repeat, and `store` gets each of its values.
    pub fn each(&mut self, syntax: &'static str, mut store: impl FnMut(&str) -> Outcome) -> Outcome {
        self.with(|arg| arg.value_name(syntax).allow_negative_numbers(true).action(ArgAction::Append));
        for text in self.matches.and_then(|matches| matches.get_many::<String>(self.name)).into_iter().flatten() {
            store(text).map_err(|cause| format!("--{} {text}: {cause}", self.name))?;
        }
        Ok(())
    }

    /// Like `each`, with the two sides of `NAME=VALUE`.
    pub fn pairs(&mut self, syntax: &'static str, mut store: impl FnMut(&str, &str) -> Outcome) -> Outcome {
        let names_may_repeat = self.names_may_repeat;
        let mut names = HashSet::new();
        self.each(syntax, |text| match measure::split(text) {
            None => Err("this needs a name, then `=`, then its value".to_owned()),
            Some((name, _)) if !names_may_repeat && !names.insert(name.to_owned()) => {
                Err(format!("`{name}` is given twice"))
            }
            Some((name, value)) => store(name.trim(), value),
        })
    }
}

//! The flags that a program adds to the runner's.

use super::flag_list::FlagList;
use std::collections::BTreeMap;
use std::path::PathBuf;

#[derive(Clone, Copy)]
pub(super) struct OwnFlag {
    pub name: &'static str,
    /// What `--help` calls its value.
    pub value: &'static str,
    pub help: &'static str,
}

#[derive(Clone)]
pub(super) enum OwnValue {
    Text(String),
    /// One that the program reads.
    File(PathBuf),
}

/// By name, each flag that is declared, and its value if it is given.
pub(super) type OwnValues = BTreeMap<&'static str, Option<OwnValue>>;

impl OwnValue {
    pub fn file(&self) -> Option<&PathBuf> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    pub fn text(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::File(path) => path.display().to_string(),
        }
    }
}

impl OwnFlag {
    /// Fails if it cannot join those in `list`.
    pub fn declare(self, list: &mut FlagList<'_>, values: &mut OwnValues) -> Result<(), String> {
        let name = self.name;
        let is_word = name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c));
        if !(is_word && name.starts_with(char::is_alphabetic)) {
            return Err(format!("a flag's name is a word such as `sea-level`, with no dashes before it, not `{name}`"));
        }
        if name == "help" || list.flags.iter().any(|flag| flag.name == name) {
            return Err(format!("there is a flag `--{name}` already; give the program's own another name"));
        }
        let flag = list.flag(name, self.help);
        let given = if self.value == "FILE" {
            let mut path = None;
            flag.file(&mut path);
            path.map(OwnValue::File)
        } else {
            flag.parse(self.value, clap::builder::StringValueParser::new()).map(OwnValue::Text)
        };
        let value = values.entry(name).or_default();
        *value = given.or(value.take());
        Ok(())
    }
}

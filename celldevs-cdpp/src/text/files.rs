//! Finds the files that a model names, however its author's system spelt them.

use super::source::Source;
use crate::diagnostic::{Diagnostic, Result};
use celldevs::frontend::quoted;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path, PathBuf};

/// Where names are looked up. Letter case and the direction of slashes do not matter.
pub(crate) enum Files<'a> {
    /// The working directory, and then this folder.
    Disk(PathBuf),
    /// These, and nothing else.
    Given(&'a BTreeMap<String, Vec<u8>>),
}

impl Files<'_> {
    /// Those beside the model whose names end so.
    pub fn with_extension(&self, extension: &str) -> Vec<PathBuf> {
        let mut paths: Vec<_> = match self {
            Self::Disk(folder) => {
                let entries = fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
                entries.map(|entry| folder.join(entry.file_name())).collect()
            }
            Self::Given(files) => files.keys().map(PathBuf::from).collect(),
        };
        paths.retain(|path| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension)));
        paths
    }

    pub fn open(&self, name: &str) -> Result<Source> {
        let name = name.replace('\\', "/");
        match self {
            Self::Disk(folder) => {
                let last = Path::new(name.rsplit('/').next().unwrap_or_default());
                // A full path from its author's machine still finds a file that lies beside the model.
                let tries = [(Path::new(""), Path::new(&name)), (folder, Path::new(&name)), (folder, last)];
                let path = tries.into_iter().find_map(|(folder, name)| find(folder, name));
                Source::read(&path.ok_or_else(|| Diagnostic::new(format_args!("there is no file {}", quoted(&name))))?)
            }
            Self::Given(files) => {
                let last = |name: &str| name.rsplit(['/', '\\']).next().unwrap_or_default().to_lowercase();
                let found = (files.get_key_value(&name))
                    .or_else(|| files.iter().find(|(given, _)| given.to_lowercase() == name.to_lowercase()))
                    .or_else(|| files.iter().find(|(given, _)| last(given) == last(&name)));
                let missing = || Diagnostic::new(format_args!("{} is not among the files given", quoted(&name)));
                let (name, bytes) = found.ok_or_else(missing)?;
                Source::decode(name.clone(), bytes.clone())
            }
        }
    }
}

fn find(folder: &Path, name: &Path) -> Option<PathBuf> {
    let mut path = folder.to_owned();
    for component in name.components() {
        let exact = path.join(component);
        path = match component {
            Component::Normal(part) if !exact.exists() => {
                let wanted = part.to_string_lossy().to_lowercase();
                let names = fs::read_dir(Path::new(".").join(&path)).ok()?.flatten().map(|entry| entry.file_name());
                path.join(names.filter(|name| name.to_string_lossy().to_lowercase() == wanted).min()?)
            }
            _ => exact,
        };
    }
    Some(path)
}

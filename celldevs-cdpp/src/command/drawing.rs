//! One `--out`: which spaces to draw, and in which files.

use crate::diagnostic::{Diagnostic, Result};
use crate::{Simulation, Space};
use celldevs::frontend::unknown;
use std::path::PathBuf;

/// In a file's name, this stands for each space's.
const EACH_SPACE: &str = "{}";

#[derive(Clone, Copy)]
pub(super) enum Format {
    Png,
    Gif,
    Html,
}

#[derive(Clone)]
pub(super) struct Drawing {
    /// `space` or `space.port`.
    subject: Option<String>,
    pub path: PathBuf,
    pub format: Format,
}

impl Drawing {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let named = text.split_once('=').filter(|(subject, _)| !subject.contains(['/', '\\']));
        let (subject, path) = named.map_or((None, text), |(subject, path)| (Some(subject.to_ascii_lowercase()), path));
        let format = match path.rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase()).as_deref() {
            Some("png") => Format::Png,
            Some("gif") => Format::Gif,
            Some("html" | "htm") => Format::Html,
            _ => return Err("the file's name must end in .png, .gif or .html"),
        };
        Ok(Self { subject, path: path.into(), format })
    }

    /// The spaces to draw, each with the number of a port and with its file.
    pub fn targets<'a>(&self, simulation: &'a Simulation) -> Result<Vec<(Space<'a>, usize, PathBuf)>> {
        let (path, names) = (self.path.to_string_lossy(), || simulation.spaces().map(|space| space.name()));
        let file = |space: Space<'_>| path.replace(EACH_SPACE, &space.name().replace(['/', '\\'], "_")).into();
        let Some(subject) = &self.subject else {
            let refuse = |cause: &str| Err(Diagnostic::new(format_args!("{path} cannot be drawn: {cause}")));
            return match names().count() {
                count if count == 1 || path.contains(EACH_SPACE) => {
                    Ok(simulation.spaces().map(|space| (space, 0, file(space))).collect())
                }
                0 => refuse("the model has no cell space"),
                _ => refuse(&format!("write SPACE=FILE with one of {}", names().collect::<Vec<_>>().join(", "))),
            };
        };
        let split = subject.rsplit_once('.').filter(|_| simulation.space(subject).is_none());
        let (name, port) = split.unwrap_or((subject, "out"));
        let space = simulation.space(name).ok_or_else(|| Diagnostic::new(unknown("cell spaces", name, names())))?;
        let number = space.ports().position(|known| known == port);
        Ok(vec![(
            space,
            number.ok_or_else(|| Diagnostic::new(unknown("neighbour ports", port, space.ports())))?,
            file(space),
        )])
    }
}

//! The viewer's pages: those of `--out FILE.html`, and the live one of `--serve`.

use super::failure::Failure;
use super::interrupts::is_interrupted;
use super::setup::Setup;
use crate::files::{FileError, OutputFile};
use crate::viewer::Server;
use crate::viewer::recorder::Recorder;
use crate::viewer::settings::PageSettings;
use celldevs_core::untyped::SpaceView;
use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

/// How long Ctrl-C may go unnoticed while the page holds the run.
const POLL: Duration = Duration::from_millis(50);

pub(super) struct Pages<'a> {
    /// One with no file is only served.
    recordings: Vec<(Option<&'a Path>, Recorder)>,
    server: Option<Server>,
}

impl<'a> Pages<'a> {
    /// Checks that each page can be written, and starts the server.
    pub fn plan(setup: &'a Setup<'_>, space: &dyn SpaceView) -> Result<Self, Failure> {
        let Setup { scenario, settings, layout, .. } = setup;
        let failed = |error: io::Error| Failure::Run(error.to_string());
        let start = |field: Option<&str>| {
            let settings = PageSettings {
                time_unit: scenario.time_unit.trim().to_owned(),
                scales: scenario.scales.clone(),
                opening: field.map(str::to_owned),
                relief: scenario.relief.clone(),
                names: layout.places.names.clone(),
                ..PageSettings::new(setup.outline.schema.name())
            };
            settings.start(space).map_err(failed)
        };
        let mut recordings = Vec::new();
        for output in settings.outputs.iter().filter(|output| output.is_page()) {
            OutputFile::check(&output.path)?;
            recordings.push((Some(&*output.path), start(output.field.as_ref().map(|field| &*field.name))?));
        }
        if settings.serve.is_some() && recordings.is_empty() {
            recordings.push((None, start(None)?));
        }
        let server = settings.serve.map(|port| recordings[0].1.serve(port)).transpose().map_err(failed)?;
        if let Some(server) = &server {
            _ = writeln!(io::stderr(), "open {} and click Run or Step", server.url());
        }
        Ok(Self { recordings, server })
    }

    pub fn wants_frames(&self) -> bool {
        !self.recordings.is_empty()
    }

    /// Returns once the live page, if there is one, lets the run go on.
    pub fn add_frame(&mut self, space: &dyn SpaceView, is_last: bool) {
        for (_, recorder) in &mut self.recordings {
            recorder.add(space.time(), space, is_last || self.server.is_some());
        }
        if let Some(server) = self.server.as_ref().filter(|_| !is_last) {
            while !is_interrupted() && !server.wait_for(POLL) {}
        }
    }

    /// Writes the files, and gives the server for [`linger`].
    pub fn finish(self) -> Result<Option<Server>, FileError> {
        for (path, recording) in self.recordings.iter().filter_map(|(path, recording)| Some(((*path)?, recording))) {
            OutputFile::write_whole(path, |file| recording.write_html(file))?;
        }
        Ok(self.server)
    }
}

/// Keeps the page of a finished run up until Ctrl-C.
pub(super) fn linger(server: Server) {
    server.finish();
    _ = writeln!(io::stderr(), "the run has ended; {} stays up until Ctrl-C", server.url());
    while !is_interrupted() {
        std::thread::sleep(POLL);
    }
}

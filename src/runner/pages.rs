//! The viewer's pages: those of `--out FILE.html`, and the live one of `--serve`.

use super::failure::Failure;
use super::interrupts::is_interrupted;
use super::setup::Setup;
use super::written::Written;
use crate::files::OutputFile;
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
                polygons: layout.places.polygons.clone(),
                georeference: setup.inputs.georeference.clone(),
                // A live page shows each frame at once.
                has_thread: settings.has_second_thread() && settings.serve.is_none(),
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

    pub fn is_live(&self) -> bool {
        self.server.is_some()
    }

    /// `numbering` is that of [`Intervals`](super::intervals::Intervals::numbering).
    pub fn add_frame(&mut self, space: &dyn SpaceView, numbering: Option<(u64, u64)>, is_last: bool) {
        for (_, recorder) in &mut self.recordings {
            if let Some((number, spacing)) = numbering {
                recorder.number_next(space.time(), number, spacing);
            }
            recorder.add(space.time(), space, is_last || self.server.is_some());
        }
    }

    /// Returns once the live page, if there is one, lets the run go on.
    pub fn wait(&self) {
        if let Some(server) = &self.server {
            while !is_interrupted() && !server.wait_for(POLL) {}
        }
    }

    pub fn write(&mut self, written: &mut Written) {
        for (path, recording) in &mut self.recordings {
            recording.flush();
            if let Some(path) = path {
                written.note(path, OutputFile::write_whole(path, |file| recording.write_html(file)));
            }
        }
    }

    /// For [`linger`].
    pub fn into_server(self) -> Option<Server> {
        self.server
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

//! The server's reading of a request, with no socket and no process, for the tests and the fuzz targets.

use super::order;
use super::site::Site;
use super::supervisor::Limits;
use celldevs::frontend::{Response, respond};
use serde_json::json;
use std::io::{self, Read, Write};

/// Answers a request within this process, and goes no further than reading its form.
pub(in crate::command) fn answer_without_running(request: &[u8]) -> (u16, Option<String>) {
    /// A client that has sent these bytes, and does not listen.
    struct Client<'a>(&'a [u8]);

    impl Read for Client<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            // The head and the body come in pieces, as they may on a socket.
            (&mut self.0).take(100).read(buffer)
        }
    }

    impl Write for Client<'_> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let site = Site::new(Limits { upload: 1, seconds: 1, memory: 1 }, |_, _, boundary, body| {
        let errors = Vec::from_iter(order::read(body, boundary).err().map(|error| error.to_string()));
        Ok(Ok(json!({ "errors": errors, "warnings": [] }).to_string()))
    });
    let code = |status: &str| status[..3].parse().expect("a status starts with its code");
    match respond(Client(request), &move |request| site.answer(request)).expect("bytes can be read") {
        Response::Json(json) => (200, Some(json)),
        Response::Failure(status, json) => (code(status), Some(json)),
        Response::Refusal(status) => (code(status), None),
        _ => (200, None),
    }
}

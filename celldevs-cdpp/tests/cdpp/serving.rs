//! The server, as a client on this machine meets it.

use crate::support::{CDPP, assert_mentions, cdpp, folder, model, ran};
use serde_json::Value;
use std::io::{BufRead, BufReader, Write, read_to_string};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};

const COUNTING: &str = "rule : { (0,0) + 1 } 100 { t }";

struct Server {
    process: Child,
    address: String,
}

impl Server {
    fn start(folder: &Path, flags: &[&str]) -> Self {
        let mut process =
            Command::new(CDPP).current_dir(folder).arg("serve").args(flags).stdout(Stdio::piped()).spawn().unwrap();
        let line = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { process, address: line.strip_prefix("serving at http://").unwrap().trim_end_matches('/').to_owned() }
    }

    fn ask(&self, head: &str, body: &str) -> (u16, String) {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        write!(stream, "{head}\r\nContent-Length: {}\r\n\r\n{body}", body.len()).unwrap();
        let answer = read_to_string(stream).unwrap();
        (answer[9..12].parse().unwrap(), answer.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    fn run(&self, parts: &[(&str, &str)]) -> (u16, Value) {
        self.post("/run", parts)
    }

    /// A name with a dot is a file.
    fn post(&self, path: &str, parts: &[(&str, &str)]) -> (u16, Value) {
        let part = |(name, content): &(&str, &str)| {
            let names = if name.contains('.') {
                format!(r#"name="file"; filename="{name}""#)
            } else {
                format!(r#"name="{name}""#)
            };
            format!("--cut\r\nContent-Disposition: form-data; {names}\r\n\r\n{content}\r\n")
        };
        let head = format!(
            "POST {path} HTTP/1.1\r\nHost: {}\r\nContent-Type: multipart/form-data; boundary=cut",
            self.address
        );
        let (status, body) = self.ask(&head, &(parts.iter().map(part).collect::<String>() + "--cut--\r\n"));
        (status, serde_json::from_str(&body).unwrap())
    }

    #[track_caller]
    fn refuses(&self, parts: &[(&str, &str)], status: u16, cause: &str) {
        let (found, answer) = self.run(parts);
        assert_mentions(answer["errors"][0].as_str().unwrap(), &[cause]);
        assert_eq!(found, status);
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

#[test]
fn a_model_that_is_sent_comes_back_with_results_and_a_replay() {
    let folder = folder(&[]);
    let server = Server::start(folder.path(), &[]);
    assert!(server.address.starts_with("127.0.0.1:"));
    let text = model("initialCellsValue : a.val", COUNTING);
    let (status, answer) =
        server.run(&[("m.ma", &text), ("A.val", "(0,2) = 5"), ("stop", "00:00:00:200"), ("log", "on")]);
    assert_eq!((status, &answer["time"]), (200, &"00:00:00:200".into()), "{answer}");
    let file = |name: &str| answer["files"][name].as_str().unwrap();
    assert!(file("changes.csv").ends_with("200,m,0:1,out,2\n200,m,0:2,out,7\n"));
    assert!(file("m.html").starts_with("<!DOCTYPE html>") && file("results.log01").contains("7.00000"));
    assert_mentions(answer["warnings"][0].as_str().unwrap(), &["val-last-line"]);
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);

    let page = |headers: &str| server.ask(&format!("GET / HTTP/1.1\r\n{headers}"), "");
    assert_mentions(&page("Host: localhost").1, &["<form>", "16 MiB of files, 60 s, 1024 MiB of memory"]);
    assert_eq!((page("Host: other.example").0, page("Host: localhost\r\nOrigin: http://other.example").0), (403, 403));
}

#[test]
fn a_model_can_name_only_the_files_that_came_with_it() {
    let folder = folder(&[("own.val", "(0,0) = 1\n")]);
    let (server, path) = (Server::start(folder.path(), &[]), folder.path().join("own.val").display().to_string());
    for name in ["own.val", "./own.val", &path] {
        for keys in [format!("initialCellsValue : {name}"), format!("#include({name})")] {
            server.refuses(&[("m.ma", &model(&keys, COUNTING))], 422, "is not among the files given");
        }
        for field in ["model", "events", "palette"] {
            server.refuses(&[("m.ma", &model("", COUNTING)), (field, name)], 422, "is not among the files given");
        }
    }
    server.refuses(&[("m.ma", ""), ("changes", "c.csv")], 422, "is not among the fields");
}

#[test]
fn runs_are_held_to_the_limits() {
    let folder = folder(&[]);
    let server = Server::start(folder.path(), &["--max-upload=1", "--max-seconds=1", "--max-memory=200"]);
    server.refuses(&[("m.ma", &" ".repeat(2 << 20))], 413, "1 MiB of files");
    let endless = "[top] components : g@generator [g] distribution : constant value : 1";
    server.refuses(&[("m.ma", endless)], 422, "took too long");
    #[cfg(target_os = "linux")]
    server.refuses(&[("m.ma", &model("dim : (10000,10000)", COUNTING))], 422, "memory, which is not available");
    assert_eq!(server.run(&[("m.ma", endless), ("stop", "00:00:05:000")]).0, 200);
}

#[test]
fn a_check_gives_what_the_command_finds_and_keeps_the_guards() {
    let text = model("boarder : wrapped", "rule : 1 100 { trueCont > 0 }");
    let folder = folder(&[("m.ma", &text), ("own.inc", "")]);
    let server = Server::start(folder.path(), &["--max-upload=1"]);
    let (status, answer) = server.post("/check", &[("m.ma", &text)]);
    let found = ["errors", "warnings"].map(|key| answer[key][0].as_str().unwrap().to_owned() + "\n\n").concat();
    assert_mentions(&found, &["did you mean `truecount`?", "did you mean `border`?"]);
    assert_eq!((status, found), (200, cdpp(folder.path(), &["check", "m.ma"]).errors));

    let error = |parts| server.post("/check", parts).1["errors"][0].as_str().unwrap().to_owned();
    assert_mentions(&error(&[("m.ma", "#include(own.inc)")]), &["is not among the files given"]);
    assert_mentions(&error(&[("a.ev", "")]), &["send one .ma file"]);
    assert_eq!(server.post("/check", &[("m.ma", &" ".repeat(2 << 20))]).0, 413);
    assert_eq!(server.ask("POST /check HTTP/1.1\r\nHost: localhost\r\nOrigin: http://other.example", "").0, 403);
}

/// Runs a check of `editor.js`. Run `npm ci` in its folder first. The screenshots stay in `target/tmp/editor`.
fn browse(check: &str) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("editor");
    std::fs::create_dir_all(&folder).unwrap();
    let server = Server::start(&folder, &[]);
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/viewer/browser/drive.js");
    let ran = ran(Command::new("node").arg(script).arg(check).arg(format!("http://{}/", server.address)).arg(folder));
    assert_eq!(ran.status, 0, "{}", ran.errors);
}

#[test]
#[ignore = "needs Chromium and Node.js"]
fn a_model_is_drawn_with_the_pointer_and_run_and_saved() {
    browse("drawing");
}

#[test]
#[ignore = "needs Chromium and Node.js"]
fn a_model_is_drawn_with_the_keys_alone() {
    browse("keyboard");
}

#[test]
#[ignore = "needs Chromium and Node.js"]
fn a_file_that_is_edited_keeps_what_is_not_drawn() {
    browse("existing");
}

#[test]
#[ignore = "needs Chromium and Node.js"]
fn the_page_sends_each_field_that_a_run_takes() {
    browse("fields");
}

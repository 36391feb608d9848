//! Puts a recording, the style and the scripts into one HTML file.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Map, Value, json};
use std::io::{self, Write};

macro_rules! modules {
    ($($name:ident)*) => {
        [$((concat!("viewer/", stringify!($name), ".js"), include_str!(concat!("page/", stringify!($name), ".js")))),*]
    };
}

const MODULES: &[(&str, &str)] = &modules!(
    axis chart colors columns dom embed graph grid ground history legend live main measures numbers player polygons
    readout run save sheets stage tiling timeline
);

/// The page loads nothing, and may talk only to the program that serves it.
const POLICY: &str = "default-src 'none'; script-src 'unsafe-inline' data:; style-src 'unsafe-inline'; \
                      img-src data:; connect-src 'self'";

pub(super) fn write(run: &Value, out: &mut dyn Write) -> io::Result<()> {
    // An import map lets the modules import each other by name, with no files and no bundler.
    let address = |source: &str| json!(format!("data:text/javascript;base64,{}", BASE64_STANDARD.encode(source)));
    let imports: Map<_, _> = MODULES.iter().map(|&(name, source)| (name.to_owned(), address(source))).collect();
    let page = format!(
        r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>celldevs</title>
<link rel="icon" href="data:,">
<style>
{style}</style>
<script type="importmap">{map}</script>
<body>
{body}<script type="application/json" id="recording">{run}</script>
<script type="module">import "viewer/main.js";</script>
"#,
        style = include_str!("page/style.css"),
        map = json!({ "imports": imports }),
        body = include_str!("page/body.html"),
        // Without `<`, no name can end the script element.
        run = run.to_string().replace('<', "\\u003c"),
    );
    out.write_all(page.as_bytes())?;
    out.flush()
}

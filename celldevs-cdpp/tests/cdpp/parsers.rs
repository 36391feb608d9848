//! Hands bytes to each parser. The fuzz targets share this with the tests, and both start from `tests/seeds`.
//!
//! Each gives the messages that a user would see. A panic, an abort or a hang is the only wrong answer.

use celldevs_cdpp::fuzzing::{answer_request, draw_log, range_in_palette, with_few_rounds, with_partition};
use celldevs_cdpp::{Error, Loader};

/// Spaces above this take too long to be worth a try, unless they are over the limit.
const MOST_CELLS: f64 = 2000.0;

pub fn parse(parser: &str, bytes: &[u8]) -> Result<(), String> {
    let (&choice, rest) = bytes.split_first().ok_or("there is nothing to read")?;
    match parser {
        "ma" => model(choice, rest),
        "data" => data(choice, rest),
        "log" => log(choice, rest),
        _ => return request(bytes),
    }
    .map_err(|error| error.to_string())
}

/// The choice sets the options, and form feeds part the files.
fn model(choice: u8, bytes: &[u8]) -> Result<(), Error> {
    if is_large(&String::from_utf8_lossy(bytes).replace('\0', "").to_ascii_lowercase()) {
        return Ok(());
    }
    let files = ["m.ma", "a.inc", "b.inc"].into_iter().zip(bytes.split(|&byte| byte == 0x0c));
    let loader = Loader::new().quirks(choice & 1 > 0).strict(choice & 2 > 0).preprocess(choice & 4 == 0);
    run(&loader.quantum(f64::from(choice & 8)).function("twice", |[x]| 2.0 * x).files(files))
}

fn is_large(text: &str) -> bool {
    let size = |(at, key): (usize, &str)| {
        let value = text[at + key.len()..].split(char::is_alphabetic).next().unwrap_or_default();
        value.split(|c: char| !c.is_ascii_digit()).filter_map(|side| side.parse::<f64>().ok()).product::<f64>()
    };
    let largest = |key| text.match_indices(key).map(size).filter(|&cells| cells <= 2e9).fold(1.0, f64::max);
    largest("dim").max(largest("width") * largest("height")) > MOST_CELLS
}

/// The choice is the kind of file: a digit from 0 to 5.
fn data(choice: u8, bytes: &[u8]) -> Result<(), Error> {
    let loader = Loader::new().quirks(choice & 0x40 > 0);
    let (loader, keys) = match choice % 8 {
        0 => (loader, "initialCellsValue : a"),
        1 => (loader, "initialMapValue : a"),
        2 => (loader, "initialVariablesValue : a"),
        3 => (loader.events("a"), ""),
        4 => (with_partition(loader, "a"), ""),
        _ => return range_in_palette(bytes, 1.0).map(drop),
    };
    let model = format!(
        "[top] components : m shop in : i j out : o link : i i@m link : j in@shop link : out@shop o
         [shop] components : q@queue in : in out : out link : in in@q link : out@q out [q] preparation : 1
         [m] type : cell dim : (2,3) neighbors : (0,0) (0,1) initialValue : 0 defaultDelayTime : 1 {keys}
         stateVariables : v w in : i link : i i@m(0,1) localTransition : r [r] rule : {{ $v }} 1 {{ t }}"
    );
    run(&loader.files([("m.ma", model.as_bytes()), ("a", bytes)]))
}

fn run(loader: &Loader) -> Result<(), Error> {
    for found in loader.check("m.ma").iter().take(5) {
        assert!(!found.to_string().contains(|c: char| c.is_control() && c != '\n'), "{:?}", found.to_string());
    }
    let mut simulation = with_few_rounds(loader.load("m.ma")?);
    (0..8).try_for_each(|_| simulation.advance().map(drop))
}

/// The choice sets the flags.
fn log(choice: u8, bytes: &[u8]) -> Result<(), Error> {
    let model = "[m] dim : (2,3) neighbors : (0,0) [n] dim : (1,2,1,2) neighbors : (0,0,0,0)";
    let flags = ["-i0:0:1", "-t0:0:0:5", "-f1", "-np"].into_iter().enumerate().filter(|flag| choice >> flag.0 & 1 > 0);
    let mut arguments = vec!["drawlog", "-la.log", if choice & 0x40 > 0 { "-cn" } else { "-cm" }];
    arguments.extend(flags.map(|flag| flag.1));
    // With an interval, a late time rightly asks for any number of frames. They end when this is full.
    draw_log(&Loader::new().files([("model.ma", model)]), &arguments, bytes, &mut [0; 4096][..])
}

/// A `Content-Length` of `?` stands for the true one, which a change to the body would otherwise spoil.
fn request(bytes: &[u8]) -> Result<(), String> {
    let find = |part: &[u8]| bytes.windows(part.len()).position(|window| window == part);
    let request = match find(b": ?\r\n\r\n") {
        Some(at) => [&bytes[..at], format!(": {}", bytes.len() - at - 7).as_bytes(), &bytes[at + 3..]].concat(),
        None => bytes.to_vec(),
    };
    match answer_request(&request) {
        (200, _) => Ok(()),
        (status, json) => Err(format!("{status} {}", json.unwrap_or_default())),
    }
}

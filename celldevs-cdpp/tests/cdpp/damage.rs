//! Input past the limits, and damaged input, get an error and nothing worse.

use crate::parsers::parse;
use crate::support::{assert_mentions, cells_at, failure, load, model};
use celldevs_cdpp::Loader;
use celldevs_core::runtime::mix;
use std::fs;
use std::path::Path;

/// Macros in which `m0` pastes `body` 2^`levels` times.
fn doubling(levels: usize, body: &str) -> String {
    let level = |n| format!("#BeginMacro(m{n})\n#macro(m{0})#macro(m{0})\n#EndMacro\n", n + 1);
    (0..levels).map(level).collect::<String>() + &format!("#BeginMacro(m{levels})\n{body}#EndMacro\n")
}

#[test]
fn each_limit_is_named() {
    let rule = |value: String| model("#include(a.inc)", &format!("rule : {{ {value} }} 10 {{ t }}"));
    let macros = doubling(30, "") + "#BeginMacro(again)\n#macro(again)\n#EndMacro";
    let nested: String = (0..200).map(|n| format!("[c{n}] components : c{}\n", n + 1)).collect();
    let cases = [
        (model("dim : (1000000,1000000)", ""), "over the limit of 268435456 cells"),
        (model("dim : (1,1,1,1,1,1,1,1,1)", ""), "from 2 to 8 dimensions"),
        (rule("(".repeat(100_000)), "nested over 200 deep"),
        (rule("- ".repeat(100_000)), "nested over 200 deep"),
        (rule("#macro(again)".into()), "nested over 32 deep"),
        (
            rule((0..300).map(|n| format!("\n#include({}a.inc)\n", "./".repeat(n))).collect()),
            "limit is 256 included files",
        ),
        (rule("#macro(m0)".into()), "pasted over 1048576 times"),
        (format!("[top] components : c0\n{nested}"), "nested over 100 deep"),
        ("[top] components : a [a] components : top".into(), "already a model named `top`"),
        (
            "[top] components : a g@generator link : out@g i@a link : o@a i@a [g] distribution : constant value : 1
             [a] components : q@queue in : i out : o link : i o [q] preparation : 1"
                .into(),
            "form a loop",
        ),
    ];
    for (text, cause) in cases {
        assert_mentions(&failure(Loader::new(), &[("m.ma", &text), ("a.inc", &macros)]), &[cause]);
    }
}

#[test]
fn included_files_have_one_limit_together() {
    let (text, half) = (model("\n#include(a.inc)\n#include(b.inc)\n", ""), "%".repeat(129 << 20));
    let error = failure(Loader::new(), &[("m.ma", &text), ("a.inc", &half), ("b.inc", &half)]);
    assert_mentions(&error, &["over 256 MiB in all", "b.inc"]);
}

/// This many spaces, which all follow the same rules.
fn spaces(count: usize, rules: &str) -> String {
    let keys = "type : cell dim : (1,1) neighbors : (0,0) initialValue : 0 localTransition : rules";
    (0..count).map(|n| format!("[top] components : m{n} [m{n}] {keys}\n")).collect::<String>() + "[rules]\n" + rules
}

#[test]
fn rules_count_for_each_space_that_follows_them() {
    // Words that no rule uses count too, and take no time to compile.
    let rules = format!("rule : 0 1 {{ t }} note : {}", "x".repeat(1 << 20));
    load(Loader::new(), &[("m.ma", &spaces(63, &rules))]);
    assert_mentions(&failure(Loader::new(), &[("m.ma", &spaces(64, &rules))]), &["are over 64 MiB", "m.ma:65:2"]);
}

#[test]
fn a_run_gives_at_most_a_hundred_warnings_for_a_space() {
    let rules = format!("rule : {{ {} 0 }} 1 {{ t }}", "send(nowhere, 1) + ".repeat(150));
    let mut simulation = load(Loader::new(), &[("m.ma", &model("", &rules))]);
    simulation.run_until(1).unwrap();
    assert_eq!(simulation.take_warnings().len(), 100);
}

/// What a run says as it fails for want of memory.
#[cfg(target_os = "linux")]
fn starved(text: &str, flags: &str) -> String {
    use crate::support::{CDPP, folder, ran};
    let (folder, capped) = (folder(&[("model.ma", text)]), format!("ulimit -v 100000; exec \"$0\" {flags}"));
    let ran = ran(std::process::Command::new("sh").current_dir(folder.path()).args(["-c", &capped, CDPP]));
    assert_eq!(ran.status, 1, "{}", ran.errors);
    ran.errors
}

#[test]
#[cfg(target_os = "linux")]
fn a_space_whose_run_would_not_fit_in_memory_is_refused() {
    let cases = [
        ("dim : (16000,16000)", ""),
        ("dim : (1500,1500)", ""),
        ("dim : (900,900)", "--changes=c"),
        ("dim : (900,900) neighbors : (0,0) (450,450)", ""),
    ];
    for (keys, flags) in cases {
        let errors = starved(&model(keys, "rule : { (0,0) + 1 } 1 { t }"), &format!("-t0:0:0:5 {flags}"));
        assert_mentions(&errors, &["MiB of memory, which is not available", "--> model.ma:"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn rules_that_would_not_fit_in_memory_are_refused() {
    for (count, terms) in [(1, 300_000), (1000, 10_000)] {
        let errors = starved(&spaces(count, &format!("rule : {{ {}1 }} 1 {{ t }}", "1+".repeat(terms))), "");
        assert_mentions(&errors, &["MiB of memory, which is not available", "[rules]"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_that_would_not_fit_in_memory_is_refused() {
    let queues: String =
        (0..100_000).map(|n| format!("[top] components : q{n}@queue [q{n}] preparation : 1\n")).collect();
    assert_mentions(&starved(&queues, ""), &["model.ma may need", "MiB of memory"]);
    let folder = crate::support::folder(&[("many.ev", &"1 i 1\n".repeat(1_000_000))]);
    let flags = format!("-e'{}'", folder.path().join("many.ev").display());
    assert_mentions(
        &starved("[top] components : q@queue in : i link : i in@q [q] preparation : 1", &flags),
        &["many.ev may need", "MiB of memory"],
    );
}

#[test]
#[cfg(target_os = "linux")]
fn macros_that_would_not_fit_in_memory_are_refused() {
    let cases = [
        ("long text", doubling(7, &("x".repeat(1 << 20) + "\n")), "model.ma"),
        ("many pieces", doubling(10, &"%\n".repeat(1000)), "model.ma"),
        ("many calls", doubling(19, ""), "model.ma"),
        // A larger file would be refused for its size alone.
        (
            "many definitions",
            (0..400_000).map(|n| format!("#BeginMacro({n:x})\n")).collect::<String>() + "#EndMacro",
            "a.inc",
        ),
    ];
    for (case, macros, file) in cases {
        println!("{case}");
        let folder = crate::support::folder(&[("a.inc", &macros)]);
        let errors = starved(&format!("#include({})\n#macro(m0)", folder.path().join("a.inc").display()), "");
        assert_mentions(&errors, &[file, "memory"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_run_whose_lists_keep_growing_ends_before_the_memory() {
    let clock = "rule : { (0,0) + 1 } 1 { cellPos(1) = 0 }";
    let (tuple, sends) = (format!("[{}time]", "1, ".repeat(999)), "send(o, 1) + ".repeat(200));
    let cases = [
        (model("", &format!("{clock} rule : {{ {} }} {{ 1e9 + time }} {{ t }}", "~out := time; ".repeat(50))), ""),
        (model("", &format!("{clock} rule : {{ {tuple} }} 1e9 {{ t }}")), ""),
        (model("dim : (200,200)", &format!("rule : {{ {tuple} }} 1 {{ t }}")), ""),
        (model("dim : (200,200)", &format!("rule : {{ {sends} 0 }} 1 {{ t }}")), ""),
        (model("dim : (100,100)", "rule : { (0,0) + 1 } 0 { t }"), "--changes=c"),
    ];
    for (text, flags) in cases {
        assert_mentions(&starved(&text, flags), &["messages have piled up", "memory is short", "--> model.ma:3:2"]);
    }
    let unserved = "[top] components : q@queue link : o@m in@q [q] preparation : 1";
    let text = model("out : o link : out@m(0,0) o", &format!("rule : {{ {tuple} }} 1 {{ t }} {unserved}"));
    assert_mentions(&starved(&text, ""), &["q at 00:00:0", "jobs have piled up"]);
}

#[test]
fn places_far_into_a_file_are_exact() {
    let rules = format!("{}[é{}] x : {}[rules] rule : oops", "\n".repeat(3000), "a".repeat(9), "é ".repeat(2000));
    assert_mentions(&failure(Loader::new(), &[("m.ma", &model("", &rules))]), &["m.ma:3008:4033"]);
}

#[test]
fn names_do_not_command_the_terminal() {
    for command in ['\x1b', '\u{9b}', '\u{202e}'] {
        let text = model(&format!("stateVariables : v{command}c"), &format!("rule : 1 1 {{ f }} % {command}"));
        let error = failure(Loader::new(), &[("m.ma", &text.replace("[rules]", &format!("[rules] {command}")))]);
        assert!(error.contains("$v\u{fffd}c") && !error.contains(command), "{error:?}");
    }
}

#[test]
fn the_deepest_and_very_long_expressions_run() {
    let (deep, long) = (format!("{}1{}", "abs(1 + ".repeat(198), ")".repeat(198)), "1 + ".repeat(50_000));
    let text = model("", &format!("rule : {{ {deep} + {long} 0 }} 10 {{ {} t }}", "(0,0) = 9 or ".repeat(50_000)));
    assert_eq!(cells_at(&mut load(Loader::new(), &[("m.ma", &text)]), 10), "50199 50199 50199");
}

#[test]
fn each_parser_takes_its_seeds_and_names_a_place_in_damaged_ones() {
    let pieces = [
        "(", ")", "{", "}", "[", "]", ":", ",", "..", "-", "é", "\n", "\r\n", " ", "%", "#", "@", "?", "!", "~", "$",
        "/", "\"", ";", "=", "\x1b", "\u{9b}", "1e999", "0", "",
    ];
    // The rest are errors that are about a whole file.
    let parsers: [(_, &[_]); 4] = [
        ("ma", &["-->", " at 00:00:", "has no section `[top]`"]),
        ("data", &["--> a"]),
        ("log", &["a.log"]),
        (
            "request",
            &["400 ", "403 ", "404 ", "408 ", "411 ", r#"415 {"errors":["error: "#, r#"422 {"errors":["error: "#],
        ),
    ];
    for (parser, places) in parsers {
        for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/seeds").join(parser).read_dir().unwrap() {
            let path = entry.unwrap().path();
            let sound = fs::read_to_string(&path).unwrap();
            assert_eq!(parse(parser, sound.as_bytes()), Ok(()), "{path:?}");
            let (tries, mut refused) = (sound.len().max(300), 0);
            for seed in 0..tries as u64 {
                let pick = |salt: u64, count: usize| (mix(8 * seed + salt) % count as u64) as usize;
                let mut text = sound.clone();
                let start = text.floor_char_boundary(1 + pick(1, text.len() - 1));
                let end = text.ceil_char_boundary(start + pick(2, 4).pow(2));
                text.replace_range(start..end, pieces[pick(3, pieces.len())]);
                let Err(error) = parse(parser, text.as_bytes()) else { continue };
                let is_placed = places.iter().any(|place| error.contains(place));
                assert!(is_placed && !error.contains("panicked"), "{text}\n{error}");
                refused += 1;
            }
            assert!((1..tries).contains(&refused), "{refused} of {path:?} were refused");
        }
    }
}

#[test]
fn a_form_is_read_by_its_standard_or_refused() {
    let post = |body: &str| {
        let head = "POST /run HTTP/1.1\nHost: localhost\nContent-Type: Multipart/Form-Data; boundary=b";
        parse("request", format!("{head}\nContent-Length: ?\n\n{body}").replace('\n', "\r\n").as_bytes())
    };
    let part = |names: &str, rest: &str| format!("--b\nContent-Disposition: form-data; {names}\n{rest}\n");
    let file = |rest: &str| part("name=f; filename=m.ma", rest);
    let (sound, field) =
        (file("\n[top]"), |name: &str, value: &str| part(&format!("name={name}"), &format!("\n{value}")));
    for body in [
        format!("not --b yet\n{sound}"),
        sound.replace("--b", "--b \t").replace("; filename", ";\n filename").replace("m.ma", "\"m%2Ema\""),
        part("name=stop", "") + &sound + &field("_charset_", "utf-8"),
        file("Content-Transfer-Encoding: binary\n\n"),
    ] {
        assert_eq!(post(&format!("{body}--b--\nthe end")), Ok(()), "{body}");
    }
    let cases = [
        (sound.replace("[top]\n", "[top]"), "400", "part 1 of the form is cut short"),
        (sound.clone() + &sound.replace("--b", "--bb"), "400", "part 2 of the form has more than the boundary"),
        (sound.replace("form-data", "attachment"), "400", "lacks `Content-Disposition"),
        (file("Content-Transfer-Encoding: base64\n\nW3RvcF0="), "400", "send its bytes as they are"),
        (file("Content-Type: multipart/mixed; boundary=c\n\n--c--"), "400", "holds several files"),
        (field("seed", "").repeat(1001), "413", "over 1000 parts"),
        (sound.clone() + &field("seed", "1").repeat(2), "422", "`seed` was sent twice"),
        (sound.clone() + &field("quirks", "never"), "422", "`on` or `off`"),
    ];
    for (body, status, cause) in cases {
        assert_mentions(&post(&format!("{body}--b--")).unwrap_err(), &[&format!("{status} {{"), cause]);
    }
}

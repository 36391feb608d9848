//! The flags, and the files that they write.

use crate::support::{assert_mentions, cdpp, folder, model};
use std::fs::{read, read_to_string};
use std::path::Path;

/// Its east cell becomes 1.5 at 100 ms, and is linked to the outside.
fn pair() -> String {
    let rules = "rule : 1.5 100 { cellPos(1) = 1 }\nrule : 0 100 { t }\n[top] out : o link : o@m o";
    model("dim : (1,2) out : o link : out@m(0,1) o", rules)
}

fn text(folder: &Path, name: &str) -> String {
    read_to_string(folder.join(name)).unwrap()
}

#[test]
fn the_output_and_the_log_have_the_formats_of_cdpp() {
    let folder = folder(&[("m.ma", &pair())]);
    let at = folder.path();
    let ran = cdpp(at, &["-mm.ma", "-t00:00:01:000", "-om.out", "-l", "m.log", "--changes=c.csv", "-vtrace", "-s"]);
    assert_eq!((ran.status, &*ran.out, &*ran.errors), (0, "Last event at 00:00:00:100:0\nSimulation ended!\n", ""));
    assert_eq!(text(at, "m.out"), "00:00:00:000:0 o      0.00000\n00:00:00:100:0 o      1.50000\n");
    assert_eq!(text(at, "c.csv"), "time_ms,model,cell,port,value\n0,m,0:0,out,0\n0,m,0:1,out,0\n100,m,0:1,out,1.5\n");
    assert_mentions(
        &text(at, "m.log"),
        &["[logfiles]\n", "\nm : m.log01\n", "\nm(0,1) : m.log03\n", "\ntop : m.log04\n"],
    );
    assert!(text(at, "m.log01").ends_with("\n0 / L / Y / 00:00:00:100:0 / m(0,1)(03) / out /      1.50000 / m(01)\n"));
    assert!(
        text(at, "m.log03")
            .ends_with("\n0 / L / X / 00:00:00:100:0 / m(01) / neighborchange /      1.50000 / m(0,1)(03)\n")
    );
    assert!(text(at, "m.log04").ends_with("\n0 / L / Y / 00:00:00:100:0 / m(01) / o /      1.50000 / top(04)\n"));
    assert!(text(at, "trace").starts_with("00:00:00:000:0 m(0,0) rule m.ma:9 delay 100\n"));

    let frame = "Line : 1 - Time: 00:00:00:100:0\n              0         1 \n    +--------------------+\n   \
                 0|     0.000     1.500|\n    +--------------------+\n\n";
    assert_eq!(cdpp(at, &["drawlog", "-mm.ma", "-cm", "-lm.log", "-i00:00:00:100", "-t00:00:00:100"]).out, frame);
    let bare = cdpp(at, &["drawlog", "-mm.ma", "-cM", "-lm.log", "-i00:00:00:040", "-f1", "-w4", "-p1", "-0"]);
    assert_eq!(bare.out, format!("{}     1.5\n\n", "        \n\n".repeat(3)));

    assert_eq!(
        cdpp(at, &["m.ma", "-t", "0:0:0:99", "-w6-1", "-o"]).out,
        "00:00:00:000:0 o    0.0\nSimulation ended!\n"
    );
    assert!(!cdpp(at, &["m.ma", "-LY", "-l"]).out.contains("/ X /"));
}

#[test]
fn names_stay_text_in_the_changes() {
    let folder = folder(&[("model.ma", &model("neighborPorts : =a b;@c (d\n+e)", "rule : 0 1 { t }"))]);
    assert_eq!(cdpp(folder.path(), &["--changes=c"]).errors, "");
    assert_mentions(&text(folder.path(), "c"), &[",'=a,0\n", ",\"b;'@c\",0\n", ",\"(d\n'+e)\",0\n"]);
}

#[test]
fn statistics_have_a_row_for_each_instant_or_interval() {
    // The west cell stays undefined, and the others add their column every 100 ms until they reach 3.
    let rules = "rule : { (0,0) + cellPos(1) } 100 { (0,0) < 3 } rule : { (0,0) } 100 { t }";
    let folder = folder(&[("model.ma", &model("initialRow : 0 ? 0 0 neighborPorts : a,b", rules))]);
    let table = |flags: &[&str]| {
        assert_eq!(cdpp(folder.path(), &[&["--stats=s.csv"], flags].concat()).errors, "");
        text(folder.path(), "s.csv")
    };
    let expected = |rows: &[&str]| {
        let header = "time,cells,m.out.finite,m.out.sum,m.out.min,m.out.max,\
                      \"m.a,b.finite\",\"m.a,b.sum\",\"m.a,b.min\",\"m.a,b.max\"\n";
        rows.iter().fold(header.to_owned(), |table, row| table + row + ",2,0,0,0\n")
    };
    assert_eq!(table(&[]), expected(&["0,3,2,0,0,0", "0.1,3,2,3,1,2", "0.2,3,2,6,2,4", "0.3,3,2,7,3,4"]));
    assert_eq!(table(&["--every=0:0:0:250"]), expected(&["0,3,2,0,0,0", "0.25,3,2,6,2,4", "0.3,3,2,7,3,4"]));
}

#[test]
fn statistics_count_each_space_over_its_own_cells() {
    let space = |name: &str, width: usize| {
        let options = "type : cell\ndelay : transport\nborder : wrapped\nneighbors : (0,0)\nlocalTransition : still";
        format!("[{name}]\n{options}\ndim : (1,{width})\ninitialValue : {width}\n")
    };
    let file =
        format!("[top]\ncomponents : a b\n{}{}[still]\nrule : {{ (0,0) }} 100 {{ t }}\n", space("a", 2), space("b", 5));
    let folder = folder(&[("model.ma", &file)]);
    assert_eq!(cdpp(folder.path(), &["--stats=s.csv"]).errors, "");
    assert_eq!(text(folder.path(), "s.csv").lines().nth(1), Some("0,7,2,4,2,2,5,25,5,5"));
}

#[test]
fn drawlog_reads_older_logs_and_draws_planes_side_by_side() {
    let log = "Mensaje I / 00:00:00:000 / Root(00) para top(01)\r\n\
               Mensaje Y / 00:00:00:000 / m(0,1,0)(05) / out /      2.00000 para m(02)\r\n\
               Mensaje Y / 00:00:00:000 / m(0,0,1)(04) / out /      3.00000 para m(02)\r\n";
    let folder = folder(&[("model.ma", &model("dim : (1,2,2) neighbors : (0,0,0)", "")), ("old.log", log)]);
    assert_mentions(
        &cdpp(folder.path(), &["drawlog", "-cm", "-lold.log", "-w2", "-p0"]).out,
        &["\n   0| 0 2|   0| 3 0|\n"],
    );
}

#[test]
fn drawlog_starts_a_classic_log_from_the_values_of_the_model() {
    let start = "Mensaje I / 00:00:00:000 / Root(00) para top(01)\n";
    let change = " Y / 00:00:00:100 / m(0,1)(04) / out /      2.00000 para m(02)\n";
    let folder = folder(&[
        ("model.ma", &model("initialValue : 5 initialRowValue : 0 515 initialCellsValue : m.val", "")),
        ("m.val", "(0,2) = 7\n"),
        ("spanish.log", &format!("{start}Mensaje{change}")),
        ("english.log", &format!("Message{change}")),
        ("still.log", start),
        ("resumed.log", &format!("0 / L /{change}")),
    ]);
    let frames = |log| cdpp(folder.path(), &["drawlog", "-cm", "-f1", "-w2", "-p0", "-l", log]).out;
    assert_eq!(frames("spanish.log"), " 5 1 7\n\n 5 2 7\n\n");
    assert_eq!(frames("english.log"), " 5 1 7\n\n 5 2 7\n\n");
    assert_eq!(frames("still.log"), " 5 1 7\n\n");
    // A later log has all that is known of its cells, which may have changed before it began.
    assert_eq!(frames("resumed.log"), " ? 2 ?\n\n");
}

#[test]
fn the_flag_of_batch_files_changes_nothing() {
    let folder = folder(&[("m.ma", &pair())]);
    let ran = cdpp(folder.path(), &["-mm.ma", "-g2", "-w3-1", "-o"]);
    assert_eq!((&*ran.out, &*ran.errors), ("00:00:00:000:0 o 0.0\n00:00:00:100:0 o 1.5\nSimulation ended!\n", ""));
}

#[test]
fn pictures_take_the_colours_of_the_palette() {
    let saved = "VALIDSAVEDFILE\r\n9,8,7\r\n250,10,200\r\n0,1\r\n1,1.5\r\n";
    let folder = folder(&[("m.ma", &pair()), ("M.PAL", "[0;1] 1 2 3\n[1;2] 10 200 30\n"), ("other.pal", saved)]);
    let at = folder.path();
    // The mean column of the pixels of a colour.
    let column = |name: &str, color: [u8; 3]| {
        let mut reader = png::Decoder::new(std::io::Cursor::new(read(at.join(name)).unwrap())).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut pixels).unwrap();
        let pixels = pixels.chunks(frame.color_type.samples()).enumerate();
        let found: Vec<_> =
            pixels.filter(|(_, pixel)| pixel[..3] == color).map(|(at, _)| at % frame.width as usize).collect();
        assert!(found.len() > 500, "{color:?} is not in {name}");
        found.iter().sum::<usize>() / found.len()
    };
    assert_eq!(cdpp(at, &["m.ma", "--out", "a.png", "--out", "m.out=a.gif", "--out", "{}.html"]).errors, "");
    assert!(column("a.png", [1, 2, 3]) < column("a.png", [10, 200, 30]));
    assert!(read(at.join("a.gif")).unwrap().windows(3).any(|color| color == [10, 200, 30]));
    assert_mentions(&text(at, "m.html"), &[r##""name":"1 to 2","color":"#0ac81e","occurs":true"##]);
    assert_mentions(&text(at, "m.html"), &[r#""timeUnit":"hh:mm:ss:ms""#]);
    cdpp(at, &["m.ma", "--out=b.png", "--palette=other.pal"]);
    assert!(column("b.png", [9, 8, 7]) < column("b.png", [250, 10, 200]));
}

#[test]
fn statuses_tell_a_wrong_call_from_a_bad_model() {
    let folder = folder(&[
        ("m.ma", &pair()),
        ("bad.ma", &model("", "rule : 1 10 { (0,0) = 0 }")),
        ("odd.ma", &model("", "rule : x")),
        ("queue.ma", "[top] components : q@Queue [q] preparation : 10"),
    ]);
    let cases: [(&[&str], i32, &str); 13] = [
        (&["m.ma", "-t5"], 2, "write hh:mm:ss:ms"),
        (&["m.ma", "-y0.5"], 2, "--quantum"),
        (&["m.ma", "--out=a.jpg"], 2, ".png, .gif or .html"),
        (&["m.ma", "--out=n=a.png"], 1, "`n` is not among the cell spaces"),
        (&["m.ma", "-om.ma"], 1, "would be overwritten"),
        (&["m.ma", "--threads=4097"], 2, "0..=4096"),
        (&["m.ma", "--stats=s.png"], 1, "name it .csv"),
        (&["m.ma", "--stats=s.csv", "--changes=s.csv"], 1, "would be overwritten"),
        (&["queue.ma", "--stats=s.csv"], 1, "queue.ma has no cell space"),
        (&[], 1, "there is no file `model.ma`"),
        (&["bad.ma", "--changes=c.csv"], 1, "no rule is true"),
        (&["check", "odd.ma"], 1, "odd.ma:8:8"),
        (&["check", "-mm.ma"], 0, ""),
    ];
    for (arguments, status, message) in cases {
        let ran = cdpp(folder.path(), arguments);
        assert!(ran.status == status && ran.errors.contains(message), "{arguments:?}: {} {}", ran.status, ran.errors);
    }
    assert!(text(folder.path(), "c.csv").ends_with("10,m,0:2,out,1\n"), "a failed run keeps what led to it");
}

#[test]
fn a_missing_include_or_an_open_macro_matters_only_if_it_is_needed() {
    let text = |include, value| model(&format!("#include({include})"), &format!("rule : {value} 10 {{ t }} // so"));
    let cases = [
        (text("gone.inc", "1"), 0, "warning: there is no file `gone.inc`"),
        (text("gone.inc", "#macro(one)"), 1, "error: there is no file `gone.inc`"),
        (text("a.inc", "#macro(one)"), 0, ""),
        (text("a.inc", "#macro(two)"), 1, "`two` has no #EndMacro"),
    ];
    for (text, status, message) in cases {
        let folder = folder(&[("model.ma", &text), ("a.inc", "#BeginMacro(one)\n1\n#EndMacro\n#BeginMacro(two)\n2\n")]);
        let ran = cdpp(folder.path(), &["-t00:00:01"]);
        assert!(ran.status == status && ran.errors.contains(message), "{}", ran.errors);
    }
}

#[test]
#[cfg(unix)]
fn a_signal_ends_a_run_or_a_server_in_good_order() {
    use crate::support::CDPP;
    use std::io::Read;
    use std::process::{Command, Stdio};

    let folder = folder(&[("model.ma", &model("", "rule : { (0,0) + 1 } 1 { t }"))]);
    for (flags, signal) in [(&["-v", "--changes=c"][..], "INT"), (&["serve"], "TERM")] {
        let mut command = Command::new(CDPP);
        command.current_dir(folder.path()).args(flags).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        // It catches signals before it prints anything.
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
        assert_eq!(child.wait_with_output().unwrap().status.code(), Some(130), "{flags:?}");
    }
    let changes = text(folder.path(), "c");
    let last: Vec<_> = changes.lines().last().unwrap().split(',').collect();
    assert_eq!(last[1..], ["m", "0:2", "out", last[0]], "the last cell has counted each millisecond");
}

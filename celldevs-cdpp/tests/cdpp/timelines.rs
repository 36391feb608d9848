//! `--timeline`.

use crate::support::{assert_mentions, cdpp, folder};
use std::fs::read_to_string;

pub const TOWER: [(&str, &str); 2] = [
    (
        "model.ma",
        "[top] components : Tower q@StoppableQueue  in : plane  link : plane in@tower  link : go@tower in@q
         [tower] in : in  out : stop go  state : idle clearing runway  idle : inf  clearing : 7000  runway : 5000
         ext : idle clearing in any  int : clearing runway stop!1  int : runway idle stop!0 go!4
         [q] preparation : 500",
    ),
    ("e", "0:0:3:0 plane 1  0:0:12:0 plane 2"),
];

pub const OF_TOWER: &str = "time,round,event,port,value,time_advance
0,0,phase,,idle,inf
3,0,input,in,1,
3,0,phase,,clearing,7
10,0,output,stop,1,
10,0,phase,,runway,5
12,0,input,in,2,
12,0,phase,,runway,3
15,0,output,stop,0,
15,0,output,go,4,
15,0,phase,,idle,inf
";

#[test]
fn a_graph_has_its_states_and_another_model_is_active_or_passive() {
    let folder = folder(&TOWER);
    let ran =
        cdpp(folder.path(), &["-ee", "--timeline=Tower=t.csv", "--timeline=tower=t.svg", "--timeline", "q=q.csv"]);
    assert_eq!((ran.status, &*ran.errors), (0, ""));
    let text = |name| read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(text("t.csv"), OF_TOWER);
    assert_mentions(&text("t.svg"), &["<svg", "phase clearing", "<title>go 4 at 15</title>"]);
    let rows = "\n0,0,phase,,passive,inf\n15,0,input,in,4,\n15,0,phase,,active,0.5\n15.5,0,output,out,4,\n15.5,0,phase,,passive,inf\n";
    assert!(text("q.csv").ends_with(rows), "{}", text("q.csv"));
}

#[test]
fn a_wrong_timeline_is_refused_before_the_run() {
    let folder = folder(&TOWER);
    for (flag, status, cause) in [
        ("--timeline=towr=t.csv", 1, "`towr` is not among the atomic models; did you mean `tower`?"),
        ("--timeline=top=t.csv", 1, "`top` is not among the atomic models"),
        ("--timeline=q=model.ma", 1, "named twice"),
        ("--timeline=q=no/t.csv", 1, "cannot be written"),
        ("--timeline=t.csv", 2, "the name of an atomic model and a file"),
    ] {
        let ran = cdpp(folder.path(), &[flag]);
        assert_eq!(ran.status, status, "{flag}");
        assert_mentions(&ran.errors, &[cause]);
    }
}

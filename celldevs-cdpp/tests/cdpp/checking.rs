//! What a check finds, and where it points.

use crate::support::{assert_mentions, cells_at, failure, load, model};
use celldevs_cdpp::Loader;

const STILL: &str = "rule : { (0,0) } 10 { t }";

/// Each finding as `file:line:column message`.
fn check(files: &[(&str, &str)]) -> Vec<String> {
    let found = Loader::new().files(files.iter().copied()).check(files[0].0);
    found.iter().map(|diagnostic| format!("{} {}", diagnostic.place().unwrap(), diagnostic.message())).collect()
}

#[test]
fn a_sound_model_has_no_findings() {
    let rules = "rule : 1 10 { (0,0) = 1 and (0,1) = 1 } rule : 2 10 { (0,0) = 1 } rule : 3 10 { random < 0.5 } \
                 rule : 4 10 { random < 0.5 } rule : 5 10 { (0,1) < 3 } rule : 6 10 { (0,1) != 5 } rule : 0 10 { t }";
    assert_eq!(check(&[("m.ma", &model("", rules))]), [""; 0]);
}

#[test]
fn one_check_reports_every_mistake_in_the_rules() {
    let rules = "rule : 1 10 { trueCont = 3 }\nrule : { $heat } 10 { (0,0)~wind = 1 }\nrule : 1 10 { (0,0) = }\n\
                 rule : 1 10 { (2,2) = 1 }\nrule : { min(1) } 10 { (0,0) = 7 }\nrule : 1 10 { (0,0) }";
    assert_eq!(
        check(&[("m.ma", &model("stateVariables : heats", rules))]),
        [
            "m.ma:10:23 expected a value, found `}`",
            "m.ma:8:15 unknown name `truecont`; did you mean `truecount`?",
            "m.ma:9:10 `heat` is not among the state variables; did you mean `heats`?",
            "m.ma:11:15 `(2,2)` is not in the neighbourhood",
            "m.ma:12:10 `min` takes 2 arguments, not 1",
            "m.ma:13:15 expected a condition, found a value",
        ]
    );
}

#[test]
fn a_mistake_in_a_macro_is_shown_with_each_call() {
    let macros = "#BeginMacro(inner)\n  2 * sqr(4)\n#EndMacro\n#BeginMacro(outer)\n1 + #macro(inner)\n#EndMacro";
    let text = model("#include(a.inc)", "rule : { #macro(outer) } 10 { t }");
    let error = failure(Loader::new(), &[("m.ma", &text), ("a.inc", macros)]);
    assert_mentions(&error, &["a.inc:2:7", "2 * sqr(4)", "a.inc:5:5", "m.ma:8:10"]);
}

#[test]
fn rules_that_can_never_fire_are_found() {
    let (first, covered, impossible) = ("rule : 1 10 { (0,0) > 2 }", "an earlier one", "cannot be true");
    let cases = [
        ("rule : 2 10 { (0,1) = 0 and (0,0) = 3 }", covered),
        ("rule : 2 10 { t }  rule : 3 10 { (0,0) = 1 }", covered),
        ("rule : 2 10 { (0,0) = 1 and (0, 0) = 2 }", impossible),
        ("rule : 2 10 { trueCount = 4 }", impossible),
        ("rule : 2 10 { 1 > 2 }", impossible),
    ];
    for (second, cause) in cases {
        let found = check(&[("m.ma", &model("", &format!("{first}\n{second}")))]);
        assert!(
            found.len() == 1 && found[0].starts_with("m.ma:9:") && found[0].ends_with(cause),
            "{second}: {found:?}"
        );
    }
}

#[test]
fn keys_and_links_are_checked() {
    let cases = [
        ("in : a link : a in@m(0,0)", "m.ma:5:6 no link leads to the input `a` of `m`"),
        ("out : b", "m.ma:5:7 no link leads to the output `b` of `m`"),
        ("out : b link : out@m(0,3) b", "m.ma:5:16 there is no such cell in the space"),
        ("in : heat link : head in@m(0,0)", "m.ma:5:18 `head` is not among the inputs of `m`; did you mean `heat`?"),
        ("boarder : wrapped", "m.ma:5:1 the key `boarder` is ignored here; did you mean `border`?"),
        ("border : wraped", "m.ma:5:10 `wraped` is not `wrapped`, so it counts as `nowrapped`"),
        ("zone : rule { (0,1) }", "m.ma:5:8 `rule` is not among the sections; did you mean `rules`?"),
        ("neighbors : (0,1)", "m.ma:5:13 the neighbors must include the cell itself, (0,0)"),
        ("initialRowValue : 0 01", "m.ma:5:21 the row has 2 values, but the width is 3"),
        ("initialCellsValue : b.val", "m.ma:5:21 `b.val` is not among the files given"),
        ("initialCellsValue : a.val", "a.val:2:9 expected a number, ? or a tuple"),
        ("initialMapValue : a.map", "a.map:2:2 the map ends after 2 of 3 cells"),
    ];
    for (keys, finding) in cases {
        let files = [("m.ma", &*model(keys, STILL)), ("a.val", "(0,0) = 1\n(0,1) = x\n"), ("a.map", "1\n2\n")];
        assert_eq!(check(&files), [finding]);
    }
}

#[test]
fn what_a_data_file_says_in_vain_is_named_and_the_values_stay() {
    let values =
        "(0,0) 1.5\n(0,1) = 1 200\n(0,2) = 3 (0,3) = 4\n(0,4)..(0,5) = 6\n\n% 2 notes\n(0,6) = 7; // 1 note\nend\n";
    let text = model("dim : (1,7) initialCellsValue : a.val", STILL);
    let files = [("m.ma", &*text), ("a.val", values)];
    let after = "this is ignored; a line gives one cell, and ends with its value";
    assert_eq!(
        check(&files),
        [
            "a.val:1:1 this line is ignored, since it has no `=`",
            &format!("a.val:2:11 {after}"),
            &format!("a.val:3:11 {after}"),
            "a.val:4:6 this is ignored; a line gives only its first cell",
        ]
    );
    let mut simulation = load(Loader::new(), &files);
    assert_eq!(simulation.take_warnings().len(), 4);
    assert_eq!(cells_at(&mut simulation, 0), "0 1 3 0 6 0 7");

    let map = [("m.ma", &*model("initialMapValue : a.map", STILL)), ("a.map", "1\n2 5\n3\n")];
    assert_eq!(check(&map), [format!("a.map:2:3 {after}")]);
}

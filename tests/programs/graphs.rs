//! `--cells`, `--links` and `--mutual`.

use crate::support::Folder;

/// A day in which each case infects a quarter of those it meets, and nobody recovers.
pub const DAY: &str = "--set vir=0.25 --set susc=1 --set rec=0 --until 1";
pub const TOWNS: &str = "sir --cells cells.csv --links links.csv";

pub fn towns(cells: &str, links: &str) -> Folder {
    let folder = Folder::new();
    folder.put("cells.csv", cells);
    folder.put("links.csv", links);
    folder
}

#[test]
fn a_link_lets_its_first_cell_read_its_second() {
    let folder =
        towns("id,p,s,i\nAsh,64,0,1\nBirch,32,1,0\nCedar,8,1,0\n", "from,to,weight\nBirch,Ash,0.5\nAsh,Cedar,0.25\n");
    folder.call(&format!("{TOWNS} {DAY} --out i=i.csv --log log.csv"));
    assert_eq!(folder.text("i.csv"), "cell,i\nAsh,1\nBirch,0.25\nCedar,0\n");
    assert_eq!(folder.text("log.csv"), "time,round,cell,p,s,i,r\n1,0,Birch,32,0.75,0.25,0\n");
    folder.call(&format!("{TOWNS} {DAY} --mutual --out i=i.csv"));
    assert_eq!(folder.text("i.csv"), "cell,i\nAsh,1\nBirch,0.25\nCedar,0.5\n");
}

#[test]
fn tables_read_as_a_european_spreadsheet_saves_them() {
    let cells = "\u{feff}Towns of the valley;;;\r\nName;P;S;I\r\nSão Brás;64;0;1\r\n\r\n007;32;1,0;0\r\n";
    let folder = towns(cells, "Source\tTarget\tWeight\tRoad\n007\tSão Brás\t0,5\tA1\n");
    let (status, _, warning) = folder.outcome(&format!("{TOWNS} {DAY} --out i=i.csv"));
    assert_eq!((status, warning.as_str()), (0, "warning: links.csv: these columns are not read: `Road`\n"));
    assert_eq!(folder.text("i.csv"), "cell,i\nSão Brás,1\n007,0.25\n");
}

#[test]
fn names_match_however_they_were_typed_and_a_total_gets_a_warning() {
    let folder = towns("cell,i\nSão Brás,1\nElm,0\nTotal,1\n", "from,to\nElm,Sa\u{303}o\u{a0}Bra\u{301}s\n");
    let (status, _, warning) = folder.outcome(&format!("{TOWNS} {DAY} --out i=i.csv"));
    assert!(status == 0 && warning.contains("cells.csv: the last row looks like a total"), "{warning}");
    assert!(folder.text("i.csv").contains("\nElm,0.25\n"));
}

#[test]
fn names_stay_text_in_a_spreadsheet_and_the_table_reads_back() {
    let folder = towns("cell,p\n=1+1,1\n\"@a,\"\"b\"\"\",2\n-3,3\n\"#4\",4\n", "from,to\n=1+1,-3\n");
    folder.call(&format!("{TOWNS} --until 0 --out all.csv"));
    let wanted =
        "cell,p,s,i,r,vicinity\n'=1+1,1,1,0,0,1\n\"'@a,\"\"b\"\"\",2,1,0,0,1\n-3,3,1,0,0,1\n\"#4\",4,1,0,0,1\n";
    assert_eq!(folder.text("all.csv"), wanted);
    folder.call("sir --cells all.csv --links links.csv --until 0 --out again.csv");
    assert_eq!(folder.text("again.csv"), wanted);
}

#[test]
fn a_name_may_start_with_a_hash() {
    let cells = "#1,2,3\ncell,p,i\n#name,people,share\nA,8,0\n#2,8,1\n# B,8,0\n#see \"the survey\nC,8,0\n";
    let folder = towns(cells, "from,to\nA,#2\n#2,C\n#A,C\n# C,A\n");
    folder.call(&format!("{TOWNS} {DAY} --mutual --out i=i.csv"));
    assert_eq!(folder.text("i.csv"), "cell,i\nA,0.25\n\"#2\",1\nC,0.25\n");
    folder.put("events.csv", "cell,time,cases\n#2,1,4\n#A,1,5\n");
    folder.call(&format!("{TOWNS} --events events.csv --until 1 --out p=p.csv"));
    assert_eq!(folder.text("p.csv"), "cell,p\nA,8\n\"#2\",12\nC,8\n");
}

#[test]
fn a_row_that_may_be_commented_out_gets_a_warning() {
    for (cells, name) in [("cell,p\n1,8\n#2,8\n", "`#2`"), ("cell,p\nAsh,8\n#Birch,8\n", "`#Birch`")] {
        let folder = towns(cells, "from,to\n");
        folder.assert_warns(&format!("{TOWNS} --until 0 --out p=p.csv"), &["cells.csv", name, "is read as a cell"]);
        assert_eq!(folder.text("p.csv").lines().count(), 3);
    }
    towns("cell,p\n#2,many\n", "from,to\n").assert_fails(TOWNS, 1, &["line 2: `p` cannot hold `many`"]);
}

#[test]
fn no_part_of_a_name_is_a_formula_under_another_separator() {
    let folder = towns("cell,p\n\"a;=1+1\",1\n\"b,-2, @c\",2\n", "from,to\n\"a;=1+1\",\"b,-2, @c\"\n");
    folder.call(&format!("{TOWNS} --until 0 --out p=p.csv"));
    assert_eq!(folder.text("p.csv"), "cell,p\n\"a;'=1+1\",1\n\"b,-2,' @c\",2\n");
    folder.call("sir --cells p.csv --links links.csv --until 0 --out p=again.csv");
    assert_eq!(folder.text("again.csv"), folder.text("p.csv"));
}

#[test]
fn a_wrong_table_is_refused_with_its_line() {
    let (cells, links) = ("cell,p\nAsh,1\nBirch,2\n", "from,to\nAsh,Birch\n");
    for (cells, links, message) in [
        ("cell,p\nAsh,1\nAsh,2\n", links, "cells.csv, line 3: two cells are called `Ash`"),
        ("cell,p\nAsh,1\nBirch,\n", links, "cells.csv, line 3: `p` cannot hold an empty value"),
        ("cell,p\nAsh,many\n", links, "cells.csv, line 2: `p` cannot hold `many`"),
        ("cell,p\n,1\n", links, "cells.csv, line 2: this cell has no name"),
        ("cell,vicinty\nAsh,1\n", links, "did you mean `vicinity`?"),
        ("town,p\nAsh,1\n", links, "cells.csv: it needs a column `cell`"),
        ("cell,p\n", links, "cells.csv: the table has no cells"),
        (cells, "from,to\nAsh,Brich\n", "links.csv, line 2: no cell is called `Brich`; did you mean `Birch`?"),
        (cells, "from,to\nAsh,Ash\n", "links.csv, line 2: a cell is not its own neighbour"),
        (cells, "from,to\nAsh,Birch\nAsh,Birch\n", "links.csv, line 3: line 2 has already made this link"),
        (cells, "from,to,weight\nAsh,Birch,NA\n", "links.csv, line 2: a weight is a number, not `NA`"),
        (cells, "from,to,wieght\nAsh,Birch,2\n", "did you mean `weight`?"),
    ] {
        towns(cells, links).assert_fails(TOWNS, 1, &[message]);
    }
    let folder = towns(cells, links);
    folder.assert_fails("sir --cells cells.csv", 2, &["both `--cells` and `--links`"]);
    folder.assert_fails(&format!("{TOWNS} --size 5"), 1, &["cells.csv: its shape is 2", "gives 5"]);
    folder.assert_fails(&format!("{TOWNS} --log ./links.csv"), 2, &["would replace the input"]);
    folder.assert_fails("life --cells cells.csv --links links.csv", 1, &["`neighbors = graph`"]);
}

#[test]
fn without_tables_the_scenarios_own_links_and_events_hold() {
    let folder = Folder::new();
    folder.call("sir --until 3 --out i=i.csv");
    let reached: Vec<_> = folder.text("i.csv").trim().split(',').map(|share| share != "0.0").collect();
    assert_eq!(reached[..5], [true, true, true, false, false]);
}

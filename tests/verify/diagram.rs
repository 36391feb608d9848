//! The drawing of a coupled model, read back from its SVG.

use celldevs::devs::{Coupled, InPort, Player, Processor};
use celldevs::verify::write_diagram;

/// Two servers in a row, with a way back and a way round. The second is within a coupled model.
fn shop() -> Coupled {
    let first = Processor::new(|_: &u8| 1);
    let second = Processor::new(|_: &u8| 2);
    let source = Player::new([(1, 1_u8)]).unwrap();

    let mut back = Coupled::new("back");
    let (jobs, done) = (back.input("jobs"), back.output("done"));
    back.connect(jobs, second.input);
    back.connect(second.output, done);
    back.add("second", second);

    let mut shop = Coupled::new("shop");
    let (orders, served) = (shop.input("orders"), shop.output("served"));
    shop.connect(orders, first.input);
    shop.connect(source.output, first.input);
    shop.connect(first.output, jobs);
    shop.connect(first.rejected, served);
    shop.connect(done, served);
    shop.connect_with(done, first.input, |job: u8| job.checked_sub(1));
    shop.connect(done, InPort::new());
    shop.add("first", first);
    shop.add("<a & b>", source);
    shop.nest(back);
    shop
}

fn attribute<'a>(line: &'a str, name: &str) -> &'a str {
    line.split(&format!(" {name}=\"")).nth(1).unwrap().split('"').next().unwrap()
}

#[test]
fn each_legal_coupling_runs_from_port_to_port_and_through_no_box() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("shop.svg");
    write_diagram(&shop(), &path).unwrap();
    let svg = std::fs::read_to_string(&path).unwrap();
    let titles: Vec<_> = svg.split("<title>").skip(1).map(|rest| rest.split('<').next().unwrap()).collect();
    let expected = [
        "shop.orders → first.input",
        "&lt;a &amp; b&gt;.output → first.input",
        "first.output → back.jobs",
        "first.rejected → shop.served",
        "back.done → shop.served",
        "back.done → first.input",
        "shop.back.jobs → second.input",
        "second.output → shop.back.done",
    ];
    assert_eq!(titles, expected);
    let dashed: Vec<_> = svg.lines().filter(|line| line.contains("dasharray")).collect();
    assert!(dashed.len() == 1 && dashed[0].contains(expected[5]));

    let number = |line, name| attribute(line, name).parse::<f64>().unwrap();
    for panel in svg.split("<g ").skip(1) {
        let shapes = |tag: &'static str| panel.lines().filter(move |line| line.starts_with(tag));
        let ports: Vec<_> = shapes("<circle").map(|line| [number(line, "cx"), number(line, "cy")]).collect();
        for link in shapes("<polyline") {
            let numbers: Vec<f64> = attribute(link, "points").split([' ', ',']).map(|x| x.parse().unwrap()).collect();
            let corners = numbers.as_chunks::<2>().0;
            assert!(ports.contains(&corners[0]) && ports.contains(corners.last().unwrap()), "{link}");
            for rectangle in shapes("<rect") {
                let start = [number(rectangle, "x"), number(rectangle, "y")];
                let end = [start[0] + number(rectangle, "width"), start[1] + number(rectangle, "height")];
                let crosses = |side: &[[f64; 2]]| {
                    (0..2).all(|i| side[0][i].max(side[1][i]) > start[i] && side[0][i].min(side[1][i]) < end[i])
                };
                assert!(!corners.windows(2).any(crosses), "{link} crosses {rectangle}");
            }
        }
    }
}

#[test]
fn a_drawing_that_cannot_be_written_names_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let error = write_diagram(&Coupled::new("empty"), folder.path().join("missing/a.svg")).unwrap_err();
    assert!(error.to_string().contains("a.svg"), "{error}");
}

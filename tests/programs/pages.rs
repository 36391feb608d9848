//! `--out FILE.html` and `--serve`.

use crate::graphs::{DAY, TOWNS, towns};
use crate::page::Page;
use crate::support::Folder;
use serde_json::json;

#[test]
fn a_page_agrees_with_the_raster_and_the_statistics() {
    let folder = Folder::new();
    folder.call("life --size 12x16 --until 9 --every 2 --out run.html --out alive=end.asc --stats stats.csv");
    let page = Page::parse(folder.text("run.html"));
    assert_eq!(page.times(), [0.0, 2.0, 4.0, 6.0, 8.0, 9.0]);
    assert_eq!(page.each("fields", "name"), ["alive", "activity: transitions", "activity: publications"]);

    let end: Vec<_> = folder.grid("end.asc").rows.into_iter().flatten().flatten().collect();
    assert_eq!(page.frames("alive").pop(), Some(end));
    let alive = |row: &str| row.rsplit(',').next().unwrap().parse::<f64>().unwrap();
    let charted: Vec<_> = page.each("statistics", "fields").iter().map(|fields| fields[0][1].clone()).collect();
    assert_eq!(charted, folder.text("stats.csv").lines().skip(1).map(alive).collect::<Vec<_>>());
}

#[test]
fn a_page_has_the_scenarios_relief_unit_and_links() {
    let folder = towns("id,p,s,i\nAsh,64,0,1\nBirch,32,1,0\n", "from,to,weight\nBirch,Ash,0.5\n");
    folder.call(&format!("{TOWNS} {DAY} --out s=towns.html"));
    let page = Page::parse(folder.text("towns.html"));
    assert_eq!((&page.run["names"], &page.run["timeUnit"]), (&json!(["Ash", "Birch"]), &json!("days")));
    assert_eq!(page.run["frames"][0]["links"], json!([[1, 0, 0.5]]));
    assert_eq!(page.each("fields", "name")[page.run["shown"].as_u64().unwrap() as usize], "s");

    folder.call("wildfire --size 20x20 --until 5 --every 5 --out fire.HTML");
    assert!(Page::parse(folder.text("fire.HTML")).run["light"].is_string());
}

#[test]
fn what_cannot_be_shown_is_refused_before_the_run() {
    let (folder, taken) = (Folder::new(), std::net::TcpListener::bind("127.0.0.1:0").unwrap());
    folder.assert_fails("heat --until 1e10 --out none/a.html", 1, &["does not exist"]);
    folder.assert_fails("heat --serve --runs 3", 2, &["one run"]);
    folder.assert_fails("heat --serve 70000", 2, &["--serve"]);
    let port = taken.local_addr().unwrap().port();
    folder.assert_fails(&format!("heat --stats a.csv --serve {port}"), 1, &["cannot listen on port"]);
}

#[test]
#[cfg(unix)]
fn a_served_run_waits_for_the_page_and_outlasts_its_end() {
    use std::io::{BufRead, BufReader, Read, Write};
    use std::process::{Command, Stdio};

    for (end, steps, status, files) in [("3", 1, 130, &[][..]), ("3", 3, 0, &["end.csv"]), ("inf", 4, 130, &[])] {
        let folder = Folder::new();
        let mut command = folder.command(&format!("life --size 8x8 --until {end} --serve --out end.csv"));
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        let address = lines.next().unwrap().split('/').nth(2).unwrap().to_owned();
        let ask = |line: &str| {
            let (mut stream, mut response) = (std::net::TcpStream::connect(&address).unwrap(), String::new());
            stream.write_all(format!("{line} HTTP/1.1\r\nHost: {address}\r\n\r\n").as_bytes()).unwrap();
            stream.read_to_string(&mut response).unwrap();
            response
        };
        (0..steps).for_each(|_| drop(ask("POST /step")));
        let has_ended = status == 0 && lines.next().unwrap().contains("the run has ended");
        let mut pages = (0..1000).map(|_| Page::parse(ask("GET /")));
        let page = pages.find(|page| page.times().len() > steps);

        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(status));
        assert_eq!(folder.names(), files);
        let page = page.unwrap();
        assert_eq!(page.times().pop(), Some(steps as f64));
        assert_eq!(page.run["live"]["state"], if has_ended { "finished" } else { "paused" });
    }
}

#[test]
fn the_wildfires_water_is_blue_and_every_fuel_has_a_colour() {
    let folder = Folder::new();
    folder.call("wildfire --size 20x20 --until 1 --out fuel=fire.html");
    let run = Page::parse(folder.text("fire.html")).run;
    let fuels = run["fields"][run["shown"].as_u64().unwrap() as usize]["categories"].as_array().unwrap();
    // Anderson's, Scott and Burgan's, LANDFIRE's codes 91 to 99, no fuel, and "other".
    assert_eq!(fuels.len(), 13 + 40 + 9 + 2);
    let water = fuels.iter().find(|fuel| fuel["name"] == "Water").unwrap()["color"].as_str().unwrap();
    let [red, green, blue] = [1, 3, 5].map(|at| u8::from_str_radix(&water[at..at + 2], 16).unwrap());
    assert!(blue > green && green > red, "{water}");
}

#[test]
fn a_page_lies_where_its_raster_does() {
    let folder = Folder::new();
    folder.put("a.asc", "ncols 3\nnrows 3\nxllcorner 700000\nyllcorner 4430000\ncellsize 30\n0 1 0\n0 1 0\n0 1 0\n");
    folder.put("a.prj", "+proj=utm +zone=10 +datum=WGS84 +units=m");
    folder.call("life --init alive=a.asc --until 1 --out run.html");
    let ground = &Page::parse(folder.text("run.html")).run["ground"];
    assert_eq!(ground["corner"], json!([700_000.0, 4_430_090.0]));
    assert_eq!((&ground["width"], &ground["isInMetres"]), (&json!(30.0), &json!(true)));
    // This is 2.34° east of the zone's meridian at 40° N, so the grid is turned by 2.34° × sin 40°.
    assert!((ground["north"].as_f64().unwrap() + 1.505).abs() < 0.01, "{ground}");
}

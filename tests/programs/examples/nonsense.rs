//! Each example refuses the inputs for which its equations make no sense.

use crate::graphs::{TOWNS, towns};
use crate::support::Folder;

#[test]
fn a_parameter_is_taken_at_the_end_of_its_range_and_refused_beyond() {
    for (example, name, last, beyond) in [
        ("colony", "budding", 1.0, 15.0),
        ("epidemic", "contacts", 0.0, -0.1),
        ("epidemic", "recovery", 1.0, 20.0),
        ("epidemic", "travel", 1.0, 1.1),
        ("heat", "diffusivity", 0.25, 0.3),
        ("heat", "diffusivity", 0.0, f64::NAN),
        ("heat_quantized", "quantum", 0.5, 0.0),
        ("landslide", "relaxation", 1.0, 1.5),
        ("landslide", "adherence", 0.0, -1.0),
        ("quantized_fire", "cooling", 0.0, -0.1),
        ("quantized_fire", "burn_rate", 0.0, f64::INFINITY),
        ("rod", "diffusivity", 2.0, 2.1),
        ("rod_quantized", "diffusivity", 0.0, -1.0),
        ("sir", "rec", 1.0, 1.5),
        ("sir", "susc", 1.0, 80.0),
        ("slide_sciddica", "erosion", 0.0, -1.0),
        ("slide_stepped", "friction", 0.0, -0.2),
    ] {
        let folder = Folder::new();
        let size = if ["sir", "rod", "rod_quantized"].contains(&example) { "" } else { "--size 6x6" };
        let call = |value, end| format!("{example} {size} --set {name}={value} --until {end} --stats s.csv");
        folder.assert_fails(&call(beyond, 1), 1, &[name, "must be"]);
        folder.assert_warns(&call(beyond, 0), &[name, "must be"]);
        folder.call(&call(last, 1));
    }
}

#[test]
fn so_is_a_field() {
    for (example, field, value) in [
        ("epidemic", "infected", -5.0),
        ("fixed_fire", "ignition", -9999.0),
        ("heat", "temperature", f64::INFINITY),
        ("landslide", "elevation", -9999.0),
        ("landslide", "debris", -0.5),
        ("slide_predictive", "elevation", 32767.0),
        ("slide_quantized", "debris", -0.5),
        ("slide_sciddica", "soil", -1.0),
        ("slide_stepped", "elevation", -32768.0),
    ] {
        let folder = Folder::new();
        folder.put("in.csv", format!("1,1\n1,{value}\n"));
        folder.assert_fails(&format!("{example} --init {field}=in.csv"), 1, &["in.csv, cell [1, 1]", field, "must be"]);
    }
}

#[test]
fn a_region_without_people_is_never_infected() {
    let folder = towns("cell,p,s,i\nAsh,1000,0.5,0.5\nMoor,0,1,0\n", "from,to\nMoor,Ash\n");
    folder.call(&format!("{TOWNS} --until 3 --out i=i.csv"));
    assert!(folder.text("i.csv").ends_with("Moor,0\n"));
}

#[test]
fn a_table_that_gives_only_the_cases_leaves_the_rest_susceptible() {
    let [short, whole] = ["cell,p,i\nAsh,1000,0.2\nBirch,500,0\n", "cell,p,s,i\nAsh,1000,0.8,0.2\nBirch,500,1,0\n"]
        .map(|cells| towns(cells, "from,to,weight\nAsh,Birch,0.05\n"));
    let call = format!("{TOWNS} --mutual --until 100 --out end.csv");
    assert!(short.call(&call).contains("became 1 - `i` - `r`"));
    assert!(!whole.call(&call).contains("became"));
    assert_eq!(short.text("end.csv"), whole.text("end.csv"));
}

#[test]
fn shares_over_one_and_negative_weights_are_refused_unless_nothing_new_is_run() {
    for (birch, weight, cause) in [("0.9,0.3", 1, "at most 1"), ("1,20", 1, "at most 1"), ("1,0", -1, "weight -1")] {
        let folder =
            towns(&format!("cell,s,i\nAsh,1,0\nBirch,{birch}\n"), &format!("from,to,weight\nBirch,Ash,{weight}\n"));
        folder.assert_fails(TOWNS, 1, &["cells.csv and links.csv, cell `Birch`", cause]);
        folder.assert_warns(&format!("{TOWNS} --until 0 --checkpoint saved"), &[cause]);
        folder.assert_warns("sir --resume saved --until 1 --out end.csv", &["saved, cell `Birch`", cause]);
    }
    towns("cell,s,i,r\nAsh,0.34,0.34,0.33\n", "from,to\n").call(&format!("{TOWNS} --out end.csv"));
}

#[test]
fn a_slide_that_reaches_the_edge_or_no_data_gets_a_warning() {
    for last_row in [0.0, -1.0] {
        let folder = Folder::new();
        let debris = |row, col| if (row, col) == (2, 4) { 3.0 } else { 0.0 };
        folder.put_grid("debris.asc", [9, 9], debris);
        let surface = |row, col| if row == 8 { last_row } else { 5.0 * (8 - row) as f64 + debris(row, col) };
        folder.put_grid("dem.asc", [9, 9], surface);
        let call = "landslide --init elevation=dem.asc --init debris=debris.asc --out end.csv";
        folder.call(&format!("{call} --until 2"));
        folder.assert_warns(&format!("{call} --until 200"), &["reached the edge of the map in dem.asc", "99."]);
    }
}

#[test]
fn what_an_example_makes_up_or_passes_over_gets_a_warning() {
    let folder = Folder::new();
    folder.put_grid("flat.asc", [30, 30], |_, _| 0.0);
    folder.put("oblong.asc", folder.text("flat.asc").replace("cellsize 10", "dx 7\ndy 10"));
    for (call, warning) in [
        ("landslide --init elevation=flat.asc", "no file gives `debris`"),
        ("landslide --init elevation=oblong.asc --init debris=oblong.asc", "10.00 m by 7.00 m"),
        ("fixed_fire --init ignition=flat.asc", "flat.asc: its cells are taken to be 15.24 m"),
        ("robot --init tile=flat.asc", "flat.asc: there is no robot"),
    ] {
        folder.assert_warns(&format!("{call} --until 1 --stats s.csv"), &[warning]);
    }
}

//! The models in which things move.

use crate::support::{Folder, Record, records};

fn statistics(call: &str) -> Vec<Record> {
    let folder = Folder::new();
    folder.call(&format!("{call} --stats a.csv"));
    records(folder.path("a.csv"))
}

fn column(rows: &[Record], name: &str) -> Vec<f64> {
    rows.iter().map(|row| row.number(name)).collect()
}

/// He found that those who want a third of their neighbours alike end with some three quarters.
#[test]
fn schellings_city_keeps_its_households_and_separates() {
    let rows = statistics("schelling --size 48x48");
    for colour in ["home.Red", "home.Blue"] {
        assert!(column(&rows, colour).windows(2).all(|pair| pair[0] == pair[1]));
    }
    let [first, last] =
        [&rows[1], rows.last().unwrap()].map(|row| row.number("alike.sum") / row.number("alike.finite"));
    assert!(first < 0.6 && (0.7..0.85).contains(&last), "{first} {last}");
    assert!(rows.len() < 60 && rows.last().unwrap().number("alike.min") >= 0.35);
}

/// Well above the critical point, two neighbours are correlated by about v + 2v³, where v = tanh(1 / T).
#[test]
fn kawasakis_exchange_conserves_and_has_the_energy_of_the_ising_model() {
    let unlike = |temperature: f64| {
        let rows = statistics(&format!("kawasaki --size 32x32 --until 1000 --set temperature={temperature}"));
        assert!(column(&rows, "up.true").windows(2).all(|pair| pair[0] == pair[1]));
        column(&rows[51..], "unlike.sum").iter().sum::<f64>() / 50.0 / 1024.0
    };
    let v = 0.2_f64.tanh();
    let (hot, cold) = (unlike(5.0), unlike(1.5));
    assert!((hot - 2.0 * (1.0 - v - 2.0 * v.powi(3))).abs() < 0.025 && cold < 1.0, "{hot} {cold}");
}

#[test]
fn wators_animals_are_kept_unless_they_breed_starve_or_are_eaten() {
    let rows = statistics(
        "wator --size 20x20 --until 100 --set fish_breed=999 --set sharks_breed=999 --set sharks_starve=999",
    );
    let [fish, sharks] = ["kind.Fish", "kind.Shark"].map(|name| column(&rows, name));
    assert!(
        sharks.iter().all(|&count| count == sharks[0]) && fish.is_sorted_by(|a, b| a >= b) && fish[100] < fish[0] / 2.0
    );
}

//! The papers' models, each against something that shares no code with it.

mod epidemics;
mod heat;
mod landslides;
mod movers;
mod muzy;
mod nonsense;
mod robot;
mod tessina;
mod troccoli;
mod verified;
mod wainer;

use crate::support::{Folder, Record, records};

impl Folder {
    /// Runs a call that writes one field, and gives its values in row-major order. Masked cells are NaN.
    #[track_caller]
    fn field(&self, call: &str, field: &str) -> Vec<f64> {
        self.call(&format!("{call} --out {field}=field.csv"));
        self.values("field.csv")
    }

    fn values(&self, name: &str) -> Vec<f64> {
        let number = |word: &str| if word.is_empty() { f64::NAN } else { word.parse().unwrap() };
        self.text(name).lines().flat_map(|line| line.split(',')).map(number).collect()
    }

    /// Runs a call that prints a table.
    #[track_caller]
    fn table(&self, call: &str) -> Vec<Record> {
        records(self.put("printed.csv", self.call(call)))
    }
}

/// The greatest difference between two fields. Equal infinities do not differ, and NaN differs from everything.
#[track_caller]
fn distance(a: &[f64], b: &[f64]) -> f64 {
    assert!(a.len() == b.len() && !a.is_empty(), "{} values against {}", a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| if a == b { 0.0 } else { (a - b).abs().min(f64::INFINITY) }).fold(0.0, f64::max)
}

use celldevs::prelude::*;

#[derive(Clone, CellValue)]
struct Weather {
    rain: Vec<f64>,
}

fn main() {}

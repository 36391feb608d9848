use celldevs::prelude::*;

#[derive(Clone, Copy, CellValue)]
struct Weather {
    #[cell(unit = m)]
    rain: f64,
    #[cell(range = 5.0)]
    wind: f64,
}

fn main() {}

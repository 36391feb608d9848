use celldevs::prelude::*;

#[derive(Clone, Copy, CellValue)]
struct Soil {
    #[cell(range = 1.0..0.0)]
    porosity: f64,
}

#[derive(Clone, Copy, CellValue)]
struct Cover {
    #[cell(unit = "m")]
    is_forest: bool,
}

#[derive(Clone, Copy, CellValue)]
struct Road {
    #[cell(range = 0..=1)]
    is_paved: bool,
}

fn main() {}

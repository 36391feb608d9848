//! The unit and the range that a field declares. They never affect a run: they are for whoever sets its inputs.

/// What `#[cell(unit = …, range = …)]` says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quantity {
    /// Empty if there is none.
    pub unit: &'static str,
    /// The values that make sense.
    pub range: Option<Bounds>,
}

impl Quantity {
    /// Neither a unit nor a range.
    pub const NONE: Self = Self { unit: "", range: None };
}

/// A range as Rust writes it. An end that is left out is infinite, and included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The least value.
    pub low: f64,
    /// The greatest value, or the first that is too great.
    pub high: f64,
    /// Which of the two `high` is.
    pub includes_high: bool,
}

impl Bounds {
    /// Never true of NaN.
    pub const fn contains(&self, value: f64) -> bool {
        self.low <= value && (value < self.high || (self.includes_high && value == self.high))
    }

    /// Whether it contains nothing.
    pub const fn is_empty(&self) -> bool {
        !self.contains(self.low)
    }
}

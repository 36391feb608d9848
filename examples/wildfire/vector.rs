//! Vectors on the map.

use celldevs::CellValue;
use std::ops::{Add, Mul, Neg, Sub};

#[derive(Clone, Copy, Debug, Default, CellValue)]
pub struct Vector {
    pub east: f64,
    pub north: f64,
}

impl Vector {
    /// `bearing` is in degrees clockwise from north.
    pub fn toward(bearing: f64, length: f64) -> Self {
        let (sin, cos) = bearing.to_radians().sin_cos();
        Self { east: length * sin, north: length * cos }
    }

    pub fn dot(self, other: Self) -> f64 {
        self.east * other.east + self.north * other.north
    }

    /// The area that the two span, which is negative if `other` lies clockwise.
    pub fn cross(self, other: Self) -> f64 {
        self.east * other.north - self.north * other.east
    }

    /// Of the angle between the two.
    pub fn cosine(self, other: Self) -> f64 {
        self.dot(other) / (self.dot(self) * other.dot(other)).sqrt()
    }

    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// The zero vector has no direction, and stays as it is.
    pub fn with_length(self, length: f64) -> Self {
        self * if self.length() > 0.0 { length / self.length() } else { 0.0 }
    }
}

impl Add for Vector {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { east: self.east + other.east, north: self.north + other.north }
    }
}

impl Sub for Vector {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul<f64> for Vector {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { east: self.east * factor, north: self.north * factor }
    }
}

impl Neg for Vector {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1.0
    }
}

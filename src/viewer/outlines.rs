//! A graph's polygons as the page takes them (`page/polygons.js`): on a grid of whole numbers, within a budget.

use crate::files::Polygons;
use crate::pictures::outlines::{Outlines, Ring};
use serde_json::{Value, json};

/// The steps along the map's longer side: at first, and at the least.
const FINEST: f64 = (1 << 18) as f64;
const COARSEST: f64 = (1 << 10) as f64;
const MOST_POINTS: usize = 1 << 19;

/// Also gives a note, if the outlines lost detail.
pub(super) fn describe(polygons: &Polygons) -> (Value, Option<String>) {
    let outlines = Outlines::new(polygons.drawn_rings());
    let rings = || outlines.cells.iter().flatten();
    let mut grid = FINEST;
    while grid > COARSEST && rings().map(|ring| steps(ring, grid).len()).sum::<usize>() > 2 * MOST_POINTS {
        grid /= 2.0;
    }
    let cell = |rings: &Vec<Ring>| rings.iter().map(|ring| steps(ring, grid)).collect::<Value>();
    let size = [outlines.size[1], outlines.size[0]].map(|length| (length * grid).ceil());
    let note = (grid < FINEST).then(|| format!("Outlines are rounded to 1/{grid} of the map."));
    (json!({ "size": size, "cells": outlines.cells.iter().map(cell).collect::<Value>() }), note)
}

/// The x and y from each point to the next, starting at the origin. Neighbours round their shared points alike.
fn steps(ring: &Ring, grid: f64) -> Vec<i32> {
    let mut steps = Vec::new();
    let mut last = [0, 0];
    for &[y, x] in ring {
        let point = [x, y].map(|length| (length * grid).round() as i32);
        // A line needs two points, even round a polygon that has shrunk to one.
        if point != last || steps.len() < 4 {
            steps.extend([point[0] - last[0], point[1] - last[1]]);
        }
        last = point;
    }
    steps
}

//! A scenario's grid and its neighbourhoods.

use super::node::Node;
use super::vicinity::vicinity;
use crate::files::FileError;
use crate::names::unknown;
use crate::runner::places::{self, Places};
use celldevs_core::untyped::{Border, MAX_CELLS, MAX_DIMS, Neighborhood, Schema};
use std::collections::{BTreeMap, BTreeSet};

/// Of the boxes around all the neighbourhoods that a scenario spells out.
const MOST_OFFSETS: usize = 1 << 21;
const TYPES: &str =
    "moore chebyshev chessboard von_neumann manhattan taxicab snake euclidean minkowski relative absolute";

pub(super) struct Grid {
    pub places: Places,
    pub is_wrapped: bool,
    /// How many more offsets ranges may span.
    room: usize,
}

/// Each neighbour with its vicinity. As in Cadmium, that is 0 unless given.
#[derive(Default)]
pub(super) struct Neighbors {
    pub relative: BTreeMap<Vec<i64>, f64>,
    pub absolute: BTreeMap<usize, f64>,
}

impl Grid {
    pub fn read(scenario: &Node<'_>) -> Result<Self, FileError> {
        let node = scenario.require("shape")?;
        let shape: Vec<_> = node.coordinates(node.items()?.len())?.iter().map(|&side| side.max(0) as usize).collect();
        let cells = shape.iter().try_fold(1_usize, |cells, &side| cells.checked_mul(side));
        if !(1..=MAX_DIMS).contains(&shape.len()) || !cells.is_some_and(|cells| (1..=MAX_CELLS).contains(&cells)) {
            return Err(node.expected(&format!("1 to {MAX_DIMS} sides above zero, with at most {MAX_CELLS} cells")));
        }
        let mut places = Places::grid(&shape);
        if let Some(origin) = scenario.get("origin") {
            places.origin = origin.coordinates(shape.len())?;
        }
        let wrapped =
            scenario.get("wrapped").map(|node| node.json.as_bool().ok_or_else(|| node.expected("true or false")));
        Ok(Self { places, is_wrapped: wrapped.transpose()?.unwrap_or(false), room: MOST_OFFSETS })
    }

    /// The number of the cell whose coordinates `node` holds.
    pub fn cell(&self, node: &Node<'_>) -> Result<usize, FileError> {
        let Places { shape, origin, .. } = &self.places;
        let from_origin = node.coordinates(shape.len())?.into_iter().zip(origin).map(|(x, origin)| x - origin);
        let outside = || node.error(format!("{} is outside the grid of {shape:?} from {origin:?}", node.json));
        self.number(from_origin, false).ok_or_else(outside)
    }

    fn number(&self, coordinates: impl Iterator<Item = i64>, wraps: bool) -> Option<usize> {
        coordinates.zip(&self.places.shape).try_fold(0, |number, (x, &side)| {
            let x = if wraps { x.rem_euclid(side as i64) } else { x };
            usize::try_from(x).ok().filter(|&x| x < side).map(|x| number * side + x)
        })
    }

    pub fn neighbors(&mut self, list: &Node<'_>, warnings: &mut Vec<String>) -> Result<Neighbors, FileError> {
        let (dims, mut neighbors) = (self.places.shape.len(), Neighbors::default());
        for entry in list.items()? {
            warnings.extend(entry.unknown_keys(&["type", "vicinity", "range", "p", "neighbors"])?);
            let vicinity = entry.get("vicinity").map_or(Ok(0.0), |node| vicinity(&node, warnings))?;
            let listed = || entry.require("neighbors")?.items();
            let offsets = match entry.require("type")?.text()? {
                "moore" | "chebyshev" | "chessboard" => ball(&entry, dims, &mut self.room, None)?,
                "von_neumann" | "manhattan" | "taxicab" | "snake" => ball(&entry, dims, &mut self.room, Some(1.0))?,
                "euclidean" => ball(&entry, dims, &mut self.room, Some(2.0))?,
                "minkowski" => match entry.require("p")?.number()? {
                    p if p >= 1.0 && p.fract() == 0.0 => ball(&entry, dims, &mut self.room, Some(p))?,
                    _ => return Err(entry.require("p")?.expected("a whole number from 1")),
                },
                "relative" => self.offsets(&listed()?, warnings)?,
                "absolute" => {
                    for cell in listed()? {
                        neighbors.absolute.insert(self.cell(&cell)?, vicinity);
                    }
                    continue;
                }
                other => return Err(entry.error(unknown("types", other, TYPES.split(' ')))),
            };
            neighbors.relative.extend(offsets.into_iter().map(|offset| (offset, vicinity)));
        }
        Ok(neighbors)
    }

    fn offsets(&self, listed: &[Node<'_>], warnings: &mut Vec<String>) -> Result<Vec<Vec<i64>>, FileError> {
        let mut offsets = Vec::new();
        for node in listed {
            let offset = node.coordinates(self.places.shape.len())?;
            if self.is_wrapped && !self.holds(&offset) {
                warnings.push(node.error("this offset goes all the way round the torus, and is left out").to_string());
            }
            offsets.push(offset);
        }
        Ok(offsets)
    }

    /// Cadmium knows no offset as long as a side, so none wraps onto the cell itself.
    fn holds(&self, offset: &[i64]) -> bool {
        offset.iter().zip(&self.places.shape).all(|(step, &side)| step.unsigned_abs() < side as u64)
    }

    /// The cells that `cell` listens to, itself among them. Offsets that land on one cell count once.
    pub fn around(&self, cell: usize, neighbors: &Neighbors) -> BTreeMap<usize, f64> {
        let here: Vec<_> = places::coordinates(&self.places.shape, cell).collect();
        let held = neighbors.relative.iter().filter(|(offset, _)| self.holds(offset));
        let relative = held.filter_map(|(offset, &vicinity)| {
            Some((self.number(here.iter().zip(offset).map(|(&x, step)| x as i64 + step), self.is_wrapped)?, vicinity))
        });
        let mut around = BTreeMap::new();
        around.extend(relative.chain(neighbors.absolute.clone()));
        around
    }

    /// Checks the axes and the border against those that a model on a lattice was compiled with.
    pub fn check_border(&self, schema: &Schema) -> Result<(), String> {
        let (dims, borders) = (self.places.shape.len(), schema.spec.borders);
        let (border, name) = if self.is_wrapped { (Border::Wrap, "wrap") } else { (Border::Open, "open") };
        if dims != borders.len() {
            Err(format!("the scenario has {dims} axes, but the model has {}", borders.len()))
        } else if borders.iter().any(|&own| own != border) {
            let own = format!("{borders:?}").to_lowercase();
            Err(format!("`wrapped` is {}, which needs `border = {name}`, but the model has {own}", self.is_wrapped))
        } else {
            Ok(())
        }
    }

    /// Checks a neighbourhood likewise.
    pub fn check_neighbors(&self, schema: &Schema, neighbors: &Neighbors) -> Result<(), String> {
        let shape = &self.places.shape;
        let Neighborhood::Square(own) = schema.spec.neighborhood else {
            return Err("the model's cells are not squares".into());
        };
        let own: BTreeSet<Vec<i64>> =
            own.chunks(shape.len()).map(|offset| offset.iter().map(|&x| x as i64).collect()).collect();
        let given: BTreeSet<_> =
            neighbors.relative.keys().filter(|offset| offset.iter().any(|&x| x != 0)).cloned().collect();
        let landings: BTreeSet<_> =
            own.iter().map(|offset| self.number(offset.iter().copied(), true)).chain([Some(0)]).collect();
        if !neighbors.absolute.is_empty() {
            Err("the model's neighbours are offsets, and cannot be `absolute`".to_owned())
        } else if let Some(offset) = given.difference(&own).next() {
            Err(format!("the scenario has a neighbour at {offset:?}, but the model has none there"))
        } else if let Some(offset) = own.difference(&given).next() {
            Err(format!("the model has a neighbour at {offset:?}, but the scenario has none there"))
        } else if self.is_wrapped && landings.len() <= own.len() {
            Err("on so small a torus the model would count a neighbour twice, where Cadmium counts it once".to_owned())
        } else {
            Ok(())
        }
    }
}

/// The offsets within the entry's `range` by the `p`-norm, or along every axis.
fn ball(entry: &Node<'_>, dims: usize, room: &mut usize, p: Option<f64>) -> Result<Vec<Vec<i64>>, FileError> {
    let range = entry.get("range").map_or(Ok(1.0), |node| node.number())?;
    let reach = range.floor();
    if range < 0.0 || (2.0 * reach + 1.0).powi(dims as i32) > *room as f64 {
        return Err(entry
            .error(format!("a `range` of {range} is negative, or makes the ranges span over {MOST_OFFSETS} cells")));
    }
    let sides = vec![2 * reach as usize + 1; dims];
    let count = sides.iter().product();
    *room -= count;
    // The checks against a lattice copy each offset.
    entry.afford(count, 256 + 32 * dims, "offsets")?;
    let offset = |number| places::coordinates(&sides, number).map(|x| x as i64 - reach as i64).collect::<Vec<_>>();
    // Cadmium takes the root. Squaring a range such as √13 instead would round it to just under 13.
    let distance = |offset: &[i64], p: f64| offset.iter().map(|x| (x.abs() as f64).powf(p)).sum::<f64>().powf(1.0 / p);
    let is_within = |offset: &Vec<i64>| p.is_none_or(|p| distance(offset, p) <= range);
    Ok((0..count).map(offset).filter(is_within).collect())
}

//! The `neighbors` and `border` options.

use crate::errors::{Errors, error, suggest};
use proc_macro2::Ident;
use std::collections::HashMap;
use syn::{Expr, Lit, UnOp};

/// Limits, well above real use, that keep a slip of the finger from stalling the compiler.
pub const MAX_DIMS: usize = 8;
const MAX_NEIGHBORS: usize = 4096;
const MAX_REACH: isize = 1 << 20;

pub enum Lattice {
    Square(Vec<Vec<isize>>),
    Hex,
    Triangular,
    Graph,
}

const KINDS: &[&str] = &["moore", "von_neumann", "hex", "triangular", "graph"];
const BORDERS: &[&str] = &["open", "wrap", "mirror", "fixed"];

/// Strips parentheses, and the invisible group around a macro's argument.
fn bare(expr: &Expr) -> &Expr {
    match expr {
        Expr::Group(group) => bare(&group.expr),
        Expr::Paren(paren) => bare(&paren.expr),
        _ => expr,
    }
}

pub fn word(expr: &Expr) -> Option<&Ident> {
    if let Expr::Path(path) = bare(expr) { path.path.get_ident() } else { None }
}

/// The elements of an array or a tuple.
fn elements(expr: &Expr) -> Option<Vec<&Expr>> {
    match bare(expr) {
        Expr::Array(array) => Some(array.elems.iter().collect()),
        Expr::Tuple(tuple) => Some(tuple.elems.iter().collect()),
        _ => None,
    }
}

/// The value of a number that is written out, with or without a minus sign.
pub fn literal(expr: &Expr) -> Option<f64> {
    match bare(expr) {
        Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => literal(&unary.expr).map(|value| -value),
        Expr::Lit(syn::ExprLit { lit: Lit::Int(number), .. }) => number.base10_parse().ok(),
        Expr::Lit(syn::ExprLit { lit: Lit::Float(number), .. }) => number.base10_parse().ok(),
        _ => None,
    }
}

pub fn whole(expr: &Expr, what: &str, least: isize, most: isize) -> syn::Result<isize> {
    let value = literal(expr).filter(|value| value.fract() == 0.0 && (least as f64..=most as f64).contains(value));
    let help = || format!("write out a whole number from {least} to {most}");
    value.map(|value| value as isize).ok_or_else(|| error(expr, format!("this cannot be {what}"), help()))
}

/// The name of the lattice, if `neighbors` gives one.
pub fn kind(neighbors: &Expr) -> Option<&Ident> {
    if let Expr::Call(call) = bare(neighbors) { word(&call.func) } else { word(neighbors) }
}

impl Lattice {
    /// How many of its offsets reach one cell at most on each axis, and do so on no more than `axes` of them.
    pub fn adjacent(&self, axes: usize) -> usize {
        let Self::Square(offsets) = self else { return 0 };
        let is_near = |offset: &&Vec<isize>| offset.iter().all(|x| x.abs() <= 1);
        offsets.iter().filter(is_near).filter(|offset| offset.iter().filter(|&&x| x != 0).count() <= axes).count()
    }

    pub fn parse(neighbors: &Expr, dims: usize, model: &Ident, errors: &mut Errors) -> Option<Self> {
        if let Expr::Array(list) = bare(neighbors) {
            return Some(Self::Square(listed(list, dims, model, errors)));
        }
        errors.ok(Self::named(neighbors, dims))
    }

    fn named(neighbors: &Expr, dims: usize) -> syn::Result<Self> {
        let help = "name one, as in `moore` or `von_neumann(2)`, or list offsets, as in `[(-1, 0), (0, 1)]`";
        let name = kind(neighbors).ok_or_else(|| error(neighbors, "this is not a neighbourhood", help))?;
        let radius = match bare(neighbors) {
            Expr::Call(call) if call.args.len() == 1 => Some(&call.args[0]),
            Expr::Call(call) => {
                return Err(error(call, "a neighbourhood takes one radius", format!("write `{name}` or `{name}(2)`")));
            }
            _ => None,
        };
        let is_moore = match (name.to_string().as_str(), radius) {
            ("moore", _) => true,
            ("von_neumann", _) => false,
            ("hex" | "triangular" | "graph", Some(radius)) => {
                return Err(error(radius, format!("`{name}` takes no radius"), format!("write just `{name}`")));
            }
            ("hex", _) => return Ok(Self::Hex),
            ("triangular", _) => return Ok(Self::Triangular),
            ("graph", _) => return Ok(Self::Graph),
            (other, _) => return Err(error(name, format!("unknown neighbourhood `{other}`"), suggest(other, KINDS))),
        };
        let radius = radius.map_or(Ok(1), |radius| whole(radius, "a radius", 1, MAX_NEIGHBORS as isize / 2))?;
        let mut offsets = vec![Vec::new()];
        for _ in 0..dims {
            let extend = |offset: Vec<isize>| {
                let left = radius - if is_moore { 0 } else { offset.iter().map(|x| x.abs()).sum() };
                (-left..=left).map(move |x| [&offset[..], &[x]].concat())
            };
            offsets = offsets.into_iter().flat_map(extend).take(MAX_NEIGHBORS + 2).collect();
            if offsets.len() > MAX_NEIGHBORS + 1 {
                return Err(error(
                    neighbors,
                    format!("this has more than {MAX_NEIGHBORS} neighbours, which is the limit"),
                    "use a smaller neighbourhood",
                ));
            }
        }
        offsets.retain(|offset| offset.iter().any(|&x| x != 0));
        Ok(Self::Square(offsets))
    }

    /// The number of neighbours, unless links decide that.
    pub fn slots(&self) -> Option<usize> {
        match self {
            Self::Square(offsets) => Some(offsets.len()),
            Self::Hex => Some(6),
            Self::Triangular => Some(3),
            Self::Graph => None,
        }
    }

    /// By slot, the slot in which that neighbour has the cell, if all have it in one.
    pub fn opposites(&self) -> Option<Vec<usize>> {
        match self {
            Self::Square(offsets) => {
                let slots: HashMap<_, _> = offsets.iter().zip(0..).collect();
                offsets
                    .iter()
                    .map(|offset| slots.get(&offset.iter().map(|x| -x).collect::<Vec<_>>()).copied())
                    .collect()
            }
            Self::Hex => Some(vec![3, 4, 5, 0, 1, 2]),
            Self::Triangular => Some(vec![2, 1, 0]),
            Self::Graph => None,
        }
    }

    /// Each direction that has a name, and its slot if the lattice has it.
    pub fn directions(&self) -> impl Iterator<Item = (&'static str, Option<usize>)> {
        // The offset in layers, rows and columns, and the slots on hexagons and on triangles.
        type Direction = (&'static str, [isize; 3], Option<usize>, Option<usize>);
        const DIRECTIONS: [Direction; 10] = [
            ("North", [0, -1, 0], Some(1), None),
            ("South", [0, 1, 0], Some(4), None),
            ("West", [0, 0, -1], None, Some(0)),
            ("East", [0, 0, 1], None, Some(2)),
            ("NorthWest", [0, -1, -1], Some(2), None),
            ("NorthEast", [0, -1, 1], Some(0), None),
            ("SouthWest", [0, 1, -1], Some(3), None),
            ("SouthEast", [0, 1, 1], Some(5), None),
            ("Above", [-1, 0, 0], None, None),
            ("Below", [1, 0, 0], None, None),
        ];
        fn unpadded(offset: &[isize]) -> &[isize] {
            &offset[offset.iter().take_while(|&&x| x == 0).count()..]
        }
        DIRECTIONS.into_iter().map(move |(name, wanted, hex, triangular)| match self {
            Self::Square(offsets) => (name, offsets.iter().position(|offset| unpadded(offset) == unpadded(&wanted))),
            Self::Hex => (name, hex),
            Self::Triangular => (name, triangular),
            Self::Graph => (name, None),
        })
    }
}

fn listed(list: &syn::ExprArray, dims: usize, model: &Ident, errors: &mut Errors) -> Vec<Vec<isize>> {
    if list.elems.len() > MAX_NEIGHBORS {
        errors.on(list, format!("this has more than {MAX_NEIGHBORS} neighbours, which is the limit"), "list fewer");
    }
    let mut offsets = Vec::new();
    for entry in &list.elems {
        let coordinates = elements(entry).unwrap_or_else(|| vec![entry]);
        let offset: syn::Result<Vec<_>> =
            coordinates.iter().map(|x| whole(x, "a coordinate of an offset", -MAX_REACH, MAX_REACH)).collect();
        let Some(offset) = errors.ok(offset) else { continue };
        if offset.len() != dims {
            let message = format!(
                "this offset has {}, but `{model}` has {}",
                count(offset.len(), "coordinate"),
                count(dims, "dimension")
            );
            errors.on(
                entry,
                message,
                format!("give it {}, or set `dims = {}`", count(dims, "coordinate"), offset.len().max(1)),
            );
        } else if offset.iter().all(|&x| x == 0) {
            errors.on(
                entry,
                "a cell is not its own neighbour",
                "remove this offset, and read `self` or `cx.published()`",
            );
        } else if offsets.contains(&offset) {
            errors.on(entry, "this offset is listed twice", "remove one of them");
        } else {
            offsets.push(offset);
        }
    }
    offsets
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The name of each axis's border.
pub fn borders(border: &Expr, dims: usize, model: &Ident, errors: &mut Errors) -> Vec<&'static str> {
    let mut one = |expr: &Expr| {
        let name = word(expr).map(Ident::to_string).unwrap_or_default();
        BORDERS.iter().copied().find(|known| *known == name).unwrap_or_else(|| {
            errors.on(expr, "unknown border", suggest(&name, BORDERS));
            "open"
        })
    };
    let mut borders = match elements(border) {
        Some(list) => list.into_iter().map(one).collect(),
        None => vec![one(border); dims],
    };
    if borders.len() != dims {
        let message =
            format!("this gives {}, but `{model}` has {}", count(borders.len(), "border"), count(dims, "dimension"));
        errors.on(border, message, "give one border for all axes, or one for each");
        borders.resize(dims, "open");
    }
    borders
}

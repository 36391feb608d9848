//! Positions and offsets as CD++ writes them, `(1,-2)`, and the boxes between two.

use std::fmt::Write;
use std::ops::Range;

/// Reads one from the start of `text`, and gives the rest.
pub(crate) fn parse(text: &str) -> Option<(Vec<isize>, &str)> {
    let (inner, rest) = text.trim_start().strip_prefix('(')?.split_once(')')?;
    let coordinate = |text: &str| text.trim().parse::<i32>().ok().map(|x| x as isize);
    Some((inner.split(',').map(coordinate).collect::<Option<_>>()?, rest))
}

/// A position in which `None`, written as a letter, stands for every coordinate of its axis.
pub(crate) type Pattern = Vec<Option<i32>>;

/// Reads one such as `(x,0)`, which must be all of `text`.
pub(crate) fn parse_pattern(text: &str) -> Option<Pattern> {
    let coordinate = |text: &str| match text.trim().as_bytes() {
        [b'a'..=b'z'] => Some(None),
        _ => text.trim().parse().ok().map(Some),
    };
    text.strip_prefix('(')?.strip_suffix(')')?.split(',').map(coordinate).collect()
}

/// How many cells of a space a pattern stands for, and which. `None` if it lies outside.
pub(crate) fn matching<'a>(
    shape: &'a [usize],
    pattern: &Pattern,
) -> Option<(usize, impl Iterator<Item = usize> + use<'a>)> {
    let side = |(coordinate, &len): (&Option<i32>, &usize)| match *coordinate {
        None => Some(0..len),
        Some(x) => usize::try_from(x).ok().filter(|&x| x < len).map(|x| x..x + 1),
    };
    let sides: Vec<_> = pattern.iter().zip(shape).map(side).collect::<Option<_>>()?;
    let count = sides.iter().map(Range::len).product();
    (pattern.len() == shape.len()).then(|| (count, runs(shape, sides).flatten()))
}

pub(crate) fn join(coordinates: &[isize], separator: &str) -> String {
    let mut text = String::with_capacity(16);
    for (axis, coordinate) in coordinates.iter().enumerate() {
        _ = write!(text, "{}{coordinate}", if axis == 0 { "" } else { separator });
    }
    text
}

pub(crate) fn spell(coordinates: &[isize]) -> String {
    format!("({})", join(coordinates, ","))
}

/// The cells of a box within a space, as runs of consecutive numbers. `sides` has its extent along each axis.
pub(crate) fn runs(shape: &[usize], sides: Vec<Range<usize>>) -> impl Iterator<Item = Range<usize>> {
    // The axes after the last that is cut are whole, and lie within one run.
    let cut = (0..shape.len()).rfind(|&axis| sides[axis].len() < shape[axis]).unwrap_or(0);
    let stride: usize = shape[cut + 1..].iter().product();
    let count = if sides.iter().any(Range::is_empty) { 0 } else { sides[..cut].iter().map(Range::len).product() };
    (0..count).map(move |mut rest| {
        let (mut start, mut step) = (sides[cut].start * stride, shape[cut] * stride);
        for axis in (0..cut).rev() {
            start += (sides[axis].start + rest % sides[axis].len()) * step;
            (rest, step) = (rest / sides[axis].len(), step * shape[axis]);
        }
        start..start + sides[cut].len() * stride
    })
}

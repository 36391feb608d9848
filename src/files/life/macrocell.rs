//! Golly's macrocell files: a quadtree with a line for each node, of which the last is the root.

use super::listed::{LiveCells, check_population};
use super::rule::Rule;
use crate::files::decode::Opened;
use crate::files::error::{Result, fault, quoted};
use crate::files::memory::push;
use crate::files::source::Source;
use crate::files::text::Lines;

/// A node of level `n` is a square of 2ⁿ cells a side.
const LEAF_LEVEL: u32 = 3;
const HIGHEST_LEVEL: u32 = 62;

struct Node {
    level: u32,
    population: usize,
    content: Content,
}

enum Content {
    /// A bit for each of 8 by 8 cells, in row-major order.
    Leaf(u64),
    /// Those of 2 by 2 cells, where there are more than two.
    States([u8; 4]),
    /// Nodes in row-major order, by their numbers from 1. An empty quarter is 0.
    Quarters([usize; 4]),
}

pub(in crate::files) fn open(source: &Source) -> Result<Opened> {
    let mut lines = Lines::open(source)?;
    let has_header = lines.advance_past(|line| line.trim().is_empty() || line.starts_with('#'))?;
    if !has_header || !lines.text.trim_start().to_ascii_uppercase().starts_with("[M2]") {
        return Err(fault("not a macrocell file: it does not start with `[M2]`"));
    }
    let mut nodes = Vec::new();
    let mut rule = None;
    while lines.advance()? {
        let line = lines.text.trim();
        if let Some(text) = line.strip_prefix("#R ") {
            rule = Rule::parse(text);
        } else if line.starts_with("#FRAME") {
            return Err(fault("it holds a timeline; save one generation of it with Golly").at_line(lines.number));
        } else if !line.is_empty() && !line.starts_with('#') {
            let node = if line.starts_with(['.', '*', '$']) { leaf(line) } else { branch(line, &nodes) };
            push(&mut nodes, node.map_err(|error| error.at_line(lines.number))?)?;
        }
    }
    check_population(nodes.last().map_or(0, |root| root.population))?;
    let mut cells = LiveCells::default();
    expand(&nodes, nodes.len(), [0, 0], &mut cells)?;
    cells.into_pattern(&[], rule)
}

fn leaf(line: &str) -> Result<Node> {
    let mut bits = 0u64;
    for (row, marks) in line.split('$').enumerate() {
        for (column, mark) in marks.chars().enumerate() {
            if row >= 8 || column >= 8 || !['.', '*'].contains(&mark) {
                return Err(fault(format_args!("{} is not 8 by 8 cells of `.` and `*`", quoted(line))));
            }
            bits |= u64::from(mark == '*') << (8 * row + column);
        }
    }
    Ok(Node { level: LEAF_LEVEL, population: bits.count_ones() as usize, content: Content::Leaf(bits) })
}

fn branch(line: &str, earlier: &[Node]) -> Result<Node> {
    let numbers: Option<Vec<usize>> = line.split_whitespace().take(6).map(|word| word.parse().ok()).collect();
    let Some(&[level @ (1..), a, b, c, d]) = numbers.as_deref() else {
        return Err(fault(format_args!("{} is not a node: a level and four quarters", quoted(line))));
    };
    if level > HIGHEST_LEVEL as usize {
        return Err(fault(format_args!("the pattern is over the limit of 2^{HIGHEST_LEVEL} cells a side")));
    }
    let level = level as u32;
    let quarters = [a, b, c, d];
    let filled = || quarters.into_iter().filter(|&number| number > 0);
    if level == 1 {
        if filled().any(|state| state > u8::MAX.into()) {
            return Err(fault("a state is over 255"));
        }
        return Ok(Node { level, population: filled().count(), content: Content::States(quarters.map(|n| n as u8)) });
    }
    let mut population = 0usize;
    for number in filled() {
        let quarter = earlier.get(number - 1).filter(|quarter| quarter.level == level - 1);
        let quarter =
            quarter.ok_or_else(|| fault(format_args!("{number} is no earlier node of level {}", level - 1)))?;
        population = population.saturating_add(quarter.population);
    }
    Ok(Node { level, population, content: Content::Quarters(quarters) })
}

fn expand(nodes: &[Node], number: usize, [top, left]: [i64; 2], cells: &mut LiveCells) -> Result<()> {
    let node = number.checked_sub(1).map(|index| &nodes[index]);
    let Some(node) = node.filter(|node| node.population > 0) else { return Ok(()) };
    let half = 1i64 << (node.level - 1);
    let corner = |quarter: i64| [top + quarter / 2 * half, left + quarter % 2 * half];
    match node.content {
        Content::Leaf(bits) => {
            for bit in (0..64).filter(|bit| bits >> bit & 1 == 1) {
                cells.add([top + bit / 8, left + bit % 8], 1)?;
            }
        }
        Content::States(states) => {
            for (quarter, state) in (0..).zip(states).filter(|&(_, state)| state > 0) {
                cells.add(corner(quarter), state)?;
            }
        }
        Content::Quarters(numbers) => {
            for (quarter, number) in (0..).zip(numbers) {
                expand(nodes, number, corner(quarter), cells)?;
            }
        }
    }
    Ok(())
}

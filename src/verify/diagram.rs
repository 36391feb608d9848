//! A coupled model as an SVG drawing, after figure 14 of Wainer (2002).

use super::svg::{LETTER, escaped, write_start};
use crate::devs::Coupled;
use crate::files::FileError;
use crate::files::output::OutputFile;
use celldevs_core::runtime::{Link, Outline, Part, outlines};
use std::collections::VecDeque;
use std::io::{self, Write};
use std::path::Path;

/// In pixels: the height of a port's row, the least room around a box, and the distance between parallel links.
const ROW: f64 = 20.0;
const GAP: f64 = 30.0;
const TRACK: f64 = 7.0;

/// Draws [a coupled model](super#a-drawing) as SVG, whole or not at all. It has a panel for `model`, and one for each
/// coupled model within it. Illegal couplings are left out, and [`Wiring`](super::Wiring) lists them.
///
/// # Errors
/// If the file cannot be written.
pub fn write_diagram(model: &Coupled, path: impl AsRef<Path>) -> Result<(), FileError> {
    let outlines = outlines(model);
    let panels: Vec<_> = outlines.iter().map(Panel::new).collect();
    OutputFile::write_whole(path.as_ref(), |out| {
        let width = panels.iter().map(|panel| panel.width).fold(0.0, f64::max);
        write_start(width, panels.iter().map(|panel| panel.height).sum(), out)?;
        let mut top = 0.0;
        for panel in &panels {
            writeln!(out, r#"<g transform="translate(0 {top})">"#)?;
            panel.write(out)?;
            writeln!(out, "</g>")?;
            top += panel.height;
        }
        writeln!(out, "</svg>")
    })
}

#[derive(Clone, Copy, Default)]
struct Area {
    left: f64,
    top: f64,
    width: f64,
}

impl Area {
    /// Row 0 holds the name.
    fn y_of(self, port: usize) -> f64 {
        self.top + ROW * (port as f64 + 1.5)
    }
}

/// The parts stand in columns. A link runs in the gaps between them, and under all parts if it passes a column.
struct Panel<'a> {
    outline: &'a Outline,
    /// One for each part, where that of part 0 has its inputs, and a last one for its outputs.
    areas: Vec<Area>,
    /// The corners of each link.
    routes: Vec<Vec<[f64; 2]>>,
    width: f64,
    height: f64,
}

impl<'a> Panel<'a> {
    fn new(outline: &'a Outline) -> Self {
        let Outline { parts, links } = outline;
        let columns = columns(outline);
        let target = |link: &Link| if link.to.0 == 0 { parts.len() } else { link.to.0 };
        let gaps_of = |link: &Link| (columns[link.from.0], columns[target(link)] - 1);
        let count = columns[parts.len()] + 1;

        let mut sizes: Vec<_> = parts.iter().map(size).collect();
        sizes[0] = (widest(&parts[0].inputs) + ROW, ROW * (parts[0].inputs.len() + 1) as f64);
        sizes.push((widest(&parts[0].outputs) + ROW, ROW * (parts[0].outputs.len() + 1) as f64));
        let mut widths = vec![0.0_f64; count];
        for (&column, &(width, _)) in columns.iter().zip(&sizes) {
            widths[column] = widths[column].max(width);
        }
        let mut tracks = vec![0.0; count];
        for (first, last) in links.iter().map(gaps_of) {
            tracks[first] += TRACK;
            tracks[last] += if first == last { 0.0 } else { TRACK };
        }
        let mut lefts = vec![GAP];
        for column in 0..count {
            lefts.push(lefts[column] + widths[column] + tracks[column] + GAP);
        }

        let mut bottoms = vec![GAP + ROW; count];
        let mut areas = Vec::new();
        for (&column, &(_, height)) in columns.iter().zip(&sizes) {
            // Each column is a little lower than the last, so that links from both sides of a gap never share a line.
            let top = bottoms[column] + (column % 2) as f64 * ROW / 2.0;
            areas.push(Area { left: lefts[column], top, width: widths[column] });
            bottoms[column] += height + ROW;
        }

        let mut lane = bottoms.into_iter().fold(0.0, f64::max);
        let mut free: Vec<_> = (0..count).map(|column| lefts[column] + widths[column] + TRACK).collect();
        let mut take_track = |gap: usize| {
            free[gap] += TRACK;
            free[gap]
        };
        let mut routes = Vec::new();
        for link in links {
            let (from, to) = (areas[link.from.0], areas[target(link)]);
            let start = [from.left + from.width, from.y_of(link.from.1)];
            let end = [to.left, to.y_of(link.to.1)];
            let (first, last) = gaps_of(link);
            let down = take_track(first);
            routes.push(if first == last {
                vec![start, [down, start[1]], [down, end[1]], end]
            } else {
                let up = take_track(last);
                lane += TRACK;
                vec![start, [down, start[1]], [down, lane], [up, lane], [up, end[1]], end]
            });
        }
        let width = lefts[count].max(text_width(&parts[0].name) + 2.0 * GAP).ceil();
        Self { outline, areas, routes, width, height: lane + GAP }
    }

    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let Outline { parts, links } = self.outline;
        let own = &parts[0];
        writeln!(out, r#"<text x="{GAP}" y="{GAP}" font-weight="bold">{}</text>"#, escaped(&own.name))?;
        for (link, route) in links.iter().zip(&self.routes) {
            self.write_link(link, route, out)?;
        }
        let (entry, exit) = (self.areas[0], self.areas[parts.len()]);
        write_ports(&own.inputs, entry, Side::Right, 5, out)?;
        write_ports(&own.outputs, exit, Side::Left, 5, out)?;
        for (part, &area) in parts.iter().zip(&self.areas).skip(1) {
            let Area { left, top, width } = area;
            let (height, border) = (size(part).1, if part.is_coupled { 3 } else { 1 });
            writeln!(
                out,
                r##"<rect x="{left}" y="{top}" width="{width}" height="{height}" fill="#eef4fa" stroke="#222" stroke-width="{border}"/>"##
            )?;
            let (x, y, name) = (left + width / 2.0, top + 15.0, escaped(&part.name));
            writeln!(out, r#"<text x="{x}" y="{y}" text-anchor="middle" font-weight="bold">{name}</text>"#)?;
            write_ports(&part.inputs, area, Side::Left, 3, out)?;
            write_ports(&part.outputs, area, Side::Right, 3, out)?;
        }
        Ok(())
    }

    fn write_link(&self, link: &Link, route: &[[f64; 2]], out: &mut impl Write) -> io::Result<()> {
        let name = |(number, port): (usize, usize), is_start: bool| {
            let part = &self.outline.parts[number];
            let ports = if is_start == (number == 0) { &part.inputs } else { &part.outputs };
            escaped(&format!("{}.{}", part.name, ports[port]))
        };
        let points: Vec<_> = route.iter().map(|[x, y]| format!("{x},{y}")).collect();
        let dashes = if link.is_translated { r#" stroke-dasharray="5 3""# } else { "" };
        writeln!(
            out,
            r##"<polyline points="{}" fill="none" stroke="#0072b2"{dashes}><title>{} → {}</title></polyline>"##,
            points.join(" "),
            name(link.from, true),
            name(link.to, false)
        )?;
        let [x, y] = route[route.len() - 1];
        writeln!(out, r##"<path d="M{} {y}l-8 -4v8z" fill="#0072b2"/>"##, x - 4.0)
    }
}

/// The column of each part, and then that of the model's outputs: one further than the first part that leads to it.
fn columns(Outline { parts, links }: &Outline) -> Vec<usize> {
    let mut onward = vec![Vec::new(); parts.len()];
    let mut is_fed = vec![false; parts.len()];
    for link in links {
        onward[link.from.0].push(link.to.0);
        is_fed[link.to.0] = true;
    }
    let mut columns = vec![None; parts.len()];
    let sources = (1..parts.len()).filter(|&part| !is_fed[part]);
    for first in [0].into_iter().chain(sources).chain(1..parts.len()) {
        let mut waiting = VecDeque::from([(first, first.min(1))]);
        while let Some((part, column)) = waiting.pop_front() {
            if columns[part].is_none() {
                columns[part] = Some(column);
                waiting.extend(onward[part].iter().map(|&next| (next, column + 1)));
            }
        }
    }
    let mut columns: Vec<_> = columns.into_iter().flatten().collect();
    columns.push(columns.iter().max().map_or(1, |last| last + 1));
    columns
}

fn size(part: &Part) -> (f64, f64) {
    let width = text_width(&part.name).max(widest(&part.inputs) + widest(&part.outputs) + ROW);
    (width + ROW, ROW * (part.inputs.len().max(part.outputs.len()) + 1) as f64)
}

fn widest(names: &[String]) -> f64 {
    names.iter().map(|name| text_width(name)).fold(0.0, f64::max)
}

fn text_width(text: &str) -> f64 {
    (LETTER * text.chars().count() as f64).ceil()
}

enum Side {
    Left,
    Right,
}

fn write_ports(names: &[String], area: Area, side: Side, radius: u8, out: &mut impl Write) -> io::Result<()> {
    let (x, inward, anchor) = match side {
        Side::Left => (area.left, 9.0, "start"),
        Side::Right => (area.left + area.width, -9.0, "end"),
    };
    for (port, name) in names.iter().enumerate() {
        let y = area.y_of(port);
        writeln!(out, r##"<circle cx="{x}" cy="{y}" r="{radius}" fill="white" stroke="#222"/>"##)?;
        writeln!(out, r#"<text x="{}" y="{}" text-anchor="{anchor}">{}</text>"#, x + inward, y + 4.0, escaped(name))?;
    }
    Ok(())
}

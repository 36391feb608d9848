//! `--out`: a space as a map, an animation or a page.

use super::Recorder;
use crate::command::drawing::Format;
use crate::command::palette::Palette;
use crate::command::sink::Sink;
use crate::diagnostic::{Diagnostic, Result};
use crate::space::{Block, Definition};
use crate::{Output, Simulation, Space, clock};
use celldevs::Time;
use celldevs::frontend::UntypedRecording;
use celldevs::pictures::{Animation, Map, Scale, Tiling};
use std::ops::Range;

/// A port as it is drawn: in the palette's colours if there are some, or else by its numbers.
struct Field {
    port: usize,
    palette: Option<Palette>,
}

enum Canvas {
    Still(Map),
    Animation(Box<Animation>),
    Page(UntypedRecording),
}

pub(super) struct Picture<'a> {
    space: String,
    fields: Vec<Field>,
    canvas: Canvas,
    every: Option<Time>,
    sink: Sink<'a>,
}

impl<'a> Picture<'a> {
    pub fn new(
        space: Space<'_>,
        port: usize,
        format: Format,
        palette: Option<Palette>,
        every: Option<Time>,
        sink: Sink<'a>,
    ) -> Self {
        let Definition { lattice, name, ports, .. } = &space.0.definition;
        // A page also has the numbers behind the colours, and the other ports.
        let others = (0..ports.len()).filter(|&other| other != port || palette.is_some());
        let others = others.map(|port| Field { port, palette: None });
        let fields: Vec<_> = [Field { port, palette: palette.clone() }].into_iter().chain(others).collect();
        let (shape, scale) = (axes(space.0).map(|axis| lattice.shape[axis]).collect::<Vec<_>>(), fields[0].scale());
        let title = if port == 0 { name.clone() } else { format!("{name}: {}", ports[port]) };
        let map = Map::new(&shape, lattice.tiling).title(&title).scale(scale);
        let label = |field: &Field| {
            let suffix = if field.palette.is_some() { " (palette)" } else { "" };
            (format!("{}{suffix}", ports[field.port]), field.scale())
        };
        let canvas = match format {
            Format::Png => Canvas::Still(map),
            Format::Gif => Canvas::Animation(Box::new(map.animate())),
            Format::Html => Canvas::Page(UntypedRecording::new(
                name,
                &shape,
                lattice.tiling,
                &fields.iter().map(label).collect::<Vec<_>>(),
            )),
        };
        Self { space: name.clone(), fields, canvas, every, sink }
    }

    fn block<'s>(&self, simulation: &'s Simulation) -> &'s Block {
        simulation.space(&self.space).expect("the picture was made for it").0
    }

    fn add_frame(&mut self, block: &Block, time: Time, is_forced: bool) -> Result<()> {
        match &mut self.canvas {
            Canvas::Still(_) => {}
            Canvas::Animation(animation) if is_forced || animation.wants_frame() => {
                animation.push(&clock::short(time), self.fields[0].values(block));
            }
            Canvas::Animation(animation) => animation.skip(),
            Canvas::Page(page) => {
                let values =
                    self.fields.iter().map(|field| Box::new(field.values(block)) as Box<dyn Iterator<Item = f64>>);
                page.add(time, values.collect(), is_forced).map_err(Diagnostic::new)?;
            }
        }
        Ok(())
    }
}

impl Recorder for Picture<'_> {
    fn record(&mut self, simulation: &Simulation, outputs: &[Output], next: Time) -> Result<()> {
        if let Canvas::Page(page) = &mut self.canvas {
            outputs.iter().for_each(|output| page.add_output(&output.port, output.time, output.value.to_string()));
        }
        let (block, now) = (self.block(simulation), simulation.time());
        match self.every {
            _ if !next.is_finite() => self.add_frame(block, now, true),
            Some(every) if !matches!(self.canvas, Canvas::Still(_)) => {
                let frames = frames(every, now, next);
                // A long quiet stretch is one picture, however often it is shown.
                let step = (frames.end - frames.start).div_ceil(1000).max(1);
                frames.step_by(step as usize).try_for_each(|frame| self.add_frame(block, every * frame, false))
            }
            _ if block.journal.time == now => self.add_frame(block, now, false),
            _ => Ok(()),
        }
    }

    fn finish(mut self: Box<Self>, simulation: &Simulation) -> Result<()> {
        let values = self.fields[0].values(self.block(simulation));
        self.sink.with(|out| match &self.canvas {
            Canvas::Still(map) => map.write_png(&clock::short(simulation.time()), values, out),
            Canvas::Animation(animation) => animation.write_gif(out),
            Canvas::Page(page) => page.write_html(out),
        })?;
        self.sink.commit()
    }
}

/// The numbers of the frames from `now` to before `next`.
pub(in crate::command) fn frames(every: Time, now: Time, next: Time) -> Range<u64> {
    now.ticks().div_ceil(every.ticks())..next.ticks().div_ceil(every.ticks())
}

impl Field {
    fn scale(&self) -> Scale {
        self.palette.as_ref().map(Palette::scale).unwrap_or_default()
    }

    /// In the order of [`axes`]. A tuple shows its first number.
    fn values<'a>(&'a self, block: &'a Block) -> impl Iterator<Item = f64> + 'a {
        let lattice = &block.definition.lattice;
        let (rows, cols) = (lattice.shape[0], lattice.shape[1]);
        let layers = lattice.layers();
        let place =
            move |index| if lattice.tiling == Tiling::Hexagons { index % rows * cols + index / rows } else { index };
        let cells = (0..layers).flat_map(move |layer| (0..rows * cols).map(move |index| place(index) * layers + layer));
        let numbers = cells.map(|cell| block.value(self.port, cell).as_f64());
        numbers.map(|number| self.palette.as_ref().map_or(number, |palette| palette.category(number)))
    }
}

/// Pictures put layers first, where CD++ puts them last. They shift the columns of hexagons, where it shifts rows.
fn axes(block: &Block) -> impl Iterator<Item = usize> {
    let lattice = &block.definition.lattice;
    (2..lattice.shape.len()).chain(if lattice.tiling == Tiling::Hexagons { [1, 0] } else { [0, 1] })
}

//! A trace as an SVG chart. Time runs to the right, through a lane for each input, phase and output.

use crate::Time;
use crate::verify::svg::{LETTER, escaped, write_start};
use crate::verify::{TraceEntry, TraceEvent};
use std::io::{self, Write};

/// More could not be told apart, and would make a file that no browser opens.
const MOST_ENTRIES: usize = 10_000;
const MOST_LANES: usize = 200;
/// In pixels: the names on the left, the stretch of the time axis, and the room after it.
const LEFT: f64 = 190.0;
const PLOT: f64 = 860.0;
const RIGHT: f64 = 70.0;
const LANE: f64 = 34.0;
/// The most letters of a label. A tooltip has all.
const LONGEST_LABEL: usize = 17;

/// In the order of their lanes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Input,
    Phase,
    Output,
}

impl Kind {
    fn word_and_color(self) -> (&'static str, &'static str) {
        match self {
            Self::Input => ("in", "#0072b2"),
            Self::Phase => ("phase", "#444444"),
            Self::Output => ("out", "#d55e00"),
        }
    }
}

struct Mark<'a> {
    time: Time,
    /// Its kind, and the name of its port or phase.
    lane: (Kind, &'a str),
    /// The message, or the time advance.
    text: String,
}

impl<'a> Mark<'a> {
    fn of(entry: &'a TraceEntry) -> Option<Self> {
        let (kind, name, text) = match &entry.event {
            TraceEvent::Phase { name, time_advance } => (Kind::Phase, name, format!("σ={time_advance}")),
            TraceEvent::Input { port, message } => (Kind::Input, port, message.clone()),
            TraceEvent::Output { port, message } => (Kind::Output, port, message.clone()),
            _ => return None,
        };
        Some(Self { time: entry.time, lane: (kind, name), text })
    }
}

struct Chart<'a> {
    marks: Vec<Mark<'a>>,
    lanes: Vec<(Kind, &'a str)>,
    start: f64,
    span: f64,
}

pub(super) fn write(trace: &[TraceEntry], out: &mut impl Write) -> io::Result<()> {
    let chart = Chart::new(trace);
    let axis = LANE * chart.lanes.len() as f64 + 10.0;
    let (width, height) = (LEFT + PLOT + RIGHT, axis + 48.0);
    write_start(width, height, out)?;
    chart.write_axis(axis, out)?;
    chart.write_lanes(out)?;
    chart.write_phases(out)?;
    chart.write_marks(out)?;
    let caption = match chart.marks.len() {
        shown if shown < trace.len() => format!("time (the first {shown} of {} entries)", trace.len()),
        _ => "time".to_owned(),
    };
    writeln!(out, r#"<text x="{}" y="{}" text-anchor="middle">{caption}</text>"#, LEFT + PLOT / 2.0, axis + 38.0)?;
    writeln!(out, "</svg>")
}

impl<'a> Chart<'a> {
    fn new(trace: &'a [TraceEntry]) -> Self {
        let mut marks = Vec::new();
        let mut lanes = Vec::new();
        for mark in trace.iter().filter_map(Mark::of).take(MOST_ENTRIES) {
            if !lanes.contains(&mark.lane) {
                if lanes.len() == MOST_LANES {
                    break;
                }
                lanes.push(mark.lane);
            }
            marks.push(mark);
        }
        lanes.sort_by_key(|lane| lane.0);
        let times = || marks.iter().map(|mark| mark.time);
        let start = times().min().unwrap_or_default();
        let span = (times().max().unwrap_or_default() - start).as_f64();
        Self { lanes, start: start.as_f64(), span: if span > 0.0 { span } else { 1.0 }, marks }
    }

    fn x(&self, time: f64) -> f64 {
        LEFT + (time - self.start) / self.span * PLOT
    }

    fn lane_of(&self, mark: &Mark<'_>) -> usize {
        self.lanes.iter().position(|&lane| lane == mark.lane).expect("each mark has its lane")
    }

    fn write_axis(&self, y: f64, out: &mut impl Write) -> io::Result<()> {
        let power = 10_f64.powf((self.span / 8.0).log10().floor());
        let step = [1.0, 2.0, 5.0].map(|factor| factor * power).into_iter().find(|step| self.span / step <= 8.0);
        let step = step.unwrap_or(10.0 * power);
        let decimals = (-step.log10()).ceil().max(0.0) as usize;
        let times = (0..=8).map(|count| ((self.start / step).ceil() + f64::from(count)) * step);
        for time in times.filter(|&time| self.x(time) <= LEFT + PLOT + 0.5) {
            let x = self.x(time);
            writeln!(out, r##"<path d="M{x:.1} 0V{y}" stroke="#e4e4e4"/>"##)?;
            writeln!(out, r#"<text x="{x:.1}" y="{}" text-anchor="middle">{time:.decimals$}</text>"#, y + 16.0)?;
        }
        Ok(())
    }

    fn write_lanes(&self, out: &mut impl Write) -> io::Result<()> {
        for (number, &(kind, name)) in self.lanes.iter().enumerate() {
            let (word, color) = kind.word_and_color();
            let y = base_of(number);
            writeln!(out, r##"<path d="M{LEFT} {y}h{}" stroke="#cccccc"/>"##, PLOT + RIGHT)?;
            let name = escaped(&shortened(name));
            writeln!(
                out,
                r#"<text x="{}" y="{y}" text-anchor="end" fill="{color}">{word} {name}</text>"#,
                LEFT - 10.0
            )?;
        }
        Ok(())
    }

    /// One line that steps from lane to lane.
    fn write_phases(&self, out: &mut impl Write) -> io::Result<()> {
        let mut steps = String::new();
        for mark in self.marks.iter().filter(|mark| mark.lane.0 == Kind::Phase) {
            let (x, y) = (self.x(mark.time.as_f64()), base_of(self.lane_of(mark)));
            steps += &if steps.is_empty() { format!("M{x:.1} {y}") } else { format!("H{x:.1}V{y}") };
        }
        if steps.is_empty() {
            return Ok(());
        }
        let color = Kind::Phase.word_and_color().1;
        writeln!(out, r#"<path d="{steps}H{}" fill="none" stroke="{color}" stroke-width="2"/>"#, LEFT + PLOT + RIGHT)
    }

    /// A label is left out where it would cover another.
    fn write_marks(&self, out: &mut impl Write) -> io::Result<()> {
        let mut free_from = vec![0.0; self.lanes.len()];
        for mark in &self.marks {
            let lane = self.lane_of(mark);
            let (x, y) = (self.x(mark.time.as_f64()), base_of(lane));
            let color = mark.lane.0.word_and_color().1;
            let outline = match mark.lane.0 {
                Kind::Input => "l-4 -9h3v-11h2v11h3z",
                Kind::Phase => "m-3 -3h6v6h-6z",
                Kind::Output => "h-1v-11h-3l4 -9l4 9h-3v11z",
            };
            let tip = escaped(&format!("{} {} at {}", mark.lane.1, mark.text, mark.time));
            writeln!(out, r#"<path d="M{x:.1} {y}{outline}" fill="{color}"><title>{tip}</title></path>"#)?;
            if x >= free_from[lane] {
                let label = shortened(&mark.text);
                free_from[lane] = x + 8.0 + LETTER * label.chars().count() as f64;
                writeln!(out, r#"<text x="{:.1}" y="{}" fill="{color}">{}</text>"#, x + 6.0, y - 7.0, escaped(&label))?;
            }
        }
        Ok(())
    }
}

fn base_of(lane: usize) -> f64 {
    LANE * (lane + 1) as f64
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(LONGEST_LABEL) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

//! Collects the frames of a run of unknown length, within a budget.

use std::io::{self, Write};

use super::figure::Figure;
use super::frame::Frame;
use super::inks::Depth;
use super::painter::Painter;
use super::reduce::{Reducer, scan_all};
use super::{Map, Scale, encode, invalid};

const MOST_FRAMES: usize = 240;
const MOST_BYTES: usize = 256 << 20;
/// With fewer frames, what is new in each is too wide to be called a front.
const FEWEST_FRAMES_FOR_A_FRONT: usize = 12;
/// A cell stays in the front for at least one such part of the run, so that many frames do not make it a hairline.
const FRONTS_PER_RUN: usize = 50;

// In hundredths of a second.
const PLAYING_TIME: usize = 800;
const SHORTEST_DELAY: usize = 5;
const LONGEST_DELAY: usize = 40;
const FINAL_REST: u16 = 200;

type Read<'a> = &'a mut dyn FnMut(&mut Reducer, &Scale) -> io::Result<()>;

/// The frames of a [`Map`] over time, made by [`Map::animate`].
///
/// At even intervals, call [`push`](Self::push) or [`skip`](Self::skip). Whenever the frames outgrow
/// [the budget](super#budgets), every other one is dropped. The first and the last one pushed always stay, so push
/// the end of the run whether it is wanted or not.
///
/// Where cells go from an infinity to a value, as in a map of ignition times, those just reached are drawn as an
/// orange front. The last frame has no front, and nor has an animation of fewer than 12 frames or one that
/// [hides low values](super::Scale::hide_below).
#[derive(Clone, Debug)]
pub struct Animation {
    map: Map,
    /// Each with its number among those offered.
    frames: Vec<(u64, Frame)>,
    /// What the last frame was made of.
    reducer: Option<Reducer>,
    offered: u64,
    /// Frames whose number is a multiple of this are kept.
    stride: u64,
    mistake: Option<String>,
}

impl Map {
    /// Starts an animation of this map, with no frames yet.
    pub fn animate(self) -> Animation {
        Animation { map: self, frames: Vec::new(), reducer: None, offered: 0, stride: 1, mistake: None }
    }
}

impl Animation {
    /// Whether the next frame would outlast a later one. If not, [`skip`](Self::skip) saves extracting it.
    pub fn wants_frame(&self) -> bool {
        self.frames.is_empty() || self.offered.is_multiple_of(self.stride)
    }

    /// Lets an interval pass without a frame.
    pub fn skip(&mut self) {
        self.offered += 1;
    }

    /// Adds a frame, which stays at least until the next is pushed. `time` is printed as it is below the title.
    ///
    /// A wrong count of values is reported by [`write_gif`](Self::write_gif).
    pub fn push(&mut self, time: &str, values: impl IntoIterator<Item = f64>) {
        let mut values = values.into_iter();
        self.push_with(time, &mut |reducer, scale| {
            scan_all(&{ reducer.strips }, scale, &mut values, &mut |parts, values| reducer.add(parts, values))
        });
    }

    /// Adds a frame, of which `read` gives at least the strips that have changed since the last.
    pub(crate) fn push_with(&mut self, time: &str, read: Read<'_>) {
        if self.mistake.is_none() {
            self.mistake = self.try_push(time, read).err().map(|error| error.to_string());
        }
        self.offered += 1;
    }

    /// Those that its frames are read by.
    #[cfg(feature = "runner")]
    pub(crate) fn strips(&self) -> io::Result<super::strips::Strips> {
        Ok(super::reduce::strips_of(self.map.layout()?.blocks))
    }

    /// Gives the next frame this number, and keeps only those whose numbers are multiples of `stride`.
    #[cfg(feature = "runner")]
    pub(crate) fn number_next(&mut self, number: u64, stride: u64) {
        self.offered = number;
        self.stride = self.stride.max(stride);
    }

    /// Writes the frames so far as a GIF that loops, resting two seconds on the last. All share one colour range.
    ///
    /// # Errors
    /// Fails as [`Map::write_png`] does, and if there are no frames.
    pub fn write_gif(&self, mut out: impl Write) -> io::Result<()> {
        self.encode(&mut out, false)
    }

    /// As that. A second thread can compress one frame while the next is drawn.
    pub(crate) fn encode(&self, out: &mut dyn Write, has_thread: bool) -> io::Result<()> {
        if let Some(mistake) = &self.mistake {
            return Err(invalid(mistake));
        }
        let layout = self.map.layout()?;
        let frames: Vec<&Frame> = self.frames.iter().map(|(_, frame)| frame).collect();
        let last = frames.len().checked_sub(1).ok_or_else(|| invalid("the animation has no frames"))?;
        let front = frames.len() >= FEWEST_FRAMES_FOR_A_FRONT
            && self.map.style.scale.floor().is_none()
            && frames[..last].windows(2).any(|pair| pair[1].has_front(pair[0]));

        let figure = Figure::new(&self.map.style, &layout, &frames, front, Depth::INDEXED);
        let mut painter = Painter::new(&figure, figure.stencil([0.5, 0.5]));
        let delay = (PLAYING_TIME / frames.len()).clamp(SHORTEST_DELAY, LONGEST_DELAY) as u16;
        let lag = frames.len().div_ceil(FRONTS_PER_RUN);
        let mut gif = encode::Gif::new(figure.size(), &figure.inks.table, out, has_thread)?;
        for (index, &frame) in frames.iter().enumerate() {
            let before = if front && index < last { frames[index.saturating_sub(lag)] } else { frame };
            gif.add(painter.draw(frame, before), if index == last { FINAL_REST } else { delay })?;
        }
        gif.finish()
    }

    fn try_push(&mut self, time: &str, read: Read<'_>) -> io::Result<()> {
        let blocks = self.map.layout()?.blocks;
        let scale = &self.map.style.scale;
        let reducer = self.reducer.get_or_insert_with(|| Reducer::new(blocks, scale));
        read(reducer, scale)?;
        let frame = Frame::new(reducer, scale, self.frames.last().map(|(_, frame)| frame), time);
        let budget = (MOST_BYTES / (blocks.count() * Frame::BYTES_PER_BLOCK)).min(MOST_FRAMES);
        self.thin();
        // One place stays free for a last frame between strides, so that pushing it never thins the others.
        while self.frames.len() + usize::from(self.wants_frame()) >= budget {
            self.stride *= 2;
            self.thin();
        }
        self.frames.push((self.offered, frame));
        Ok(())
    }

    fn thin(&mut self) {
        let first = self.frames.first().map(|&(number, _)| number);
        self.frames.retain(|&(number, _)| number.is_multiple_of(self.stride) || Some(number) == first);
    }
}

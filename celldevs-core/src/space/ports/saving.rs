//! A space in the checkpoint of a coupled model: the messages that wait at its ports, and then its snapshot.

use crate::error::Error;
use crate::kernel::state::{StateReader, StateWriter, unfit, unfit_because};
use crate::lattice::{Position, Region};
use crate::model::Model;
use crate::schema::Schema;
use crate::space::snapshot::{position, scalars, value};
use crate::space::{AnySpace, CellOutput, SavedCell, Snapshot, Space};
use crate::value::{CellValue, Scalar, flattened};
use std::any::Any;
use std::mem;

/// The cell that a message is from, and its value.
pub(super) type SavedOutput = (Vec<usize>, Vec<Scalar>);

/// Is given a snapshot, and what [`Snapshot::restore`] takes the cells from.
pub type Rebuild<'a> = &'a mut dyn FnMut(&Snapshot, &mut dyn FnMut(&mut SavedCell) -> bool) -> Result<(), Error>;

/// Is given the schema of the program's model, and the parameters that stand for those which were not saved.
type GetSpace = fn(&mut &[u8], &Schema, &[Scalar], Rebuild<'_>) -> Result<(), Error>;

/// How a file format spells a space.
#[derive(Clone, Copy, Debug)]
pub struct SpaceEncoding {
    /// Appends a space, of which this is the snapshot.
    pub put: fn(&dyn AnySpace, &Snapshot, &mut Vec<u8>),
    /// Takes a space from the front of the bytes.
    pub get: GetSpace,
}

fn encoding(offered: &dyn Any) -> Result<SpaceEncoding, Error> {
    offered.downcast_ref().copied().ok_or_else(|| Error::invalid("this kind of checkpoint cannot hold a `Space`"))
}

pub(super) fn save_outputs<P: Position, T: CellValue>(outputs: &[CellOutput<P, T>]) -> Vec<SavedOutput> {
    outputs.iter().map(|output| (output.from.as_ref().to_vec(), scalars(output.value))).collect()
}

pub(super) fn restore_outputs<P: Position, T: CellValue>(
    saved: &[SavedOutput],
    region: Region<P>,
) -> Result<Vec<CellOutput<P, T>>, Error> {
    let mut outputs = Vec::new();
    for (from, scalars) in saved {
        let from = position(from)?;
        if !region.contains(from) {
            return Err(unfit());
        }
        outputs.push(CellOutput { from, value: value(scalars)? });
    }
    Ok(outputs)
}

impl<M: Model> Space<M> {
    pub(super) fn save(&self, state: &mut StateWriter<'_>) -> Result<(), Error> {
        let encoding = encoding(state.encodings.spaces)?;
        let snapshot = Snapshot::without_ports(self)?;
        let news = Vec::from_iter(self.ports.taps.iter().map(|tap| tap.save_news()));
        state.put_wire(&(self.ports.transition, save_outputs(&self.ports.sends), news));
        (encoding.put)(self, &snapshot, &mut state.bytes);
        Ok(())
    }

    pub(super) fn restore(&mut self, state: &mut StateReader<'_>) -> Result<(), Error> {
        let encoding = encoding(state.encodings.spaces)?;
        let (transition, sends, news): (_, Vec<SavedOutput>, Vec<Vec<SavedOutput>>) = state.get_wire()?;
        let is_mistimed = self.ports.is_coupled() && transition != Some(state.last_transition);
        if is_mistimed || news.len() != self.ports.taps.len() {
            return Err(unfit());
        }
        let params = flattened(self.params());
        (encoding.get)(&mut state.bytes, Schema::of::<M>(), &params, &mut |snapshot, next_cell| {
            let shape = self.shape();
            if snapshot.shape != shape.as_ref() {
                return Err(unfit_because(format_args!("it has the shape {:?}, not {shape:?}", snapshot.shape)));
            }
            let restored = snapshot.restore_like(self, next_cell)?;
            self.ports = mem::replace(self, restored).ports;
            Ok(())
        })?;
        if transition > Some(self.time) {
            return Err(unfit());
        }

        self.ports.transition = transition;
        self.ports.sends = restore_outputs(&sends, Region::whole(self.shape()))?;
        // What each port last sent is what its cells now show.
        self.poll_whole_ports();
        self.ports.taps.iter_mut().zip(&news).try_for_each(|(tap, news)| tap.restore_news(news))
    }
}

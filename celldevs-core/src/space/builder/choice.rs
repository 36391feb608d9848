//! Which engine runs a space.

use crate::block;
use crate::engine::{Backend, Source};
use crate::error::Error;
use crate::model::{Env, Model};
use crate::time::Time;

/// How the cells are run. Results are the same, bit for bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// All cells in one compiled, non-modular model. This is the fast one.
    #[default]
    Block,
    /// One atomic model for each cell, with real messages, on one thread. It is the reference for the other.
    Modular,
}

pub(super) type Started<M> = Result<Box<dyn Backend<M>>, Error>;
type StartModular<M> = fn(&Env<M>, Time, Source<'_, M>) -> Started<M>;
type StartSplit<M> = fn(&Env<M>, <M as Model>::Position, Time, Source<'_, M>) -> Started<M>;

/// Which engine to start. It holds pointers so that a program compiles only the engines that it can ask for.
#[derive(Clone, Copy)]
pub(super) struct Choice<M: Model> {
    pub(super) modular: Option<StartModular<M>>,
    pub(super) split: Option<(M::Position, StartSplit<M>)>,
}

impl<M: Model> Choice<M> {
    pub fn start(self, env: &Env<M>, time: Time, source: Source<'_, M>) -> Started<M> {
        match (self.modular, self.split) {
            (None, None) => block::whole(env, source),
            (Some(start), None) => start(env, time, source),
            (None, Some((shape, start))) if !shape.as_ref().contains(&0) => start(env, shape, time, source),
            (None, Some((shape, _))) => Err(Error::invalid(format!("a block of shape {shape:?} holds no cell"))),
            (Some(_), Some(_)) => {
                Err(Error::invalid("`blocks` splits the block engine, and cannot go with `Engine::Modular`"))
            }
        }
    }

    pub fn engine(self) -> Engine {
        if self.modular.is_some() { Engine::Modular } else { Engine::Block }
    }
}

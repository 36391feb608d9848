//! A scenario's functions, behind the runner's untyped [`Program`].

use super::layout::with_layout;
use crate::leaves::{patched, typed};
use crate::runner::filler::Filler;
use crate::runner::hooks::Run;
use crate::runner::places::number;
use crate::runner::program::{Built, Contents, Execution, Program, Verdict};
use crate::{Builder, Error, Model, Position, Site, Space};
use celldevs_core::ranks::Transport;
use celldevs_core::untyped::building::{build_over, builder, given_settings, has_varied, map_zone_params, with_links};
use celldevs_core::untyped::{AnySpace, SavedCell, Schema, Snapshot, flattened};
use std::any::Any;
use std::cell::{Cell, RefCell};

type Init<'a, M> = Box<dyn Fn(&Site<'_, M>) -> M + Sync + 'a>;
type Generator<'a, M> = Box<dyn Fn(&Site<'_, M>, &mut M) + Sync + 'a>;
type Configure<'a, M> = Box<dyn for<'b> Fn(Builder<'b, M>) -> Builder<'b, M> + Sync + 'a>;
type CellCheck<'a, M> = Box<dyn Fn(&Space<M>, <M as Model>::Position) -> Result<(), String> + Sync + 'a>;
type Prepare<'a, M> = Box<dyn Fn(&mut Space<M>, &mut Run<'_>) -> Verdict + Sync + 'a>;
type Conclude<'a, M> = Box<dyn Fn(&Space<M>, &mut Run<'_>) -> Verdict + Sync + 'a>;

const OWN_SPACE: &str = "the program has built this space";

pub(super) struct Functions<'a, M: Model> {
    pub init: Option<Init<'a, M>>,
    pub generators: Vec<Generator<'a, M>>,
    pub configure: Vec<Configure<'a, M>>,
    pub cell_checks: Vec<CellCheck<'a, M>>,
    pub prepare: Vec<Prepare<'a, M>>,
    pub conclude: Vec<Conclude<'a, M>>,
}

impl<M: Model> Functions<'_, M> {
    pub fn new() -> Self {
        Self {
            init: None,
            generators: Vec::new(),
            configure: Vec::new(),
            cell_checks: Vec::new(),
            prepare: Vec::new(),
            conclude: Vec::new(),
        }
    }

    /// `generates` says which of the generators are called.
    #[inline]
    fn first_state(&self, site: &Site<'_, M>, uses_init: bool, generates: &[bool]) -> M {
        let mut state = self.init.as_ref().filter(|_| uses_init).map_or_else(M::default, |init| init(site));
        for (generator, _) in self.generators.iter().zip(generates).filter(|(_, is_called)| **is_called) {
            generator(site, &mut state);
        }
        state
    }

    fn configured<'b>(&self, builder: Builder<'b, M>) -> Builder<'b, M> {
        self.configure.iter().fold(builder, |builder, configure| configure(builder))
    }
}

/// On MPI, the other ranks call `init` for their own cells.
#[cfg(feature = "mpi")]
impl<M: Model> Functions<'_, M> {
    /// Returns only on rank 0, and says whether the others know `init` and `work`.
    pub fn join(&self, work: &dyn Fn(&'static dyn Transport, &[u8])) -> bool {
        use celldevs_core::untyped::building::site;
        use celldevs_core::untyped::unpack;
        let all = &vec![true; self.generators.len()];
        celldevs_core::untyped::building::join_with::<M>(
            &|mut recipe, shape| {
                let params = unpack(&mut recipe);
                let seed = unpack(&mut recipe);
                Box::new(move |position| self.first_state(&site(position, shape, &params, seed), true, all))
            },
            work,
        )
    }

    fn made_on_ranks(builder: Builder<'_, M>, params: M::Params, seed: u64) -> Builder<'_, M> {
        let mut recipe = Vec::new();
        celldevs_core::untyped::pack(&params, &mut recipe);
        celldevs_core::untyped::pack(&seed, &mut recipe);
        celldevs_core::untyped::building::with_recipe(builder, recipe)
    }
}

#[cfg(not(feature = "mpi"))]
impl<M: Model> Functions<'_, M> {
    pub fn join(&self, _: &dyn Fn(&'static dyn Transport, &[u8])) -> bool {
        false
    }

    fn made_on_ranks(builder: Builder<'_, M>, _: M::Params, _: u64) -> Builder<'_, M> {
        builder
    }
}

fn executed<'b, M: Model>(mut builder: Builder<'b, M>, execution: &Execution<'_>) -> Builder<'b, M> {
    if let Some(rows) = execution.partition {
        builder = builder.partition(rows.iter().copied());
    }
    if execution.counts_activity {
        builder = builder.count_activity_by_cell();
    }
    builder.threads(execution.threads).engine(execution.engine)
}

impl<M: Model> Program for Functions<'_, M> {
    fn schema(&self) -> &'static Schema {
        Schema::of::<M>()
    }

    fn misplaced_setting(&self, shape: &[usize]) -> Option<&'static str> {
        given_settings(&self.configured(builder::<M>(M::Position::from_fn(|axis| shape[axis])))).next()
    }

    fn build(
        &self,
        contents: &Contents<'_>,
        filler: &mut Filler<'_>,
        execution: &Execution<'_>,
        old: Option<Box<dyn AnySpace>>,
    ) -> Result<Built, Error> {
        let &Contents { layout, seed, uses_init, generates, .. } = contents;
        let params = typed(&contents.params);
        let has_files = filler.has_files();
        let filler = RefCell::new(filler);
        // Then what one cell leaves of the default is there for the next.
        let starts_as_default =
            !(uses_init && self.init.is_some() || generates.contains(&true) || filler.borrow().has_layout());
        let mut scalars = flattened(&M::default());
        let is_common = Cell::new(true);
        let first_state = |site: &Site<'_, M>| {
            if !(has_files && starts_as_default) {
                let state = self.first_state(site, uses_init, generates);
                is_common.set(is_common.get() && !has_varied(site));
                if !has_files {
                    return state;
                }
                scalars.clear();
                state.to_scalars(&mut scalars);
                filler.borrow_mut().note_made_up(&scalars);
            }
            filler.borrow_mut().fill(number(&layout.shape, site.position().as_ref()), &mut scalars);
            typed(&scalars)
        };
        let is_masked = |position: M::Position| {
            has_files && filler.borrow_mut().is_masked(number(&layout.shape, position.as_ref()))
        };
        let shape = M::Position::from_fn(|axis| layout.shape[axis]);
        let mut builder = builder::<M>(shape).init_with(first_state).mask(is_masked);
        if contents.is_made_on_ranks {
            builder = Self::made_on_ranks(builder, params, seed);
        }
        builder = builder.cell_size(M::Position::point_from_fn(|axis| contents.cell_size[axis]));
        builder = with_links(self.configured(builder), contents.links);
        builder = with_layout(builder, layout, contents.default_params);
        builder = map_zone_params(builder, |params| typed(&patched(&flattened(params), &contents.overrides)));
        let old = old.map(|old| *(old as Box<dyn Any>).downcast().expect(OWN_SPACE));
        let space = build_over(executed(builder, execution).params(params).seed(seed), old)?;
        // Other ranks have made some of the cells.
        let is_common = is_common.get() && space.ranks().is_none();
        Ok(Built { space: Box::new(space), is_common })
    }

    fn restore(
        &self,
        snapshot: &Snapshot,
        next_cell: &mut dyn FnMut(&mut SavedCell) -> bool,
        execution: &Execution<'_>,
    ) -> Result<Box<dyn AnySpace>, Error> {
        let builder = self.configured(builder::<M>(M::Position::from_fn(|_| 1)));
        Ok(Box::new(snapshot.restore(executed(builder, execution), next_cell)?))
    }

    fn faulty_cells(&self, space: &dyn AnySpace) -> Vec<(usize, String)> {
        let shape = space.shape();
        let space: &Space<M> = (space as &dyn Any).downcast_ref().expect(OWN_SPACE);
        let first_fault = |check: &CellCheck<'_, M>| {
            space.iter().find_map(|(position, _)| {
                let fault = check(space, position).err()?;
                Some((number(&shape, position.as_ref()), fault))
            })
        };
        self.cell_checks.iter().filter_map(first_fault).collect()
    }

    fn prepare(&self, space: &mut dyn AnySpace, run: &mut Run<'_>) -> Verdict {
        let space = (space as &mut dyn Any).downcast_mut().expect(OWN_SPACE);
        self.prepare.iter().try_for_each(|prepare| prepare(space, run))
    }

    fn conclude(&self, space: &dyn AnySpace, run: &mut Run<'_>) -> Verdict {
        let space = (space as &dyn Any).downcast_ref().expect(OWN_SPACE);
        self.conclude.iter().try_for_each(|conclude| conclude(space, run))
    }
}

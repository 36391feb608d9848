//! Checks a builder's settings, and makes the space.

use super::Builder;
use crate::changes::{ChangeTimes, Mark};
use crate::engine::{Backend, Record, Source, Stimuli};
use crate::error::Error;
use crate::lattice::{Border, Link, Region, Topology};
use crate::limit::RoundLimit;
use crate::model::{Env, Facts, Model, Tracing, boundary};
use crate::space::global::GlobalRuns;
use crate::space::site::site;
use crate::space::structure::add_link;
use crate::space::{Activity, Space};
use crate::threads::MAX_THREADS;
use crate::time::Time;
use crate::{guard, memory};
use std::ops::Range;
use std::sync::Arc;

/// [`Builder::build`], in the memory of an `old` space where the engine allows. Only the cells that have changed there
/// are made again. So that space's builder must have been like this one, but for the parameters and the seed, and have
/// given the same first states. The new space takes over its [first mark](Mark::first).
///
/// # Errors
/// As there.
pub fn build_over<M: Model>(mut builder: Builder<'_, M>, old: Option<Space<M>>) -> Result<Space<M>, Error> {
    let old = old.filter(|old| old.failure.is_none() && old.engine.can_restart());
    let mut env = builder.environment()?;
    let lines = old.as_ref().map(|old| sorted(&|visit| old.engine.changes_since(&old.env, Time::ZERO, visit)));
    let regions: Vec<_> = match &lines {
        Some(lines) => lines.iter().map(|line| region_of(&env, line)).collect(),
        None => builder.built_here(&env).into_iter().collect(),
    };
    let mut positions = regions.into_iter().flat_map(Region::positions);
    let mut mask = builder.mask.take();
    let mut init = builder.init.take();
    let source = &mut || {
        let position =
            positions.next().filter(|&position| !mask.as_mut().is_some_and(|is_masked| is_masked(position)))?;
        let site = site(position, builder.shape, &builder.params, builder.seed);
        Some(Record::new(init.as_mut().map_or_else(M::default, |init| init(&site)), Time::ZERO))
    };
    let Some((Space { mut engine, mark, .. }, lines)) = old.zip(lines) else {
        return builder.start(env, Time::ZERO, source);
    };
    let boundary_reads_time = boundary::evaluate(&mut env, Time::ZERO)?;
    engine.restart(&env, &lines, source)?;
    builder.space(env, engine, mark.first(), boundary_reads_time)
}

type Visitor<'a> = &'a mut dyn FnMut(Range<usize>);

/// The ranges that `list` visits, in order, without the empty ones.
fn sorted(list: &dyn Fn(Visitor<'_>)) -> Vec<Range<usize>> {
    let mut ranges = Vec::new();
    list(&mut |range| ranges.extend((!range.is_empty()).then_some(range)));
    ranges.sort_unstable_by_key(|range| range.start);
    ranges
}

fn region_of<M: Model>(env: &Env<M>, line: &Range<usize>) -> Region<M::Position> {
    let mut region = Region::cell(env.topology.position::<M::Position>(line.start));
    region.end[M::DIMS - 1] += line.len() - 1;
    region
}

impl<M: Model> Builder<'_, M> {
    /// Makes the space, at time 0.
    ///
    /// # Errors
    /// If a side is zero, the shape does not suit the lattice, a link or a setting cannot be used, or memory is
    /// short.
    pub fn build(self) -> Result<Space<M>, Error> {
        build_over(self, None)
    }

    /// A builder that runs a space as this one does, with another shape and nothing in it.
    pub(in crate::space) fn emptied(mut self, shape: M::Position, cell_size: &[f64]) -> Option<Self> {
        self.cell_size[..M::DIMS].copy_from_slice(Some(cell_size).filter(|size| size.len() == M::DIMS)?);
        Some(Self { shape, init: None, mask: None, zones: None, links: Vec::new(), recipe: None, ..self })
    }

    /// `time` is that of the last round, if the cells have run before.
    pub(in crate::space) fn start(
        &self,
        mut env: Env<M>,
        time: Time,
        source: Source<'_, M>,
    ) -> Result<Space<M>, Error> {
        guard::install();
        let boundary_reads_time = boundary::evaluate(&mut env, time)?;
        let engine = self.start_engine(&env, time, source)?;
        self.space(env, engine, Mark::new(), boundary_reads_time)
    }

    fn space(
        &self,
        env: Env<M>,
        engine: Box<dyn Backend<M>>,
        mark: Mark,
        boundary_reads_time: bool,
    ) -> Result<Space<M>, Error> {
        Ok(Space {
            engine,
            kind: self.choice.engine(),
            engine_due: Time::INFINITY,
            time: Time::ZERO,
            last: None,
            has_begun: false,
            limit: env.limit,
            inputs: Default::default(),
            mail: Default::default(),
            rows: Default::default(),
            global: GlobalRuns::starting_at::<M>(Time::ZERO),
            stimuli: Stimuli { wake_all: M::IS_TIMED, ..Stimuli::default() },
            effects: Default::default(),
            boundary_reads_time,
            ports: Default::default(),
            activity: self.counting.map(|counting| Activity::new(self.shape, counting)).transpose()?,
            counted: ChangeTimes::new(if self.counting.is_some() { env.topology.cells } else { 0 }),
            mark,
            failure: None,
            env: Arc::new(env),
        })
    }

    pub(in crate::space) fn environment(&mut self) -> Result<Env<M>, Error> {
        check_settings(self.threads, &self.cell_size, &self.cuts, self.shape[0])?;
        let (ranks, cores) = self.resources();
        let mut topology =
            Topology::new(M::LATTICE, M::SPEC.borders, self.shape.as_ref(), M::SPEC.flow_slots.is_some())?;
        if M::HAS_GROUPS {
            check_groups(M::SPEC.borders, self.shape.as_ref())?;
        }
        // Nothing walks over a space that cannot fit.
        let sides = (0..M::DIMS).map(|axis| (topology.shape[axis] + 2 * topology.reach[axis]) as u128);
        memory::probe(sides.fold(size_of::<M>().max(1) as u128, u128::saturating_mul) / ranks as u128)?;
        if const { M::IS_GRAPH } {
            for (cell, neighbor, weight) in self.links.drain(..) {
                let (cell, neighbor) = (topology.checked_id(cell)?, topology.checked_id(neighbor)?);
                if topology.graph.slot_of(cell, neighbor).is_some() {
                    return Err(Error::invalid(format!("the link from [{cell}] to [{neighbor}] is given twice")));
                }
                let slot = topology.graph.cells[cell].links.len();
                add_link(&mut topology, M::SPEC.flow_slots, cell, slot, Link { neighbor, weight })?;
            }
        }
        let mut zones = Vec::new();
        if let Some(zone) = &mut self.zones {
            memory::reserve(&mut zones, topology.cells)?;
            zones.extend(Region::whole(self.shape).positions().map(zone));
        }
        let mut env = Env {
            cell_size: self.cell_size,
            params: self.params,
            global: self.global,
            variable_step: Time::TICK,
            zone_params: Vec::new(),
            zones,
            fixed_positions: topology.fixed_positions(),
            fixed_states: Vec::new(),
            seed: self.seed,
            ordinal: 0,
            tracing: Tracing::Off,
            threads: if self.threads == 0 { cores } else { self.threads },
            new_list: self.new_list,
            limit: RoundLimit::new(self.max_rounds, topology.cells),
            canceller: Default::default(),
            tuning: self.tuning,
            topology,
        };
        for &(zone, params) in &self.zone_params {
            env.set_zone_params(zone, params);
        }
        Ok(env)
    }
}

fn check_groups(borders: &[Border], shape: &[usize]) -> Result<(), Error> {
    match borders.iter().zip(shape).find(|&(&border, side)| border == Border::Wrap && side % 2 == 1) {
        Some((_, side)) => {
            Err(Error::invalid(format!("a group phase cannot tile a wrapped side of {side}; make it even")))
        }
        None => Ok(()),
    }
}

fn check_settings(threads: usize, cell_size: &[f64], cuts: &[usize], rows: usize) -> Result<(), Error> {
    if threads > MAX_THREADS {
        return Err(Error::invalid(format!("cannot use {} threads: the limit is {MAX_THREADS}", threads)));
    }
    if let Some(size) = cell_size.iter().find(|size| !(size.is_finite() && **size > 0.0)) {
        return Err(Error::invalid(format!("a cell size must be a positive number, not {size}")));
    }
    if !([0].iter().chain(cuts).chain([&rows.max(1)])).is_sorted_by(|a, b| a < b) {
        return Err(Error::invalid(format!("cannot partition at {cuts:?}: the rows must rise, between 0 and {rows}")));
    }
    Ok(())
}

//! The life of every rank but the first: take an order, carry it out, perhaps reply.

use super::distribution::{Distribution, cells_in};
use super::encoding::{decode, encode};
use super::orders::{Address, Edit, Opening, Order, Reply, Status, key};
use super::run_order;
use crate::block::BlockEngine;
use crate::engine::{Backend, Record};
use crate::error::{Error, ErrorKind};
use crate::guard::{self, guarded};
use crate::lattice::Region;
use crate::memory;
use crate::model::{Effects, Env, Model};
use crate::ranks::{Transport, World};
use crate::time::Time;
use crate::value::pack;
use std::collections::HashMap;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

/// Given a recipe from rank 0 and the shape of a space, gives the first state at any position.
type Generator<'a, M> = &'a dyn Fn(&[u8], <M as Model>::Position) -> Box<dyn Fn(<M as Model>::Position) -> M + 'a>;

/// Does the job that these bytes describe, and talks to rank 0 as that expects.
type Worker<'a> = &'a dyn Fn(&'static dyn Transport, &[u8]);

static JOINED: Once = Once::new();
/// While the ranks are at a job, each keeps its spaces to itself.
static IS_AT_JOB: AtomicBool = AtomicBool::new(false);

/// This rank's side of one space.
trait Follows {
    /// Gives the reply, if the order has one.
    fn obey(&mut self, order: &[u8]) -> Option<Vec<u8>>;
}

type Opener<'a> = &'a dyn Fn(u64, &[u8]) -> Option<Box<dyn Follows>>;

/// A model that ranks may be asked to hold.
pub struct Enrolment {
    key: fn() -> u64,
    open: fn(&[u8]) -> Box<dyn Follows>,
}

/// Every model of the program.
#[linkme::distributed_slice]
pub static ENROLMENTS: [Enrolment];

impl Enrolment {
    /// That of `M`.
    pub const fn of<M: Model>() -> Self {
        Self { key: key::<M>, open: |opening| Follower::<M>::open(opening, None) }
    }
}

/// Joins the ranks, and says whether the others now have `generator` and `worker`. They do not if they stopped earlier.
pub fn join_with<M: Model>(generator: Generator<'_, M>, worker: Worker<'_>) -> bool {
    let is_first = !JOINED.is_completed();
    let open = |model, opening: &[u8]| (model == key::<M>()).then(|| Follower::<M>::open(opening, Some(generator)));
    enter(&open, worker).is_some() && is_first
}

/// Gives `job` to the worker that the other ranks have [joined with](join_with), and does `work` meanwhile. When that
/// returns, it must have heard all that they send.
pub fn share_job<T>(job: &[u8], work: impl FnOnce(&'static dyn Transport) -> T) -> T {
    let world = join().expect("the ranks have joined");
    let _turn = world.take_turn();
    let mut message = encode(&Address::Job, Vec::new());
    message.extend_from_slice(job);
    for rank in world.others() {
        world.send(rank, &message);
    }
    at_job(|| work(world))
}

fn at_job<T>(work: impl FnOnce() -> T) -> T {
    IS_AT_JOB.store(true, Ordering::Relaxed);
    let outcome = work();
    IS_AT_JOB.store(false, Ordering::Relaxed);
    outcome
}

/// Returns only on rank 0. `None` means that spaces are to stay in this process.
pub fn join() -> Option<&'static World> {
    enter(&|_, _| None, &|_, _| {})
}

fn enter(open: Opener<'_>, worker: Worker<'_>) -> Option<&'static World> {
    // The ranks are in the middle of a round, so a space that a rule makes cannot use them.
    let world = World::get().filter(|_| !guard::is_active() && !IS_AT_JOB.load(Ordering::Relaxed))?;
    if *crate::ranks::ALL_RUN_PROGRAM.get_or_init(|| false) {
        return None;
    }
    if world.rank > 0 {
        World::ignore_interrupts();
        guard::install();
        let outcome = guarded(|| follow(world, open, worker));
        outcome.unwrap_or_else(|message| World::abort(format_args!("rank {} {message}", world.rank)));
        std::process::exit(0);
    }
    JOINED.call_once(|| World::at_exit(dismiss));
    Some(world)
}

/// If rank 0 exits in the middle of an order, the launcher ends the others instead.
extern "C" fn dismiss() {
    if let Some((world, _turn)) = World::get().and_then(|world| Some((world, world.try_take_turn()?))) {
        for rank in world.others() {
            world.send(rank, &encode(&Address::Quit, Vec::new()));
        }
        world.finish();
    }
}

fn follow(world: &'static World, open: Opener<'_>, worker: Worker<'_>) {
    let mut spaces = HashMap::new();
    loop {
        let message = world.receive(0);
        let mut rest = &message[..];
        match decode(&mut rest) {
            Address::Open(space, model) => {
                let enrolled = || ENROLMENTS.iter().find(|entry| (entry.key)() == model);
                let follower = open(model, rest).or_else(|| Some((enrolled()?.open)(rest)));
                spaces.insert(space, follower.expect("all ranks must run the same build of the program"));
            }
            Address::Order(space) => {
                if let Some(reply) = spaces.get_mut(&space).expect("an open space").obey(rest) {
                    world.send(0, &reply);
                }
            }
            Address::Close(space) => drop(spaces.remove(&space)),
            Address::Job => at_job(|| worker(world, rest)),
            Address::Quit => return world.finish(),
        }
    }
}

/// An error in building is kept until rank 0 asks.
struct Follower<M: Model>(Result<(Env<M>, BlockEngine<M>), Error>);

impl<M: Model> Follower<M> {
    fn open(mut opening: &[u8], generator: Option<Generator<'_, M>>) -> Box<dyn Follows> {
        let world = World::get().expect("a rank");
        let mut opening: Opening<M> = decode(&mut opening);
        Box::new(Self(opening.environment(world).and_then(|env| {
            let mut engine = opening.distribution.engine(&env, world)?;
            if let Some(recipe) = opening.recipe {
                let state = generator.expect("all ranks start alike")(&recipe, env.topology.shape());
                guarded(|| generate(&env, &mut engine, &opening.distribution, world.rank, &state))
                    .map_err(|message| Error::new(ErrorKind::Panic, format!("`init` {message}")))??;
            }
            Ok((env, engine))
        })))
    }
}

fn generate<M: Model>(
    env: &Env<M>,
    engine: &mut BlockEngine<M>,
    distribution: &Distribution,
    rank: usize,
    state: &dyn Fn(M::Position) -> M,
) -> Result<(), Error> {
    for (rows, _) in distribution.blocks().filter(|(_, owner)| *owner == rank) {
        let mut positions = Region::whole(env.topology.shape::<M::Position>()).with_rows(rows.clone()).positions();
        let mut source = || Some(Record::new(state(positions.next()?), Time::ZERO));
        engine.fill(env, cells_in(&env.topology, rows), &mut source)?;
    }
    Ok(())
}

/// Makes a change that rank 0 has made already.
fn edit<M: Model>(env: &mut Env<M>, engine: &mut BlockEngine<M>, edit: Edit) -> Result<(), Error> {
    match edit {
        // Only rank 0 is asked what has changed when.
        Edit::Put(cell, record) => engine.put(env, cell, Record::unpack(&mut &record[..]), Time::ZERO)?,
        Edit::Rezone(cell, zone) => {
            if env.zones.is_empty() {
                env.zones = memory::filled(0, env.topology.cells)?;
            }
            env.zones[cell] = zone;
            engine.rezone(env, cell);
        }
        Edit::Relink(cell, links) => {
            env.topology.graph.cells[cell] = links;
            engine.relink(env, &[cell]);
        }
    }
    Ok(())
}

impl<M: Model> Follows for Follower<M> {
    fn obey(&mut self, mut rest: &[u8]) -> Option<Vec<u8>> {
        let order: Order<M> = decode(&mut rest);
        let mut reply = Vec::new();
        let (env, engine) = match &mut self.0 {
            Ok((env, engine)) => (env, engine),
            Err(error) => {
                let status = Status { error: Some(error.clone()), ..Status::default() };
                return matches!(order, Order::Start).then(|| encode(&status, reply));
            }
        };
        match order {
            Order::Fill(cells) => {
                if let Err(error) = engine.fill(env, cells, &mut || Record::unpack(&mut rest)) {
                    self.0 = Err(error);
                }
                return None;
            }
            Order::Edit(edits) => {
                let edited = edits.into_iter().try_for_each(|change| edit(env, engine, change));
                edited.unwrap_or_else(|error| World::abort(error));
                return None;
            }
            Order::Start | Order::Report => {
                let status = Status { error: None, next_time: engine.next_time(), report: engine.coordinator.report() };
                reply = encode(&status, reply);
            }
            Order::States(cells) => {
                let mut states = Vec::with_capacity(cells.len());
                engine.states(env, cells, &mut states);
                for state in &states {
                    pack(state, &mut reply);
                }
            }
            Order::Records(cells) => {
                for cell in cells {
                    Record::pack(engine.record(env, cell), &mut reply);
                }
            }
            Order::Round(ref conditions, _) | Order::RunUnwatched(ref conditions, _) => {
                conditions.apply(env);
                let mut effects = Effects::default();
                let last = run_order(engine, env, order, &mut effects);
                reply = encode(&Reply::new(last, engine.next_time(), effects), reply);
            }
        }
        Some(reply)
    }
}

//! The life of every rank but the first: take an order, carry it out, perhaps reply.

use super::orders::{Address, Edit, Holder, Opening, Order, key};
use crate::block::{self, Course, Part};
use crate::engine::Record;
use crate::error::{Error, ErrorKind};
use crate::guard::{self, guarded};
use crate::lattice::Region;
use crate::memory;
use crate::model::{Env, Model};
use crate::ranks::{MpiGuard, World, decode, encode};
use crate::time::Time;
use std::collections::HashMap;
use std::sync::Once;

/// Given a recipe from rank 0 and the shape of a space, gives the first state at any position.
type Generator<'a, M> = &'a dyn Fn(&[u8], <M as Model>::Position) -> Box<dyn Fn(<M as Model>::Position) -> M + 'a>;

static JOINED: Once = Once::new();

/// This rank's side of one space.
trait Follows {
    fn obey(&mut self, guard: &mut MpiGuard, order: &[u8]);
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

/// Like [`join`], and says whether the other ranks now have `generator`. They do not if they stopped earlier.
pub fn join_with<M: Model>(generator: Generator<'_, M>) -> bool {
    let is_first = !JOINED.is_completed();
    let open = |model, opening: &[u8]| (model == key::<M>()).then(|| Follower::<M>::open(opening, Some(generator)));
    enter(&open).is_some() && is_first
}

/// Returns only on rank 0. `None` means that spaces are to stay in this process.
pub fn join() -> Option<&'static World> {
    enter(&|_, _| None)
}

fn enter(open: Opener<'_>) -> Option<&'static World> {
    // The ranks are in the middle of a round, so a space that a rule makes cannot use them.
    let world = World::get().filter(|_| !guard::is_active())?;
    if *crate::ranks::ALL_RUN_PROGRAM.get_or_init(|| false) {
        return None;
    }
    if world.rank > 0 {
        World::ignore_interrupts();
        guard::install();
        let outcome = guarded(|| follow(&mut world.lock(), open));
        outcome.unwrap_or_else(|message| World::abort(format_args!("rank {} {message}", world.rank)));
        std::process::exit(0);
    }
    JOINED.call_once(|| World::at_exit(dismiss));
    Some(world)
}

/// If rank 0 exits in the middle of an order, the launcher ends the others instead.
extern "C" fn dismiss() {
    if let Some((world, mut guard)) = World::get().and_then(|world| Some((world, world.try_lock()?))) {
        (1..world.size).for_each(|rank| guard.send(rank, &encode(&Address::Quit)));
        guard.finish();
    }
}

fn follow(guard: &mut MpiGuard, open: Opener<'_>) {
    let mut spaces = HashMap::new();
    loop {
        let message = guard.receive(0);
        let mut rest = &message[..];
        match decode(&mut rest) {
            Address::Open(space, model) => {
                let enrolled = || ENROLMENTS.iter().find(|entry| (entry.key)() == model);
                let follower = open(model, rest).or_else(|| Some((enrolled()?.open)(rest)));
                spaces.insert(space, follower.expect("all ranks must run the same build of the program"));
            }
            Address::Order(space) => spaces.get_mut(&space).expect("an open space").obey(guard, rest),
            Address::Close(space) => drop(spaces.remove(&space)),
            Address::Quit => return guard.finish(),
        }
    }
}

/// An error in building is kept until rank 0 asks.
struct Follower<M: Model>(Result<(Env<M>, Holder<M>), Error>);

impl<M: Model> Follower<M> {
    fn open(mut opening: &[u8], generator: Option<Generator<'_, M>>) -> Box<dyn Follows> {
        let (world, mut opening) = (World::get().expect("a rank"), decode::<Opening<M>>(&mut opening));
        Box::new(Self(opening.environment(world).and_then(|env| {
            let mut part = block::part(&env, opening.deal, world.rank)?;
            if let Some(recipe) = opening.recipe {
                let state = generator.expect("all ranks start alike")(&recipe, env.topology.shape());
                guarded(|| generate(&env, &mut *part, world.rank, &state))
                    .map_err(|message| Error::new(ErrorKind::Panic, format!("`init` {message}")))??;
            }
            Ok((env, Holder(Some(part))))
        })))
    }
}

fn generate<M: Model>(
    env: &Env<M>,
    part: &mut dyn Part<M>,
    rank: usize,
    state: &dyn Fn(M::Position) -> M,
) -> Result<(), Error> {
    let deal = part.deal().clone();
    deal.bands_of(rank).try_for_each(|band| {
        let mut positions = Region::whole(env.topology.shape::<M::Position>()).with_rows(deal.rows(band)).positions();
        part.fill(env, deal.cells(band), &mut || Some(Record::new(state(positions.next()?), Time::ZERO)))
    })
}

/// Makes the changes that rank 0 has made to its own environment.
fn follow_edits<M: Model>(env: &mut Env<M>, edits: &[Edit<M>]) {
    for edit in edits {
        match edit {
            Edit::Put(..) => {}
            Edit::Rezone(cell, zone) => {
                if env.zones.is_empty() {
                    env.zones = memory::filled(0, env.topology.cells).unwrap_or_else(|error| World::abort(error));
                }
                env.zones[*cell] = *zone;
            }
            Edit::Relink(cell, links) => env.topology.graph.cells[*cell].clone_from(links),
        }
    }
}

impl<M: Model> Follows for Follower<M> {
    fn obey(&mut self, guard: &mut MpiGuard, mut rest: &[u8]) {
        let order = decode::<Order<M>>(&mut rest);
        let (env, holder) = match &mut self.0 {
            Ok((env, holder)) => (env, holder),
            Err(error) if matches!(order, Order::Settle) => {
                return guard.send(0, &encode(&(Some(error.clone()), Time::INFINITY)));
            }
            Err(_) => return,
        };
        let reply = match order {
            Order::Fill(cells) => {
                let outcome = holder.part().fill(env, cells, &mut || decode(&mut rest));
                return outcome.unwrap_or_else(|error| self.0 = Err(error));
            }
            Order::Settle => encode(&(holder.part().settle(env).err(), holder.part().next_time())),
            Order::States(cells) => holder.read(env, cells, false),
            Order::Records(cells) => holder.read(env, cells, true),
            Order::Edit(edits) => {
                follow_edits(env, &edits);
                return holder.edit(env, edits);
            }
            Order::Round(conditions, now, stimuli) => {
                conditions.apply(env);
                encode(&holder.run(env, guard, Course::Round(now, &stimuli)))
            }
            Order::Leap(conditions, last, end) => {
                conditions.apply(env);
                encode(&holder.run(env, guard, Course::Leap(last, end)))
            }
            Order::Report => encode(&holder.part().report()),
        };
        guard.send(0, &reply);
    }
}

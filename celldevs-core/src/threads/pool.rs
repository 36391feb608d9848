//! Shares a batch of tasks between the calling thread and a pool. All spaces with the same number of threads use one.
//!
//! Batches are short and follow each other closely, and waking a thread can take as long as one. So helpers stay
//! awake for a while after each. On a busy machine a helper can lose its core in mid-batch; once such waits have
//! cost more than the help has saved, the caller works alone for a while.

use rayon_core::{ThreadPool, ThreadPoolBuilder, Yield};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::thread;
use std::time::{Duration, Instant};

pub(super) const LINGER: Duration = Duration::from_micros(500);

/// The helpers of a calling thread.
pub(crate) struct Pool {
    helpers: ThreadPool,
    account: Mutex<Account>,
}

struct Account {
    /// The seconds that helpers have saved lately.
    balance: f64,
    rests_until: Instant,
}

impl Account {
    /// The most credit and debt, in seconds, and how many times as long as the debt a rest is.
    const LIMIT: f64 = 0.01;
    const REST: f64 = 15.0;

    fn add(&mut self, saved: f64) {
        self.balance = (self.balance + saved).min(5.0 * Self::LIMIT);
        if self.balance < -Self::LIMIT {
            let rest = (-Self::REST * std::mem::take(&mut self.balance)).min(10.0);
            self.rests_until = Instant::now() + Duration::from_secs_f64(rest);
        }
    }
}

/// A pool's threads end with the last space that uses it.
struct Pools {
    in_use: Vec<Weak<Pool>>,
    /// Kept, so that one space after another does not start its threads anew.
    latest: Option<Arc<Pool>>,
}

impl Pools {
    const fn new() -> Self {
        Self { in_use: Vec::new(), latest: None }
    }

    fn get(&mut self, helpers: usize) -> Option<Arc<Pool>> {
        self.in_use.retain(|pool| pool.strong_count() > 0);
        let mut running = self.in_use.iter().filter_map(Weak::upgrade);
        let pool = match running.find(|pool| pool.helpers.current_num_threads() == helpers) {
            Some(pool) => pool,
            None => {
                let pool = Arc::new(Pool::start(helpers)?);
                self.in_use.push(Arc::downgrade(&pool));
                pool
            }
        };
        self.latest = Some(Arc::clone(&pool));
        Some(pool)
    }
}

impl Pool {
    /// `None` if the threads cannot be started; results are the same without.
    pub(super) fn of(helpers: usize) -> Option<Arc<Self>> {
        static POOLS: Mutex<Pools> = Mutex::new(Pools::new());
        POOLS.lock().unwrap_or_else(PoisonError::into_inner).get(helpers)
    }

    fn start(helpers: usize) -> Option<Self> {
        let builder = ThreadPoolBuilder::new().num_threads(helpers).thread_name(|i| format!("celldevs-{i}"));
        // Rules get the stack that they would have on a main thread.
        let helpers = builder.stack_size(8 << 20).build().ok()?;
        Some(Self { helpers, account: Mutex::new(Account { balance: 0.0, rests_until: Instant::now() }) })
    }

    /// Each thread starts on a stretch of the tasks that is its own in every batch, and so in its cache. Then it
    /// takes from the far ends of the others'. `claim` does a task unless that is taken, and says whether it did.
    ///
    /// `claim` is `dyn` so that rayon is compiled here, and not again for every model.
    fn share(&self, tasks: usize, claim: &(dyn Fn(usize) -> bool + Sync)) {
        let (account, start) = (|| self.account.lock().unwrap_or_else(PoisonError::into_inner), Instant::now());
        if start < account().rests_until {
            return (0..tasks).for_each(|task| _ = claim(task));
        }
        let threads = self.helpers.current_num_threads() + 1;
        let stretch = |thread: usize| tasks * (thread % threads) / threads..tasks * (thread % threads + 1) / threads;
        let work = |thread: usize| {
            let stolen = |other| stretch(other).rev().take_while(|&task| claim(task)).count();
            stretch(thread).filter(|&task| claim(task)).count()
                + (thread + 1..thread + threads).map(stolen).sum::<usize>()
        };
        let busy = AtomicUsize::new(threads.min(tasks).saturating_sub(1));
        let (done, worked) = self.helpers.in_place_scope(|scope| {
            for _ in 1..threads.min(tasks) {
                scope.spawn(|_| {
                    work(rayon_core::current_thread_index().map_or(0, |helper| helper + 1));
                    linger(threads);
                    busy.fetch_sub(1, Ordering::Relaxed);
                });
            }
            // Whatever is left after the usual round was in the stretch of a helper that took no part.
            let (done, worked) = (work(0) + (0..tasks).filter(|&task| claim(task)).count(), start.elapsed());
            // The end of the scope would wait too, but asleep.
            while busy.load(Ordering::Relaxed) > 0 && start.elapsed() < worked + LINGER {
                pause(threads);
            }
            (done, worked)
        });
        let alone = worked.as_secs_f64() * tasks as f64 / done.max(1) as f64;
        account().add(alone - start.elapsed().as_secs_f64());
    }
}

/// A thread that gives way may not get its core back for milliseconds, so it does so only if cores are short.
fn pause(threads: usize) {
    if threads > super::available() { thread::yield_now() } else { std::hint::spin_loop() }
}

/// Has this helper look for work until none has come for [`LINGER`].
fn linger(threads: usize) {
    thread_local!(static LINGERS: Cell<bool> = const { Cell::new(false) });
    if !LINGERS.get() {
        rayon_core::spawn(move || {
            let (mut idle, is_nested) = (Instant::now(), LINGERS.replace(true));
            while !is_nested && idle.elapsed() < LINGER {
                if rayon_core::yield_now() == Some(Yield::Executed) { idle = Instant::now() } else { pause(threads) }
            }
            LINGERS.set(is_nested);
        });
    }
}

/// Does `work` on each of `tasks`, with its number, and with the pool's help if there is one.
#[inline]
pub(crate) fn for_each<T: Send>(pool: Option<&Pool>, tasks: &mut [T], work: impl Fn(usize, &mut T) + Sync) {
    let work: &(dyn Fn(usize, &mut T) + Sync) = &work;
    let Some(pool) = pool else { return tasks.iter_mut().enumerate().for_each(|(number, task)| work(number, task)) };
    let tasks: Vec<_> = tasks.iter_mut().map(|task| Mutex::new(Some(task))).collect();
    pool.share(tasks.len(), &|number| {
        let task = tasks[number].lock().unwrap_or_else(PoisonError::into_inner).take();
        task.map(|task| work(number, task)).is_some()
    });
}

#[cfg(test)]
mod tests {
    use super::{Arc, Pools};

    #[test]
    fn a_pool_lasts_while_it_is_used_or_is_the_latest() {
        let mut pools = Pools::new();
        let used = pools.get(1).unwrap();
        let [earlier, latest] = [2, 3].map(|helpers| Arc::downgrade(&pools.get(helpers).unwrap()));
        assert_eq!([earlier, latest].map(|pool| pool.strong_count()), [0, 1]);
        assert!(Arc::ptr_eq(&used, &pools.get(1).unwrap()));
    }
}

//! Work that goes on beside the caller's, if there is a second thread.

use std::panic::resume_unwind;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

/// A job on fewer bytes than this takes less time than to start a thread.
const FEWEST_BYTES: usize = 1 << 15;

/// A value, and at most one job that is at work on it. Jobs are done in order, so the thread changes no result.
pub(crate) struct Background<T> {
    value: Arc<Mutex<T>>,
    has_thread: bool,
    job: Option<JoinHandle<()>>,
}

fn lock<T>(value: &Mutex<T>) -> MutexGuard<'_, T> {
    value.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<T: Send + 'static> Background<T> {
    pub fn new(value: T, has_thread: bool) -> Self {
        Self { value: Arc::new(Mutex::new(value)), has_thread, job: None }
    }

    /// Starts a job on about this many bytes, once the last is done.
    pub fn start(&mut self, bytes: usize, job: impl FnOnce(&mut T) + Send + 'static) {
        self.wait();
        let value = Arc::clone(&self.value);
        let job = Arc::new(Mutex::new(Some(job)));
        let work = move || lock(&job).take().into_iter().for_each(|job| job(&mut lock(&value)));
        if self.has_thread && bytes >= FEWEST_BYTES {
            self.job = thread::Builder::new().spawn(work.clone()).ok();
        }
        if self.job.is_none() {
            work();
        }
    }

    /// The value, once the last job is done.
    pub fn get(&mut self) -> MutexGuard<'_, T> {
        self.wait();
        lock(&self.value)
    }

    #[cfg_attr(not(feature = "runner"), allow(dead_code))]
    pub fn into_inner(mut self) -> T {
        self.wait();
        let value = Arc::clone(&self.value);
        drop(self);
        Arc::into_inner(value).expect("no job holds it").into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait(&mut self) {
        if let Some(Err(panic)) = self.job.take().map(JoinHandle::join) {
            resume_unwind(panic);
        }
    }
}

impl<T> Drop for Background<T> {
    /// The value may be a temporary file, which must not outlast the process.
    fn drop(&mut self) {
        _ = self.job.take().map(JoinHandle::join);
    }
}

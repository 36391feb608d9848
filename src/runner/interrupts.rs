//! Notices Ctrl-C and SIGTERM. SIGHUP is left alone, since catching it would undo `nohup`.

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

/// Signals closer together than this count as one. `timeout` sends one to its child, and then one to their group.
const ECHO: Duration = Duration::from_millis(250);

#[derive(Default)]
struct Flags {
    is_interrupted: Arc<AtomicBool>,
    /// Whether another signal ends the program.
    is_impatient: Arc<AtomicBool>,
}

static FLAGS: OnceLock<Flags> = OnceLock::new();

/// From now on, the first signal is only noted, and a later one ends the program. A program's own handlers still run.
pub fn catch_interrupts() {
    let flags = FLAGS.get_or_init(|| {
        let flags = Flags::default();
        for signal in [SIGINT, SIGTERM] {
            // Actions run in this order. If there can be none, the signal ends the program as usual.
            _ = flag::register_conditional_shutdown(signal, 130, flags.is_impatient.clone())
                .and_then(|_| flag::register(signal, flags.is_interrupted.clone()));
        }
        let is_impatient = flags.is_impatient.clone();
        // A handler may not read the clock, so a thread does the waiting.
        _ = thread::Builder::new().stack_size(1 << 16).spawn(move || {
            loop {
                let was_interrupted = is_interrupted();
                thread::sleep(ECHO);
                is_impatient.store(was_interrupted && is_interrupted(), Ordering::Relaxed);
            }
        });
        flags
    });
    flags.is_interrupted.store(false, Ordering::Relaxed);
    flags.is_impatient.store(false, Ordering::Relaxed);
}

/// Whether a signal has come since [`catch_interrupts`].
pub fn is_interrupted() -> bool {
    FLAGS.get().is_some_and(|flags| flags.is_interrupted.load(Ordering::Relaxed))
}

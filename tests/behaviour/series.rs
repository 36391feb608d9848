//! Parameters that change at given times, and all that is still to come in a checkpoint.

use crate::global::{decay, listeners};
use crate::messages::relays;
use crate::on_every_engine;
use celldevs::prelude::*;

#[test]
fn a_row_cuts_a_variable_step_and_holds_from_there() {
    for mut space in on_every_engine(decay) {
        space.set_params_at(0.25, 9.0).unwrap();
        assert_eq!(space.advance(), Ok(Some(Time::ZERO)));
        assert_eq!(space.advance(), Ok(Some(Time::new(0.25))));
        let next = space.advance().unwrap().unwrap().as_f64();
        assert!((next - 0.25 - 0.5 / 0.75).abs() < 1e-9);
        assert!((space.get([0]).unwrap().age - 0.25 - 10.0 * (next - 0.25)).abs() < 1e-12);
    }
}

#[cell_space(dims = 1, step = 2, params = u32)]
struct Bucket {
    level: u32,
}

#[cell_space]
impl Bucket {
    fn transition(&mut self, cx: &Context<Self>) {
        self.level += cx.params();
    }
}

#[test]
fn a_row_follows_the_step_of_its_time() {
    for mut space in on_every_engine(|| Bucket::space([5])) {
        for (time, rain) in [(4, 1), (7, 100), (10, 0)] {
            space.set_params_at(time, rain).unwrap();
        }
        space.run_until(50).unwrap();
        assert_eq!(space.get([2]).unwrap().level, 201);
        assert!(space.set_params_at(49, 1).is_err());
    }
}

#[cfg(feature = "files")]
fn assert_resumes<M: celldevs::Model>(
    builder: impl Fn() -> celldevs::Builder<'static, M>,
    prepare: impl Fn(&mut Space<M>),
    [pause, end]: [f64; 2],
) {
    use celldevs::files::Checkpoint;
    let folder = tempfile::tempdir().unwrap();
    let saved = |space: &Space<M>| {
        let path = folder.path().join("saved");
        Checkpoint::save(space, &path).unwrap();
        (Checkpoint::open(&path).unwrap(), std::fs::read(&path).unwrap())
    };
    let mut whole = builder().build().unwrap();
    prepare(&mut whole);
    whole.run_until(end).unwrap();
    for mut space in on_every_engine(&builder) {
        prepare(&mut space);
        space.run_until(pause).unwrap();
        let mut resumed = saved(&space).0.resume::<M>().unwrap();
        resumed.run_until(end).unwrap();
        assert!(resumed.cells().eq(whole.cells()));
        assert!(saved(&resumed).1 == saved(&whole).1);
    }
}

#[test]
#[cfg(feature = "files")]
fn a_checkpoint_holds_the_global_function_the_rows_and_the_messages() {
    assert_resumes(decay, |space| space.set_params_at(5, 2.0).unwrap(), [2.0, 20.0]);
    assert_resumes(decay, |_| {}, [100.0, 200.0]);
    assert_resumes(listeners, |_| {}, [7.0, 20.0]);
    assert_resumes(|| relays(0.0), |_| {}, [2.5, 9.0]);
}

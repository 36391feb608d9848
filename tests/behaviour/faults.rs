//! What the compiler cannot catch stops the run, at the first cell by time, round and position.

use crate::on_every_engine;
use celldevs::ErrorKind;
use celldevs::prelude::*;

#[derive(Clone, Copy, PartialEq, CellValue)]
enum Sin {
    Negative,
    Nan,
    TooSoon,
    Drop,
    Constant,
    Offset,
    Panic,
    Spin,
}

#[cell_space(neighbors = von_neumann, min_delay = 1, params = Sin)]
struct Timed {
    #[cell(constant)]
    fuse: u32,
    value: u32,
}

#[cell_space]
impl Timed {
    fn transition(&mut self, cx: &Context<Self>) -> Next {
        if cx.time() == Time::ZERO {
            self.value = u32::from(*cx.params() == Sin::Drop);
            return Next::hold(self.fuse);
        }
        match cx.params() {
            Sin::Negative => Next::transport(-0.5),
            Sin::Nan => Next::hold(f64::NAN),
            Sin::TooSoon | Sin::Drop => {
                self.value += 1;
                Next::inertial(if *cx.params() == Sin::Drop { 1.25 } else { 0.5 })
            }
            Sin::Constant => {
                *self = Self { fuse: 0, value: 0 };
                Next::wait()
            }
            Sin::Offset => Next::transport(cx.at([1, 1]).value),
            Sin::Panic => panic!("burnt out"),
            Sin::Spin => Next::hold(0),
        }
    }
}

#[test]
fn a_timed_fault_names_the_cell_the_time_and_the_cause() {
    for (sin, kind, cause) in [
        (Sin::Negative, ErrorKind::Delay, "a delay of -0.5"),
        (Sin::Nan, ErrorKind::Delay, "a delay of NaN"),
        (Sin::TooSoon, ErrorKind::MinDelay, "queued a publication due in 0.5"),
        (Sin::Constant, ErrorKind::Constant, "from Timed { fuse: 3, value: 0 } to Timed { fuse: 0, value: 0 }"),
        (Sin::Offset, ErrorKind::Offset, "`at([1, 1])` is outside"),
        (Sin::Panic, ErrorKind::Panic, "faults.rs"),
        (Sin::Spin, ErrorKind::Endless, "endless"),
    ] {
        let fuse = |position| if [[2, 1], [2, 3], [4, 0]].contains(&position) { 3 } else { 5 };
        for mut space in on_every_engine(|| {
            Timed::space([5, 4]).params(sin).max_rounds(5).init(|p| Timed { fuse: fuse(p), value: 0 })
        }) {
            let error = space.run().unwrap_err();
            assert_eq!((error.kind(), error.cell(), error.time()), (kind, Some(&[2, 1][..]), Some(3.into())));
            assert!(
                error.to_string().starts_with("cell [2, 1] at time 3: ") && error.to_string().contains(cause),
                "{error}"
            );
            assert_eq!(space.run_until(100), Err(error.clone()));
            assert_eq!(space.set([0, 0], Timed::default()), Err(error));
        }
    }
}

#[test]
fn dropping_what_is_nearly_due_breaks_min_delay() {
    // The second cell queues at 1 for 2.25, and is woken at 2.
    for mut space in on_every_engine(|| {
        Timed::space([1, 2]).params(Sin::Drop).init(|[_, col]| Timed { fuse: [1, 2][col], value: 0 })
    }) {
        let error = space.run().unwrap_err().to_string();
        assert_eq!(
            error,
            "cell [0, 1] at time 2: the rule dropped a publication due in 0.25, but `min_delay` promises 1 or more"
        );
    }
}

#[cell_space(neighbors = von_neumann, border = wrap, step = 1, params = Sin)]
struct Stepped {
    #[cell(constant)]
    fuse: u32,
    age: u32,
}

#[cell_space]
impl Stepped {
    fn transition(&mut self, cx: &Context<Self>) {
        self.age += 1;
        match cx.params() {
            _ if self.age < self.fuse => {}
            Sin::Constant => _ = std::mem::take(&mut self.fuse),
            Sin::Offset => self.age = cx.at([0, 2]).age,
            _ => panic!("burnt out at {}", self.age),
        }
    }
}

#[test]
fn a_stepped_fault_leaves_the_last_whole_step_on_any_number_of_threads() {
    for (sin, kind) in
        [(Sin::Constant, ErrorKind::Constant), (Sin::Offset, ErrorKind::Offset), (Sin::Panic, ErrorKind::Panic)]
    {
        for threads in [1, 4] {
            let fuse = |position: [usize; 2]| match position {
                [700, 5] | [555, 299] => 5,
                [3, 3] => 6,
                _ => 1000,
            };
            let mut space = Stepped::space([1000, 300])
                .params(sin)
                .threads(threads)
                .init(|p| Stepped { fuse: fuse(p), age: 0 })
                .build()
                .unwrap();
            let error = space.run_until(50).unwrap_err();
            assert_eq!((error.kind(), error.cell(), error.time()), (kind, Some(&[555, 299][..]), Some(5.into())));
            assert!(space.cells().all(|cell| cell.age == 4));
        }
    }
}

#[test]
fn bad_settings_are_refused() {
    let message = |builder: celldevs::Builder<'_, Stepped>| builder.build().unwrap_err().to_string();
    assert!(message(Stepped::space([0, 4])).contains("each side needs at least one cell"));
    assert!(message(Stepped::space([usize::MAX, 2])).contains("the limit is"));
    assert!(message(Stepped::space([2, 2]).blocks([0, 1])).contains("holds no cell"));
    assert!(message(Stepped::space([2, 2]).blocks([1, 1]).engine(Engine::Modular)).contains("cannot go with"));
    assert!(message(Stepped::space([2, 2]).threads(1 << 20)).contains("threads"));
    assert!(message(Stepped::space([2, 2]).cell_size([1.0, f64::NAN])).contains("cell size"));
}

#[test]
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
fn a_space_too_large_for_memory_is_an_error() {
    for engine in [Engine::Block, Engine::Modular] {
        assert_eq!(
            Stepped::space([1_000_000, 1_000_000]).engine(engine).build().unwrap_err().kind(),
            ErrorKind::Resources
        );
    }
}

/// Its loop would never end with two tokens around, which there never are.
#[cell_space(neighbors = von_neumann, border = wrap, step = 1)]
struct LoneToken {
    held: bool,
}

#[cell_space]
impl LoneToken {
    fn transition(&mut self, cx: &Context<Self>) {
        let mut tokens = cx.count(|n| n.held);
        while tokens > 1 {
            tokens = std::hint::black_box(tokens);
        }
        self.held = cx.west().held;
    }
}

#[test]
fn a_rule_with_a_loop_is_not_tried_on_states_that_never_occur() {
    let mut space = LoneToken::space([32, 32]).init(|at| LoneToken { held: at == [3, 0] }).build().unwrap();
    space.run_until(5).unwrap();
    assert_eq!(space.get([3, 5]), Some(LoneToken { held: true }));
}

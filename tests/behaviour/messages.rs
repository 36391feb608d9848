//! Messages from a rule to any cell, and waking apart from publishing.

use crate::on_every_engine;
use celldevs::ErrorKind;
use celldevs::prelude::*;

#[cell_space(dims = 1, step = 1, input = u64)]
struct Post {
    digits: u64,
}

#[cell_space]
impl Post {
    fn on_input(&mut self, inputs: &[u64], _: &Context<Self>) {
        self.digits = inputs.iter().fold(self.digits, |digits, digit| digits * 10 + digit);
    }

    fn transition(&mut self, cx: &Context<Self>) {
        match (cx.time().as_f64() as u32, cx.position()) {
            (1, [9]) => {
                cx.send_to_after([0], 2, 2);
                cx.send_to_after([0], 3, 1.5);
                cx.send_to([1], 8);
                cx.send_to([2], 8);
            }
            (2, [7]) => cx.send_to([0], 5),
            (2, [5]) => cx.send_to_after([0], 4, 0),
            (9, [5]) => cx.send_to([10], 1),
            _ => {}
        }
    }
}

#[test]
fn a_bag_has_outside_input_and_then_messages_by_time_sender_and_sending() {
    for mut space in on_every_engine(|| Post::space([10]).mask(|[i]| i == 2)) {
        space.inject(3, [0], 1).unwrap();
        space.run_until(8).unwrap();
        assert_eq!([0, 1].map(|i| space.get([i]).unwrap().digits), [12345, 8]);
        assert_eq!(space.run_until(20).unwrap_err().cell(), Some(&[5][..]));
    }
}

macro_rules! relay {
    ($name:ident, $min_delay:literal) => {
        /// A token jumps 7 columns at a time, and counts its jumps.
        #[cell_space(min_delay = $min_delay, input = u32, params = f64)]
        pub struct $name {
            #[cell(private)]
            jumps: u32,
            #[cell(private)]
            at: f64,
        }

        #[cell_space]
        impl $name {
            fn on_input(&mut self, inputs: &[u32], cx: &Context<Self>) {
                self.jumps = inputs[0];
                self.at = cx.time().as_f64();
                let [row, col] = cx.position();
                let delay = if self.jumps % 2 == 0 { 1.0 } else { *cx.params() };
                cx.send_to_after([(row + 1) % 4, (col + 7) % 200], self.jumps + 1, delay);
            }

            fn transition(&mut self, cx: &Context<Self>) -> Next {
                if cx.time() == 0 && cx.position() == [0, 0] {
                    cx.send_to_after([1, 7], 1, 1);
                }
                Next::wait()
            }
        }
    };
}
relay!(Relay, 0);
relay!(SlowRelay, 0.5);

pub fn relays<'a>(odd_delay: f64) -> celldevs::Builder<'a, Relay> {
    Relay::space([4, 200]).params(odd_delay)
}

#[test]
fn a_timed_message_arrives_after_its_delay_or_in_the_next_round() {
    for mut space in on_every_engine(|| relays(0.0)) {
        space.run_until(10).unwrap();
        assert_eq!(space.get([0, 140]), Some(Relay { jumps: 20, at: 10.0 }));
        assert_eq!(space.get([1, 147]), Some(Relay::default()));
    }
    for mut space in on_every_engine(|| SlowRelay::space([4, 200]).params(0.5).threads(2)) {
        space.run_until(15).unwrap();
        assert_eq!(space.get([0, 140]), Some(SlowRelay { jumps: 20, at: 15.0 }));
    }
}

#[test]
fn a_message_obeys_min_delay() {
    for mut space in on_every_engine(|| SlowRelay::space([4, 200]).params(0.25)) {
        assert_eq!(space.run_until(15).unwrap_err().kind(), ErrorKind::MinDelay);
    }
}

#[cell_space(dims = 1)]
struct Beacon {
    flashes: u32,
    #[cell(private)]
    due: f64,
}

#[cell_space]
impl Beacon {
    fn transition(&mut self, cx: &Context<Self>) -> Next {
        if cx.time() < self.due {
            return Next::wait();
        }
        self.due += 5.0;
        match self.due as u32 {
            10 => Next::wait().and_wake(5),
            15 => Next::inertial(1).and_wake(5),
            due => {
                self.flashes += 1;
                Next::transport(if due == 5 { 1 } else { 7 }).and_wake(if due < 25 { 5.0 } else { f64::INFINITY })
            }
        }
    }
}

#[test]
fn a_cell_publishes_after_one_delay_and_wakes_after_another() {
    for mut space in on_every_engine(|| Beacon::space([9])) {
        let mut flashes = Vec::new();
        let watch = space.watch().on_change(|change| flashes.extend((change.position == [0]).then_some(change.time)));
        watch.run_until(24).unwrap();
        assert_eq!(flashes, [1, 22]);
        assert_eq!(space.get([0]), Some(Beacon { flashes: 2, due: 25.0 }));
    }
}

//! Quantised-state integrators of order 1 to 3.
//!
//! A message is a polynomial in the seconds since it was sent, as a tuple with the constant first. The input is the
//! derivative. The output is sent again whenever the integral has moved a quantum away from it.

use super::{Parameters, read_state, unfit_state, write_state};
use crate::{Error, Value};
use celldevs::Time;
use celldevs::devs::{Atomic, Event, InPort, OutPort, Outbox, Ports, StateReader, StateWriter};

/// No event is later than this many seconds.
const HORIZON: f64 = 2e10;

type Polynomial = [f64; 4];

pub(super) struct Integrator {
    input: InPort<Value>,
    out: OutPort<Value>,
    order: usize,
    gain: f64,
    least_quantum: f64,
    relative_quantum: f64,
    state: Polynomial,
    sent: Polynomial,
    quantum: f64,
    left: Time,
}

impl Integrator {
    pub fn new(order: usize, parameters: &Parameters<'_>) -> Result<Self, Error> {
        let (start, least_quantum) =
            ([parameters.number("x0", None)?, 0.0, 0.0, 0.0], parameters.number("dQMin", None)?);
        if least_quantum <= 0.0 {
            return Err(parameters.error("dQMin", "the least quantum must be more than zero"));
        }
        Ok(Self {
            input: InPort::new(),
            out: OutPort::new(),
            order,
            gain: parameters.number("gain", Some(1.0))?,
            least_quantum,
            relative_quantum: parameters.number("dQRel", None)?,
            state: start,
            sent: start,
            quantum: least_quantum,
            left: Time::ZERO,
        })
    }

    fn schedule(&mut self) {
        let gap: Polynomial = std::array::from_fn(|power| self.state[power] - self.sent[power]);
        let crossing = |level: f64| roots([gap[0] - level, gap[1], gap[2], gap[3]]).first().copied();
        let first = [self.quantum, -self.quantum].into_iter().filter_map(crossing).fold(f64::INFINITY, f64::min);
        self.left = if gap[0].abs() >= self.quantum { Time::ZERO } else { Time::new(first) };
    }
}

impl Atomic for Integrator {
    fn ports(&self, ports: &mut Ports) {
        ports.input("in", self.input).output("out", self.out);
    }

    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, outbox: &mut Outbox<'_>) {
        outbox.send(self.out, Value::Tuple(shifted(self.state, self.left)[..self.order].into()));
    }

    fn internal(&mut self, _: &Event<'_>) {
        self.state = shifted(self.state, self.left);
        self.sent = std::array::from_fn(|power| if power < self.order { self.state[power] } else { 0.0 });
        self.quantum = self.least_quantum.max(self.relative_quantum * self.state[0].abs());
        self.schedule();
    }

    fn external(&mut self, event: &Event<'_>) {
        let Some(derivative) = event.bag(self.input).last() else { return };
        let number = [derivative.as_f64()];
        let derivative = if let Value::Tuple(numbers) = derivative { &numbers[..] } else { &number };
        if derivative.iter().any(|number| number.is_nan()) {
            return event.fail(celldevs::Error::custom("the derivative is undefined"));
        }
        (self.state, self.sent) = (shifted(self.state, event.elapsed()), shifted(self.sent, event.elapsed()));
        for power in 1..=self.order {
            self.state[power] = self.gain * derivative.get(power - 1).unwrap_or(&0.0) / power as f64;
        }
        self.schedule();
    }

    fn save_state(&mut self, state: &mut StateWriter<'_>) -> Result<(), celldevs::Error> {
        write_state(state, &(self.state.to_vec(), self.sent.to_vec(), self.quantum, self.left))
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<(), celldevs::Error> {
        let (own, sent, quantum, left): (Vec<f64>, Vec<f64>, _, _) = read_state(state)?;
        self.state = own.try_into().map_err(|_| unfit_state())?;
        self.sent = sent.try_into().map_err(|_| unfit_state())?;
        self.quantum = quantum;
        self.left = left;
        Ok(())
    }
}

fn value([a, b, c, d]: Polynomial, t: f64) -> f64 {
    a + t * (b + t * (c + t * d))
}

/// The same curve, with time counted from `later`.
fn shifted(polynomial @ [_, b, c, d]: Polynomial, later: Time) -> Polynomial {
    let t = later.as_f64();
    [value(polynomial, t), b + t * (2.0 * c + 3.0 * t * d), c + 3.0 * t * d, d]
}

/// Where the sign changes, from now to the horizon, in order. Between two turning points it does so at most once.
fn roots(polynomial @ [_, b, c, d]: Polynomial) -> Vec<f64> {
    let is_bent = c.abs() > 0.0 || d.abs() > 0.0;
    let turns = if is_bent { roots([b, 2.0 * c, 3.0 * d, 0.0]) } else { Vec::new() };
    let (ends, is_low) = ([&[0.0], &turns[..], &[HORIZON]].concat(), |t| value(polynomial, t) < 0.0);
    let bisect = |ends: &[f64]| {
        let halve = |(from, to): (f64, f64), _| match from.midpoint(to) {
            middle if is_low(middle) == is_low(from) => (middle, to),
            middle => (from, middle),
        };
        (0..80).fold((ends[0], ends[1]), halve).1
    };
    ends.windows(2).filter(|ends| is_low(ends[0]) != is_low(ends[1])).map(bisect).collect()
}

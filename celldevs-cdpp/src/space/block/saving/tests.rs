//! Restored spaces, against those that ran without a break.

use crate::context::Context;
use crate::diagnostic::Findings;
use crate::space::{Block, Lattice, Wiring};
use crate::text::Document;
use crate::{Loader, Value};
use celldevs::devs::{Coupled, Handle, Simulator};
use std::path::Path;
use std::sync::Arc;

/// Its rules use every part of a cell's state, and the last cell warns.
fn block(delay: &str, subdomains: usize) -> Block {
    let model = format!(
        "[m] dim : (6,2) border : wrapped neighbors : (0,2) (0,0) (1,0) (-1,1) delay : {delay} defaultDelayTime : 1
         initialValue : 1 initialRowValue : 2 35 neighborPorts : pair stateVariables : last stateValues : 0
         localTransition : r zone : heed {{ (3,1) }} doubt {{ (5,1) }}
         [r] rule : {{ ~out := (0,0) + (1,0) / 2 + $last!0 / 4 + random; ~pair := [time, (-1,1)~pair!0]; }}
                    {{ $last := [(-1,1), 0]; }} {{ 1 + randInt(5) }} {{ t }}
         [heed] rule : {{ portValue(poke) + (1,0) }} 2 {{ t }}
         [doubt] rule : 0 1 {{ ? > 1 }}"
    );
    let mut loader = Loader::new().files([("m.ma", model)]).quantum(0.1).quantum_ratio(0.3);
    loader.settings.subdomains = Some(subdomains);
    let path = Path::new("m.ma");
    let text = Arc::new(loader.expand(path).unwrap());
    let document = Document::new(&text);
    let mut cx = Context::new(&text, &document, loader.files_beside(path), &loader.settings, Findings::new(false));
    let section = document.get("m").unwrap();
    let lattice = Lattice::read(section, &mut cx.findings).unwrap();
    let block = Block::read(section, lattice, Wiring::new(&[(7, "poke")].into(), &[].into()), None, &mut cx).unwrap();
    assert_eq!(cx.findings.errors, []);
    block
}

struct Run {
    simulator: Simulator,
    handle: Handle<Block>,
}

impl Run {
    /// Runs for 20 ms, with one input.
    fn start(delay: &str, subdomains: usize) -> Self {
        let block = block(delay, subdomains);
        let inlet = block.definition.wiring.inlet;
        let mut top = Coupled::new("top");
        let input = top.input("in");
        let handle = top.add("m", block);
        top.connect(input, inlet);
        let mut simulator = Simulator::new(top).unwrap();
        simulator.inject(0.003, input, (0, Value::Number(9.0))).unwrap();
        simulator.run_until(0.02).unwrap();
        Self { simulator, handle }
    }

    fn save(&mut self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.simulator.modify(self.handle, |block| block.save(&mut bytes));
        bytes
    }

    /// The kernel knows the old block's ports, so the new one takes them over.
    fn replace_block(&mut self, mut new: Block) {
        self.simulator.modify(self.handle, |old| {
            std::mem::swap(&mut new.definition.wiring, &mut old.definition.wiring);
            *old = new;
        });
    }

    /// What the cells have published after each further millisecond.
    fn history(&mut self) -> Vec<String> {
        let mut history = Vec::new();
        for ms in 21..60 {
            self.simulator.run_until(f64::from(ms) / 1000.0).unwrap();
            let block = &self.simulator[self.handle];
            history.extend(block.values(0).chain(block.values(1)).map(|value| value.to_string()));
        }
        history
    }
}

#[test]
fn a_restored_space_goes_on_as_if_it_had_not_stopped() {
    for delay in ["transport", "inertial"] {
        let mut unbroken = Run::start(delay, 1);
        let saved = unbroken.save();
        let expected = unbroken.history();
        assert_ne!(expected[..24], expected[expected.len() - 24..], "the space has come to rest");
        assert_eq!(unbroken.simulator[unbroken.handle].definition.remarks.warnings.len(), 1);
        for (before, after) in [(1, 4), (5, 1), (12, 3)] {
            let mut run = Run::start(delay, before);
            assert_eq!(run.save(), saved, "{delay}, in {before} subdomains");
            let mut restored = block(delay, after);
            restored.restore(&saved).unwrap();
            run.replace_block(restored);
            assert_eq!(run.history(), expected, "{delay}, in {after} subdomains");
            assert_eq!(run.simulator[run.handle].definition.remarks.warnings, [], "a place warns once");
        }
    }
}

#[test]
fn the_state_of_another_space_is_refused() {
    let error = block("transport", 1).restore(&Run::start("inertial", 1).save()).unwrap_err();
    assert!(error.message().starts_with("the space `m` was saved with another"), "{error}");
}

#[test]
fn damaged_bytes_are_refused_or_run_without_a_panic() {
    for delay in ["transport", "inertial"] {
        let saved = Run::start(delay, 1).save();
        assert!(block(delay, 2).restore(&[&saved[..], &[0]].concat()).is_err());
        for place in 0..saved.len() {
            let error = block(delay, 2).restore(&saved[..place]).unwrap_err();
            assert_eq!(error.message(), "the saved state of the space `m` is damaged");

            let mut damaged = saved.clone();
            damaged[place] ^= [0x01, 0x40, 0xFF][place % 3];
            let mut restored = block(delay, 2);
            if restored.restore(&damaged).is_ok() {
                let mut run = Run::start(delay, 1);
                run.replace_block(restored);
                _ = run.simulator.run_until(0.03);
            }
        }
    }
}

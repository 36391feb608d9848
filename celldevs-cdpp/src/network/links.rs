//! The links of a model, at every level of coupling, and the paths that values take along them.

use super::models::TOP;
use crate::diagnostic::Result;
use crate::limits;
use crate::text::{Text, Word};
use celldevs::frontend::quoted;
use std::collections::{BTreeMap, BTreeSet};

/// A port of a model, or of one of its cells.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Node {
    pub model: usize,
    pub cell: Option<usize>,
    pub is_input: bool,
    pub port: String,
}

impl Node {
    /// Whether it is an output of `[top]`.
    pub fn is_exit(&self) -> bool {
        self.model == TOP && !self.is_input
    }
}

#[derive(Default)]
pub(super) struct Links<'a> {
    /// Where each port leads, with the word that says so.
    onward: BTreeMap<Node, Vec<(Node, Word<'a>)>>,
    known: BTreeSet<(Node, Node)>,
    targets: BTreeSet<Node>,
    hops: usize,
}

impl<'a> Links<'a> {
    /// A link that is given twice counts once.
    pub fn add(&mut self, from: Node, to: Node, word: Word<'a>) {
        if self.known.insert((from.clone(), to.clone())) {
            self.targets.insert(to.clone());
            self.onward.entry(from).or_default().push((to, word));
        }
    }

    pub fn sources(&self) -> impl Iterator<Item = &Node> {
        self.onward.keys()
    }

    pub fn starts_at(&self, node: &Node) -> bool {
        self.onward.contains_key(node)
    }

    pub fn ends_at(&self, node: &Node) -> bool {
        self.targets.contains(node)
    }

    /// Every port that a value from `source` passes or reaches, `source` first.
    pub fn path(&mut self, source: &Node, text: &Text) -> Result<Vec<Node>> {
        let (mut path, mut pending) = (Vec::new(), vec![(source, 0)]);
        while let Some((node, depth)) = pending.pop() {
            path.push(node.clone());
            for (next, word) in self.onward.get(node).into_iter().flatten().rev() {
                self.hops += 1;
                // A longer path could not help passing some port twice.
                if depth > self.onward.len() {
                    return Err(text.error(word.span, format!("the links through {} form a loop", quoted(word.text))));
                } else if self.hops > limits::HOPS {
                    return Err(text.error(word.span, format!("the links make over {} connections", limits::HOPS)));
                }
                pending.push((next, depth + 1));
            }
        }
        Ok(path)
    }
}

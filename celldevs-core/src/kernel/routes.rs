//! Carries messages from output ports straight into the bags of their final receivers.

use super::port::{Bag, Id, Message};
use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

/// The owner of the bags that collect the root model's output.
pub(crate) const OUTSIDE: u32 = u32::MAX;

/// An input port of an atomic model.
pub(crate) struct Inlet {
    pub id: Id,
    pub owner: u32,
    pub filled: bool,
    pub bag: Box<dyn Bag>,
}

/// An output port of an atomic model.
pub(crate) struct Outlet {
    pub id: Id,
    pub routes: Range<u32>,
    /// Its number, if its messages are also to be [held](Bags::held).
    pub held_as: Option<u32>,
}

/// A message that the caller of a round delivers.
pub(crate) struct Held {
    pub outlet: usize,
    pub message: Box<dyn Any + Send>,
}

/// Puts `message` in a box: in `used`, if there is one, which must have held one of its type.
#[inline]
pub(crate) fn boxed<T: Message>(message: T, used: Option<Box<dyn Any + Send>>) -> Box<dyn Any + Send> {
    let Some(mut used) = used else { return Box::new(message) };
    *used.downcast_mut().expect("an outlet has one type") = message;
    used
}

/// Finds a port among one model's, which are sorted by id.
#[inline]
pub(crate) fn find<T>(ports: &[T], id: Id, id_of: impl Fn(&T) -> Id) -> Option<&T> {
    if ports.len() <= 8 {
        ports.iter().find(|port| id_of(port) == id)
    } else {
        ports.binary_search_by_key(&id, id_of).ok().map(|i| &ports[i])
    }
}

/// Turns one message into any number of others.
pub(crate) type Translation = Arc<dyn Fn(&dyn Any, &mut dyn FnMut(&dyn Any)) + Send + Sync>;

#[derive(Clone, Copy)]
pub(crate) enum Route {
    Inlet(u32),
    Translation(u32),
}

#[derive(Default)]
pub(crate) struct Routes {
    pub routes: Vec<Route>,
    pub translations: Vec<(Translation, Range<u32>)>,
}

impl Routes {
    pub fn add(&mut self, routes: impl IntoIterator<Item = Route>) -> Range<u32> {
        let start = self.routes.len();
        self.routes.extend(routes);
        start as u32..u32::try_from(self.routes.len()).expect("under 2³² couplings")
    }

    pub fn translated(&mut self, translation: Translation, onward: Vec<Route>) -> Route {
        let onward = self.add(onward);
        self.translations.push((translation, onward));
        Route::Translation(self.translations.len() as u32 - 1)
    }

    /// A copy of `routes` that leads only to the inlets to `keep`.
    pub fn narrowed(&mut self, routes: Range<u32>, keep: &dyn Fn(u32) -> bool) -> Range<u32> {
        let mut kept = Vec::new();
        for route in routes {
            match self.routes[route as usize] {
                Route::Inlet(inlet) => kept.extend(keep(inlet).then_some(Route::Inlet(inlet))),
                Route::Translation(index) => {
                    let (translation, onward) = self.translations[index as usize].clone();
                    let onward = self.narrowed(onward, keep);
                    if !onward.is_empty() {
                        kept.push(Route::Translation(self.translations.len() as u32));
                        self.translations.push((translation, onward));
                    }
                }
            }
        }
        self.add(kept)
    }

    /// Appends the inlet at the end of each route.
    pub fn list_inlets(&self, routes: Range<u32>, inlets: &mut Vec<u32>) {
        for route in routes {
            match self.routes[route as usize] {
                Route::Inlet(inlet) => inlets.push(inlet),
                Route::Translation(index) => self.list_inlets(self.translations[index as usize].1.clone(), inlets),
            }
        }
    }

    #[inline]
    pub fn send<T: Message>(&self, routes: Range<u32>, message: &T, bags: &mut Bags) {
        for &route in &self.routes[routes.start as usize..routes.end as usize] {
            match route {
                Route::Inlet(inlet) => bags.open(inlet).messages_mut().push(message.clone()),
                Route::Translation(_) => self.follow(route, message, bags),
            }
        }
    }

    pub fn send_any(&self, routes: Range<u32>, message: &dyn Any, bags: &mut Bags) {
        routes.for_each(|route| self.follow(self.routes[route as usize], message, bags));
    }

    fn follow(&self, route: Route, message: &dyn Any, bags: &mut Bags) {
        match route {
            Route::Inlet(inlet) => bags.open(inlet).put(message),
            Route::Translation(index) => {
                let (translate, onward) = &self.translations[index as usize];
                translate(message, &mut |translated| self.send_any(onward.clone(), translated, bags));
            }
        }
    }
}

/// Every bag, and which of them hold mail in this round.
#[derive(Default)]
pub(crate) struct Bags {
    pub inlets: Vec<Inlet>,
    pub filled: Vec<u32>,
    /// In the order sent.
    pub held: Vec<Held>,
    /// By outlet, the boxes of held messages that have been delivered. Using them again spares the allocator.
    pub used_boxes: Vec<Vec<Box<dyn Any + Send>>>,
}

impl Bags {
    /// The model of an inlet. `None` is an output of the root.
    pub fn owner(&self, inlet: u32) -> Option<usize> {
        Some(self.inlets[inlet as usize].owner).filter(|&owner| owner != OUTSIDE).map(|owner| owner as usize)
    }

    /// The bag of `inlet`, ready to be added to.
    #[inline]
    pub fn open(&mut self, index: u32) -> &mut dyn Bag {
        let inlet = &mut self.inlets[index as usize];
        if !inlet.filled {
            inlet.filled = true;
            self.filled.push(index);
        }
        &mut *inlet.bag
    }
}

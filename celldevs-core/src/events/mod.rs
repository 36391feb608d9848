//! Event lists: which ids are due next.
//!
//! The kernel and the timed engine take any [`EventList`], and the choice never changes a result.

mod arrays;
mod avl;
mod heap;
mod ladder;

pub use arrays::{SortedArray, UnsortedArray};
pub use avl::AvlTree;
pub use heap::BinaryHeap;
pub use ladder::Ladder;

use crate::Time;
use std::any::{Any, TypeId};

/// Holds at most one due time for each id (Shiginah 5.1).
///
/// Ids are small and dense, so a list may index an array by them. Times are absolute, and may be earlier than
/// ones already taken.
pub trait EventList: Send {
    /// Makes `id` due at `time`, in place of any earlier entry for it. An infinite time cancels.
    fn schedule(&mut self, id: usize, time: Time);

    /// Removes the entry for `id`, if there is one.
    fn cancel(&mut self, id: usize);

    /// The earliest due time, or infinity if the list is empty.
    fn next_time(&mut self) -> Time;

    /// Removes every id that is due at [`next_time`](Self::next_time), and appends them to `imminent` in any order.
    fn take_imminent(&mut self, imminent: &mut Vec<usize>);

    /// Appends up to `count` ids that have been scheduled and are likely to be taken next, in that order. It is a
    /// hint that lets an engine fetch their memory early, and a list need give none.
    fn foresee(&mut self, _count: usize, _ids: &mut Vec<usize>) {}
}

/// Any event list. The default one is called directly, which matters several times an event.
pub(crate) enum List {
    Default(Box<Ladder>),
    Other(Box<dyn EventList>),
}

/// Makes empty lists of one type.
#[derive(Clone, Copy)]
pub(crate) struct ListMaker {
    make: fn() -> List,
    #[cfg_attr(not(feature = "mpi"), expect(dead_code))]
    type_id: TypeId,
}

impl ListMaker {
    pub fn of<L: EventList + Default + 'static>() -> Self {
        Self { make: || List::new(L::default()), type_id: TypeId::of::<L>() }
    }

    pub fn make(self) -> List {
        (self.make)()
    }
}

/// Another process can be told only of the lists that this crate has.
#[cfg(feature = "mpi")]
impl ListMaker {
    fn built_in() -> [Self; 5] {
        [
            Self::of::<Ladder>(),
            Self::of::<BinaryHeap>(),
            Self::of::<AvlTree>(),
            Self::of::<SortedArray>(),
            Self::of::<UnsortedArray>(),
        ]
    }

    pub fn number(self) -> Option<usize> {
        Self::built_in().iter().position(|known| known.type_id == self.type_id)
    }

    /// The default stands in for a list that has no number.
    pub fn numbered(number: Option<usize>) -> Self {
        Self::built_in()[number.unwrap_or(0)]
    }
}

impl List {
    pub fn new(list: impl EventList + 'static) -> Self {
        let mut list = Some(list);
        match (&mut list as &mut dyn Any).downcast_mut::<Option<Ladder>>().and_then(Option::take) {
            Some(ladder) => Self::Default(Box::new(ladder)),
            None => Self::Other(Box::new(list.expect("not taken"))),
        }
    }
}

macro_rules! forward {
    ($(fn $method:ident($($argument:ident: $type:ty),*) $(-> $output:ty)?;)*) => {$(
        #[inline]
        fn $method(&mut self, $($argument: $type),*) $(-> $output)? {
            match self {
                Self::Default(list) => list.$method($($argument),*),
                Self::Other(list) => list.$method($($argument),*),
            }
        }
    )*};
}

impl EventList for List {
    forward! {
        fn schedule(id: usize, time: Time);
        fn cancel(id: usize);
        fn next_time() -> Time;
        fn take_imminent(imminent: &mut Vec<usize>);
        fn foresee(count: usize, ids: &mut Vec<usize>);
    }
}

/// Where a list keeps each id.
#[derive(Debug, Default)]
struct Index<T>(Vec<Option<T>>);

impl<T: Copy> Index<T> {
    fn set(&mut self, id: usize, place: T) {
        if id >= self.0.len() {
            self.0.resize(id + 1, None);
        }
        self.0[id] = Some(place);
    }

    fn take(&mut self, id: usize) -> Option<T> {
        self.0.get_mut(id)?.take()
    }
}

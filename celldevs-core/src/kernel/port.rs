//! Typed ports, and the bags that hold their messages.

use std::any::{Any, TypeId};
use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;
use std::sync::atomic::{AtomicU64, Ordering};

/// Anything that can travel between models. Each receiver gets a clone.
pub trait Message: Clone + Send + 'static {}

impl<T: Clone + Send + 'static> Message for T {}

/// Tells ports and components apart. Nothing is ever ordered by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(u64);

impl Id {
    pub(crate) fn new() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// An [`InPort`] or an [`OutPort`] that carries `T`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a port that carries `{T}`",
    note = "coupled ports must carry the same type; `connect_with` translates between two types"
)]
pub trait Port<T>: Copy {
    #[doc(hidden)]
    fn id(self) -> Id;
}

macro_rules! port {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        pub struct $name<T>(pub(crate) Id, PhantomData<fn(T) -> T>);

        impl<T: Message> $name<T> {
            /// A port unlike any other. Copies of it stand for the same port.
            pub fn new() -> Self {
                Self(Id::new(), PhantomData)
            }
        }

        impl<T: Message> Default for $name<T> {
            fn default() -> Self {
                Self::new()
            }
        }

        impl<T> Clone for $name<T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> Copy for $name<T> {}

        impl<T> fmt::Debug for $name<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}<{}>", stringify!($name), std::any::type_name::<T>())
            }
        }

        impl<T> Port<T> for $name<T> {
            fn id(self) -> Id {
                self.0
            }
        }
    };
}

port! {
    /// Where a model receives messages of type `T`.
    InPort
}
port! {
    /// Where a model sends messages of type `T`.
    OutPort
}

/// The list on which a model declares its ports.
#[derive(Default)]
pub struct Ports {
    pub(crate) inputs: Vec<Declared>,
    pub(crate) outputs: Vec<Declared>,
}

#[derive(Clone)]
pub(crate) struct Declared {
    pub id: Id,
    pub name: Cow<'static, str>,
    pub new_bag: fn() -> Box<dyn Bag>,
}

impl Declared {
    fn new<T: Message>(id: Id, name: Cow<'static, str>) -> Self {
        Self { id, name, new_bag: || Box::new(Vec::<T>::new()) }
    }
}

impl Ports {
    /// Declares an input port. The name appears in errors.
    pub fn input<T: Message>(&mut self, name: impl Into<Cow<'static, str>>, port: InPort<T>) -> &mut Self {
        self.inputs.push(Declared::new::<T>(port.0, name.into()));
        self
    }

    /// Declares an output port. The name appears in errors.
    pub fn output<T: Message>(&mut self, name: impl Into<Cow<'static, str>>, port: OutPort<T>) -> &mut Self {
        self.outputs.push(Declared::new::<T>(port.0, name.into()));
        self
    }
}

/// A `Vec` of messages whose type the kernel does not know.
pub(crate) trait Bag: Any + Send {
    fn put(&mut self, message: &dyn Any);
    fn message(&self, place: usize) -> &dyn Any;
    fn count(&self) -> usize;
    fn empty(&mut self);
    /// The type of its messages, and its name.
    fn message_type(&self) -> (TypeId, &'static str);
}

impl<T: Message> Bag for Vec<T> {
    fn put(&mut self, message: &dyn Any) {
        self.push(message.downcast_ref::<T>().expect("couplings are typed").clone());
    }

    fn message(&self, place: usize) -> &dyn Any {
        &self[place]
    }

    fn count(&self) -> usize {
        self.len()
    }

    fn empty(&mut self) {
        self.clear();
    }

    fn message_type(&self) -> (TypeId, &'static str) {
        (TypeId::of::<T>(), std::any::type_name::<T>())
    }
}

impl dyn Bag {
    #[inline]
    pub fn messages<T: Message>(&self) -> &[T] {
        (self as &dyn Any).downcast_ref::<Vec<T>>().expect("couplings are typed")
    }

    #[inline]
    pub fn messages_mut<T: Message>(&mut self) -> &mut Vec<T> {
        (self as &mut dyn Any).downcast_mut().expect("couplings are typed")
    }
}

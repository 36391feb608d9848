//! The scalars that a value flattens to, each with its own type, and where they go and come from.

use crate::Time;
use std::slice;

/// One leaf of a flattened value, of any type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scalar {
    /// A `bool`.
    Bool(bool),
    /// A signed integer.
    Signed(i128),
    /// An unsigned integer.
    Unsigned(u128),
    /// A float of either width.
    Float(f64),
    /// A time.
    Time(Time),
    /// The index of an enum's variant.
    Variant(usize),
}

impl Scalar {
    /// Floats compare by their bits, all NaNs alike.
    #[inline]
    pub fn is_alike(self, other: Self) -> bool {
        match (self, other) {
            (Self::Float(a), Self::Float(b)) => super::CellValue::is_alike(&a, &b, true),
            _ => self == other,
        }
    }
}

/// The type of a scalar. No other crate can name this trait, so the storage may trust it.
pub trait Leaf: Copy {
    /// An array of bytes. Any such array stands for some value.
    type Bytes: Copy + Default + AsRef<[u8]> + AsMut<[u8]>;
    fn to_scalar(self) -> Scalar;
    /// `None` if it does not fit.
    fn from_scalar(scalar: Scalar) -> Option<Self>;
    fn to_bytes(self) -> Self::Bytes;
    fn from_bytes(bytes: Self::Bytes) -> Self;
}

/// The index of a variant.
#[derive(Clone, Copy)]
struct Tag<T>(T);

/// How many bytes hold the index of one of `count` variants.
pub(crate) const fn tag_size(count: usize) -> usize {
    if count <= 1 << u8::BITS { size_of::<u8>() } else { size_of::<u32>() }
}

macro_rules! leaf {
    ($type:ty as $stored:ty, $variant:ident, |$x:ident| $widen:expr, $narrow:expr, $store:expr, $load:expr) => {
        impl Leaf for $type {
            type Bytes = [u8; size_of::<$stored>()];

            #[inline(always)]
            fn to_scalar(self) -> Scalar {
                let $x = self;
                Scalar::$variant($widen)
            }

            #[inline(always)]
            #[allow(clippy::useless_conversion, reason = "it is useless only for the widest types")]
            fn from_scalar(scalar: Scalar) -> Option<Self> {
                if let Scalar::$variant($x) = scalar { $narrow } else { None }
            }

            #[inline(always)]
            fn to_bytes(self) -> Self::Bytes {
                let $x = self;
                <$stored>::to_ne_bytes($store)
            }

            #[inline(always)]
            fn from_bytes(bytes: Self::Bytes) -> Self {
                let $x = <$stored>::from_ne_bytes(bytes);
                $load
            }
        }
    };
}

macro_rules! numbers {
    ($($type:ty)*: $variant:ident, |$x:ident| $narrow:expr) => {$(
        leaf!($type as $type, $variant, |$x| $x as _, $narrow, $x, $x);
    )*};
}

numbers!(i8 i16 i32 i64 i128 isize: Signed, |x| x.try_into().ok());
numbers!(u8 u16 u32 u64 u128 usize: Unsigned, |x| x.try_into().ok());
numbers!(f32 f64: Float, |x| Some(if x.is_nan() { Self::NAN } else { x as Self }));
leaf!(bool as u8, Bool, |x| x, Some(x), x.into(), x != 0);
leaf!(Time as u64, Time, |x| x, Some(x), x.ticks(), Time::from_ticks(x));
leaf!(Tag<u8> as u8, Variant, |x| x.0.into(), x.try_into().ok().map(Tag), x.0, Tag(x));
leaf!(Tag<u32> as u32, Variant, |x| x.0 as usize, x.try_into().ok().map(Tag), x.0, Tag(x));

/// Where a value's scalars go.
pub trait ScalarSink {
    /// Takes the next.
    fn add<T: Leaf>(&mut self, value: T);

    /// Takes the index of one of `count` variants.
    #[inline(always)]
    fn add_variant(&mut self, index: usize, count: usize) {
        if tag_size(count) == 1 { self.add(Tag(index as u8)) } else { self.add(Tag(index as u32)) }
    }
}

impl ScalarSink for Vec<Scalar> {
    #[inline]
    fn add<T: Leaf>(&mut self, value: T) {
        self.push(value.to_scalar());
    }
}

/// Where they come from.
pub trait ScalarSource {
    /// Whether it holds only what values of the type have written.
    const IS_TRUSTED: bool = false;

    /// Gives the next, if that fits.
    fn scalar<T: Leaf>(&mut self) -> Option<T>;

    /// Gives the index of one of `count` variants.
    #[inline(always)]
    fn variant(&mut self, count: usize) -> Option<usize> {
        // With an index that is known to be valid, no scalar is read only to be checked.
        let last = if Self::IS_TRUSTED { count - 1 } else { usize::MAX };
        match tag_size(count) {
            1 => Some(self.scalar::<Tag<u8>>()?.0.min(last as u8).into()),
            _ => Some(self.scalar::<Tag<u32>>()?.0.min(last as u32) as usize),
        }
    }
}

impl ScalarSource for slice::Iter<'_, Scalar> {
    #[inline]
    fn scalar<T: Leaf>(&mut self) -> Option<T> {
        T::from_scalar(*self.next()?)
    }
}

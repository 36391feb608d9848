//! Encodes values as bytes, alike on every machine. Checkpoints hold these encodings, so none ever changes.

use crate::time::Time;
use crate::value::Scalar;
use std::collections::BTreeMap;
use std::io::{self, BufRead, Read};
use std::sync::Arc;

/// A value that can be written as bytes, and read back.
pub trait Wire: Sized {
    /// Appends its bytes.
    fn put(&self, out: &mut Vec<u8>);
    /// Reads one. Bytes that spell none give [`nonsense`].
    fn get(input: &mut impl BufRead) -> io::Result<Self>;
}

/// The error for bytes that spell no value.
pub fn nonsense() -> io::Error {
    io::ErrorKind::InvalidData.into()
}

/// Reads a tag, or any other single byte.
#[inline]
pub fn byte(input: &mut impl BufRead) -> io::Result<u8> {
    let byte = *input.fill_buf()?.first().ok_or_else(nonsense)?;
    input.consume(1);
    Ok(byte)
}

/// Seven bits to a byte, lowest first, with the top bit set if more follow.
impl Wire for u128 {
    #[inline]
    fn put(&self, out: &mut Vec<u8>) {
        let mut rest = *self;
        while rest >= 0x80 {
            out.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        out.push(rest as u8);
    }

    #[inline(always)]
    fn get(input: &mut impl BufRead) -> io::Result<Self> {
        let first = byte(input)?;
        if first < 0x80 { Ok(first.into()) } else { long_number(first, input) }
    }
}

fn long_number(first: u8, input: &mut impl BufRead) -> io::Result<u128> {
    let mut number = u128::from(first & 0x7F);
    for shift in (7..u128::BITS).step_by(7) {
        let byte = byte(input)?;
        number |= u128::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Ok(number);
        }
    }
    Err(nonsense())
}

/// Implements [`Wire`] for types that are spelt as others, as structs of their members, or as a tag and a variant's
/// members.
#[doc(hidden)]
#[macro_export]
macro_rules! __wire {
    ($(<$param:ident: $bound:path>)? as $type:ty: $wire:ty, |$a:pat_param| $to:expr, |$b:pat_param| $from:expr) => {
        impl$(<$param: $bound>)? $crate::wire::Wire for $type {
            #[inline]
            fn put(&self, out: &mut Vec<u8>) {
                let $a = self;
                <$wire as $crate::wire::Wire>::put(&$to, out);
            }

            #[inline]
            fn get(input: &mut impl ::std::io::BufRead) -> ::std::io::Result<Self> {
                let $b: $wire = $crate::wire::Wire::get(input)?;
                Option::ok_or_else($from, $crate::wire::nonsense)
            }
        }
    };
    ($(<$($param:ident: $bound:path),*>)? struct $type:ty { $($field:tt)* }) => {
        impl$(<$($param: $bound),*>)? $crate::wire::Wire for $type {
            #[inline]
            fn put(&self, out: &mut Vec<u8>) {
                $($crate::wire::Wire::put(&self.$field, out);)*
            }

            #[inline]
            fn get(input: &mut impl ::std::io::BufRead) -> ::std::io::Result<Self> {
                Ok(Self { $($field: $crate::wire::Wire::get(input)?),* })
            }
        }
    };
    // Inlined, a cell's scalars are written and read with their tags known.
    ($(<$param:ident: $bound:path>)? enum $type:ty { $($tag:literal $variant:ident $(($($member:ident)*))?)* }) => {
        impl$(<$param: $bound>)? $crate::wire::Wire for $type {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn put(&self, out: &mut Vec<u8>) {
                match self {
                    $(Self::$variant $(($($member),*))? => {
                        out.push($tag);
                        $($($crate::wire::Wire::put($member, out);)*)?
                    })*
                }
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn get(input: &mut impl ::std::io::BufRead) -> ::std::io::Result<Self> {
                match $crate::wire::byte(input)? {
                    $($tag => {
                        $($(let $member = $crate::wire::Wire::get(input)?;)*)?
                        Ok(Self::$variant $(($($member),*))?)
                    })*
                    _ => Err($crate::wire::nonsense()),
                }
            }
        }
    };
}
pub use __wire as wire;

wire!(as u8: u128, |x| (*x).into(), |x| x.try_into().ok());
wire!(as u16: u128, |x| (*x).into(), |x| x.try_into().ok());
wire!(as u32: u128, |x| (*x).into(), |x| x.try_into().ok());
wire!(as u64: u128, |x| (*x).into(), |x| x.try_into().ok());
wire!(as usize: u128, |x| *x as u128, |x| x.try_into().ok());
wire!(as bool: u128, |x| (*x).into(), |x| (x < 2).then_some(x == 1));
wire!(as i128: u128, |x| (x << 1 ^ x >> 127) as u128, |x| Some((x >> 1) as i128 ^ -((x & 1) as i128)));
wire!(as i64: i128, |x| (*x).into(), |x| x.try_into().ok());
wire!(as Time: u64, |x| x.ticks(), |x| Some(Time::from_ticks(x)));
wire!(as String: Vec<u8>, |x| x.clone().into_bytes(), |x| String::from_utf8(x).ok());
wire!(enum Scalar { 0 Bool(x) 1 Signed(x) 2 Unsigned(x) 3 Float(x) 4 Time(x) 5 Variant(x) });

impl Wire for f64 {
    #[inline]
    fn put(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&if self.is_nan() { 0x7FF8 << 48 } else { self.to_bits() }.to_le_bytes());
    }

    #[inline]
    fn get(input: &mut impl BufRead) -> io::Result<Self> {
        let mut bytes = [0; 8];
        input.read_exact(&mut bytes)?;
        Ok(Self::from_le_bytes(bytes))
    }
}

impl<T: Wire> Wire for Option<T> {
    #[inline]
    fn put(&self, out: &mut Vec<u8>) {
        self.is_some().put(out);
        self.iter().for_each(|value| value.put(out));
    }

    #[inline]
    fn get(input: &mut impl BufRead) -> io::Result<Self> {
        bool::get(input)?.then(|| T::get(input)).transpose()
    }
}

impl<T: Wire> Wire for Arc<T> {
    fn put(&self, out: &mut Vec<u8>) {
        T::put(self, out);
    }

    fn get(input: &mut impl BufRead) -> io::Result<Self> {
        T::get(input).map(Self::new)
    }
}

impl<T: Wire> Wire for Vec<T> {
    #[inline]
    fn put(&self, out: &mut Vec<u8>) {
        self.len().put(out);
        self.iter().for_each(|value| value.put(out));
    }

    /// The length is not trusted: the list grows as the bytes of its items come.
    #[inline]
    fn get(input: &mut impl BufRead) -> io::Result<Self> {
        let (len, mut items) = (usize::get(input)?, Self::new());
        items.try_reserve(len.min(input.fill_buf()?.len()))?;
        for _ in 0..len {
            items.try_reserve(1)?;
            items.push(T::get(input)?);
        }
        Ok(items)
    }
}

/// Is written as its length and itself, where a `Vec<u8>` would spell each byte as a number.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Bytes(pub Vec<u8>);

impl Wire for Bytes {
    fn put(&self, out: &mut Vec<u8>) {
        self.0.len().put(out);
        out.extend_from_slice(&self.0);
    }

    fn get(input: &mut impl BufRead) -> io::Result<Self> {
        let len = u64::get(input)?;
        let mut bytes = Vec::new();
        if input.take(len).read_to_end(&mut bytes)? as u64 == len { Ok(Self(bytes)) } else { Err(nonsense()) }
    }
}

impl<K: Wire + Ord, V: Wire> Wire for BTreeMap<K, V> {
    fn put(&self, out: &mut Vec<u8>) {
        self.len().put(out);
        for (key, value) in self {
            key.put(out);
            value.put(out);
        }
    }

    fn get(input: &mut impl BufRead) -> io::Result<Self> {
        Vec::<(K, V)>::get(input).map(Self::from_iter)
    }
}

macro_rules! tuples {
    ($(($($type:ident $index:tt)*))*) => {$(
        impl<$($type: Wire),*> Wire for ($($type,)*) {
            #[inline]
            fn put(&self, out: &mut Vec<u8>) {
                $(self.$index.put(out);)*
            }

            #[inline]
            fn get(input: &mut impl BufRead) -> io::Result<Self> {
                Ok(($($type::get(input)?,)*))
            }
        }
    )*};
}

tuples!((A 0 B 1) (A 0 B 1 C 2) (A 0 B 1 C 2 D 3) (A 0 B 1 C 2 D 3 E 4));

//! The scalars of a type, by the names that flags use, and their conversion from and to values in files.

use crate::files::{SampleType, Value};
use crate::names::unknown;
#[cfg(feature = "viewer")]
use crate::pictures::Scale;
use crate::units;
use crate::{IntoTime, Time};
use celldevs_core::untyped::{CONSTANT, Kind, Member, Quantity, Scalar, Schema};

/// One scalar of a flattened value, such as `fuel`, `wind.speed` or `outflow[2]`.
#[derive(Clone)]
pub(crate) struct Leaf {
    pub name: String,
    pub doc: &'static str,
    pub kind: Kind,
    pub quantity: Quantity,
    /// Its place among the value's scalars.
    pub index: usize,
    pub is_constant: bool,
    /// The variants that it lies in, each as its enum's index and its own.
    pub variants: Vec<(usize, usize)>,
}

/// New values for some scalars, by index. Of two for one scalar, the later counts.
pub(crate) type Patch = Vec<(usize, Scalar)>;

pub(crate) fn apply(patch: &[(usize, Scalar)], value: &mut [Scalar]) {
    for &(index, scalar) in patch {
        value[index] = scalar;
    }
}

pub(crate) fn patched(value: &[Scalar], patch: &[(usize, Scalar)]) -> Vec<Scalar> {
    let mut value = value.to_vec();
    apply(patch, &mut value);
    value
}

/// As [`patched`], but refuses a value that would be lost.
pub(crate) fn checked(value: &[Scalar], patch: &[(usize, Scalar)], leaves: &[Leaf]) -> Result<Vec<Scalar>, String> {
    let value = patched(value, patch);
    patch.iter().try_for_each(|&(index, _)| leaves[index].check_chosen(&value))?;
    Ok(value)
}

/// The value of scalars that leaves of its type have given.
pub(crate) fn typed<T: crate::CellValue>(scalars: &[Scalar]) -> T {
    T::from_scalars(&mut scalars.iter()).expect("each scalar was checked against its type")
}

pub(crate) fn fields(schema: &Schema) -> Vec<Leaf> {
    let members = if let Kind::Struct(_, members) = schema.state { members } else { &[] };
    let roles =
        members.iter().zip(schema.fields).flat_map(|(member, field)| vec![field.is(CONSTANT); member.kind.width()]);
    leaves(schema.state).into_iter().zip(roles).map(|(leaf, is_constant)| Leaf { is_constant, ..leaf }).collect()
}

/// What a picture shows unless told: the first field that is not constant.
pub(crate) fn first_changing(fields: &[Leaf]) -> Option<&Leaf> {
    fields.iter().find(|field| !field.is_constant).or(fields.first())
}

/// A value that is not a struct is called `value`, on its own or in an `Option`.
pub(crate) fn leaves(kind: Kind) -> Vec<Leaf> {
    fn members(prefix: &str, list: &[Member], leaves: &mut Vec<Leaf>) {
        for member in list {
            add(format!("{prefix}{}", member.name), *member, leaves);
        }
    }
    fn add(name: String, member: Member, leaves: &mut Vec<Leaf>) {
        let Member { doc, kind, quantity, .. } = member;
        let part = |kind| Member { kind, ..member };
        match kind {
            Kind::Array(element, len) => (0..len).for_each(|i| add(format!("{name}[{i}]"), part(*element), leaves)),
            Kind::Struct(_, list) => members(&format!("{name}."), list, leaves),
            // An `Option`'s unit and range are those of what it holds.
            Kind::Enum(..) => leaves.push(Leaf { doc, kind, ..Leaf::float(&name, leaves.len()) }),
            _ => leaves.push(Leaf { doc, kind, quantity, ..Leaf::float(&name, leaves.len()) }),
        }
        if let Kind::Enum(type_name, variants) = kind {
            let owner = leaves.len() - 1;
            for (number, variant) in variants.iter().enumerate() {
                let first = leaves.len();
                match (type_name, variant.name, variant.members) {
                    ("Option", "Some", &[Member { kind: kind @ Kind::Struct(..), .. }]) => {
                        add(name.clone(), part(kind), leaves)
                    }
                    ("Option", "Some", [held]) => add(format!("{name}.value"), part(held.kind), leaves),
                    _ => members(&format!("{name}.{}.", variant.name), variant.members, leaves),
                }
                leaves[first..].iter_mut().for_each(|leaf| leaf.variants.push((owner, number)));
            }
        }
    }
    let mut leaves = Vec::new();
    match kind {
        Kind::Struct(_, list) => members("", list, &mut leaves),
        _ => add("value".to_owned(), Member { name: "", doc: "", kind, quantity: Quantity::NONE }, &mut leaves),
    }
    leaves
}

pub(crate) fn find<'a>(leaves: &'a [Leaf], things: &str, name: &str) -> Result<&'a Leaf, String> {
    leaves
        .iter()
        .find(|leaf| leaf.name == name)
        .ok_or_else(|| unknown(things, name, leaves.iter().map(|leaf| leaf.name.as_str())))
}

/// Shows a value as its file has it.
pub(crate) fn spell(value: Value<'_>) -> String {
    match value {
        Value::Float(number) if number.fract() == 0.0 && number.abs() < 1e15 => number.to_string(),
        _ => value.to_string(),
    }
}

impl Leaf {
    pub fn float(name: &str, index: usize) -> Self {
        Self {
            name: name.to_owned(),
            doc: "",
            kind: Kind::Float(64),
            quantity: Quantity::NONE,
            index,
            is_constant: false,
            variants: Vec::new(),
        }
    }

    /// Its name, or that of the array that it is an element of.
    pub fn whole_name(&self) -> &str {
        self.name.strip_suffix(']').and_then(|name| name.rsplit_once('[')).map_or(&self.name, |(array, _)| array)
    }

    pub fn is_in_variant(&self) -> bool {
        !self.variants.is_empty()
    }

    /// Whether the value that has these scalars holds it.
    pub fn is_chosen(&self, scalars: &[Scalar]) -> bool {
        self.variants.iter().all(|&(owner, number)| scalars[owner] == Scalar::Variant(number))
    }

    pub fn check_chosen(&self, scalars: &[Scalar]) -> Result<(), String> {
        if self.is_chosen(scalars) {
            Ok(())
        } else {
            Err(format!("`{}` belongs to a variant that is not the one chosen", self.name))
        }
    }

    /// Its scalar in the value that has these, if that holds it.
    pub fn among(&self, scalars: &[Scalar]) -> Option<Scalar> {
        scalars.get(self.index).copied().filter(|_| self.is_chosen(scalars))
    }

    /// Whether it lies in a variant of the enum `other`.
    pub fn lies_in(&self, other: &Leaf) -> bool {
        self.variants.iter().any(|&(owner, _)| owner == other.index)
    }

    /// Its entry in a table.
    pub fn text_or_blank(&self, scalar: Option<Scalar>) -> String {
        scalar.map_or_else(String::new, |scalar| self.text(scalar))
    }

    /// The least and the greatest value of an integer.
    fn bounds(signed: bool, bits: u32) -> (i128, i128) {
        let top = i128::MAX >> (128 - bits).saturating_sub(u32::from(!signed));
        (if signed { -top - 1 } else { 0 }, top)
    }

    /// What it can hold, in words.
    pub fn holds(&self) -> String {
        match self.kind {
            Kind::Bool => "true or false (1 or 0)".to_owned(),
            Kind::Integer { signed, bits } => {
                let (least, most) = Self::bounds(signed, bits);
                format!("a whole number from {least} to {most}")
            }
            Kind::Float(bits) => format!("a number (f{bits})"),
            Kind::Time => "a time, zero or more".to_owned(),
            _ => {
                let names: Vec<_> =
                    self.names().into_iter().map(|(number, name)| format!("{name} ({number})")).collect();
                format!("one of {}", names.join(", "))
            }
        }
    }

    /// The numbers and names of its variants, if it is an enum.
    pub fn names(&self) -> Vec<(i128, String)> {
        let variants = if let Kind::Enum(_, variants) = self.kind { variants } else { &[] };
        variants.iter().map(|variant| (variant.number, variant.name.to_owned())).collect()
    }

    /// `None` if it cannot hold `value`.
    pub fn scalar(&self, value: Value<'_>) -> Option<Scalar> {
        let (whole, real) = (value.as_i128(), value.as_f64());
        let name = if let Value::Name(name) = value { Some(name) } else { None };
        // `short_grass`, `short-grass` and `Short Grass` all name `ShortGrass`.
        let letters =
            |text: &str| text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect::<String>();
        let is_named = |known: &str| name.is_some_and(|name| letters(name) == letters(known));
        match self.kind {
            Kind::Bool => [false, true]
                .into_iter()
                .find(|&truth| whole == Some(truth.into()) || is_named(if truth { "true" } else { "false" }))
                .map(Scalar::Bool),
            Kind::Integer { signed, bits } => {
                let (least, most) = Self::bounds(signed, bits);
                let number = whole.filter(|number| (least..=most).contains(number))?;
                Some(if signed { Scalar::Signed(number) } else { Scalar::Unsigned(number as u128) })
            }
            Kind::Float(bits) => {
                real.filter(|x| bits > 32 || x.is_finite() == (*x as f32).is_finite()).map(Scalar::Float)
            }
            Kind::Time => real?.into_time().ok().map(Scalar::Time),
            Kind::Enum(_, variants) => {
                let exact =
                    variants.iter().position(|variant| whole == Some(variant.number) || name == Some(variant.name));
                exact.or_else(|| variants.iter().position(|variant| is_named(variant.name))).map(Scalar::Variant)
            }
            Kind::Array(..) | Kind::Struct(..) => None,
        }
    }

    /// Whether `scalar` is of its kind. That of a damaged file may be of another.
    pub fn can_be(&self, scalar: Scalar) -> bool {
        match (self.kind, scalar) {
            (Kind::Enum(_, variants), Scalar::Variant(index)) => index < variants.len(),
            (Kind::Integer { signed, .. }, Scalar::Signed(_)) => signed,
            (Kind::Integer { signed, .. }, Scalar::Unsigned(_)) => !signed,
            (Kind::Bool, Scalar::Bool(_)) | (Kind::Float(_), Scalar::Float(_)) | (Kind::Time, Scalar::Time(_)) => true,
            _ => false,
        }
    }

    /// Reads a value from a flag.
    pub fn parse(&self, text: &str) -> Result<Scalar, String> {
        let text = text.trim();
        let number = text.parse().map(Value::Integer).or_else(|_| text.parse().map(Value::Float)).ok();
        let length = || units::parse_length(text, self.quantity.unit).map(Value::Float);
        self.scalar(number.or_else(length).unwrap_or(Value::Name(text))).ok_or_else(|| self.refusal(text))
    }

    pub fn refusal(&self, value: &str) -> String {
        let value = if value.is_empty() { "an empty value" } else { value };
        let unit = if self.quantity.unit.is_empty() { String::new() } else { format!(", in {}", self.quantity.unit) };
        format!("`{}` cannot hold {value}: it holds {}{unit}", self.name, self.holds())
    }

    /// An enum gives its number.
    pub fn value(&self, scalar: Scalar) -> Value<'static> {
        match (scalar, self.kind) {
            (Scalar::Bool(truth), _) => Value::Integer(truth.into()),
            (Scalar::Signed(number), _) => Value::Integer(number),
            (Scalar::Unsigned(number), _) => i128::try_from(number).map_or(Value::Float(number as f64), Value::Integer),
            (Scalar::Float(number), _) => Value::Float(number),
            (Scalar::Time(time), _) => Value::Float(Time::as_f64(time)),
            (Scalar::Variant(index), Kind::Enum(_, variants)) => Value::Integer(variants[index].number),
            (Scalar::Variant(_), _) => Value::NoData,
        }
    }

    pub fn value_or_none(&self, scalar: Option<Scalar>) -> Value<'static> {
        scalar.map_or(Value::NoData, |scalar| self.value(scalar))
    }

    /// No scalar gives NaN.
    pub fn number(&self, scalar: impl Into<Option<Scalar>>) -> f64 {
        self.value_or_none(scalar.into()).as_f64().unwrap_or(f64::NAN)
    }

    /// As a flag would give it.
    pub fn text(&self, scalar: Scalar) -> String {
        match (scalar, self.kind) {
            (Scalar::Bool(truth), _) => truth.to_string(),
            (Scalar::Variant(index), Kind::Enum(_, variants)) => variants[index].name.to_owned(),
            (Scalar::Float(number), Kind::Float(32)) => (number as f32).to_string(),
            _ => spell(self.value(scalar)),
        }
    }

    /// Its colours, unless the model gives others.
    #[cfg(feature = "viewer")]
    pub fn default_scale(&self) -> Scale {
        match self.kind {
            Kind::Bool => Scale::categories([(0.0, format!("not {}", self.name)), (1.0, self.name.clone())]),
            Kind::Enum(..) => Scale::categories(self.names().into_iter().map(|(number, name)| (number as f64, name))),
            _ => Scale::default(),
        }
    }

    pub fn sample_type(&self) -> SampleType {
        use SampleType::*;
        match self.kind {
            Kind::Bool => Bool,
            Kind::Integer { signed, bits } => {
                [[U8, U16, U32, U64], [I8, I16, I32, I64]][usize::from(signed)][(bits.ilog2() as usize - 3).min(3)]
            }
            Kind::Float(32) => F32,
            Kind::Enum(_, variants) if variants.iter().all(|variant| (0..255).contains(&variant.number)) => U8,
            Kind::Enum(_, variants) if variants.iter().all(|variant| i32::try_from(variant.number).is_ok()) => I32,
            Kind::Enum(..) => I64,
            _ => F64,
        }
    }
}

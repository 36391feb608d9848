//! Reads the types that a signature spells, and carries values from a type to one that has grown out of it.

use celldevs_core::untyped::Scalar;

/// A file may spell anything, and the stack is finite.
const DEEPEST: usize = 128;

pub(super) type Members<'a> = Vec<(&'a str, Form<'a>)>;

/// A type, as far as a checkpoint knows it.
pub(super) enum Form<'a> {
    Scalar(&'a str),
    Array(Box<Form<'a>>, usize),
    Struct(Members<'a>),
    Enum(Vec<(&'a str, Members<'a>)>),
}

/// What is left to read.
struct Spelling<'a>(&'a str);

impl<'a> Spelling<'a> {
    fn skip(&mut self, mark: &str) -> Option<()> {
        self.0 = self.0.strip_prefix(mark)?;
        Some(())
    }

    fn word(&mut self) -> &'a str {
        let (word, rest) = self.0.split_at(self.0.find(|c| " ,:;[]{}".contains(c)).unwrap_or(self.0.len()));
        self.0 = rest;
        word
    }

    /// What follows an opening brace.
    fn members(&mut self, depth: usize) -> Option<Members<'a>> {
        let mut members = Vec::new();
        while self.skip("}").is_none() {
            if !members.is_empty() {
                self.skip(", ")?;
            }
            let name = self.word();
            self.skip(": ")?;
            members.push((name, self.form(depth)?));
        }
        Some(members)
    }

    fn form(&mut self, depth: usize) -> Option<Form<'a>> {
        let depth = depth.checked_sub(1)?;
        if self.skip("[").is_some() {
            let element = self.form(depth)?;
            self.skip("; ")?;
            let len = self.word().parse().ok()?;
            self.skip("]")?;
            return Some(Form::Array(Box::new(element), len));
        }
        if self.skip("{").is_some() {
            return self.members(depth).map(Form::Struct);
        }
        let mut variants = Vec::new();
        while variants.is_empty() || self.skip(" | ").is_some() {
            let name = self.word();
            let members = if self.skip("{").is_some() { self.members(depth)? } else { Vec::new() };
            variants.push((name, members));
        }
        match &variants[..] {
            [(name, members)] if members.is_empty() && is_scalar(name) => Some(Form::Scalar(name)),
            _ => Some(Form::Enum(variants)),
        }
    }
}

fn is_scalar(name: &str) -> bool {
    let is_number = name.strip_prefix(['i', 'u', 'f']).is_some_and(|bits| bits.parse::<u8>().is_ok());
    is_number || name == "bool" || name == "Time"
}

fn width(members: &Members<'_>) -> usize {
    members.iter().map(|(_, form)| form.width()).sum()
}

impl<'a> Form<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let mut spelling = Spelling(text);
        spelling.form(DEEPEST).filter(|_| spelling.0.is_empty())
    }

    /// Only for the program's own types: the lengths in a file may overflow.
    fn width(&self) -> usize {
        match self {
            Self::Scalar(_) => 1,
            Self::Array(element, len) => element.width() * len,
            Self::Struct(members) => width(members),
            Self::Enum(variants) => 1 + variants.iter().map(|(_, members)| width(members)).sum::<usize>(),
        }
    }
}

/// Where one saved scalar goes.
struct Target {
    index: usize,
    /// The present index of each saved variant.
    variants: Vec<usize>,
}

/// Where each scalar of a saved value goes. Members and variants are matched by name.
#[derive(Default)]
pub(super) struct Mapping(Vec<Target>);

impl Mapping {
    /// `None` unless `own` has all that `saved` has.
    pub fn between(saved: &Form<'_>, own: &Form<'_>) -> Option<Self> {
        let mut mapping = Self::default();
        mapping.add(saved, own, 0)?;
        Some(mapping)
    }

    /// `own` starts at the scalar `index`.
    fn add(&mut self, saved: &Form<'_>, own: &Form<'_>, index: usize) -> Option<()> {
        match (saved, own) {
            (Form::Scalar(saved), Form::Scalar(own)) if saved == own => {
                self.0.push(Target { index, variants: Vec::new() });
                Some(())
            }
            (Form::Array(saved, saved_len), Form::Array(own, len)) if saved_len == len => {
                (0..*len).try_for_each(|element| self.add(saved, own, index + element * own.width()))
            }
            (Form::Struct(saved), Form::Struct(own)) => self.add_members(saved, own, index),
            (Form::Enum(saved), Form::Enum(own)) => {
                let places = saved.iter().map(|(name, _)| own.iter().position(|variant| variant.0 == *name));
                let variants: Vec<_> = places.collect::<Option<_>>()?;
                self.0.push(Target { index, variants: variants.clone() });
                saved.iter().zip(variants).try_for_each(|((_, members), place)| {
                    let before: usize = own[..place].iter().map(|(_, members)| width(members)).sum();
                    self.add_members(members, &own[place].1, index + 1 + before)
                })
            }
            _ => None,
        }
    }

    fn add_members(&mut self, saved: &Members<'_>, own: &Members<'_>, index: usize) -> Option<()> {
        saved.iter().try_for_each(|(name, form)| {
            let place = own.iter().position(|member| member.0 == *name)?;
            let before: usize = own[..place].iter().map(|(_, form)| form.width()).sum();
            self.add(form, &own[place].1, index + before)
        })
    }

    /// How many scalars a saved value has.
    pub fn saved_width(&self) -> usize {
        self.0.len()
    }

    /// What `saved` lacks comes from `default`. `None` if `saved` is no value of its type.
    pub fn apply(&self, saved: &[Scalar], default: &[Scalar]) -> Option<Vec<Scalar>> {
        if saved.len() != self.saved_width() {
            return None;
        }
        let mut value = default.to_vec();
        for (&scalar, target) in saved.iter().zip(&self.0) {
            value[target.index] = match scalar {
                Scalar::Variant(variant) => Scalar::Variant(*target.variants.get(variant)?),
                _ => scalar,
            };
        }
        Some(value)
    }
}

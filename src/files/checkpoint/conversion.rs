//! Turns what a checkpoint holds into what the program's model has, or says why that cannot be done.

use super::form::{Form, Mapping, Members};
use super::migration::{Changes, Rewrite};
use super::signature::{self, AXES, BORDER, GLOBAL, INPUT, NEIGHBORHOOD, NONE, STEP, Signature, WHOLE_PARAMS};
use crate::files::error::quoted;
use celldevs_core::untyped::{SavedCell, Scalar, Schema, Snapshot};

/// What stands for a value that a file lacks.
pub(super) struct Defaults {
    cell: Vec<Scalar>,
    params: Vec<Scalar>,
    input: Vec<Scalar>,
    global: Vec<Scalar>,
}

impl Defaults {
    pub fn new(schema: &Schema, params: &[Scalar]) -> Self {
        let (cell, input, global) = (schema.default_state(), schema.default_input(), schema.default_global());
        Self { cell, params: params.to_vec(), input, global }
    }
}

/// For the values of one type.
struct Converter<'a> {
    mapping: Mapping,
    default: Vec<Scalar>,
    rewrite: Option<&'a Rewrite>,
}

impl<'a> Converter<'a> {
    fn by_name(saved: &Form<'_>, own: &Form<'_>, default: &[Scalar]) -> Option<Self> {
        Some(Self { mapping: Mapping::between(saved, own)?, default: default.to_vec(), rewrite: None })
    }

    /// `None` if the rewrite is meant for another version.
    fn rewriting(saved: &Form<'_>, rewrite: &'a Rewrite) -> Option<Self> {
        let old = Form::parse(&rewrite.spelling)?;
        if matches!((saved, &old), (Form::Struct(saved), Form::Struct(old)) if saved.len() != old.len()) {
            return None;
        }
        Some(Self { rewrite: Some(rewrite), ..Self::by_name(saved, &old, &rewrite.default)? })
    }

    fn convert(&self, value: &mut Vec<Scalar>) -> Option<()> {
        *value = self.mapping.apply(value, &self.default)?;
        if let Some(rewrite) = self.rewrite {
            *value = (rewrite.function)(value)?;
        }
        Some(())
    }
}

/// The two models, as their signatures have them.
struct Comparison<'a> {
    saved: &'a Signature,
    own: &'a Signature,
}

fn find<'a>(signature: &'a Signature, name: &str) -> Option<&'a str> {
    signature.iter().find(|part| part.0 == name).map(|part| part.1.as_str())
}

/// The fields or the parameters as one type. `name_of` picks them from the parts.
fn members<'a>(signature: &'a Signature, name_of: fn(&str) -> Option<&str>) -> Option<Form<'a>> {
    let chosen = signature.iter().filter_map(|(part, spelling)| Some((name_of(part)?, spelling)));
    let parsed = chosen.map(|(name, spelling)| Some((name, Form::parse(signature::split_roles(spelling).1)?)));
    parsed.collect::<Option<Members<'a>>>().map(Form::Struct)
}

fn fields(signature: &Signature) -> Option<Form<'_>> {
    members(signature, signature::field_name)
}

fn params(signature: &Signature) -> Option<Form<'_>> {
    find(signature, WHOLE_PARAMS).map_or_else(|| members(signature, signature::param_name), Form::parse)
}

fn input(signature: &Signature) -> Option<Form<'_>> {
    let spelling = find(signature, INPUT)?;
    Form::parse(if spelling == NONE { "{}" } else { spelling })
}

fn param_parts(signature: &Signature) -> Vec<&(String, String)> {
    signature.iter().filter(|(name, _)| name == WHOLE_PARAMS || signature::param_name(name).is_some()).collect()
}

fn global(signature: &Signature) -> Option<Form<'_>> {
    Form::parse(find(signature, GLOBAL).unwrap_or("{}"))
}

fn has_grown_into(saved: &str, own: &str) -> bool {
    let (saved_roles, saved) = signature::split_roles(saved);
    let (own_roles, own) = signature::split_roles(own);
    let forms = Form::parse(saved).zip(Form::parse(own));
    saved_roles == own_roles && forms.is_some_and(|(saved, own)| Mapping::between(&saved, &own).is_some())
}

impl Comparison<'_> {
    fn differs(&self, name: &str) -> bool {
        find(self.saved, name) != find(self.own, name)
    }

    fn difference(&self, name: &str) -> String {
        match (find(self.saved, name), find(self.own, name)) {
            (None, _) => format!("it lacks {name}"),
            (_, None) => format!("the program lacks {}", name.replace(char::is_control, "?")),
            (Some(saved), Some(own)) if saved.len().max(own.len()) > 40 => format!("{name} has changed"),
            (Some(saved), Some(own)) => format!("{name} is {} in the file, but `{own}` in the program", quoted(saved)),
        }
    }

    /// The first part of the file that `changes` do not make fit.
    fn misfit(&self, changes: &Changes) -> Option<&str> {
        let is_timed = |signature| find(signature, STEP) == Some(NONE);
        let fits = |name: &str, saved: &str| {
            let has_grown = || find(self.own, name).is_some_and(|own| has_grown_into(saved, own));
            let is_free = changes.free.contains(&name);
            match name {
                AXES | BORDER | NEIGHBORHOOD => is_free || !self.differs(name),
                STEP => !self.differs(name) || (is_free && !is_timed(self.saved) && !is_timed(self.own)),
                GLOBAL => saved == "{}" || has_grown(),
                INPUT => changes.input.is_some() || saved == NONE || has_grown(),
                _ if signature::field_name(name).is_none() => changes.params.is_some() || has_grown(),
                _ if changes.cells.is_some() => true,
                // The entries of a flow would go to other neighbours.
                _ => has_grown() && !(signature::is_flow(saved) && self.differs(NEIGHBORHOOD)),
            }
        };
        let missing =
            [AXES, NEIGHBORHOOD, BORDER, STEP, INPUT].into_iter().find(|name| find(self.saved, name).is_none());
        missing.or_else(|| self.saved.iter().find(|(name, saved)| !fits(name, saved)).map(|part| part.0.as_str()))
    }

    fn converter<'a>(
        &self,
        form: fn(&Signature) -> Option<Form<'_>>,
        rewrite: &'a Option<Rewrite>,
        default: &[Scalar],
    ) -> Option<Converter<'a>> {
        match (form(self.saved)?, rewrite) {
            (saved, Some(rewrite)) => Converter::rewriting(&saved, rewrite),
            // Any type can grow out of none.
            (Form::Struct(saved), None) if saved.is_empty() => {
                Some(Converter { mapping: Mapping::default(), default: default.to_vec(), rewrite: None })
            }
            (saved, None) => Converter::by_name(&saved, &form(self.own)?, default),
        }
    }

    fn conversion<'a>(&self, changes: &'a Changes, defaults: &Defaults) -> Option<Conversion<'a>> {
        if self.misfit(changes).is_some() {
            return None;
        }
        let is_rewritten = |name: &str| match signature::field_name(name) {
            Some(_) => changes.cells.is_some(),
            None => changes.params.is_some(),
        };
        let names = self.own.iter().map(|part| &part.0);
        Some(Conversion {
            cells: self.converter(fields, &changes.cells, &defaults.cell)?,
            params: self.converter(params, &changes.params, &defaults.params)?,
            input: self.converter(input, &changes.input, &defaults.input)?,
            global: self.converter(global, &None, &defaults.global)?,
            keeps_params: changes.params.is_none() && param_parts(self.saved) == param_parts(self.own),
            wakes_all: self.differs(NEIGHBORHOOD) || self.differs(BORDER),
            gained: names.filter(|name| find(self.saved, name).is_none() && !is_rewritten(name)).cloned().collect(),
        })
    }
}

/// How to read a file that another version of the model saved.
pub(super) struct Conversion<'a> {
    cells: Converter<'a>,
    params: Converter<'a>,
    input: Converter<'a>,
    global: Converter<'a>,
    keeps_params: bool,
    wakes_all: bool,
    /// The fields and parameters that take their defaults.
    pub gained: Vec<String>,
}

impl<'a> Conversion<'a> {
    /// By the first of `versions` that fits or else, if the model has only grown, by name. An error says what
    /// differs.
    pub fn find(
        saved: &Signature,
        own: &Signature,
        versions: &[&'a Changes],
        defaults: &Defaults,
    ) -> Result<Self, String> {
        static NO_CHANGES: Changes = Changes { free: Vec::new(), cells: None, params: None, input: None };
        let comparison = Comparison { saved, own };
        let mut versions = versions.iter().copied().chain([&NO_CHANGES]);
        versions.find_map(|changes| comparison.conversion(changes, defaults)).ok_or_else(|| {
            // A part that both have says more than one that is missing.
            let changed = own.iter().map(|part| part.0.as_str()).find(|name| {
                let saved = find(saved, name).zip(find(own, name));
                saved.is_some_and(|(saved, own)| saved != own && saved != NONE && !has_grown_into(saved, own))
            });
            let name = changed.or(comparison.misfit(&NO_CHANGES));
            name.map_or_else(|| "its types cannot be read".to_owned(), |name| comparison.difference(name))
        })
    }

    /// How many scalars a saved state has.
    pub fn saved_width(&self) -> usize {
        self.cells.mapping.saved_width()
    }

    /// `None`, here and below, if the values are not of the types that the file names.
    pub fn snapshot(&self, saved: &Snapshot) -> Option<Snapshot> {
        let mut snapshot = saved.clone();
        snapshot.pending.wake_all |= self.wakes_all;
        self.params.convert(&mut snapshot.params)?;
        snapshot.zone_params.iter_mut().flatten().try_for_each(|params| self.params.convert(params))?;
        snapshot.inputs.iter_mut().try_for_each(|(.., value)| self.input.convert(value))?;
        let Some(course) = &mut snapshot.pending.course else { return Some(snapshot) };
        self.global.convert(&mut course.global)?;
        course.messages.iter_mut().try_for_each(|(.., value)| self.input.convert(value))?;
        // A row names scalars by their places. Here it gets those that it would have changed, and any that had been.
        let mut params = saved.params.clone();
        let mut has_changed = vec![false; snapshot.params.len()];
        for (_, row) in course.rows.iter_mut().filter(|_| !self.keeps_params) {
            for &(index, scalar) in &row.params {
                *params.get_mut(index)? = scalar;
            }
            let mut converted = params.clone();
            self.params.convert(&mut converted)?;
            row.params.clear();
            for (index, (new, &first)) in converted.into_iter().zip(&snapshot.params).enumerate() {
                has_changed[index] |= !new.is_alike(first);
                row.params.extend(has_changed[index].then_some((index, new)));
            }
        }
        Some(snapshot)
    }

    pub fn cell(&self, cell: &mut SavedCell) -> Option<()> {
        self.cells.convert(&mut cell.published)?;
        if !cell.own.is_empty() {
            self.cells.convert(&mut cell.own)?;
        }
        cell.queue.iter_mut().try_for_each(|(_, state)| self.cells.convert(state))
    }
}

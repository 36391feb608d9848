//! The options on the struct.

use super::lattice::{self, Lattice, MAX_DIMS};
use crate::errors::Errors;
use crate::settings::{self, Known};
use crate::value::refuse_collection;
use proc_macro2::{Ident, TokenStream};
use syn::{Expr, Path, Type, parse_quote};

const KNOWN: &[Known] = &[
    ("neighbors", "neighbors = moore"),
    ("dims", "dims = 3"),
    ("border", "border = wrap"),
    ("step", "step = 1"),
    ("min_delay", "min_delay = 0.5"),
    ("params", "params = YourType"),
    ("input", "input = YourType"),
    ("output", "output = YourType"),
    ("global", "global = YourType"),
    ("dynamic", "dynamic"),
    ("crate", "crate = path"),
];

/// The options as written.
#[derive(Default)]
struct Written {
    neighbors: Option<Expr>,
    dims: Option<Expr>,
    border: Option<Expr>,
}

pub struct Options {
    pub lattice: Lattice,
    pub dims: usize,
    pub borders: Vec<&'static str>,
    pub step: Option<Expr>,
    /// Then `step` is one tick.
    pub has_variable_step: bool,
    pub min_delay: Option<Expr>,
    pub params: Option<Type>,
    pub input: Option<Type>,
    pub output: Option<Type>,
    pub global: Option<Type>,
    pub dynamic: bool,
    pub root: Option<Path>,
}

impl Options {
    pub fn parse(tokens: TokenStream, model: &Ident, errors: &mut Errors) -> Self {
        let (step, min_delay, params, input, output, global, root) = Default::default();
        let lattice = Lattice::Square(Vec::new());
        let mut options = Self {
            lattice,
            dims: 2,
            borders: Vec::new(),
            step,
            min_delay,
            params,
            input,
            output,
            global,
            has_variable_step: false,
            dynamic: false,
            root,
        };
        let (mut written, mut seen) = (Written::default(), Vec::new());
        settings::read(tokens, KNOWN, &mut seen, errors, |setting| {
            match setting.name {
                "neighbors" => written.neighbors = Some(setting.value()?),
                "dims" => written.dims = Some(setting.value()?),
                "border" => written.border = Some(setting.value()?),
                "step" => options.step = Some(setting.value()?),
                "min_delay" => options.min_delay = Some(setting.value()?),
                "params" => options.params = Some(setting.value()?),
                "input" => options.input = Some(setting.value()?),
                "output" => options.output = Some(setting.value()?),
                "global" => options.global = Some(setting.value()?),
                "crate" => options.root = Some(setting.value()?),
                _ => options.dynamic = true,
            }
            Ok(())
        });
        options.resolve_geometry(written, &seen, model, errors);
        if let Some(step) =
            options.step.as_mut().filter(|step| lattice::word(step).is_some_and(|word| word == "variable"))
        {
            *step = parse_quote!(1e-9);
            options.has_variable_step = true;
        }
        options.check_times(&seen, errors);
        for ty in
            [&mut options.params, &mut options.input, &mut options.output, &mut options.global].into_iter().flatten()
        {
            if refuse_collection(ty, errors) {
                *ty = parse_quote!(());
            }
        }
        options
    }

    fn resolve_geometry(&mut self, written: Written, seen: &[Ident], model: &Ident, errors: &mut Errors) {
        let neighbors = written.neighbors.unwrap_or_else(|| parse_quote!(moore));
        let dims = written
            .dims
            .as_ref()
            .and_then(|dims| errors.ok(lattice::whole(dims, "the number of dimensions", 1, MAX_DIMS as isize)));
        self.dims = dims.map_or(2, |dims| dims as usize);
        if let Some(lattice) = Lattice::parse(&neighbors, self.dims, model, errors) {
            self.lattice = lattice;
        }
        match self.lattice {
            Lattice::Graph => {
                for option in seen.iter().filter(|option| *option == "dims" || *option == "border") {
                    errors.on(
                        option,
                        format!("a graph has links instead of axes, so `{option}` does not apply"),
                        format!("remove `{option}`"),
                    );
                }
                (self.dims, self.borders) = (1, vec!["open"]);
                return;
            }
            Lattice::Hex | Lattice::Triangular if self.dims != 2 => {
                errors.on(
                    &written.dims,
                    "hexagons and triangles tile two dimensions only",
                    "remove `dims`, or use `moore` or `von_neumann`",
                );
                self.lattice = Lattice::Square(Vec::new());
            }
            _ => {}
        }
        self.borders =
            lattice::borders(&written.border.unwrap_or_else(|| parse_quote!(open)), self.dims, model, errors);
    }

    /// Numbers that are written out are checked here; constants are left to the compiler.
    fn check_times(&mut self, seen: &[Ident], errors: &mut Errors) {
        if let Some(option) = seen.iter().find(|option| *option == "min_delay").filter(|_| self.step.is_some()) {
            errors.on(
                option,
                "`min_delay` is for timed models, but `step` makes this one stepped",
                "remove one of the two",
            );
            self.min_delay = None;
        }
        if let Some(step) = self.step.as_mut().filter(|step| lattice::literal(step).is_some_and(|step| step <= 0.0)) {
            errors.on(&step, STEP_MISTAKE.0, STEP_MISTAKE.1);
            *step = parse_quote!(1);
        }
        if let Some(delay) = self.min_delay.take_if(|delay| lattice::literal(delay).is_some_and(|delay| delay < 0.0)) {
            errors.on(delay, MIN_DELAY_MISTAKE.0, MIN_DELAY_MISTAKE.1);
        }
    }
}

pub const STEP_MISTAKE: (&str, &str) =
    ("`step` must be a positive, finite time", "give the time between two steps, or remove `step` for a timed model");
pub const MIN_DELAY_MISTAKE: (&str, &str) = (
    "`min_delay` must be a finite time, zero or more",
    "give the shortest delay that the rule uses, or remove `min_delay`",
);

//! Turns parsed flags into settings.

use super::measure::{self, Measure};
use super::outline::Outline;
use super::settings::{Input, Output, Settings, Span};
use super::values::{self, Chances};
use crate::Engine;
use crate::files::{Value, quoted};
use crate::leaves::Leaf;
use crate::units::{Ratio, metres_in};
use clap::ArgMatches;

/// Lets `flags` override `settings`.
pub(super) fn apply(outline: &Outline, flags: &ArgMatches, settings: &mut Settings) -> Result<(), String> {
    let each = |flag: &str, take: &mut dyn FnMut(&str, &str) -> Result<(), String>| {
        let mut names = Vec::new();
        flags.get_many::<String>(flag).into_iter().flatten().try_for_each(|text| {
            let outcome = match measure::split(text) {
                Some((name, _)) if names.contains(&name) && !["set", "mean", "probability"].contains(&flag) => {
                    Err(format!("`{name}` is given twice"))
                }
                Some((name, value)) => {
                    names.push(name);
                    take(name.trim(), value)
                }
                None => Err("this needs a name, then `=`, then its value".to_owned()),
            };
            outcome.map_err(|cause| format!("--{flag} {text}: {cause}"))
        })
    };
    each("init", &mut |name, path| {
        let field = outline.field(name)?.clone();
        if field.parse(path).is_ok() {
            return Err("this takes a file, not a value; the scenario's `init` gives all cells one".to_owned());
        }
        match settings.inputs.iter_mut().find(|input| input.field.index == field.index) {
            Some(input) => input.path = path.into(),
            None => settings.inputs.push(Input::new(field, path.into())),
        }
        Ok(())
    })?;
    each("band", &mut |name, band| {
        let band = band.trim();
        if band.is_empty() || band.parse::<i128>().is_ok_and(|number| number < 1) {
            return Err("bands are numbered from 1, or go by their names".to_owned());
        }
        input(outline, settings, name)?.band = Some(band.to_owned());
        Ok(())
    })?;
    each("nodata", &mut |name, values| {
        input(outline, settings, name)?.no_data = values.split(',').map(stored_number).collect::<Result<_, _>>()?;
        Ok(())
    })?;
    each("unit", &mut |name, unit| {
        let input = input(outline, settings, name)?;
        check_unit(&input.field, unit)?;
        input.unit = Some(unit.trim().to_owned());
        Ok(())
    })?;
    each("fill", &mut |name, value| {
        let input = input(outline, settings, name)?;
        input.field.parse(value).map(|fill| input.fill = Some(fill))
    })?;
    each("set", &mut |name, value| {
        let param = outline.param(name)?;
        // What was asked for earlier, in a config file, gives way.
        settings.sweeps.retain(|earlier| earlier.0 != name);
        settings.draws.retain(|earlier| earlier.0 != name);
        param.parse(value).map(|value| settings.params.push((param.index, value)))
    })?;
    let varied = |name: &str| {
        let mut set = flags.get_many::<String>("set").into_iter().flatten().filter_map(|text| measure::split(text));
        if set.any(|(other, _)| other.trim() == name) {
            return Err(format!("`--set` gives `{name}` one value; leave out one of the two"));
        }
        outline.param(name)
    };
    each("sweep", &mut |name, values| {
        values::list(varied(name)?, values)?;
        settings.sweeps.retain(|earlier| earlier.0 != name);
        settings.sweeps.push((name.to_owned(), values.to_owned()));
        Ok(())
    })?;
    each("random", &mut |name, values| {
        Chances::parse(varied(name)?, values)?;
        settings.draws.retain(|earlier| earlier.0 != name);
        settings.draws.push((name.to_owned(), values.to_owned()));
        Ok(())
    })?;
    let maps = &mut settings.maps;
    maps.retain(|(measure, _)| !flags.contains_id(if measure.is_probability() { "probability" } else { "mean" }));
    each("mean", &mut |name, path| Measure::mean(outline, name).map(|mean| maps.push((mean, path.into()))))?;
    each("probability", &mut |test, path| {
        Measure::probability(outline, test).map(|test| maps.push((test, path.into())))
    })?;
    for (flag, path) in settings.files() {
        *path = flags.get_one(flag).cloned().or(path.take());
    }
    for span in [Span::End, Span::History] {
        settings.outputs.retain(|output| output.span != span || !flags.contains_id(span.flag()));
        for text in flags.get_many::<String>(span.flag()).into_iter().flatten() {
            let output = Output::parse(outline, span, text);
            settings.outputs.push(output.map_err(|cause| format!("--{} {text}: {cause}", span.flag()))?);
        }
    }
    settings.size = flags.get_one("size").cloned().or(settings.size.take());
    settings.partition = flags.get_one("partition").cloned().or(settings.partition.take());
    settings.until = flags.get_one("until").copied().or(settings.until);
    settings.every = flags.get_one("every").copied().or(settings.every);
    settings.seed = flags.get_one("seed").copied().or(settings.seed);
    settings.checkpoint_every = flags.get_one("checkpoint-every").copied().or(settings.checkpoint_every);
    settings.threads = flags.get_one::<u16>("threads").map_or(settings.threads, |&threads| threads.into());
    if let Some(engine) = flags.get_one::<String>("engine") {
        settings.engine = if engine == "modular" { Engine::Modular } else { Engine::Block };
    }
    settings.serve = flags.get_one("serve").copied().or(settings.serve);
    settings.runs = flags.get_one("runs").copied().or(settings.runs);
    settings.mutual |= flags.get_flag("mutual");
    settings.verify |= flags.get_flag("verify");
    settings.infinity_as_nodata |= flags.get_flag("infinity-as-nodata");
    settings.json |= flags.get_flag("json");
    if settings.events.is_some() && !outline.has_input {
        return Err("`--events` needs a model with `input = …`".to_owned());
    }
    Ok(())
}

fn stored_number(text: &str) -> Result<Value<'static>, String> {
    let text = text.trim();
    let number = text.parse().map(Value::Integer).or_else(|_| text.parse().map(Value::Float));
    number.map_err(|_| format!("{} is not a number", quoted(text)))
}

fn check_unit(field: &Leaf, unit: &str) -> Result<(), String> {
    let name = &field.name;
    match field.quantity.unit {
        "" => Err(format!("`{name}` declares no unit to convert to")),
        own if Ratio::between(unit, own).is_none() => {
            let examples = if metres_in(own).is_some() { "; lengths are such as m, dm, cm, ft and us-ft" } else { "" };
            Err(format!("{} cannot be converted to {own}, the unit of `{name}`{examples}", quoted(unit)))
        }
        _ => Ok(()),
    }
}

fn input<'a>(outline: &Outline, settings: &'a mut Settings, name: &str) -> Result<&'a mut Input, String> {
    let index = outline.field(name)?.index;
    settings
        .inputs
        .iter_mut()
        .find(|input| input.field.index == index)
        .ok_or_else(|| format!("there is no `--init {name}=FILE` for it"))
}

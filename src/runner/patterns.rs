//! Finds the space that a Life pattern is meant for, and says where the run departs from that.

use super::inputs::Layer;
use super::outline::Outline;
use super::places::{spell_shape, with_dims};
use crate::files::{FileError, Rule, quoted};
use celldevs_core::untyped::Border;

/// The shape for these patterns, after the name of what gives it.
pub(super) fn shape_for(layers: &[Layer<'_>], default_shape: &[usize]) -> (String, Vec<usize>) {
    let fits = |layer: &Layer<'_>| layer.shape.iter().zip(default_shape).all(|(side, room)| side <= room);
    let mut shape = default_shape.to_vec();
    if !layers.iter().all(fits) {
        for layer in layers {
            for ((room, &side), &default) in shape.iter_mut().zip(&layer.shape).zip(default_shape) {
                // The margin keeps the two ends of a pattern from meeting round a torus.
                let wanted = if side > default / 2 && side > 1 { side + default } else { default };
                *room = wanted.max(*room);
            }
        }
    }
    let Some((layer, grid)) = layers.iter().find_map(|layer| Some((layer, grid_of(layer)?))) else {
        return ("the default size, which `--size` changes,".to_owned(), shape);
    };
    (format!("the rule in {}, which `--size` overrides,", layer.input.path.display()), bounded(&grid, &shape))
}

/// The shape of `grid`, with the sides of `shape` where it has no ends.
fn bounded(grid: &[usize], shape: &[usize]) -> Vec<usize> {
    grid.iter().zip(shape).map(|(&side, &room)| if side == 0 { room } else { side }).collect()
}

/// The bounded grid that a pattern's rule names, with as many axes as the model. 0 is an axis without ends.
fn grid_of(layer: &Layer<'_>) -> Option<Vec<usize>> {
    with_dims(&layer.file.description.rule.as_ref()?.grid_shape()?, layer.shape.len())
}

pub(super) fn warnings(layer: &Layer<'_>, shape: &[usize], outline: &Outline) -> Vec<FileError> {
    let Some(rule) = &layer.file.description.rule else { return Vec::new() };
    let other_rule = outline.life_rule.as_ref().filter(|own| !rule.runs_as(own)).map(|own| {
        let name = quoted(&rule.name);
        format!("the pattern is meant for the rule {name}, but this model runs {}; Golly runs any rule", own.name)
    });
    let causes = other_rule.into_iter().chain(grid_warning(layer, rule, shape, outline.schema.spec.borders));
    causes.map(|cause| FileError::new(&layer.input.path, cause)).collect()
}

fn grid_warning(layer: &Layer<'_>, rule: &Rule, shape: &[usize], borders: &[Border]) -> Option<String> {
    let meant = format!("the pattern is meant for the bounded grid {}", quoted(rule.grid.as_ref()?));
    let Some(grid) = grid_of(layer) else { return Some(format!("{meant}, which is not followed; give a `--size`")) };
    let bounded = bounded(&grid, shape);
    if bounded != shape {
        return Some(format!(
            "{meant}, but runs on {}; `--size {}` is its own",
            spell_shape(shape),
            spell_shape(&bounded)
        ));
    }
    let is_alike = |border: &Border| match border {
        Border::Wrap => rule.is_on_torus(),
        Border::Open | Border::Fixed => rule.is_on_plane(),
        Border::Mirror => false,
    };
    let cure = "the runs differ once it reaches an edge, and Golly has that grid";
    (!borders.iter().rev().take(2).all(is_alike)).then(|| format!("{meant}, but this model has other edges; {cure}"))
}

/// The model's rule for a written pattern, with any bounded grid on which an input had it run.
pub(super) fn rule_to_write(layers: &[Layer<'_>], shape: &[usize], outline: &Outline) -> Option<Rule> {
    let followed_grid = |layer: &Layer<'_>| {
        let rule = layer.file.description.rule.as_ref()?;
        rule.grid.clone().filter(|_| grid_warning(layer, rule, shape, outline.schema.spec.borders).is_none())
    };
    Some(Rule { grid: layers.iter().find_map(followed_grid), ..outline.life_rule.clone()? })
}

//! Parameters and constant fields that change at given times.

use super::Space;
use super::snapshot::value;
use crate::error::{Error, not_past};
use crate::model::Model;
use crate::model::field::CONSTANT;
use crate::time::{IntoTime, Time};
use crate::value::{CellValue, Kind, Scalar, flattened};
use crate::wire::wire;
use std::sync::Arc;

/// What a series changes at one time.
#[derive(Clone, Debug, Default)]
pub struct Row {
    /// Some scalars of the parameters, by their indices.
    pub params: Vec<(usize, Scalar)>,
    /// Whether those change also for zones with parameters of their own.
    pub reaches_zones: bool,
    /// New values of constant fields.
    pub maps: Vec<FieldMap>,
}

/// A value for every cell, of one scalar of a constant field.
#[derive(Clone, Debug)]
pub struct FieldMap {
    /// The field's name, which outlasts changes to the model's other fields.
    pub field: String,
    /// Which of that field's scalars.
    pub scalar: usize,
    /// By cell. A variant is its index, and NaN leaves a cell as it is.
    pub values: Arc<Vec<f64>>,
}

// Checkpoints hold the members in this order.
wire!(struct Row { params reaches_zones maps });
wire!(struct FieldMap { field scalar values });

impl FieldMap {
    /// The index of its scalar among all of a state.
    fn index<M: Model>(&self) -> Option<usize> {
        let Kind::Struct(_, members) = M::KIND else { return None };
        let field = members.iter().position(|member| member.name == self.field)?;
        let fits = M::FIELDS[field].is(CONSTANT) && self.scalar < members[field].kind.width();
        fits.then(|| members[..field].iter().map(|member| member.kind.width()).sum::<usize>() + self.scalar)
    }
}

/// `number` in the type of `old`.
fn scalar_like(old: Scalar, number: f64) -> Scalar {
    match old {
        Scalar::Bool(_) => Scalar::Bool(number != 0.0),
        Scalar::Signed(_) => Scalar::Signed(number as i128),
        Scalar::Unsigned(_) => Scalar::Unsigned(number as u128),
        Scalar::Float(_) => Scalar::Float(number),
        Scalar::Time(time) => Scalar::Time(number.into_time().unwrap_or(time)),
        Scalar::Variant(_) => Scalar::Variant(number as usize),
    }
}

fn patched<T: CellValue>(old: &T, patch: &[(usize, Scalar)]) -> Result<T, Error> {
    let mut scalars = flattened(old);
    for &(index, scalar) in patch {
        *scalars.get_mut(index).ok_or_else(|| Error::invalid("a series sets a parameter that the model lacks"))? =
            scalar;
    }
    value(&scalars)
}

/// # Series
impl<M: Model> Space<M> {
    /// Has the parameters replaced at `time`, as by [`run_until`](Self::run_until) and then
    /// [`set_params`](Self::set_params). A variable step is cut short to end there.
    ///
    /// # Errors
    /// If the time is past, or the space has failed.
    pub fn set_params_at(&mut self, time: impl IntoTime, params: M::Params) -> Result<(), Error> {
        let params = flattened(&params).into_iter().enumerate().collect();
        self.add_row(not_past(time, self.time)?, Row { params, ..Row::default() })
    }

    /// One for the present is applied at once.
    pub(super) fn add_row(&mut self, time: Time, row: Row) -> Result<(), Error> {
        self.check()?;
        self.check_row(&row)?;
        if not_past(time, self.time)? == self.time {
            return self.apply_row(&row);
        }
        if time.is_finite() {
            self.rows.add(time, Box::new(row));
        }
        Ok(())
    }

    pub(super) fn check_row(&self, row: &Row) -> Result<(), Error> {
        patched(&self.env.params, &row.params)?;
        let fits = |map: &FieldMap| map.index::<M>().is_some() && map.values.len() == self.env.topology.cells;
        match row.maps.iter().find(|map| !fits(map)) {
            Some(map) => {
                Err(Error::invalid(format!("a series has a map of {:?} that does not suit the space", map.field)))
            }
            None => Ok(()),
        }
    }

    pub(super) fn apply_rows(&mut self, time: Time) -> Result<(), Error> {
        self.time = time;
        let rows = self.rows.take(time);
        rows.iter().try_for_each(|row| self.apply_row(row.downcast_ref().expect("only rows are added")))
    }

    fn apply_row(&mut self, row: &Row) -> Result<(), Error> {
        self.set_params(patched(&self.env.params, &row.params)?)?;
        for params in self.env_mut().zone_params.iter_mut().flatten().filter(|_| row.reaches_zones) {
            *params = patched(params, &row.params)?;
        }
        row.maps.iter().try_for_each(|map| self.apply_map(map))
    }

    /// What the cells have pending stays.
    fn apply_map(&mut self, map: &FieldMap) -> Result<(), Error> {
        let index = map.index::<M>().expect("checked when added");
        let mut scalars = Vec::new();
        for (cell, &number) in map.values.iter().enumerate().filter(|(_, number)| !number.is_nan()) {
            let Some(record) = self.engine.record(&self.env, cell) else { continue };
            scalars.clear();
            record.published.to_scalars(&mut scalars);
            let scalar = scalar_like(scalars[index], number);
            if !scalar.is_alike(std::mem::replace(&mut scalars[index], scalar)) {
                self.put_record(cell, Some(record.with_constants(&value(&scalars)?)))?;
            }
        }
        Ok(())
    }
}

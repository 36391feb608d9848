//! The maps of `--mean` and `--probability`.

use crate::fields::presence;
use crate::files::{Feed, SampleType, Value};
use crate::leaves::Leaf;
use crate::pictures::{Palette, Scale};
use crate::runner::failure::Failure;
use crate::runner::means::CellMeans;
use crate::runner::outputs::{Column, Fields, Outputs};
use crate::runner::settings::{Output, Span, has_extension};
use crate::runner::setup::Setup;
use celldevs_core::untyped::{Scalar, SpaceView};

pub(super) struct Maps<'a> {
    setup: &'a Setup<'a>,
    /// In the order of the settings.
    pub means: Vec<CellMeans>,
    /// How many runs those count.
    pub runs: u64,
    is_masked: Vec<bool>,
}

impl<'a> Maps<'a> {
    /// Also gives their files, in which each map is a field.
    pub fn plan(setup: &'a Setup<'a>, sample: &dyn SpaceView) -> Result<(Self, Outputs<'a>), Failure> {
        let mut outputs = Vec::new();
        for (index, (measure, path)) in setup.settings.maps.iter().enumerate() {
            if has_extension(path, "gif") {
                let path = path.display();
                return Err(Failure::Call(format!("{path}: a map over many runs has one frame; name it .png")));
            }
            let scale = measure.is_probability().then(|| Scale::continuous(Palette::Inferno).range(0.0, 1.0));
            let mut field = Leaf::float(&measure.title, index);
            if !measure.is_probability() {
                field.quantity.unit = measure.field.quantity.unit;
            }
            outputs.push(Output { span: Span::End, field: Some(field), path: path.clone(), scale });
        }
        let is_masked = presence(sample).map(|is_present| !is_present).collect();
        let maps = Self { setup, means: vec![CellMeans::default(); outputs.len()], runs: 0, is_masked };
        Ok((maps, Outputs::plan(setup, &outputs, sample)?))
    }

    pub fn cells(&self) -> usize {
        self.is_masked.len()
    }

    pub fn add(&mut self, values: &[Vec<f64>]) {
        self.means.iter_mut().zip(values).for_each(|(means, values)| means.add_slice(values));
        self.runs += 1;
    }
}

impl Fields for Maps<'_> {
    fn column<'a>(&'a self, map: &'a Leaf) -> Column<'a> {
        Box::new(self.means[map.index].values().map(|mean| (!mean.is_nan()).then_some(Scalar::Float(mean))))
    }

    fn feed<'a>(&'a self, shape: &'a [usize], map: &'a Leaf) -> Feed<'a> {
        let mut feed = Feed::new(shape, SampleType::F64, || self.means[map.index].values().map(Value::Float));
        feed.runs = Some(self.runs);
        feed
    }

    /// Pictures show the ground where nothing ever happened.
    fn drawn<'a>(&'a self, map: &'a Leaf) -> Box<dyn Iterator<Item = f64> + 'a> {
        let (measure, _) = &self.setup.settings.maps[map.index];
        let hides_zero = self.setup.scenario.relief.is_some() && measure.is_probability();
        let is_bare = move |mean: f64, is_masked: bool| mean.is_nan() && !is_masked || mean == 0.0 && hides_zero;
        let cells = self.means[map.index].values().zip(&self.is_masked);
        Box::new(cells.map(move |(mean, &is_masked)| if is_bare(mean, is_masked) { f64::INFINITY } else { mean }))
    }
}

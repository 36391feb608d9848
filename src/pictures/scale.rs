//! What the user asks of the colours.

use super::Rgb;

/// The colour of a value that is not among the categories.
pub(crate) const OTHER: Rgb = [70, 70, 70];

/// A colour map for numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Palette {
    /// Purple through green to yellow.
    #[default]
    Viridis,
    /// Black through red to yellow, for fire and heat.
    Inferno,
    /// Blue to yellow, which looks much the same with red-green colour blindness.
    Cividis,
    /// Pale to dark blue, for depths.
    Blues,
    /// Bright to dark blue, which stands out from the ground that [`Scale::hide_below`] leaves bare.
    Water,
    /// Blue through white to red. A range taken from data of both signs is centred on zero.
    Diverging,
    /// A rainbow that ends as it begins, for angles and phases. Give the period with [`Scale::range`].
    Cyclic,
}

impl Palette {
    /// The colour at `position`, from 0 to 1.
    pub(crate) fn color(self, position: f64) -> Rgb {
        let (gradient, position) = match self {
            Self::Viridis => (colorous::VIRIDIS, position),
            Self::Inferno => (colorous::INFERNO, position),
            Self::Cividis => (colorous::CIVIDIS, position),
            Self::Blues => (colorous::BLUES, position),
            Self::Water => (colorous::BLUES, 0.45 + 0.55 * position),
            Self::Diverging => (colorous::RED_BLUE, 1.0 - position),
            Self::Cyclic => (colorous::RAINBOW, position),
        };
        gradient.eval_continuous(position).as_array()
    }
}

/// How values become colours. The default is [`Palette::Viridis`] over the range of the data.
#[derive(Clone, Debug)]
pub struct Scale(pub(crate) Kind);

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// An end that is `None` comes from the data.
    Continuous {
        palette: Palette,
        low: Option<f64>,
        high: Option<f64>,
        /// Values below it have no colour.
        floor: Option<f64>,
        is_logarithmic: bool,
    },
    Categories(Vec<Category>),
}

#[derive(Clone, Debug)]
pub(crate) struct Category {
    pub value: f64,
    pub name: String,
    pub color: Rgb,
}

impl Scale {
    /// Colours numbers along `palette`, from the least finite value to the greatest.
    pub fn continuous(palette: Palette) -> Self {
        Self(Kind::Continuous { palette, low: None, high: None, floor: None, is_logarithmic: false })
    }

    /// Gives a colour to each pair of a value and its name. The first, usually the resting state, is pale.
    ///
    /// The legend lists those that occur. Any value that is not listed is drawn as "other".
    pub fn categories(categories: impl IntoIterator<Item = (f64, impl Into<String>)>) -> Self {
        let categories: Vec<_> = categories.into_iter().map(|(value, name)| (value, name.into())).collect();
        let count = categories.len();
        let category = |(index, (value, name))| Category { value, name, color: default_color(index, count) };
        Self(Kind::Categories(categories.into_iter().enumerate().map(category).collect()))
    }

    /// Fixes the ends of a continuous scale, in either order. Values beyond an end take its colour.
    ///
    /// An end that is not finite is still taken from the data. Categories are not affected.
    #[must_use]
    pub fn range(mut self, low: f64, high: f64) -> Self {
        let ends = if low > high { [high, low] } else { [low, high] };
        if let Kind::Continuous { low, high, .. } = &mut self.0 {
            [*low, *high] = ends.map(|end| end.is_finite().then_some(end));
        }
        self
    }

    /// Draws values below `floor` as bare ground, so that dry land shows its relief around a flood.
    ///
    /// Categories are not affected.
    #[must_use]
    pub fn hide_below(mut self, floor: f64) -> Self {
        if let Kind::Continuous { floor: own, .. } = &mut self.0 {
            *own = Some(floor).filter(|floor| floor.is_finite());
        }
        self
    }

    /// Gives each factor of ten an equal share of the palette, for values of very different sizes.
    ///
    /// Zero and negative values are drawn as bare ground. An end of the [range](Self::range) that is not above zero
    /// is taken from the positive data. Categories are not affected.
    #[must_use]
    pub fn logarithmic(mut self) -> Self {
        if let Kind::Continuous { is_logarithmic, .. } = &mut self.0 {
            *is_logarithmic = true;
        }
        self
    }

    /// Sets the red, green and blue of the categories, in order. Any left over keep their colours.
    ///
    /// A continuous scale is not affected.
    #[must_use]
    pub fn colors(mut self, colors: impl IntoIterator<Item = [u8; 3]>) -> Self {
        if let Kind::Categories(categories) = &mut self.0 {
            for (category, color) in categories.iter_mut().zip(colors) {
                category.color = color;
            }
        }
        self
    }

    pub(crate) fn is_logarithmic(&self) -> bool {
        matches!(self.0, Kind::Continuous { is_logarithmic: true, .. })
    }

    /// The least value that has a colour.
    pub(crate) fn floor(&self) -> Option<f64> {
        let Kind::Continuous { floor, is_logarithmic, .. } = self.0 else { return None };
        if is_logarithmic { Some(floor.unwrap_or(0.0).max(f64::MIN_POSITIVE)) } else { floor }
    }

    /// The ends of a continuous scale, for data with these least and greatest values. For a logarithmic one, they
    /// must be those of the positive data.
    pub(crate) fn ends(&self, data: Option<(f64, f64)>) -> Option<(f64, f64)> {
        let Kind::Continuous { palette, low, high, floor, is_logarithmic } = self.0 else { return None };
        let [low, high] = [low, high].map(|end| end.filter(|&end| end > 0.0 || !is_logarithmic));
        let lifted = |value: f64| floor.map_or(value, |floor| value.max(floor));
        let data = data.map(|(least, greatest)| (lifted(least), lifted(greatest)));
        Some(match (low, high, data) {
            (Some(low), Some(high), _) => (low, high),
            (Some(low), None, Some((_, greatest))) => (low, greatest.max(low)),
            (None, Some(high), Some((least, _))) => (least.min(high), high),
            (None, None, Some((least @ ..0.0, greatest))) if palette == Palette::Diverging && greatest > 0.0 => {
                (least.min(-greatest), greatest.max(-least))
            }
            (_, _, data) => data?,
        })
    }
}

/// Which of `categories` has `value`, or their number if none does.
pub(crate) fn position_among(categories: &[Category], value: f64) -> usize {
    // Most categories are numbered by their position.
    match categories.get(value as usize) {
        Some(category) if category.value == value => value as usize,
        _ => categories.iter().position(|category| category.value == value).unwrap_or(categories.len()),
    }
}

impl Default for Scale {
    fn default() -> Self {
        Self::continuous(Palette::default())
    }
}

fn default_color(index: usize, count: usize) -> Rgb {
    const PALE: Rgb = [238, 232, 215];
    const RED: Rgb = [214, 57, 42];
    const NAVY: Rgb = [32, 62, 104];
    const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
    match index {
        0 => PALE,
        // Models mostly list their states as resting, active, spent.
        1 if count > 2 => RED,
        1 | 2 => NAVY,
        3 => colorous::TABLEAU10[1].as_array(),
        // Tableau's blue and red are too like ours, and its grey is too like bare ground.
        4..=9 => colorous::TABLEAU10[index - 1].as_array(),
        _ => {
            // Golden steps keep successive hues far apart, however many there are.
            let hue = colorous::SINEBOW.eval_continuous((index as f64 * GOLDEN_RATIO).fract());
            hue.as_array().map(|channel| (f64::from(channel) * [0.6, 0.8, 0.95][index % 3]) as u8)
        }
    }
}

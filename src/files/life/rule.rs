//! The rule that a pattern is meant for, as Golly spells it: `B3/S23`, or `B3/S23:T30,20` on a bounded grid.
#![cfg_attr(not(feature = "runner"), allow(dead_code, reason = "only the runner has a model to compare it with"))]

use std::fmt::{self, Display};

pub(super) const LIFE: &str = "B3/S23";
/// The endings of rules that mark cells with further states, but run as the rule before the ending does.
const MARKING: [&str; 2] = ["history", "super"];

#[derive(Clone)]
pub(crate) struct Rule {
    pub name: String,
    /// What follows the colon, such as `T30,20`.
    pub grid: Option<String>,
}

impl Rule {
    /// `None` if there is no text.
    pub fn parse(text: &str) -> Option<Self> {
        let (name, grid) = text.split_once(':').unwrap_or((text, ""));
        let grid: String = grid.split_whitespace().collect();
        let grid = Some(grid.trim_end_matches([',', ';']).to_ascii_uppercase()).filter(|grid| !grid.is_empty());
        let name = name.split([',', ';']).next().filter(|first| first.contains('/')).unwrap_or(name);
        let name = name.trim_matches(|c: char| c.is_whitespace() || ",;\"".contains(c)).to_owned();
        (!name.is_empty()).then_some(Self { name, grid })
    }

    pub fn has_history(&self) -> bool {
        MARKING.iter().any(|ending| self.name.to_lowercase().ends_with(ending))
    }

    /// As far as its name tells.
    pub fn has_two_states(&self) -> bool {
        births_and_survivals(&self.canonical()).is_some() && !self.has_history()
    }

    /// Whether live cells fare alike under both.
    pub fn runs_as(&self, other: &Self) -> bool {
        self.canonical() == other.canonical()
    }

    /// The rows and columns of a bounded grid. 0 is an axis without ends.
    pub fn grid_shape(&self) -> Option<[usize; 2]> {
        let sides = self.grid.as_ref()?.strip_prefix(['T', 'P', 'K', 'C', 'S'])?;
        let (width, height) = sides.split_once(',').unwrap_or((sides, sides));
        // A twist or a shift may follow each.
        let side = |text: &str| text.split(['*', '+', '-']).next()?.parse().ok();
        Some([side(height)?, side(width)?])
    }

    /// Whether the grid's opposite edges are joined, with no twist or shift.
    pub fn is_on_torus(&self) -> bool {
        self.grid.as_ref().is_some_and(|grid| grid.starts_with('T') && !grid.contains(['+', '-']))
    }

    pub fn is_on_plane(&self) -> bool {
        self.grid.as_ref().is_some_and(|grid| grid.starts_with('P'))
    }

    /// The same text for every spelling of a two-state rule that counts its neighbours.
    fn canonical(&self) -> String {
        let name: String = self.name.to_lowercase().split_whitespace().collect();
        let name = MARKING.iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(&name);
        let name = match name {
            "life" | "conway" | "conway'slife" => "b3/s23",
            "highlife" => "b36/s23",
            _ => name,
        };
        births_and_survivals(name).unwrap_or_else(|| name.to_owned())
    }
}

impl Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        self.grid.iter().try_for_each(|grid| write!(f, ":{grid}"))
    }
}

/// Reads `b3/s23`, `s23b3`, `b3_s23` or `23/3`.
fn births_and_survivals(name: &str) -> Option<String> {
    let (births, survivals) = match name.chars().next()? {
        'b' => name[1..].split_once('s').or_else(|| name[1..].split_once('/'))?,
        's' => name[1..].split_once('b').map(|(survivals, births)| (births, survivals))?,
        _ => name.split_once('/').map(|(survivals, births)| (births, survivals))?,
    };
    let counts = |digits: &str| {
        let digits = digits.trim_end_matches(['/', '_']);
        let sorted: String = ('0'..='9').filter(|&digit| digits.contains(digit)).collect();
        digits.chars().all(|c| c.is_ascii_digit()).then_some(sorted)
    };
    Some(format!("b{}/s{}", counts(births)?, counts(survivals)?))
}

//! Troccoli's partition file: a rank and a colon, and then models, cells and boxes of cells.

use super::Partition;
use crate::diagnostic::{Diagnostic, Result};
use crate::position;
use crate::text::{Source, skip_comments};
use celldevs::frontend::{quoted, unknown};
use std::collections::BTreeMap;
use std::ops::Range;

pub(crate) struct PartitionFile {
    source: Source,
    /// By the model's name, in lower case.
    claims: BTreeMap<String, Vec<Claim>>,
}

struct Claim {
    rank: usize,
    /// Two opposite corners, unless it is the whole model.
    corners: Option<[Vec<isize>; 2]>,
    /// In the file.
    bytes: Range<usize>,
}

impl PartitionFile {
    /// A single process takes the part of every rank, so the numbers are checked only if there are more.
    pub fn read(source: Source, ranks: usize) -> Result<Self> {
        source.afford_list(source.text.len())?;
        let (mut rest, mut rank, mut claims) = (skip_comments(&source.text), None, BTreeMap::<_, Vec<_>>::new());
        let offset = |rest: &str| source.text.len() - rest.len();
        while !rest.is_empty() {
            let (word, after) =
                rest.split_at(rest.find(|c: char| c.is_whitespace() || ":(%".contains(c)).unwrap_or(rest.len()));
            if let Some(after) = skip_comments(after).strip_prefix(':') {
                let number = word.parse::<usize>().map_err(|_| source.error(word, "expected a rank, from 0"))?;
                if ranks > 1 && number >= ranks {
                    return Err(source.error(word, format!("there is no rank {number}; the last is {}", ranks - 1)));
                }
                (rank, rest) = (Some(number), skip_comments(after));
                continue;
            }
            let rank = rank.ok_or_else(|| source.error(word, "expected a rank and a colon, as in `0 : name`"))?;
            if word.is_empty() {
                return Err(source.error(&rest[..1], "expected the name of a space before the cell"));
            }
            let (corners, after) = read_corners(after, &source)?;
            claims.entry(word.to_ascii_lowercase()).or_default().push(Claim {
                rank,
                corners,
                bytes: offset(rest)..offset(after),
            });
            rest = skip_comments(after);
        }
        Ok(Self { source, claims })
    }

    /// `models` has each name, and whether it is a space's.
    pub fn check_names(&self, models: &BTreeMap<&str, bool>) -> Result<()> {
        let claims = self.claims.iter().flat_map(|(name, claims)| claims.iter().map(move |claim| (name, claim)));
        let wrong = claims.filter(|(name, claim)| models.get(&***name).is_none_or(|is| !is && claim.corners.is_some()));
        wrong.min_by_key(|(_, claim)| claim.bytes.start).map_or(Ok(()), |(name, claim)| match models.get(&**name) {
            Some(_) => Err(self.error(claim, format!("{} is not a cell space", quoted(name)))),
            None => Err(self.error(claim, unknown("models", name, models.keys().copied().take(100)))),
        })
    }

    /// The rank of an atomic model. `lineage` is its name, and those of the coupled models around it.
    pub fn rank(&self, lineage: &[&str]) -> Result<usize> {
        match self.claims_on(lineage)[..] {
            [] => Err(self.left_out(quoted(lineage[0]))),
            [claim] => Ok(claim.rank),
            [first, second, ..] => Err(self.given_twice(quoted(lineage[0]), [first, second])),
        }
    }

    /// A space's cells, with one subdomain for each rank.
    pub fn partition(&self, lineage: &[&str], shape: &[usize]) -> Result<Partition> {
        let (cells, mut runs, mut covered) = (shape.iter().product(), Vec::new(), 0);
        for claim in self.claims_on(lineage) {
            // Some cell has been given twice by then.
            if covered <= cells {
                let more = self.runs(claim, shape)?;
                covered += more.iter().map(Range::len).sum::<usize>();
                runs.extend(more.into_iter().map(|run| (run, claim)));
            }
        }
        runs.sort_by_key(|(run, _)| run.start);
        let spell = |cell: usize| {
            let coordinate = |axis: usize| (cell / shape[axis + 1..].iter().product::<usize>() % shape[axis]) as isize;
            format!("{}{}", lineage[0], position::spell(&Vec::from_iter((0..shape.len()).map(coordinate))))
        };
        if let Some([(_, first), (run, second)]) = runs.array_windows().find(|[a, b]| a.0.end > b.0.start) {
            return Err(self.given_twice(spell(run.start), [first, second]));
        }
        let ends = [0].into_iter().chain(runs.iter().map(|(run, _)| run.end));
        let starts = runs.iter().map(|(run, _)| run.start).chain([cells]);
        match ends.zip(starts).find(|(end, start)| end < start) {
            Some((cell, _)) => Err(self.left_out(spell(cell))),
            None => {
                runs.dedup_by(|(run, claim), (last, earlier)| {
                    let is_alike = claim.rank == earlier.rank;
                    last.end = if is_alike { run.end } else { last.end };
                    is_alike
                });
                Ok(Partition { runs: runs.into_iter().map(|(run, claim)| (run, claim.rank)).collect() })
            }
        }
    }

    fn claims_on(&self, lineage: &[&str]) -> Vec<&Claim> {
        lineage.iter().filter_map(|&name| self.claims.get(name)).flatten().collect()
    }

    fn runs(&self, claim: &Claim, shape: &[usize]) -> Result<Vec<Range<usize>>> {
        let whole = [vec![0; shape.len()], shape.iter().map(|&side| side as isize - 1).collect()];
        let corners = claim.corners.as_ref().unwrap_or(&whole);
        let is_inside = |corner: &&Vec<isize>| {
            corner.len() == shape.len() && corner.iter().zip(shape).all(|(&x, &side)| (x as usize) < side)
        };
        if let Some(corner) = corners.iter().find(|corner| !is_inside(corner)) {
            let [corner, last] = [corner, &whole[1]].map(|corner| position::spell(corner));
            return Err(self.error(claim, format!("{corner} is outside the space, whose last cell is {last}")));
        }
        let along = |(&a, &b): (&isize, &isize)| a.min(b) as usize..a.max(b) as usize + 1;
        Ok(position::runs(shape, corners[0].iter().zip(&corners[1]).map(along).collect()).collect())
    }

    fn error(&self, claim: &Claim, message: String) -> Diagnostic {
        self.source.error(&self.source.text[claim.bytes.clone()], message)
    }

    fn given_twice(&self, what: String, mut claims: [&Claim; 2]) -> Diagnostic {
        claims.sort_by_key(|claim| claim.bytes.start);
        let line = self.source.place(claims[0].bytes.clone()).line();
        self.error(claims[1], format!("{what} is given twice; line {line} has it on rank {}", claims[0].rank))
    }

    fn left_out(&self, what: String) -> Diagnostic {
        self.source.error_at_end(format!("{what} is left out; give it a rank"))
    }
}

/// Reads what may follow a name, `(a,b)` or `(a,b)..(c,d)`, and gives the rest.
fn read_corners<'a>(text: &'a str, source: &Source) -> Result<(Option<[Vec<isize>; 2]>, &'a str)> {
    if !text.trim_start().starts_with('(') {
        return Ok((None, text));
    }
    let corner = |text: &'a str| {
        position::parse(text).ok_or_else(|| source.error(text.trim_start(), "expected a position, such as (0,24)"))
    };
    let (from, rest) = corner(text)?;
    let (to, rest) = rest.trim_start().strip_prefix("..").map_or(Ok((from.clone(), rest)), corner)?;
    Ok((Some([from, to]), rest))
}

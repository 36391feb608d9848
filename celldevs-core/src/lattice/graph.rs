//! The links of a graph space.
//!
//! A link keeps its slot until it is removed, so flows that are under way still find their receivers.

/// A link to a neighbour.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Link {
    pub neighbor: usize,
    pub weight: f64,
}

/// A link, seen from its far end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct BackLink {
    pub cell: usize,
    pub slot: usize,
}

/// One cell's links.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Adjacency {
    /// By slot.
    pub links: Vec<Option<Link>>,
    /// The links that end here, by cell.
    pub back: Vec<BackLink>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    pub cells: Vec<Adjacency>,
}

impl Graph {
    /// The neighbours of a cell, with the weights. There are none where the lattice is not a graph.
    pub fn links_of(&self, cell: usize) -> impl Iterator<Item = (usize, f64)> {
        let links = self.cells.get(cell).into_iter().flat_map(|adjacency| &adjacency.links);
        links.flatten().map(|link| (link.neighbor, link.weight))
    }

    pub fn slot_of(&self, cell: usize, neighbor: usize) -> Option<usize> {
        let back = &self.cells[neighbor].back;
        back.binary_search_by_key(&cell, |link| link.cell).ok().map(|i| back[i].slot)
    }

    /// The slot that a link from `cell` to `neighbor` has or would get.
    pub fn slot_for(&self, cell: usize, neighbor: usize) -> usize {
        let links = &self.cells[cell].links;
        self.slot_of(cell, neighbor).or_else(|| links.iter().position(Option::is_none)).unwrap_or(links.len())
    }

    /// Adds a link in `slot`, or gives the one there a new weight.
    pub fn link(&mut self, cell: usize, slot: usize, link: Link) {
        let links = &mut self.cells[cell].links;
        links.resize(links.len().max(slot + 1), None);
        links[slot] = Some(link);
        let back = &mut self.cells[link.neighbor].back;
        if let Err(i) = back.binary_search(&BackLink { cell, slot }) {
            back.insert(i, BackLink { cell, slot });
        }
    }

    /// Says whether there was such a link.
    pub fn unlink(&mut self, cell: usize, neighbor: usize) -> bool {
        let Some(slot) = self.slot_of(cell, neighbor) else { return false };
        self.cells[cell].links[slot] = None;
        self.cells[neighbor].back.retain(|link| link.cell != cell);
        true
    }
}

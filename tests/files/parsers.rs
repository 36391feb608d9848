//! Hands a file to one of the library's readers. The tests of damage and the fuzz targets share it.

use std::error::Error;
use std::path::Path;

use celldevs::files::{Contiguity, Raster, ReadOptions, Table, Weights};
use celldevs::runner::{Events, Layout, Links};
use celldevs::verify::{CellFrame, read_script};
use celldevs::viewer::Viewer;

use crate::models::{Depot, Gauge};

/// `reader` is the name of a folder in `seeds`, where a graph's other table is.
pub fn parse(reader: &str, path: &Path, seeds: &Path) -> Result<(), Box<dyn Error>> {
    match reader {
        "cells" => _ = Layout::<Depot>::read_graph(path, seeds.join("links/roads.csv"), Links::Mutual)?.builder(0.0),
        "links" => _ = Layout::<Depot>::read_graph(seeds.join("cells/depots.csv"), path, Links::Mutual)?.builder(0.0),
        "geojson" => {
            let layout = Layout::<Depot>::read_polygons(path, Contiguity::Queen, Weights::Metres)?;
            let space = layout.builder(0.0).threads(1).build();
            // A depot has room for two links.
            let Ok(space) = space else { return Ok(()) };
            Viewer::of(&space).polygons(layout.polygons().expect("they were read")).start()?;
        }
        "events" => Events::read(path, &Layout::new([4, 5]))?.inject(&mut Gauge::space([4, 5]).build()?)?,
        "script" => _ = read_script(CellFrame::new(Gauge::space([4, 5]).build()?, [2, 2])?, path)?,
        "cadmium" => {
            let on_lattice = Layout::<Gauge>::read_cadmium(path).map(drop);
            on_lattice.or(Layout::<Depot>::read_cadmium(path).map(drop))?;
        }
        "aux_xml" => {
            let folder = tempfile::tempdir()?;
            std::fs::copy(path, folder.path().join("a.csv.aux.xml"))?;
            std::fs::write(folder.path().join("a.csv"), "1,2\n3,4\n")?;
            let raster = ReadOptions::new().unit("m").read(folder.path().join("a.csv")).expect("it only warns");
            assert!(is_whole(&raster));
        }
        _ => {
            let table = (reader == "csv").then(|| Table::read(path).ok()).flatten();
            assert!(table.iter().all(|table| table.rows().all(|row| row.values().count() == table.columns().len())));
            assert!(ReadOptions::new().unit("m").read(path).iter().all(is_whole));
            let raster = Raster::read(path);
            assert!(raster.iter().all(is_whole));
            _ = raster.as_ref().map(Raster::cell_size);
            if table.is_none() {
                raster?;
            }
        }
    }
    Ok(())
}

fn is_whole(raster: &Raster) -> bool {
    raster.values().len() == raster.shape().iter().product::<usize>()
}

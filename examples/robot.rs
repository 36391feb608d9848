//! A robot that follows walls (Shiginah 6.7).
//!
//! He only names the model. These are the usual textbook rules: go north until something is in the way, and then
//! keep it on the left. Gaps in the map must be at least two cells wide.

use celldevs::pictures::Scale;
use celldevs::prelude::*;
use celldevs::runner::Run;
use std::error::Error;

/// A room in which a robot follows the walls.
#[cell_space(neighbors = moore, border = fixed, step = 1)]
struct Room {
    /// What is here.
    tile: Tile,
    /// Where a robot that is here goes next, as rows and columns.
    heading: [i8; 2],
}

#[derive(Clone, Copy, PartialEq, CellValue)]
enum Tile {
    Floor,
    Wall,
    Trail,
    Robot,
}

#[cell_space]
impl Room {
    fn boundary(_: &Outside<Self>) -> Self {
        Self { tile: Tile::Wall, ..Self::default() }
    }

    #[phase]
    fn steer(&mut self, cx: &Context<Self>) {
        // Each side takes in the corner that follows it clockwise.
        let blocked =
            |side: Neighbor<Self>, corner: Neighbor<Self>| side.tile == Tile::Wall || corner.tile == Tile::Wall;
        let (north, east) = (blocked(cx.north(), cx.north_east()), blocked(cx.east(), cx.south_east()));
        let (south, west) = (blocked(cx.south(), cx.south_west()), blocked(cx.west(), cx.north_west()));
        self.heading = match () {
            _ if self.tile != Tile::Robot || (north && east && south && west) => [0, 0],
            _ if north && !east => [0, 1],
            _ if east && !south => [1, 0],
            _ if south && !west => [0, -1],
            _ => [-1, 0],
        };
    }

    #[phase]
    fn go(&mut self, cx: &Context<Self>) {
        if cx.any(|n| n.heading.map(|step| -isize::from(step)) == n.offset()) {
            self.tile = Tile::Robot;
        } else if self.heading != [0, 0] {
            self.tile = Tile::Trail;
        }
    }
}

fn find_robot(room: &mut Space<Room>, run: &mut Run<'_>) -> Result<(), Box<dyn Error>> {
    if let Some(plan) = run.file_of("tile").filter(|_| room.cells().all(|cell| cell.tile != Tile::Robot)) {
        run.warn(format!("{}: there is no robot, so nothing moves; make one tile 3, or `Robot`", plan.display()));
    }
    Ok(())
}

fn main() -> std::process::ExitCode {
    let plan = |site: &Site<'_, Room>| {
        let ([row, col], [rows, cols]) = (site.position(), site.shape());
        let tile = match (8 * row / rows, 12 * col / cols) {
            (0..3, 3) | (2, 4) | (5.., 5..7) | (3, 9..) | (4, 9) | (5, 0..2) => Tile::Wall,
            _ if site.is_center() => Tile::Robot,
            _ => Tile::Floor,
        };
        Room { tile, ..Room::default() }
    };
    let tiles = Scale::categories((0..).map(f64::from).zip(["floor", "wall", "trail", "robot"]));
    let colors = [[245, 243, 238], [70, 74, 84], [140, 190, 230], [215, 50, 40]];
    Room::runner([24, 36])
        .init(plan)
        .prepare_with(find_robot)
        .show("tile", tiles.colors(colors))
        .until(200)
        .out("robot.gif")
        .main()
}

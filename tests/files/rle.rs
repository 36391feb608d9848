//! Life patterns.

use celldevs::files::{Raster, SampleType};

use crate::support::{assert_refused, fixture, grid, read, shown, written};

#[test]
fn a_glider_reads_however_it_is_spelt() {
    let texts = [
        "#N Glider\nx = 3, y = 3, rule = B3/S23\nbob$2bo$3o!",
        "A glider\r\nx=3,y=3\r\nbo$2\r\nbo$\r\n\r\n3o$! 5o$",
        "X = 3, Y = 3\nBO$2BO$3O!",
        "y = 3, x = 3, rule = LifeHistory\n.A$2.A$3A!",
        "x = 0, y = 0\nbo$2bo$3o!",
        "x = 3, y = 3\nbx$2by$o2z!",
    ];
    for text in texts {
        let raster = read("a.rle", text).expect(text);
        assert_eq!(shown(&raster), "0 1 0 / 0 0 1 / 1 1 1", "{text}");
        assert!(raster.is_pattern() && raster.sample_type() == SampleType::Bool);
    }
}

#[test]
fn patterns_are_written_as_golly_spells_them() {
    let cases = [
        ("0 0 0 / 0 1 1 / 0 0 0 / 1 0 0", "x = 3, y = 4\n$b2o2$o!\n"),
        ("0 1 24 25 25 255", "x = 6, y = 1, rule = //256\n.AX2pAyO!\n"),
        ("2 15", "x = 2, y = 1, rule = //16\nBO!\n"),
    ];
    for (cells, text) in cases {
        assert_eq!(written(&grid(SampleType::U8, cells), "a.rle").unwrap(), text.as_bytes());
        assert_eq!(shown(&read("a.rle", text).unwrap()), cells);
    }
    let long = written(&grid(SampleType::Bool, &"0 1 ".repeat(100)), "a.rle").unwrap();
    assert_eq!(long.split(|&byte| byte == b'\n').map(<[u8]>::len).max(), Some(70));
}

#[test]
fn mistakes_are_named() {
    assert_refused(read("a.rle", "bo$2bo$3o!"), "no header");
    assert_refused(read("a.rle", "x = 3, y = 3\nbo$2bo$3o"), "does not end with `!`");
    assert_refused(read("a.rle", "x = 3, y = 3\nbo$\n4o!"), "line 3: a live cell lies outside");
    assert_refused(read("a.rle", "x = 3, y = 3\nb?o!"), "line 2: `?` is not");
    assert_refused(read("a.rle", "x = 9000, y = 1\n8999bo0$o!"), "line 2: a count cannot start with 0");
    assert_refused(read("a.rle", "x = 1000000, y = 1000000\no!"), "over the limit");
    assert_refused(read("a.rle", "x = 0, y = 0\n99999999999999999999999$99999999999999999999999o!"), "over the limit");
    assert_refused(written(&grid(SampleType::U8, "1 _"), "a.rle"), "cell (0, 1): a Life pattern cannot hold no-data");
}

#[test]
fn a_glider_reads_from_every_other_format() {
    // Golly wrote the macrocell files.
    for name in ["plaintext/glider.cells", "lif/blocks.lif", "lif/listed.lif", "mc/glider.mc"] {
        let raster = Raster::read(fixture("seeds").join(name)).unwrap();
        assert_eq!(shown(&raster), "0 1 0 / 0 0 1 / 1 1 1", "{name}");
        assert!(raster.is_pattern() && raster.sample_type() == SampleType::Bool);
    }
    assert_eq!(shown(&Raster::read(fixture("seeds/mc/states.mc")).unwrap()), "1 0 2 / 0 3 1");
    assert_eq!(shown(&read("a.cells", "!Two\n\nO\n\n*..\n\n").unwrap()), "1 0 0 / 0 0 0 / 1 0 0");
}

#[test]
fn mistakes_in_the_other_formats_are_named() {
    assert_refused(read("a.cells", "!Name\n.O?\n"), "line 2: `?` is not a cell");
    assert_refused(read("a.cells", "!Name\n"), "no cells");
    assert_refused(read("a.lif", "#Life 1.06\n1 2 3\n"), "line 2: `1 2 3` is not a cell's x and y");
    assert_refused(read("a.lif", "#Life 1.06\n0 0\n2000000000 2000000000\n"), "over the limit");
    assert_refused(read("a.mc", "*$\n"), "does not start with `[M2]`");
    assert_refused(read("a.mc", "[M2]\n*$\n4 1 2 0 0\n"), "line 3: 2 is no earlier node of level 3");
    let doubling: String = (1..50).map(|n| format!("{} {n} {n} {n} {n}\n", n + 3)).collect();
    assert_refused(read("a.mc", format!("[M2]\n*$\n{doubling}")), "over the limit of 16777216 live cells");
}

//! `--snapshots`.

use crate::support::Folder;
use celldevs::files::Raster;

fn numbers(raster: Result<Raster, celldevs::files::FileError>) -> Vec<Option<f64>> {
    raster.unwrap().values().map(|value| value.as_f64()).collect()
}

#[test]
fn each_frame_is_what_a_run_to_its_time_writes() {
    for (call, field, shape) in [
        ("wildfire --init elevation=z.asc --init fuel=fuel.asc", "ignition", &[6, 7][..]),
        ("wildfire --init elevation=z.asc --init fuel=fuel.asc", "spread", &[6, 7]),
        ("life3d --size 3x4x5", "alive", &[3, 4, 5]),
        ("heat --size 300x200", "temperature", &[300, 200]),
    ] {
        let folder = Folder::new();
        folder.put_grid("z.asc", [6, 7], |row, col| if row + col == 0 { -1.0 } else { row as f64 });
        folder.put_grid("fuel.asc", [6, 7], |_, _| 1.0);
        let snapshots = ["a.tif", "a.npy", "a{}.npy"].map(|name| format!("--snapshots {field}={name}")).join(" ");
        folder.call(&format!("{call} --until 5 --every 2 {snapshots}"));
        let mut expected = Vec::new();
        for (number, time) in [1e-9, 2.0, 4.0, 5.0].into_iter().enumerate() {
            folder.call(&format!("{call} --until {time} --out {field}=one.npy"));
            let frame = numbers(Raster::read(folder.path("one.npy")));
            assert_eq!(numbers(Raster::read(folder.path(&format!("a000{number}.npy")))), frame);
            expected.extend(frame);
        }
        assert_eq!(Raster::read(folder.path("a.npy")).unwrap().shape(), [&[4], shape].concat());
        assert_eq!(numbers(Raster::read(folder.path("a.npy"))), expected, "{call}");
        let bands = 1..=4 * if shape.len() == 3 { shape[0] } else { 1 };
        assert_eq!(
            Vec::from_iter(bands.flat_map(|band| numbers(Raster::read_band(folder.path("a.tif"), band)))),
            expected
        );
    }
}

#[test]
fn what_cannot_hold_the_frames_is_refused_before_the_run() {
    let folder = Folder::new();
    folder.assert_fails("heat --snapshots a.asc", 1, &["a.asc", "`{}`"]);
    folder.assert_fails("heat --snapshots a.gif", 2, &["`--out`"]);
    folder.assert_fails("heat --snapshots a.tif --until 1e9 --every 1", 1, &["a.tif", "65535 bands"]);
    folder.assert_fails("life3d --snapshots a{}.asc", 1, &["write a .npy"]);
    folder.assert_fails("wildfire --size 3x3 --until inf --snapshots a.tif", 2, &["`--every`"]);
}

#[test]
#[ignore = "needs GDAL"]
fn gdal_reads_the_bands_with_their_times() {
    let folder = Folder::new();
    folder.put_grid("z.asc", [3, 4], |row, col| if row + col == 0 { -1.0 } else { 5.0 });
    folder.call("heat --init temperature=z.asc --until 3 --every 2 --snapshots a.tif");
    let info: serde_json::Value = serde_json::from_str(&folder.run("gdalinfo", ["-json", "-mm", "a.tif"])).unwrap();
    let bands = info["bands"].as_array().unwrap();
    assert!(bands.iter().map(|band| band["description"].as_str().unwrap()).eq(["t = 0", "t = 2", "t = 3"]));
    assert!(bands.iter().all(|band| band["computedMin"] == 5.0 && band["noDataValue"] == "NaN"), "{info}");
    assert_eq!(info["geoTransform"][0], 500.0);
}

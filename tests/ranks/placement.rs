//! Atomic models that a program puts on ranks.

use crate::Folder;

#[test]
#[ignore = "needs Open MPI"]
fn placed_models_give_the_outputs_of_one_process() {
    // Each third shower fills two gauges. The clerk turns the second alarm away, and the first takes 1 + 2 to arrive.
    let expected = "12: 12 at [0, 2]\n15: 12 at [0, 1]\n30: 12 at [0, 2]\n33: 12 at [0, 1]\n40: 4 alarms\n";
    let folder = Folder::new();
    for ranks in 0..=3 {
        assert_eq!(folder.call(ranks, "placed"), expected, "{ranks} ranks");
        assert_eq!(folder.call(ranks, "placed save"), "");
        assert_eq!(folder.call(3 - ranks, "placed resume"), expected, "saved on {ranks} ranks");
    }
}

#[test]
#[ignore = "needs Open MPI"]
fn a_mistake_in_placing_ends_every_rank() {
    let folder = Folder::new();
    for (mistake, cause) in [
        ("late", "`Cluster::join` must be called once, and before any space"),
        ("rank", "`top.clerk`: there is no rank 9: the launcher started ranks 0 to 2"),
        ("return", "the program has ended on another rank"),
        ("panic", "error: rank 2 panicked"),
        ("decode", "cannot decode"),
    ] {
        let output = folder.command(3, &format!("placed {mistake}")).output().unwrap();
        let errors = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(1) && errors.contains(cause), "{mistake}: {errors}");
    }
}

//! The text of a model that both benchmarks run.

use celldevs_core::runtime::mix;

/// The `life` workload. `trueCount` includes the cell itself.
pub fn life(side: usize) -> String {
    let mut model = format!(
        "[top]\n components : life\n [life]\n type : cell\n dim : ({side},{side})\n border : wrapped\n\
         neighbors : (-1,-1) (-1,0) (-1,1) (0,-1) (0,0) (0,1) (1,-1) (1,0) (1,1)\n\
         initialValue : 0\n localTransition : rules\n"
    );
    for row in 0..side {
        let digit = |col| if mix((row * side + col) as u64) % 100 < 35 { '1' } else { '0' };
        model += &format!("initialRowValue : {row} {}\n", (0..side).map(digit).collect::<String>());
    }
    model += "[rules]\n rule : 1 100 { trueCount = 3 }\n rule : 1 100 { (0,0) = 1 and trueCount = 4 }\n\
              rule : 0 100 { t }\n";
    model
}

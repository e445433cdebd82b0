//! The games that the benchmarks run on.

use std::fmt::Write;
use std::path::Path;

/// One choice each round, and no way to the end but through every state.
pub const RING: &str = "const N = 1000;
arena Ring {
    var x: 0..N = 0;
    weight w;
    system move step(k in 0..2) { x = (x + 1) % N; w += (7 * x + 3 * k) % 5; }
}
goal Lap on Ring { ensure always eventually x == 0; ensure discounted(w, 2) >= 1; }";

/// Saves game text with three edges a state in `folder`, and gives a spec for it with the constant `BOUND`.
pub fn random_discounted_game(folder: &Path, states: usize) -> String {
    let (mut random, mut text) = (fastrand::Rng::with_seed(1), "0\n".to_string());
    for state in 0..states {
        let _ = writeln!(text, "{state} {}", state % 2);
        (0..3).for_each(|_| _ = writeln!(text, "{state} {} {}", random.usize(..states), random.i32(-4..=4)));
    }
    std::fs::write(folder.join("random.txt"), text).expect("the scratch folder is writable");
    "const BOUND = 0;\narena A = load(\"random.txt\");\ngoal G on A { ensure discounted(reward, 3/2) >= BOUND; }".into()
}

/// As many priorities as nodes, and two to five edges a node.
pub fn random_parity_game(nodes: usize) -> String {
    let (mut random, mut text) = (fastrand::Rng::with_seed(2), format!("parity {nodes};\n"));
    for node in 0..nodes {
        let targets: std::collections::BTreeSet<usize> =
            (0..random.usize(2..=5)).map(|_| random.usize(..nodes)).collect();
        let targets: Vec<String> = targets.iter().map(usize::to_string).collect();
        let _ = writeln!(text, "{node} {} {} {};", random.usize(..nodes), random.u8(..2), targets.join(","));
    }
    text
}

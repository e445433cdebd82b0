//! The games that the benchmarks run on.

use std::collections::BTreeSet;
use std::fmt::Write as _;
use std::fs::File;
use std::io::{BufWriter, Write as _};
use std::path::{Path, PathBuf};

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

/// Saves a game with two to five edges a node.
///
/// It goes straight to its file, since a child's peak memory counts that of this process.
pub fn random_parity_game(folder: &Path, nodes: usize, priorities: usize) -> PathBuf {
    let (mut random, path) =
        (fastrand::Rng::with_seed(2), folder.join(format!("random-{nodes}-nodes-{priorities}-priorities.pg")));
    let lines = (0..nodes).map(|node| {
        let targets: BTreeSet<usize> = (0..random.usize(2..=5)).map(|_| random.usize(..nodes)).collect();
        let targets: Vec<String> = targets.iter().map(usize::to_string).collect();
        format!("{node} {} {} {};\n", random.usize(..priorities), random.u8(..2), targets.join(","))
    });
    let mut file = BufWriter::new(File::create(&path).expect("the scratch folder is writable"));
    for line in std::iter::once(format!("parity {nodes};\n")).chain(lines) {
        file.write_all(line.as_bytes()).expect("there is room for the game");
    }
    path
}

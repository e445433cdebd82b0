//! Seeded damage to each kind of input never gives anything but a verdict or a placed error.

use std::fs;

use fastrand::Rng;

use crate::support::{Folder, in_repository};

const SPLINTERS: [&str; 24] = [
    "(",
    ")",
    "{",
    "}",
    "[",
    "]",
    ";",
    ",",
    "\"",
    "-",
    "!",
    "0",
    "-1",
    "99999999999999999999",
    "1/0",
    "é",
    "\n",
    "/*",
    "..",
    "always ",
    " in ",
    "=",
    "[]",
    "true",
];

/// Cuts, repeats, swaps or inserts at the boundaries of words.
fn damaged(text: &str, random: &mut Rng) -> String {
    let mut pieces: Vec<&str> = text
        .split_inclusive(|c: char| !c.is_alphanumeric())
        .filter(|piece| !piece.trim_matches(' ').is_empty())
        .collect();
    for _ in 0..random.usize(1..3) {
        let (at, other) = (random.usize(..pieces.len()), random.usize(..pieces.len()));
        match random.u8(..5) {
            0 if pieces.len() > 1 => drop(pieces.remove(at)),
            1 => pieces.insert(at, pieces[other]),
            2 => pieces.swap(at, other),
            3 => pieces[at] = pieces[other],
            _ => pieces.insert(at, SPLINTERS[random.usize(..SPLINTERS.len())]),
        }
    }
    pieces
        .iter()
        .map(|piece| {
            if piece.ends_with([',', ';', '=', ':', '{', '}']) && text.contains("goal ") {
                format!("{piece} ")
            } else {
                piece.to_string()
            }
        })
        .collect()
}

#[test]
fn damaged_input_is_handled() {
    let read = |path: &str| fs::read_to_string(in_repository(path)).unwrap();
    let loading =
        |file: &str| format!("arena A = load(\"{file}\"); goal G on A {{ ensure always eventually target; }}");
    let inputs = [
        ("spec.satis", read("examples/patrol.satis"), String::new(), "solve spec.satis"),
        ("spec.satis", read("examples/budgets.satis"), String::new(), "solve spec.satis --precision 1/4"),
        ("spec.satis", read("tests/fixtures/format-1.satis"), String::new(), "check spec.satis"),
        ("game.txt", "0 0\n1 1 R\n0\n0 1 1.5\n1 0 -2\n0 0 0\n".into(), loading("game.txt"), "solve spec.satis"),
        ("game.csv", "from,to,player,labels,w\na,b,system,target,1.5\nb,a,environment,,2\n".into(), loading("game.csv"), "solve spec.satis"),
        ("game.pg", "parity 2;\nstart 1;\n0 1 0 1,2 \"a\";\n1 2 1 0;\n2 3 1 2,0;\n".into(), String::new(), "solve game.pg"),
        (
            "task.hoa",
            "HOA: v1 States: 2 Start: 0 AP: 1 \"a\" Alias: @x 0 Acceptance: 2 Inf(0) & Fin(1)\n--BODY--\nState: 0 [@x] 1 {0} [!0] 0\nState: 1 {1} 0 1\n--END--\n".into(),
            "arena A { var a: bool = true; system move go(v in bool) { a = v; } } goal G on A { ensure hoa(\"task.hoa\"); }".into(),
            "solve spec.satis",
        ),
        ("stored.json", read("tests/fixtures/format-1-Timed.json"), read("tests/fixtures/format-1.satis"), "verify spec.satis stored.json"),
    ];
    let (mut random, mut rejected, mut accepted) = (Rng::with_seed(5), 0, 0);
    for (file, text, spec, command) in inputs {
        let folder = Folder::with_spec(spec);
        for _ in 0..60 {
            let text = damaged(&text, &mut random);
            folder.write(file, &text);
            let ran = folder.satis(&format!("{command} --max-states 20k --json"));
            let errors: Vec<String> = ran.codes().into_iter().filter(|code| code.starts_with('E')).collect();
            assert_eq!(ran.status == 2, !errors.is_empty(), "{text}\n{}", ran.stdout);
            assert!(
                errors.iter().all(|error| !error.ends_with("null") || error.starts_with("E07")),
                "{text}\n{}",
                ran.stdout
            );
            assert_eq!(folder.satis(&format!("{command} --max-states 20k")).status, ran.status);
            *(if ran.status == 2 { &mut rejected } else { &mut accepted }) += 1;
        }
    }
    assert!(rejected > 100 && accepted > 20, "{rejected} rejected and {accepted} accepted");
}

//! One mistake gives one error, at its own line, and does not hide the next.

use crate::support::Folder;

const SOUND: &str = "import std.math;
const N = 4;
fn half(k: int) -> int { floor(k / 2) }
arena A {
    var x: 0..N = 0;
    weight reward;
    turns system, environment;
    system move up(by in 1..=2) when x + by < N { x = x + by; reward += 1; }
    system move rest { if x > 1 { x = half(x); } else { reward -= 1; } }
    environment move down { x = math.clamp(x - 1, 0, N); }
    label top = x == N - 1;
}
goal Main on A {
    ensure always !top;
    ensure discounted(reward, 2) >= 0;
}
";

/// What to replace, by what, the code and line of the one error, and a word that it mentions.
const MISTAKES: [(&str, &str, &str, &str); 33] = [
    ("std.math;", "std.maths;", "E0104:1", "std.math"),
    ("import std.math;", "", "E0101:10", "import std.math"),
    ("N = 4;", "N = 4", "E0002:2", ";"),
    ("N = 4;", "N = (4;", "E0002:2", ")"),
    ("N = 4;", "N := 4;", "E0004:2", "`=`"),
    ("const N", "cnost N", "E0002:2", "`const`"),
    ("k / 2) }", "k / 2); }", "E0002:3", "takes no"),
    ("floor(k / 2)", "k / 2", "E0201:3", "floor"),
    ("floor(k / 2)", "floor(k, 2)", "E0202:3", "floor(x)"),
    ("weight reward", "weight reward, in", "E0003:6", "reserved"),
    ("var x: 0..N = 0;", "var x: 0..N;", "E0002:5", "`=`"),
    ("weight reward", "wieght reward", "E0002:6", "`weight`"),
    ("system, environment", "system, enviroment", "E0002:7", "`environment`"),
    ("x + by < N", "0 < x + by < N", "E0002:8", "chain"),
    ("x + by < N", "x + by < N and x > 0", "E0004:8", "&&"),
    ("x + by < N", "not top", "E0004:8", "`!`"),
    ("x = x + by;", "x' = x + by;", "E0004:8", "primed"),
    ("reward += 1; }", "reward += 1 }", "E0002:8", ";"),
    ("reward += 1; }", "reward++; }", "E0004:8", "+= 1"),
    ("system move rest", "move rest", "E0002:9", "system move"),
    ("x > 1 {", "x = 1 {", "E0004:9", "=="),
    ("x > 1 {", "x > 1 & top {", "E0004:9", "&&"),
    ("half(x)", "hlaf(x)", "E0101:9", "`half`"),
    ("math.clamp", "math.clmap", "E0101:10", "`clamp`"),
    ("x == N - 1;", "x = N - 1;", "E0004:11", "=="),
    ("N - 1;\n}", "N - 1;\n", "E0002:13", "`}`"),
    ("always !top", "[] !top", "E0004:14", "always"),
    ("always !top", "<> top", "E0004:14", "eventually"),
    ("always !top", "G(!top)", "E0004:14", "always"),
    ("always !top", "GF top", "E0004:14", "always eventually"),
    ("always !top", "top U !top", "E0004:14", "until"),
    ("always !top", "ltl(\"G tpo\")", "E0101:14", "`top`"),
    ("2) >= 0", "2)", "E0201:15", "compare"),
];

#[test]
fn each_mistake_gives_one_error_that_teaches() {
    assert_eq!(Folder::with_spec(SOUND).satis("check spec.satis --json --deny-warnings").status, 0);
    for (sound, wrong, code, word) in MISTAKES {
        let ran = Folder::with_spec(SOUND.replacen(sound, wrong, 1)).satis("solve spec.satis --json");
        assert_eq!((ran.status, ran.codes()), (2, vec![code.to_string()]), "{wrong}: {}", ran.stdout);
        assert!(ran.stdout.contains(word), "{wrong}: {}", ran.stdout);
    }
}

#[test]
fn mistakes_on_many_lines_are_all_reported_in_one_run() {
    let chosen = ["N = 4", "k / 2", "x' = x + by;", "hlaf(x)", "x = N - 1;", "[] !top", "2)"]
        .map(|wrong| MISTAKES.iter().find(|it| it.1 == wrong).unwrap());
    let spec = chosen.iter().fold(SOUND.to_string(), |spec, (sound, wrong, ..)| spec.replacen(sound, wrong, 1));
    assert_eq!(Folder::with_spec(spec).satis("check spec.satis --json").codes(), chosen.map(|it| it.2));
}

#[test]
fn a_fault_blames_the_assignment_that_ran() {
    let spec = "arena A { var x: 0..3 = 0; system move go {\nif x == 5 { x = -1; }\nif x < 3 { x = x + 2; }\nif x == 0 { x = 9; }\n} }";
    let ran = Folder::with_spec(spec).satis("check spec.satis --json");
    assert_eq!(ran.codes(), ["E0301:3"]);
    assert!(ran.stdout.contains("the shortest way there is: go\""));
}

#[test]
fn an_error_in_an_import_or_a_data_file_has_that_files_line() {
    let folder = Folder::with_spec("import \"lib/rules.satis\";\nconst A = rules.GOOD + rules.BAD;");
    folder.write("lib/rules.satis", "const GOOD = 1;\nconst BAD = true + 1;\narena Data = load(\"data.csv\");");
    folder.write("lib/data.csv", "title\n\nfrom,to,player\na,a,system\nb,b,robot\n");
    let report = folder.satis("check spec.satis --json").json();
    let places: Vec<String> = report["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| format!("{} {}", it["file"].as_str().unwrap().replace('\\', "/"), it["line"]))
        .collect();
    assert_eq!(places, ["lib/rules.satis 2", "lib/data.csv 5"]);
}

#[test]
fn warnings_fail_a_run_only_when_denied() {
    let folder = Folder::with_spec(format!("const SPARE = 1;\n{SOUND}"));
    for command in ["check", "solve", "build -o out.json"] {
        assert_eq!(folder.satis(&format!("{command} spec.satis --deny-warnings")).status, 2);
        assert!(!folder.path("out.json").exists());
        assert_eq!(folder.satis(&format!("{command} spec.satis")).status, 0);
    }
}

#[test]
fn a_terminal_never_gets_a_specs_control_characters() {
    let ran = Folder::with_spec("const A = \"\x1b[2J\x0b\u{202e}\" + nope\u{7};").satis("check spec.satis");
    assert!(ran.status == 2 && !ran.stderr.contains(['\x1b', '\x0b', '\x07', '\u{202e}']), "{:?}", ran.stderr);
}

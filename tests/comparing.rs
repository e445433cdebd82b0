//! Comparisons of weighted automata, `satis value` and `satis comparator`, through the binary.

#[path = "../benches/comparing/automata.rs"]
mod automata;
#[path = "../benches/comparing/determinise.rs"]
mod determinise;

use std::process::Command;

use automata::Automaton;
use serde_json::{Value as Json, json};

const MOTORS: (&str, &str) = ("main.satis", include_str!("../examples/motors.satis"));

/// `Either` guesses the sign of a sum, so it is never below 0, and ties with it on words that never repeat.
const TIED: (&str, &str) = (
    "main.satis",
    "automaton Zero { initial s; s -> s on a with 0; s -> s on b with 0; }
     automaton Either { initial p, n; p -> p on a with 1; p -> p on b with -1; n -> n on a with -1; n -> n on b with 1; }
     compare Main: discounted(Zero, 3/2) <= discounted(Either, 3/2);",
);

struct Ran {
    status: i32,
    out: String,
    errors: String,
}

impl Ran {
    fn results(&self) -> Json {
        serde_json::from_str::<Json>(&self.out).expect(&self.errors)["results"].take()
    }

    /// The status and all that was printed, but for the time.
    fn transcript(&self) -> String {
        let lines = self.out.lines().chain(self.errors.lines()).filter(|line| !line.starts_with("  time "));
        lines.map(|line| format!("{line}\n")).collect::<String>() + &format!("status {}\n", self.status)
    }
}

fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

fn satis(files: &[(&str, &str)], arguments: &[&str]) -> Ran {
    let folder = folder_with(files);
    let output = Command::new(env!("CARGO_BIN_EXE_satis")).args(arguments).current_dir(&folder).output().unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran { status: output.status.code().unwrap(), out, errors }
}

/// Arguments are separated by `|`, since words hold spaces.
fn transcripts(files: &[(&str, &str)], commands: &[&str]) -> String {
    let run = |command: &&str| {
        format!("$ satis {command}\n{}", satis(files, &command.split('|').collect::<Vec<_>>()).transcript())
    };
    commands.iter().map(run).collect::<Vec<_>>().join("\n")
}

#[test]
fn the_motor_example_holds_until_the_owner_is_patient() {
    insta::assert_snapshot!(transcripts(&[MOTORS], &["solve|main.satis", "solve|main.satis|-DDISCOUNT=11/10"]));
}

#[test]
fn a_counterexample_carries_the_values_that_satis_value_gives() {
    let results = satis(&[MOTORS], &["solve", "main.satis", "-DDISCOUNT=11/10", "--goal=Energy", "--json"]).results();
    // Three steps of 10, 1, 0 and then for ever, against 10, 3, 3 and then 4, 3, 3 for ever.
    let expected =
        json!({ "prefix": [], "cycle": ["work", "rest", "rest"], "left": "14520/331", "right": "14240/331" });
    assert_eq!(results[0]["counterexample"], expected);
    for (side, name) in [("left", "Prototype"), ("right", "InService")] {
        let arguments =
            ["value", "main.satis", "--automaton", name, "--aggregate=discounted(1.1)", "(work rest rest)", "--json"];
        assert_eq!(satis(&[MOTORS], &arguments).results()[0]["value"], expected[side]);
    }
}

#[test]
fn verdicts_agree_with_determinisation() {
    let mut random = fastrand::Rng::with_seed(41);
    let (mut spec, mut expected) = (String::new(), vec![]);
    for index in 0..400 {
        let (states, discount) = (random.usize(1..9), random.i64(2..5));
        let left = Automaton::random(states, &mut random);
        let right = match index % 4 {
            0 => Automaton::random(states, &mut random),
            1 => left.raised(&mut random),
            2 => left.raised(&mut random).guessing(),
            _ => (0..12).fold(left.clone(), |copy, _| copy.raised(&mut random)).guessing(),
        };
        let included = |left, right, strict| determinise::is_included(left, right, discount, strict, &|| true).unwrap();
        let (at_most, at_least) = (included(&left, &right, false), included(&right, &left, false));
        let (less, greater) = (included(&left, &right, true), included(&right, &left, true));
        spec += &(left.to_satis(&format!("P{index}")) + &right.to_satis(&format!("Q{index}")));
        for (relation, holds) in
            [("<=", at_most), (">=", at_least), ("==", at_most && at_least), ("<", less), (">", greater)]
        {
            let [left, right] = ["P", "Q"].map(|side| format!("discounted({side}{index}, {discount})"));
            spec += &format!("compare C{}: {left} {relation} {right};\n", expected.len());
            expected.push(if holds { "holds" } else { "fails" });
        }
    }
    let results = satis(&[("main.satis", &spec)], &["solve", "main.satis", "--json"]).results();
    for (index, verdict) in expected.iter().enumerate() {
        assert_eq!(results[index]["verdict"], *verdict, "C{index}");
    }
    for (offset, relation) in ["<=", ">=", "==", "<", ">"].iter().enumerate() {
        let held = expected.iter().skip(offset).step_by(5).filter(|&&verdict| verdict == "holds").count();
        assert!((10..390).contains(&held), "{relation} held {held} times");
    }
}

#[test]
fn an_undecided_comparison_says_why_and_what_is_proven() {
    let commands = ["solve|main.satis|--precision=1/10", "solve|main.satis|--max-states=200"];
    insta::assert_snapshot!(transcripts(&[TIED], &commands));
    let results = satis(&[TIED], &["solve", "main.satis", "--precision=1/10", "--json"]).results();
    assert_eq!([&results[0]["verdict"], &results[0]["margin"]], ["unknown", "1/16"]);
}

#[cfg(unix)]
#[test]
fn ctrl_c_gives_unknown_with_the_margin() {
    use std::io::{BufRead, BufReader, Read};

    // The first verdict shows that the handler is in place. The first margin follows within microseconds.
    let spec = format!("compare First: sup(Zero) <= sup(Zero);\n{}", TIED.1);
    let folder = folder_with(&[("main.satis", &spec)]);
    let mut command = Command::new(env!("CARGO_BIN_EXE_satis"));
    command.args(["solve", "main.satis", "--precision=1e-30", "--max-memory=2G"]).current_dir(&folder);
    let mut child = command.stdout(std::process::Stdio::piped()).spawn().unwrap();
    let (mut out, mut text) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    out.read_line(&mut text).unwrap();
    std::thread::sleep(std::time::Duration::from_secs(1));
    // SAFETY: this only signals the child, which has not been waited for.
    unsafe { libc::kill(child.id() as i32, libc::SIGINT) };
    out.read_to_string(&mut text).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(3));
    assert!(text.contains("interrupted") && text.contains("Zero exceeds Either by less than"), "{text}");
}

#[test]
fn a_loaded_automaton_is_compared_and_its_faults_point_into_its_file() {
    let spec = "automaton P = load(\"p.txt\");
                automaton Q { initial s; s -> s on a with 1; }
                compare Main: liminf(Q) >= liminf(P);";
    let solve = |text| transcripts(&[("main.satis", spec), ("p.txt", text)], &["solve|main.satis"]);
    let files = [
        "0 -- 2\na : 2, p -> q\na : 0x3F800000, q -> q # one",
        "a : 1, p -> p\nb : 0.5, p -> p",
        "a : 1, p -> p\na : one, p -> p",
    ];
    insta::assert_snapshot!(files.map(solve).join("\n"));
}

#[test]
fn inclusion_under_averages_is_refused_as_undecidable() {
    let spec = "automaton P { initial s; s -> s on a with 1; } compare Main: average(P) <= average(P);";
    for arguments in [&["solve", "main.satis"][..], &["value", "main.satis", "--aggregate=average", "(a)"]] {
        let ran = satis(&[("main.satis", spec)], arguments);
        assert!(ran.status == 2 && ran.errors.contains("undecidable"), "{}", ran.errors);
    }
}

#[test]
fn dumps_the_automaton_of_counterexamples() {
    let spec = "const D = 2;
                automaton P { initial s; s -> s on a with 1; s -> s on b with 0; }
                automaton Q { initial s; s -> s on a with 1; s -> s on b with 1; }
                compare Sum: discounted(P, D) < discounted(Q, D);
                compare Limit: limsup(P) == limsup(Q);";
    let commands = [
        "dump|main.satis|--stage=counterexamples|--goal=Sum",
        "dump|main.satis|--stage=counterexamples|--goal=Limit|--format=text",
        "dump|main.satis|--stage=counterexamples|--goal=Sum|-DD=3/2",
        "dump|main.satis|--stage=counterexamples",
    ];
    insta::assert_snapshot!(transcripts(&[("main.satis", spec)], &commands));
}

#[test]
fn gives_the_value_of_a_word() {
    let commands = [
        "value|main.satis|--automaton=Prototype|--aggregate=discounted(2)|(work)",
        "value|main.satis|--automaton=Prototype|--aggregate=liminf|work (work rest)",
        "value|main.satis|--automaton=Prototype|--aggregate=sup|-DSTART=1|(work)",
        "value|main.satis|--automaton=Prototype|--aggregate=sup|(wrok)",
        "value|main.satis|--automaton=Prototype|--aggregate=sup|work rest",
        "value|main.satis|--automaton=Prototyp|--aggregate=sup|(work)",
        "value|main.satis|--aggregate=sup|(work)",
        "value|main.satis|--automaton=Prototype|--aggregate=discounted(0.9)|(work)",
    ];
    insta::assert_snapshot!(transcripts(&[MOTORS], &commands));
    let spec = "automaton P { initial s; s -> t on a with 1; t -> t on b with 1; }";
    assert_eq!(satis(&[("main.satis", spec)], &["value", "main.satis", "--aggregate=inf", "(a)"]).out, "no run\n");
}

#[test]
fn shows_and_runs_comparators() {
    let commands = [
        "comparator|--max-weight=1|--aggregate=discounted(2)|--relation=>|--threshold=1/2",
        "comparator|--weights=-1,1/2|--aggregate=liminf|--relation=lt|--format=hoa",
        "comparator|--min-weight=-1|--max-weight=1|--aggregate=prefix-average|--format=dot",
        "comparator|--aggregate=discounted(2)|--relation===|1 (0)|0 (1)",
        "comparator|--aggregate=discounted(3/2)|--threshold=3|--relation=>|(1)",
        "comparator|--aggregate=limsup|-1 (2)|(1 -3)",
        "comparator|--aggregate=prefix-average|2 (0 1)|(1 0)",
        "comparator|--aggregate=prefix-average|1 (0 1)|0 (1 0)",
        "comparator|--aggregate=prefix-average|--max-weight=1|--format=hoa",
        "comparator|--aggregate=sup|--max-weight=1|(2)",
        "comparator|--aggregate=sup|--max-weight=-1",
        "comparator|--aggregate=sup|--max-weight=9000000000",
        "comparator|--aggregate=discounted(2)|--max-weight=100|--threshold=99|--max-states=10",
    ];
    insta::assert_snapshot!(transcripts(&[], &commands));
}

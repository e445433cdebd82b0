//! Snapshots of each stage and of the command line, and the exit statuses.

use crate::support::{Folder, blocks};

const PUMP: &str = "const BUDGET = 3;
arena Pump {
    var level: 0..3 = 1;
    weight cost;
    turns environment, system;
    environment move draw(some in bool) when level > 0 || !some { if some { level -= 1; } }
    system move fill(by in 0..=2 - level) { level += by; cost += by * 3 / 2; }
    label full = level == 2;
}
goal Keep on Pump {
    ensure topped: always eventually full;
    ensure cheap: discounted(cost, 2) <= BUDGET / 4;
}
";

#[test]
fn each_stage_is_readable() {
    let folder = Folder::with_spec(PUMP);
    for stage in [
        "ast",
        "ir",
        "arena",
        "arena --format dot",
        "dpa",
        "comparator",
        "comparator --format dot",
        "comparator --format hoa",
        "game",
    ] {
        insta::assert_snapshot!(
            format!("dump {}", stage.replace("--format ", "")).replace(' ', "_"),
            folder.satis(&format!("dump spec.satis --stage {stage}")).transcript()
        );
    }
}

#[test]
fn each_command_reads_well() {
    let commands = [
        ("check", "check spec.satis"),
        ("solve", "solve spec.satis"),
        ("solve_exact_json", "solve spec.satis --exact --json"),
        ("solve_unrealizable", "solve spec.satis -D BUDGET=0"),
        ("solve_unrealizable_json", "solve spec.satis -D BUDGET=0 --json"),
        ("solve_past_a_limit", "solve spec.satis --max-states 3"),
        ("build", "build spec.satis -o keep.json"),
        ("verify", "verify spec.satis keep.json"),
        ("build_for_the_loser", "build spec.satis --for environment -o never.py"),
        ("ltl", "ltl GFa->GFb"),
        ("usage_json", "solve --json --engine fast spec.satis"),
        ("help", "--help"),
    ];
    let folder = Folder::with_spec(PUMP);
    for (name, command) in commands {
        insta::assert_snapshot!(name, format!("$ satis {command}\n{}", folder.satis(command).transcript()));
    }
    assert!(!folder.path("never.py").exists());
}

#[test]
fn the_worst_status_of_several_wins() {
    let goals = [
        "goal Yes on A { ensure true; }",
        "goal No on A { ensure false; }",
        "goal Big on B { ensure true; }",
        "goal Bad on C { ensure true; }",
    ];
    let arenas = "arena A { system move wait {} } arena B { var x: 0..99 = 0; system move go { x = (x + 1) % 99; } } arena C { var x: 0..1 = 0; system move go { x += 1; } }";
    for (count, status) in [(1, 0), (2, 1), (3, 3), (4, 2)] {
        let ran = Folder::with_spec(format!("{arenas} {}", goals[..count].join(" ")))
            .satis("solve spec.satis --max-states 50 --json");
        assert_eq!((ran.status, ran.json()["results"].as_array().unwrap().len()), (status, count.min(3)));
    }
}

#[test]
fn what_stays_open_is_unknown_with_what_was_proven() {
    let folder = Folder::with_spec(
        "arena A { weight w; system move pay(k in 0..2) { w += k; } } goal G on A { ensure discounted(w, 3/2) == 1/7; }",
    );
    let ran = folder.satis("solve spec.satis --precision 1/100 --json");
    assert_eq!(
        (ran.status, &ran.result()["proven"]),
        (3, &"realizable if each discounted bound is eased by 0.015".into())
    );
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let folder = Folder::with_examples();
    let [one, many] = [1, 3]
        .map(|threads| folder.satis(&format!("build examples/store.satis -D N=14 --emit json --threads {threads}")));
    assert!(one.status == 0 && one.stdout.len() > 10_000 && one.stdout == many.stdout);
}

#[test]
fn every_command_has_examples_in_its_help_and_a_place_in_the_manual() {
    let (folder, manual) =
        (Folder::new(), std::fs::read_to_string(crate::support::in_repository("docs/commands.md")).unwrap());
    let help = folder.satis("--help").stdout;
    let commands: Vec<&str> = help
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .lines()
        .map_while(|line| line.split_whitespace().next())
        .filter(|&name| name != "help")
        .collect();
    assert!(commands.len() > 10 && !blocks(&manual).is_empty());
    let completions = folder.satis("completions bash").stdout;
    for command in commands {
        assert!(folder.satis(&format!("{command} --help")).stdout.contains("Example"), "{command}");
        assert!(manual.contains(&format!("`satis {command}")) && completions.contains(command), "{command}");
    }
}

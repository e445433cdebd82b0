//! Goals with `sees`, through the command line. The property tests are in `src/solve/knowledge/tests.rs`.

use std::process::Command;

use serde_json::{Value as Json, json};

const SENSOR: &str = include_str!("../examples/sensor.satis");

/// The environment hides a coin, and the system calls it, again and again.
const COIN: &str = "arena Coin {
    weight gain;
    environment state toss, right, wrong;
    system state heads, tails;
    initial toss;
    toss -> heads; toss -> tails;
    heads -> right on call_heads with gain = 1; heads -> wrong on call_tails;
    tails -> right on call_tails with gain = 1; tails -> wrong on call_heads;
    right -> toss; wrong -> toss;
}";

/// The environment picks a door once. The system may try doors for as long as it likes.
const DOORS: &str = "arena Doors {
    environment state start, through;
    system state left, right;
    initial start;
    start -> left; start -> right;
    left -> through on try_left; left -> left on try_right;
    right -> through on try_right; right -> right on try_left;
    through -> start;
}";

struct Outcome {
    status: i32,
    text: String,
}

impl Outcome {
    fn result(&self) -> Json {
        serde_json::Deserializer::from_str(&self.text).into_iter::<Json>().next().unwrap().unwrap()["results"][0].take()
    }
}

/// Runs the commands in turn on one spec, and gives the outcome of the last.
fn run(spec: &str, commands: &[&str]) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("main.satis"), spec).unwrap();
    let outcomes = commands.iter().map(|command| {
        let mut words: Vec<&str> = command.split(' ').collect();
        words.insert(1, "main.satis");
        let output = Command::new(env!("CARGO_BIN_EXE_satis")).args(words).current_dir(&folder).output().unwrap();
        Outcome {
            status: output.status.code().unwrap(),
            text: String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        }
    });
    outcomes.collect::<Vec<_>>().pop().unwrap()
}

fn coin(clauses: &str) -> String {
    format!("{COIN} goal G on Coin {{ {clauses} }}")
}

fn solve(spec: &str) -> Json {
    run(spec, &["solve --json"]).result()
}

fn assert_verified(spec: &str) {
    let outcome = run(spec, &["build -o plan.json", "verify plan.json"]);
    assert_eq!(outcome.status, 0, "{spec}\n{}", outcome.text);
}

#[test]
fn the_sensor_is_enough_at_its_range_and_not_at_a_shorter_one() {
    assert_eq!(run(SENSOR, &["check --deny-warnings"]).status, 0);
    assert_verified(SENSOR);
    let short = run(SENSOR, &["solve -D RANGE=2"]);
    assert_eq!(short.status, 1);
    assert!(short.text.contains("realizable with full observation") && short.text.contains("two histories look alike"));
}

#[test]
fn two_histories_show_what_is_not_seen() {
    let explanation = solve(&coin("sees toss; ensure always !wrong;"))["explanation"].take();
    assert_eq!(explanation["with_full_observation"], "realizable");
    let story = |history: &Json| (history["play"]["prefix"][0]["state"]["state"].clone(), history["needs"].clone());
    let stories: Vec<_> = explanation["histories"].as_array().unwrap().iter().map(story).collect();
    assert_eq!(stories, [(json!("heads"), json!([["call_heads"]])), (json!("tails"), json!([["call_tails"]]))]);
    assert_verified(&coin("sees heads; ensure always !wrong;"));
}

#[test]
fn a_loss_in_the_long_run_has_no_two_histories() {
    let explanation = solve(&coin("sees right; ensure always eventually right;"))["explanation"].take();
    assert_eq!((&explanation["with_full_observation"], &explanation["histories"]), (&json!("realizable"), &Json::Null));
}

#[test]
fn a_loss_with_full_observation_is_exact_and_not_blamed_on_sees() {
    // Always calling right earns (2/3) / (1 - 8/27) = 18/19.
    let result = solve(&coin("sees heads; ensure discounted(gain, 3/2) > 18/19;"));
    assert_eq!(result["verdict"], "unrealizable");
    assert_eq!(result["explanation"]["with_full_observation"], "unrealizable");
    // The best bound with full observation need not be one that can be had.
    assert!(result["value"].is_null() && result["explanation"]["best_bound"].is_null(), "{result}");
}

#[test]
fn the_system_remembers_its_own_moves() {
    assert_verified(&format!("{DOORS} goal G on Doors {{ sees true; ensure always eventually through; }}"));
}

#[test]
fn the_controller_plays_on_after_the_goal_is_won() {
    assert_verified(&coin("sees right; ensure toss;"));
    assert_verified(&coin("sees right; ensure eventually (right || wrong);"));
}

#[test]
fn a_goal_that_is_met_does_not_excuse_getting_stuck() {
    let spec = |sees| {
        let arena = COIN.replace("wrong -> toss;", "wrong -> jammed; system state jammed; stuck loses;");
        format!("{arena} goal G on Coin {{ sees {sees}; ensure toss; }}")
    };
    assert_eq!(solve(&spec("toss"))["verdict"], "unrealizable");
    assert_verified(&spec("heads"));
}

#[test]
fn maximize_finds_the_value_for_what_is_seen() {
    let number = |text: &Json| {
        let (above, below) = text.as_str().unwrap().split_once('/').unwrap_or((text.as_str().unwrap(), "1"));
        above.parse::<f64>().unwrap() / below.parse::<f64>().unwrap()
    };
    for (sees, value) in [("toss", 0.0), ("heads", 4.0 / 7.0)] {
        let spec = coin(&format!("sees {sees}; maximize discounted(gain, 2) within 1/100;"));
        let result = solve(&spec);
        let (lower, upper) = (number(&result["value"]["lower"]), number(&result["value"]["upper"]));
        assert!(lower <= value && value <= upper && upper - lower <= 0.01, "{result}");
        assert_verified(&spec);
    }
}

#[test]
fn an_assumption_is_called_breakable_only_if_the_system_sees_enough_to_break_it() {
    let warns = |sees| {
        let spec = coin(&format!("sees {sees}; assume eventually right; ensure always !wrong;"));
        run(&spec, &["check"]).text.contains("the system can break")
    };
    assert_eq!((warns("heads"), warns("toss")), (true, false));
}

#[test]
fn there_is_no_counter_strategy_to_build() {
    let outcome = run(&coin("sees toss; ensure always !wrong;"), &["build --for environment -o plan.json"]);
    assert!(outcome.status != 0 && outcome.text.contains("no counter-strategy"), "{}", outcome.text);
}

#[test]
fn the_limit_on_states_covers_knowledge() {
    // A token may have entered a hidden ring at any step that showed a 1, so there are far more sets than states.
    let spec = "arena Ring {
        var token: 0..12 = 0; var bit: bool = false; var crashed: bool = false;
        turns environment, system;
        environment move pass(b in bool) { bit = b; if token > 0 { token = (token + 1) % 12; } }
        environment move enter when token == 0 { bit = true; token = 1; }
        system move wait { }
        system move cross { crashed = token == 11; }
    }
    goal G on Ring { sees bit; ensure always !crashed; }";
    assert_eq!(solve(spec)["verdict"], "realizable");
    let outcome = run(spec, &["solve --json --max-states 500"]);
    assert_eq!(outcome.status, 3);
    assert!(outcome.result()["reason"].as_str().unwrap().contains("knowledge sets"), "{}", outcome.text);
}

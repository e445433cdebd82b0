//! Times `satis solve` on comparisons of random automata, beside the determinising method, and prints a Markdown table.
//!
//! The ratio is of the two methods from automata in memory. The whole process, reading included, stands beside it.

mod automata;
mod determinise;

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use automata::Automaton;

const DISCOUNT: i64 = 3;
const SIZES: [usize; 6] = [25, 100, 400, 600, 1_000, 1_500];
const PAIRS: usize = 5;
const RUNS: usize = 5;
/// When the determinising method is stopped.
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, PartialEq)]
enum Family {
    Random,
    RandomHolding,
    Raised,
    Guessing,
}

impl Family {
    const ALL: [(Family, &str); 4] = [
        (Family::Random, "random"),
        (Family::RandomHolding, "random, kept if it holds"),
        (Family::Raised, "a raised copy"),
        (Family::Guessing, "a raised copy that guesses"),
    ];

    fn draw(self, states: usize, random: &mut fastrand::Rng) -> [Automaton; 2] {
        let left = Automaton::random(states, random);
        let right = match self {
            Family::Random | Family::RandomHolding => Automaton::random(states, random),
            Family::Raised => left.raised(random),
            Family::Guessing => left.raised(random).guessing(),
        };
        [left, right]
    }
}

fn main() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let spec = folder.path().join("pair.satis");
    println!(
        "| right side | states | hold | whole process | Satis | determinising | ratio |\n| --- | ---: | ---: | ---: | ---: | ---: | ---: |"
    );
    for (family, name) in Family::ALL {
        for states in SIZES {
            let mut random = fastrand::Rng::with_seed(states as u64);
            let (mut whole, mut ours, mut theirs, mut held) = (vec![], vec![], vec![], 0);
            while ours.len() < PAIRS {
                let pair = family.draw(states, &mut random);
                let Timing { holds, process, comparison } = time_satis(&pair, &spec);
                if family == Family::RandomHolding && !holds {
                    continue;
                }
                held += usize::from(holds);
                whole.push(process);
                ours.push(comparison);
                // Once most pairs have run out of time, the rest cannot move the median.
                let is_settled = theirs.iter().filter(|&&time| time == PATIENCE).count() > PAIRS / 2;
                theirs.push(if is_settled { PATIENCE } else { time_determinising(&pair, holds) });
            }
            let (ours, theirs) = (median(ours), median(theirs));
            let over = if theirs == PATIENCE { "over " } else { "" };
            let ratio = theirs.div_duration_f64(ours);
            let [whole, ours, theirs] = [median(whole), ours, theirs].map(|time| time.as_secs_f64() * 1e3);
            println!(
                "| {name} | {states} | {held} of {PAIRS} | {whole:.1} ms | {ours:.2} ms | {over}{theirs:.1} ms | {over}{ratio:.0} |"
            );
        }
    }
}

struct Timing {
    holds: bool,
    process: Duration,
    /// As Satis reports it, checking the counterexample included.
    comparison: Duration,
}

fn time_satis([left, right]: &[Automaton; 2], spec: &Path) -> Timing {
    let comparison = format!("compare Main: discounted(P, {DISCOUNT}) <= discounted(Q, {DISCOUNT});\n");
    std::fs::write(spec, left.to_satis("P") + &right.to_satis("Q") + &comparison).expect("a writable folder");
    let mut holds = false;
    let run = |_| {
        let start = Instant::now();
        let output =
            Command::new(env!("CARGO_BIN_EXE_satis")).args(["solve", "--json"]).arg(spec).output().expect("satis runs");
        assert!(matches!(output.status.code(), Some(0 | 1)), "{output:?}");
        let process = start.elapsed();
        holds = output.status.success();
        let report: serde_json::Value = serde_json::from_slice(&output.stdout).expect("a JSON report");
        (process, Duration::from_secs_f64(report["results"][0]["seconds"].as_f64().expect("a time")))
    };
    let (process, comparison) = (0..RUNS).map(run).unzip();
    Timing { holds, process: median(process), comparison: median(comparison) }
}

fn time_determinising([left, right]: &[Automaton; 2], expected: bool) -> Duration {
    let start = Instant::now();
    let verdict = determinise::is_included(left, right, DISCOUNT, false, &|| start.elapsed() < PATIENCE);
    assert!(verdict.is_none_or(|holds| holds == expected), "the two methods disagree");
    start.elapsed().min(PATIENCE)
}

fn median(mut times: Vec<Duration>) -> Duration {
    times.sort();
    times[times.len() / 2]
}

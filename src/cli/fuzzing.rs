//! What the targets in `tests/fuzz` call. Each reads bytes as one kind of input, and carries on with them a little way.

use std::path::Path;
use std::sync::OnceLock;

use crate::diagnostic::{Diagnostic, Sources};
use crate::driver::{self, Effort, Spec};
use crate::limits::{Budget, on_deep_stack};
use crate::solve::Settings;
use crate::text;

fn settings() -> Settings {
    Settings { budget: Budget::default().capped(300), ..Settings::default() }
}

fn show(diagnostic: &Diagnostic, sources: &Sources) {
    diagnostic.render(sources, false);
    diagnostic.json(sources);
}

/// Compiles and solves a spec in which every data file holds `data`.
fn solve(source: &str, data: &[u8]) {
    on_deep_stack(|| {
        let spec = Spec::compile("spec.satis", source, &|_: &Path| Ok(data.to_vec()), &[]);
        spec.diagnostics.iter().for_each(|diagnostic| show(diagnostic, &spec.sources));
        for goal in (0..spec.program.goals.len()).filter(|_| !spec.has_errors()) {
            match spec.solve(goal, &settings(), None, Effort::None) {
                Ok(answer) => drop(answer.text(&spec)),
                Err(fault) => show(&fault, &spec.sources),
            }
        }
    });
}

/// Reads `bytes` as the one file of its sources.
fn read(bytes: &[u8], parse: impl Fn(crate::diagnostic::FileId, &str) -> Option<Diagnostic> + Sync) {
    let Ok(text) = text::decode(bytes) else { return };
    let mut sources = Sources::default();
    let file = sources.add("input", text);
    on_deep_stack(|| parse(file, sources.text(file)).iter().for_each(|error| show(error, &sources)));
}

pub fn spec(bytes: &[u8]) {
    text::decode(bytes).into_iter().for_each(|source| solve(&source, b"0 0\n0\n0 0 1\n"));
}

pub fn formula(bytes: &[u8]) {
    read(bytes, |file, text| {
        crate::formula::spot::parse(text, |range| crate::diagnostic::Span::new(file, range)).err()
    });
}

pub fn hoa(bytes: &[u8]) {
    solve(
        "arena A { var a: bool = true; var b: bool = true; system move go(x in bool) { b = a; a = x; } } goal G on A { ensure hoa(\"f\"); }",
        bytes,
    );
}

pub fn pgsolver(bytes: &[u8]) {
    read(bytes, |file, text| driver::solve_parity_game("game", file, text, true, &settings().budget).err());
}

/// Game text, CSV and QuAK's automata.
pub fn game_text(bytes: &[u8]) {
    solve(
        "arena A = load(\"f\", stuck = loses); goal G on A { ensure eventually target && discounted(reward, 2) > 0; }",
        bytes,
    );
    solve("arena A = load(\"f.csv\"); automaton P = load(\"f\");", bytes);
}

pub fn strategy(bytes: &[u8]) {
    static SPEC: OnceLock<std::sync::Mutex<Spec>> = OnceLock::new();
    let compile = || {
        Spec::compile("spec.satis", include_str!("../../tests/fixtures/format-1.satis"), &|_: &Path| Ok(vec![]), &[])
            .into()
    };
    let (Ok(mut spec), Ok(text)) = (SPEC.get_or_init(compile).lock(), text::decode(bytes)) else { return };
    let original = spec.sources.clone();
    let file = spec.sources.add("strategy.json", text);
    match spec.verify_file(file, None, &settings()) {
        Ok(verification) => drop((verification.text(&spec), verification.json(&spec))),
        Err(error) => show(&error, &spec.sources),
    }
    spec.sources = original;
}

//! Holds the automata against the direct meaning of formulas, and to the sizes that callers count on.

use fastrand::Rng;

use super::*;
use crate::formula::testing::{Lasso, formula, on_large_stack, random_automaton, random_formula};

fn automaton(formula: &Formula) -> Dpa {
    Dpa::new(formula, &Budget::default()).unwrap_or_else(|error| panic!("{error}: {}", shown(formula)))
}

fn shown(formula: &Formula) -> String {
    formula.display(&|atom| format!("p{atom}"))
}

/// Checks the verdict, and every claim to have decided it, on random words.
fn check_on_lassos(formula: &Formula, atoms: u32, words: usize, random: &mut Rng) -> Dpa {
    let mut dpa = automaton(formula);
    for _ in 0..words {
        let lasso = Lasso::random(random, atoms);
        let expected = lasso.satisfies(formula);
        let priorities = lasso.recurring(dpa.initial(), |state, position| {
            assert_ne!(dpa.decided(state), Some(!expected), "{} on {lasso:?}", shown(formula));
            Some(dpa.step(state, &lasso.letters[position]).unwrap())
        });
        let greatest = priorities.unwrap().into_iter().max().unwrap();
        assert_eq!(greatest % 2 == 0, expected, "{} on {lasso:?}", shown(formula));
    }
    dpa
}

#[test]
fn automata_agree_with_their_formulas() {
    on_large_stack(|| {
        let mut random = Rng::with_seed(1);
        for round in 0..6_000 {
            let atoms = 1 + round % 4;
            let formula = random_formula(&mut random, atoms, 2 + round as usize % 23);
            check_on_lassos(&formula, atoms, 20, &mut random);
        }
    });
}

#[test]
fn embedded_automata_combine_with_formulas() {
    let mut random = Rng::with_seed(2);
    for round in 0..1_500 {
        let [first, second] = [(); 2].map(|()| random_automaton(&mut random, 3));
        let other = random_formula(&mut random, 3, 6);
        let formula = match round % 4 {
            0 => first,
            1 => first.implies(other),
            2 => Formula::all([first, second.negated(), other]),
            _ => Formula::any([first.iff(other), second]),
        };
        check_on_lassos(&formula, 3, 20, &mut random);
    }
}

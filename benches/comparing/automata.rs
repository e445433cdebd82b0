//! Random complete automata over two letters, and pairs of them.

use std::fmt::Write;

pub const LETTERS: usize = 2;
pub const GREATEST_WEIGHT: i64 = 3;

/// For each state and letter, the targets with their weights.
#[derive(Clone, Debug)]
pub struct Automaton {
    pub initial: Vec<usize>,
    pub states: Vec<[Vec<(usize, i64)>; LETTERS]>,
}

impl Automaton {
    /// Each state has three or four transitions, and one at least on each letter.
    pub fn random(states: usize, random: &mut fastrand::Rng) -> Automaton {
        let state = |_| {
            let mut transitions = [vec![], vec![]];
            for index in 0..random.usize(3..=4) {
                let letter = if index < LETTERS { index } else { random.usize(..LETTERS) };
                transitions[letter].push((random.usize(..states), random.i64(0..=GREATEST_WEIGHT)));
            }
            transitions
        };
        Automaton { initial: vec![0], states: (0..states).map(state).collect() }
    }

    /// A copy with its states shuffled and one weight in ten raised, so that it simulates the original.
    pub fn raised(&self, random: &mut fastrand::Rng) -> Automaton {
        let mut place: Vec<usize> = (0..self.states.len()).collect();
        random.shuffle(&mut place);
        let mut states = self.states.clone();
        for (state, transitions) in self.states.iter().enumerate() {
            let mut raise = |&(target, weight): &(usize, i64)| {
                (place[target], GREATEST_WEIGHT.min(weight + i64::from(random.u8(..10) == 0)))
            };
            states[place[state]] = transitions.each_ref().map(|on_letter| on_letter.iter().map(&mut raise).collect());
        }
        Automaton { initial: self.initial.iter().map(|&state| place[state]).collect(), states }
    }

    /// A copy with the same values that must guess each next letter, so that no simulation shows them to be the same.
    /// A wrong guess earns nothing from then on.
    pub fn guessing(&self) -> Automaton {
        let barren = LETTERS * self.states.len();
        let guesses = |state: usize| LETTERS * state..LETTERS * (state + 1);
        let mut states = vec![[vec![(barren, 0)], vec![(barren, 0)]]; barren + 1];
        for (state, transitions) in self.states.iter().enumerate() {
            for (letter, on_letter) in transitions.iter().enumerate() {
                let copies =
                    on_letter.iter().flat_map(|&(target, weight)| guesses(target).map(move |copy| (copy, weight)));
                states[LETTERS * state + letter][letter] = copies.collect();
            }
        }
        Automaton { initial: self.initial.iter().flat_map(|&state| guesses(state)).collect(), states }
    }

    pub fn to_satis(&self, name: &str) -> String {
        let initial: Vec<String> = self.initial.iter().map(|state| format!("s{state}")).collect();
        let mut out = format!("automaton {name} {{\n    initial {};\n", initial.join(", "));
        for (state, transitions) in self.states.iter().enumerate() {
            for (letter, on_letter) in ["a", "b"].iter().zip(transitions) {
                for (target, weight) in on_letter {
                    _ = writeln!(out, "    s{state} -> s{target} on {letter} with {weight};");
                }
            }
        }
        out + "}\n"
    }
}

//! Strategy iteration in fixed point. Nothing here needs to be right: the residual of its result is what proves it.
//!
//! Both players first improve at once, with Gauss–Seidel sweeps between evaluations. That is the quickest by far, but
//! may cycle; if it goes on too long, the environment is made to answer each strategy of the system in full.

use rayon::prelude::*;

use super::word::Word;
use super::{Contest, Standing};
use crate::graph::{NONE, Narrow};
use crate::limits::{Budget, Exhausted};
use crate::player::Player;

/// A sweep works on this many blocks at once, whatever the number of threads, so that its result is always the same.
const BLOCKS: usize = 8;
const SMALLEST_BLOCK: usize = 1 << 15;

#[derive(Clone, Copy, PartialEq)]
struct Choice {
    target: u32,
    payoff: u32,
}

pub(super) struct Improvement<'a, W> {
    contest: Contest<'a>,
    weights: &'a [W],
    gamma: W,
    /// A choice changes only for one that is better by more than rounding can explain.
    tolerance: W,
    /// Per node, its value as seen one move earlier, that is, times `gamma`.
    values: Vec<W>,
    /// The values before a sweep, which is what other blocks read.
    previous: Vec<W>,
    choices: Vec<Choice>,
}

impl<'a, W: Word> Improvement<'a, W> {
    pub fn new(contest: Contest<'a>, weights: &'a [W], gamma: W, tolerance: W) -> Self {
        let value = |standing: &Standing| match standing {
            Standing::Free => W::ONE,
            Standing::Contested => W::default(),
            Standing::Lost => -W::ONE,
        };
        let values: Vec<W> = contest.standing.iter().map(value).collect();
        let choices = vec![Choice { target: NONE, payoff: 0 }; values.len()];
        Improvement { contest, weights, gamma, tolerance, values, previous: vec![], choices }
    }

    pub fn run(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let env =
            |name: &str, default: usize| std::env::var(name).ok().and_then(|it| it.parse().ok()).unwrap_or(default);
        let (patience, sweeps) = (env("PAT", 40), env("SW", 3));
        let mut backwards = true;
        let mut sweep = |this: &mut Self, movers: [bool; 2]| {
            backwards = !backwards;
            let changes = this.sweep(movers, !backwards);
            if env("TR", 0) > 0 {
                eprintln!("{movers:?} {changes}");
            }
            changes
        };
        sweep(self, [true, true]);
        for round in 0..patience {
            budget.poll("rounds of strategy iteration", round)?;
            (1..sweeps).for_each(|_| drop(sweep(self, [true, true])));
            self.evaluate();
            if sweep(self, [true, true]) == 0 {
                return Ok(());
            }
        }
        // Rounding could in principle make this cycle too. Stopping early only widens the proven interval.
        for round in patience..10_000 {
            budget.poll("rounds of strategy iteration", round)?;
            self.evaluate();
            if sweep(self, [false, true]) == 0 && sweep(self, [true, false]) == 0 {
                break;
            }
        }
        Ok(())
    }

    pub fn into_values(self) -> Vec<W> {
        self.values
    }

    /// One Bellman step in place, in which only the `movers` may choose anew. Returns how many did.
    fn sweep(&mut self, movers: [bool; 2], backwards: bool) -> usize {
        let block = self.values.len().div_ceil(BLOCKS).max(SMALLEST_BLOCK);
        let (mut values, mut choices) = (std::mem::take(&mut self.values), std::mem::take(&mut self.choices));
        let changes = if block >= values.len() {
            self.sweep_block(0, &mut values, &mut choices, movers, backwards)
        } else {
            self.previous.clone_from(&values);
            let blocks = values.par_chunks_mut(block).zip(choices.par_chunks_mut(block)).enumerate();
            blocks
                .map(|(index, (values, choices))| self.sweep_block(index * block, values, choices, movers, backwards))
                .sum()
        };
        (self.values, self.choices) = (values, choices);
        changes
    }

    fn sweep_block(
        &self,
        start: usize,
        values: &mut [W],
        choices: &mut [Choice],
        movers: [bool; 2],
        backwards: bool,
    ) -> usize {
        match self.contest.payoff_ids {
            Narrow::Bytes(payoffs) => self.sweep_with(payoffs, start, values, choices, movers, backwards),
            Narrow::Words(payoffs) => self.sweep_with(payoffs, start, values, choices, movers, backwards),
        }
    }

    fn sweep_with<P: Copy + Into<u32>>(
        &self,
        payoffs: &[P],
        start: usize,
        values: &mut [W],
        choices: &mut [Choice],
        movers: [bool; 2],
        backwards: bool,
    ) -> usize {
        let Contest { graph, owners, standing, .. } = self.contest;
        let mut changes = 0;
        for step in 0..values.len() {
            let index = if backwards { values.len() - 1 - step } else { step };
            let node = start + index;
            if standing[node] != Standing::Contested {
                continue;
            }
            let worth = |target: u32, payoff: u32| {
                let own = values.get((target as usize).wrapping_sub(start));
                self.weights[payoff as usize] + *own.unwrap_or_else(|| &self.previous[target as usize])
            };
            let (owner, choice) = (owners[node], &mut choices[index]);
            let (targets, edges) = (graph.successors(node as u32), graph.edges(node as u32));
            let options = || {
                targets
                    .iter()
                    .zip(&payoffs[edges.clone()])
                    .map(|(&target, &payoff)| Choice { target, payoff: payoff.into() })
            };
            let worths = options().map(|option| worth(option.target, option.payoff));
            let best = if owner == Player::System { worths.fold(-W::ONE, W::max) } else { worths.fold(W::ONE, W::min) };
            let mut value = if choice.target == NONE { W::ONE } else { worth(choice.target, choice.payoff) };
            if (best - value).max(value - best) > self.tolerance && movers[owner as usize] {
                *choice = options().find(|option| worth(option.target, option.payoff) == best).unwrap_or(*choice);
                value = best;
                changes += 1;
            }
            values[index] = value.times(self.gamma);
        }
        changes
    }

    /// Gives each node the value of the one play that the choices make from it.
    fn evaluate(&mut self) {
        const FRESH: u8 = 0;
        const ON_PATH: u8 = 1;
        const DONE: u8 = 2;
        let mut marks: Vec<u8> =
            self.contest.standing.iter().map(|&it| if it == Standing::Contested { FRESH } else { DONE }).collect();
        let mut path: Vec<u32> = vec![];
        for root in 0..marks.len() {
            let mut node = root;
            while marks[node] == FRESH {
                marks[node] = ON_PATH;
                path.push(node as u32);
                node = self.choices[node].target as usize;
            }
            let mut value = self.values[node];
            if marks[node] == ON_PATH {
                let (mut lap, mut decay) = (W::default(), W::ONE);
                for &member in path.iter().rev() {
                    lap = (self.weights[self.choices[member as usize].payoff as usize] + lap).times(self.gamma);
                    decay = decay.times(self.gamma);
                    if member as usize == node {
                        break;
                    }
                }
                value = lap.over(W::ONE - decay);
            }
            while let Some(member) = path.pop() {
                value = (self.weights[self.choices[member as usize].payoff as usize] + value).times(self.gamma);
                self.values[member as usize] = value;
                marks[member as usize] = DONE;
            }
        }
    }
}

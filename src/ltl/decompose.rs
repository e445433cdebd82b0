//! Splits a term into leaves, each with a simple automaton, and a Boolean condition on how those automata fare.

use rustc_hash::FxHashMap;

use super::lower::Embedded;
use super::normalise::{Form, form};
use super::terms::class::{OBLIGATION, SAFETY};
use super::terms::{Node, Term, Terms};
use super::zielonka::Flips;
use crate::formula::bdd::{Bdd, Diagrams};
use crate::formula::{Formula, Shape};
use crate::graph::Interner;
use crate::limits::{Exhausted, Limit};

/// How many rewritings may wait on each other, which bounds the native stack.
const REWRITING_DEPTH: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Leaf {
    /// Followed by progression alone.
    Obligation(Term),
    /// `G` of this term, which is `F` of a co-safety term: it starts afresh each time that it is met.
    Recurring(Term),
    /// A term with no weak operator under a strong one, followed with a breakpoint.
    Recurrence(Term),
    Automaton(u32),
}

/// What a variable of the condition says about its leaf. Once the leaf is decided, all take that value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// The obligation holds if nothing more happens. This changes finitely often on any word.
    Outlook,
    /// The mark with this number recurs.
    Mark(u32),
    /// This value, until the leaf is decided.
    Presumed(bool),
}

pub(super) struct Decomposition {
    pub leaves: Vec<Leaf>,
    /// The leaf and the role of each variable. A leaf's variables are consecutive.
    pub variables: Vec<(u32, Role)>,
    pub condition: Bdd,
    pub flips: Flips,
}

pub(super) fn decompose(
    term: Term,
    automata: &[Embedded],
    terms: &mut Terms,
    diagrams: &mut Diagrams,
) -> Result<Decomposition, Exhausted> {
    let (leaves, done) = Default::default();
    let mut splitter = Splitter { automata, terms, diagrams, leaves, first_variables: vec![], variables: vec![], done };
    let (condition, flips) = splitter.split(term, 0)?;
    let flips = flips.at_most(splitter.variables.len() as u32);
    Ok(Decomposition { leaves: splitter.leaves.into_values(), variables: splitter.variables, condition, flips })
}

struct Splitter<'a> {
    automata: &'a [Embedded],
    terms: &'a mut Terms,
    diagrams: &'a mut Diagrams,
    leaves: Interner<Leaf>,
    first_variables: Vec<u32>,
    variables: Vec<(u32, Role)>,
    done: FxHashMap<Term, (Bdd, Flips)>,
}

impl Splitter<'_> {
    fn split(&mut self, term: Term, depth: usize) -> Result<(Bdd, Flips), Exhausted> {
        if let Some(&known) = self.done.get(&term) {
            return Ok(known);
        }
        if depth > REWRITING_DEPTH {
            return Err(Exhausted { what: "nested rewritings of the formula", limit: Limit::Fixed(REWRITING_DEPTH) });
        }
        let result = match self.terms.node(term).clone() {
            Node::Constant(value) => (Bdd::from(value), Flips::NEVER),
            _ if self.terms.is(term, OBLIGATION) && term.is_negative() => self.split_negation(term, depth)?,
            _ if self.terms.is(term, OBLIGATION) => {
                let merged = self.merged(term)?;
                let variable = self.declare(Leaf::Obligation(merged), [Role::Outlook]);
                (self.diagrams.variable(variable)?, Flips::NEVER)
            }
            Node::Junction(is_and, operands) => {
                let (obligations, mut parts): (Vec<Term>, Vec<Term>) =
                    operands.iter().partition(|&&operand| self.terms.is(operand, OBLIGATION));
                parts.insert(0, self.terms.junction(is_and, obligations)?);
                let parts = parts.into_iter().map(|part| self.split(part, depth + 1));
                let (conditions, flips): (Vec<Bdd>, Vec<Flips>) = parts.collect::<Result<_, _>>()?;
                (self.diagrams.junction(is_and, conditions)?, Flips::of_junction(flips))
            }
            Node::Automaton(index, true) => self.automaton(index)?,
            Node::Automaton(_, false) => self.split_negation(term, depth)?,
            _ => match form(self.terms, term)? {
                Form::Recurring(inner) => {
                    let awaited = self.terms.plain_eventually(inner);
                    self.marked(Leaf::Recurring(awaited))?
                }
                Form::Recurrence => self.marked(Leaf::Recurrence(term))?,
                Form::Negation => self.split_negation(term, depth)?,
                Form::Rewritten(equivalent) => self.split(equivalent, depth + 1)?,
            },
        };
        self.done.insert(term, result);
        Ok(result)
    }

    fn split_negation(&mut self, term: Term, depth: usize) -> Result<(Bdd, Flips), Exhausted> {
        let (condition, flips) = self.split(!term, depth + 1)?;
        Ok((self.diagrams.not(condition)?, flips.negated()))
    }

    /// `G a & G b` as `G(a & b)`, and dually, so that a state need not list thousands of invariants one by one.
    fn merged(&mut self, term: Term) -> Result<Term, Exhausted> {
        let Node::Junction(is_and, operands) = self.terms.node(term).clone() else { return Ok(term) };
        let (mut invariants, mut rest) = (vec![], vec![]);
        for operand in operands.iter().map(|operand| operand.negated_if(!is_and)) {
            match self.terms.awaited(!operand) {
                Some(violation) if self.terms.is(operand, SAFETY) => invariants.push(!violation),
                _ => rest.push(operand),
            }
        }
        let invariant = self.terms.junction(true, invariants)?;
        rest.push(self.terms.always(invariant)?);
        Ok(self.terms.junction(true, rest)?.negated_if(!is_and))
    }

    fn marked(&mut self, leaf: Leaf) -> Result<(Bdd, Flips), Exhausted> {
        let variable = self.declare(leaf, [Role::Mark(0)]);
        Ok((self.diagrams.variable(variable)?, Flips::MARK))
    }

    fn automaton(&mut self, index: u32) -> Result<(Bdd, Flips), Exhausted> {
        let automaton = &self.automata[index as usize].automaton;
        let roles = [Role::Presumed(true), Role::Presumed(false)];
        let first =
            self.declare(Leaf::Automaton(index), roles.into_iter().chain((0..automaton.mark_count).map(Role::Mark)));
        let (is_alive, has_won) = (self.diagrams.variable(first)?, self.diagrams.variable(first + 1)?);
        let acceptance = self.diagrams.of_formula(&automaton.acceptance, first + 2)?;
        let accepts = self.diagrams.or(has_won, acceptance)?;
        Ok((self.diagrams.and(is_alive, accepts)?, flips_of(&automaton.acceptance)))
    }

    /// The first variable of `leaf`.
    fn declare(&mut self, leaf: Leaf, roles: impl IntoIterator<Item = Role>) -> u32 {
        let id = self.leaves.intern(leaf);
        if id as usize == self.first_variables.len() {
            self.first_variables.push(self.variables.len() as u32);
            self.variables.extend(roles.into_iter().map(|role| (id, role)));
        }
        self.first_variables[id as usize]
    }
}

fn flips_of(acceptance: &Formula) -> Flips {
    let operands = acceptance.shape().operands().into_iter().map(flips_of);
    match acceptance.shape() {
        Shape::Atom(_) => Flips::MARK,
        Shape::Not(_) => Flips::of_junction(operands).negated(),
        Shape::Iff(..) => Flips::of_junction(operands.flat_map(|flips| [flips, flips.negated()])),
        _ => Flips::of_junction(operands),
    }
}

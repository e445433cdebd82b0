//! A second way to decide inclusion, which shares nothing with Satis: determinise the right side by its gaps
//! (Boker and Henzinger, 2014), and then optimise over the product. It needs an integer discount and complete automata.

use rustc_hash::FxHashMap;

use super::automata::{Automaton, LETTERS};

/// For each state that is within reach of the best run, how far behind it is.
type Gaps = Vec<(u32, i32)>;

/// Whether `left <= right`, or `left < right` if `strict`. `None` if `keep_going` says no.
pub fn is_included(
    left: &Automaton,
    right: &Automaton,
    discount: i64,
    strict: bool,
    keep_going: &dyn Fn() -> bool,
) -> Option<bool> {
    let deterministic = determinise(right, discount, keep_going)?;
    let mut pairs: Vec<(usize, usize)> = left.initial.iter().map(|&state| (state, 0)).collect();
    let mut numbers: FxHashMap<_, _> = pairs.iter().copied().zip(0..).collect();
    let (mut first, mut edges) = (vec![0], vec![]);
    while let Some(&(own, other)) = pairs.get(first.len() - 1) {
        if first.len() % 1024 == 0 && !keep_going() {
            return None;
        }
        for (on_letter, &(next, gain)) in left.states[own].iter().zip(&deterministic[other]) {
            for &(target, loss) in on_letter {
                let number = *numbers.entry((target, next)).or_insert_with(|| {
                    pairs.push((target, next));
                    pairs.len() - 1
                });
                edges.push((number, gain - loss));
            }
        }
        first.push(edges.len());
    }

    // From above, this iteration ends at the floor of the least sum; from below, at its ceiling.
    let far = 2 * edges.iter().map(|edge| edge.1.abs()).max().unwrap_or(0);
    let divide = |sum: i64| if strict { -(-sum).div_euclid(discount) } else { sum.div_euclid(discount) };
    let mut sums = vec![if strict { -far } else { far }; pairs.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for pair in (0..pairs.len()).rev() {
            let options = edges[first[pair]..first[pair + 1]].iter().map(|&(next, weight)| weight + divide(sums[next]));
            let least = options.min().expect("the automata are complete");
            changed |= std::mem::replace(&mut sums[pair], least) != least;
        }
    }
    Some(sums[..left.initial.len()].iter().all(|&sum| sum >= i64::from(strict)))
}

/// The target and the weight of each state on each letter. State 0 is initial.
fn determinise(
    automaton: &Automaton,
    discount: i64,
    keep_going: &dyn Fn() -> bool,
) -> Option<Vec<[(usize, i64); LETTERS]>> {
    let weights = || automaton.states.iter().flatten().flatten().map(|transition| transition.1);
    let spread = weights().max()? - weights().min()?;
    let can_catch_up = |gap: i64| gap * (discount - 1) <= spread * discount;

    let mut states: Vec<Gaps> = vec![automaton.initial.iter().map(|&state| (state as u32, 0)).collect()];
    let mut numbers = FxHashMap::from_iter([(states[0].clone(), 0)]);
    let mut transitions = vec![];
    while transitions.len() < states.len() {
        if transitions.len() % 64 == 0 && !keep_going() {
            return None;
        }
        let source = transitions.len();
        transitions.push(std::array::from_fn(|letter| {
            let mut deficits: Vec<(usize, i64)> = vec![];
            for &(state, gap) in &states[source] {
                let on_letter = automaton.states[state as usize][letter].iter();
                deficits.extend(on_letter.map(|&(target, weight)| (target, i64::from(gap) - weight)));
            }
            deficits.sort_unstable();
            deficits.dedup_by_key(|deficit| deficit.0);
            let least = deficits.iter().map(|deficit| deficit.1).min().expect("the automata are complete");
            let gaps = deficits.iter().map(|&(state, deficit)| (state, (deficit - least) * discount));
            let gaps: Gaps =
                gaps.filter(|gap| can_catch_up(gap.1)).map(|(state, gap)| (state as u32, gap as i32)).collect();
            let number = *numbers.entry(gaps).or_insert_with_key(|gaps| {
                states.push(gaps.clone());
                states.len() - 1
            });
            (number, -least)
        }));
    }
    Some(transitions)
}

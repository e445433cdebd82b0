//! Plays a verified strategy file against a seeded opponent, and writes down what every call must give.

use satis::Player;
use serde_json::Value as Json;

/// A move as the strategy file writes it, and who makes it.
#[derive(Clone, Debug)]
pub struct Move {
    pub name: String,
    pub arguments: Vec<Json>,
    pub player: Player,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Refusal {
    OutOfTurn,
    Illegal,
    Ambiguous,
}

#[derive(Clone, Debug)]
pub enum Call {
    /// Starts a new play.
    Reset,
    /// Saves the memory, starts anew, fails to restore memories that are none, and restores the saved one.
    Reload,
    Shows(Player, Json),
    /// In any order.
    Legal(Vec<Move>),
    Decide(Result<Move, Refusal>),
    Observe(Move, Option<Refusal>),
    /// The answer is any one of the moves.
    ObserveState(Json, Result<Vec<Move>, Refusal>),
    ObserveSeen(Json, Option<Player>, Option<Vec<Move>>, Option<Refusal>),
}

type Memory = (usize, u64);

struct File {
    json: Json,
    player: Player,
}

fn player(json: &Json) -> Player {
    serde_json::from_value(json.clone()).unwrap()
}

fn number(json: &Json) -> usize {
    json.as_u64().unwrap() as usize
}

fn named(json: &Json, player: Player) -> Move {
    Move { name: json[0].as_str().unwrap().into(), arguments: json.as_array().unwrap()[1..].to_vec(), player }
}

impl File {
    fn view(&self, position: usize) -> &Json {
        &self.json["views"][number(&self.json["positions"][position]["view"])]
    }

    fn expiry(&self, position: usize) -> Option<usize> {
        self.json["positions"][position].get("expiry").map(number)
    }

    /// Each step's move, unless it is hidden, and the memory after it.
    fn steps(&self, (position, count): Memory) -> Vec<(Option<Move>, Memory)> {
        let count = count + u64::from(self.expiry(position).is_some());
        let step = |step: &Json| {
            let made = step[0]
                .as_u64()
                .map(|it| named(&self.json["moves"][it as usize], player(&self.view(position)["turn"])));
            let target = number(&step[1]);
            match self.expiry(target) {
                None => (made, (target, 0)),
                Some(after) if count >= self.json["counter"].as_u64().unwrap() => (made, (after, 0)),
                Some(_) => (made, (target, count)),
            }
        };
        self.json["positions"][position]["steps"].as_array().unwrap().iter().map(step).collect()
    }
}

pub fn script(strategy_file: &str, length: usize, random: &mut fastrand::Rng) -> Vec<Call> {
    let json: Json = serde_json::from_str(strategy_file).unwrap();
    let file = File { player: player(&json["player"]), json };
    let sees = file.view(0).get("enabled").is_some();
    let (mut calls, mut memory, mut earlier) = (vec![], (0, 0), Vec::<Move>::new());
    for _ in 0..length {
        let (view, steps) = (file.view(memory.0), file.steps(memory));
        let turn = player(&view["turn"]);
        let moves: Vec<Move> = steps.iter().filter_map(|(made, _)| made.clone()).collect();
        calls.push(Call::Shows(turn, view["values"].clone()));
        calls.extend((!sees).then(|| Call::Legal(moves.clone())));
        calls.extend((random.u8(..4) == 0).then_some(Call::Reload));
        calls.extend((turn != file.player).then_some(Call::Decide(Err(Refusal::OutOfTurn))));

        let values_after = |(_, after): &(Option<Move>, Memory)| &file.view(after.0)["values"];
        let stray = &file.view(random.usize(..file.json["positions"].as_array().unwrap().len()))["values"];
        let is_stray = steps.iter().all(|step| values_after(step) != stray);
        let refusal = if turn == file.player { Refusal::OutOfTurn } else { Refusal::Illegal };
        if sees {
            calls.extend(is_stray.then(|| Call::ObserveSeen(stray.clone(), None, None, Some(Refusal::Illegal))));
        } else {
            calls.extend(is_stray.then(|| Call::ObserveState(stray.clone(), Err(refusal))));
            let is_wrong = |it: &&Move| {
                turn == file.player
                    || !moves.iter().any(|legal| (&legal.name, &legal.arguments) == (&it.name, &it.arguments))
            };
            calls.extend(random.choice(&earlier).filter(is_wrong).map(|it| Call::Observe(it.clone(), Some(refusal))));
            earlier.extend(moves.iter().cloned());
        }

        let Some(step @ (made, after)) = random.choice(&steps).filter(|_| random.u8(..24) > 0) else {
            calls.push(Call::Reset);
            memory = (0, 0);
            continue;
        };
        let (values, alike) =
            (values_after(step), steps.iter().filter(|other| values_after(other) == values_after(step)));
        if turn == file.player {
            calls.push(Call::Decide(Ok(made.clone().unwrap())));
        }
        if sees {
            let next = file.view(after.0);
            let (next_turn, enabled) = (player(&next["turn"]), next["enabled"].as_array().unwrap());
            let mut enabled: Vec<Move> = enabled.iter().map(|it| named(it, Player::System)).collect();
            random.shuffle(&mut enabled);
            let decision = |memory: Memory| format!("{:?}", file.steps(memory).first().map(|(made, _)| made));
            if alike.clone().any(|(_, other)| decision(*other) != decision(*after)) {
                calls.push(Call::ObserveSeen(values.clone(), None, None, Some(Refusal::Ambiguous)));
            }
            let is_bare = alike.count() == 1 && random.bool();
            calls.push(Call::ObserveSeen(
                values.clone(),
                (!is_bare).then_some(next_turn),
                (!is_bare).then_some(enabled),
                None,
            ));
        } else if turn != file.player {
            let is_ambiguous = alike.clone().any(|(_, other)| other != after);
            calls.extend(is_ambiguous.then(|| Call::ObserveState(values.clone(), Err(Refusal::Ambiguous))));
            calls.push(match is_ambiguous || random.bool() {
                true => Call::Observe(made.clone().unwrap(), None),
                false => Call::ObserveState(values.clone(), Ok(alike.filter_map(|(made, _)| made.clone()).collect())),
            });
        }
        memory = *after;
    }
    calls
}

/// The values of a view's fields, in the spec's order.
pub fn fields(values: &Json) -> Vec<Json> {
    values.as_object().unwrap().values().cloned().collect()
}

/// The scalars of some values, from left to right.
pub fn scalars(values: &[Json]) -> Vec<Json> {
    values
        .iter()
        .flat_map(|value| value.as_array().map_or_else(|| vec![value.clone()], |parts| scalars(parts)))
        .collect()
}

/// The numerator and the denominator of a value such as `"1/2"`.
pub fn fraction(value: &Json) -> (&str, &str) {
    let text = value.as_str().unwrap();
    text.split_once('/').unwrap_or((text, "1"))
}

//! Turns any text into identifiers that are ASCII, idiomatic, distinct, and no word of the target language.

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// How much of a long name is kept.
const LONGEST: usize = 80;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Case {
    Snake,
    Shouting,
    Camel,
}

/// The words of a name in lower case. Accents are dropped, and any other letter beyond ASCII is spelt by its number.
fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.nfkd().filter(|&c| !is_combining_mark(c)).take(LONGEST).collect();
    let mut spaced = String::new();
    for (index, &c) in letters.iter().enumerate() {
        if c.is_ascii_alphanumeric() {
            let after_lower = index > 0 && !letters[index - 1].is_ascii_uppercase();
            let before_lower = letters.get(index + 1).is_some_and(char::is_ascii_lowercase);
            spaced.extend((c.is_ascii_uppercase() && (after_lower || before_lower)).then_some(' '));
            spaced.push(c.to_ascii_lowercase());
        } else if c.is_alphanumeric() {
            spaced += &format!(" u{:x} ", u32::from(c));
        } else {
            spaced.push(' ');
        }
    }
    spaced.split_whitespace().map(String::from).collect()
}

impl Case {
    pub fn spell(self, name: &str) -> String {
        let mut words = words(name);
        match words.first_mut() {
            None => words.push("unnamed".into()),
            Some(first) if first.starts_with(|c: char| c.is_ascii_digit()) => first.insert(0, 'n'),
            Some(_) => {}
        }
        words.iter().fold(String::new(), |spelt, word| self.join(spelt, word))
    }

    fn join(self, mut spelt: String, word: &str) -> String {
        let is_digit = |c: char| c.is_ascii_digit();
        if !spelt.is_empty() && (self != Case::Camel || spelt.ends_with(is_digit) && word.starts_with(is_digit)) {
            spelt.push('_');
        }
        match self {
            Case::Snake => spelt + word,
            Case::Shouting => spelt + &word.to_ascii_uppercase(),
            Case::Camel => spelt + &word[..1].to_ascii_uppercase() + &word[1..],
        }
    }

    /// An identifier for each name of one scope. A reserved one gains an underscore, and a taken one a number. A name
    /// that needs no change is never the one to give way.
    pub fn identifiers<Name: AsRef<str>>(
        self,
        names: impl IntoIterator<Item = Name>,
        is_reserved: impl Fn(&str) -> bool,
    ) -> Vec<String> {
        let names: Vec<Name> = names.into_iter().collect();
        let spelt: Vec<String> = names.iter().map(|name| self.spell(name.as_ref())).collect();
        let freed = |identifier: String| if is_reserved(&identifier) { identifier + "_" } else { identifier };
        let (unchanged, changed): (Vec<usize>, Vec<usize>) =
            (0..names.len()).partition(|&index| spelt[index] == names[index].as_ref());
        let mut identifiers: Vec<String> = spelt.iter().cloned().map(freed).collect();
        let mut taken = FxHashSet::default();
        let late: Vec<usize> =
            unchanged.into_iter().chain(changed).filter(|&index| !taken.insert(identifiers[index].clone())).collect();
        let mut numbers: FxHashMap<&str, usize> = FxHashMap::default();
        for index in late {
            let number = numbers.entry(&spelt[index]).or_insert(1);
            while !taken.insert(identifiers[index].clone()) {
                *number += 1;
                identifiers[index] = freed(self.join(spelt[index].clone(), &number.to_string()));
            }
        }
        identifiers
    }
}

/// Whether `word` is in a list of words with spaces between them.
pub(super) fn is_among(word: &str, list: &str) -> bool {
    list.split_ascii_whitespace().any(|other| other == word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spells_any_text() {
        let names = ["énergie", "HTTPServer2", "near(a, b)", "17", "1.5", "!?", "温度"];
        let spelt = |case: Case| names.map(|name| case.spell(name)).join(" ");
        assert_eq!(spelt(Case::Snake), "energie http_server2 near_a_b n17 n1_5 unnamed u6e29_u5ea6");
        assert_eq!(spelt(Case::Camel), "Energie HttpServer2 NearAB N17 N1_5 Unnamed U6e29U5ea6");
    }

    #[test]
    fn names_that_need_no_change_keep_their_spelling() {
        let names = ["Énergie", "energie", "energie_2", "type", "Type", "type_"];
        let identifiers = Case::Snake.identifiers(names, |word| word == "type");
        assert_eq!(identifiers, ["energie_3", "energie", "energie_2", "type_", "type_2", "type_3"]);
    }
}

//! Finite types, and how their values lie in a flat row of integers.

use std::fmt;
use std::sync::Arc;

use serde_json::Value as Json;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    Bool,
    /// Both ends included.
    Range(i64, i64),
    /// A numerator and a denominator. Only the argument of a move may be one.
    Fraction,
    Enum(Arc<Enumeration>),
    Tuple(Vec<Layout>),
    Array(Box<Layout>, usize),
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Enumeration {
    pub name: String,
    pub variants: Vec<String>,
}

/// Named values side by side: a state's variables, a move's arguments, or what a controller sees.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Record {
    pub fields: Vec<(String, Layout)>,
}

impl Layout {
    /// The number of integers in a value.
    pub fn width(&self) -> usize {
        match self {
            Layout::Bool | Layout::Range(..) | Layout::Enum(_) => 1,
            Layout::Fraction => 2,
            Layout::Tuple(parts) => parts.iter().fold(0, |width, part| width.saturating_add(part.width())),
            Layout::Array(element, length) => element.width().saturating_mul(*length),
        }
    }

    /// The components of a tuple or the elements of an array, each with its offset.
    pub fn parts(&self) -> Vec<(&Layout, usize)> {
        match self {
            Layout::Tuple(parts) => with_offsets(parts.iter()),
            Layout::Array(element, length) => with_offsets(std::iter::repeat_n(&**element, *length)),
            _ => vec![],
        }
    }

    /// Calls `visit` with each scalar and the path to it, such as `robot[0]`.
    pub fn for_each_scalar(&self, path: &str, visit: &mut impl FnMut(&str, &Layout)) {
        match self {
            Layout::Tuple(_) | Layout::Array(..) => {
                self.parts()
                    .iter()
                    .enumerate()
                    .for_each(|(index, (part, _))| part.for_each_scalar(&format!("{path}[{index}]"), visit));
            }
            _ => visit(path, self),
        }
    }

    /// The least and the greatest integer that stands for a value of a scalar type.
    pub fn bounds(&self) -> (i64, i64) {
        match self {
            Layout::Bool => (0, 1),
            Layout::Range(low, high) => (*low, *high),
            Layout::Enum(enumeration) => (0, enumeration.variants.len() as i64 - 1),
            _ => (i64::MIN, i64::MAX),
        }
    }

    /// The value at the start of `row`, as a spec would write it.
    pub fn show(&self, row: &[i64]) -> String {
        let parts =
            || self.parts().iter().map(|(part, offset)| part.show(&row[*offset..])).collect::<Vec<_>>().join(", ");
        match self {
            Layout::Bool => (row[0] != 0).to_string(),
            Layout::Fraction if row[1] != 1 => format!("{}/{}", row[0], row[1]),
            Layout::Range(..) | Layout::Fraction => row[0].to_string(),
            Layout::Enum(enumeration) => enumeration.variants[row[0] as usize].clone(),
            Layout::Tuple(_) => format!("({})", parts()),
            Layout::Array(..) => format!("[{}]", parts()),
        }
    }

    pub fn json(&self, row: &[i64]) -> Json {
        match self {
            Layout::Bool => (row[0] != 0).into(),
            Layout::Range(..) => row[0].into(),
            Layout::Fraction | Layout::Enum(_) => self.show(row).into(),
            Layout::Tuple(_) | Layout::Array(..) => {
                self.parts().iter().map(|(part, offset)| part.json(&row[*offset..])).collect()
            }
        }
    }
}

fn with_offsets<'a>(layouts: impl Iterator<Item = &'a Layout>) -> Vec<(&'a Layout, usize)> {
    layouts.scan(0, |offset, layout| Some((layout, std::mem::replace(offset, *offset + layout.width())))).collect()
}

impl fmt::Display for Layout {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Layout::Bool => write!(out, "bool"),
            Layout::Range(low, high) => write!(out, "{low}..={high}"),
            Layout::Fraction => write!(out, "rat"),
            Layout::Enum(enumeration) => write!(out, "{}", enumeration.name),
            Layout::Tuple(parts) => {
                write!(out, "({})", parts.iter().map(Layout::to_string).collect::<Vec<_>>().join(", "))
            }
            Layout::Array(element, length) => write!(out, "[{element}; {length}]"),
        }
    }
}

impl Record {
    pub fn width(&self) -> usize {
        self.fields.iter().fold(0, |width, (_, layout)| width.saturating_add(layout.width()))
    }

    /// Each field with its offset in a row.
    pub fn placed(&self) -> impl Iterator<Item = (&str, &Layout, usize)> {
        self.fields.iter().scan(0, |offset, (name, layout)| {
            Some((name.as_str(), layout, std::mem::replace(offset, *offset + layout.width())))
        })
    }

    /// The path and the bounds of each integer of a row.
    pub fn slots(&self) -> Vec<(String, (i64, i64))> {
        let mut slots = vec![];
        for (name, layout) in &self.fields {
            layout.for_each_scalar(name, &mut |path, scalar| {
                slots.extend(std::iter::repeat_n((path.to_string(), scalar.bounds()), scalar.width()))
            });
        }
        slots
    }

    /// `robot = (0, 0), fed = false`
    pub fn show(&self, row: &[i64]) -> String {
        self.placed()
            .map(|(name, layout, offset)| format!("{name} = {}", layout.show(&row[offset..])))
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub fn json(&self, row: &[i64]) -> Json {
        self.placed().map(|(name, layout, offset)| (name, layout.json(&row[offset..]))).collect()
    }
}

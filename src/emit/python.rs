//! A controller as one Python module.

use std::fmt::Write;

use super::Provenance;
use super::interface::Interface;
use super::tables::{Table, Tables};
use super::template;
use crate::ir::Layout;
use crate::strategy::{Machine, Subject};

pub(super) fn write(machine: &Machine, subject: &Subject<'_>, provenance: &Provenance) -> String {
    let interface = Interface::new(subject);
    let tables = Tables::new(machine, subject, &interface);
    let mut moves = String::new();
    let mut has_fractions = false;
    for &move_id in &tables.moves {
        let it = &subject.source.moves[move_id as usize];
        let family = &subject.source.families[it.family as usize];
        let arguments = family.parameters.placed();
        let arguments =
            arguments.map(|(_, layout, offset)| literal(layout, &it.arguments[offset..], &mut has_fractions));
        let _ = writeln!(moves, "    {},", tuple(std::iter::once(string(&family.name)).chain(arguments)));
    }
    let flags = [("sees", interface.sees), ("timed", tables.timed > 0), ("fractions", has_fractions)];
    template::render(include_str!("templates/python.txt"), &flags, |hole, out| match hole {
        "heading" => *out += &template::commented(&provenance.lines(machine, subject), "#"),
        "player" => *out += &machine.player.to_string(),
        "opponent" => *out += &machine.player.opponent().to_string(),
        "moves" => *out += &moves,
        "layout" => write_layout(&interface, out),
        "tables" => tables.tables.iter().for_each(|table| write_table(table, out)),
        _ => *out += &tables.constant(hole),
    })
}

/// Python takes far less time and memory to split a string than to compile a list of numbers.
fn write_table(table: &Table, out: &mut String) {
    let (low, high) = table.bounds();
    let code = match (low < 0, high) {
        (false, ..=0xff) => 'B',
        (false, ..=0xffff) => 'H',
        (false, ..=0xffff_ffff) => 'I',
        _ => 'q',
    };
    let _ = writeln!(out, "# {}\n_{} = _table(\"{code}\", \"\"\"", table.meaning, table.name);
    table.write(b' ', &i64::MIN.to_string(), out);
    out.push_str("\"\"\")\n");
}

fn write_layout(interface: &Interface<'_>, out: &mut String) {
    let mut is_written = vec![false; interface.enumerations.len()];
    let mut fields = String::new();
    for (name, layout) in &interface.view.fields {
        let _ = writeln!(fields, "    ({}, {}),", string(name), describe(interface, layout, &mut is_written, out));
    }
    let _ = writeln!(out, "_LAYOUT: tuple[tuple[str, Any], ...] = (\n{fields})");
}

/// A layout as the template's `_unflatten` reads it. Each enum is declared in `out` when it is first met.
fn describe(interface: &Interface<'_>, layout: &Layout, is_written: &mut [bool], out: &mut String) -> String {
    match layout {
        Layout::Bool => "bool".into(),
        Layout::Range(..) | Layout::Fraction => "int".into(),
        Layout::Enum(enumeration) => {
            let index = interface.enumeration(enumeration);
            if !std::mem::replace(&mut is_written[index], true) {
                let _ = writeln!(out, "_ENUM_{index} = _Enum((");
                enumeration.variants.iter().for_each(|variant| out.extend(["    ", &string(variant), ",\n"]));
                out.push_str("))\n");
            }
            format!("_ENUM_{index}")
        }
        Layout::Tuple(parts) => tuple(parts.iter().map(|part| describe(interface, part, is_written, out))),
        Layout::Array(element, length) => format!("({},) * {length}", describe(interface, element, is_written, out)),
    }
}

fn literal(layout: &Layout, row: &[i64], has_fractions: &mut bool) -> String {
    match layout {
        Layout::Bool => if row[0] == 0 { "False" } else { "True" }.into(),
        Layout::Range(..) => row[0].to_string(),
        Layout::Fraction => {
            *has_fractions = true;
            format!("Fraction({}, {})", row[0], row[1])
        }
        Layout::Enum(enumeration) => string(&enumeration.variants[row[0] as usize]),
        Layout::Tuple(_) | Layout::Array(..) => {
            tuple(layout.parts().iter().map(|(part, offset)| literal(part, &row[*offset..], has_fractions)))
        }
    }
}

fn tuple(parts: impl Iterator<Item = String>) -> String {
    let parts: Vec<String> = parts.collect();
    format!("({}{})", parts.join(", "), if parts.len() == 1 { "," } else { "" })
}

fn string(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        ' '..='~' => c.to_string(),
        _ if c.is_alphanumeric() => c.to_string(),
        _ => format!("\\U{:08x}", u32::from(c)),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

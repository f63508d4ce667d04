//! Values as `print` writes them.

use super::{Value, show_number};
use std::fmt::{self, Write};

/// Writes a text as a literal.
pub(crate) fn quote(text: &str, out: &mut impl Write) -> fmt::Result {
    write!(out, "'{}'", text.replace('\'', "''"))
}

impl Value {
    /// Appends the value, with a text in quotes only inside a structure. Gives up, and says so, once
    /// `out` is longer than `most`; a structure inside itself is written `[...]`.
    pub fn show(&self, out: &mut String, most: usize) -> bool {
        if let Self::Text(text) = self {
            out.push_str(text);
            return true;
        }
        let mut open: Vec<(Self, std::vec::IntoIter<Self>)> = Vec::new();
        let mut inside = hashbrown::HashSet::new();
        let mut value = self.clone();
        while out.len() <= most {
            let mut first = false;
            match value.parts() {
                Some(_) if let Some(text) = value.complex_text() => out.push_str(&text),
                Some(_) if !inside.insert(value.identity()) => out.push_str("[...]"),
                Some(parts) => {
                    out.push_str(if value.keys().is_some() { "map(" } else { "[" });
                    open.push((value, parts.into_iter()));
                    first = true;
                }
                None => value.show_scalar(out),
            }
            value = loop {
                let Some((whole, parts)) = open.last_mut() else { return true };
                if let Some(part) = parts.next() {
                    out.push_str(if first { "" } else { ", " });
                    if let Some(keys) = whole.keys().map(|keys| keys.borrow()) {
                        match keys[keys.len() - parts.len() - 1].value() {
                            key @ Self::List(_) => drop(key.show(out, most)),
                            key => key.show_scalar(out),
                        }
                        out.push_str(", ");
                    }
                    break part;
                }
                inside.remove(&whole.identity());
                out.push(if whole.keys().is_some() { ')' } else { ']' });
                open.pop();
                first = false;
            };
        }
        false
    }

    fn show_scalar(&self, out: &mut String) {
        match self {
            Self::Bool(truth) => out.push_str(if *truth { "true" } else { "false" }),
            Self::Num(number) => out.push_str(&show_number(*number)),
            Self::Text(text) => drop(quote(text, out)),
            Self::Quantity(quantity) => drop(write!(out, "{quantity}")),
            Self::Uncertain(own) => match own.shown() {
                (text, Some(unit)) if !unit.is_one() => drop(write!(out, "{text} {unit}")),
                (text, _) => out.push_str(&text),
            },
            Self::Actor(actor) => drop(write!(out, "{actor}")),
            Self::Prog(_) => out.push_str("prog"),
            _ => out.push_str("nil"),
        }
    }

    /// A short form for messages.
    pub fn brief(&self) -> String {
        const MOST: usize = 60;
        let mut out = String::new();
        match self {
            Self::Text(_) => self.show_scalar(&mut out),
            _ => drop(self.show(&mut out, MOST)),
        }
        if out.len() > MOST {
            out.truncate(out.floor_char_boundary(MOST));
            out.push_str("...");
        }
        out
    }
}

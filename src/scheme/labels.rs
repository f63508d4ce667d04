//! What is written beside parts and wires, and which of them are at fault.

use super::{Net, Part, PartKind, Scheme};
use crate::calculation::{Field, Provenance, Solved, compact, fields, is_of_fluids};
use classes::ast::{Expression, ExpressionKind};
use classes::{NodeId, SlotId};
use hashbrown::HashSet;
use runtime::{read_path, split_unit, write_path};
use std::collections::BTreeMap;

const DIGITS: usize = 4;
const MOST_GIVENS: usize = 6;
/// Of a box.
const MOST_RESULTS: usize = 3;
const LONGEST_VALUE: usize = 28;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tone {
    Given,
    Result,
    Missing,
    Wrong,
}

pub(super) struct LabelLine {
    pub text: String,
    pub tone: Tone,
    /// The component that it tells of.
    pub field: String,
}

/// The values of a calculation, as a scheme shows them.
pub(crate) struct Annotations<'s> {
    pub solved: &'s Solved<'s>,
    /// The initial values that the class itself writes, by the names of their targets.
    written: BTreeMap<String, &'s Expression>,
    /// Those that a failure rests on.
    involved: HashSet<SlotId>,
}

impl<'s> Annotations<'s> {
    pub fn new(solved: &'s Solved<'s>) -> Self {
        let own = solved.layout.model.inits().iter().filter(|init| init.owner == NodeId::ROOT);
        let written = own.map(|init| (write_path(&init.target), &*init.value)).collect();
        let involved = solved.failure().iter().flat_map(|error| &error.involved().givens).copied().collect();
        Self { solved, written, involved }
    }

    pub fn written(&self, name: &str) -> Option<&'s Expression> {
        self.written.get(name).copied()
    }

    /// Whether its value is stated under this name: in the class, or in the form.
    pub fn is_stated(&self, name: &str) -> bool {
        self.written.contains_key(name) || self.solved.calculation.position(name).is_some()
    }

    pub fn is_wrong(&self, name: &str) -> bool {
        let mut slots = Vec::new();
        self.solved.node(name).into_iter().for_each(|node| self.solved.layout.leaves(node, &mut slots));
        self.is_stated(name) && slots.iter().any(|slot| self.involved.contains(slot))
    }

    pub fn fields(&self, part: &Part) -> Vec<Field> {
        let layout = &self.solved.layout;
        let mut found = if part.kind == PartKind::Port { Vec::new() } else { fields(layout, &read_path(&part.name)).0 };
        found.retain(|field| !field.is_piece(layout) && !field.holds_parts(layout));
        // Of the names of a value, that counts under which it is stated.
        let typed = self.solved.calculation.givens.iter().map(|given| split_unit(&given.name).0);
        let prefix = format!("{}.", part.name);
        for name in self.written.keys().map(String::as_str).chain(typed).filter(|name| name.starts_with(&prefix)) {
            let slot = self.solved.node(name).and_then(|node| layout.slot_of(node));
            if let Some(field) = found.iter_mut().find(|field| slot.is_some() && layout.slot_of(field.node) == slot) {
                (field.name, field.path) = (name.to_owned(), read_path(name));
            }
        }
        found
    }

    /// The unit that was chosen for a value, or that it was written in.
    pub fn stated_unit(&self, name: &str) -> Option<&str> {
        let calculation = self.solved.calculation;
        let chosen = calculation.sheet.units.get(name).map(String::as_str);
        chosen.or_else(|| match (calculation.position(name), &self.written(name)) {
            (Some(at), _) => split_unit(&calculation.givens[at].name).1,
            (_, Some(Expression { kind: ExpressionKind::Quantity(_, unit), .. })) => Some(&unit.text),
            _ => None,
        })
    }

    /// In `unit`, or else with a fitting prefix.
    fn value(&self, name: &str, unit: Option<&str>) -> Option<(String, Provenance)> {
        let (calculation, digits) = (self.solved.calculation, self.solved.calculation.digits().min(DIGITS));
        let is_result = self.solved.show(name)?.provenance == Provenance::Result;
        let digits = if is_result { digits } else { digits.max(DIGITS + 2) };
        let stated = self.stated_unit(name).or(unit).and_then(|unit| calculation.find_unit(unit));
        let shown = self.solved.show_with(name, stated.clone().or(calculation.unit(name).ok()?), digits)?;
        let text = if stated.is_some() { shown.typeset() } else { compact(&shown, digits) };
        Some((crate::figures::clipped(&text, LONGEST_VALUE), shown.provenance))
    }

    pub(super) fn of_part(&self, part: &Part) -> Vec<LabelLine> {
        let (fields, layout) = (self.fields(part), &self.solved.layout);
        let within = |names: &[&str]| names.iter().map(|name| format!("{}.{name}", part.name)).collect::<Vec<_>>();
        let line = |name: &String, is_needed: bool| {
            let short = name.replacen(&part.name, "", 1).replacen('.', "", 1);
            let (value, tone) = match self.value(name, None) {
                Some((value, _)) if self.is_wrong(name) => (value, Tone::Wrong),
                Some((value, Provenance::Result)) => (value, Tone::Result),
                Some((value, _)) => (value, Tone::Given),
                None if is_needed && self.solved.failure().is_none() => ("?".to_owned(), Tone::Missing),
                None => return None,
            };
            let text = if short.is_empty() { value } else { format!("{short} = {value}") };
            Some(LabelLine { text, tone, field: name.clone() })
        };
        let inputs = within(part.inputs());
        let stated =
            fields.iter().map(|field| &field.name).filter(|name| self.is_stated(name) && !inputs.contains(name));
        let mut lines: Vec<_> = inputs.iter().filter_map(|name| line(name, true)).collect();
        lines.extend(stated.filter_map(|name| line(name, false)).take(MOST_GIVENS));
        let proper = fields.iter().filter(|field| part.kind == PartKind::Value || !field.is_virtual(layout));
        let proper: Vec<_> = proper.map(|field| field.name.clone()).collect();
        let outputs = part.symbol.map_or(proper, |symbol| within(symbol.outputs));
        let new = outputs.iter().filter(|name| lines.iter().all(|line| line.field != **name));
        let new: Vec<_> = new.filter_map(|name| line(name, part.symbol.is_none())).collect();
        let (results, rest): (Vec<_>, Vec<_>) = new.into_iter().partition(|line| line.tone == Tone::Result);
        lines.extend(results.into_iter().take(MOST_RESULTS));
        lines.extend(rest.into_iter().filter(|line| line.tone == Tone::Missing).take(MOST_RESULTS - 1));
        lines
    }

    /// The components whose values a net carries: what is equal on it.
    pub fn carried(&self, scheme: &Scheme, net: &Net) -> Vec<String> {
        if !net.is_junction() {
            return net.ends.iter().take(1).map(|end| end.name[1..].to_owned()).collect();
        }
        let pins = net.ends.iter().map(|end| (&scheme.parts[end.part], &scheme.parts[end.part].pins[end.pin]));
        let pins = pins.filter(|(_, pin)| !pin.members.is_empty()).take(1);
        let level = pins
            .flat_map(|(part, pin)| pin.members.iter().filter(|(_, is_through)| !is_through).map(move |it| (part, it)));
        level.map(|(part, (name, _))| format!("{}.{name}", part.name)).collect()
    }

    /// The first of those. For the state of a fluid it is the pressure and the temperature.
    pub(super) fn of_net(&self, scheme: &Scheme, net: &Net) -> Vec<LabelLine> {
        let line = |field: String, unit: Option<&str>| {
            let (text, provenance) = self.value(&field, unit)?;
            let tone = if provenance == Provenance::Result { Tone::Result } else { Tone::Given };
            Some(LabelLine { text, tone, field })
        };
        let (carried, layout) = (self.carried(scheme, net), &self.solved.layout);
        let state = carried.first().and_then(|first| first.strip_suffix(".name")).filter(|state| {
            let class = self.solved.node(state).and_then(|node| layout.class_of(node));
            class.is_some_and(|class| is_of_fluids(layout, class.span))
        });
        match state {
            Some(state) => [("p", "bar"), ("t", "degC")]
                .iter()
                .filter_map(|(name, unit)| line(format!("{state}.{name}"), Some(unit)))
                .collect(),
            None => carried.into_iter().take(1).filter_map(|field| line(field, None)).collect(),
        }
    }

    /// Whether a failure rests on a value of the part, or names one of its laws.
    pub fn is_part_wrong(&self, part: &Part) -> bool {
        let message = self.solved.failure().and_then(|error| error.diagnostics().0.first()).map(|it| &it.message);
        message.is_some_and(|message| {
            [format!("of `{}`", part.name), format!("`{}.", part.name)].iter().any(|name| message.contains(name))
                || self.fields(part).iter().any(|field| self.is_wrong(&field.name))
        })
    }

    pub fn is_net_wrong(&self, net: &Net) -> bool {
        self.solved.failure().is_some_and(|error| {
            let own = error.diagnostics().0.first().and_then(|diagnostic| diagnostic.span);
            own.iter().chain(&error.involved().laws).any(|law| net.laws.contains(law))
        })
    }
}

//! A calculation as source text: a subclass with the givens for its initial values, and a program that prints the results.

use super::{Calculation, Provenance, Solved, fields, in_unit};
use crate::givens::Given;
use crate::{Value, json};
use runtime::split_unit;

/// How the file begins.
pub(crate) const SAVED: &str = "% A saved calculation.";

impl Calculation {
    /// The value of a given as the language writes it.
    pub fn literal(&self, given: &Given) -> String {
        let (name, unit) = split_unit(&given.name);
        let is_complex = |node| self.layout.class_of(node).is_some_and(|class| class.is_complex());
        let value = unit.iter().fold(given.value.clone(), |value, unit| in_unit(value, unit));
        let bracketed = |unit: &str| format!(" [{unit}]");
        match (&value, given.exact.as_deref(), unit) {
            (Value::List(parts), ..) if self.wanted(name).is_ok_and(|wanted| is_complex(wanted.node)) => {
                let number = |part: &Value| match part {
                    Value::Quantity(number, unit) => (*number, Some(unit.clone())),
                    _ => (part.as_number().unwrap_or(0.0), None),
                };
                let [(real, unit), (imaginary, _)] = [0, 1].map(|at| parts.get(at).map_or((0.0, None), number));
                let [real, size] = [real, imaginary.abs()].map(|part| json::literal(&Value::Number(part)));
                let sum = format!("{real} {} {size}j", if imaginary < 0.0 { '-' } else { '+' });
                unit.map_or(sum.clone(), |unit| format!("({sum}) * 1 [{unit}]"))
            }
            (Value::Uncertain(..), ..) => json::literal(&value),
            (_, Some(fraction), None) => fraction.to_owned(),
            (_, Some(decimal), Some(unit)) if !decimal.contains('/') => decimal.to_owned() + &bracketed(unit),
            _ => json::literal(&value),
        }
    }
}

fn section(keyword: &str, entries: &[String]) -> String {
    let lead = |at: usize| if at == 0 { keyword.to_owned() } else { " ".repeat(keyword.len()) };
    entries.iter().enumerate().map(|(at, entry)| format!("  {} {entry};\n", lead(at))).collect()
}

impl Solved<'_> {
    /// `origin` is what follows `use`. The file gets a class of the name `class`.
    pub fn as_source(&self, file: &str, class: &str, origin: &str) -> String {
        let (calculation, layout) = (self.calculation, &self.layout);
        let entry = |given: &Given| format!("{} := {}", split_unit(&given.name).0, calculation.literal(given));
        let cleared = calculation.cleared.iter().map(|name| format!("{} := nil", split_unit(name).0));
        let (fields, sheet) = (fields(layout, &[]).0, &calculation.sheet);
        // A rate has no initial value, so it is held by a law. A steady state leaves out those of the states.
        let (rates, givens): (Vec<_>, Vec<_>) =
            calculation.givens.iter().partition(|given| given.name.starts_with("der("));
        let mut laws: Vec<_> = rates.into_iter().map(|given| entry(given).replacen(":=", "=", 1)).collect();
        let mut inits: Vec<_> = givens.into_iter().map(entry).chain(cleared).collect();
        for rate in fields.iter().filter(|field| sheet.steady && field.is_rate()) {
            let state = runtime::write_path(&rate.path[..rate.path.len() - 1]);
            laws.extend(calculation.position(&rate.name).is_none().then(|| format!("{} = 0", rate.name)));
            let is_initial = self.node(&state).is_some_and(|node| layout.is_initialized(node));
            inits.extend((is_initial && calculation.position(&state).is_none()).then(|| format!("{state} := nil")));
        }
        // An element comes after its whole array.
        inits.sort_by_key(|entry| entry.split(" := ").next().is_some_and(|name| name.contains('[')));
        let results = fields.iter().filter_map(|field| Some((field, self.show(&field.name)?)));
        let results: Vec<_> = results.filter(|(_, shown)| shown.provenance == Provenance::Result).collect();
        let mut guesses: Vec<_> = calculation.guesses.iter().map(entry).collect();
        if self.count() > 1 {
            let roots = results.iter().filter(|(field, _)| field.is_number(layout) && !field.is_rate());
            let roots = roots.filter_map(|(field, _)| {
                Some((field, self.show_with(&field.name, calculation.unit(&field.name).ok()?, super::ALL_DIGITS)?))
            });
            let unit = |unit: Option<String>| unit.map(|unit| format!(" [{unit}]")).unwrap_or_default();
            guesses = roots
                .map(|(field, shown)| {
                    format!(
                        "{} := {}{}",
                        field.name,
                        runtime::show_number(shown.number.unwrap_or_default()),
                        unit(shown.unit)
                    )
                })
                .collect();
        }
        let objectives = [("minimize", &sheet.minimize), ("maximize", &sheet.maximize)];
        let objective = objectives.into_iter().find_map(|(verb, name)| Some((verb, name.as_ref()?)));
        let flag = objective.map(|(verb, name)| format!(" --{verb} {name}")).unwrap_or_default();
        let printed: Vec<_> =
            results.iter().filter(|(field, _)| !field.is_virtual(layout) && !field.is_piece(layout)).collect();
        let base = &layout.class().name;
        let mut text =
            format!("{SAVED} Use it with `nut compute {file} {class}{flag}`, `nut run {file}` or `nut {file}`.\n");
        text += &format!("use {origin};\n\n% A calculation of {base}.\nclass {class} {{\n  super {base};\n");
        text += &[section("init", &inits), section("guess", &guesses), section("rel", &laws)].concat();
        text += &format!("}}\n\nanswer := new {class};\n");
        text += &objective.map(|(verb, name)| format!("answer.{verb}({name});\n")).unwrap_or_default();
        let goals: Vec<_> = printed.iter().map(|(field, _)| &*field.name).collect();
        if objective.is_none() && !goals.is_empty() {
            let lines: Vec<_> = goals.chunks(6).map(|line| line.join(", ")).collect();
            text += &format!("answer.compute({});\n", lines.join(",\n  "));
        }
        for (field, shown) in printed {
            let name = &field.name;
            text += &match shown
                .unit
                .as_ref()
                .filter(|_| field.is_number(layout) && calculation.chosen_unit(name).is_some())
            {
                Some(unit) => format!("print('{name} =', answer.{name} / 1 [{unit}], '{unit}');\n"),
                None => format!("print('{name} =', answer.{name});\n"),
            };
        }
        text
    }
}

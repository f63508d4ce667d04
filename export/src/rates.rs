//! The right side of a class with rates: for a reader, and as a function for SciPy's `solve_ivp`.

use crate::Target;
use crate::names::Names;
use crate::notation::Notation;
use crate::readable::{law, wrapped};
use crate::terms::{Kind, Terms, Variable};
use classes::SlotId;
use expr::{Expr, Node, VarId};
use hashbrown::{HashMap, HashSet};
use plans::time::Motion;
use plans::{Result, explain, usage};
use solver::Equation;
use solver::integrate::{Stage, Tie, solved_for};
use solver::system::{Row, ValueId};
use synth::AxiomId;

/// The stages and the laws that a reader is shown, as those of a grid would fill pages.
const MOST_SHOWN: usize = 60;

/// The stages that these values depend on, in order.
fn stages_for(motion: &Motion, roots: impl Iterator<Item = ValueId>) -> Vec<&Stage> {
    let (mut needed, mut stages) = (HashSet::<_>::from_iter(roots), Vec::new());
    for stage in motion.dynamics.description().stages.iter().rev() {
        if stage.unknowns.iter().any(|unknown| needed.contains(unknown)) {
            needed.extend(stage.ties.iter().flat_map(|(_, tie)| tie.operands()));
            stages.push(stage);
        }
    }
    stages.reverse();
    stages
}

/// The formula of a stage that has one, and its equation.
fn formula(stage: &Stage) -> Option<(Expr, &Row<Equation>)> {
    let ([unknown], [(_, Tie::Equation(row))]) = (&stage.unknowns[..], &stage.ties[..]) else { return None };
    let position = row.operands.iter().position(|operand| operand == unknown)?;
    Some((solved_for(&row.shape, VarId(position as u32))?, row))
}

fn write(
    motion: &Motion,
    target: Target,
    formula: &Expr,
    row: &Row<Equation>,
    name: &mut dyn FnMut(ValueId) -> String,
) -> String {
    let mut terms = Terms::default();
    let whole = terms.import(formula, &mut |terms, var| {
        let value = row.operands[var.index()];
        match motion.layout.model.counter(SlotId(value.0)) {
            Some(index) => terms.number(index),
            None => terms.read(&Variable { name: name(value), kind: Kind::Number }),
        }
    });
    Notation::new(&terms, target).write_as(whole, Kind::Number)
}

/// How the rates follow from the states.
pub fn readable_rates(motion: &Motion) -> String {
    let (description, layout) = (motion.dynamics.description(), &motion.layout);
    let name = &mut |value: ValueId| match value == description.time {
        true => "now()".to_owned(),
        false => layout.name(SlotId(value.0)),
    };
    let states = explain::list(description.states.iter().map(|state| name(state.value)));
    let mut text = format!("% The rates of {}, whose states are {states}.\n", layout.class().name);
    let equation = |row: &Row<Equation>, name: &mut dyn FnMut(ValueId) -> String| {
        [row.shape.lhs(), row.shape.rhs()].map(|side| write(motion, Target::Dot, side, row, name)).join(" = ")
    };
    let stages = stages_for(motion, description.states.iter().map(|state| state.rate));
    for stage in stages.iter().take(MOST_SHOWN) {
        let unknowns = explain::list(stage.unknowns.iter().map(|&unknown| name(unknown)));
        if let Some((formula, row)) = formula(stage) {
            text += &wrapped(&format!("{unknowns} := {}", write(motion, Target::Dot, &formula, row, name)), 0);
            continue;
        }
        text += &format!("{unknowns} from\n");
        for (axiom, tie) in stage.ties.iter().take(MOST_SHOWN) {
            let own =
                if let Tie::Equation(row) = tie { equation(row, name) } else { law(&motion.original, AxiomId(*axiom)) };
            text += &wrapped(&own, 2);
        }
    }
    if stages.len() > MOST_SHOWN {
        text += &format!("% and {} more\n", stages.len() - MOST_SHOWN);
    }
    for (_, row) in description.invariants.iter().take(MOST_SHOWN) {
        text += &wrapped(&format!("keep {}", equation(row, name)), 0);
    }
    for &(axiom, _) in description.triggers.iter().take(MOST_SHOWN) {
        text += &wrapped(&format!("when {}", law(&motion.original, AxiomId(axiom))), 0);
    }
    text
}

struct Python<'m> {
    motion: &'m Motion,
    names: Names,
    known: HashMap<ValueId, String>,
    /// The lists in which each block keeps its last solution.
    starts: Vec<String>,
}

impl Python<'_> {
    fn name(&mut self, value: ValueId) -> String {
        let wish = || self.motion.layout.name(SlotId(value.0)).replace('(', "_").replace(')', "");
        self.known.entry(value).or_insert_with(|| self.names.fresh(&wish())).clone()
    }

    fn list(&mut self, values: impl Iterator<Item = ValueId>) -> String {
        format!("[{}]", values.map(|value| self.name(value)).collect::<Vec<_>>().join(", "))
    }

    fn formula(&mut self, formula: &Expr, row: &Row<Equation>) -> String {
        write(self.motion, Target::Python, formula, row, &mut |value| self.name(value))
    }

    /// The statements that find these values from the states.
    fn body(&mut self, roots: impl Iterator<Item = ValueId>) -> Result<String> {
        let (motion, states) = (self.motion, &self.motion.dynamics.description().states);
        let mut text = format!("    {} = states\n", self.list(states.iter().map(|state| state.value)));
        for stage in stages_for(motion, roots) {
            let mut rows = Vec::new();
            for (axiom, tie) in &stage.ties {
                let is_formula = |side: &Expr| !side.nodes().iter().any(|node| matches!(node, Node::Call(_)));
                match tie {
                    Tie::Equation(row) if is_formula(row.shape.lhs()) && is_formula(row.shape.rhs()) => rows.push(row),
                    _ => {
                        let law = motion.original.quote(AxiomId(*axiom));
                        return Err(usage(format!("{law} is no formula, so these rates cannot be exported")));
                    }
                }
            }
            if let Some((formula, row)) = formula(stage) {
                text += &format!("    {} = {}\n", self.name(stage.unknowns[0]), self.formula(&formula, row));
                continue;
            }
            let (laws, start) = (self.names.numbered("laws"), self.names.numbered("START"));
            let unknowns = self.list(stage.unknowns.iter().copied());
            text += &format!(
                "\n    def {laws}(trial: Any) -> list[float]:\n        {unknowns} = trial\n        return [\n"
            );
            for row in rows {
                text += &format!(
                    "            {} - ({}),\n",
                    self.formula(row.shape.lhs(), row),
                    self.formula(row.shape.rhs(), row)
                );
            }
            text += &format!("        ]\n\n    {unknowns} = {start}[:] = fsolve({laws}, {start}, xtol=1e-12)\n");
            let guess = |unknown: &ValueId| {
                let guess = motion.layout.guess(SlotId(unknown.0)).filter(|guess| guess.slots.is_empty());
                format!("{:?}", guess.map_or(1.0, |guess| guess.shape.evaluate_nodes(&[], &mut Vec::new())))
            };
            self.starts
                .push(format!("{start} = [{}]\n", stage.unknowns.iter().map(guess).collect::<Vec<_>>().join(", ")));
        }
        Ok(text)
    }
}

/// A module whose function `rates` is what `solve_ivp` takes. Its further parameters are the constants: those that are
/// `given` in that order, then any others, and last those that have an `initial` value.
pub fn python_rates(motion: &Motion, given: &[SlotId], initial: &dyn Fn(SlotId) -> Option<f64>) -> Result<String> {
    let (description, layout) = (motion.dynamics.description(), &motion.layout);
    let mut python =
        Python { motion, names: Names::new(Target::Python, &[]), known: HashMap::new(), starts: Vec::new() };
    ["now", "states", "rates", "trial", "fsolve", "Any", "STATES"]
        .into_iter()
        .for_each(|name| python.names.reserve(name));
    python.known.insert(description.time, "now".to_owned());
    let is_constant = |slot: &SlotId| {
        !motion.moves(*slot) && !motion.dynamics.gives(ValueId(slot.0)) && layout.model.counter(*slot).is_none()
    };
    let mut others: Vec<_> = motion.inputs([]).into_iter().filter(|slot| !given.contains(slot)).collect();
    others.sort_by_key(|&slot| initial(slot).is_some());
    let mut parameters = "now: float, states: Any".to_owned();
    for slot in given.iter().copied().chain(others).filter(is_constant) {
        let default = initial(slot).map(|value| format!(" = {value:?}")).unwrap_or_default();
        parameters += &format!(", {}: float{default}", python.name(ValueId(slot.0)));
    }
    let rates = || description.states.iter().map(|state| state.rate);
    let (body, results) = (python.body(rates())?, python.list(rates()));
    let mut functions = format!("\n\ndef rates({parameters}) -> list[float]:\n{body}    return {results}\n");
    for &(axiom, value) in &description.triggers {
        let (name, condition) =
            (python.names.numbered("when"), law(&motion.original, AxiomId(axiom)).replace(['"', '\\'], ""));
        let (body, result) = (python.body([value].into_iter())?, python.name(value));
        let about =
            format!("\"\"\"An event, which rises through 0 when {condition}. Its program is not exported.\"\"\"");
        functions += &format!("\n\ndef {name}({parameters}) -> float:\n    {about}\n{body}    return {result} - 0.5\n");
    }
    if let Some(name) = crate::routines::names().find(|name| functions.contains(&format!(" {name}("))) {
        return Err(usage(format!("Python lacks `{name}`, so these rates cannot be exported")));
    }
    let units = if layout.model.has_units() { ", in SI" } else { "" };
    let mut text =
        format!("\"\"\"The rates of {}{units}, for scipy.integrate.solve_ivp.\"\"\"\n\n", layout.class().name);
    text += if functions.contains("math.") {
        "import math\nfrom typing import Any\n\n"
    } else {
        "from typing import Any\n\n"
    };
    text += if python.starts.is_empty() { "" } else { "from scipy.optimize import fsolve\n\n" };
    let names: Vec<_> =
        description.states.iter().map(|state| format!("\"{}\"", layout.name(SlotId(state.value.0)))).collect();
    text += &format!("STATES = [{}]\n", names.join(", "));
    for (_, row) in &description.invariants {
        text += &format!(
            "# They must start with {} = {}.\n",
            python.formula(row.shape.lhs(), row),
            python.formula(row.shape.rhs(), row)
        );
    }
    Ok(text + &python.starts.concat() + &functions)
}

//! A plan as typeset mathematics: LaTeX for a paper, and MathML for a page.

use crate::markup::{Latex, Markup, MathMl, Set};
use crate::outline::{Entry, Outline, Substitutes, is_check};
use crate::readable::{Variables, heading, law};
use classes::{SlotId, Unit};
use expr::{Binary, Comparison, Expr, Node, VarId};
use plans::program::{Register, Subprogram};
use plans::{Layout, Meaning, Program};
use synth::AxiomId;

/// Digits that two values of one root have in common.
const SAME_ROOT: f64 = 1e-6;

/// One step of a calculation. Each text is a `<math>` element.
#[derive(Clone, Debug)]
pub struct WorkedStep {
    /// What it gives; nothing for a check.
    pub outputs: Vec<SlotId>,
    pub axioms: Vec<AxiomId>,
    /// One for each axiom.
    pub laws: Vec<String>,
    /// The formula that gave the value. Iteration, a system and a program have none.
    pub formula: Option<String>,
    /// That formula, or the check, with the numbers put in, in SI units.
    pub numbers: Option<String>,
}

/// One step of a plan. Each text is a `<math>` element.
#[derive(Clone, Debug)]
pub struct PlannedStep {
    /// The names that it gives; none for a check.
    pub outputs: Vec<String>,
    /// An equation for each root, if those have formulas.
    pub formulas: Vec<String>,
    pub laws: Vec<String>,
}

/// The steps of a program, without those of its subtasks.
pub fn planned_steps(program: &Program) -> Vec<PlannedStep> {
    let (body, substitutes) = (program.root(), Substitutes::new(program.root()));
    let (outline, variables) = (Outline::shown(body, &substitutes), Variables::new(body));
    let name = |var| MathMl::name(&variables.name(var));
    let planned = |Entry { step, form, .. }: &Entry| {
        let outputs: Vec<_> = body.written(step).map(|slot| MathMl::name(&body.layout.name(slot)).text).collect();
        let formulas = form.iter().flat_map(|form| &form.roots).map(|root| {
            let formula = MathMl::formula(root.periodic.as_ref().unwrap_or(&root.value), &name).text;
            let turns = root.periodic.as_ref().map(|_| MathMl::words(" for a whole ") + &name(outline.turns()).text);
            MathMl::whole(&format!("{}{}{formula}{}", outputs.concat(), MathMl::sign("="), turns.unwrap_or_default()))
        });
        PlannedStep {
            formulas: formulas.collect(),
            outputs: outputs.iter().map(|name| MathMl::whole(name)).collect(),
            laws: step.axioms.iter().map(|&axiom| MathMl::whole(&stated::<MathMl>(&body.layout, axiom))).collect(),
        }
    };
    outline.entries.iter().map(planned).collect()
}

/// The steps of a program that has been run. `value` gives a slot's number in SI, and `digits` are shown of each.
pub fn worked_steps(program: &Program, value: &dyn Fn(SlotId) -> Option<f64>, digits: usize) -> Vec<WorkedStep> {
    let (body, substitutes) = (program.root(), Substitutes::new(program.root()));
    let outline = Outline::shown(body, &substitutes);
    let (layout, variables) = (&*body.layout, Variables::new(body));
    let mut numbers: Vec<_> = body.slots.iter().map(|&slot| value(slot).unwrap_or(f64::NAN)).collect();
    let worked = |entry: &Entry| {
        let laws = entry.step.axioms.iter().map(|&axiom| MathMl::whole(&stated::<MathMl>(layout, axiom))).collect();
        let (outputs, axioms) = (body.written(entry.step).collect(), entry.step.axioms.to_vec());
        let mut step = WorkedStep { outputs, axioms, laws, formula: None, numbers: None };
        let number = |slot| number_or_name(layout, slot, value(slot), digits);
        if is_check(entry.step) {
            step.numbers = worked_law(layout, entry.step.axioms[0], value, digits);
        } else if let Some((formula, result)) = taken(entry, &mut numbers) {
            let (slot, equals) = (body.slot(entry.step.writes.start), MathMl::sign("="));
            let name = MathMl::name(&layout.name(slot)).text;
            let symbolic = MathMl::formula(&formula, &|var| MathMl::name(&variables.name(var))).text;
            let numeric = MathMl::formula(&formula, &|var| number(body.slot(Register(var.0)))).text;
            let unit = layout.model.slot_unit(slot).filter(|unit| !unit.dimension().is_none());
            let unit = unit.map(|unit| MathMl::words(&format!("\u{a0}{}", Unit::coherent(unit.dimension()))));
            let result = number_or_name(layout, slot, Some(result), digits).text + &unit.unwrap_or_default();
            step.formula = Some(MathMl::whole(&format!("{name}{equals}{symbolic}")));
            step.numbers = Some(MathMl::whole(&format!("{name}{equals}{numeric}{equals}{result}")));
        }
        step
    };
    outline.entries.iter().map(worked).collect()
}

/// An equation or a constraint as a `<math>` element, with the numbers put in that `value` has.
pub fn worked_law(
    layout: &Layout,
    axiom: AxiomId,
    value: &dyn Fn(SlotId) -> Option<f64>,
    digits: usize,
) -> Option<String> {
    let law = comparison::<MathMl>(layout, axiom, &|slot| number_or_name(layout, slot, value(slot), digits));
    law.map(|law| MathMl::whole(&law))
}

/// The symbol that a name has in formulas, as a `<math>` element.
pub fn worked_name(name: &str) -> String {
    MathMl::whole(&MathMl::name(name).text)
}

fn number_or_name(layout: &Layout, slot: SlotId, number: Option<f64>, digits: usize) -> Set {
    let rounded = |number: f64| format!("{number:.*e}", digits.max(1) - 1).parse().unwrap_or(number);
    number.map_or_else(|| MathMl::name(&layout.name(slot)), |number| MathMl::number(rounded(number)))
}

/// The formula, in its period, that gives what the step's register holds.
fn taken(entry: &Entry, numbers: &mut Vec<f64>) -> Option<(Expr, f64)> {
    let (result, turns) = (*numbers.get(entry.step.writes.start.index())?, VarId(numbers.len() as u32));
    let mut miss = |formula: &Expr, count: f64| {
        numbers.push(count);
        let miss = formula.evaluate_nodes(numbers, &mut Vec::new()) - result;
        numbers.pop();
        miss
    };
    let is_near = |miss: f64| miss.abs() <= SAME_ROOT * result.abs() || entry.is_single() && result.is_finite();
    let formula = entry.form.as_ref()?.roots.iter().find_map(|root| {
        let first = miss(&root.value, 0.0);
        if is_near(first) {
            return Some(root.value.clone());
        }
        let periodic = root.periodic.as_ref()?;
        let count = (first / (first - miss(periodic, 1.0))).round();
        let mut formula = Expr::default();
        for node in periodic.nodes() {
            formula.push(if *node == Node::Var(turns) {
                Node::Const(expr::Constant::from_f64(count)?)
            } else {
                node.clone()
            });
        }
        is_near(miss(periodic, count)).then_some(formula)
    })?;
    Some((formula, result))
}

fn comparison<M: Markup>(layout: &Layout, axiom: AxiomId, slot: &dyn Fn(SlotId) -> Set) -> Option<String> {
    let (sides, how, slots) = match layout.meaning(axiom) {
        _ if layout.logic().states.has_law(axiom) => return None,
        Meaning::Equation { equation, .. } => (&*equation.shape, Comparison::Equal, &equation.slots),
        Meaning::Constraint { constraint, .. } => {
            (constraint.shape.boundary(), constraint.shape.comparison(), &constraint.slots)
        }
        _ => return None,
    };
    let [left, right] = [sides.lhs(), sides.rhs()].map(|side| M::formula(side, &|var| slot(slots[var.index()])));
    Some(M::binary(Binary::Compare(how), &left, &right).text)
}

/// A law, or the words of a programmed relation.
fn stated<M: Markup>(layout: &Layout, axiom: AxiomId) -> String {
    comparison::<M>(layout, axiom, &|slot| M::name(&layout.name(slot))).unwrap_or_else(|| M::words(&law(layout, axiom)))
}

/// Each body as an `align*` of amsmath.
pub(crate) fn latex(program: &Program) -> String {
    let mut text = heading(program.root());
    for (position, body) in program.bodies.iter().enumerate() {
        if position > 0 {
            let [inputs, outputs] = [body.inputs.iter().collect(), body.outputs.clone()].map(|all| listed(body, all));
            text += &format!("The subtask ${inputs} \\to {outputs}$:\n");
        }
        text += &format!("\\begin{{align*}}\n  {}\n\\end{{align*}}\n", rows(body).join(" \\\\\n  "));
    }
    text
}

fn listed(body: &Subprogram, registers: Vec<Register>) -> String {
    registers.into_iter().map(|own| Latex::name(&body.layout.name(body.slot(own))).text).collect::<Vec<_>>().join(", ")
}

fn together(laws: &str) -> String {
    format!("\\left\\{{\\begin{{gathered}}\n    {laws}\n  \\end{{gathered}}\\right.")
}

fn rows(body: &Subprogram) -> Vec<String> {
    let substitutes = Substitutes::new(body);
    let (mut outline, variables, mut rows) = (Outline::shown(body, &substitutes), Variables::new(body), Vec::new());
    outline.share_terms();
    let write = |formula: &Expr| Latex::formula(formula, &|var| Latex::name(&variables.name(var))).text;
    for Entry { step, form, shared, .. } in &outline.entries {
        let laws: Vec<_> = step.axioms.iter().map(|&axiom| stated::<Latex>(&body.layout, axiom)).collect();
        let (outputs, laws) = (listed(body, step.writes.iter().collect()), laws.join(" \\\\\n    "));
        rows.extend(
            shared.iter().map(|(var, term)| format!("{} &= {}", Latex::name(&variables.name(*var)).text, write(term))),
        );
        let Some(form) = form else {
            rows.push(match step.axioms.len() {
                _ if let Some(state) = step.flashed(body) => format!("{outputs} &= {}", Latex::words(&state)),
                _ if is_check(step) => format!("&\\text{{check that }} {laws}"),
                1 => format!("{outputs} &\\text{{ from }} {laws}"),
                _ => format!("{outputs} &\\text{{ from }} {}", together(&laws)),
            });
            continue;
        };
        for (position, root) in form.roots.iter().enumerate() {
            let turns = Latex::name(&variables.name(outline.turns())).text;
            let whole =
                if root.periodic.is_some() { format!(" \\text{{ for a whole }} {turns}") } else { String::new() };
            let equation = format!("{outputs} &= {}{whole}", write(root.periodic.as_ref().unwrap_or(&root.value)));
            rows.push(match position {
                0 if step.axioms.len() > 1 => format!("{equation}\n    && \\text{{from }} {}", together(&laws)),
                0 if equation.replace("&=", "=") == laws => equation,
                0 => format!("{equation}\n    && \\text{{from }} {laws}"),
                _ => format!("\\text{{or }} {equation}"),
            });
        }
    }
    rows
}

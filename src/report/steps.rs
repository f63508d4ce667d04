//! The steps that were really taken for an answer, and the laws that were checked on the way.

use super::{prose, table};
use crate::calculation::{Solved, is_of_fluids};
use classes::{SlotId, Unit};
use export::{WorkedStep, worked_law, worked_name, worked_steps};
use hashbrown::{HashMap, HashSet};
use pictures::escape;
use runtime::{Answer, Layout, Meaning, Operation, Route, Technique};
use synth::AxiomId;

/// Of steps, of the laws of one, and of checks. The laws of arrays repeat.
const MOST_STEPS: usize = 120;
const MOST_LAWS: usize = 60;
const MOST_CHECKS: usize = 60;

/// The value of a slot in SI. Those of the route are of the first solution.
fn numbers<'s>(solved: &'s Solved, route: &Route) -> impl Fn(SlotId) -> Option<f64> + use<'s> {
    let traced: HashMap<_, _> = route.numbers.iter().copied().filter(|_| solved.chosen == 0).collect();
    move |slot| solved.in_si(slot).or(traced.get(&slot).copied())
}

fn rest(count: usize, most: usize, what: &str) -> String {
    if count > most { format!("<p class=\"note\">And {} further {what}.</p>\n", count - most) } else { String::new() }
}

/// The part that a law belongs to, or the junction that it stands for.
fn owner(layout: &Layout, axiom: AxiomId) -> String {
    let quoted = layout.quote(axiom);
    match layout.relation(axiom).map(|relation| layout.node_name(relation.owner)) {
        _ if quoted.starts_with("`connect ") => "junction".to_owned(),
        owner => escape(&owner.unwrap_or_default()),
    }
}

/// About how many letters wide a formula is.
fn width(math: &str) -> f64 {
    const SCRIPT: f64 = 0.7;
    // The widths of the children of each element that is open.
    let mut open = vec![Vec::new()];
    for (tag, text) in math.split('<').filter_map(|part| part.split_once('>')) {
        let Some(tag) = tag.strip_prefix('/') else {
            open.push(Vec::from_iter((!text.is_empty()).then(|| text.chars().count() as f64)));
            continue;
        };
        let parts = open.pop().unwrap_or_default();
        let own = match (tag, &parts[..]) {
            ("mfrac" | "mtable", _) => parts.iter().copied().fold(0.0, f64::max),
            ("msub" | "msup", [base, script]) => base + SCRIPT * script,
            ("mo", _) => 2.0,
            _ => parts.iter().sum(),
        };
        open.last_mut().into_iter().for_each(|outer| outer.push(own));
    }
    open.concat().iter().sum()
}

/// A formula that is wider than the page is set smaller, and may be broken. So may a law that is only words.
fn fitted(math: &str) -> String {
    const WIDEST: f64 = 70.0;
    let words = math.split_once("<mrow><mtext>").and_then(|(_, rest)| rest.strip_suffix("</mtext></mrow></math>"));
    match words.filter(|words| !words.contains('<')) {
        Some(words) => format!("<div class=\"words\"><code>{}</code></div>", words.replace('\u{a0}', " ")),
        None => format!("<div class=\"{}\">{math}</div>", if width(math) > WIDEST { "math long" } else { "math" }),
    }
}

fn line(title: &str, content: &str, aside: &str) -> String {
    format!("<div class=\"row\"><span>{title}</span><div>{content}</div><span>{aside}</span></div>\n")
}

struct Working<'w> {
    solved: &'w Solved<'w>,
    value: &'w dyn Fn(SlotId) -> Option<f64>,
}

impl Working<'_> {
    /// In the unit of its field; nothing if it has no value there.
    fn result(&self, slot: SlotId) -> Option<String> {
        let (layout, name) = (&self.solved.layout, self.solved.layout.name(slot));
        let shown = self.solved.show(&name).or_else(|| self.solved.show_si(&name, (self.value)(slot)?))?;
        let is_named = !name.contains(' ') && layout.model.counter(slot).is_none();
        is_named.then(|| {
            format!(
                "<span class=\"outcome\">{} = <strong>{}</strong></span>",
                worked_name(&name),
                escape(&shown.typeset())
            )
        })
    }

    fn is_in_si(&self, slot: SlotId) -> bool {
        let unit = self.solved.calculation.unit(&self.solved.layout.name(slot)).ok().flatten();
        unit.as_deref().is_none_or(Unit::is_coherent)
    }

    fn step(&self, step: &WorkedStep, technique: Technique) -> String {
        let (layout, digits) = (&*self.solved.layout, self.solved.calculation.digits());
        let results: Vec<_> = step.outputs.iter().take(MOST_LAWS).filter_map(|&slot| self.result(slot)).collect();
        let before = |slot| (self.value)(slot).filter(|_| !step.outputs.contains(&slot));
        let mut lines = String::new();
        if let ([law, ..], Some(formula), Some(numbers)) = (&step.laws[..], &step.formula, &step.numbers) {
            for (at, (law, &axiom)) in step.laws.iter().zip(&step.axioms).enumerate() {
                lines += &line(if at == 0 { "Law" } else { "and" }, &fitted(law), &owner(layout, axiom));
            }
            let is_plain = !formula.contains("<mi>")
                || numbers.matches("<mn>").count() <= 1 + formula.matches("<mn>").count() && law == formula;
            lines.extend((law != formula).then(|| line("Formula", &fitted(formula), "")));
            lines.extend((!is_plain).then(|| line("Numbers", &fitted(numbers), "")));
            if is_plain || !self.is_in_si(step.outputs[0]) || results.iter().any(|it| it.contains('±')) {
                lines += &line("Result", &results.concat(), "");
            }
            return format!("<li>{lines}</li>\n");
        }
        let is_of_state = |axiom: &AxiomId| layout.law(*axiom).is_some_and(|law| is_of_fluids(layout, law.span));
        let method = match (technique, step.outputs.len()) {
            _ if step.axioms.iter().all(is_of_state) => "From the equation of state",
            (Technique::Linear, _) => "Solved together, as a linear system",
            (Technique::Iteration, 1) => "Solved by iteration",
            (Technique::Iteration, _) => "Solved together, by iteration",
            (Technique::Optimization, _) => "Chosen by optimization, under these laws",
            (Technique::Call, _) => "Computed by a procedure",
            (Technique::Formula, _) => "Solved",
        };
        let laws = step.laws.iter().zip(&step.axioms).take(MOST_LAWS).enumerate().map(|(at, (law, &axiom))| {
            let numbers = worked_law(layout, axiom, &before, digits).filter(|numbers| numbers != law);
            let both = fitted(law) + &numbers.map(|numbers| fitted(&numbers)).unwrap_or_default();
            let title = if at > 0 {
                ""
            } else if step.laws.len() > 1 {
                "Laws"
            } else {
                "Law"
            };
            line(title, &format!("<div class=\"pair\">{both}</div>"), &owner(layout, axiom))
        });
        let laws = laws.collect::<String>() + &rest(step.laws.len(), MOST_LAWS, "laws");
        let results = line(if results.len() > 1 { "Results" } else { "Result" }, &results.concat(), "");
        format!("<li class=\"block\"><p>{method}:</p>\n{laws}{results}</li>\n")
    }
}

/// Those that lead to the slots of `results`.
pub(super) fn calculation(solved: &Solved, answer: &Answer, results: Vec<SlotId>) -> String {
    let Some(route) = &answer.route else { return String::new() };
    let value = numbers(solved, route);
    let working = Working { solved, value: &value };
    let taken = answer.steps.iter().flat_map(|taken| taken.outputs.iter().map(|&slot| (slot, taken.method)));
    let (techniques, mut steps): (HashMap<_, _>, Vec<_>) = (taken.collect(), Vec::new());
    for (at, (program, _)) in route.programs.iter().enumerate() {
        // Of a program that was given up, only what its successor started with is real.
        let next = route.programs.get(at + 1).map(|(next, _)| next.root().given().iter().collect::<HashSet<_>>());
        for mut step in worked_steps(program, &value, solved.calculation.digits()) {
            step.outputs.retain(|slot| {
                next.as_ref().is_none_or(|kept| kept.contains(slot)) && value(*slot).is_some() | solved.has(*slot)
            });
            steps.extend(step.outputs.iter().find_map(|slot| techniques.get(slot)).map(|&technique| (step, technique)));
        }
    }
    let (layout, mut wanted) = (&solved.layout, HashSet::<_>::from_iter(results));
    steps.reverse();
    steps.retain_mut(|(step, technique)| {
        let is_needed = step.outputs.iter().any(|slot| wanted.contains(slot));
        let operands = step.axioms.iter().filter(|_| is_needed).flat_map(|&it| layout.theory().axiom(it).operands());
        wanted.extend(operands.map(|atom| SlotId(atom.0)));
        // Constraints are among the checks, unless they shape an optimum.
        let is_law = |(_, axiom): &(String, AxiomId)| {
            *technique == Technique::Optimization || !matches!(layout.meaning(*axiom), Meaning::Constraint { .. })
        };
        (step.laws, step.axioms) = step.laws.drain(..).zip(step.axioms.drain(..)).filter(is_law).unzip();
        is_needed
    });
    steps.reverse();
    let items: String = steps.iter().take(MOST_STEPS).map(|(step, technique)| working.step(step, *technique)).collect();
    let units = "<p class=\"note\">The numbers in formulas are in SI units, with angles in radians. They are rounded only in print.</p>";
    match items.is_empty() {
        true => items,
        false => format!("{units}\n<ol>\n{items}</ol>\n{}", rest(steps.len(), MOST_STEPS, "steps")),
    }
}

/// The constraints, and the equations that no step needed, that the answer was held to.
pub(super) fn checks(solved: &Solved, answer: &Answer) -> String {
    let (Some(route), layout) = (&answer.route, &*solved.layout) else { return String::new() };
    let (value, mut seen) = (numbers(solved, route), HashSet::new());
    let run = route.programs.iter().flat_map(|(program, count)| program.root().steps.iter().take(*count));
    let axioms = run.flat_map(|step| match &step.operation {
        Operation::Check(_) => &step.axioms[..],
        Operation::Block(block) => &block.constraints[..],
        _ => &[],
    });
    let sides = |&axiom: &AxiomId| {
        let (law, slots, is_equation) = match layout.meaning(axiom) {
            Meaning::Equation { equation, .. } => (&*equation.shape, &equation.slots, true),
            Meaning::Constraint { constraint, .. } => (constraint.shape.boundary(), &constraint.slots, false),
            _ => return None,
        };
        let values = slots.iter().map(|&slot| value(slot)).collect::<Option<Vec<_>>>()?;
        let is_stated = layout.law(axiom).is_some_and(|law| !law.is_absolute_zero());
        let sides = [law.lhs(), law.rhs()].map(|side| side.evaluate_nodes(&values, &mut Vec::new()));
        (is_stated && seen.insert(axiom)).then_some((is_equation, axiom, sides))
    };
    let mut checked: Vec<_> = axioms.filter_map(sides).collect();
    checked.sort_by_key(|&(is_equation, axiom, _)| (is_equation, axiom));
    let row = |&(_, axiom, sides): &(bool, AxiomId, [f64; 2])| {
        let [left, right] = sides.map(|side| crate::calculation::rounded(side, solved.calculation.digits()));
        let law =
            worked_law(layout, axiom, &|_| None, 1).map_or_else(|| prose(&layout.quote(axiom)), |law| fitted(&law));
        vec![law, owner(layout, axiom), left, right, "✓".to_owned()]
    };
    let columns =
        [("Law", "law"), ("Of", "owner"), ("Left side", "number"), ("Right side", "number"), ("Holds", "verdict")];
    table(&columns, &checked.iter().take(MOST_CHECKS).map(row).collect::<Vec<_>>())
        + &rest(checked.len(), MOST_CHECKS, "checks, which all hold")
}

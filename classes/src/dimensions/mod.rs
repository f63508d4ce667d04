//! Checks the dimensions of a flat model, and infers those of its plain numbers.
//!
//! Each node without a declared unit is an unknown, and each law gives linear equations in the
//! exponents. Parts come before the objects that hold them, so that a fault is found where a sound
//! part is misused, and not inside it.

mod exponents;
mod scales;
mod system;
mod terms;
mod turns;

use crate::ast::{Expression, ExpressionKind, Segment};
use crate::flatten::{self, Join};
use crate::registry::Registry;
use crate::{
    ClassId, Diagnostic, Dimension, Guess, Init, LawKind, Limits, Model, NodeId, Severity, Shape, Sources, Span, Type,
    Unfolding, Unit, check, dotted, units,
};
use hashbrown::{HashMap, HashSet};
use std::cmp::Reverse;
use std::sync::Arc;
use system::System;
use terms::{SIDES, Value};

/// Factors that the elimination may handle for each component that the limits allow.
const WORK_PER_COMPONENT: usize = 8;
/// Characters of a law that a message quotes.
const QUOTED: usize = 60;

/// What is wrong with a law, as the rest of a sentence that begins with the law.
struct Fault {
    what: String,
    help: Option<String>,
}

impl Fault {
    fn new(what: impl Into<String>, help: impl Into<String>) -> Self {
        Self { what: what.into(), help: Some(help.into()) }
    }
}

#[derive(Clone, Copy)]
enum Evidence<'m> {
    /// With the unit of its value, if that is a constant quantity.
    Init(&'m Init, Option<&'m Unit>),
    Join(&'m Join),
    Relation(usize),
    Guess(&'m Guess),
    /// With the object that has it.
    Tie(&'m check::Tie, NodeId),
}

struct Inference<'m> {
    model: &'m Model,
    sources: &'m Sources,
    system: System,
    most_work: usize,
    /// For each slot, whether any of its nodes has a unit with an offset.
    is_absolute: Vec<bool>,
    /// Of the law at hand.
    span: Span,
}

/// Checks the classes from `first` on that have a unit anywhere in them.
///
/// Other faults of their layout, and limits, are left for when they are used.
pub(crate) fn check_classes(
    registry: &Arc<Registry>,
    first: usize,
    sources: &Sources,
    limits: &Limits,
) -> Vec<Diagnostic> {
    let ids = || (0..registry.classes.len() as u32).map(ClassId);
    let mut work: Vec<_> = ids().filter(|&id| registry.class(id).details.has_units).collect();
    let (mut holders, mut measured) = (HashMap::<_, Vec<_>>::new(), HashSet::new());
    for id in ids().filter(|_| !work.is_empty()) {
        registry.class(id).details.builds_on.iter().for_each(|&part| holders.entry(part).or_default().push(id));
    }
    while let Some(id) = work.pop() {
        measured.insert(id);
        work.extend(holders.remove(&id).unwrap_or_default());
    }
    let (mut errors, mut laid, specimen) = (Vec::new(), 0, crate::Sizing::Specimen(Default::default()));
    for id in ids().skip(first).filter(|id| measured.contains(id)) {
        let Ok((model, Some(joins))) = flatten::lay_out(registry, id, &Unfolding::new(), &specimen, limits) else {
            continue;
        };
        errors.extend(
            infer(&model, &joins, &[], sources, limits).err().filter(|error| error.severity == Severity::Error),
        );
        laid += model.node_count();
        if laid > limits.components || errors.len() >= check::MAX_REPORTS {
            break;
        }
    }
    // A faulty part is met again in each class that holds it, with a further note.
    errors.sort_by_key(|error| (error.span, error.notes.len()));
    errors.dedup_by_key(|error| error.span);
    errors
}

/// The unit of each node.
pub(crate) fn infer(
    model: &Model,
    joins: &[Join],
    given: &[(Vec<Segment>, Dimension)],
    sources: &Sources,
    limits: &Limits,
) -> Result<Vec<Option<Arc<Unit>>>, Diagnostic> {
    let registry = &model.tree.registry;
    let nodes = || (0..model.node_count() as u32).map(NodeId);
    let (mut uses, mut is_absolute) = (vec![0u32; model.node_count()], vec![false; model.slot_count()]);
    for node in model.operands.iter().chain(joins.iter().flat_map(|join| &join.nodes)) {
        uses[node.0 as usize] += 1;
    }
    for node in nodes().filter(|&node| model.declared_unit(node).is_some_and(|unit| unit.offset() != 0.0)) {
        if let Shape::Slot(slot) = model.shape(node) {
            is_absolute[slot.0 as usize] = true;
        }
    }
    let mut constants = HashMap::new();
    for init in model.inits().iter().filter(|init| init.value.has_quantity()) {
        constants.entry(Arc::as_ptr(&init.value)).or_insert_with(|| units::constant(registry, init.scope, &init.value));
    }
    let constant = |init: &Init| constants.get(&Arc::as_ptr(&init.value)).and_then(Option::as_ref);
    let mut steps: Vec<_> = (model.inits().iter().map(|init| (init.owner, Evidence::Init(init, constant(init)))))
        .chain(joins.iter().map(|join| (join.owner, Evidence::Join(join))))
        .chain((0..model.relation_count()).map(|at| (model.relation(at).owner, Evidence::Relation(at))))
        .chain(nodes().flat_map(|owner| ties(model, owner).map(move |tie| (owner, Evidence::Tie(tie, owner)))))
        .chain(model.guesses().iter().map(|guess| (NodeId::ROOT, Evidence::Guess(guess))))
        .collect();
    steps.sort_by_key(|&(owner, _)| Reverse(model.tree.node(owner).depth));
    let (span, most_work) = (registry.class(model.class()).span, limits.components.saturating_mul(WORK_PER_COMPONENT));
    let mut inference = Inference { model, sources, system: System::new(uses), most_work, is_absolute, span };
    for (owner, step) in steps {
        inference.step(step).map_err(|fault| inference.report(fault, owner, step))?;
        if inference.is_spent() {
            return Err(limits.too_large("the work of finding this class's dimensions", span));
        }
    }
    inference.check_turns().map_err(|(at, fault)| {
        inference.span = model.relation(at).law.span;
        inference.report(fault, model.relation(at).owner, Evidence::Relation(at))
    })?;
    given.iter().for_each(|(path, dimension)| inference.fix(path, dimension));
    let mut coherent = HashMap::new();
    let unit = |node| {
        model.declared_unit(node).cloned().or_else(|| {
            let dimension = inference.inferred(node).filter(|dimension| !dimension.is_none())?;
            Some(Arc::clone(coherent.entry(dimension).or_insert_with_key(|key| Arc::new(Unit::coherent(key)))))
        })
    };
    Ok(nodes().map(unit).collect())
}

impl<'m> Inference<'m> {
    fn is_spent(&self) -> bool {
        self.system.work > self.most_work
    }

    /// Gives a number, or the elements of an array, a dimension if it is open. The query that differs is refused later.
    fn fix(&mut self, path: &[Segment], dimension: &Dimension) {
        let model = self.model;
        let firsts = std::iter::successors(model.find(NodeId::ROOT, path), |&node| {
            model.is_array(node).then(|| model.child(node, &Segment::Index(1)))?
        });
        let may_measure = |&node: &NodeId| match model.shape(node) {
            Shape::Slot(slot) => matches!(model.slot_type(slot), Type::Num | Type::Any | Type::Array { .. }),
            _ => false,
        };
        if let Some(node) = firsts.last().filter(may_measure).filter(|&node| model.declared_unit(node).is_none()) {
            let own = self.system.node(node);
            drop(self.system.equate(&own, &system::Product::of(dimension), self.span));
        }
    }

    fn step(&mut self, step: Evidence<'m>) -> Result<(), Fault> {
        let [left, right] = match step {
            Evidence::Init(init, constant) => return self.init(init, constant),
            Evidence::Join(join) => {
                self.span = join.span;
                let [left, right] = join.nodes.map(|node| self.component(node));
                return self.agree(&left, &right, |a, b| format!("makes {a} the same as {b}")).map(drop);
            }
            Evidence::Relation(at) => {
                let relation = self.model.relation(at);
                let (LawKind::Equation(left, right) | LawKind::Constraint(left, _, right)) = &relation.law.kind else {
                    return Ok(());
                };
                self.span = relation.law.span;
                self.sides([left, right], relation.operands, &relation.law.marks)?
            }
            Evidence::Tie(tie, owner) => {
                let Some(operands) = self.tied(tie, owner) else { return Ok(()) };
                self.span = tie.span;
                let [left, right] = self.sides(tie.sides.each_ref(), &operands, &tie.marks)?;
                return self.common(&left, &right, |a, b| format!("likens {a} to {b}")).map(drop);
            }
            // A guess is no fact, so a generic part may make one that suits only plain numbers.
            Evidence::Guess(guess) if self.model.declared_unit(guess.node).is_none() => return Ok(()),
            Evidence::Guess(guess) => {
                self.span = guess.span;
                let [value] = self.sides([&guess.value], &guess.operands, &guess.marks)?;
                [self.component(guess.node), value]
            }
        };
        let help =
            || Some("if a number in it is a physical constant, give it its unit, as in `9.81 [m/s^2]`".to_owned());
        let Err(fault) = self.agree(&left, &right, SIDES) else { return Ok(()) };
        Err(Fault { help: fault.help.or_else(|| help().filter(|_| self.has_plain_constant(step))), ..fault })
    }

    /// Whether a law has a numeral that is not whole, and no quantity.
    fn has_plain_constant(&self, step: Evidence) -> bool {
        let Evidence::Relation(at) = step else { return false };
        let law = self.model.relation(at).law;
        let LawKind::Equation(left, right) = &law.kind else { return false };
        let is_constant = |node: &expr::Node| matches!(node, expr::Node::Const(number) if number.value().fract() != 0.0 && number.value() != 0.5);
        law.marks.is_empty() && left.nodes().iter().chain(right.nodes()).any(is_constant)
    }

    fn number(&self, owner: NodeId, path: &[Segment]) -> Option<NodeId> {
        let is_number = |&node: &NodeId| matches!(self.model.shape(node), Shape::Slot(slot) if self.model.slot_type(slot).is_number());
        self.model.find(owner, path).filter(is_number)
    }

    fn tied(&self, tie: &check::Tie, owner: NodeId) -> Option<Vec<NodeId>> {
        tie.operands.iter().map(|path| self.model.find(owner, &path.segments)).collect()
    }

    /// Other initial values are worked out, and checked, when an object is made.
    fn init(&mut self, init: &Init, constant: Option<&'m Unit>) -> Result<(), Fault> {
        let Some(target) = self.number(init.owner, &init.target) else { return Ok(()) };
        self.span = init.value.span;
        let source = init.value.as_path().and_then(|path| self.number(init.owner, &path.segments));
        let value = match (constant, source, self.model.declared_unit(target)) {
            (Some(unit), ..) => Value::quantity(unit),
            (_, Some(source), None) => self.component(source),
            (_, None, Some(unit)) if unit.hides_pi() && is_multiple_of_pi(&init.value) => {
                let what = format!("is a plain number, so it would be taken in `{unit}`");
                return Err(Fault::new(
                    what,
                    format!("write the number of `{unit}`, or give it a unit, as in `pi * 1 [rad]`"),
                ));
            }
            _ => return Ok(()),
        };
        let target = self.component(target);
        self.agree(&target, &value, |target, value| format!("is {value}, and is given to {target}")).map(drop)
    }

    fn report(&mut self, fault: Fault, owner: NodeId, step: Evidence) -> Diagnostic {
        let (model, mut subject) = (self.model, self.quote(self.span));
        let nodes = match step {
            Evidence::Init(init, _) => model.find(owner, &init.target).into_iter().collect(),
            Evidence::Join(join) => join.nodes.to_vec(),
            Evidence::Guess(guess) => guess.operands.to_vec(),
            Evidence::Tie(tie, owner) => self.tied(tie, owner).unwrap_or_default(),
            Evidence::Relation(at) => {
                let relation = model.relation(at);
                subject = relation.law.name.as_ref().map_or(subject, |name| format!("the law `{name}`"));
                relation.operands.to_vec()
            }
        };
        let mut error = Diagnostic::error(format!("{subject} {}", fault.what), self.span).with_help(fault.help);
        let name = |node| dotted(&model.path(node));
        let declared =
            nodes.iter().filter_map(|&node| Some(format!("`{}` is in {}", name(node), model.declared_unit(node)?)));
        let declared: Vec<_> = declared.take(8).collect();
        error.notes.extend((!declared.is_empty()).then(|| declared.join(", ")));
        let (sources, span) = (self.sources, self.span);
        let inferred = nodes.iter().filter_map(|&node| {
            let reason = self.system.reason(node).filter(|&reason| reason != span)?;
            let (what, by, place) = (self.inferred(node)?.describe(), self.quote(reason), sources.place(reason));
            Some(format!("`{}` has no unit of its own, and is {what} by {by} at {place}", name(node)))
        });
        error.notes.extend(inferred.take(3));
        if owner != NodeId::ROOT {
            error.notes.push(format!(
                "this is in `{}` of `{}`",
                name(owner),
                model.tree.registry.class(model.class()).name
            ));
        }
        error
    }

    fn quote(&self, span: Span) -> String {
        let text = self.sources.text(span).split_whitespace().take(QUOTED).collect::<Vec<_>>().join(" ");
        text.char_indices()
            .nth(QUOTED)
            .map_or_else(|| format!("`{text}`"), |(end, _)| format!("`{} ...`", &text[..end]))
    }
}

fn ties(model: &Model, owner: NodeId) -> impl Iterator<Item = &check::Tie> {
    let class = if let Shape::Object(class, _) = model.shape(owner) { Some(class) } else { None };
    class.into_iter().flat_map(|class| model.tree.registry.class(class).details.ties.iter())
}

/// Whether an expression is arithmetic on numerals and `pi`, with `pi` in it.
fn is_multiple_of_pi(expr: &Expression) -> bool {
    let (mut has_pi, mut is_plain) = (false, true);
    match &expr.kind {
        ExpressionKind::Name(Segment::Name(name)) => has_pi = &**name == "pi",
        ExpressionKind::Unary(..) | ExpressionKind::Chain(..) => {
            expr.for_each_operand(&mut |operand| match operand.plain_value() {
                Some(180.0 | 360.0) => is_plain = false,
                Some(_) => {}
                None if is_multiple_of_pi(operand) => has_pi = true,
                None => is_plain = false,
            })
        }
        _ => {}
    }
    has_pi && is_plain
}

//! The units that a scope can name: its own, those of the packages that it uses, and the built-in ones.

use super::dimension::Base;
use super::parse::{self, Fault};
use super::scale::whole;
use super::table::{self, COMMON_PREFIXES, PREFIXES};
use super::{Dimension, Exact, Named, Nature, Scale, Unit};
use crate::ast::{BinaryOp, Expression, ExpressionKind, Segment, Text, UnaryOp, UnitText};
use crate::diagnostic::suggest;
use crate::registry::Registry;
use crate::syntax::tree::UnitLine;
use crate::{Diagnostic, ScopeId, Severity, Sources, Span};
use hashbrown::{HashMap, HashSet};
use std::collections::BTreeMap;
use std::sync::Arc;

/// The `unit` lines of a scope. One is `None` only while it is being loaded.
pub(crate) type Definitions = BTreeMap<Text, Option<Arc<Named>>>;

/// A scope, and the files of a folder that were loaded before it.
fn with_shared(registry: &Registry, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
    [scope].into_iter().chain(registry.scope(scope).shared.iter().copied())
}

fn used(registry: &Registry, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
    registry.scope(scope).used.iter().flat_map(|&(_, used)| with_shared(registry, used))
}

/// The one meaning that some scopes give a name.
fn defined_in(
    registry: &Registry,
    scopes: impl Iterator<Item = ScopeId>,
    name: &str,
) -> Result<Option<Arc<Named>>, Fault> {
    let mut found: Option<(ScopeId, &Arc<Named>)> = None;
    for scope in scopes {
        let Some((name, entry)) = registry.scope(scope).units.get_key_value(name) else { continue };
        let named = entry.as_ref().ok_or_else(|| Fault::Waiting(scope, name.clone()))?;
        if let Some((first, _)) = found.replace((scope, named)).filter(|&(_, earlier)| earlier != named) {
            let [first, second] = [first, scope].map(|scope| &registry.scope(scope).name);
            let message = format!("`{first}` and `{second}` define the unit `{name}` differently");
            return Err(Fault::Wrong(message, format!("define `unit {name}` here, which hides both")));
        }
    }
    Ok(found.map(|(_, named)| named.clone()))
}

fn look_up(registry: &Registry, scope: ScopeId, name: &str) -> Result<Arc<Named>, Fault> {
    let defined = |name| match defined_in(registry, with_shared(registry, scope), name)? {
        None => defined_in(registry, used(registry, scope), name),
        own => Ok(own),
    };
    if let Some(named) = defined(name)? {
        return Ok(named);
    }
    let built_in = table::find(name);
    // Few prefixes, so that a slip of the finger seldom finds a meaning.
    for (power, rest) in table::splits(name).filter(|(power, _)| matches!(power, -3 | 3 | 6 | 9)) {
        if (built_in.is_none() || table::yields_with_prefixes(rest))
            && let Some(named) = defined(rest)?.filter(|named| !matches!(named.nature, Nature::Shifted(..)))
        {
            return Ok(Arc::new(table::prefixed(name, power, &named)));
        }
    }
    built_in.map(Arc::new).ok_or_else(|| Fault::Unknown(name.to_owned()))
}

/// The names of units, with so many of the prefixes.
fn names(registry: &Registry, scope: ScopeId, prefixes: usize) -> Vec<String> {
    let scopes = with_shared(registry, scope).chain(used(registry, scope));
    let defined = scopes.flat_map(|scope| registry.scope(scope).units.keys()).map(|name| name.to_string());
    let mut names: Vec<_> = defined.chain(table::names(prefixes)).collect();
    names.sort_unstable();
    names.dedup();
    names
}

pub(crate) fn visible(registry: &Registry, scope: ScopeId) -> Vec<String> {
    names(registry, scope, COMMON_PREFIXES)
}

fn help_for(registry: &Registry, scope: ScopeId, name: &str) -> String {
    let (lower, common) = (name.to_lowercase(), visible(registry, scope));
    let alike = |names: &[String]| {
        let alike = names.iter().filter(|known| known.to_lowercase() == lower);
        let choices: Vec<_> = alike.map(|known| format!("`{known}`")).collect();
        (!choices.is_empty()).then(|| format!("letter case matters in units: did you mean {}?", choices.join(" or ")))
    };
    let is_known = |part: &str| common.iter().any(|known| known == part.trim_end_matches(['2', '3']));
    let singular = || name.strip_suffix('s').filter(|stem| stem.len() > 2 && is_known(stem)).map(str::to_owned);
    let product = || {
        let mut halves = name.char_indices().rev().map(|(at, _)| name.split_at(at));
        halves.find(|(first, second)| is_known(first) && is_known(second)).map(|(a, b)| format!("{a}*{b}"))
    };
    // The `p` of `gps` and `kmpl` is "per", and neither a prefix nor a slip.
    let is_quotient = name.match_indices('p').any(|(at, _)| is_known(&name[..at]) && is_known(&name[at + 1..]));
    let quotient = || is_quotient.then(|| format!("write a quotient with `/`, as in `km/h`, or add `unit {name};`"));
    (table::advice(name).map(str::to_owned))
        .or_else(|| alike(&common))
        .or_else(|| table::symbol(name).or_else(singular).map(|meant| format!("did you mean `{meant}`?")))
        .or_else(quotient)
        .or_else(|| product().map(|meant| format!("did you mean `({meant})`?")))
        .or_else(|| alike(&names(registry, scope, PREFIXES.len())))
        .or_else(|| {
            // One letter changed in a short name is another unit.
            let candidates = common.iter().map(String::as_str).filter(|known| known.chars().count() > 3);
            suggest(name, candidates).map(|near| format!("{near} If not, add `unit {name};`"))
        })
        .unwrap_or_else(|| {
            format!("`unit {name};` makes a new one, and `unit {name} = 2.5 [m];` defines it by another")
        })
}

impl Registry {
    pub fn unit(&self, scope: ScopeId, text: &str, span: Option<Span>) -> Result<Arc<Unit>, Diagnostic> {
        self.read_unit(scope, text).map(Arc::new).map_err(|fault| self.explain(scope, fault, span))
    }

    pub fn written_unit(&self, scope: ScopeId, unit: &UnitText) -> Result<Arc<Unit>, Diagnostic> {
        self.unit(unit.scope.unwrap_or(scope), &unit.text, Some(unit.span))
    }

    fn read_unit(&self, scope: ScopeId, text: &str) -> Result<Unit, Fault> {
        parse::parse(text, &mut |name| look_up(self, scope, name))
    }

    fn explain(&self, scope: ScopeId, fault: Fault, span: Option<Span>) -> Diagnostic {
        let (message, help) = match fault {
            Fault::Unknown(name) => (format!("there is no unit `{name}`"), Some(help_for(self, scope, &name))),
            Fault::Wrong(message, help) => (message, Some(help)),
            Fault::Waiting(_, name) => (format!("the unit `{name}` is defined by itself"), None),
        };
        Diagnostic::new(Severity::Error, message, span).with_help(help)
    }
}

fn no_constant(span: Span) -> (Fault, Span) {
    let help = "write a product of positive numbers and quantities, as in `unit knot = 1852 [m/h];`".to_owned();
    (Fault::Wrong("this cannot stand in the definition of a unit".to_owned(), help), span)
}

/// A product of numbers and quantities, as the unit that is so large.
fn evaluate(registry: &Registry, scope: ScopeId, expr: &Expression) -> Result<Unit, (Fault, Span)> {
    let named = |named| Unit::named(Arc::new(named));
    match &expr.kind {
        ExpressionKind::Number(_, text) => Named::number(text).map(named).ok_or_else(|| no_constant(expr.span)),
        ExpressionKind::Name(Segment::Name(name)) if &**name == "pi" => {
            Ok(named(Named::new("pi", Dimension::default(), Exact { ratio: whole(1), pi: 1 }, Nature::Ordinary)))
        }
        ExpressionKind::Quantity(number, text) => {
            let unit = registry.read_unit(scope, &text.text).map_err(|fault| (fault, text.span))?;
            let is_one = matches!(&number.kind, ExpressionKind::Number(_, digits) if &**digits == "1");
            if unit.shift().is_some() && !is_one {
                let message = format!("`{unit}` has an offset, so a multiple of it is no unit");
                return Err((Fault::Wrong(message, format!("write `{}`", unit.difference())), text.span));
            }
            Ok(if is_one { unit } else { evaluate(registry, scope, number)?.times(&unit) })
        }
        ExpressionKind::Chain(first, rest) if rest.len() < 100 => {
            rest.iter().try_fold(evaluate(registry, scope, first)?, |left, (op, right)| match op {
                BinaryOp::Mul => Ok(left.times(&evaluate(registry, scope, right)?)),
                BinaryOp::Div => Ok(left.per(&evaluate(registry, scope, right)?)),
                BinaryOp::Pow => {
                    right.plain_value().and_then(|power| left.power(power)).ok_or_else(|| no_constant(right.span))
                }
                _ => Err(no_constant(expr.span)),
            })
        }
        _ => Err(no_constant(expr.span)),
    }
}

/// A unit of the same dimension as a signed quantity or a product of such.
pub(crate) fn constant(registry: &Registry, scope: ScopeId, expr: &Expression) -> Option<Unit> {
    match &expr.kind {
        ExpressionKind::Unary(UnaryOp::Neg, operand) => constant(registry, scope, operand),
        ExpressionKind::Quantity(_, unit) => registry.read_unit(scope, &unit.text).ok(),
        _ => evaluate(registry, scope, expr).ok(),
    }
}

fn meaning(registry: &Registry, scope: ScopeId, line: &UnitLine) -> Result<Named, (Fault, Span)> {
    let name = &line.name.text;
    let Some(value) = &line.value else { return Ok(Named::base(name, Base::Made(name.clone()))) };
    let unit = evaluate(registry, scope, value)?;
    if !unit.is_in_range() {
        return Err(no_constant(value.span));
    }
    let exact = unit.exact_scale();
    let scale = exact.as_ref().map_or(Scale::factor(unit.scale()), Scale::of);
    let kind = [Nature::Angle, Nature::Cycles].into_iter().find(|&nature| unit.has(nature)).unwrap_or(Nature::Ordinary);
    let nature = unit.shift().map_or(kind, |(zero, difference)| Nature::Shifted(zero, difference));
    Ok(Named { name: name.clone(), dimension: unit.dimension, exact, scale, nature })
}

/// Enters the `unit` lines of one load, each after those that it names.
pub(crate) fn define(
    registry: &mut Registry,
    sources: &Sources,
    lines: &[(ScopeId, UnitLine)],
) -> Result<(), Diagnostic> {
    let mut index = HashMap::new();
    for (at, (scope, UnitLine { name, .. })) in lines.iter().enumerate() {
        if let Some(other) = index.insert((*scope, name.text.clone()), at) {
            let mut error = Diagnostic::error(format!("the unit `{}` is defined twice", name.text), name.span);
            error.notes.push(format!("the other is at {}", sources.place(lines[other].1.name.span)));
            return Err(error);
        }
        registry.scope_mut(*scope).units.insert(name.text.clone(), None);
    }
    let (mut stack, mut started): (Vec<_>, _) = ((0..lines.len()).rev().collect(), HashSet::new());
    while let Some(at) = stack.pop() {
        let (scope, line) = &lines[at];
        started.insert(at);
        match meaning(registry, *scope, line) {
            Ok(named) => drop(registry.scope_mut(*scope).units.insert(line.name.text.clone(), Some(Arc::new(named)))),
            Err((fault, span)) => {
                let awaited =
                    if let Fault::Waiting(scope, name) = &fault { index.get(&(*scope, name.clone())) } else { None };
                match awaited.filter(|&awaited| !started.contains(awaited)) {
                    Some(&awaited) => stack.extend([at, awaited]),
                    None => return Err(registry.explain(*scope, fault, Some(span))),
                }
            }
        }
    }
    Ok(())
}

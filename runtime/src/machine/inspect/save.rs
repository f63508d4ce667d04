//! The variables of a machine, as statements that make them again.

use crate::definitions::DefinedPart;
use crate::fault::Result;
use crate::layout::write_path;
use crate::machine::Machine;
use crate::provenance::{self, Derivation};
use crate::value::{List, Value, View, each_part};
use classes::{Catalog, ClassId, NodeId, ScopeId, Shape, Type};
use hashbrown::HashMap;
use std::collections::VecDeque;

/// A longer way to a value goes through a variable, so that a long chain takes linear space.
const LONGEST_PATH: usize = 100;

/// Functions that have captured each other more deeply than this are left out.
const DEEPEST_CLOSURE: usize = 4;

pub struct Saved {
    pub statements: Vec<String>,
    /// What no statement can make, in words.
    pub left_out: Vec<String>,
    /// Whether it has a `recompute`, so that a root that was chosen is chosen again.
    pub keeps_roots: bool,
}

struct Writer<'c> {
    catalog: &'c Catalog,
    scope: ScopeId,
    saved: Saved,
    /// Where each compound value was first put; it is held so that its address stays its own.
    places: HashMap<(usize, NodeId), (String, Value)>,
    rest: VecDeque<(String, Value)>,
    /// They run when all givens are in place.
    computations: Vec<String>,
    helpers: usize,
    /// Those of the uncertainties that have been written.
    sources: hashbrown::HashSet<solver::uncertainty::SourceId>,
}

/// With every digit.
fn number(number: f64) -> String {
    format!("{number:?}").trim_end_matches(".0").to_owned()
}

fn literal(value: &Value) -> Option<String> {
    Some(match value {
        Value::Nil | Value::Bool(_) => value.brief(),
        Value::Num(value) => number(*value),
        Value::Quantity(quantity) if quantity.unit.to_si(quantity.number()) == quantity.si => {
            format!("{} [{}]", number(quantity.number()), quantity.unit)
        }
        Value::Quantity(quantity) if quantity.unit.offset() == 0.0 => {
            format!(
                "0 [{}] + {} [{}]",
                quantity.unit,
                number(quantity.si),
                classes::Unit::coherent(quantity.unit.dimension())
            )
        }
        Value::Quantity(quantity) => format!("{} [{}]", number(quantity.number()), quantity.unit),
        Value::Uncertain(own) if own.uncertainty().is_finite() => {
            format!("{} ± {}", literal(&own.nominal)?, number(own.uncertainty()))
        }
        Value::Text(text) => format!("'{}'", text.replace('\'', "''")),
        _ => return None,
    })
}

fn flat(list: &List) -> Option<String> {
    Some(format!("[{}]", list.items.borrow().iter().map(literal).collect::<Option<Vec<_>>>()?.join(", ")))
}

/// Whether `compute` would give the value again: it is no optimum, and its sources are still there.
fn repeats(origin: &Derivation) -> bool {
    origin.repeats && !origin.is_orphan()
}

/// The call that finds the value again, if it is an optimum of an object of this class.
fn optimum(origin: &Derivation, class: ClassId) -> Option<&str> {
    origin.optimum.as_deref().filter(|(own, _)| *own == class && !origin.is_orphan()).map(|(_, call)| &call[..])
}

impl Writer<'_> {
    fn say(&mut self, statement: String) {
        self.saved.statements.push(statement);
    }

    fn class_name(&self, class: ClassId) -> String {
        let name = &self.catalog.class(class).name;
        if self.catalog.class(class).is_complex() {
            return "complex".to_owned();
        }
        let is_plain = self
            .catalog
            .find(self.scope, None, name)
            .is_ok_and(|found| found == class || self.catalog.class(class).scope() == self.scope);
        if is_plain { name.to_string() } else { format!("{}.{name}", self.catalog.package(class)) }
    }

    /// An expression for a plain value, a flat list, or a function that has captured only such.
    fn constant(&self, value: &Value, depth: usize) -> Option<String> {
        match value {
            Value::List(list) if !list.is_map() => flat(list),
            Value::Prog(routine) if depth < DEEPEST_CLOSURE => {
                let source = self.catalog.sources().text(routine.code.source?).to_owned();
                routine.captures().try_fold(source, |inner, (name, value)| {
                    let value = self.constant(&value, depth + 1).filter(|_| name.segments.len() == 1)?;
                    Some(format!("each([{value}], fun({name}) = {inner})[1]"))
                })
            }
            _ => literal(value),
        }
    }

    /// The definition of a part, with the variables in its indexes as they were.
    fn part(&mut self, part: &DefinedPart) {
        let statement = self.catalog.sources().text(part.span).to_owned();
        let variables = part.store.captures().filter(|(name, _)| !name.to_string().starts_with('#'));
        let Some(variables) =
            variables.map(|(name, it)| Some((name, self.constant(&it, 0)?))).collect::<Option<Vec<_>>>()
        else {
            return self.saved.left_out.push(format!("`{statement}`"));
        };
        let helpers = || variables.iter().zip(1..);
        helpers().for_each(|((name, value), helper)| self.say(format!("saved_{helper} <- {name}; {name} := {value}")));
        self.say(statement);
        helpers().for_each(|((name, _), helper)| self.say(format!("{name} <- saved_{helper}; saved_{helper} := nil")));
    }

    fn write(&mut self, machine: &mut Machine, path: String, value: Value) -> Result<()> {
        if let Some((earlier, _)) = value.identity().and_then(|identity| self.places.get(&identity)) {
            self.say(format!("{path} <- {earlier}"));
            return Ok(());
        }
        let made = match (&value, value.view()) {
            (Value::Prog(_), _) => self.constant(&value, 0),
            (Value::List(list), _) => Some(match (&list.element, flat(list)) {
                _ if list.is_map() => "map()".to_owned(),
                (None, flat) => flat.unwrap_or_else(|| format!("[{}]", vec!["nil"; list.len()].join(", "))),
                (Some(Type::Any), Some(flat)) => format!("values({flat})"),
                (Some(Type::Class(class)), _) => format!("new array {} of {}", list.len(), self.class_name(*class)),
                (Some(element), _) => format!("new array {} of {}", list.len(), self.catalog.type_name(element)),
            }),
            (Value::Object(..), Some(view)) if let Shape::Object(class, _) = view.shape() => {
                Some(format!("new {}", self.class_name(class)))
            }
            _ => literal(&value),
        };
        let Some(made) = made else {
            self.saved.left_out.push(format!("`{path}`, which is {}", value.kind()));
            return Ok(());
        };
        self.say(format!("{path} := {made}"));
        let mut is_correlated = false;
        if !matches!(&value, Value::List(list) if !matches!(list.element, None | Some(Type::Any)) || flat(list).is_none())
        {
            value.each_element(&mut |element| {
                let sources = element.terms().into_iter().flat_map(|terms| terms.iter());
                sources.for_each(|(source, _)| is_correlated |= !self.sources.insert(source));
            });
        }
        self.saved.left_out.extend(is_correlated.then(|| format!("how `{path}` is correlated with other values")));
        let Some(identity) = value.identity() else { return Ok(()) };
        let mut path = path;
        if path.len() > LONGEST_PATH {
            self.helpers += 1;
            self.say(format!("saved_{} <- {path}", self.helpers));
            path = format!("saved_{}", self.helpers);
        }
        self.places.insert(identity, (path.clone(), value.clone()));
        match (&value, value.view()) {
            (Value::List(list), _) => self.elements(&path, list),
            (_, Some(view)) => self.components(machine, &path, &view)?,
            _ => {}
        }
        Ok(())
    }

    fn elements(&mut self, path: &str, list: &List) {
        if !list.is_map() && matches!(list.element, None | Some(Type::Any)) && flat(list).is_some() {
            return;
        }
        for (position, item) in list.items.borrow().iter().enumerate() {
            let key = list.keys().map_or(Value::Num(position as f64 + 1.0), |keys| keys.borrow()[position].value());
            match if let Value::List(parts) = &key { flat(parts) } else { literal(&key) } {
                Some(_) if item.is_nil() && !list.is_map() => {}
                Some(key) => self.rest.push_back((format!("{path}[{key}]"), item.clone())),
                None => self.saved.left_out.push(format!("the entry of `{path}` for {}", key.brief())),
            }
        }
    }

    fn components(&mut self, machine: &mut Machine, path: &str, view: &View) -> Result<()> {
        let Shape::Object(class, _) = view.shape() else { return Ok(()) };
        let layout = machine.engine.layout(class)?;
        provenance::refresh([&view.object]);
        let (mut goals, mut optima, mut seen) = (Vec::new(), Vec::new(), hashbrown::HashSet::new());
        let (mut has_choices, mut foreign) = (false, Vec::new());
        view.each_slot(&mut |slot| {
            let origin = view.object.cell(slot).origin();
            has_choices |= origin.is_some_and(|origin| origin.is_a_choice() && repeats(&origin) && !origin.is_stale());
        });
        self.saved.keeps_roots |= has_choices;
        each_part(view, &mut Vec::new(), &mut |way, part| {
            if matches!(part.shape(), Shape::Slot(slot) if !seen.insert(slot)) {
                return;
            }
            let value = match part.origin() {
                Some(origin) if origin.is_stale() => Value::Nil,
                Some(origin)
                    if repeats(&origin)
                        && !origin.is_within(view)
                        && let Some((holder, inner)) = path.split_once('.') =>
                {
                    foreign.push(format!("{holder}.compute({inner}.{})", write_path(way)));
                    Value::Nil
                }
                Some(origin) if repeats(&origin) => {
                    goals.push(write_path(way));
                    Some(part.read().nominal().clone())
                        .filter(|it| has_choices && it.number().is_some())
                        .unwrap_or_default()
                }
                Some(ref origin) if let Some(call) = optimum(origin, class) => {
                    optima.push(format!("{path}.{call}"));
                    Value::Nil
                }
                _ => Some(part.read())
                    .filter(|value| !matches!(value, Value::List(list) if list.blank.get() && list.len() == 0))
                    .unwrap_or_default(),
            };
            let full = format!("{path}.{}", write_path(way));
            if !value.is_nil() || layout.resolve(NodeId::ROOT, way).is_ok_and(|node| layout.is_initialized(node)) {
                if value.identity().is_some() {
                    self.rest.push_back((full, value))
                } else {
                    self.rest.push_front((full, value))
                }
            }
            // A variable may refer to a compound part of the object.
            let wholes = (1..way.len())
                .filter_map(|length| Some((view.object.layout.model.find(view.node, &way[..length])?, length)));
            for (node, length) in wholes {
                let whole = view.at(node).into_value();
                self.places.extend(
                    whole
                        .identity()
                        .map(|identity| (identity, (format!("{path}.{}", write_path(&way[..length])), whole))),
                );
            }
        });
        let scalars =
            self.rest.iter().take_while(|(own, value)| value.identity().is_none() && own.starts_with(path)).count();
        self.rest.make_contiguous()[..scalars].reverse();
        optima.dedup();
        self.computations.extend(optima.into_iter().chain(foreign));
        let verb = if has_choices { "recompute" } else { "compute" };
        self.computations.extend((!goals.is_empty()).then(|| format!("{path}.{verb}({})", goals.join(", "))));
        Ok(())
    }
}

impl Machine {
    /// Givens are assigned, and computed values computed again. Class names are those of `scope`.
    pub fn save(&mut self, scope: ScopeId) -> Result<Saved> {
        self.review_ambience(false);
        let catalog = self.engine.catalog();
        let saved = Saved { statements: Vec::new(), left_out: Vec::new(), keeps_roots: false };
        let (places, rest, computations, helpers, sources) = Default::default();
        let mut writer = Writer { catalog: &catalog, scope, saved, places, rest, computations, helpers, sources };
        let shared = self.engine.globals().into_iter().filter(|(_, register)| self.engine.is_shared(*register));
        shared.for_each(|(name, _)| writer.say(format!("shared {name}")));
        let mut variables = self.held();
        variables.retain(|(name, ..)| self.dependencies(name).definition.is_none());
        variables.sort_by_key(|(.., value)| value.view().is_some_and(|view| view.node != NodeId::ROOT));
        for (name, _, value) in variables {
            writer.write(self, name, value)?;
            while let Some((path, value)) = writer.rest.pop_front() {
                writer.write(self, path, value)?;
            }
        }
        writer.saved.statements.append(&mut writer.computations);
        writer.saved.statements.extend((1..=writer.helpers).map(|helper| format!("saved_{helper} := nil")));
        self.definitions.defined_parts().iter().for_each(|part| writer.part(part));
        let mut saved = writer.saved;
        saved.statements.extend(self.declarations().into_iter().map(|span| catalog.sources().text(span).to_owned()));
        Ok(saved)
    }
}

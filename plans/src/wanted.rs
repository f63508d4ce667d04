//! The components that a question names, with their units.

use crate::Planner;
use crate::fault::{Fault, Result, Status};
use crate::layout::{Layout, read_indices, read_path};
use crate::logic::{Applied, Meaning};
use classes::ast::Segment;
use classes::{NodeId, ScopeId, Shape, SlotId, Type, Unfolding, Unit};
use solver::{Ball, Equation, Scratch};
use std::sync::Arc;

/// A bound on the few roundings of a conversion, as a part of the numbers in it.
const CONVERSION: f64 = 1.5 * f64::EPSILON;

/// A component that is given or asked for.
#[derive(Clone, Debug)]
pub struct Wanted {
    /// Without its unit.
    pub name: String,
    pub node: NodeId,
    /// The unit of its plain numbers in the question or the answer. Plans work in SI.
    pub unit: Option<Arc<Unit>>,
}

/// The name and the unit of `v[km/h]`. Whole numbers in brackets are indices.
pub fn split_unit(name: &str) -> (&str, Option<&str>) {
    match name.trim().strip_suffix(']').and_then(|rest| rest.rsplit_once('[')) {
        Some((name, unit)) if read_indices(unit).is_none() => (name.trim(), Some(unit.trim())),
        _ => (name.trim(), None),
    }
}

impl Wanted {
    /// The component that `written` names, whose unit must fit it.
    pub fn new(layout: &Layout, scope: Option<ScopeId>, written: &str) -> Result<Self> {
        let (path, (mut name, mut text)) = (layout.path_without_unit(written), split_unit(written));
        if path.len() < read_path(name).len() {
            (name, text) = (name.rsplit_once('[').map_or(name, |(name, _)| name.trim()), Some("1"));
        }
        let node = layout.resolve(NodeId::ROOT, &path)?;
        let Some(text) = text else { return Ok(Self::at(layout, name.to_owned(), node)) };
        let unit = layout.catalog.unit(scope.unwrap_or(layout.class().scope()), text, None)?;
        let real_part = layout.real_part(node);
        let declared = layout.model.node_unit(real_part.unwrap_or(node));
        let message = match declared {
            _ if !is_number(layout, real_part.or_else(|| layout.first_element(node)).unwrap_or(node)) => {
                format!("`{name}` is not a number, so it has no unit")
            }
            Some(declared) if declared.dimension() != unit.dimension() => {
                format!(
                    "`{name}` is {} ({declared}), but {text} measures {}",
                    declared.dimension().describe(),
                    unit.dimension().describe()
                )
            }
            Some(declared) if let Some(help) = declared.confusion(&unit) => {
                return Err(usage(format!("`{name}` is in {declared}, which {text} does not plainly convert to"))
                    .with_help(help.to_owned()));
            }
            Some(_) if unit.offset() != 0.0 && layout.is_temperature_step(node) => {
                let kind = if unit.dimension().is_temperature() { "temperatures" } else { "pressures" };
                return Err(usage(format!("`{name}` is a difference of {kind}, and {text} is a scale"))
                    .with_help(format!("use {} for a step of {text}", unit.difference())));
            }
            None if !unit.dimension().is_none() => {
                let help =
                    format!("leave the unit out, or give the other values theirs, or declare `{name}: num [{text}]`");
                return Err(usage(format!(
                    "`{name}` is a plain number, but {text} measures {}",
                    unit.dimension().describe()
                ))
                .with_help(help));
            }
            _ => return Ok(Self { name: name.to_owned(), node, unit: Some(unit) }),
        };
        Err(usage(message))
    }

    pub fn at(layout: &Layout, name: String, node: NodeId) -> Self {
        Self { name, node, unit: layout.model.node_unit(node).filter(|_| is_number(layout, node)).cloned() }
    }

    pub fn in_si(&self, number: f64) -> f64 {
        self.unit.as_ref().map_or(number, |unit| unit.to_si(number))
    }

    /// The same for a decimal that was typed, with a bound on the rounding.
    #[inline]
    pub fn ball_in_si(&self, number: f64) -> Ball {
        match self.unit.as_ref().filter(|unit| !unit.is_coherent()) {
            None => Ball::typed(number),
            Some(unit) => {
                let value = unit.to_si(number);
                Ball { value, radius: CONVERSION * ((value - unit.offset()).abs() + value.abs()) }
            }
        }
    }
}

/// A value in SI, in a unit.
#[inline]
pub fn ball_from_si(si: Ball, unit: Option<&Unit>) -> Ball {
    match unit.filter(|unit| !unit.is_coherent()) {
        None => Ball { value: si.value + 0.0, ..si },
        Some(unit) => {
            let radius = (si.radius + CONVERSION * (si.value.abs() + unit.offset())) / unit.scale();
            Ball { value: unit.from_si(si.value) + 0.0, radius }
        }
    }
}

impl Planner {
    /// The layout in which plain numbers of open dimension have those of the units that `names` are written with.
    pub fn measured<'n>(
        &self,
        layout: Arc<Layout>,
        scope: Option<ScopeId>,
        names: impl IntoIterator<Item = &'n String>,
    ) -> Result<Arc<Layout>> {
        let dimension = |written: &String| {
            let (name, text) = split_unit(written);
            let unit = layout.catalog.unit(scope.unwrap_or(layout.class().scope()), text?, None).ok()?;
            let mut path = read_path(name);
            while path.pop_if(|last| matches!(last, Segment::Index(_))).is_some() {}
            let node = layout.model.find(NodeId::ROOT, &path);
            let has_unit =
                node.is_some_and(|node| layout.model.node_unit(node).is_some() || layout.real_part(node).is_some());
            (!has_unit && !unit.dimension().is_none()).then(|| (path, unit.dimension().clone()))
        };
        let mut dimensions: Vec<_> = names.into_iter().filter_map(dimension).collect();
        if dimensions.is_empty() {
            return Ok(layout);
        }
        dimensions.dedup();
        self.laid_out(layout.model.class(), Unfolding { dimensions, ..layout.unfolding.clone() }, layout.sizing.clone())
    }
}

impl Layout {
    /// Its `re`, if the component is a complex number.
    pub fn real_part(&self, node: NodeId) -> Option<NodeId> {
        self.class_of(node).filter(|class| class.is_complex())?;
        self.model.child(node, &Segment::Name("re".into()))
    }

    /// Whether an equation makes a component the difference of two temperatures that have scales such as `degC`.
    pub fn is_temperature_step(&self, node: NodeId) -> bool {
        let has_scale = |slot: &SlotId| self.model.slot_unit(*slot).is_some_and(|unit| unit.offset() != 0.0);
        let Shape::Slot(own) = self.model.shape(node) else { return false };
        let is_step = |equation: &Applied<Equation>| {
            let (mut derivatives, scratch) = ([0.0; 3], &mut Scratch::default());
            equation.shape.gradient(&[0.0; 3], scratch, &mut derivatives);
            let others = equation.slots.iter().zip(derivatives).filter(|(slot, _)| has_scale(slot));
            matches!(others.collect::<Vec<_>>()[..], [(_, a), (_, b)] if a == -b)
        };
        !has_scale(&own)
            && self.theory().axioms().any(|(id, _)| match self.meaning(id) {
                Meaning::Equation { equation, .. } if equation.slots.len() == 3 && equation.slots.contains(&own) => {
                    equation.shape.is_linear_in(|_| true) && is_step(equation)
                }
                _ => false,
            })
    }
}

pub fn is_number(layout: &Layout, node: NodeId) -> bool {
    matches!(layout.model.shape(node), Shape::Slot(slot) if matches!(layout.model.slot_type(slot), Type::Num | Type::Integer | Type::Any))
}

pub fn usage(message: String) -> Fault {
    Fault::new(Status::Error, message)
}

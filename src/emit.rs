//! Hands a prepared question to `export`.

use crate::printed::Printed;
use crate::{Error, Model, Query, Value};
use classes::{ClassId, SlotId};
use export::{Initial, Subject, Target};
use runtime::{Fault, Machine, Prepared, Timing};

impl Query {
    /// Without goals, the plan of a class with states is that of its rates.
    pub(crate) fn with_rates(self, class: &str) -> Result<Self, Error> {
        Ok(if self.model().names(class)?.model.is_timed() { self.timed(Timing::Rates) } else { self })
    }
}

/// The plan for a reader.
pub(crate) fn readable(prepared: &Prepared) -> String {
    prepared.motion().map_or_else(|| export::readable(prepared.program()), |motion| export::readable_rates(motion))
}

/// A program that stands alone, or what the target cannot express.
pub(crate) fn emit(model: &Model, prepared: &Prepared, target: Target) -> Result<String, Error> {
    if let Some(motion) = prepared.motion() {
        if target != Target::Python {
            let help = "use `--emit python`, or name the rates with `--find`".to_owned();
            return Err(Error::usage("the rates of a class are exported as a whole only for SciPy", help));
        }
        let given: Vec<_> = prepared.givens().iter().map(|given| given.node).collect();
        let given: Vec<_> = prepared.layout().atoms(&given).into_iter().map(|atom| SlotId(atom.0)).collect();
        let initial = |slot| match prepared.initial_values(&[slot])?.first()? {
            Value::Bool(truth) => Some(f64::from(*truth)),
            value => value.as_number(),
        };
        return export::python_rates(motion, &given, &initial).map_err(|fault| model.error(&fault));
    }
    let initial_values = |class: ClassId, slots: &[SlotId]| {
        let mut machine = Machine::new(model.engine.clone(), Box::new(Printed::default()));
        let own = prepared.initial_values(slots).filter(|_| class == prepared.layout().model.class());
        own.map_or_else(|| machine.initial_values(class, slots), Ok)?
            .iter()
            .map(|value| initial(prepared, class, value))
            .collect()
    };
    let subject = Subject {
        program: prepared.program(),
        scope: model.scope,
        library: library(model),
        givens: prepared.givens(),
        goals: prepared.goals(),
        guesses: prepared.guesses(),
        tolerance: model.engine.settings().tolerance,
        functions: runtime::functions(),
        initial_values: &initial_values,
    };
    export::emit(&subject, target).map_err(|fault| model.error(&fault))
}

/// The embedded library that a model was loaded from.
fn library(model: &Model) -> Option<&'static str> {
    let catalog = model.engine.catalog();
    let class = catalog.class(*catalog.classes(model.scope, false).first()?);
    let source = catalog.sources().name(class.span.file);
    crate::libraries::LIBRARIES.iter().map(|&(name, _)| name).find(|&name| format!("<{name}>") == source)
}

fn initial(prepared: &Prepared, class: ClassId, value: &Value) -> Result<Initial, Fault> {
    let catalog = &prepared.layout().catalog;
    let in_si = |value: &Value| match value {
        Value::Number(number) => Ok(Some(*number)),
        Value::Quantity(number, unit) => {
            Ok(Some(catalog.unit(catalog.class(class).scope(), unit, None)?.to_si(*number)))
        }
        _ => Ok::<_, Fault>(None),
    };
    let known = match value {
        Value::Bool(truth) => Some(Initial::Truth(*truth)),
        Value::List(items) => items
            .iter()
            .map(in_si)
            .collect::<Result<Option<_>, _>>()?
            .map(|all| Initial::Numbers(all, items.iter().any(|item| matches!(item, Value::Quantity(..))))),
        _ => in_si(value)?.map(Initial::Number),
    };
    Ok(known.unwrap_or_else(|| Initial::Other(value.to_string())))
}

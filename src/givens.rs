//! Values as they are typed on the command line or into a form.

use crate::printed::Printed;
use crate::{Error, Model, Value};
use classes::{NodeId, Shape, Type};
use runtime::{Layout, Machine};
use tables::cell::{self, quoted};
use tables::numeral::{self, Custom, Doubt};

/// More notes on one query would not be read.
const MOST_DOUBTS: usize = 20;

#[derive(Clone, Debug)]
pub(crate) struct Given {
    /// With the unit that was typed, as in `v[km/h]`.
    pub name: String,
    pub value: Value,
    /// The number as decimal text or `p/q`, if it was typed as such.
    pub exact: Option<String>,
    /// How it was read, if it may have been meant otherwise.
    pub doubt: Option<String>,
}

impl Given {
    pub fn as_guess(&self) -> Result<f64, Error> {
        let wrong = || Error::usage(format!("the guess for `{}` is not a number", self.name), None);
        self.value.as_number().ok_or_else(wrong)
    }
}

/// Reads words such as `a=3`. A shell may have split one at its spaces.
pub(crate) fn read_all(model: &Model, class: &str, words: &[String]) -> Result<Vec<Given>, Error> {
    let layout = model.names(class)?;
    let mut joined: Vec<String> = Vec::new();
    for (position, word) in words.iter().enumerate() {
        let is_name = words.get(position + 1).is_some_and(|next| next.starts_with('='));
        match joined.last_mut() {
            Some(last) if word.starts_with('=') || !word.contains('=') && !is_name => last.extend([" ", word]),
            _ => joined.push(word.clone()),
        }
    }
    let given = |text: &String| match text.split_once('=').filter(|(name, _)| !name.trim().is_empty()) {
        Some((name, text)) => read(model, &layout, name.trim().trim_end_matches(':').trim(), text),
        None => Err(Error::usage(format!("`{text}` is not a given value"), "write a given as name=value".to_owned())),
    };
    joined.iter().map(given).collect()
}

/// The class of the component with this name, if it is a single slot.
pub(crate) fn class_of<'l>(layout: &'l Layout, name: &str) -> Option<&'l Type> {
    match layout.model.shape(layout.resolve(NodeId::ROOT, &runtime::read_path(name)).ok()?) {
        Shape::Slot(slot) => Some(layout.model.slot_type(slot)),
        _ => None,
    }
}

fn is_complex(layout: &Layout, name: &str) -> bool {
    layout.resolve(NodeId::ROOT, &runtime::read_path(name)).is_ok_and(|node| layout.real_part(node).is_some())
}

/// A list such as `[1 cm, 2 m]` as the language has it, with each unit in brackets.
fn with_bracketed_units(list: &str) -> Option<String> {
    let item = |item: &str| match numeral::read(item.trim(), Custom::Usual) {
        Ok(found) if let Some(unit) = numeral::unit(found.rest) => format!("{:?} [{unit}]", found.value),
        _ => item.to_owned(),
    };
    let items = list.strip_prefix('[')?.strip_suffix(']').filter(|items| !items.contains(['[', '\'']))?;
    Some(format!("[{}]", items.split(',').map(item).collect::<Vec<_>>().join(",")))
}

pub(crate) fn truth(text: &str) -> Option<bool> {
    match &*text.to_lowercase() {
        "true" | "yes" | "1" => Some(true),
        "false" | "no" | "0" => Some(false),
        _ => None,
    }
}

/// Reads a number with any unit, a bare text for a `text` component, or any constant expression.
pub(crate) fn read(model: &Model, layout: &Layout, name: &str, text: &str) -> Result<Given, Error> {
    let (text, (bare, own_unit)) = (text.trim(), runtime::split_unit(name));
    let refuse = |help: String| Error::usage(format!("cannot read `{}` as the value of `{bare}`", quoted(text)), help);
    let is_difference = !text.contains('\'') && text.contains("+-");
    let doubt = is_difference.then(|| {
        let meant = quoted(&text.replace("+-", "+/-"));
        format!("`{bare}={}` was read as a difference; an uncertainty is written `{meant}`", quoted(text))
    });
    let given = |value, unit: Option<&str>, exact| match (unit, own_unit) {
        (Some(_), Some(_)) => Err(refuse("give its unit once".to_owned())),
        _ => Ok(Given {
            name: unit.map_or(name.to_owned(), |unit| format!("{bare}[{unit}]")),
            value,
            exact,
            doubt: doubt.clone(),
        }),
    };
    match (class_of(layout, bare), truth(text)) {
        (Some(Type::Text), _) if !text.starts_with('\'') && text != "nil" => {
            return given(Value::Text(text.to_owned()), None, None);
        }
        (Some(Type::Bool), Some(truth)) => return given(Value::Bool(truth), None, None),
        _ if text.is_empty() => return Err(Error::usage(format!("`{bare}` needs a value after the `=`"), None)),
        _ => {}
    }
    let text = text.strip_suffix([',', ';']).unwrap_or(text);
    if let Some(given) = measurement(model, layout, name, text).transpose() {
        return given;
    }
    if is_complex(layout, bare) && text != "nil" {
        let with_unit = |(number, unit): (&str, &str)| {
            evaluate(model, bare, &format!("({number}) * 1 [{}]", numeral::unit(unit)?)).ok()
        };
        let in_own_unit = own_unit.map(|unit| format!("({text}) * 1 [{unit}]"));
        let value = evaluate(model, bare, in_own_unit.as_deref().unwrap_or(text));
        let value = value
            .or_else(|error| text.rsplit_once(' ').filter(|_| own_unit.is_none()).and_then(with_unit).ok_or(error));
        let zero = Value::Number(0.0);
        let parts = |value| if matches!(value, Value::List(_)) { value } else { Value::List(vec![value, zero]) };
        return Ok(Given { name: bare.to_owned(), value: parts(value.map_err(refuse)?), exact: None, doubt: None });
    }
    match numeral::clock(text).unwrap_or_else(|| numeral::read(text, Custom::Usual)) {
        Ok(found) if found.rest.is_empty() || numeral::unit(found.rest).is_some() => {
            return given(Value::Number(found.value), numeral::unit(found.rest), Some(found.plain));
        }
        Err(Doubt::Ambiguous(decimal, whole)) => {
            let message =
                format!("`{text}` is ambiguous as the value of `{bare}`: its comma may be decimal or group thousands");
            return Err(Error::usage(message, format!("write {decimal} or {whole}")));
        }
        Err(doubt @ (Doubt::Range | Doubt::Clock)) => return Err(refuse(format!("it {doubt}"))),
        _ => {}
    }
    // In the language a percent sign would start a comment, and so be dropped without a word.
    let split = text.rsplit_once(' ').and_then(|(expr, rest)| Some((expr, numeral::unit(rest)?)));
    let split = split.or_else(|| Some((text.strip_suffix('%')?, "%")));
    let whole = if text.contains('%') && !text.contains('\'') {
        Err("a percent sign goes at the end".to_owned())
    } else {
        let bracketed = || evaluate(model, bare, &with_bracketed_units(text)?).ok();
        evaluate(model, bare, text).or_else(|error| bracketed().ok_or(error))
    };
    let (value, expr, unit) = match (split.map(|(expr, unit)| (evaluate(model, bare, expr), expr, unit)), whole) {
        (Some((Ok(value @ (Value::Number(_) | Value::Uncertain(..) | Value::List(_))), expr, unit)), _)
            if !expr.contains('%') =>
        {
            (value, expr, Some(unit))
        }
        (_, whole) => (whole.map_err(refuse)?, text, None),
    };
    if let Value::Quantity(number, unit) = &value {
        return given(Value::Number(*number), Some(unit), None);
    }
    if let Value::Uncertain(own, uncertainty) = &value
        && let Value::Quantity(number, unit) = &**own
    {
        return given(Value::uncertain(*number, *uncertainty), Some(unit), None);
    }
    let is_fraction = expr.matches('/').count() == 1 && expr.chars().all(|c| c.is_ascii_digit() || " ./-".contains(c));
    given(value, unit, is_fraction.then(|| expr.to_owned()))
}

/// Whether an uncertainty in the unit `its` is a part of a value that is written in the unit `own`.
pub(crate) fn is_part(own: Option<&str>, its: &str) -> bool {
    let is_ratio = |unit: &str| matches!(unit, "%" | "percent" | "ppm");
    is_ratio(its) && !own.is_some_and(is_ratio)
}

/// Reads `50±0.1`, with a unit on either side, or with a percentage. `None` for a list or a longer expression.
fn measurement(model: &Model, layout: &Layout, name: &str, text: &str) -> Result<Option<Given>, Error> {
    let is_single = |side: &String| {
        let is_closed = |[open, close]: [char; 2]| side.matches(open).count() == side.matches(close).count();
        cell::measurement(side).is_none()
            && !side.starts_with('[')
            && [['(', ')'], ['[', ']']].into_iter().all(is_closed)
    };
    let Some([value, spread]) = cell::measurement(text).filter(|sides| sides.iter().all(is_single)) else {
        return Ok(None);
    };
    let bare = runtime::split_unit(name).0;
    let refuse =
        |help: &str| Error::usage(format!("cannot read `{}` as the value of `{bare}`", quoted(text)), help.to_owned());
    if value.is_empty() || spread.is_empty() {
        return Err(refuse("write a value and its uncertainty, as in 50±0.1"));
    }
    let (mut given, spread) = (read(model, layout, name, &value)?, read(model, layout, bare, &spread)?);
    let (Some(number), Some(amount @ 0.0..)) = (given.value.as_number(), spread.value.as_number()) else {
        return Err(refuse("a real number has an uncertainty, which is not negative"));
    };
    let wanted =
        |name: &str| runtime::Wanted::new(layout, Some(model.scope), name).map_err(|fault| model.error(&fault));
    let unit = |text| layout.catalog.unit(model.scope, text, None).map_err(|error| model.error(&error.into()));
    let uncertainty = match [&given.name, &spread.name].map(|name| runtime::split_unit(name).1) {
        [_, None] => amount,
        [own, Some(text)] if is_part(own, text) => {
            let is_percentage = wanted(bare).is_ok_and(|own| own.unit.is_some() && own.unit == unit(text).ok());
            given.doubt = is_percentage.then(|| {
                format!("the uncertainty of `{bare}` is read as a part of its value; for points, write `({value}±{amount}){text}`")
            });
            number.abs() * unit(text)?.to_si(amount)
        }
        [None, Some(_)] => {
            given.name = spread.name;
            amount
        }
        [Some(own), Some(text)] => match (unit(own)?, unit(text)?) {
            (own, its) if own.dimension() == its.dimension() => amount * its.scale() / own.scale(),
            _ => return Err(refuse("its uncertainty must have the dimension of its value")),
        },
    };
    Ok(Some(Given { value: Value::uncertain(number, uncertainty), ..given }))
}

fn evaluate(model: &Model, name: &str, text: &str) -> Result<Value, String> {
    let expr = model.engine.extend(|catalog| catalog.parse_expr(name, text)).map_err(|error| error.message)?;
    let mut machine = Machine::new(model.engine.clone(), Box::new(Printed::default()));
    machine.evaluate(model.scope, &expr).map_err(|fault| match fault.diagnostic().severity {
        classes::Severity::Warning => "expected a number, such as 12.5 or '72 km/h'".to_owned(),
        _ => fault.diagnostic().message.clone(),
    })
}

/// Tells of a plain number for a component whose unit follows from its laws, and so is written nowhere.
pub(crate) fn unseen_unit(layout: &Layout, name: &str) -> Option<String> {
    let unit = layout.model.inferred_unit(layout.resolve(NodeId::ROOT, &runtime::read_path(name)).ok()?)?;
    Some(format!("`{name}` has no declared unit; by its laws, a plain number for it is read in {unit}"))
}

/// What may have been misread among some givens, and among the initial values that a class gives to its components.
pub(crate) fn doubts(layout: &Layout, givens: &[Given]) -> Vec<String> {
    let is_given = |name: &String| givens.iter().any(|given| runtime::split_unit(&given.name).0 == name);
    let is_scaled = |number: Option<f64>| number.is_some_and(|number| number != 0.0);
    let inits =
        layout.model.inits().iter().filter(|init| init.owner == NodeId::ROOT && is_scaled(init.value.plain_value()));
    let initial = inits.map(|init| runtime::write_path(&init.target)).take(MOST_DOUBTS).filter(|name| !is_given(name));
    let given =
        givens.iter().filter(|given| is_scaled(given.value.nominal().as_number())).map(|given| given.name.clone());
    let unseen = given.chain(initial).filter_map(|name| unseen_unit(layout, &name));
    givens.iter().filter_map(|given| given.doubt.clone()).chain(unseen).take(MOST_DOUBTS).collect()
}

/// Names from a comma-separated list, without blanks.
pub(crate) fn names(list: &[String]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for name in list.iter().map(|name| name.trim()).filter(|name| !name.is_empty()) {
        // The comma of `t[2,3]` parts no names.
        match names.last_mut().filter(|last| last.matches('[').count() > last.matches(']').count()) {
            Some(last) => last.extend([",", name]),
            None => names.push(name.to_owned()),
        }
    }
    names
}

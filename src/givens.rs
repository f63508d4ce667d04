//! Values as they are typed on the command line.

use crate::{Error, Model, Value};
use classes::{ClassId, NodeId, Shape, Type};
use runtime::Machine;

/// Reads `name=value`: a number, a bare text for a `text` component, or any constant expression.
pub(crate) fn read(
    model: &Model,
    machine: &mut Machine,
    class: ClassId,
    given: &str,
) -> Result<(String, Value), Error> {
    let Some((name, text)) = given.split_once('=').filter(|(name, _)| !name.trim().is_empty()) else {
        return Err(Error::usage(
            format!("`{given}` is not a given value"),
            "write a given as name=value, with no spaces".to_owned(),
        ));
    };
    let (name, text) = (name.trim().trim_end_matches(':'), text.trim());
    let layout = model.engine.layout(class).map_err(|fault| model.error(&fault))?;
    let is_text = match layout.resolve(NodeId::ROOT, &runtime::read_path(name)).map(|node| layout.model.shape(node)) {
        Ok(Shape::Slot(slot)) => *layout.model.slot_type(slot) == Type::Text,
        _ => false,
    };
    let value = match text.parse::<f64>() {
        _ if is_text && !text.starts_with('\'') => Value::Text(text.to_owned()),
        Ok(number) if number.is_finite() => Value::Number(number),
        _ => {
            let expr = model.engine.extend(|catalog| catalog.parse_expr(name, text)).map_err(Into::into);
            expr.and_then(|expr| machine.evaluate(model.scope, &expr)).map_err(|fault| {
                Error::usage(
                    format!("cannot read `{text}` as the value of `{name}`"),
                    fault.diagnostic().message.clone(),
                )
            })?
        }
    };
    Ok((name.to_owned(), value))
}

/// Names from a comma-separated list, without blanks.
pub(crate) fn names(list: &[String]) -> Vec<String> {
    list.iter().map(|name| name.trim().to_owned()).filter(|name| !name.is_empty()).collect()
}

//! The keys of maps.

use super::Value;
use crate::actors::Actor;
use crate::fault::{Fault, Result};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    Bool(bool),
    Num(u64),
    Text(Rc<String>),
    Actor(ByIdentity),
    /// A flat structure, such as a pair of coordinates.
    Parts(Box<[Key]>),
}

#[derive(Clone)]
pub(crate) struct ByIdentity(Rc<Actor>);

impl PartialEq for ByIdentity {
    fn eq(&self, other: &Self) -> bool {
        self.0.id == other.0.id
    }
}

impl Eq for ByIdentity {}

impl Hash for ByIdentity {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.id.hash(state);
    }
}

impl Key {
    pub fn new(value: &Value) -> Result<Self> {
        match value {
            Value::List(list) if !list.is_map() => {
                list.items.borrow().iter().map(Self::scalar).collect::<Result<_>>().map(Self::Parts)
            }
            _ => Self::scalar(value),
        }
    }

    fn scalar(value: &Value) -> Result<Self> {
        Ok(match value {
            Value::Bool(truth) => Self::Bool(*truth),
            Value::Num(number) => Self::Num((number + 0.0).to_bits()),
            Value::Text(text) => Self::Text(text.clone()),
            Value::Actor(actor) => Self::Actor(ByIdentity(actor.clone())),
            _ => {
                let help = "a key is a number, a text, a truth value, an actor, or a structure of these";
                return Err(Fault::failed(format!("{} cannot be a key", value.kind())).with_help(help.to_owned()));
            }
        })
    }

    pub fn value(&self) -> Value {
        match self {
            Self::Bool(truth) => Value::Bool(*truth),
            Self::Num(bits) => Value::Num(f64::from_bits(*bits)),
            Self::Text(text) => Value::Text(text.clone()),
            Self::Actor(actor) => Value::Actor(actor.0.clone()),
            Self::Parts(parts) => Value::structure(parts.iter().map(Self::value).collect()),
        }
    }
}

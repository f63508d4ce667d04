//! What a simulation tells of itself.

use super::actor::{Actor, Message, Phase, show_message};
use crate::machine::Machine;
use crate::value::Value;
use classes::{Diagnostic, Unit};
use std::sync::Arc;

/// A message at the moment when a handler takes it.
#[derive(Clone, Debug)]
pub struct Delivery {
    /// As `print` writes it.
    pub time: String,
    /// An actor, such as `Teller#3`, or `main`.
    pub sender: String,
    pub receiver: String,
    /// Such as `Serve(2, 'a')`.
    pub message: String,
}

/// The mean of the values that a run has given to `record` under one name.
#[derive(Clone, Debug)]
pub struct Recorded {
    pub name: String,
    /// In SI.
    pub mean: f64,
    pub unit: Option<Arc<Unit>>,
}

#[derive(Default)]
pub(super) struct Tally {
    pub count: u64,
    pub mean: f64,
    /// A value that shows its dimension.
    pub example: Option<Value>,
}

impl Machine {
    /// Has each message passed to [`Host::deliver`](crate::Host::deliver).
    pub fn trace_messages(&mut self) {
        self.world.is_traced = true;
    }

    pub fn records(&self) -> Vec<Recorded> {
        let unit = |tally: &Tally| {
            if let Some(Value::Quantity(example)) = &tally.example { Some(example.unit.clone()) } else { None }
        };
        self.world
            .records
            .iter()
            .map(|(name, tally)| Recorded { name: name.clone(), mean: tally.mean, unit: unit(tally) })
            .collect()
    }

    pub(super) fn trace(&mut self, actor: &Actor, message: &Message) {
        self.host.deliver(&Delivery {
            time: self.clock().brief(),
            sender: message.sender.as_deref().unwrap_or("main").to_owned(),
            receiver: actor.to_string(),
            message: show_message(&message.site.name, &message.arguments),
        });
    }

    /// Warns of messages that no handler has accepted, once for each `send` statement.
    pub(super) fn report_mail(&mut self) {
        const MOST: usize = 10;
        let is_over = self.world.queue.next_time().is_none();
        let mut warnings = indexmap::IndexMap::<_, (Diagnostic, usize)>::new();
        for actor in self.world.with_mail.iter().filter(|_| !self.world.is_stopped) {
            let life = actor.life.borrow();
            for message in life.mail().filter(|_| is_over || life.phase == Phase::Idle) {
                warnings.entry(message.site.span).or_insert_with(|| (unaccepted(actor, message), 0)).1 += 1;
            }
        }
        for (mut warning, count) in warnings.into_values().take(MOST) {
            warning.notes.extend((count > 1).then(|| format!("nor were {} more that were sent here", count - 1)));
            self.host.warn(&warning);
        }
    }
}

fn unaccepted(actor: &Actor, message: &Message) -> Diagnostic {
    let (life, name) = (actor.life.borrow(), &message.site.name);
    let handlers = &life.behaviour.handlers;
    let help = match handlers.iter().find(|handler| handler.name == *name) {
        _ if life.phase == Phase::Busy => "an earlier handler is still waiting".to_owned(),
        _ if handlers.iter().any(|handler| handler.name == *name && handler.arity == message.arguments.len()) => {
            "no guard or constant lets it in".to_owned()
        }
        Some(handler) => format!("the handler `{name}` has {} parameters", handler.arity),
        None => classes::nearest(name, handlers.iter().map(|handler| &*handler.name))
            .map_or_else(|| format!("it has no handler `{name}`"), |near| format!("did you mean `{near}`?")),
    };
    let text = format!("the message `{}` was never accepted by {actor}", show_message(name, &message.arguments));
    Diagnostic::warning(text, message.site.span).with_help(help)
}

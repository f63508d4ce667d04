//! Messages, and the mailboxes in which they wait for a handler.

use super::actor::{Activity, Actor};
use crate::code::SendSite;
use crate::value::Value;
use classes::Diagnostic;
use smallvec::SmallVec;
use std::rc::Rc;
use std::sync::Arc;

/// Messages that are kept to be sent again.
const MOST_SPARE: usize = 64;
const MOST_WARNINGS: usize = 10;

pub(crate) struct Message {
    pub(super) site: Arc<SendSite>,
    pub arguments: SmallVec<[Value; 2]>,
    /// Who sent it, if messages are traced.
    pub(super) sender: Option<Box<str>>,
}

/// `Serve(2, 'a')`
pub(crate) fn show_message(name: &str, arguments: &[Value]) -> String {
    format!("{name}({})", arguments.iter().map(Value::brief).collect::<Vec<_>>().join(", "))
}

#[derive(Default)]
pub(super) struct Mailboxes {
    /// Messages that have been taken. Their arguments hold nothing alive.
    #[expect(clippy::vec_box, reason = "the boxes are what is saved")]
    spare: Vec<Box<Message>>,
    /// The actors that may have messages left.
    with_mail: Vec<Rc<Actor>>,
}

impl Mailboxes {
    /// A message, into which the arguments are moved.
    #[inline]
    pub fn compose(&mut self, site: &Arc<SendSite>, arguments: &mut [Value]) -> Box<Message> {
        let mut message = self.spare.pop().unwrap_or_else(|| {
            let arguments = SmallVec::from_elem(Value::Nil, site.count as usize);
            Box::new(Message { site: site.clone(), arguments, sender: None })
        });
        if !Arc::ptr_eq(&message.site, site) {
            message.site = site.clone();
            message.arguments.resize(site.count as usize, Value::Nil);
        }
        message.arguments.iter_mut().zip(arguments).for_each(|(to, from)| to.take_from(from));
        message
    }

    #[inline]
    pub fn recycle(&mut self, message: Box<Message>) {
        if self.spare.len() < MOST_SPARE {
            self.spare.push(message);
        }
    }

    /// Returns the length of the mailbox.
    pub fn post(&mut self, actor: Rc<Actor>, message: Box<Message>) -> usize {
        let mut life = actor.life.borrow_mut();
        let mailbox = life.mailbox.get_or_insert_default();
        mailbox.push_back(message);
        let length = mailbox.len();
        let was_listed = std::mem::replace(&mut life.is_listed, true);
        drop(life);
        if !was_listed {
            self.list(actor);
        }
        length
    }

    fn list(&mut self, actor: Rc<Actor>) {
        if self.with_mail.len() == self.with_mail.capacity() {
            self.with_mail.retain(|actor| {
                let mut life = actor.life.borrow_mut();
                life.is_listed = life.has_mail();
                life.is_listed
            });
            self.with_mail.reserve(self.with_mail.len());
        }
        self.with_mail.push(actor);
    }

    /// Warnings of messages that no handler has accepted, one for each `send` statement. Until the simulation
    /// `is_over`, a busy actor may still come to its own, unless its handler never ends.
    pub fn unaccepted(&self, is_over: bool) -> Vec<Diagnostic> {
        let mut warnings = indexmap::IndexMap::<_, (Diagnostic, usize)>::new();
        for actor in &self.with_mail {
            let life = actor.life.borrow();
            let is_final = is_over || life.activity == Activity::Idle || life.coroutine.is_endless();
            for message in life.mail().filter(|_| is_final) {
                warnings.entry(message.site.span).or_insert_with(|| (never_accepted(actor, message), 0)).1 += 1;
            }
        }
        let counted = |(mut warning, count): (Diagnostic, usize)| {
            warning.notes.extend((count > 1).then(|| format!("nor were {} more that were sent here", count - 1)));
            warning
        };
        warnings.into_values().take(MOST_WARNINGS).map(counted).collect()
    }
}

fn never_accepted(actor: &Actor, message: &Message) -> Diagnostic {
    let (life, name) = (actor.life.borrow(), &message.site.name);
    let handlers = &life.behaviour.handlers;
    let help = match handlers.iter().find(|handler| handler.name == *name) {
        _ if life.coroutine.is_endless() => {
            "an earlier handler never ends; let each round send the actor a message for the next".to_owned()
        }
        _ if life.activity == Activity::Busy => "an earlier handler is still waiting".to_owned(),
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

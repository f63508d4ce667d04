//! The record of one actor.

use super::SendSite;
use crate::code::Routine;
use crate::compile;
use crate::fault::Result;
use crate::machine::{Frame, Machine};
use crate::value::{Object, Value, View};
use classes::ClassId;
use classes::ast::Text;
use smallvec::SmallVec;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

pub(super) struct Message {
    pub site: Arc<SendSite>,
    pub arguments: SmallVec<[Value; 2]>,
    /// Who sent it, if messages are traced.
    pub sender: Option<Box<str>>,
}

/// Messages that have been taken, kept to be sent again. Their arguments hold nothing alive.
#[derive(Default)]
#[expect(clippy::vec_box, reason = "the boxes are what is saved")]
pub(super) struct Spare(Vec<Box<Message>>);

impl Spare {
    const MOST: usize = 64;

    /// A message with room for its arguments.
    #[inline]
    pub fn message(&mut self, site: &Arc<SendSite>) -> Box<Message> {
        let Some(mut message) = self.0.pop() else {
            let arguments = SmallVec::from_elem(Value::Nil, site.count as usize);
            return Box::new(Message { site: site.clone(), arguments, sender: None });
        };
        if !Arc::ptr_eq(&message.site, site) {
            message.site = site.clone();
            message.arguments.resize(site.count as usize, Value::Nil);
        }
        message
    }

    #[inline]
    pub fn keep(&mut self, message: Box<Message>) {
        if self.0.len() < Self::MOST {
            self.0.push(message);
        }
    }
}

pub(super) struct Handler {
    pub name: Text,
    pub arity: usize,
    /// Gives whether its constants match and its guard holds.
    pub test: Option<Rc<Routine>>,
    pub body: Rc<Routine>,
}

/// The handlers of a class, in the order in which they are tried.
pub(super) struct Behaviour {
    pub handlers: Vec<Handler>,
    pub start: Option<Rc<Routine>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    /// Its `start` handler is still to run.
    New,
    Idle,
    /// A handler is running or waiting.
    Busy,
    Ended,
}

pub(super) struct Life {
    pub behaviour: Rc<Behaviour>,
    pub phase: Phase,
    /// Whether the world lists it as having mail.
    pub is_listed: bool,
    /// The events in the queue that are its.
    pub events: u32,
    /// The class that it takes when the running handler ends.
    pub next: Option<ClassId>,
    #[expect(clippy::box_collection, reason = "most actors never have mail, and should be small")]
    pub mailbox: Option<Box<VecDeque<Box<Message>>>>,
    /// The suspended handler, innermost frame first; bases count from its first register. Without one, the registers
    /// hold nothing alive.
    pub frames: Vec<Frame>,
    pub registers: Vec<Value>,
}

pub(crate) struct Actor {
    pub id: u64,
    pub(super) state: RefCell<Rc<Object>>,
    pub(super) life: RefCell<Life>,
}

impl Actor {
    /// Its components.
    #[inline]
    pub fn view(&self) -> View {
        View::root(self.state.borrow().clone())
    }

    #[inline(always)]
    pub fn state(&self) -> std::cell::Ref<'_, Rc<Object>> {
        self.state.borrow()
    }

    pub fn has_ended(&self) -> bool {
        self.life.borrow().phase == Phase::Ended
    }

    /// Gives up all that it holds, so that a chain of actors can be dropped with a loop.
    pub fn dismantle(self, values: &mut Vec<Value>) {
        self.life.borrow_mut().clear(values);
        values.push(self.view().into_value());
    }
}

impl Life {
    /// Ends it, and moves what its messages and its handler held to `values`.
    pub fn clear(&mut self, values: &mut Vec<Value>) {
        (self.phase, self.next, self.frames) = (Phase::Ended, None, Vec::new());
        values.extend(std::mem::take(&mut self.registers));
        values
            .extend(self.mailbox.take().into_iter().flat_map(|mailbox| *mailbox).flat_map(|message| message.arguments));
    }

    pub fn mail(&self) -> impl Iterator<Item = &Message> {
        self.mailbox.iter().flat_map(|mailbox| mailbox.iter()).map(|message| &**message)
    }
}

/// `Teller#3`
impl fmt::Display for Actor {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}#{}", self.state.borrow().layout.class().name, self.id)
    }
}

/// `Serve(2, 'a')`
pub(super) fn show_message(name: &str, arguments: &[Value]) -> String {
    format!("{name}({})", arguments.iter().map(Value::brief).collect::<Vec<_>>().join(", "))
}

impl Machine {
    pub(super) fn behaviour(&mut self, class: ClassId) -> Result<Rc<Behaviour>> {
        if let Some(known) = self.world.behaviours.get(&class) {
            return Ok(known.clone());
        }
        let catalog = self.engine.catalog();
        let mut behaviour = Behaviour { handlers: Vec::new(), start: None };
        for handler in &catalog.class(class).handlers {
            let (test, body) = compile::handler(self.engine.setting(&catalog, handler.scope, Some(class)), handler)?;
            let routine = |output: compile::Output| Routine::new(Arc::new(output.code));
            let (name, arity, body) = (handler.name.text.clone(), handler.parameters.len(), routine(body));
            behaviour.handlers.push(Handler { name, arity, test: test.map(routine), body });
        }
        let start = behaviour.handlers.iter().find(|handler| &*handler.name == "start" && handler.arity == 0);
        behaviour.start = start.map(|handler| handler.body.clone());
        Ok(self.world.behaviours.entry(class).or_insert(Rc::new(behaviour)).clone())
    }
}

//! The record of one actor.

use super::Message;
use super::behaviour::Behaviour;
use crate::code::BecomeSite;
use crate::fault::Result;
use crate::frame::Coroutine;
use crate::value::{Object, Value, View};
use std::cell::{Ref, RefCell, RefMut};
use std::collections::VecDeque;
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Activity {
    /// Its `start` handler is still to run.
    New,
    Idle,
    /// A handler is running or waiting.
    Busy,
    Ended,
}

/// A `become` that has been run, with the values of its amendments.
pub(crate) struct Becoming {
    pub site: Arc<BecomeSite>,
    pub values: Vec<Value>,
}

pub(super) struct Life {
    pub behaviour: Rc<Behaviour>,
    pub activity: Activity,
    /// Whether it is listed as having mail.
    pub is_listed: bool,
    /// The events in the queue that are its.
    pub events: u32,
    /// What it becomes when the running handler ends.
    pub next: Option<Box<Becoming>>,
    #[expect(clippy::box_collection, reason = "most actors never have mail, and should be small")]
    pub mailbox: Option<Box<VecDeque<Box<Message>>>>,
    pub coroutine: Coroutine,
}

pub(crate) struct Actor {
    pub id: u64,
    state: RefCell<Rc<Object>>,
    pub(super) life: RefCell<Life>,
}

impl Actor {
    pub(super) fn new(id: u64, state: Rc<Object>, behaviour: Rc<Behaviour>) -> Rc<Self> {
        let activity = if behaviour.start.is_some() { Activity::New } else { Activity::Idle };
        let (mailbox, coroutine) = Default::default();
        let life = Life { behaviour, activity, is_listed: false, events: 0, next: None, mailbox, coroutine };
        Rc::new(Self { id, state: RefCell::new(state), life: RefCell::new(life) })
    }

    /// Its components.
    #[inline]
    pub fn view(&self) -> View {
        View::root(self.state.borrow().clone())
    }

    #[inline(always)]
    pub fn state(&self) -> Ref<'_, Rc<Object>> {
        self.state.borrow()
    }

    #[inline]
    pub fn behaviour(&self) -> Rc<Behaviour> {
        self.life.borrow().behaviour.clone()
    }

    #[inline]
    pub fn coroutine(&self) -> RefMut<'_, Coroutine> {
        RefMut::map(self.life.borrow_mut(), |life| &mut life.coroutine)
    }

    pub fn has_ended(&self) -> bool {
        self.life.borrow().activity == Activity::Ended
    }

    /// `become`, which takes effect when the running handler ends.
    pub fn become_later(&self, becoming: Becoming) {
        let earlier = self.life.borrow_mut().next.replace(Box::new(becoming));
        drop(earlier);
    }

    pub(super) fn transform(&self, state: Rc<Object>, behaviour: Rc<Behaviour>) {
        self.life.borrow_mut().behaviour = behaviour;
        self.state.replace(state).notify_all();
    }

    /// Takes out the first message in the mailbox of which `accept` makes something.
    #[inline]
    pub fn take_mail<T>(
        &self,
        mut accept: impl FnMut(&Message) -> Result<Option<T>>,
    ) -> Result<Option<(Box<Message>, T)>> {
        // Guards are programs, so the mailbox is out of the actor while they run; sends only queue.
        let Some(mut mailbox) = self.life.borrow_mut().mailbox.take() else { return Ok(None) };
        let found = mailbox.iter().enumerate().find_map(|(at, message)| Some((at, accept(message).transpose()?)));
        let taken =
            found.and_then(|(at, made)| Some((if at == 0 { mailbox.pop_front() } else { mailbox.remove(at) }?, made)));
        self.life.borrow_mut().mailbox = Some(mailbox);
        taken.map(|(message, made)| Ok((message, made?))).transpose()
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
        self.activity = Activity::Ended;
        values.extend(self.next.take().into_iter().flat_map(|next| next.values));
        values.extend(std::mem::take(&mut self.coroutine).into_registers());
        values
            .extend(self.mailbox.take().into_iter().flat_map(|mailbox| *mailbox).flat_map(|message| message.arguments));
    }

    #[inline]
    pub fn has_mail(&self) -> bool {
        self.mailbox.as_ref().is_some_and(|mailbox| !mailbox.is_empty())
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

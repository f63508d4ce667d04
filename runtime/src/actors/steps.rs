//! The instructions of actors.

use super::Stage;
use super::actor::{Actor, Life, Phase};
use crate::code::{Code, Pc, Reg, Site};
use crate::fault::{Fault, Result};
use crate::machine::Machine;
use crate::value::{Listener, Value};
use classes::ast::Text;
use classes::{ClassId, Span};
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
pub(crate) enum ActorOp {
    /// Makes an actor of the new object in the register.
    Spawn(Reg),
    /// The arguments follow the receiver, and then any delay.
    Send {
        receiver: Reg,
        site: Site,
    },
    /// The registers from `time` on are free afterwards; so are those from `free` and `first` below.
    Wait {
        time: Reg,
    },
    /// Starts to note what a condition reads.
    Listen,
    /// The condition is false: it is tried again at `to` when something that it read has changed.
    Await {
        to: Pc,
        free: Reg,
    },
    /// The condition is true.
    Heard,
    Become(ClassId),
    Terminate,
    Grab {
        first: Reg,
        count: u32,
    },
    Release,
}

pub(crate) struct SendSite {
    pub name: Text,
    pub count: u32,
    pub is_delayed: bool,
    pub span: Span,
}

impl Machine {
    #[inline(never)]
    pub(crate) fn act(&mut self, op: ActorOp, code: &Code, base: usize) -> Result<()> {
        let at = |register: Reg| base + register as usize;
        match op {
            ActorOp::Spawn(object) => self.stack[at(object)] = self.spawn(&self.stack[at(object)].clone())?,
            ActorOp::Send { receiver, site } => self.send(at(receiver), &code.sends[site as usize])?,
            ActorOp::Wait { time } => self.wait(at(time))?,
            ActorOp::Listen if self.world.stage.is_some() => {
                let (actor, _) = self.suspendable("await")?;
                self.start_listening(Listener::Actor(actor));
            }
            ActorOp::Listen => {}
            ActorOp::Heard => self.listening.take().into_iter().for_each(|listening| drop(listening.bell.silence())),
            ActorOp::Await { to, free } => {
                self.listening = None;
                self.jump(to);
                if self.world.stage.is_some() {
                    let (actor, stage) = self.suspendable("await")?;
                    self.suspend(&actor, stage, at(free));
                } else if !self.simulate(None, 1)? {
                    return Err(Fault::failed("nothing is left to happen, and this condition is still false"));
                }
            }
            ActorOp::Become(class) => self.current("become")?.life.borrow_mut().next = Some(class),
            ActorOp::Terminate => {
                let (actor, stage) = self.suspendable("terminate")?;
                self.suspend(&actor, stage, self.top());
                self.end_actor(&actor);
            }
            ActorOp::Grab { first, count } => {
                let (actor, stage) = self.suspendable("grab")?;
                if !self.grab(&actor, at(first)..at(first + count))? {
                    self.suspend(&actor, stage, at(first));
                }
            }
            ActorOp::Release => self.release(&*self.current("grab")?),
        }
        Ok(())
    }

    #[inline(always)]
    fn current(&self, word: &str) -> Result<Rc<Actor>> {
        self.world
            .running
            .clone()
            .ok_or_else(|| Fault::failed(format!("`{word}` works only while an actor handles a message")))
    }

    #[inline(always)]
    fn suspendable(&self, word: &str) -> Result<(Rc<Actor>, Stage)> {
        let actor = self.current(word)?;
        match self.world.stage.filter(|stage| stage.nested_runs == self.nested_runs && self.listening.is_none()) {
            Some(stage) => Ok((actor, stage)),
            None => Err(Fault::failed(format!("`{word}` cannot be used here")).with_help(
                "conditions, initializations, iterated relations and progs of standard functions take no time"
                    .to_owned(),
            )),
        }
    }

    fn spawn(&mut self, object: &Value) -> Result<Value> {
        let state = self.object(object)?.object;
        let behaviour = self.behaviour(state.layout.model.class())?;
        let phase = if behaviour.start.is_some() { Phase::New } else { Phase::Idle };
        let (mailbox, frames, registers) = Default::default();
        let life = Life { behaviour, phase, is_listed: false, events: 0, next: None, mailbox, frames, registers };
        self.world.spawned += 1;
        let actor = Rc::new(Actor { id: self.world.spawned, state: RefCell::new(state), life: RefCell::new(life) });
        self.enrol(&actor)?;
        if phase == Phase::New {
            self.wake(actor.clone());
        }
        Ok(Value::Actor(actor))
    }

    #[inline(never)]
    pub(crate) fn wait(&mut self, time: usize) -> Result<()> {
        let until = self.duration_in(time)? + self.world.queue.now;
        if self.world.stage.is_none() {
            return self.simulate(Some(until), u64::MAX).map(drop);
        }
        let (actor, stage) = self.suspendable("wait")?;
        if self.can_skip_to(until, stage) {
            return self.move_clock(until);
        }
        self.suspend(&actor, stage, time);
        self.world.queue.push(until, actor, None);
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn send(&mut self, receiver: usize, site: &Arc<SendSite>) -> Result<()> {
        let actor = match &self.stack[receiver] {
            Value::Actor(actor) => actor.clone(),
            other => {
                let help = other.view().map(|_| "`spawn` makes an actor, where `new` makes an object".to_owned());
                return Err(self.wrong_operand(other, 0, "an actor").with_help(help));
            }
        };
        self.stack[receiver].let_go();
        let end = receiver + 1 + site.count as usize;
        let delay = if site.is_delayed { self.duration_in(end)? } else { 0.0 };
        self.allow_length(f64::from(actor.life.borrow().events))?;
        let mut message = self.world.spare.message(site);
        message.arguments.iter_mut().zip(&mut self.stack[receiver + 1..end]).for_each(|(to, from)| to.take_from(from));
        if self.world.is_traced {
            message.sender = self.world.running.as_ref().map(|sender| sender.to_string().into());
        }
        self.world.queue.push(self.world.queue.now + delay, actor, Some(message));
        Ok(())
    }
}

//! The instructions of actors.

use super::Machine;
use super::simulate::HandlerStack;
use crate::actors::{Actor, Becoming};
use crate::code::{ActorOp, Code, Reg, SendSite};
use crate::fault::{Fault, Result};
use crate::heap::OperationError;
use crate::value::{Subscriber, Value};
use std::rc::Rc;
use std::sync::Arc;

impl Machine {
    #[inline(never)]
    pub(super) fn act(&mut self, op: ActorOp, code: &Code, base: usize) -> Result<()> {
        let at = |register: Reg| base + register as usize;
        match op {
            ActorOp::Spawn(object) => {
                let state = self.object(&self.stack[at(object)])?.object;
                let actor = self.scheduler.spawn(state)?;
                self.set_in_motion(&actor);
                self.stack[at(object)] = Value::Actor(actor);
            }
            ActorOp::Send { receiver, site } => self.send(at(receiver), &code.sends[site as usize])?,
            ActorOp::Wait { time } => self.wait(at(time))?,
            ActorOp::Track if self.trigger.is_some() => return Err(super::motion::takes_no_time("await")),
            ActorOp::Track if self.handlers.is_some() => {
                let (actor, _) = self.suspendable("await")?;
                self.heap.reads.start(Subscriber::Actor(actor));
            }
            ActorOp::Track => {}
            ActorOp::Untrack => self.heap.reads.cancel(),
            ActorOp::Await { to, free } => {
                if let Some(reads) = self.heap.reads.stop() {
                    self.definitions.subscribe(&reads);
                    if reads.subscription.reads_clock.get() || reads.subscription.reads_motion.get() {
                        self.probe_await(to, at(free), Some(reads.subscription));
                    }
                }
                self.jump(to);
                if self.handlers.is_some() {
                    let (actor, handlers) = self.suspendable("await")?;
                    self.suspend(&actor, handlers, at(free));
                } else if !self.await_in_main(to, at(free))? {
                    return Err(Fault::failed("nothing is left to happen, and this condition is still false"));
                }
            }
            ActorOp::Become { site, first } => {
                let site = code.becomes[site as usize].clone();
                let values = self.stack[at(first)..][..site.amendments.len()].iter_mut().map(std::mem::take).collect();
                self.running("become")?.become_later(Becoming { site, values });
            }
            ActorOp::Terminate if self.trigger.is_some() => self.terminate_trigger()?,
            ActorOp::Terminate => {
                let (actor, handlers) = self.suspendable("terminate")?;
                self.suspend(&actor, handlers, self.top());
                self.scheduler.terminate(&actor);
            }
            ActorOp::Grab { first, count } => {
                let (actor, handlers) = self.suspendable("grab")?;
                if !self.scheduler.grab(&actor, &self.stack[at(first)..at(first + count)])? {
                    self.suspend(&actor, handlers, at(first));
                }
            }
            ActorOp::Release => self.scheduler.release(&*self.running("grab")?),
        }
        Ok(())
    }

    #[inline(always)]
    fn running(&self, word: &str) -> Result<Rc<Actor>> {
        let actor = self.scheduler.running().cloned();
        actor.ok_or_else(|| Fault::failed(format!("`{word}` works only while an actor handles a message")))
    }

    #[inline(always)]
    fn suspendable(&self, word: &str) -> Result<(Rc<Actor>, HandlerStack)> {
        let actor = self.running(word)?;
        match self.handlers.filter(|handlers| handlers.nested_runs == self.nested_runs && !self.heap.reads.is_on()) {
            Some(handlers) => Ok((actor, handlers)),
            None => Err(Fault::failed(format!("`{word}` cannot be used here")).with_help(
                "conditions, initializations, iterated relations and progs of standard functions take no time"
                    .to_owned(),
            )),
        }
    }

    /// Moves the running handler into its actor. Its registers from `end` on are free.
    fn suspend(&mut self, actor: &Actor, HandlerStack { floor, base, .. }: HandlerStack, end: usize) {
        if self.frames.len() > floor + 1 {
            self.save_parameters(floor);
        }
        let top = self.top();
        actor.coroutine().save(&mut self.frames, floor, base, &mut self.stack[base..end]);
        self.stack[end..top].iter_mut().for_each(Value::let_go);
    }

    #[inline(never)]
    pub(super) fn wait(&mut self, time: usize) -> Result<()> {
        let until = self.scheduler.time_after(&self.stack[time])?;
        if self.trigger.is_some() {
            return Err(super::motion::takes_no_time("wait"));
        } else if self.handlers.is_none() {
            return self.simulate(Some(until));
        }
        let (actor, handlers) = self.suspendable("wait")?;
        if self.is_settled() && !self.movers.is_active() && self.scheduler.can_skip_to(until) {
            return self.move_clock(until);
        }
        self.suspend(&actor, handlers, time);
        self.scheduler.wake_at(until, actor);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn send(&mut self, receiver: usize, site: &Arc<SendSite>) -> Result<()> {
        let actor = match &self.stack[receiver] {
            Value::Actor(actor) => actor.clone(),
            other => {
                let help = other.view().map(|_| "`spawn` makes an actor, where `new` makes an object".to_owned());
                return Err(self.quote(OperationError::operand(other, 0, "an actor").with_help(help)));
            }
        };
        self.stack[receiver].let_go();
        self.scheduler.send(actor, site, &mut self.stack[receiver + 1..])
    }
}

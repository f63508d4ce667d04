//! Runs the handlers whose turn the scheduler announces.
//!
//! A handler runs on the machine's own stack, above the program that called `simulate`. When it waits, its
//! frames and registers move into its actor, and they move back when it is resumed.

use super::Machine;
use crate::actors::{Actor, Becoming, CompiledHandler, Message, Turn, show_message};
use crate::code::{Access, Routine};
use crate::fault::{Fault, Result, Status};
use crate::layout::write_path;
use crate::provenance;
use crate::settings::Moment;
use crate::value::Value;
use std::rc::Rc;

/// Where the frames and the registers of handlers start, in the running simulation.
#[derive(Clone, Copy)]
pub(super) struct HandlerStack {
    pub floor: usize,
    pub base: usize,
    /// A handler can be suspended only while no run is nested deeper than this.
    pub nested_runs: usize,
}

impl Machine {
    /// Ends a main program: simulates if it never has, and tells of messages that are left.
    pub fn finish(&mut self) -> Result<()> {
        if !self.scheduler.has_run() {
            self.simulate(None)?;
        }
        self.scheduler.unaccepted_mail().iter().for_each(|warning| self.host.warn(warning));
        Ok(())
    }

    /// Runs what is due at the present time.
    pub fn run_due(&mut self) -> Result<()> {
        self.simulate(Some(self.scheduler.clock().now()))
    }

    pub(super) fn simulate(&mut self, until: Option<f64>) -> Result<()> {
        self.run_events(until, u64::MAX).map(drop)
    }

    /// Runs at most `most` events, through time `until`; says whether it ran any.
    pub(super) fn run_events(&mut self, until: Option<f64>, most: u64) -> Result<bool> {
        if self.handlers.is_some() || self.heap.reads.is_on() {
            return Err(Fault::failed("the simulation is running already"));
        }
        let handlers = HandlerStack { floor: self.frames.len(), base: self.top(), nested_runs: self.nested_runs };
        let may_skip = most == u64::MAX && !self.follows_cues;
        self.handlers = Some(handlers);
        self.scheduler.begin_run(may_skip.then(|| until.unwrap_or(f64::INFINITY)));
        self.save_parameters(0);
        let outcome = self.take_turns(handlers, until, most);
        self.handlers = None;
        self.frames.truncate(handlers.floor);
        self.restore_parameters(0);
        self.scheduler.end_run();
        outcome
    }

    fn take_turns(&mut self, handlers: HandlerStack, until: Option<f64>, most: u64) -> Result<bool> {
        let mut count = 0;
        while count < most {
            self.settle()?;
            if self.movers.is_active()
                && let Some(target) = self.scheduler.idle_until(until)
                && self.move_on(target)?
            {
                count += 1;
                continue;
            }
            match self.scheduler.next_turn(until)? {
                Turn::Stop => break,
                Turn::Advance(time) => {
                    self.moment(Moment::Tick)?;
                    // An input may have queued something that is due sooner.
                    if self.scheduler.next_time().is_none_or(|next| next >= time) {
                        self.move_clock(time)?;
                    }
                    continue;
                }
                Turn::Pass => {}
                Turn::Start(actor, body) => {
                    self.begin(&actor, body, &mut [], handlers)?;
                    self.run_actor(&actor, handlers)?;
                }
                Turn::Resume(actor) => {
                    self.resume(&actor, handlers);
                    self.run_actor(&actor, handlers)?;
                }
                Turn::Offer(actor, message) => match self.handler_for(&actor, &message)? {
                    Some(body) => {
                        self.take_message(&actor, body, message, handlers)?;
                        self.run_actor(&actor, handlers)?;
                    }
                    None => self.scheduler.post(actor, message)?,
                },
            }
            count += 1;
        }
        Ok(count > 0)
    }

    pub(super) fn move_clock(&mut self, time: f64) -> Result<()> {
        self.host.pace(time);
        self.spend()?;
        self.scheduler.advance(time);
        Ok(())
    }

    /// Runs the handler on the stack, and then those of the messages in the mailbox, until one waits.
    fn run_actor(&mut self, actor: &Rc<Actor>, handlers: HandlerStack) -> Result<()> {
        loop {
            self.run_handler(actor, handlers)?;
            if !self.scheduler.is_ready_for_mail(actor) {
                return Ok(());
            }
            let Some((message, body)) = actor.take_mail(|message| self.handler_for(actor, message))? else {
                return Ok(());
            };
            self.take_message(actor, body, message, handlers)?;
        }
    }

    fn handler_for(&mut self, actor: &Rc<Actor>, message: &Message) -> Result<Option<Rc<Routine>>> {
        actor.behaviour().select(message, |handler: &CompiledHandler, test| {
            match self.call_on(Value::Actor(actor.clone()), test, &message.arguments) {
                Ok(verdict) => Ok(matches!(verdict, Value::Bool(true))),
                Err(fault) => Err(self.blame(fault, actor, &handler.name, &message.arguments)),
            }
        })
    }

    fn take_message(
        &mut self,
        actor: &Rc<Actor>,
        body: Rc<Routine>,
        mut message: Box<Message>,
        handlers: HandlerStack,
    ) -> Result<()> {
        if let Some(delivery) = self.scheduler.delivery(actor, &message) {
            self.host.deliver(&delivery);
        }
        self.begin(actor, body, &mut message.arguments, handlers)?;
        self.scheduler.recycle(message);
        Ok(())
    }

    fn begin(&mut self, actor: &Rc<Actor>, body: Rc<Routine>, arguments: &mut [Value], at: HandlerStack) -> Result<()> {
        let count = body.code.signature.arity();
        self.enter(body, at.base, count)?;
        self.stack[at.base].set_with(|| Value::Actor(actor.clone()));
        self.stack[at.base + 1..].iter_mut().zip(arguments).for_each(|(to, from)| to.take_from(from));
        self.frames[at.floor].lent = 0;
        Ok(())
    }

    fn resume(&mut self, actor: &Actor, HandlerStack { floor, base, .. }: HandlerStack) {
        let mut coroutine = actor.coroutine();
        let end = coroutine.restore_frames(&mut self.frames, base);
        self.reserve(end);
        coroutine.restore_registers(&mut self.stack[base..]);
        if self.frames.len() > floor + 1 {
            drop(coroutine);
            self.restore_parameters(floor);
        }
    }

    /// Runs the handler on the stack until it ends or waits.
    fn run_handler(&mut self, actor: &Rc<Actor>, HandlerStack { floor, base, .. }: HandlerStack) -> Result<()> {
        let Some(routine) = self.frames.get(floor).map(|frame| frame.routine.clone()) else { return Ok(()) };
        self.scheduler.enter_handler(actor);
        if let Err(fault) = self.run_frames(floor) {
            self.heap.reads.cancel();
            self.scheduler.abort_handler();
            let arguments = &self.stack[base + 1..][..routine.code.signature.arity() as usize];
            return Err(self.blame(fault, actor, routine.code.message.as_deref().unwrap_or_default(), arguments));
        }
        let Some(becoming) = self.scheduler.leave_handler() else { return Ok(()) };
        let class = becoming.site.class;
        self.change_class(actor, *becoming).map_err(|fault| {
            let (name, time) = (self.engine.catalog().class(class).name.clone(), self.scheduler.clock().time());
            fault.with_note(format!("while {actor} became a {name}, at time {}", time.brief()))
        })
    }

    fn blame(&self, fault: Fault, actor: &Actor, name: &str, arguments: &[Value]) -> Fault {
        if fault.status() == Status::Closed {
            return fault;
        }
        let message = if name == "start" { name.to_owned() } else { show_message(name, arguments) };
        fault.with_note(format!("while {actor} handled `{message}`, at time {}", self.scheduler.clock().time().brief()))
    }

    /// Components of the same name keep their values, and the others start anew. Then come the amendments.
    fn change_class(&mut self, actor: &Rc<Actor>, Becoming { site, values }: Becoming) -> Result<()> {
        let (old, new) = (actor.view(), self.instantiate(site.class)?);
        if new.object.layout.model.is_timed() {
            self.bring_to_rest(actor)?;
        }
        self.heap.carry_components(&old, &new)?;
        for ((path, how), value) in site.amendments.iter().zip(values) {
            let missing = || Fault::failed(format!("a part on the way to `{}` is nil", write_path(path)));
            let part = self.follow(&new, path, Access::WritePart)?.ok_or_else(missing)?;
            self.heap.assign(&part, value, *how)?;
        }
        if !new.object.is_plain() {
            provenance::disown(&new.object);
        }
        self.scheduler.transform(actor, new.object).map(|()| self.set_in_motion(actor))
    }
}

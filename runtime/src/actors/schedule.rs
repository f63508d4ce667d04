//! The loop that takes events from the queue and runs handlers.

use super::Stage;
use super::actor::{Actor, Handler, Life, Message, Phase, show_message};
use super::queue::Event;
use crate::code::Routine;
use crate::fault::{Fault, Result, Status};
use crate::machine::{Frame, Machine};
use crate::picture::Moment;
use crate::plans::ledger;
use crate::value::Value;
use classes::ClassId;
use std::rc::Rc;
use std::sync::Arc;

/// The latest time that counts as `until`, since twenty waits of 0.1 add up to a little more than 2.
pub(super) fn with_slack(until: f64) -> f64 {
    until * (1.0 + 1e-12)
}

impl Machine {
    /// Ends a main program: simulates if it never has, and tells of messages that are left.
    pub fn finish(&mut self) -> Result<()> {
        if !self.world.has_run {
            self.simulate(None, u64::MAX)?;
        }
        self.report_mail();
        Ok(())
    }

    /// Runs what is due at the present time.
    pub fn run_due(&mut self) -> Result<()> {
        self.simulate(Some(self.world.queue.now), u64::MAX).map(drop)
    }

    /// Runs what `cause` sets going. If the program has left events for a later time, the clock stands.
    pub(crate) fn run_after(&mut self, cause: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let until = self.world.queue.next_time().map(|_| self.world.queue.now);
        cause(self).and_then(|()| self.simulate(until, u64::MAX)).map(drop)
    }

    /// Runs at most `most` events, through time `until`; says whether it ran any.
    pub(super) fn simulate(&mut self, until: Option<f64>, most: u64) -> Result<bool> {
        if self.world.stage.is_some() || self.listening.is_some() {
            return Err(Fault::failed("the simulation is running already"));
        }
        let horizon = if most < u64::MAX || self.board.is_watched { -1.0 } else { until.unwrap_or(f64::INFINITY) };
        let stage = Stage { floor: self.frames.len(), base: self.top(), nested_runs: self.nested_runs, horizon };
        (self.world.stage, self.world.is_stopped) =
            (Some(stage), self.world.is_stopped && self.world.queue.next_time().is_none());
        let outcome = self.run_events(stage, until, most);
        self.world.stage = None;
        self.frames.truncate(stage.floor);
        if self.world.is_stopped {
            self.drop_events();
        }
        outcome
    }

    fn run_events(&mut self, stage: Stage, until: Option<f64>, most: u64) -> Result<bool> {
        let mut count = 0;
        while count < most {
            self.settle()?;
            match (
                self.world.queue.next_time().filter(|time| until.is_none_or(|until| *time <= with_slack(until))),
                until,
            ) {
                _ if self.world.is_stopped => break,
                (Some(time), _) | (None, Some(time)) if time > self.world.queue.now => {
                    self.moment(Moment::Tick)?;
                    // An input may have queued something that is due sooner.
                    if self.world.queue.next_time().is_none_or(|next| next >= time) {
                        self.move_clock(time)?;
                    }
                }
                (Some(_), _) => {
                    let Some(event) = self.world.queue.pop() else { break };
                    self.dispatch(event, stage)?;
                    count += 1;
                }
                (None, _) if self.world.queue.next_time().is_none() => return self.check_blocked().map(|()| count > 0),
                (None, _) => break,
            }
        }
        Ok(count > 0)
    }

    /// Whether the running handler would be the next to run after waiting until this time. Messages that only go
    /// into mailboxes do not hinder that, and are put there now.
    #[inline(always)]
    pub(super) fn can_skip_to(&mut self, time: f64, stage: Stage) -> bool {
        if self.world.queue.first_later().is_some_and(|next| next <= time)
            || time > stage.horizon
            || self.world.is_stopped
            || !self.world.clock_bells.borrow().0.is_empty()
            || !self.is_settled()
        {
            return false;
        }
        let longest = self.engine.settings.length;
        let has_room = |life: &Life| life.mailbox.as_ref().is_some_and(|mailbox| mailbox.len() < longest);
        let only_waits = |event: &mut Event| {
            let life = event.actor.life.borrow();
            event.message.is_some() && life.phase == Phase::Busy && has_room(&life)
        };
        while let Some(Event { actor, message: Some(message) }) = self.world.queue.pop_present_if(only_waits) {
            self.post(actor, message);
        }
        self.world.queue.next_time().is_none_or(|next| next > time)
    }

    /// An actor that was waiting for one of the events ends.
    pub(super) fn drop_events(&mut self) {
        while let Some(event) = self.world.queue.pop() {
            if event.message.is_none() {
                self.end_actor(&event.actor);
            }
        }
    }

    /// Queues an actor whose bell has rung.
    pub(crate) fn wake(&mut self, actor: Rc<Actor>) {
        self.world.queue.push(0.0, actor, None);
    }

    fn dispatch(&mut self, Event { actor, message }: Event, stage: Stage) -> Result<()> {
        let phase = actor.life.borrow().phase;
        match (phase, message) {
            (Phase::Ended, _) | (Phase::Idle, None) => return Ok(()),
            (Phase::Idle, Some(message)) => match self.handler_for(&actor, &message)? {
                Some(body) => self.take_message(&actor, body, message, stage)?,
                None => return self.post_within_limit(actor, message),
            },
            (_, Some(message)) => return self.post_within_limit(actor, message),
            (Phase::New, None) => {
                let start = actor.life.borrow().behaviour.start.clone();
                start.into_iter().try_for_each(|start| self.begin(&actor, start, &mut [], stage))?;
            }
            (Phase::Busy, None) => self.resume(&actor, stage),
        }
        loop {
            self.run_handler(&actor, stage)?;
            if actor.life.borrow().phase != Phase::Idle || self.world.is_stopped || !self.take_mail(&actor, stage)? {
                return Ok(());
            }
        }
    }

    fn post_within_limit(&mut self, actor: Rc<Actor>, message: Box<Message>) -> Result<()> {
        let length = self.post(actor, message);
        self.allow_length(length as f64).map(drop)
    }

    /// Returns the length of the mailbox.
    fn post(&mut self, actor: Rc<Actor>, message: Box<Message>) -> usize {
        let mut life = actor.life.borrow_mut();
        let mailbox = life.mailbox.get_or_insert_default();
        mailbox.push_back(message);
        let length = mailbox.len();
        let was_listed = std::mem::replace(&mut life.is_listed, true);
        drop(life);
        if !was_listed {
            let listed = &mut self.world.with_mail;
            if listed.len() == listed.capacity() {
                listed.retain(|actor| {
                    let mut life = actor.life.borrow_mut();
                    let has_mail = life.mail().next().is_some();
                    life.is_listed = has_mail;
                    has_mail
                });
                listed.reserve(listed.len());
            }
            listed.push(actor);
        }
        length
    }

    /// Starts the handler of the first message in the mailbox that one accepts, and says whether it did.
    fn take_mail(&mut self, actor: &Rc<Actor>, stage: Stage) -> Result<bool> {
        if actor.life.borrow().mail().next().is_none() {
            return Ok(false);
        }
        // Guards are programs, so the mailbox is out of the actor while they run; sends only queue.
        let Some(mut mailbox) = actor.life.borrow_mut().mailbox.take() else { return Ok(false) };
        let found = mailbox
            .iter()
            .enumerate()
            .find_map(|(at, message)| self.handler_for(actor, message).transpose().map(|body| (at, body)));
        let taken =
            found.and_then(|(at, body)| Some((if at == 0 { mailbox.pop_front() } else { mailbox.remove(at) }?, body)));
        actor.life.borrow_mut().mailbox = Some(mailbox);
        let Some((message, body)) = taken else { return Ok(false) };
        self.take_message(actor, body?, message, stage).map(|()| true)
    }

    fn handler_for(&mut self, actor: &Rc<Actor>, message: &Message) -> Result<Option<Rc<Routine>>> {
        let behaviour = actor.life.borrow().behaviour.clone();
        let name = &message.site.name;
        let is_named = |own: &Handler| Arc::ptr_eq(&own.name, name) || own.name == *name;
        let fitting = behaviour.handlers.iter().filter(|own| own.arity == message.arguments.len() && is_named(own));
        for handler in fitting {
            let Some(test) = &handler.test else { return Ok(Some(handler.body.clone())) };
            let verdict = self.call_on(Value::Actor(actor.clone()), test, &message.arguments);
            if matches!(
                verdict.map_err(|fault| self.blame(fault, actor, &handler.name, &message.arguments))?,
                Value::Bool(true)
            ) {
                return Ok(Some(handler.body.clone()));
            }
        }
        Ok(None)
    }

    fn take_message(
        &mut self,
        actor: &Rc<Actor>,
        body: Rc<Routine>,
        mut message: Box<Message>,
        stage: Stage,
    ) -> Result<()> {
        if self.world.is_traced {
            self.trace(actor, &message);
        }
        self.begin(actor, body, &mut message.arguments, stage)?;
        self.world.spare.keep(message);
        Ok(())
    }

    fn begin(&mut self, actor: &Rc<Actor>, body: Rc<Routine>, arguments: &mut [Value], stage: Stage) -> Result<()> {
        let count = body.code.signature.arity();
        self.enter(body, stage.base, count)?;
        self.stack[stage.base].set_with(|| Value::Actor(actor.clone()));
        self.stack[stage.base + 1..].iter_mut().zip(arguments).for_each(|(to, from)| to.take_from(from));
        self.frames[stage.floor].lent = 0;
        actor.life.borrow_mut().phase = Phase::Busy;
        Ok(())
    }

    fn resume(&mut self, actor: &Actor, stage: Stage) {
        let life = &mut *actor.life.borrow_mut();
        while let Some(frame) = life.frames.pop() {
            let (base, size) = (stage.base + frame.base, frame.routine.code.registers as usize);
            self.frames.push(Frame { base, ..frame });
            self.reserve(base + size);
        }
        self.stack[stage.base..].iter_mut().zip(&mut life.registers).for_each(|(to, from)| to.take_from(from));
    }

    /// Moves the running handler into its actor. Its registers from `end` on are free.
    pub(super) fn suspend(&mut self, actor: &Actor, stage: Stage, end: usize) {
        let (life, top) = (&mut *actor.life.borrow_mut(), self.top());
        life.frames.reserve_exact(self.frames.len() - stage.floor);
        while self.frames.len() > stage.floor
            && let Some(frame) = self.frames.pop()
        {
            life.frames.push(Frame { base: frame.base - stage.base, ..frame });
        }
        if life.registers.len() != end - stage.base {
            life.registers.reserve_exact((end - stage.base).saturating_sub(life.registers.len()));
            life.registers.resize_with(end - stage.base, Value::default);
        }
        life.registers.iter_mut().zip(&mut self.stack[stage.base..]).for_each(|(to, from)| to.take_from(from));
        self.stack[end..top].iter_mut().for_each(Value::let_go);
    }

    /// Runs the frames above the stage until the handler ends or waits.
    fn run_handler(&mut self, actor: &Rc<Actor>, stage: Stage) -> Result<()> {
        let Some(routine) = self.frames.get(stage.floor).map(|frame| frame.routine.clone()) else { return Ok(()) };
        self.world.running = Some(actor.clone());
        let outcome = self.run_frames(stage.floor);
        self.world.running = None;
        if let Err(fault) = outcome {
            self.listening.take().into_iter().for_each(|listening| drop(listening.bell.silence()));
            self.release_all(actor);
            actor.life.borrow_mut().phase = Phase::Idle;
            let arguments = &self.stack[stage.base + 1..][..routine.code.signature.arity() as usize];
            return Err(self.blame(fault, actor, routine.code.message.as_deref().unwrap_or_default(), arguments));
        }
        let mut life = actor.life.borrow_mut();
        if life.phase == Phase::Busy && life.frames.is_empty() {
            life.phase = Phase::Idle;
            let next = life.next.take();
            drop(life);
            if let Some(class) = next
                && let Err(fault) = self.change_class(actor, class)
            {
                let name = self.engine.catalog().class(class).name.clone();
                return Err(fault.with_note(format!("while {actor} became a {name}, at time {}", self.clock().brief())));
            }
        }
        Ok(())
    }

    fn blame(&self, fault: Fault, actor: &Actor, name: &str, arguments: &[Value]) -> Fault {
        if fault.status() == Status::Closed {
            return fault;
        }
        let message = if name == "start" { name.to_owned() } else { show_message(name, arguments) };
        fault.with_note(format!("while {actor} handled `{message}`, at time {}", self.clock().brief()))
    }

    /// Components of the same name keep their values, and the others start anew.
    fn change_class(&mut self, actor: &Actor, class: ClassId) -> Result<()> {
        let (old, new) = (actor.view(), self.instantiate(class)?);
        self.carry_components(&old, &new)?;
        if !new.object.is_plain() {
            ledger::disown(&new.object);
        }
        actor.life.borrow_mut().behaviour = self.behaviour(class)?;
        actor.state.replace(new.object).ring_all();
        Ok(())
    }

    pub(super) fn end_actor(&mut self, actor: &Actor) {
        let mut values = Vec::new();
        actor.life.borrow_mut().clear(&mut values);
        self.release_all(actor);
    }
}

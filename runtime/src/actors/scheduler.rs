//! Which actor runs next, and when.

use super::actor::{Activity, Actor, Becoming, Life};
use super::behaviour::Behaviour;
use super::clock::{Clock, with_slack};
use super::collect::Population;
use super::locks::Locks;
use super::mail::{Mailboxes, Message, show_message};
use super::queue::{Event, Queue};
use crate::code::{Routine, SendSite};
use crate::engine::Engine;
use crate::fault::{Fault, Result};
use crate::settings::Delivery;
use crate::value::{Object, Value};
use classes::{ClassId, Diagnostic};
use hashbrown::HashMap;
use std::rc::Rc;
use std::sync::Arc;

/// What the machine is to do next.
pub(crate) enum Turn {
    /// Nothing more is due now, and the clock is to move to this time.
    Advance(f64),
    /// Run the `start` handler of a new actor.
    Start(Rc<Actor>, Rc<Routine>),
    /// Go on with a suspended handler.
    Resume(Rc<Actor>),
    /// Run the handler that accepts this message, or else [post](Scheduler::post) it.
    Offer(Rc<Actor>, Box<Message>),
    /// An event needed no program.
    Pass,
    Stop,
}

pub(crate) struct Scheduler {
    engine: Arc<Engine>,
    clock: Clock,
    queue: Queue,
    mailboxes: Mailboxes,
    locks: Locks,
    population: Population,
    behaviours: HashMap<ClassId, Rc<Behaviour>>,
    running: Option<Rc<Actor>>,
    /// While a simulation runs, the time up to which a waiting handler may move the clock itself.
    horizon: Option<f64>,
    /// Whether the program has called `simulate`, and whether `stop_all` since.
    has_run: bool,
    is_stopped: bool,
    is_traced: bool,
}

impl Scheduler {
    pub fn new(engine: Arc<Engine>) -> Self {
        Self {
            engine,
            clock: Clock::default(),
            queue: Queue::default(),
            mailboxes: Mailboxes::default(),
            locks: Locks::default(),
            population: Population::default(),
            behaviours: HashMap::new(),
            running: None,
            horizon: None,
            has_run: false,
            is_stopped: false,
            is_traced: false,
        }
    }

    #[inline(always)]
    pub fn clock(&self) -> &Clock {
        &self.clock
    }

    /// The time when `delay` has passed.
    #[inline(always)]
    pub fn time_after(&mut self, delay: &Value) -> Result<f64> {
        Ok(self.clock.duration(delay)? + self.clock.now())
    }

    /// When the next event is due.
    #[inline]
    pub fn next_time(&self) -> Option<f64> {
        self.queue.next_time(self.clock.now())
    }

    /// The program calls `simulate`. Returns the time through which that is to run.
    pub fn request_run(&mut self, until: Option<&Value>) -> Result<Option<f64>> {
        let until = until.map(|time| self.clock.duration(time)).transpose()?;
        if until.is_some_and(|until| self.clock.is_past(until)) {
            let help = "`simulate(t)` runs through time `t`; `simulate(now() + d)` runs on for `d`".to_owned();
            return Err(Fault::failed(format!("the time is {} already", self.clock.time().brief())).with_help(help));
        }
        self.has_run = true;
        Ok(until)
    }

    pub fn has_run(&self) -> bool {
        self.has_run
    }

    /// Without a `horizon`, the clock moves only at a [`Turn::Advance`].
    pub fn begin_run(&mut self, horizon: Option<f64>) {
        self.horizon = Some(horizon.unwrap_or(f64::NEG_INFINITY));
        self.is_stopped &= self.next_time().is_none();
    }

    pub fn end_run(&mut self) {
        self.horizon = None;
        if self.is_stopped {
            self.drop_events();
        }
    }

    /// `stop_all`, which lets the running handler come to its end or to a wait.
    pub fn stop(&mut self) {
        self.is_stopped = true;
        if self.horizon.is_none() {
            self.drop_events();
        }
    }

    /// Ends all actors, and sets the clock to 0. Returns the warnings of the messages that were left.
    pub fn reset(&mut self) -> Result<Vec<Diagnostic>> {
        if self.horizon.is_some() {
            let help = "`stop_all()` ends this one, and the main program can then call `reset()`".to_owned();
            return Err(Fault::failed("`reset` cannot be used while a simulation runs").with_help(help));
        }
        let unaccepted = self.unaccepted_mail();
        self.population.take_all().iter().for_each(|actor| self.terminate(actor));
        self.drop_events();
        self.clock.reset();
        (self.mailboxes, self.locks, self.has_run, self.is_stopped) = Default::default();
        Ok(unaccepted)
    }

    /// Actors that are spawned from now on have their handlers compiled anew.
    pub fn forget_behaviours(&mut self) {
        self.behaviours.clear();
    }

    /// An actor that was waiting for one of the events ends.
    fn drop_events(&mut self) {
        while let Some(event) = self.queue.pop(self.clock.now()) {
            if event.message.is_none() {
                self.terminate(&event.actor);
            }
        }
    }

    /// If no event is due now: the time of the next one in a run through `until`, or else the end of that.
    pub fn idle_until(&self, until: Option<f64>) -> Option<f64> {
        let next = self.next_time().filter(|time| until.is_none_or(|until| *time <= with_slack(until)));
        (!self.is_stopped && next.is_none_or(|next| next > self.clock.now()))
            .then(|| next.or(until).unwrap_or(f64::INFINITY))
    }

    /// The next turn of a run through time `until`.
    #[inline(always)]
    pub fn next_turn(&mut self, until: Option<f64>) -> Result<Turn> {
        let next = self.next_time();
        match (next.filter(|time| until.is_none_or(|until| *time <= with_slack(until))), until) {
            _ if self.is_stopped => Ok(Turn::Stop),
            (Some(time), _) | (None, Some(time)) if time > self.clock.now() => Ok(Turn::Advance(time)),
            (Some(_), _) => self.queue.pop(self.clock.now()).map_or(Ok(Turn::Stop), |event| self.turn_of(event)),
            (None, _) if next.is_none() => self.locks.check_none_waits(&self.clock).map(|()| Turn::Stop),
            (None, _) => Ok(Turn::Stop),
        }
    }

    #[inline(always)]
    fn turn_of(&mut self, Event { actor, message }: Event) -> Result<Turn> {
        let activity = actor.life.borrow().activity;
        Ok(match (activity, message) {
            (Activity::Ended, _) | (Activity::Idle, None) => Turn::Pass,
            (Activity::Idle, Some(message)) => Turn::Offer(actor, message),
            (_, Some(message)) => self.post(actor, message).map(|()| Turn::Pass)?,
            (Activity::New, None) => {
                let start = actor.life.borrow().behaviour.start.clone();
                start.map_or(Turn::Pass, |start| Turn::Start(actor, start))
            }
            (Activity::Busy, None) => Turn::Resume(actor),
        })
    }

    #[inline]
    pub fn advance(&mut self, time: f64) {
        self.clock.advance(time);
    }

    /// Sets the clock for a trial, and tells no one.
    pub fn set_time(&mut self, time: f64, in_seconds: bool) {
        self.clock.set(time, in_seconds);
    }

    /// Whether the running handler would be the next to run after waiting until this time. Messages that only go
    /// into mailboxes do not hinder that, and are put there now.
    #[inline(always)]
    pub fn can_skip_to(&mut self, time: f64) -> bool {
        if self.queue.first_later().is_some_and(|next| next <= time)
            || self.horizon.is_none_or(|horizon| time > horizon)
            || self.is_stopped
            || self.clock.has_subscriptions()
        {
            return false;
        }
        let longest = self.engine.settings.length;
        let has_room = |life: &Life| life.mailbox.as_ref().is_some_and(|mailbox| mailbox.len() < longest);
        let only_waits = |event: &mut Event| {
            let life = event.actor.life.borrow();
            event.message.is_some() && life.activity == Activity::Busy && has_room(&life)
        };
        while let Some(Event { actor, message: Some(message) }) = self.queue.pop_present_if(only_waits) {
            self.mailboxes.post(actor, message);
        }
        self.next_time().is_none_or(|next| next > time)
    }

    /// Has a suspended actor go on at this time.
    #[inline(always)]
    pub fn wake_at(&mut self, time: f64, actor: Rc<Actor>) {
        self.queue.push(time, self.clock.now(), Event { actor, message: None });
    }

    pub fn wake(&mut self, actor: Rc<Actor>) {
        self.wake_at(self.clock.now(), actor);
    }

    fn behaviour(&mut self, state: &Object) -> Result<Rc<Behaviour>> {
        let class = state.layout.model.class();
        if let Some(known) = self.behaviours.get(&class) {
            return Ok(known.clone());
        }
        let behaviour = Rc::new(Behaviour::compile(&self.engine, class)?);
        Ok(self.behaviours.entry(class).or_insert(behaviour).clone())
    }

    pub fn spawn(&mut self, state: Rc<Object>) -> Result<Rc<Actor>> {
        let behaviour = self.behaviour(&state)?;
        let actor = self.population.add(state, behaviour);
        self.engine.settings.allow_length(self.population.size() as f64)?;
        if actor.life.borrow().activity == Activity::New {
            self.wake(actor.clone());
        }
        Ok(actor)
    }

    /// Gives an actor a new state, and the handlers of its class.
    pub fn transform(&mut self, actor: &Actor, state: Rc<Object>) -> Result<()> {
        self.behaviour(&state).map(|behaviour| actor.transform(state, behaviour))
    }

    pub fn terminate(&mut self, actor: &Actor) {
        let mut values = Vec::new();
        actor.life.borrow_mut().clear(&mut values);
        self.release_all(actor);
    }

    /// `operands` has the arguments, which are moved into the message, and then any delay.
    #[inline(always)]
    pub fn send(&mut self, actor: Rc<Actor>, site: &Arc<SendSite>, operands: &mut [Value]) -> Result<()> {
        let time = if site.is_delayed { self.time_after(&operands[site.count as usize])? } else { self.clock.now() };
        self.engine.settings.allow_length(f64::from(actor.life.borrow().events))?;
        let mut message = self.mailboxes.compose(site, operands);
        if self.is_traced {
            message.sender = self.running.as_ref().map(|sender| sender.to_string().into());
        }
        self.queue.push(time, self.clock.now(), Event { actor, message: Some(message) });
        Ok(())
    }

    /// Leaves a message in the actor's mailbox.
    pub fn post(&mut self, actor: Rc<Actor>, message: Box<Message>) -> Result<()> {
        self.engine.settings.allow_length(self.mailboxes.post(actor, message) as f64).map(drop)
    }

    /// Takes back a message whose arguments have been moved out.
    #[inline]
    pub fn recycle(&mut self, message: Box<Message>) {
        self.mailboxes.recycle(message);
    }

    /// Whether the actor is to look in its mailbox for a message to handle.
    #[inline]
    pub fn is_ready_for_mail(&self, actor: &Actor) -> bool {
        let life = actor.life.borrow();
        life.activity == Activity::Idle && !self.is_stopped && life.has_mail()
    }

    pub fn unaccepted_mail(&self) -> Vec<Diagnostic> {
        if self.is_stopped { Vec::new() } else { self.mailboxes.unaccepted(self.next_time().is_none()) }
    }

    pub fn trace_messages(&mut self) {
        self.is_traced = true;
    }

    /// What the host is to be told of a message that a handler takes, if messages are traced.
    #[inline]
    pub fn delivery(&self, actor: &Actor, message: &Message) -> Option<Delivery> {
        self.is_traced.then(|| Delivery {
            time: self.clock.time().brief(),
            sender: message.sender.as_deref().unwrap_or("main").to_owned(),
            receiver: actor.to_string(),
            message: show_message(&message.site.name, &message.arguments),
        })
    }

    /// The actor whose handler is running.
    #[inline(always)]
    pub fn running(&self) -> Option<&Rc<Actor>> {
        self.running.as_ref()
    }

    #[inline]
    pub fn enter_handler(&mut self, actor: &Rc<Actor>) {
        actor.life.borrow_mut().activity = Activity::Busy;
        self.running = Some(actor.clone());
    }

    /// The running handler has ended or is suspended. Returns what its actor is now to become.
    #[inline]
    pub fn leave_handler(&mut self) -> Option<Box<Becoming>> {
        let actor = self.running.take()?;
        let mut life = actor.life.borrow_mut();
        if life.activity != Activity::Busy || life.coroutine.is_suspended() {
            return None;
        }
        life.activity = Activity::Idle;
        life.next.take()
    }

    /// The running handler has failed.
    pub fn abort_handler(&mut self) {
        if let Some(actor) = self.running.take() {
            self.release_all(&actor);
            actor.life.borrow_mut().activity = Activity::Idle;
        }
    }

    /// Takes the locks of the values, or says that the actor must wait for them.
    pub fn grab(&mut self, actor: &Rc<Actor>, values: &[Value]) -> Result<bool> {
        self.locks.grab(actor, values)
    }

    /// Ends the actor's innermost `grab`.
    pub fn release(&mut self, actor: &Actor) {
        self.locks.release(actor, |waiter| self.queue.push_present(Event { actor: waiter, message: None }));
    }

    fn release_all(&mut self, actor: &Actor) {
        self.locks.stop_waiting(actor);
        while self.locks.holds_any(actor) {
            self.release(actor);
        }
    }

    #[cfg(test)]
    pub(super) fn population(&self) -> &Population {
        &self.population
    }
}

//! Frees actors that only each other keep alive, by trial deletion.
//!
//! A part of the heap whose references all come from within it is garbage. A reference that is not
//! followed here counts as one from outside, so no mistake can free what is in use.

use super::actor::Actor;
use super::behaviour::Behaviour;
use crate::value::{List, Object, Subscriber, Subscription, Subscriptions, Value};
use hashbrown::HashMap;
use std::rc::{Rc, Weak};

/// No search is made for fewer actors.
const FEWEST: usize = 1024;

#[derive(Clone)]
enum HeapNode {
    Actor(Rc<Actor>),
    Object(Rc<Object>),
    List(Rc<List>),
    Subscription(Rc<Subscription>),
}

impl HeapNode {
    fn of(value: &Value) -> Option<Self> {
        match value {
            Value::Actor(actor) => Some(Self::Actor(actor.clone())),
            Value::Object(object, _) | Value::Link(object, _) => Some(Self::Object(object.clone())),
            Value::List(list) => Some(Self::List(list.clone())),
            _ => None,
        }
    }

    /// Its address and the number of references to it.
    fn facts(&self) -> (usize, usize) {
        match self {
            Self::Actor(rc) => (Rc::as_ptr(rc).addr(), Rc::strong_count(rc)),
            Self::Object(rc) => (Rc::as_ptr(rc).addr(), Rc::strong_count(rc)),
            Self::List(rc) => (Rc::as_ptr(rc).addr(), Rc::strong_count(rc)),
            Self::Subscription(rc) => (Rc::as_ptr(rc).addr(), Rc::strong_count(rc)),
        }
    }

    /// What it refers to, once for each reference, but for actors with work in the queue: they are in use.
    fn children(&self, out: &mut Vec<Self>) {
        match self {
            Self::Actor(actor) => {
                let life = actor.life.borrow();
                out.push(Self::Object(actor.state().clone()));
                out.extend(
                    life.coroutine
                        .registers()
                        .iter()
                        .chain(life.mail().flat_map(|message| &message.arguments))
                        .filter_map(Self::of),
                );
            }
            Self::Object(object) => {
                object.each_held(&mut |value| out.extend(Self::of(value)));
                object.notes(|notes| {
                    out.extend(
                        notes.subscriptions.iter().flat_map(Subscriptions::iter).cloned().map(Self::Subscription),
                    )
                });
            }
            Self::List(list) => {
                out.extend(list.items.borrow().iter().filter_map(Self::of));
                list.subscriptions().into_iter().for_each(|subscriptions| {
                    out.extend(subscriptions.borrow().iter().cloned().map(Self::Subscription))
                });
            }
            Self::Subscription(subscription) => subscription.peek(|subscriber| {
                if let Some(Subscriber::Actor(actor)) = subscriber {
                    out.push(Self::Actor(actor.clone()));
                }
            }),
        }
        out.retain(|child| !matches!(child, Self::Actor(actor) if actor.life.borrow().events > 0));
    }
}

/// All actors, for finding those that only each other keep alive.
#[derive(Default)]
pub(super) struct Population {
    spawned: u64,
    everyone: Vec<Weak<Actor>>,
}

impl Population {
    /// Makes an actor. The search runs each time their number has doubled.
    pub fn add(&mut self, state: Rc<Object>, behaviour: Rc<Behaviour>) -> Rc<Actor> {
        if self.everyone.len() == self.everyone.capacity() && self.everyone.len() >= FEWEST {
            self.thin_out();
        }
        self.spawned += 1;
        let actor = Actor::new(self.spawned, state, behaviour);
        self.everyone.push(Rc::downgrade(&actor));
        actor
    }

    pub fn take_all(&mut self) -> Vec<Rc<Actor>> {
        self.everyone.drain(..).filter_map(|actor| actor.upgrade()).collect()
    }

    /// It counts those that have been freed since the last search.
    pub fn size(&self) -> usize {
        self.everyone.len()
    }

    fn thin_out(&mut self) {
        let (before, everyone) = (self.everyone.len(), &mut self.everyone);
        everyone.retain(|actor| actor.strong_count() > 0);
        if everyone.len() > before / 2 {
            let quiet = everyone.iter().filter_map(Weak::upgrade).filter(|actor| actor.life.borrow().events == 0);
            collect(quiet.map(HeapNode::Actor).collect());
            everyone.retain(|actor| actor.strong_count() > 0);
            everyone.reserve(everyone.len());
        }
    }
}

fn collect(mut nodes: Vec<HeapNode>) {
    let mut positions: HashMap<_, _> = nodes.iter().enumerate().map(|(at, node)| (node.facts().0, at)).collect();
    let (mut inner, mut children) = (vec![0usize; nodes.len()], Vec::new());
    let mut next = 0;
    while let Some(node) = nodes.get(next) {
        node.children(&mut children);
        for child in children.drain(..) {
            let at = *positions.entry(child.facts().0).or_insert(nodes.len());
            if at == nodes.len() {
                nodes.push(child);
                inner.push(0);
            }
            inner[at] += 1;
        }
        next += 1;
    }
    // One reference to each is that of `nodes`.
    let mut alive: Vec<_> = nodes.iter().zip(&inner).map(|(node, inner)| node.facts().1 > inner + 1).collect();
    let mut rest: Vec<_> = (0..nodes.len()).filter(|&at| alive[at]).collect();
    while let Some(at) = rest.pop() {
        nodes[at].children(&mut children);
        let reached = children.drain(..).filter_map(|child| positions.get(&child.facts().0).copied());
        rest.extend(reached.filter(|&at| !std::mem::replace(&mut alive[at], true)));
    }
    let mut values = Vec::new();
    for (node, _) in nodes.iter().zip(alive).filter(|(_, alive)| !alive) {
        match node {
            HeapNode::Actor(actor) => actor.life.borrow_mut().clear(&mut values),
            HeapNode::Object(object) => object.empty(&mut values),
            HeapNode::List(list) => values.append(&mut list.items.borrow_mut()),
            HeapNode::Subscription(subscription) => subscription.cancel(),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::machine::testing::ran;

    #[test]
    fn actors_that_only_refer_to_each_other_are_freed() {
        let machine = ran("class Half { var other: any; ready: bool; init ready := false; on start { await other.ready } }
            class Maker { on start { for i to 3000 do a := spawn Half; b := spawn Half other := a; a.other := b; wait 1 od } }
            m := spawn Maker");
        let population = machine.scheduler.population();
        let left = population.everyone.iter().filter(|actor| actor.strong_count() > 0).count();
        assert!(population.spawned == 6001 && left <= 2 * super::FEWEST, "{left} are left");
    }

    #[test]
    fn a_ring_that_a_variable_holds_is_kept() {
        ran("class Link { var next: any; n: num; }
            first := spawn Link n := 1; last := first;
            for i := 2 to 5000 do last := spawn Link next := last, n := i od;
            first.next := last; last := nil; for i to 5000 do x := spawn Link; x.next := x od;
            total := 0; at := first; for i to 5000 do total := total + at.n; at := at.next od; assert(total == 5000 * 5001 / 2)");
    }
}

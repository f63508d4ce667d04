//! The states of an answer with the ways between them, and the saturation dome: what a diagram of a cycle shows.

use super::reading::{numbered_fluid, state};
use super::{COORDINATES, Native, native};
use crate::execute::Route;
use crate::logic::atom;
use crate::{Layout, write_path};
use classes::ast::Segment;
use classes::{MemberKind, NodeId};
use hashbrown::{HashMap, HashSet};
use properties::Property::{self, Enthalpy, Entropy, Pressure, Quality, Temperature};
use properties::State;

/// The steps of each side of the dome, and of the way between two states.
const STEPS: usize = 60;
/// Two values within this part of each other are the same.
const SAME: f64 = 1e-9;
/// More states than this are only marked, since finding the ways between them takes quadratic time.
const MOST_JOINED: usize = 200;

/// In SI.
#[derive(Clone, Copy, Debug)]
pub struct StatePoint {
    pub p: f64,
    pub t: f64,
    pub h: f64,
    pub s: f64,
}

/// The states of one fluid.
#[derive(Debug)]
pub struct Diagram {
    pub fluid: &'static str,
    /// Up the side of the liquid, and down that of the vapour.
    pub dome: Vec<StatePoint>,
    pub states: Vec<(String, StatePoint)>,
    pub processes: Vec<Vec<StatePoint>>,
}

impl StatePoint {
    fn of(state: State) -> Option<Self> {
        let [p, t, h, s] = [Pressure, Temperature, Enthalpy, Entropy].map(|property| state.get(property));
        Some(Self { p: p?, t: t?, h: h?, s: s? })
    }

    fn at(fluid: f64, pair: [Property; 2], values: [f64; 2]) -> Option<Self> {
        Self::of(state(fluid, pair, values)?)
    }
}

/// An object that is a state of the fluid at hand.
struct Marked {
    /// Its position among the states of the model.
    state: usize,
    path: Vec<Segment>,
    point: StatePoint,
}

fn is_same(a: f64, b: f64) -> bool {
    (a - b).abs() <= SAME * a.abs().max(b.abs())
}

/// From a little below the lowest pressure and temperature that are `marked`.
fn dome(number: f64, marked: &[Marked]) -> Option<Vec<StatePoint>> {
    let lowest = marked.iter().map(|own| own.point.p).fold(f64::INFINITY, f64::min);
    let ([frozen, critical], [triple, top]) =
        numbered_fluid(number).map(|own| (own.saturation_temperatures(), own.saturation_pressures()))?;
    let coldest = StatePoint::at(number, [Pressure, Quality], [(lowest / 3.0).min(top / 10.0).max(triple), 0.0])?.t;
    let coldest = marked.iter().map(|own| own.point.t).fold(coldest, f64::min).max(frozen);
    // The top is flat, so the steps shorten towards it.
    let at = |step: usize, x: f64| {
        let t = critical - (critical - coldest) * (1.0 - step as f64 / STEPS as f64).powi(3);
        StatePoint::at(
            number,
            [Pressure, Quality],
            [state(number, [Temperature, Quality], [t, 0.0])?.get(Pressure)?, x],
        )
    };
    Some(
        (0..=STEPS).filter_map(|step| at(step, 0.0)).chain((0..STEPS).rev().filter_map(|step| at(step, 1.0))).collect(),
    )
}

/// A way on which the logarithm of the pressure changes evenly with the entropy, or on which the enthalpy stays.
fn process(fluid: f64, from: StatePoint, to: StatePoint) -> Vec<StatePoint> {
    let (pair, ends) =
        if is_same(from.h, to.h) { (COORDINATES, [from.h, to.h]) } else { ([Pressure, Entropy], [from.s, to.s]) };
    let corners = [0.0, 1.0]
        .into_iter()
        .filter(|_| is_same(from.p, to.p))
        .filter_map(|x| Some((StatePoint::at(fluid, [Pressure, Quality], [from.p, x])?.s - from.s) / (to.s - from.s)));
    let mut parts: Vec<_> = (0..=STEPS).map(|step| step as f64 / STEPS as f64).chain(corners).collect();
    parts.retain(|part| (0.0..=1.0).contains(part));
    parts.sort_by(f64::total_cmp);
    let values = |part: f64| [from.p * (to.p / from.p).powf(part), ends[0] + part * (ends[1] - ends[0])];
    parts.into_iter().filter_map(|part| StatePoint::at(fluid, pair, values(part))).collect()
}

/// Within one part, from its `inlet` and to its `outlet`.
fn ways_through_parts(marked: &[Marked]) -> Vec<(usize, usize)> {
    let is_called =
        |at: usize, name: &str| matches!(marked[at].path.last(), Some(Segment::Name(own)) if &**own == name);
    let parent = |at: usize| marked[at].path.split_last().map(|(_, parent)| parent);
    let pairs = (0..marked.len()).flat_map(|a| (0..marked.len()).map(move |b| (a, b)));
    pairs
        .filter(|&(a, b)| a != b && parent(a) == parent(b) && (is_called(a, "inlet") || is_called(b, "outlet")))
        .collect()
}

/// Between neighbours on a line of constant pressure, entropy or enthalpy, and to the real end of an isentropic process.
fn ways_by_values(layout: &Layout, marked: &[Marked]) -> Vec<(usize, usize)> {
    let neighbours = |held: fn(&StatePoint) -> f64, along: fn(&StatePoint) -> f64| {
        let next = move |a: usize| {
            let (own, point) = (&marked[a].point, |at: &usize| &marked[*at].point);
            let later =
                (0..marked.len()).filter(|b| is_same(held(point(b)), held(own)) && along(point(b)) > along(own));
            later.min_by(|b, c| along(point(b)).total_cmp(&along(point(c)))).map(|b| (a, b))
        };
        (0..marked.len()).filter_map(next).collect::<Vec<_>>()
    };
    let (isobars, isentropes) = (neighbours(|at| at.p, |at| at.h), neighbours(|at| at.s, |at| at.p));
    let (theory, enthalpy) = (layout.theory(), |at: usize| atom(layout.logic().states.all[marked[at].state].h));
    let ends = isentropes.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).flat_map(|(start, ideal)| {
        let has_both = move |law| [start, ideal].iter().all(|&at| theory.axiom(law).weak.contains(&enthalpy(at)));
        let is_real = move |&end: &usize| {
            end != ideal
                && is_same(marked[end].point.p, marked[ideal].point.p)
                && theory.giving(enthalpy(end)).any(has_both)
        };
        (0..marked.len()).filter(is_real).map(move |end| (start, end))
    });
    [ends.collect(), isobars, isentropes.clone(), neighbours(|at| at.h, |at| at.p)].concat()
}

/// The objects that are states and have values, by the numbers of their fluids. Virtual ones are only aids.
fn marked(route: &Route, layout: &Layout) -> Vec<(f64, Vec<Marked>)> {
    let (model, states) = (&layout.model, &layout.logic().states);
    let numbers: HashMap<_, _> = route.numbers.iter().chain(&route.fluids).copied().collect();
    let mark = |at: usize| {
        let relation = model.relation(at);
        let (_, slots) = native(layout, relation).filter(|(native, _)| *native == Native::State)?;
        let (state, path) = (states.position(&slots)?, model.path(relation.owner));
        if let Some((Segment::Name(name), parent)) = path.split_last() {
            let class = layout.class_of(model.find(NodeId::ROOT, parent)?)?;
            (class.members[class.member(name)?].kind != MemberKind::Virtual || parent.is_empty()).then_some(())?;
        }
        let own = &states.all[state];
        let [fluid, p, h] = [own.name, own.p, own.h].map(|slot| numbers.get(&slot).copied());
        Some((fluid?, Marked { state, path, point: StatePoint::at(fluid?, COORDINATES, [p?, h?])? }))
    };
    let mut fluids: Vec<(f64, Vec<Marked>)> = Vec::new();
    for (fluid, marked) in (0..model.relation_count()).filter_map(mark) {
        match fluids.iter_mut().find(|(own, _)| *own == fluid) {
            Some((_, all)) => all.push(marked),
            None => fluids.push((fluid, vec![marked])),
        }
    }
    fluids
}

impl Route {
    /// One for each fluid of which a state has been found.
    pub fn diagrams(&self) -> Vec<Diagram> {
        let Some((program, _)) = self.programs.last() else { return Vec::new() };
        let layout = &program.root().layout;
        let diagram = |(fluid, marked): (f64, Vec<Marked>)| {
            let joined = if marked.len() <= MOST_JOINED { &marked[..] } else { &[] };
            let ways = Some(ways_through_parts(joined)).filter(|ways| !ways.is_empty());
            let ways = ways.unwrap_or_else(|| ways_by_values(layout, joined));
            // Of the names of one state, that of an outlet says where it comes from.
            let is_inlet = |own: &&Marked| matches!(own.path.last(), Some(Segment::Name(name)) if &**name != "outlet");
            let (later, first): (Vec<_>, Vec<_>) = marked.iter().partition(|own| own.path.len() > 1 && is_inlet(own));
            let mut seen = HashSet::new();
            let named = first.into_iter().chain(later).filter(|own| seen.insert(own.state));
            Some(Diagram {
                fluid: numbered_fluid(fluid)?.name(),
                dome: dome(fluid, &marked)?,
                states: named.map(|own| (write_path(&own.path), own.point)).collect(),
                processes: ways.into_iter().map(|(a, b)| process(fluid, marked[a].point, marked[b].point)).collect(),
            })
        };
        marked(self, layout).into_iter().filter_map(diagram).collect()
    }
}

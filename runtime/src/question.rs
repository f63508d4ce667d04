//! Queries from outside a program, their plans and their answers.

use crate::layout::Layout;
use crate::value::{Datum, Value};
use classes::{ClassId, ScopeId, Shape, SlotId};
use hashbrown::HashMap;
use plans::execute::{Numeral, RegisterValue, Route};
use plans::program::{Marshalling, Register, Taken};
use plans::time::Motion;
use plans::{Program, Wanted, explain};
use solver::optimize::Sense;
use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

/// Which components of a class are given, and which are asked for.
#[derive(Clone, Debug)]
pub struct Question {
    pub class: ClassId,
    /// Where the names of units are looked up, if not where the class is.
    pub scope: Option<ScopeId>,
    /// Names, such as `a` or `part.x`. Here and below, `v[km/h]` overrides the declared unit.
    pub givens: Vec<String>,
    /// Names whose units fix open dimensions, as those of the givens do.
    pub measured: Vec<String>,
    /// Components whose initial values are to be left out.
    pub cleared: Vec<String>,
    /// Values that are part of the plan, as initial ones are.
    pub fixed: Vec<(String, Datum)>,
    /// `None` asks for all that can be computed.
    pub goals: Option<Vec<String>>,
    pub guesses: Vec<(String, f64)>,
    pub objective: Option<(String, Sense)>,
    pub timing: crate::Timing,
}

impl Question {
    pub fn new(class: ClassId, givens: Vec<String>, goals: Option<Vec<String>>) -> Self {
        Self {
            class,
            scope: None,
            givens,
            measured: Vec::new(),
            cleared: Vec::new(),
            fixed: Vec::new(),
            goals,
            guesses: Vec::new(),
            objective: None,
            timing: crate::Timing::Instant,
        }
    }
}

/// The guesses of a question, in SI, which override those of its class.
pub(crate) struct StartingValues {
    pub layout: Arc<Layout>,
    /// Sorted by slot.
    pub values: Vec<(SlotId, f64)>,
}

impl StartingValues {
    pub fn get(&self, layout: &Layout, slot: SlotId) -> Option<f64> {
        let own = self.values.get(self.values.partition_point(|(own, _)| *own < slot)).filter(|(own, _)| *own == slot);
        own.filter(|_| layout.origin == self.layout.origin).map(|(_, value)| *value)
    }
}

/// A question with its plan, for the machine that prepared it.
pub struct Prepared {
    pub(crate) layout: Arc<Layout>,
    pub(crate) program: Arc<Program>,
    /// A new object of the class.
    pub(crate) receiver: Value,
    pub(crate) givens: Vec<Wanted>,
    /// One for each given.
    pub(crate) marshallings: Vec<Marshalling<Register>>,
    /// Whether two givens name one slot.
    pub(crate) overlap: bool,
    /// Each input of the program: empty if it is given, as the first `given` are, and else its initial value.
    pub(crate) inputs: Vec<RegisterValue<Value>>,
    /// The initial values that have uncertainties, which `inputs` hold without.
    pub(crate) uncertain: Vec<(Register, Value)>,
    pub(crate) given: usize,
    pub(crate) goals: Vec<Wanted>,
    pub(crate) results: OnceCell<Option<Vec<Register>>>,
    pub(crate) unchecked: OnceCell<Option<String>>,
    pub(crate) everything: bool,
    pub(crate) guesses: Rc<StartingValues>,
    pub(crate) objective: Option<(SlotId, Sense)>,
    /// The text of each given, for a question that wants fractions.
    pub(crate) exact: Option<Vec<Option<String>>>,
    /// How each given was written. Without an entry only its float is known.
    pub(crate) numerals: Vec<Numeral>,
    /// Set where other values of the givens may need another plan; see [`Machine::fit`](crate::Machine::fit).
    pub(crate) fitting: Option<Rc<crate::machine::Fitting>>,
    /// The elements that the given arrays leave out.
    pub(crate) holes: Vec<SlotId>,
    /// Why it has no plan until it has the values of its givens.
    pub(crate) open_size: Option<crate::Fault>,
    /// For a run through time: the laws that it follows. The plan then gives what that starts with.
    pub(crate) motion: Option<Arc<Motion>>,
}

impl Prepared {
    /// One that has nothing given and nothing to find.
    pub(crate) fn idle(program: Arc<Program>) -> Self {
        let layout = program.root().layout.clone();
        Self {
            guesses: Rc::new(StartingValues { layout: layout.clone(), values: Vec::new() }),
            layout,
            program,
            receiver: Value::Nil,
            givens: Vec::new(),
            marshallings: Vec::new(),
            overlap: false,
            inputs: Vec::new(),
            uncertain: Vec::new(),
            given: 0,
            goals: Vec::new(),
            results: OnceCell::new(),
            unchecked: OnceCell::new(),
            everything: false,
            objective: None,
            exact: None,
            numerals: Vec::new(),
            fitting: None,
            holes: Vec::new(),
            open_size: None,
            motion: None,
        }
    }

    /// Says why it cannot be run on these givens, if it cannot.
    #[inline]
    pub(crate) fn admit(&self, givens: &[Datum]) -> crate::fault::Result<()> {
        if givens.len() != self.givens.len() {
            return Err(plans::usage(format!("the query has {} givens, not {}", self.givens.len(), givens.len())));
        }
        self.open_size.clone().map_or(Ok(()), Err)
    }

    /// Whether one of these givens or an initial value has an uncertainty; see [`Machine::measure`](crate::Machine::measure).
    #[inline]
    pub fn is_uncertain(&self, givens: &[Datum]) -> bool {
        !self.uncertain.is_empty() || givens.iter().any(Datum::is_uncertain)
    }

    /// The register of each goal, if there are some, and all are single slots that the plan gives.
    #[inline]
    pub(crate) fn results(&self) -> Option<&[Register]> {
        let results = self.results.get_or_init(|| {
            let body = self.program.root();
            let outputs: HashMap<_, _> = body.outputs.iter().map(|&at| (body.slot(at), at)).collect();
            let result = |goal: &Wanted| match self.layout.model.shape(goal.node) {
                Shape::Slot(slot) => outputs.get(&slot).copied(),
                _ => None,
            };
            self.goals.iter().map(result).collect()
        });
        results.as_deref().filter(|results| !results.is_empty())
    }

    /// Has the initial values as they are where each source is off by so many of its uncertainties.
    pub(crate) fn shift_initial_values(&mut self, shift: &solver::uncertainty::Terms) {
        self.uncertain.iter().for_each(|(at, value)| self.inputs[at.index()] = value.shifted(shift).into());
    }

    /// The slots that keep their initial values, with those.
    pub(crate) fn initial(&self) -> impl Iterator<Item = (SlotId, &RegisterValue<Value>)> {
        self.program
            .root()
            .slots
            .iter()
            .copied()
            .zip(&self.inputs)
            .skip(self.given)
            .filter(|(slot, _)| self.layout.model.counter(*slot).is_none())
    }

    /// The values that these slots start with, in SI, if none of them is a given.
    pub fn initial_values(&self, slots: &[SlotId]) -> Option<Vec<Datum>> {
        let value = |slot: &SlotId| {
            let at = self.program.root().register(*slot).filter(|at| at.index() >= self.given)?;
            Datum::from_value(&self.inputs.get(at.index())?.clone().into()).ok()
        };
        slots.iter().map(value).collect()
    }

    pub fn layout(&self) -> &Arc<Layout> {
        &self.layout
    }

    pub fn motion(&self) -> Option<&Arc<Motion>> {
        self.motion.as_ref()
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    pub fn givens(&self) -> &[Wanted] {
        &self.givens
    }

    /// The named goals, or else every name that is not given and that the plan may reach.
    pub fn goals(&self) -> &[Wanted] {
        &self.goals
    }

    /// The starting values of the question, in SI.
    pub fn guesses(&self) -> &[(SlotId, f64)] {
        &self.guesses.values
    }

    /// Has the next answers worked out as fractions, from the givens as they were written: `0.1`, `1/3`.
    pub fn want_fractions(&mut self, givens: Vec<Option<String>>) {
        self.exact = Some(givens);
    }

    /// Has the givens of the next answers read as they were written. One without a text was an expression.
    pub fn read_as_written(&mut self, givens: &[Option<String>]) {
        self.numerals = givens.iter().map(|text| Numeral::of(text.as_deref())).collect();
    }

    /// Tells of a programmed relation that nothing holds its results to.
    pub(crate) fn left_unchecked(&self) -> Option<&String> {
        self.unchecked.get_or_init(|| explain::left_unchecked(&self.program)).as_ref()
    }

    /// Tells of the goals that have laws enough, and still no value in this answer. An optimum has its own note.
    pub fn left_open(&self, answer: &Answer) -> Option<String> {
        let is_open = |&at: &usize| answer.values[at] == Datum::Nil && answer.errors.get(at) != Some(&f64::INFINITY);
        let open = (0..answer.values.len()).filter(is_open).filter_map(|at| self.goals.get(at));
        let may_lack = |slot| self.layout.logic().states.may_lack(slot);
        let open = open.filter(|goal| !self.layout.slot_of(goal.node).is_some_and(may_lack));
        let names = explain::list(open.map(|goal| format!("`{}`", goal.name)));
        (!names.is_empty() && self.objective.is_none()).then(|| format!("these values leave {names} open"))
    }
}

/// What a question came to. One can be used again and again, and keeps its buffers.
#[derive(Clone, Debug, Default)]
pub struct Answer {
    /// A value for each goal; `nil` for one that was not asked for by name and is not determined.
    pub values: Vec<Datum>,
    /// The further solutions that were found.
    pub others: Vec<Vec<Datum>>,
    /// Whether there may be solutions besides these.
    pub incomplete: bool,
    pub steps: Vec<Taken>,
    /// Like `steps`, it is kept only where that is asked for.
    pub route: Option<Route>,
    /// What the user should know besides.
    pub notes: Vec<String>,
    /// For an exact question, each value that is a number as a fraction, such as `1/3` or `-2`.
    pub exact: Vec<Option<String>>,
    /// For each goal, a bound on its error if it has fewer than twelve right digits, and else 0. It may be empty instead.
    pub errors: Vec<f64>,
}

impl Answer {
    /// A bound on the error of the goal at a position, if it has fewer than twelve right digits.
    pub fn error(&self, goal: usize) -> Option<f64> {
        self.errors.get(goal).copied().filter(|&error| error > 0.0 && error.is_finite())
    }

    pub(crate) fn clear(&mut self) {
        let Self { values, others, incomplete, steps, route, notes, exact, errors } = self;
        values.clear();
        others.clear();
        steps.clear();
        notes.clear();
        exact.clear();
        errors.clear();
        (*incomplete, *route) = (false, None);
    }
}

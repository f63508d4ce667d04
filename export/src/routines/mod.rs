//! The solver and the functions that exported programs carry with them. They are written once, in `routines.py`.

mod parse;

use crate::Target;
use crate::names::Names;
use crate::syntax::{Function, Kind, Term, TermId, Terms};

const SOURCE: &str = include_str!("routines.py");

/// The text of each routine, from its name on.
fn definitions() -> impl DoubleEndedIterator<Item = &'static str> {
    let all: Vec<_> = SOURCE.split("\ndef ").skip(1).collect();
    all.into_iter()
}

fn name_of(definition: &str) -> &str {
    definition.split('(').next().unwrap_or_default()
}

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    definitions().map(name_of)
}

fn result_of(name: &str) -> Option<Kind> {
    let heading = definitions().find(|definition| name_of(definition) == name)?.lines().next()?;
    parse::kind(heading.rsplit_once("-> ")?.1.trim_end_matches(':'))
}

impl Terms {
    /// A call of a routine.
    pub fn call(&mut self, routine: &str, arguments: Vec<TermId>) -> TermId {
        self.add(Term::Call(routine.to_owned(), arguments, result_of(routine).unwrap_or(Kind::Number)))
    }
}

/// The routine that a term calls: one of its own, or one for a function that the target's library does not have.
pub(crate) fn needed_by(term: &Term, target: Target) -> Option<String> {
    fn absent<const N: usize>(function: &expr::Function<N>, language: expr::Language) -> Option<String> {
        function.lacking.contains(&language).then(|| name_of(&function.spelling(language)).to_owned())
    }
    match term {
        Term::Call(name, ..) => Some(name.clone()),
        Term::Unary(op, _) => absent(op.function()?, target.language()),
        Term::Binary(op, ..) => absent(op.function()?, target.language()),
        _ => None,
    }
}

/// Whether a term calls a function that neither the target's library nor a routine has.
pub(crate) fn lacks(term: &Term, target: Target) -> bool {
    !matches!(term, Term::Call(..)) && needed_by(term, target).is_some_and(|name| names().all(|own| own != name))
}

/// The routines that are `wanted`, with those that they call, callees first. One that each target has its own of is
/// only added to `wanted`.
pub(crate) fn load(
    wanted: &mut Vec<String>,
    terms: &mut Terms,
    names: &Names,
    target: Target,
    tolerance: f64,
) -> Vec<Function> {
    let mut functions = Vec::new();
    for definition in definitions().rev() {
        if wanted.iter().any(|name| name == name_of(definition))
            && let Some(function) = parse::function(definition, terms, names.clone(), tolerance)
        {
            wanted.extend(function.all_terms(terms).filter_map(|term| needed_by(term, target)));
            functions.push(function);
        }
    }
    functions.reverse();
    functions
}

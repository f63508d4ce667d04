//! Turns the elements of arrays back into lists, and the statements that repeat for them back into loops.
//!
//! A plan has a step for each element. Loop rerolling finds the runs of statements that differ only in numerals which
//! change evenly.

use crate::names::Names;
use crate::syntax::{Function, Kind, Statement, Term, TermId, Terms, Variable, all_of};
use expr::Binary;
use hashbrown::{HashMap, HashSet};

const LONGEST_ROUND: usize = 32;
/// Fewer rounds are clearer when written out.
const FEWEST_ROUNDS: usize = 3;
const FEWEST_SUMMANDS: usize = 6;

/// Where the variables that stand for elements belong.
#[derive(Default)]
pub(crate) struct Elements {
    /// The list and the index of each.
    pub places: HashMap<String, (Variable, usize)>,
    /// The lists that the function must make, with their lengths.
    pub lists: Vec<(Variable, usize)>,
}

impl Function {
    pub fn roll(&mut self, terms: &mut Terms, mut elements: Elements) {
        // What a call or a loop binds must be a variable.
        let bound = all_of(&self.body).flat_map(|statement| match statement {
            Statement::Call { results, .. } => &results[..],
            Statement::Choose { item, .. } => std::slice::from_ref(item),
            _ => &[],
        });
        bound.chain(&self.parameters).for_each(|variable| drop(elements.places.remove(&variable.name)));
        let index = Variable { name: self.names.fresh("i"), kind: Kind::Index };
        let mut roller = Roller { terms, names: &mut self.names, places: &elements.places, index };
        roller.block(&mut self.body);
        let used: HashSet<_> = elements.places.values().map(|(list, _)| &list.name).collect();
        for (list, length) in elements.lists.iter().rev().filter(|(list, _)| used.contains(&list.name)) {
            let (missing, length) = (terms.add(Term::Missing), terms.add(Term::Index(*length)));
            self.body
                .insert(0, Statement::Assign { target: list.clone(), value: terms.add(Term::Filled(missing, length)) });
        }
    }
}

struct Roller<'r> {
    terms: &'r mut Terms,
    names: &'r mut Names,
    places: &'r HashMap<String, (Variable, usize)>,
    index: Variable,
}

/// A run of statements without its whole numerals and the names of its own variables, and those numerals.
#[derive(Default)]
struct Round {
    shape: String,
    numerals: Vec<f64>,
}

impl Roller<'_> {
    /// A copy of a term in which `map` has had its say on each node, operands first.
    fn rewritten(&mut self, root: TermId, map: &mut dyn FnMut(&mut Terms, &Term) -> Option<TermId>) -> TermId {
        let mut new = HashMap::new();
        for id in self.terms.under(root, Term::operands) {
            let mut term = self.terms.get(id).clone();
            term.operands_mut().into_iter().for_each(|operand| *operand = new[&*operand]);
            new.insert(id, map(self.terms, &term).unwrap_or_else(|| self.terms.add(term)));
        }
        new[&root]
    }

    fn block(&mut self, block: &mut Vec<Statement>) {
        let (places, mut flat) = (self.places, Vec::new());
        let mut element = |terms: &mut Terms, term: &Term| match term {
            Term::Read(variable) => places.get(&variable.name).map(|(list, index)| terms.at(list, *index)),
            _ => None,
        };
        for mut statement in std::mem::take(block) {
            statement.terms_mut().into_iter().for_each(|term| *term = self.rewritten(*term, &mut element));
            statement.blocks_mut().into_iter().for_each(|inner| self.block(inner));
            if let Statement::Assign { value, .. } | Statement::Require { condition: value, .. } = &mut statement {
                *value = self.with_running_sums(*value, &mut flat);
            }
            flat.push(match statement {
                Statement::Assign { target, value } if let Some((list, index)) = places.get(&target.name) => {
                    Statement::Set { place: self.terms.at(list, *index), value }
                }
                other => other,
            });
        }
        let mut last_reads = HashMap::new();
        for (position, statement) in flat.iter().enumerate() {
            let read = all_of(std::slice::from_ref(statement))
                .flat_map(Statement::terms)
                .flat_map(|own| self.terms.variables(own));
            last_reads.extend(read.map(|variable| (variable.name.clone(), position)));
        }
        let mut start = 0;
        while start < flat.len() {
            match (1..=LONGEST_ROUND).find_map(|period| self.loop_at(&flat, start, period, &last_reads)) {
                Some((statement, length)) => (block.push(statement), start += length),
                None => (block.push(flat[start].clone()), start += 1),
            };
        }
    }

    /// Gives each long sum a statement for each summand.
    fn with_running_sums(&mut self, root: TermId, out: &mut Vec<Statement>) -> TermId {
        let summands = |term: &Term| if let Term::Binary(Binary::Add, a, b) = *term { vec![a, b] } else { Vec::new() };
        let eager = |term: &Term| if let Term::If(..) = term { Vec::new() } else { term.operands() };
        let (order, mut new) = (self.terms.under(root, eager), HashMap::new());
        let inner: HashSet<_> = order.iter().flat_map(|&id| summands(self.terms.get(id))).collect();
        for id in order {
            let (mut term, mut parts, mut rest) = (self.terms.get(id).clone(), Vec::new(), vec![id]);
            while let Some(part) = rest.pop().filter(|_| !inner.contains(&id)) {
                let further = summands(self.terms.get(part));
                parts.extend(further.is_empty().then_some(part));
                rest.extend(further.into_iter().rev());
            }
            let is_element = |&&part: &&TermId| self.terms.all_under(part).any(|own| matches!(own, Term::At(..)));
            if parts.iter().filter(is_element).count() < FEWEST_SUMMANDS {
                term.operands_mut().into_iter().for_each(|operand| *operand = *new.get(&*operand).unwrap_or(&*operand));
                new.insert(id, self.terms.add(term));
                continue;
            }
            let target = Variable { name: self.names.numbered("sum"), kind: Kind::Number };
            let sum = self.terms.read(&target);
            out.push(Statement::Assign { target: target.clone(), value: self.terms.number(0.0) });
            for part in parts {
                out.push(Statement::Assign {
                    target: target.clone(),
                    value: self.terms.binary(Binary::Add, sum, new[&part]),
                });
            }
            new.insert(id, sum);
        }
        new[&root]
    }

    fn round(&self, statements: &[Statement], end: usize, last_reads: &HashMap<String, usize>) -> Option<Round> {
        let (mut round, mut own) = (Round::default(), Vec::new());
        for statement in statements {
            let head = match statement {
                Statement::Assign { target, .. }
                    if self.terms.variables(statement.terms()[0]).any(|read| read == target) =>
                {
                    &target.name
                }
                Statement::Assign { target, .. } => {
                    last_reads.get(&target.name).is_none_or(|&last| last < end).then(|| own.push(target))?;
                    "="
                }
                Statement::Push { list, .. } => &list.name,
                Statement::Comment(_) => "%",
                Statement::Set { .. } => "[]",
                Statement::Require { .. } => "?",
                _ => return None,
            };
            round.shape += head;
            for root in statement.terms() {
                let order = self.terms.under(root, Term::operands);
                let places: HashMap<_, _> = order.iter().copied().zip(0..).collect();
                for id in order {
                    let term = self.terms.get(id);
                    let token = match term {
                        _ if let Some(numeral) = whole(term) => (round.numerals.push(numeral), String::new()).1,
                        Term::Read(read) => {
                            own.iter().position(|&own| own == read).map_or(read.name.clone(), |at| at.to_string())
                        }
                        Term::Number(number) => number.to_string(),
                        Term::Unary(op, _) => format!("{op:?}"),
                        Term::Binary(op, ..) => format!("{op:?}"),
                        Term::Call(name, ..) => name.clone(),
                        _ => String::new(),
                    };
                    let operands: Vec<usize> = term.operands().iter().map(|operand| places[operand]).collect();
                    round.shape += &format!(" {:?} {token} {operands:?}", std::mem::discriminant(term));
                }
            }
        }
        Some(round)
    }

    /// A loop for the rounds of `period` statements from `start` on, and how many statements it stands for.
    fn loop_at(
        &mut self,
        all: &[Statement],
        start: usize,
        period: usize,
        last_reads: &HashMap<String, usize>,
    ) -> Option<(Statement, usize)> {
        let kinds =
            |count: usize| Some(all.get(start + count * period..)?.get(..period)?.iter().map(std::mem::discriminant));
        kinds(0)?.eq(kinds(FEWEST_ROUNDS - 1)?).then_some(())?;
        let round = |count: usize| {
            let end = start + (count + 1) * period;
            self.round(all.get(end - period..end)?, end, last_reads)
        };
        let first = round(0)?;
        let strides: Vec<_> = round(1)?.numerals.iter().zip(&first.numerals).map(|(next, own)| next - own).collect();
        let follows = |&count: &usize| {
            let expected = first.numerals.iter().zip(&strides).map(|(own, stride)| own + count as f64 * stride);
            round(count).is_some_and(|own| own.shape == first.shape && expected.eq(own.numerals))
        };
        let rounds = 1 + (1..).take_while(follows).count();
        (rounds >= FEWEST_ROUNDS).then_some(())?;

        let (mut body, mut strides, index) = (all[start..][..period].to_vec(), strides.into_iter(), self.index.clone());
        let mut moving = |terms: &mut Terms, term: &Term| {
            let (first, stride) = (whole(term)?, strides.next().filter(|&stride| stride != 0.0)?);
            let is_index = matches!(term, Term::Index(_));
            let literal = |terms: &mut Terms, size: f64| {
                terms.add(if is_index { Term::Index(size as usize) } else { Term::Number(size) })
            };
            let mut moved = terms.read(&index);
            moved = if is_index { moved } else { terms.add(Term::Real(moved)) };
            let (factor, base) = (literal(terms, stride.abs()), literal(terms, first));
            moved = if stride.abs() == 1.0 { moved } else { terms.binary(Binary::Mul, factor, moved) };
            Some(match (stride < 0.0, first) {
                (true, _) => terms.binary(Binary::Sub, base, moved),
                (_, 0.0) => moved,
                _ => terms.binary(Binary::Add, moved, base),
            })
        };
        for statement in &mut body {
            statement.terms_mut().into_iter().for_each(|term| *term = self.rewritten(*term, &mut moving));
            // They quote the law of the first round.
            if let Statement::Comment(text) | Statement::Require { failure: text, .. } = statement {
                text.truncate(text.rfind(" for ").filter(|&at| text[at..].contains(" = ")).unwrap_or(text.len()));
            }
        }
        Some((
            Statement::Each { item: index.clone(), over: self.terms.add(Term::Index(rounds)), body },
            rounds * period,
        ))
    }
}

fn whole(term: &Term) -> Option<f64> {
    match *term {
        Term::Index(index) => Some(index as f64),
        Term::Number(number) => Some(number).filter(|number| number.fract() == 0.0 && number.abs() < 1e9),
        _ => None,
    }
}

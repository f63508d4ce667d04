//! Makes each statement fit on a line, by giving names to parts of its terms.
//!
//! Formatters differ in how they break an expression, and none has a rule that could be followed here. What fits they
//! all leave alone. Only lists of items may remain too long, and each printer wraps those.

use crate::Target;
use crate::names::Names;
use crate::notation::Notation;
use crate::syntax::{Arms, Function, Kind, Statement, Term, TermId, Terms, Variable, may_raise};
use expr::Binary;
use hashbrown::HashMap;

/// rustfmt's `fn_call_width` and `single_line_if_else_max_width`.
pub(crate) const RUST_ARGUMENTS: usize = 60;
const RUST_CHOICE: usize = 50;
/// However deep the indentation, a term may be this wide.
const LEAST_ROOM: usize = 24;
/// A part of a long term that is used twice gets a name if it is wider than this.
const WIDEST_REPEATED: usize = 16;

impl Target {
    /// The width of a line and of a level of indentation, as its usual formatter has them.
    pub(crate) fn page(self) -> (usize, usize) {
        match self {
            Self::Python => (88, 4),
            Self::C => (80, 2),
            Self::Rust => (100, 4),
            _ => (120, 2),
        }
    }
}

struct Fitter<'f> {
    terms: &'f mut Terms,
    names: &'f mut Names,
    target: Target,
    depth: usize,
}

impl Function {
    pub fn fit(&mut self, terms: &mut Terms, target: Target) {
        self.body = Fitter { terms, names: &mut self.names, target, depth: 0 }.block(std::mem::take(&mut self.body));
    }
}

impl Fitter<'_> {
    /// What is left of a line that has this much besides a term.
    fn room(&self, taken: usize) -> usize {
        let (width, indent) = self.target.page();
        width.saturating_sub(indent * self.depth + taken).max(LEAST_ROOM)
    }

    fn room_after(&self, name: &str) -> usize {
        let declaration = match self.target {
            Target::Python => " = ",
            Target::C => "double  = ;",
            _ => "let mut  = ;",
        };
        self.room(name.len() + declaration.len())
    }

    fn width(&self, term: TermId) -> usize {
        Notation::new(self.terms, self.target).write(term).len()
    }

    fn block(&mut self, statements: Vec<Statement>) -> Vec<Statement> {
        self.depth += 1;
        let mut out = Vec::new();
        statements.into_iter().for_each(|statement| self.statement(statement, &mut out));
        self.depth -= 1;
        out
    }

    fn statement(&mut self, mut statement: Statement, out: &mut Vec<Statement>) {
        match &mut statement {
            Statement::Assign { target, value } => return self.assign(target.clone(), *value, out),
            Statement::Select { arms, .. } | Statement::If { arms } => *arms = self.arms(std::mem::take(arms), out),
            Statement::Set { place, value } => self.shorten(value, self.room(self.width(*place) + 4), out),
            Statement::Push { list, value } => {
                self.shorten(value, self.room(list.name.len() + 12).min(RUST_ARGUMENTS), out)
            }
            Statement::Put { list, index, value } => {
                let room = self.room(list.name.len() + 16).min(RUST_ARGUMENTS.saturating_sub(list.name.len() + 9));
                self.shorten(index, room / 3, out);
                self.shorten(value, room.saturating_sub(self.width(*index)), out);
            }
            Statement::Require { condition, .. } => self.shorten(condition, self.room("if not ():".len()), out),
            Statement::Call { arguments: all, .. } | Statement::Return(all) => {
                let room = if all.len() == 1 { self.room("return ;".len()) } else { LEAST_ROOM };
                let is_list = all.len() == 1 && self.terms.kind(all[0]) == Kind::List;
                let room = if is_list { room.min(RUST_ARGUMENTS - 8) } else { room };
                all.iter_mut().for_each(|item| self.shorten(item, room, out));
            }
            Statement::While { condition, body } => {
                let mut tests = Vec::new();
                self.shorten(&mut condition.clone(), self.room("while () {".len()), &mut tests);
                if !tests.is_empty() {
                    let stop = self.terms.add(Term::Unary(expr::Unary::Not, *condition));
                    body.insert(0, Statement::If { arms: vec![(stop, vec![Statement::Break])] });
                    *condition = self.terms.add(Term::Truth(true));
                }
                *body = self.block(std::mem::take(body));
            }
            Statement::Choose { found, body, item, .. } => {
                self.walked(found, item, out);
                // Python needs a further level to catch exceptions.
                let further = usize::from(self.target == Target::Python && may_raise(body, self.terms));
                self.depth += further;
                *body = self.block(std::mem::take(body));
                self.depth -= further;
            }
            Statement::Each { item, over, body } => {
                self.walked(over, item, out);
                *body = self.block(std::mem::take(body));
            }
            Statement::Count { counter, to, body, .. } => {
                let taken =
                    if self.target == Target::C { 3 * counter.name.len() + 30 } else { counter.name.len() + 50 };
                // C would work the bound out anew in each round.
                let room = if self.target == Target::C { 0 } else { self.room(taken).min(LEAST_ROOM / 2) };
                let is_variable = matches!(self.terms.get(*to), Term::Read(_)) && self.target == Target::C;
                if is_variable || self.width(*to) > room && !matches!(self.terms.get(*to), Term::Number(_)) {
                    *to = self.name_as("last", *to, out);
                }
                *body = self.block(std::mem::take(body));
            }
            Statement::Attempt(body) => *body = self.block(std::mem::take(body)),
            Statement::Comment(_) | Statement::Compute { .. } | Statement::Break | Statement::Continue => {}
        }
        out.push(statement);
    }

    /// Prepares what a loop goes through. C must have a list in a variable.
    fn walked(&mut self, over: &mut TermId, item: &Variable, out: &mut Vec<Statement>) {
        let is_named =
            self.target == Target::C || self.width(*over) > self.room(item.name.len() + 12).min(RUST_ARGUMENTS);
        if is_named && self.terms.kind(*over) == Kind::List && !self.is_leaf(*over) {
            *over = self.name_as("roots", *over, out);
        }
    }

    /// A guard that needs statements of its own goes with them into the arm that is taken otherwise.
    fn arms(&mut self, arms: Arms, out: &mut Vec<Statement>) -> Arms {
        let (mut fitted, mut rest) = (Vec::new(), arms.into_iter());
        while let Some((guard, body)) = rest.next() {
            let (mut short, mut before) = (guard, Vec::new());
            let frame = if fitted.is_empty() { "let part10 = if  {" } else { "} else if () {" };
            self.shorten(&mut short, self.room(frame.len()), &mut before);
            if !before.is_empty() && !fitted.is_empty() {
                let inner = Statement::If { arms: [(guard, body)].into_iter().chain(rest).collect() };
                fitted.push((self.terms.add(Term::Truth(true)), self.block(vec![inner])));
                break;
            }
            out.append(&mut before);
            fitted.push((short, self.block(body)));
            if self.terms.is_true(guard) {
                break;
            }
        }
        fitted
    }

    fn assign(&mut self, target: Variable, value: TermId, out: &mut Vec<Statement>) {
        let room = self.room_after(&target.name);
        if let Some(arms) = self.as_arms(value, &target, room) {
            let arms = self.arms(arms, out);
            return out.push(Statement::Select { target, arms });
        }
        let value = self.with_short_operands(value, room, out);
        out.push(Statement::Assign { target, value });
    }

    /// A term that evaluates only some of its operands as the arms of a selection, if it is too long as it stands.
    fn as_arms(&mut self, term: TermId, target: &Variable, room: usize) -> Option<Arms> {
        (self.eager(self.terms.get(term)).len() < self.terms.get(term).operands().len() && !self.fits(term, room))
            .then_some(())?;
        let gives = |value| vec![Statement::Assign { target: target.clone(), value }];
        let (mut arms, mut rest) = (Vec::new(), term);
        match *self.terms.get(term) {
            Term::Binary(Binary::And, a, b) => (arms, rest) = (vec![(a, gives(b))], self.terms.add(Term::Truth(false))),
            Term::Binary(_, a, b) => (arms, rest) = (vec![(a, gives(self.terms.add(Term::Truth(true))))], b),
            _ => {
                while let Term::If(guard, then, otherwise) = *self.terms.get(rest) {
                    arms.push((guard, gives(then)));
                    rest = otherwise;
                }
            }
        }
        arms.push((self.terms.add(Term::Truth(true)), gives(rest)));
        Some(arms)
    }

    /// The operands that may be worked out beforehand.
    fn eager(&self, term: &Term) -> Vec<TermId> {
        match *term {
            Term::If(..) => Vec::new(),
            Term::Binary(Binary::And | Binary::Or, _, b)
                if self.target == Target::Python && self.terms.is_partial(b) =>
            {
                Vec::new()
            }
            _ => term.operands(),
        }
    }

    fn is_leaf(&self, term: TermId) -> bool {
        matches!(self.terms.get(term), Term::At(..)) || self.terms.get(term).operands().is_empty()
    }

    /// Whether a term whose eager operands fit does so too.
    fn fits(&self, term: TermId, room: usize) -> bool {
        let (own, width) = (self.terms.get(term), self.width(term));
        let is_call = match own {
            Term::Unary(op, _) => op.function().is_some(),
            Term::Binary(op, ..) => op.function().is_some() || *op == Binary::Pow,
            Term::Call(..) | Term::List(_) | Term::IsFinite(_) | Term::IsMissing(_) => true,
            _ => false,
        };
        let arguments = || own.operands().into_iter().map(|operand| self.width(operand) + 3).sum::<usize>();
        let choices = || self.terms.all_under(term).filter(|inner| matches!(inner, Term::If(..))).count();
        let is_broken = match own {
            Term::If(..) => width > RUST_CHOICE || choices() > 1,
            _ => is_call && arguments() > RUST_ARGUMENTS,
        };
        width <= room && !(self.target == Target::Rust && is_broken)
    }

    fn name_as(&mut self, wish: &str, value: TermId, out: &mut Vec<Statement>) -> TermId {
        let target = Variable { name: self.names.numbered(wish), kind: self.terms.kind(value) };
        let name = self.terms.read(&target);
        self.assign(target, value, out);
        name
    }

    fn name(&mut self, value: TermId, out: &mut Vec<Statement>) -> TermId {
        let wish = match self.terms.kind(value) {
            Kind::Truth => "holds",
            Kind::List => "values",
            _ => "part",
        };
        self.name_as(wish, value, out)
    }

    fn shorten(&mut self, term: &mut TermId, room: usize, out: &mut Vec<Statement>) {
        let is_wrapped = matches!(self.terms.get(*term), Term::List(_) | Term::Call(..));
        let short = self.with_short_operands(*term, if is_wrapped { self.room_after("values") } else { room }, out);
        *term = if self.fits(short, room) || self.is_leaf(short) { short } else { self.name(short, out) };
    }

    /// Names parts of a term, from the bottom up and the widest first, until it fits or has only leaves.
    fn with_short_operands(&mut self, root: TermId, room: usize, out: &mut Vec<Statement>) -> TermId {
        let order = self.terms.under(root, |term| self.eager(term));
        let is_long = order.len() > room || self.width(root) > room;
        if !is_long && self.target != Target::Rust {
            return root;
        }
        let mut uses: HashMap<TermId, usize> = HashMap::new();
        order.iter().flat_map(|&id| self.eager(self.terms.get(id))).for_each(|id| *uses.entry(id).or_default() += 1);
        let mut new: HashMap<TermId, TermId> = HashMap::new();
        for id in order {
            let (mut term, room) =
                (self.terms.get(id).clone(), if id == root { room } else { self.room_after("part10") });
            let mut own = id;
            if !self.eager(&term).is_empty() {
                term.operands_mut().into_iter().for_each(|operand| *operand = new[&*operand]);
                own = self.terms.add(term.clone());
                // Items that are wrapped a line each need no names.
                let is_wrapped = matches!(term, Term::List(_)) && self.target != Target::C;
                let least = if is_wrapped { room.min(RUST_ARGUMENTS) } else { 0 };
                while !self.fits(own, room)
                    && let Some(widest) = (term.operands_mut().into_iter())
                        .filter(|operand| !self.is_leaf(**operand) && self.width(**operand) > least.max(5))
                        .max_by_key(|operand| self.width(**operand))
                {
                    *widest = self.name(*widest, out);
                    own = self.terms.add(term.clone());
                }
            }
            let is_repeated = || is_long && uses[&id] > 1 && self.width(own) > WIDEST_REPEATED;
            if id != root && !self.is_leaf(own) && (!self.fits(own, room) || is_repeated()) {
                own = self.name(own, out);
            }
            new.insert(id, own);
        }
        new[&root]
    }
}

//! Reads the part of Python in which the routines are written. It has no messages: the tests export every routine.

use crate::names::Names;
use crate::syntax::{Function, Kind, Purpose, Statement, Term, TermId, Terms, Variable};
use expr::{Binary, Comparison, Unary};
use hashbrown::HashMap;

/// From the weakest to the strongest; among equals, a longer sign comes before one that it starts with.
const INFIX: [(&str, Binary, u8); 13] = [
    ("or ", Binary::Or, 1),
    ("and ", Binary::And, 2),
    ("<=", Binary::Compare(Comparison::LessEqual), 3),
    (">=", Binary::Compare(Comparison::GreaterEqual), 3),
    ("==", Binary::Compare(Comparison::Equal), 3),
    ("!=", Binary::Compare(Comparison::NotEqual), 3),
    ("<", Binary::Compare(Comparison::Less), 3),
    (">", Binary::Compare(Comparison::Greater), 3),
    ("+", Binary::Add, 4),
    ("-", Binary::Sub, 4),
    ("*", Binary::Mul, 5),
    ("//", Binary::Div, 5),
    ("/", Binary::Div, 5),
];
const NOT: u8 = 3;
const SIGN: u8 = 6;
const INDENT: usize = 4;

pub(super) fn kind(annotation: &str) -> Option<Kind> {
    match annotation {
        "float" => Some(Kind::Number),
        "int" => Some(Kind::Index),
        "bool" => Some(Kind::Truth),
        "list[float]" => Some(Kind::List),
        "Laws" => Some(Kind::Laws),
        _ => None,
    }
}

pub(super) fn function(definition: &'static str, terms: &mut Terms, names: Names, tolerance: f64) -> Option<Function> {
    let (heading, rest) = definition.split_once(":\n    \"\"\"")?;
    let (note, body) = rest.split_once("\"\"\"\n")?;
    let (name, rest) = heading.split_once('(')?;
    let (parameters, result) = rest.split_once(") -> ")?;
    let lines = body.lines().rev().filter(|line| !line.is_empty()).collect();
    let mut reader = Reader { terms, names, tolerance, kinds: HashMap::new(), lines, rest: "" };
    let parameter = |text: &'static str| {
        let (name, annotation) = text.split_once(": ")?;
        Some(reader.declare(name, kind(annotation)?))
    };
    let parameters = parameters.split(", ").map(parameter).collect::<Option<_>>()?;
    let results = vec![Variable { name: String::new(), kind: kind(result)? }];
    let body = reader.block(INDENT)?;
    let note = note.split_whitespace().collect::<Vec<_>>().join(" ");
    Some(Function::new(Purpose::Routine, name.to_owned(), note, parameters, results, body, reader.names))
}

struct Reader<'t> {
    terms: &'t mut Terms,
    names: Names,
    tolerance: f64,
    kinds: HashMap<&'static str, Kind>,
    /// Last first.
    lines: Vec<&'static str>,
    /// What is left of the current line.
    rest: &'static str,
}

impl Reader<'_> {
    fn declare(&mut self, name: &'static str, kind: Kind) -> Variable {
        self.kinds.insert(name, kind);
        self.names.reserve(name);
        Variable { name: name.to_owned(), kind }
    }

    fn block(&mut self, indent: usize) -> Option<Vec<Statement>> {
        let mut statements = Vec::new();
        while let Some(line) = self.lines.pop_if(|line| line.len() - line.trim_start().len() == indent) {
            self.rest = line;
            let statement = if self.eat("# ") {
                Statement::Comment(self.rest.to_owned())
            } else if self.eat("if ") {
                Statement::If { arms: vec![(self.term(0)?, self.block(indent + INDENT)?)] }
            } else if self.eat("elif ") || self.rest.trim() == "else:" {
                let guard = if self.eat("else:") { self.terms.add(Term::Truth(true)) } else { self.term(0)? };
                let Some(Statement::If { mut arms }) = statements.pop() else { return None };
                arms.push((guard, self.block(indent + INDENT)?));
                Statement::If { arms }
            } else if self.eat("while ") {
                Statement::While { condition: self.term(0)?, body: self.block(indent + INDENT)? }
            } else if self.eat("for ") {
                let (name, is_counted) = (self.word(), self.eat("in ") && self.eat("range("));
                let item = self.declare(name, if is_counted { Kind::Index } else { Kind::Number });
                Statement::Each { item, over: self.term(0)?, body: self.block(indent + INDENT)? }
            } else {
                self.simple()?
            };
            statements.push(statement);
        }
        Some(statements)
    }

    fn simple(&mut self) -> Option<Statement> {
        let name = self.word();
        if let Some(list) = name.strip_suffix(".append") {
            return Some(Statement::Push { list: self.declare(list, Kind::List), value: self.term(0)? });
        }
        Some(match name {
            "break" => Statement::Break,
            "continue" => Statement::Continue,
            "return" => Statement::Return(vec![self.term(0)?]),
            _ if self.rest.starts_with('[') => {
                let place = self.variable(name).filter(|_| self.eat("="))?;
                Statement::Set { place, value: self.term(0)? }
            }
            _ => {
                self.rest = self.rest.split_once(" = ")?.1;
                let value = self.term(0)?;
                Statement::Assign { target: self.declare(name, self.terms.kind(value)), value }
            }
        })
    }

    fn eat(&mut self, sign: &str) -> bool {
        self.rest.trim_start().strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    /// A name, with its module, or a numeral.
    fn word(&mut self) -> &'static str {
        let text = self.rest.trim_start();
        let ends = |&(at, letter): &(usize, char)| match letter {
            '-' => !text[..at].ends_with("1e"),
            _ => !(letter.is_alphanumeric() || matches!(letter, '.' | '_')),
        };
        let (word, rest) = text.split_at(text.char_indices().find(ends).map_or(text.len(), |(at, _)| at));
        self.rest = rest;
        word
    }

    fn term(&mut self, weakest: u8) -> Option<TermId> {
        let mut left = self.operand()?;
        while let Some(&(sign, op, strength)) = INFIX.iter().find(|(sign, ..)| self.rest.trim_start().starts_with(sign))
            && strength >= weakest
        {
            self.eat(sign);
            let right = self.term(strength + 1)?;
            left = self.terms.add(match self.terms.get(left) {
                Term::List(items) => Term::Filled(*items.first()?, right),
                _ => Term::Binary(op, left, right),
            });
        }
        Some(left)
    }

    fn items(&mut self, close: &str) -> Option<Vec<TermId>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(self.term(0)?);
            self.eat(",");
        }
        Some(items)
    }

    fn variable(&mut self, name: &str) -> Option<TermId> {
        let mut term = self.terms.read(&Variable { name: name.to_owned(), kind: *self.kinds.get(name)? });
        while self.eat("[") {
            let index = self.items("]")?.pop()?;
            term = self.terms.add(Term::At(term, index));
        }
        Some(term)
    }

    fn operand(&mut self) -> Option<TermId> {
        let term = if self.eat("-") {
            Term::Unary(Unary::Neg, self.term(SIGN)?)
        } else if self.eat("not ") {
            Term::Unary(Unary::Not, self.term(NOT)?)
        } else if self.eat("(") {
            return self.items(")")?.pop();
        } else if self.eat("[") {
            Term::List(self.items("]")?)
        } else {
            match self.word() {
                name if self.eat("(") => return self.call(name.trim_start_matches("math.")),
                "False" => Term::Truth(false),
                "math.pi" => Term::Pi,
                "math.nan" => Term::Missing,
                "TOLERANCE" => Term::Number(self.tolerance),
                name if self.kinds.contains_key(name) => return self.variable(name),
                numeral => numeral.parse().map(Term::Index).or_else(|_| numeral.parse().map(Term::Number)).ok()?,
            }
        };
        Some(self.terms.add(term))
    }

    fn call(&mut self, name: &str) -> Option<TermId> {
        let arguments = self.items(")")?;
        let term = match (name, &arguments[..]) {
            ("list", &[list]) => return Some(list),
            ("len", &[list]) => Term::Count(list),
            ("float", &[index]) => Term::Real(index),
            ("isnan", &[a]) => Term::IsMissing(a),
            ("isfinite", &[a]) => Term::IsFinite(a),
            ("grid", &[rows, columns]) => Term::Grid(rows, columns),
            ("log", &[a]) => Term::Unary(Unary::Ln, a),
            ("pow", &[a, b]) => Term::Binary(Binary::Pow, a, b),
            ("fmod", &[a, b]) => Term::Binary(Binary::Mod, a, b),
            _ => match (expr::Named::find(name), &arguments[..]) {
                (Some(expr::Named::Unary(op, _)), &[a]) => Term::Unary(op, a),
                (Some(expr::Named::Binary(op, _)), &[a, b]) => Term::Binary(op, a, b),
                _ => return Some(self.terms.call(name, arguments)),
            },
        };
        Some(self.terms.add(term))
    }
}

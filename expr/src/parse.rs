//! Formulas from text, for the table of functions and for examples. Users' text goes through the language's grammar.

use crate::{Binary, Comparison, Constant, Expr, Named, Node, NodeId, Unary, VarId};

/// From the weakest to the strongest; among equals, a longer sign comes before one that it starts with.
const INFIX: [(&str, Binary, u8); 13] = [
    ("|", Binary::Or, 1),
    ("&", Binary::And, 2),
    ("<=", Binary::Compare(Comparison::LessEqual), 3),
    (">=", Binary::Compare(Comparison::GreaterEqual), 3),
    ("==", Binary::Compare(Comparison::Equal), 3),
    ("/=", Binary::Compare(Comparison::NotEqual), 3),
    ("<", Binary::Compare(Comparison::Less), 3),
    (">", Binary::Compare(Comparison::Greater), 3),
    ("+", Binary::Add, 4),
    ("-", Binary::Sub, 4),
    ("*", Binary::Mul, 5),
    ("/", Binary::Div, 5),
    ("^", Binary::Pow, POWER),
];
const POWER: u8 = 6;

impl Expr {
    /// Reads a formula in these variables, with the usual operators, `pi`, `if(c, a, b)` and the table's functions.
    /// It recurses as deep as the text nests.
    pub fn parse(text: &str, variables: &[&str]) -> Option<Self> {
        let mut parser = Parser { rest: text, variables, expr: Self::default() };
        parser.operation(0)?;
        parser.rest.trim().is_empty().then(|| parser.expr.finished())
    }
}

/// By precedence climbing.
struct Parser<'t> {
    rest: &'t str,
    variables: &'t [&'t str],
    expr: Expr,
}

impl<'t> Parser<'t> {
    fn eat(&mut self, sign: &str) -> bool {
        self.rest.trim_start().strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn operation(&mut self, weakest: u8) -> Option<NodeId> {
        let mut left = self.operand()?;
        while let Some(&(sign, op, strength)) = INFIX.iter().find(|(sign, ..)| self.rest.trim_start().starts_with(sign))
            && strength >= weakest
        {
            self.eat(sign);
            let right = self.operation(strength + u8::from(op != Binary::Pow))?;
            left = self.expr.push(Node::Binary(op, left, right));
        }
        Some(left)
    }

    fn operand(&mut self) -> Option<NodeId> {
        let node = if self.eat("-") {
            Node::Unary(Unary::Neg, self.operation(POWER)?)
        } else if self.eat("~") {
            Node::Unary(Unary::Not, self.operation(POWER)?)
        } else if self.eat("(") {
            return self.operation(0).filter(|_| self.eat(")"));
        } else {
            let word = self.word();
            match self.variables.iter().position(|&name| name == word) {
                _ if self.eat("(") => self.call(word)?,
                Some(position) => Node::Var(VarId(position as u32)),
                None if word == "pi" => Node::Pi,
                None => Node::Const(Constant::from_decimal(word)?),
            }
        };
        Some(self.expr.push(node))
    }

    /// A name or a numeral.
    fn word(&mut self) -> &'t str {
        let text = self.rest.trim_start();
        let is_numeral = text.starts_with(|first: char| first.is_ascii_digit());
        let ends = |&(at, letter): &(usize, char)| match letter {
            '-' | '+' => !(is_numeral && text[..at].ends_with('e')),
            _ => !(letter.is_alphanumeric() || matches!(letter, '.' | '_')),
        };
        let (word, rest) = text.split_at(text.char_indices().find(ends).map_or(text.len(), |(at, _)| at));
        self.rest = rest;
        word
    }

    fn call(&mut self, name: &str) -> Option<Node> {
        let mut arguments = vec![self.operation(0)?];
        while self.eat(",") {
            arguments.push(self.operation(0)?);
        }
        self.eat(")").then_some(())?;
        match (name, &arguments[..]) {
            ("if", &[condition, a, b]) => Some(Node::If(condition, a, b)),
            _ => Named::all().find(|function| function.name() == name)?.node(&arguments),
        }
    }
}

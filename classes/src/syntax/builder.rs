//! What the builders of all constructs share: spans, interned texts, the depth count and tokens.

use super::{Pair, Pairs, Parsed, Rule, Statements};
use crate::ast::{Assignment, ClassName, Name, Path, Segment, Text, TypeName, UnitText};
use crate::{Diagnostic, Limits, Span};
use hashbrown::HashSet;
use std::cell::{Cell, RefCell};

/// Turns tokens that are free of syntax errors into a tree.
///
/// Its state is in cells because the Pratt parser holds several closures over it at once.
pub struct Builder<'l> {
    origin: Span,
    limits: &'l Limits,
    texts: RefCell<HashSet<Text>>,
    depth: Cell<usize>,
    pub statements: Cell<Statements>,
    pub highest_element: Cell<u32>,
}

/// The next token, if it is of this rule.
pub fn take<'t>(pairs: &mut Pairs<'t>, rule: Rule) -> Option<Pair<'t>> {
    pairs.peek().filter(|pair| pair.as_rule() == rule).and_then(|_| pairs.next())
}

pub fn assignment(pair: &Pair) -> Option<Assignment> {
    match pair.as_rule() {
        Rule::copy => Some(Assignment::Copy),
        Rule::reference => Some(Assignment::Reference),
        _ => None,
    }
}

impl<'l> Builder<'l> {
    pub fn new(origin: Span, statements: Statements, limits: &'l Limits) -> Self {
        Self {
            origin,
            limits,
            texts: RefCell::default(),
            depth: Cell::new(0),
            statements: Cell::new(statements),
            highest_element: Cell::new(0),
        }
    }

    pub fn span(&self, pair: &Pair) -> Span {
        let span = pair.as_span();
        self.origin.part(span.start(), span.end())
    }

    /// A token that the grammar guarantees.
    pub fn next<'t>(&self, pairs: &mut Pairs<'t>) -> Parsed<Pair<'t>> {
        pairs.next().ok_or_else(|| Diagnostic::error("this text is incomplete", self.origin))
    }

    /// Runs `build` that many levels further down, if the nesting limit allows.
    pub fn nested<T>(&self, levels: usize, span: Span, build: impl FnOnce() -> Parsed<T>) -> Parsed<T> {
        let outer = self.depth.get();
        if outer + levels > self.limits.nesting {
            return Err(self.limits.too_deep("this text", span));
        }
        self.depth.set(outer + levels);
        let built = build();
        self.depth.set(outer);
        built
    }

    /// Runs `build` on text whose `#n` are elements of some other object's row.
    pub fn foreign<T>(&self, build: impl FnOnce() -> T) -> T {
        let highest = self.highest_element.get();
        let built = build();
        self.highest_element.set(highest);
        built
    }

    pub fn intern(&self, text: &str) -> Text {
        self.texts.borrow_mut().get_or_insert_with(text, |text| text.into()).clone()
    }

    pub fn name(&self, pair: &Pair) -> Name {
        Name { text: self.intern(pair.as_str()), span: self.span(pair) }
    }

    pub fn next_name(&self, pairs: &mut Pairs) -> Parsed<Name> {
        Ok(self.name(&self.next(pairs)?))
    }

    /// The digits of a length, or of `#n`.
    pub fn whole(&self, pair: &Pair) -> Parsed<u32> {
        pair.as_str().trim_start_matches('#').parse().map_err(|_| {
            Diagnostic::error("this number is too large", self.span(pair))
                .with_help(format!("the most that can stand here is {}", u32::MAX))
        })
    }

    pub fn segment(&self, pair: &Pair) -> Parsed<Segment> {
        match (pair.as_rule(), pair.as_str()) {
            (Rule::name, name) => Ok(Segment::Name(self.intern(name))),
            (_, "#curr") => Ok(Segment::Current),
            (_, "#next") => Ok(Segment::Next),
            _ => match self.whole(pair)? {
                0 => Err(Diagnostic::error("the elements of a row are counted from `#1`", self.span(pair))),
                index => Ok(Segment::Element(index)),
            },
        }
    }

    /// The segment that begins a name.
    pub fn head(&self, pair: &Pair) -> Parsed<Segment> {
        let segment = self.segment(pair)?;
        if let Segment::Element(index) = segment {
            self.highest_element.set(self.highest_element.get().max(index));
        }
        Ok(segment)
    }

    pub fn path(&self, pair: Pair) -> Parsed<Path> {
        let span = self.span(&pair);
        let parts = pair.into_inner();
        self.nested(parts.len() - 1, span, || {
            let segment = |(at, part)| if at == 0 { self.head(&part) } else { self.segment(&part) };
            Ok(Path { segments: parts.enumerate().map(segment).collect::<Parsed<_>>()?, span })
        })
    }

    pub fn class_name(&self, pair: Pair) -> Parsed<ClassName> {
        let mut parts = pair.into_inner();
        let first = self.next_name(&mut parts)?;
        Ok(match parts.next() {
            Some(second) => ClassName { package: Some(first), name: self.name(&second) },
            None => ClassName { package: None, name: first },
        })
    }

    pub fn type_name(&self, pair: Pair) -> Parsed<TypeName> {
        Ok(match pair.as_str() {
            "num" => TypeName::Num,
            "bool" => TypeName::Bool,
            "text" => TypeName::Text,
            "prog" => TypeName::Prog,
            "any" => TypeName::Any,
            _ => TypeName::Class(self.class_name(pair)?),
        })
    }

    pub fn unit(&self, pair: &Pair) -> Box<UnitText> {
        let text = pair.as_str().trim_matches(['[', ']']).trim();
        Box::new(UnitText { text: self.intern(text), span: self.span(pair) })
    }

    /// The characters that a text literal stands for.
    pub fn unquote(&self, pair: &Pair) -> Text {
        let quoted = pair.as_str();
        self.intern(&quoted[1..quoted.len() - 1].replace("''", "'"))
    }
}

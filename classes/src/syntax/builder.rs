//! What the builders of all constructs share: spans, interned texts, the depth count and tokens.

use super::recovery::Damage;
use super::{Pair, Parsed, Rule, Statements, lexemes};
use crate::ast::{Assignment, ClassName, Name, Path, Segment, Text, TypeName, UnitText};
use crate::diagnostic::MAX_REPORTS;
use crate::{Diagnostic, Limits, Severity, Span};
use hashbrown::HashSet;
use std::cell::{Cell, RefCell};
use std::iter::{Filter, Peekable};

/// Turns tokens into a tree, and leaves out the statements and entries that have errors.
///
/// Its state is in cells because the Pratt parser holds several closures over it at once.
pub struct Builder<'l> {
    origin: Span,
    limits: &'l Limits,
    texts: RefCell<HashSet<Text>>,
    depth: Cell<usize>,
    damage: Damage,
    errors: RefCell<Vec<Diagnostic>>,
    pub warnings: RefCell<Vec<Diagnostic>>,
    pub statements: Cell<Statements>,
    pub highest_element: Cell<u32>,
}

pub type Parts<'t> = Peekable<Filter<pest::iterators::Pairs<'t, Rule>, fn(&Pair) -> bool>>;

/// The tokens in `pair` that its tree is built from.
pub fn inner(pair: Pair) -> Parts {
    pair.into_inner().filter::<fn(&Pair) -> bool>(|part| super::is_part(part.as_rule())).peekable()
}

/// The next token, if it is of this rule.
pub fn take<'t>(parts: &mut Parts<'t>, rule: Rule) -> Option<Pair<'t>> {
    parts.next_if(|part| part.as_rule() == rule)
}

/// The end of a token without the blanks and comments that pest reads before it tries an optional last part.
pub fn end(pair: &Pair) -> usize {
    let (text, end) = (pair.get_input(), pair.as_span().end());
    if end < text.len() && !text[..end].ends_with(|c| c == '%' || lexemes::is_blank(c)) {
        return end;
    }
    let mut last = pair.clone();
    loop {
        match last.clone().into_inner().next_back() {
            Some(part) if part.as_span().end() == end => last = part,
            Some(part) => return lexemes::end(text, part.as_span().end()..end),
            None if matches!(last.as_rule(), Rule::unit | Rule::numeral) => return end,
            None => return lexemes::end(text, last.as_span().start()..end),
        }
    }
}

pub fn assignment(pair: &Pair) -> Option<Assignment> {
    match pair.as_rule() {
        Rule::copy => Some(Assignment::Copy),
        Rule::reference => Some(Assignment::Reference),
        _ => None,
    }
}

impl<'l> Builder<'l> {
    pub fn new(origin: Span, statements: Statements, limits: &'l Limits, damage: Damage) -> Self {
        Self {
            origin,
            limits,
            texts: RefCell::default(),
            depth: Cell::new(0),
            damage,
            errors: RefCell::default(),
            warnings: RefCell::default(),
            statements: Cell::new(statements),
            highest_element: Cell::new(0),
        }
    }

    pub fn into_errors(self) -> Vec<Diagnostic> {
        self.errors.into_inner()
    }

    /// Builds a statement, a class or an entry of one, unless it has a syntax error. An error of its own is kept.
    pub fn entry<'t, T>(&self, pair: Pair<'t>, build: impl FnOnce(Pair<'t>) -> Parsed<T>) -> Option<T> {
        let is_at_limit = self.errors.borrow().last().is_some_and(|error| error.severity == Severity::Limit);
        if is_at_limit || self.errors.borrow().len() >= MAX_REPORTS || self.damage.covers(pair.as_span().start()) {
            return None;
        }
        build(pair).map_err(|error| self.errors.borrow_mut().push(error)).ok()
    }

    pub fn span(&self, pair: &Pair) -> Span {
        self.origin.part(pair.as_span().start(), end(pair))
    }

    /// A token that the grammar guarantees.
    pub fn next<'t>(&self, parts: &mut impl Iterator<Item = Pair<'t>>) -> Parsed<Pair<'t>> {
        parts.next().ok_or_else(|| Diagnostic::error("this text is incomplete", self.origin))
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

    pub fn next_name(&self, parts: &mut Parts) -> Parsed<Name> {
        Ok(self.name(&self.next(parts)?))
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
            (Rule::whole, _) => match self.whole(pair)? {
                0 => Err(Diagnostic::error("the elements of an array are counted from 1", self.span(pair))),
                index => Ok(Segment::Index(index)),
            },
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
        let segments = pair.into_inner();
        self.nested(segments.len() - 1, span, || {
            let segment = |(at, part)| if at == 0 { self.head(&part) } else { self.segment(&part) };
            Ok(Path { segments: segments.enumerate().map(segment).collect::<Parsed<_>>()?, span })
        })
    }

    pub fn class_name(&self, pair: Pair) -> Parsed<ClassName> {
        let mut parts = inner(pair);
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
        Box::new(UnitText { text: self.intern(text), span: self.span(pair), scope: None })
    }

    /// The characters that a text literal stands for.
    pub fn unquote(&self, pair: &Pair) -> Text {
        let quoted = pair.as_str();
        self.intern(&quoted[1..quoted.len() - 1].replace("''", "'"))
    }
}

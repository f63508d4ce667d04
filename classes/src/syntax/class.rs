//! Builds files and class texts.

use super::builder::{Builder, assignment, inner, take};
use super::tree::{
    Alias, AliasPart, Amendment, ClassText, Declaration, Declared, File, Form, FunLine, Handler, Init, PortText,
    Relation, TableLine, UnitLine, Use,
};
use super::{Pair, Parsed, Rule};
use crate::ast::{Assignment, Call, Expression, ExpressionKind, Name, New, Segment};
use crate::{Diagnostic, MemberKind};
use hashbrown::HashSet;
use std::sync::Arc;

impl Builder<'_> {
    pub fn file(&self, pair: Pair) -> File {
        let mut file = File::default();
        for item in inner(pair) {
            match item.as_rule() {
                Rule::class => file.classes.extend(self.entry(item, |item| self.class(item))),
                Rule::use_line => file.uses.extend(self.entry(item, |item| self.use_line(item))),
                Rule::unit_line => file.units.extend(self.entry(item, |item| self.unit_line(item))),
                Rule::fun_line => file.funs.extend(self.entry(item, |item| self.fun_line(item))),
                Rule::table_line => file.tables.extend(self.entry(item, |item| self.table_line(item))),
                Rule::relation => file.laws.extend(self.entry(item, |item| self.relation(item))),
                _ => file.main.extend(self.entry(item, |item| self.statement(item))),
            }
        }
        file
    }

    fn use_line(&self, pair: Pair) -> Parsed<Use> {
        let target = self.next(&mut inner(pair))?;
        let quoted = target.as_rule() == Rule::text;
        let text = if quoted { self.unquote(&target) } else { self.intern(target.as_str()) };
        Ok(Use { target: Name { text, span: self.span(&target) }, quoted })
    }

    fn unit_line(&self, pair: Pair) -> Parsed<UnitLine> {
        let parts = &mut inner(pair);
        Ok(UnitLine { name: self.next_name(parts)?, value: self.optional_expr(parts)? })
    }

    fn table_line(&self, pair: Pair) -> Parsed<TableLine> {
        let parts = &mut inner(pair);
        let (name, file) = (self.next_name(parts)?, self.next(parts)?);
        Ok(TableLine { name, file: Name { text: self.unquote(&file), span: self.span(&file) } })
    }

    fn fun_line(&self, pair: Pair) -> Parsed<FunLine> {
        let (whole, parts) = (self.span(&pair), &mut inner(pair));
        let name = self.next_name(parts)?;
        let (mut parameters, mut seen) = (Vec::new(), HashSet::new());
        for parameter in self.arguments(self.next(parts)?)? {
            let span = parameter.as_ref().map_or(name.span, |parameter| parameter.span);
            let Some(ExpressionKind::Name(Segment::Name(text))) = parameter.map(|parameter| parameter.kind) else {
                return Err(Diagnostic::error("expected the name of a parameter", span));
            };
            if !seen.insert(text.clone()) {
                return Err(Diagnostic::error(format!("`{text}` is listed twice"), span));
            }
            parameters.push(Name { text, span });
        }
        Ok(FunLine { name, parameters, body: self.next_expr(parts)?, whole })
    }

    fn class(&self, pair: Pair) -> Parsed<ClassText> {
        let whole = self.span(&pair);
        let mut sections = inner(pair);
        let name = self.next_name(&mut sections)?;
        if matches!(&*name.text, "num" | "bool" | "text" | "prog" | "any" | "array") {
            let message = format!("`{}` is reserved as the name of a predefined class", name.text);
            return Err(Diagnostic::error(message, name.span));
        }
        self.highest_element.set(0);
        let mut class = ClassText::named(name, whole);
        for section in sections {
            match section.as_rule() {
                Rule::handler => class.handlers.extend(self.entry(section, |pair| self.handler(pair))),
                Rule::trigger => class.triggers.extend(self.entry(section, |pair| {
                    let parts = &mut inner(pair);
                    Ok((self.next_expr(parts)?, self.body(self.next(parts)?)?))
                })),
                rule => inner(section).for_each(|pair| {
                    self.entry(pair, |pair| self.add_entry(&mut class, rule, pair));
                }),
            }
        }
        class.highest_element = self.highest_element.get();
        Ok(class)
    }

    fn add_entry(&self, class: &mut ClassText, list: Rule, entry: Pair) -> Parsed<()> {
        match list {
            Rule::supers => class.supers.push(self.class_name(entry)?),
            Rule::vars => class.declarations.push(self.declaration(entry, MemberKind::Proper)?),
            Rule::virs => class.declarations.push(self.declaration(entry, MemberKind::Virtual)?),
            Rule::relations => {
                let overrides = take(&mut inner(entry.clone()), Rule::overriding).is_some();
                let relation = self.relation(entry)?;
                class.overrides.extend(relation.name.clone().filter(|_| overrides));
                class.relations.push(relation);
            }
            Rule::aliases => class.aliases.push(Arc::new(self.alias(entry)?)),
            Rule::ports => class.ports.push(self.port(entry)?),
            Rule::inits => class.inits.push(self.init(entry)?),
            _ => class.guesses.push(self.init(entry)?),
        }
        Ok(())
    }

    fn declaration(&self, pair: Pair, kind: MemberKind) -> Parsed<Declaration> {
        let span = self.span(&pair);
        let parts = &mut inner(pair);
        let declared = match take(parts, Rule::row) {
            Some(row) => self.row(row, kind)?,
            None => {
                let names = std::iter::from_fn(|| take(parts, Rule::name));
                Declared::Names(names.map(|name| self.component(&name)).collect::<Parsed<_>>()?)
            }
        };
        let (mut class, mut array) = (self.next(parts)?, None);
        if class.as_rule() == Rule::array {
            let parts = &mut inner(class);
            let length = |pair: Pair| {
                let digits = inner(pair.clone()).next().filter(|only| only.as_str() == pair.as_str().trim_end());
                digits
                    .filter(|digits| digits.as_str().bytes().all(|byte| byte.is_ascii_digit()))
                    .map(|digits| self.whole(&digits))
                    .transpose()?;
                self.expr(pair)
            };
            let lengths: Box<[_]> =
                std::iter::from_fn(|| take(parts, Rule::expr)).map(length).collect::<Parsed<_>>()?;
            self.nested(lengths.len(), span, || Ok(()))?;
            array = Some(lengths);
            class = self.next(parts)?;
        }
        let unit = take(parts, Rule::unit).map(|unit| self.unit(&unit));
        let amendments = parts.map(|part| self.amendment(part)).collect::<Parsed<_>>()?;
        Ok(Declaration { declared, kind, class: self.type_name(class)?, array, unit, amendments, span })
    }

    fn component(&self, pair: &Pair) -> Parsed<Name> {
        if pair.as_str() == "rel" {
            return Err(Diagnostic::error("`rel` is a reserved word, and cannot name a component", self.span(pair)));
        }
        Ok(self.name(pair))
    }

    fn row(&self, pair: Pair, kind: MemberKind) -> Parsed<Declared> {
        let span = self.span(&pair);
        let mut bounds = inner(pair);
        if self.whole(&self.next(&mut bounds)?)? != 1 {
            return Err(Diagnostic::error("a row begins at 1", span));
        }
        if kind != MemberKind::Proper {
            return Err(Diagnostic::error("a row is declared in a `var` section", span));
        }
        Ok(Declared::Row { bound: bounds.next().map(|bound| self.whole(&bound)).transpose()? })
    }

    pub fn amendment(&self, pair: Pair) -> Parsed<Amendment> {
        let span = self.span(&pair);
        let parts = &mut inner(pair);
        let (target, how) = match take(parts, Rule::target) {
            Some(path) => (Some(self.foreign(|| self.path(path))?), assignment(&self.next(parts)?)),
            None => (None, None),
        };
        Ok(Amendment { target, how, value: self.next_expr(parts)?, span })
    }

    fn relation(&self, pair: Pair) -> Parsed<Relation> {
        let parts = &mut inner(pair);
        take(parts, Rule::overriding);
        let name = take(parts, Rule::name).map(|name| self.name(&name));
        if let Some(pair) = take(parts, Rule::law_loop) {
            let (span, mut parts) = (self.span(&pair), inner(pair));
            let range = Box::new(self.range(self.next(&mut parts)?)?);
            let body = self.nested(1, span, || parts.map(|part| self.relation(part)).collect())?;
            return Ok(Relation { name, copy: 0, span, form: Form::Loop(range, body) });
        }
        if let Some(procedure) = take(parts, Rule::procedure) {
            let procedure = self.procedure(procedure)?;
            return Ok(Relation { name, copy: 0, span: procedure.span, form: Form::Procedure(procedure) });
        }
        if let Some(connection) = take(parts, Rule::connection) {
            let span = self.span(&connection);
            let ports = inner(connection).map(|port| self.expr(port)).collect::<Parsed<_>>()?;
            return Ok(Relation { name, copy: 0, span, form: Form::Connection(ports) });
        }
        let left = self.next_expr(parts)?;
        Ok(match self.optional_expr(parts)? {
            Some(right) => {
                Relation { name, copy: 0, span: left.span.to(right.span), form: Form::Equality(left, right) }
            }
            None => Relation { name, copy: 0, span: left.span, form: condition(left) },
        })
    }

    fn port(&self, pair: Pair) -> Parsed<PortText> {
        let (span, parts) = (self.span(&pair), &mut inner(pair));
        let (name, same) = (self.next_name(parts)?, self.optional_expr(parts)?);
        let member = |member| {
            let parts = &mut inner(member);
            Ok((take(parts, Rule::through).is_some(), self.next_expr(parts)?))
        };
        Ok(PortText { name, members: parts.map(member).collect::<Parsed<_>>()?, same, span })
    }

    fn alias(&self, pair: Pair) -> Parsed<Alias> {
        let mut parts = inner(pair);
        let name = self.component(&self.next(&mut parts)?)?;
        let is_group = parts.peek().is_some_and(|part| part.as_rule() != Rule::path);
        let members = take(&mut parts, Rule::group).map_or(parts, inner);
        let part = |pair: Pair| match pair.as_rule() {
            Rule::all => self.foreign(|| self.path(self.next(&mut inner(pair))?)).map(AliasPart::All),
            _ => self.path(pair).map(AliasPart::Path),
        };
        Ok(Alias { name, parts: members.map(part).collect::<Parsed<_>>()?, is_group })
    }

    fn init(&self, pair: Pair) -> Parsed<Init> {
        let parts = &mut inner(pair);
        Ok(Init {
            target: self.path(self.next(parts)?)?,
            how: assignment(&self.next(parts)?).unwrap_or(Assignment::Copy),
            value: Arc::new(self.next_expr(parts)?),
        })
    }

    fn handler(&self, pair: Pair) -> Parsed<Handler> {
        let parts = &mut inner(pair);
        let name = self.next_name(parts)?;
        let written = take(parts, Rule::parameters).map(|list| self.parameter_patterns(list, name.span));
        let parameters = written.transpose()?.unwrap_or_default();
        Ok(Handler { name, parameters, guard: self.optional_expr(parts)?, body: self.body(self.next(parts)?)? })
    }
}

/// An entry with no `=` of its own. As a law, `fun(x) = y` calls a relation of that name.
fn condition(expr: Expression) -> Form {
    let ExpressionKind::New(new) = &expr.kind else { return Form::Condition(expr) };
    let New::Function { parameters, body } = &**new else { return Form::Condition(expr) };
    let name =
        Name { text: "fun".into(), span: crate::Span { end: expr.span.start + "fun".len() as u32, ..expr.span } };
    let (span, arguments) = (name.span, parameters.iter().map(|name| Some(name.to_expr())).collect());
    let kind = ExpressionKind::Call(Box::new(Call { receiver: None, name, arguments }));
    Form::Equality(Expression { kind, span }, body.clone())
}

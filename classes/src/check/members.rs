//! The components of a class: inherited, declared, and merely mentioned.

use super::{Checked, Checker, Draft};
use crate::ast::{Expression, ExpressionKind, Name, Path, Range, Segment, Text};
use crate::diagnostic::suggest;
use crate::syntax::tree::{AliasPart, ClassText, Declaration, Declared, Form, Relation};
use crate::{Class, ClassId, Diagnostic, Member, MemberKind, Span, Type, Unit};
use std::sync::Arc;

impl Checker<'_> {
    pub(super) fn gather_members(&mut self, draft: &Draft) -> Checked<()> {
        let mut class = Class::clone(self.registry.class(draft.id));
        for &parent in &draft.supers {
            self.inherit_members(&mut class, parent)?;
        }
        let inherited = class.members.len();
        let mut own_row = None;
        for declaration in &draft.text.declarations {
            let member_class = self.attempt(|checker| checker.declared_type(draft, declaration)).unwrap_or(Type::Any);
            let unit = self.attempt(|checker| checker.declared_unit(draft, declaration, &member_class)).flatten();
            if let Type::Class(id) = member_class.innermost() {
                class.details.builds_on.push(*id);
            }
            match &declaration.declared {
                Declared::Row { bound } => {
                    if let Some(other) = own_row.replace(declaration.span) {
                        return Err(self.clash("a class can have only one row".to_owned(), declaration.span, other));
                    }
                    self.extend_row(&mut class, &member_class, bound.unwrap_or(0), bound.is_some(), declaration.span)?;
                    measure_row(&mut class, unit, declaration.span)?;
                }
                Declared::Names(names) => {
                    for Name { text, span } in names {
                        let (kind, unit) = (declaration.kind, unit.clone());
                        let member =
                            Member { name: text.clone(), kind, class: member_class.clone(), unit, span: *span };
                        self.attempt(|checker| checker.declare(&mut class, member));
                    }
                }
            }
        }
        for alias in &draft.text.aliases {
            let Name { text, span } = alias.name.clone();
            class.details.alias_texts.insert(text.clone(), alias.clone());
            let member = Member { name: text, kind: MemberKind::Alias, class: Type::Struct, unit: None, span };
            self.attempt(|checker| checker.declare(&mut class, member));
        }
        if let Some((_, length)) = class.row.as_mut().filter(|_| !class.details.row_is_bounded) {
            *length = draft.text.highest_element.max(*length);
        }
        self.gather_ports(&mut class, draft)?;
        self.add_undeclared(&mut class, &draft.text);
        arrange(&mut class, inherited);
        *self.registry.class_mut(draft.id) = class;
        Ok(())
    }

    fn inherit_members(&mut self, class: &mut Class, parent: ClassId) -> Checked<()> {
        let parent = self.registry.class(parent).clone();
        self.generate(parent.members.len(), class.span)?;
        for member in &parent.members {
            let mut member = member.clone();
            if member.kind == MemberKind::Alias {
                member.class = Type::Struct;
            }
            let Some(at) = class.member(&member.name) else {
                push(class, member);
                continue;
            };
            let earlier = &mut class.members[at];

            let agree = match (earlier.kind, member.kind) {
                (MemberKind::Alias, _) | (_, MemberKind::Alias) => earlier.span == member.span,
                _ if earlier.class == Type::Any => {
                    *earlier = Member { kind: earlier.kind, ..member };
                    continue;
                }
                _ => member.class == Type::Any || (earlier.class == member.class && earlier.unit == member.unit),
            };
            if !agree {
                let message = format!("`{}` inherits two different components `{}`", class.name, member.name);
                let mut error = Diagnostic::error(message, class.span);
                let places = [earlier.span, member.span].map(|span| self.sources.place(span));
                error.notes.push(format!("they are declared at {}", places.join(" and ")));
                return Err(error);
            }
        }
        class.details.alias_texts.extend(parent.details.alias_texts.clone());
        measure_row(class, parent.details.row_unit.clone(), class.span)?;
        match &parent.row {
            Some((element, length)) => {
                self.extend_row(class, element, *length, parent.details.row_is_bounded, class.span)
            }
            None => Ok(()),
        }
    }

    /// Gives a class a row, or makes the one that it has longer or more concrete.
    fn extend_row(&self, class: &mut Class, element: &Type, length: u32, bounded: bool, span: Span) -> Checked<()> {
        let (known, known_length) = class.row.take().unwrap_or((Type::Any, 0));
        if known != Type::Any && *element != Type::Any && known != *element {
            let [known, element] = [&known, element].map(|class| self.registry.type_name(class));
            let message = format!("`{}` inherits a row of {known}, so it cannot have a row of {element}", class.name);
            return Err(Diagnostic::error(message, span));
        }
        if bounded && length < known_length && span != class.span {
            let message = format!("`{}` inherits a row of {known_length} elements, and cannot shorten it", class.name);
            return Err(Diagnostic::error(message, span));
        }
        class.row = Some((if known == Type::Any { element.clone() } else { known }, length.max(known_length)));
        class.details.row_is_bounded |= bounded;
        Ok(())
    }

    fn declared_type(&self, draft: &Draft, declaration: &Declaration) -> Checked<Type> {
        let class = self.registry.resolve_type(draft.scope, &declaration.class)?;
        let array = |class, length: Option<u32>| Type::Array { length: length.unwrap_or(0), element: Arc::new(class) };
        Ok(match declaration.array.as_deref() {
            Some([]) => array(class, None),
            Some(lengths) => lengths.iter().rev().map(fixed_length).fold(class, array),
            None => class,
        })
    }

    fn declared_unit(&self, draft: &Draft, declaration: &Declaration, class: &Type) -> Checked<Option<Arc<Unit>>> {
        let Some(text) = &declaration.unit else { return Ok(None) };
        let unit = self.registry.written_unit(draft.scope, text)?;
        match class.innermost() {
            Type::Integer if !unit.is_coherent() => {
                let help = format!(
                    "count with a plain `integer`, and relate it by a law such as `x = n * 1 [{}]`",
                    unit.difference()
                );
                Err(Diagnostic::error(
                    format!("an integer cannot be in `{unit}`, since values are held in SI"),
                    text.span,
                )
                .with_help(help))
            }
            Type::Num | Type::Integer => Ok(Some(unit)),
            _ => Err(Diagnostic::error("only a number can have a unit", text.span)),
        }
    }

    fn declare(&self, class: &mut Class, member: Member) -> Checked<()> {
        let Some(at) = class.member(&member.name) else {
            push(class, member);
            return Ok(());
        };
        let earlier = &mut class.members[at];
        if class.details.whole.contains(earlier.span) {
            return Err(self.clash(format!("`{}` is declared twice", member.name), member.span, earlier.span));
        }
        if earlier.class != Type::Any || member.kind == MemberKind::Alias {
            let message = format!("`{}` already inherits a component `{}`", class.name, member.name);
            let help = "only an inherited `any` can be declared again, to give it a class".to_owned();
            return Err(self.clash(message, member.span, earlier.span).with_help(help));
        }
        *earlier = Member { kind: earlier.kind, ..member };
        Ok(())
    }

    fn add_undeclared(&mut self, class: &mut Class, text: &ClassText) {
        let mut mentions = Mentions { class, undeclared: Vec::new(), bound: Vec::new() };
        mentions.class_text(text);
        let mut undeclared = mentions.undeclared;
        undeclared.sort_by_key(|&(_, span)| span);
        let declared = class.members.len();
        let loose = text.is_loose.then(|| super::loose::LooseNames::of(text, self.registry));
        for (name, span) in undeclared {
            if class.member(&name).is_some() {
                continue;
            }
            if let Some(loose) = &loose {
                push(class, Member { class: loose.class(&name), name, kind: MemberKind::Proper, unit: None, span });
                continue;
            }
            self.warn(|_| {
                let message =
                    format!("`{name}` is not declared in `{}`, so it is a new component of class any", class.name);
                let near = suggest(&name, class.members[..declared].iter().map(|member| &*member.name));
                Diagnostic::warning(message, span)
                    .with_help(near.or_else(|| Some(format!("declare it: `var {name}: num;`"))))
            });
            push(class, Member { name, kind: MemberKind::Proper, class: Type::Any, unit: None, span });
        }
    }
}

/// Gives the row of a class a unit, unless it inherits another.
fn measure_row(class: &mut Class, unit: Option<Arc<Unit>>, span: Span) -> Checked<()> {
    let Some(unit) = unit else { return Ok(()) };
    let known = class.details.row_unit.get_or_insert_with(|| unit.clone());
    if *known == unit {
        return Ok(());
    }
    Err(Diagnostic::error(
        format!("`{}` inherits a row in `{known}`, so it cannot have one in `{unit}`", class.name),
        span,
    ))
}

/// The length of an array, where it is written as a numeral.
pub(super) fn fixed_length(length: &Expression) -> Option<u32> {
    match length.kind {
        ExpressionKind::Number(number, _) if f64::from(number as u32) == number => Some(number as u32),
        _ => None,
    }
}

fn push(class: &mut Class, member: Member) {
    class.details.member_index.insert(member.name.clone(), class.members.len());
    class.members.push(member);
}

/// Puts proper components first, and within each sort the inherited ones and then its own as written.
fn arrange(class: &mut Class, inherited: usize) {
    let is_later = |member: &Member| member.kind != MemberKind::Proper;
    if class.members[inherited..].is_sorted_by_key(|member| member.span) && class.members.is_sorted_by_key(is_later) {
        return;
    }
    class.members[inherited..].sort_by_key(|member| member.span);
    class.members.sort_by_key(is_later);
    class.details.member_index.extend(class.members.iter().enumerate().map(|(at, member)| (member.name.clone(), at)));
}

/// Collects the names in the declarative parts of a class text that the class lacks.
struct Mentions<'c> {
    class: &'c Class,
    undeclared: Vec<(Text, Span)>,
    /// The variables of the ranges around.
    bound: Vec<Text>,
}

impl Mentions<'_> {
    fn class_text(&mut self, text: &ClassText) {
        for amendment in text.declarations.iter().flat_map(|declaration| &declaration.amendments) {
            self.expr(&amendment.value);
        }
        for length in text.declarations.iter().flat_map(|declaration| declaration.array.iter().flatten()) {
            self.expr(length);
        }
        text.relations.iter().for_each(|relation| self.relation(relation));
        for part in text.aliases.iter().flat_map(|alias| &alias.parts) {
            if let AliasPart::Path(path) = part {
                self.path(path);
            }
        }
        for init in text.inits.iter().chain(&text.guesses) {
            self.path(&init.target);
            self.expr(&init.value);
        }
    }

    fn relation(&mut self, relation: &Relation) {
        match &relation.form {
            Form::Equality(left, right) => [left, right].into_iter().for_each(|side| self.expr(side)),
            Form::Condition(condition) => self.expr(condition),
            Form::Procedure(procedure) => super::relation::parameters(procedure).for_each(|path| self.path(path)),
            Form::Connection(_) => {}
            Form::Loop(range, body) => {
                self.range(range);
                body.iter().for_each(|relation| self.relation(relation));
                self.bound.pop();
            }
        }
    }

    fn range(&mut self, range: &Range) {
        range.for_each_operand(&mut |operand| self.expr(operand));
        self.bound.push(range.variable.text.clone());
    }

    fn name(&mut self, segment: &Segment, span: Span) {
        if let Segment::Name(name) = segment
            && self.class.member(name).is_none()
            && !self.bound.contains(name)
        {
            self.undeclared.push((name.clone(), Span { end: span.end.min(span.start + name.len() as u32), ..span }));
        }
    }

    fn path(&mut self, path: &Path) {
        self.name(&path.segments[0], path.span);
    }

    fn expr(&mut self, expr: &Expression) {
        match &expr.kind {
            ExpressionKind::Name(Segment::Name(name)) if matches!(&**name, "pi" | "self") => {}
            ExpressionKind::Name(segment) => self.name(segment, expr.span),
            ExpressionKind::Comprehension(list) => {
                list.ranges.iter().for_each(|range| self.range(range));
                list.filter.iter().chain([&list.value]).for_each(|part| self.expr(part));
                self.bound.truncate(self.bound.len() - list.ranges.len());
            }
            _ => {
                // A named receiver may be a class or a global object.
                let receiver = match &expr.kind {
                    ExpressionKind::Call(call) => {
                        call.receiver.as_ref().filter(|receiver| receiver.as_path().is_some())
                    }
                    _ => None,
                };
                expr.for_each_operand(&mut |operand| {
                    if !receiver.is_some_and(|receiver| std::ptr::eq(receiver, operand)) {
                        self.expr(operand);
                    }
                });
            }
        }
    }
}

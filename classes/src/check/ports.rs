//! The ports of a class, and whether those of a `connect` fit each other.

use super::kind::resolve;
use super::relation::Reader;
use super::{Checked, Checker, Draft};
use crate::ast::{Expression, ExpressionKind, Name, Path, Segment, UnaryOp};
use crate::diagnostic::suggest;
use crate::registry::Registry;
use crate::syntax::tree::PortText;
use crate::{Class, ClassId, Diagnostic, LawKind, Limits, Port, PortKind, PortMember, Terminal, Type};
use std::sync::Arc;

/// The component of `i` or `-i`, and whether it has the minus.
pub fn signed_path(expr: &Expression) -> Option<(Path, bool)> {
    match &expr.kind {
        ExpressionKind::Unary(UnaryOp::Neg, operand) => Some((operand.as_path()?, true)),
        _ => Some((expr.as_path()?, false)),
    }
}

/// The part and the port in `first.plus`, or the port alone in `plus`.
fn terminal(expr: &Expression) -> Checked<(Option<Path>, Name)> {
    let path = expr.as_path();
    let Some((Segment::Name(text), part)) = path.as_ref().and_then(|path| path.segments.split_last()) else {
        return Err(Diagnostic::error("this is not the name of a port", expr.span)
            .with_help("name a part and its port, as in `lamp.plus`".to_owned()));
    };
    let part = (!part.is_empty()).then(|| Path { segments: part.into(), span: expr.span });
    Ok((part, Name { text: text.clone(), span: expr.span }))
}

fn port(text: &PortText) -> Checked<Port> {
    let member = |(is_through, value): &(bool, Expression)| {
        let (component, is_negated) = signed_path(value)?;
        Some(PortMember { component, is_through: *is_through, is_negated })
    };
    let kind = match &text.same {
        Some(other) => terminal(other).map(|(part, name)| PortKind::Same(part, name))?,
        None => PortKind::Members(text.members.iter().filter_map(member).collect()),
    };
    Ok(Port { name: text.name.clone(), kind, span: text.span })
}

impl Checker<'_> {
    /// A class's own port takes the place of an inherited one of its name.
    pub(super) fn gather_ports(&mut self, class: &mut Class, draft: &Draft) -> Checked<()> {
        for text in &draft.text.ports {
            if let Some(other) = class.port(&text.name.text) {
                let message = format!("`{}` has two ports named `{}`", class.name, text.name.text);
                return Err(self.clash(message, text.name.span, other.name.span));
            }
            class.add_port(Arc::new(port(text)?));
        }
        for &parent in &draft.supers {
            self.generate(self.registry.class(parent).ports.len(), class.span)?;
            for port in &self.registry.class(parent).ports {
                if class.port(&port.name.text).is_none() {
                    class.add_port(port.clone());
                }
            }
        }
        class.ports.sort_by_key(|port| (class.details.whole.contains(port.span), port.span));
        class.details.port_index =
            class.ports.iter().enumerate().map(|(at, port)| (port.name.text.clone(), at)).collect();
        Ok(())
    }

    pub(super) fn check_ports(&mut self, id: ClassId) {
        for port in self.registry.class(id).ports.clone() {
            self.attempt(|checker| members(checker.registry, checker.limits, id, None, &port.name).map(drop));
        }
    }
}

/// The members of a port of a part of a class, each with the class of its component.
fn members<'r>(
    registry: &'r Registry,
    limits: &Limits,
    mut id: ClassId,
    mut part: Option<&'r Path>,
    mut name: &'r Name,
) -> Checked<Vec<(&'r PortMember, Type)>> {
    for _ in 0..limits.nesting {
        if let Some(part) = part {
            id = match resolve(registry, id, part)?.kind.class() {
                &Type::Class(inner) => inner,
                other => {
                    let message = format!("`{part}` is of class {}, which has no ports", registry.type_name(other));
                    return Err(Diagnostic::error(message, part.span));
                }
            };
        }
        let class = registry.class(id);
        match &class.port(&name.text).ok_or_else(|| no_port(class, name))?.kind {
            PortKind::Same(inner, other) => (part, name) = (inner.as_ref(), other),
            PortKind::Members(members) => {
                let typed = |member: &'r PortMember| {
                    let path = &member.component;
                    if path.segments[0].is_relative() {
                        return Err(Diagnostic::error("a port cannot speak of neighbours in a row", path.span));
                    }
                    Ok((member, resolve(registry, id, path)?.kind.class().clone()))
                };
                return members.iter().map(typed).collect();
            }
        }
    }
    Err(Diagnostic::error(format!("the port `{}` is defined by itself", name.text), name.span))
}

fn no_port(class: &Class, name: &Name) -> Diagnostic {
    let names: Vec<_> = class.ports.iter().map(|port| &*port.name.text).collect();
    let part = class.member(&name.text).filter(|&at| matches!(class.members[at].class, Type::Class(_)));
    let help = match names[..] {
        _ if part.is_some() => format!("`{0}` is a part: name one of its ports, as in `{0}.plus`", name.text),
        [] => format!("declare it, as in `port {} = (level, through flow);`", name.text),
        _ => {
            suggest(&name.text, names.iter().copied()).unwrap_or_else(|| format!("its ports are: {}", names.join(", ")))
        }
    };
    Diagnostic::error(format!("`{}` has no port `{}`", class.name, name.text), name.span).with_help(help)
}

fn written(members: &[(&PortMember, Type)]) -> String {
    let member = |(member, _): &(&PortMember, Type)| {
        let (through, minus) =
            (if member.is_through { "through " } else { "" }, if member.is_negated { "-" } else { "" });
        format!("{through}{minus}{}", member.component)
    };
    format!("({})", members.iter().map(member).collect::<Vec<_>>().join(", "))
}

impl Reader<'_> {
    /// The law of a `connect`, and its operands.
    pub(super) fn connection(&mut self, ports: &[Expression]) -> Checked<(LawKind, Box<[Path]>)> {
        let named = ports.iter().map(terminal).collect::<Checked<Vec<_>>>()?;
        let (mut terminals, mut parts, mut first) = (Vec::new(), Vec::new(), None);
        for (part, name) in &named {
            if let Some(part) = part {
                self.resolve(part)?;
            }
            let found = members(self.registry, self.limits, self.id, part.as_ref(), name)?;
            let shown = part.as_ref().map_or_else(|| name.text.to_string(), |part| format!("{part}.{}", name.text));
            let (first_shown, first) = first.get_or_insert_with(|| (shown.clone(), found.clone()));
            let is_alike = |((a, class), (b, other)): (&(&PortMember, Type), &(&PortMember, Type))| {
                let are_objects = matches!((class, other), (Type::Class(_), Type::Class(_)));
                a.is_through == b.is_through && (are_objects || class.meet(other).is_some())
            };
            if first.len() != found.len() || !first.iter().zip(&found).all(is_alike) {
                let mut error =
                    Diagnostic::error(format!("the ports `{first_shown}` and `{shown}` do not match"), name.span);
                error.notes.push(format!("the one is {}, and the other {}", written(first), written(&found)));
                let help = "ports match place by place: in the class of each member, and in whether it is `through`";
                return Err(error.with_help(help.to_owned()));
            }
            terminals.push(Terminal { part: part.as_ref().map(|_| parts.len()), port: name.clone() });
            parts.extend(part.clone());
        }
        Ok((LawKind::Connection(terminals.into()), parts.into()))
    }
}

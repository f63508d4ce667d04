//! What is well formed in a program, and likely to be misread.

use super::{Compiler, Result};
use classes::ast::{BinaryOp, Call, Expression, ExpressionKind, Path, Segment, UnaryOp};
use classes::{Class, Diagnostic, Law, LawKind, Span, dotted};

/// Whether a call would give its arguments to other components than a reader of the class expects: those that they are
/// named after, or else the components in the order of their declarations.
fn is_surprising(class: &Class, law: &Law, call: &Call) -> bool {
    let last = |path: &Path| path.segments.last().cloned();
    let named = |argument: &Expression| {
        let name = argument.as_path().as_ref().and_then(last);
        law.operands.iter().find(|operand| name.is_some() && last(operand) == name)
    };
    let mut declared: Vec<_> = law.operands.iter().collect();
    declared.sort_by_key(|path| if let Segment::Name(name) = &path.segments[0] { class.member(name) } else { None });
    let is_hole =
        |argument: &Option<Expression>| argument.as_ref().is_none_or(|own| matches!(own.kind, ExpressionKind::Nil));
    // A hole before a value shows that the caller knows the order.
    let has_hole = call.arguments.iter().rev().skip_while(|argument| is_hole(argument)).any(is_hole);
    call.arguments.iter().zip(law.operands.iter().zip(declared)).any(|(argument, (taken, expected))| {
        match argument.as_ref().and_then(named) {
            Some(named) => last(named) != last(taken),
            None => !has_hole && !is_hole(argument) && taken.segments != expected.segments,
        }
    })
}

impl Compiler<'_> {
    /// Refuses `20 [degC]` as a factor. The parser has written out `t / 1 [degC]` and `x * 1 [degC]`.
    pub(super) fn refuse_scales(&self, first: &Expression, rest: &[(BinaryOp, Expression)]) -> Result<()> {
        if !matches!(rest.first(), Some((BinaryOp::Mul | BinaryOp::Div | BinaryOp::Pow, _))) {
            return Ok(());
        }
        for factor in [first].into_iter().chain(rest.iter().map(|(_, factor)| factor)) {
            let unsigned = if let ExpressionKind::Unary(UnaryOp::Neg, inner) = &factor.kind { inner } else { factor };
            if let ExpressionKind::Quantity(_, unit) = &unsigned.kind
                && let Some((what, help)) = self
                    .setting
                    .catalog
                    .unit(unit.scope.unwrap_or(self.setting.scope), &unit.text, Some(unit.span))?
                    .as_factor()
            {
                return Err(Diagnostic::error(format!("this product {what}"), factor.span).with_help(help));
            }
        }
        Ok(())
    }

    /// Warns of a call of a named equation whose arguments go by an order that the caller may not expect.
    pub(super) fn doubt_order(&mut self, call: &Call, span: Span) {
        let (catalog, name) = (self.setting.catalog, &call.name.text);
        let classes = match call.receiver {
            Some(_) => catalog.classes(self.setting.scope, true).into_iter().map(|id| &**catalog.class(id)).collect(),
            None => Vec::from_iter(self.setting.class),
        };
        let laws: Vec<_> = classes.into_iter().filter_map(|class| Some((class, class.law(name)?))).collect();
        if let Some((_, law)) = laws.first()
            && laws
                .iter()
                .all(|(class, law)| matches!(law.kind, LawKind::Equation(..)) && is_surprising(class, law, call))
        {
            let order: Vec<_> = law.operands.iter().map(|path| dotted(&path.segments)).collect();
            let message =
                format!("`{name}` takes its arguments as the equation first names them: {}", order.join(", "));
            let help = "name the arguments after the components, or set these and use `compute`";
            self.warnings.push(Diagnostic::warning(message, span).with_help(help.to_owned()));
        }
    }
}

//! The classes of the names in laws that have no declarations.

use crate::Type;
use crate::ast::{BinaryOp, Comparison, Expression, ExpressionKind, IMAGINARY, Segment, Text};
use crate::registry::Registry;
use crate::syntax::tree::{ClassText, Form};
use hashbrown::HashMap;

/// A name is a number, unless a law sets it to a text or gives it an index. Where a law has an imaginary number, every
/// number is complex that no inequality names on its own.
pub struct LooseNames {
    usual: Type,
    others: HashMap<Text, Type>,
}

fn has_imaginary(expr: &Expression) -> bool {
    let mut found = matches!(&expr.kind, ExpressionKind::Call(call) if &*call.name.text == IMAGINARY);
    expr.for_each_operand(&mut |operand| found = found || has_imaginary(operand));
    found
}

impl LooseNames {
    pub fn of(text: &ClassText, registry: &Registry) -> Self {
        let mut names = Self { usual: Type::Num, others: HashMap::new() };
        let mut is_complex = false;
        for relation in &text.relations {
            match &relation.form {
                Form::Equality(left, right) => {
                    is_complex |= has_imaginary(left) || has_imaginary(right);
                    if matches!(right.kind, ExpressionKind::Text(_)) {
                        names.note(left, Type::Text);
                    }
                }
                Form::Condition(condition @ Expression { kind: ExpressionKind::Chain(_, rest), .. }) if matches!(rest[0].0, BinaryOp::Compare(how) if !matches!(how, Comparison::Equal | Comparison::NotEqual)) =>
                {
                    condition.for_each_operand(&mut |side| names.note(side, Type::Num));
                }
                _ => {}
            }
        }
        if let Some(complex) = registry.plain_complex().filter(|_| is_complex) {
            names.usual = Type::Class(complex);
        }
        for relation in &text.relations {
            match &relation.form {
                Form::Equality(left, right) => [left, right].into_iter().for_each(|side| names.note_arrays(side)),
                Form::Condition(condition) => names.note_arrays(condition),
                _ => {}
            }
        }
        names
    }

    /// The rows of a matrix are as long as the highest index that is named.
    fn note_arrays(&mut self, expr: &Expression) {
        let (mut whole, mut class) = (expr, self.usual.clone());
        while let ExpressionKind::Index(array, index) = &whole.kind {
            let is_row = matches!(array.kind, ExpressionKind::Index(..));
            let length = index.plain_value().filter(|_| is_row).unwrap_or_default() as u32;
            (whole, class) = (array, Type::Array { length, element: class.into() });
        }
        match &whole.kind {
            ExpressionKind::Name(Segment::Name(name)) if class != self.usual => {
                let wider = self.others.get(name).and_then(|earlier| earlier.meet(&class));
                self.note(whole, wider.unwrap_or(class));
            }
            _ => expr.for_each_operand(&mut |operand| self.note_arrays(operand)),
        }
    }

    fn note(&mut self, expr: &Expression, class: Type) {
        if let ExpressionKind::Name(Segment::Name(name)) = &expr.kind {
            self.others.insert(name.clone(), class);
        }
    }

    pub fn class(&self, name: &str) -> Type {
        self.others.get(name).unwrap_or(&self.usual).clone()
    }
}

//! Look-ups by a text. A formula holds only numbers, so a component stands for the row that the text names. Then the
//! values of that row are solved through and chosen like any others, and the text follows from the row.

use super::elaborate::Additions;
use super::tabulated::{membership, strict_calls_mut};
use crate::Diagnostic;
use crate::ast::{Expression, ExpressionKind, MEMBERSHIP, Segment, Text};
use crate::syntax::tree::Form;

/// The component for the row of `key` among `keys`.
#[derive(Clone, Debug)]
pub(crate) struct KeyedRow {
    key: Box<[Segment]>,
    keys: Vec<Text>,
    row: Expression,
}

fn texts(list: &Expression) -> Option<Vec<Text>> {
    let ExpressionKind::Structure(entries) = &list.kind else { return None };
    let text = |entry: &Option<Expression>| match &entry.as_ref()?.kind {
        ExpressionKind::Text(text) => Some(text.clone()),
        _ => None,
    };
    entries.iter().map(text).collect::<Option<_>>().filter(|_| !entries.is_empty())
}

fn has_text(list: &Expression) -> bool {
    let mut found = false;
    list.for_each_operand(&mut |entry| found |= matches!(entry.kind, ExpressionKind::Text(_)));
    found
}

/// `[1, 2, ..., count]`
fn rows(count: usize, like: &Expression) -> Expression {
    let numbers = (1..=count as i64).map(|row| Some(Expression::whole(row, like.span)));
    Expression { kind: ExpressionKind::Structure(numbers.collect()), span: like.span }
}

/// Whether an expression may have a look-up by a text in it.
pub fn has_text_keys(expr: &Expression) -> bool {
    let mut found = matches!(&expr.kind, ExpressionKind::Structure(_)) && has_text(expr);
    expr.for_each_operand(&mut |operand| found = found || has_text_keys(operand));
    found
}

impl Additions<'_> {
    /// Puts rows in the place of text keys. `known` starts with the rows that the class inherits.
    pub(super) fn number_rows(&mut self, known: &mut Vec<KeyedRow>) -> Result<(), Diagnostic> {
        let mut outcome = Ok(());
        for at in 0..self.text.relations.len() {
            let mut form = std::mem::replace(&mut self.text.relations[at].form, Form::Connection(Vec::new()));
            let mut visit = |expr: &mut Expression| {
                if outcome.is_ok() {
                    outcome = self.look_up(expr, known);
                }
            };
            match &mut form {
                Form::Equality(left, right) => {
                    [left, right].into_iter().for_each(|side| strict_calls_mut(side, false, &mut visit))
                }
                Form::Condition(condition) => {
                    strict_calls_mut(condition, true, &mut visit);
                    self.choose(condition, known)?;
                }
                _ => {}
            }
            self.text.relations[at].form = form;
        }
        outcome
    }

    fn choose(&mut self, condition: &mut Expression, known: &mut Vec<KeyedRow>) -> Result<(), Diagnostic> {
        if let Some((key, keys)) = membership(condition)
            && let Some([rows, row]) = self.row(key, keys, condition, known)?
        {
            *condition = Expression::call(MEMBERSHIP, [row, rows], condition.span);
        }
        Ok(())
    }

    fn look_up(&mut self, expr: &mut Expression, known: &mut Vec<KeyedRow>) -> Result<(), Diagnostic> {
        if let ExpressionKind::Call(call) = &expr.kind
            && (&*call.name.text == "lookup" && call.receiver.is_none() && !self.own.procedures.contains("lookup"))
            && let [Some(keys), Some(values), Some(key)] = &call.arguments[..]
            && (matches!(values.kind, ExpressionKind::Structure(_)) && !has_text(values))
            && let Some([rows, row]) = self.row(key, keys, expr, known)?
        {
            *expr = Expression::call("lookup", [rows, values.clone(), row], expr.span);
        }
        Ok(())
    }

    /// The numbers of all rows, and that of the row of `key`, if `keys` are texts and `key` is a text or a component.
    fn row(
        &mut self,
        key: &Expression,
        keys: &Expression,
        whole: &Expression,
        known: &mut Vec<KeyedRow>,
    ) -> Result<Option<[Expression; 2]>, Diagnostic> {
        let Some(texts) = texts(keys) else { return Ok(None) };
        let (mut seen, span, numbers) = (hashbrown::HashSet::new(), whole.span, rows(texts.len(), keys));
        if let Some(twice) = texts.iter().find(|text| !seen.insert(Text::clone(text))) {
            return Err(Diagnostic::error(format!("'{twice}' is in this list twice"), keys.span)
                .with_help("each row needs a key of its own".to_owned()));
        }
        if let ExpressionKind::Text(text) = &key.kind {
            let near =
                || crate::nearest(text, texts.iter().map(|text| &**text)).map(|near| format!("did you mean '{near}'?"));
            let missing = || Diagnostic::error(format!("'{text}' is not among the keys"), key.span).with_help(near());
            let row = texts.iter().position(|own| own == text).ok_or_else(missing)?;
            return Ok(Some([numbers, Expression::whole(row as i64 + 1, key.span)]));
        }
        let Some(path) = key.as_path().filter(|path| !path.segments[0].is_relative()) else { return Ok(None) };
        if let Some(found) = known.iter().find(|own| own.key == path.segments && own.keys == texts) {
            return Ok(Some([numbers, Expression { span: key.span, ..found.row.clone() }]));
        }
        let name: String = path.to_string().chars().map(|c| if c.is_alphanumeric() { c } else { '_' }).collect();
        let row = self.number(format!("row of {name}"), key.span);
        let nearest = Expression::call("int", [row.clone()], span);
        for (found, from, to, by) in [(&row, keys, &numbers, key), (key, &numbers, keys, &nearest)] {
            let value = Expression::call("lookup", [from, to, by].map(Expression::clone), span);
            self.law(Form::Equality(found.clone(), value), span);
        }
        known.push(KeyedRow { key: path.segments, keys: texts, row: row.clone() });
        Ok(Some([numbers, row]))
    }
}

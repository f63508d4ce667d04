//! Reads the file of a `table` line into columns of literals.

use super::{Loader, Site};
use crate::ast::{Expression, ExpressionKind, UnaryOp, UnitText};
use crate::syntax::tree::TableLine;
use crate::{DataColumn, DataTable, Diagnostic, Preamble, ScopeId, Severity, Span};
use std::sync::Arc;
use tables::{Column, Entry};

impl Loader<'_> {
    /// The units of the scope must be known.
    pub(super) fn define_table(&mut self, site: &Site, line: &TableLine) -> Result<(), Diagnostic> {
        let (scope, span, name) = (site.scope, line.file.span, &*line.file.text);
        let placed = |error: Diagnostic| Diagnostic { span: Some(span), ..error };
        let path = self.files.data(name, site.folder.as_deref()).map_err(placed)?;
        let bytes = self.files.read(&path, self.limits).map_err(placed)?;
        let is_unit = |text: &str| self.registry.unit(scope, text, None).is_ok();
        let whole = tables::load(name, bytes, &tables::Format::default(), &is_unit).map_err(|fault| {
            let severity = if fault.is_limit { Severity::Limit } else { Severity::Error };
            Diagnostic::new(severity, fault.message, Some(span)).with_help(fault.help)
        })?;
        if whole.lines.is_empty() {
            return Err(Diagnostic::error(format!("`{name}` has no rows below a header"), span));
        }
        if whole.lines.len().saturating_mul(whole.columns.len()) > self.limits.components {
            return Err(self.limits.too_large(&format!("`{name}`"), span));
        }
        let mut columns: Vec<Arc<DataColumn>> = Vec::new();
        for column in &whole.columns {
            let in_column = |mut error: Diagnostic| {
                error.notes.push(format!("this is in the column `{}` of `{name}`", column.title));
                error
            };
            if columns.iter().any(|other| *other.name == column.name) {
                return Err(Diagnostic::error(format!("`{name}` has two columns named `{}`", column.name), span));
            }
            let cells = self.cells(column, scope, span).map_err(in_column)?;
            columns.push(Arc::new(DataColumn { name: column.name.as_str().into(), cells }));
        }
        self.warnings.extend(whole.notes.into_iter().map(|note| Diagnostic::warning(note, span)));
        self.sources.add(&path.display().to_string(), String::new());
        self.followed.push((scope, Preamble::Table(line.name.text.clone(), path)));
        let table = Arc::new(DataTable { name: line.name.clone(), columns });
        let old = self.registry.scope_mut(scope).tables.insert(line.name.text.clone(), table);
        self.redefine("table", scope, &line.name, old.map(|old| old.name.span));
        Ok(())
    }

    /// A column that is mostly texts is all texts, as are the names `DN15` and `20`. It ends with its last entry.
    fn cells(&self, column: &Column, scope: ScopeId, span: Span) -> Result<Expression, Diagnostic> {
        let at = |kind| Expression { kind, span };
        let count = |is_it: fn(&Entry) -> bool| column.entries.iter().filter(|entry| is_it(entry)).count();
        let is_text =
            count(|entry| matches!(entry, Entry::Text(_))) > count(|entry| matches!(entry, Entry::Number { .. }));
        let length = column.entries.iter().rposition(|entry| *entry != Entry::Blank).map_or(0, |last| last + 1);
        let cell = |entry: &Entry| {
            let (value, decimal, unit) = match entry {
                Entry::Blank => return Ok(None),
                Entry::Text(text) => return Ok(Some(at(ExpressionKind::Text(text.as_str().into())))),
                Entry::Number { decimal, unit: None, .. } if is_text => {
                    return Ok(Some(at(ExpressionKind::Text(decimal.as_str().into()))));
                }
                Entry::Number { value, decimal, unit } => (value, decimal, unit.as_ref().or(column.unit.as_ref())),
            };
            let mut size = at(ExpressionKind::Number(value.abs(), decimal.trim_start_matches(['-', '+']).into()));
            if let Some(unit) = unit {
                let unit = UnitText { text: unit.as_str().into(), span, scope: Some(scope) };
                self.registry.written_unit(scope, &unit)?;
                size = at(ExpressionKind::Quantity(Box::new(size), Box::new(unit)));
            }
            Ok(Some(if *value < 0.0 { at(ExpressionKind::Unary(UnaryOp::Neg, Box::new(size))) } else { size }))
        };
        Ok(at(ExpressionKind::Structure(column.entries[..length].iter().map(cell).collect::<Result<_, Diagnostic>>()?)))
    }
}

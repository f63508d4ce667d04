//! What a file defines besides classes and units: functions and tables.

use crate::ast::{Expression, Name, Text};
use crate::registry::{Registry, Scope};
use crate::{Diagnostic, ScopeId, Span};
use hashbrown::HashMap;
use std::sync::Arc;

/// `fun name(a, b) = body`
#[derive(Clone, Debug)]
pub struct Fun {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Expression,
    /// Where the functions, tables and units of its body are looked up.
    pub scope: ScopeId,
    /// From `fun` to the end of the body.
    pub whole: Span,
}

impl Fun {
    /// Fails unless a call at `span` with so many arguments fits.
    pub fn check_count(&self, count: usize, span: Span) -> Result<(), Diagnostic> {
        let wanted = self.parameters.len();
        if count == wanted {
            return Ok(());
        }
        let (name, plural) = (&self.name.text, if wanted == 1 { "" } else { "s" });
        let parameters: Vec<_> = self.parameters.iter().map(|parameter| &*parameter.text).collect();
        Err(Diagnostic::error(format!("`{name}` takes {wanted} argument{plural}, and is given {count}"), span)
            .with_help(format!("it is `{name}({})`", parameters.join(", "))))
    }
}

/// `table name from 'file'`, as it was read.
#[derive(Clone, Debug)]
pub struct DataTable {
    pub name: Name,
    pub columns: Vec<Arc<DataColumn>>,
}

/// A column of a table.
#[derive(Debug)]
pub struct DataColumn {
    pub name: Text,
    /// A structure of literals, with a hole for each blank cell.
    pub cells: Expression,
}

impl DataTable {
    /// The column that is named at `span`.
    pub fn column(&self, name: &str, span: Span) -> Result<&Arc<DataColumn>, Diagnostic> {
        self.columns.iter().find(|column| &*column.name == name).ok_or_else(|| self.lacks(Some(name), span))
    }

    /// The error for a use of the table that names none of its columns.
    pub fn lacks(&self, column: Option<&str>, span: Span) -> Diagnostic {
        let (table, names) = (&self.name.text, || self.columns.iter().map(|column| &*column.name));
        let message = match column {
            Some(column) => format!("the table `{table}` has no column `{column}`"),
            None => format!("`{table}` is a table, and only its columns have values"),
        };
        let list = || names().take(12).map(|name| format!("`{table}.{name}`")).collect::<Vec<_>>().join(", ");
        let near = column.and_then(|column| crate::diagnostic::suggest(column, names()));
        Diagnostic::error(message, span).with_help(near.unwrap_or_else(|| format!("it has {}", list())))
    }
}

pub(crate) type Defined<T> = HashMap<Text, Arc<T>>;

impl Registry {
    /// The function that a name at `span` means in a scope.
    pub fn fun(&self, scope: ScopeId, name: &str, span: Span) -> Result<Option<&Arc<Fun>>, Diagnostic> {
        self.defined(scope, name, span, "function", |scope| &scope.funs)
    }

    /// The table that a name at `span` means in a scope.
    pub fn table(&self, scope: ScopeId, name: &str, span: Span) -> Result<Option<&Arc<DataTable>>, Diagnostic> {
        self.defined(scope, name, span, "table", |scope| &scope.tables)
    }

    /// A scope's own definition hides those of the packages that it uses.
    fn defined<T>(
        &self,
        scope: ScopeId,
        name: &str,
        span: Span,
        what: &str,
        of: fn(&Scope) -> &Defined<T>,
    ) -> Result<Option<&Arc<T>>, Diagnostic> {
        let scope = self.scope(scope);
        if let Some(own) = of(scope).get(name) {
            return Ok(Some(own));
        }
        let mut used = scope.used.iter().filter_map(|(label, used)| Some((label, of(self.scope(*used)).get(name)?)));
        let Some((package, first)) = used.next() else { return Ok(None) };
        match used.find(|(_, other)| !Arc::ptr_eq(first, other)) {
            None => Ok(Some(first)),
            Some((other, _)) => {
                Err(Diagnostic::error(format!("both `{package}` and `{other}` have a {what} `{name}`"), span)
                    .with_help(format!("rename one of them, or define `{name}` here, which hides both")))
            }
        }
    }

    /// The names of the functions that a scope can see, in order.
    pub fn fun_names(&self, scope: ScopeId) -> Vec<&str> {
        let scopes = [scope].into_iter().chain(self.scope(scope).used.iter().map(|&(_, used)| used));
        let mut names: Vec<_> = scopes.flat_map(|scope| self.scope(scope).funs.keys()).map(|name| &**name).collect();
        names.sort_unstable();
        names
    }
}

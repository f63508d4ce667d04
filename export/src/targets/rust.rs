//! Rust. A failure is an `Err` with its reason.

use super::{Page, counters, harmless, helper_name, is_true, joined, listed, reachable};
use crate::Target;
use crate::notation::Notation;
use crate::syntax::{Function, Kind, Module, Statement, Variable};

/// The user's own names and programs are kept as they are, whatever Rust's lints think of them.
const ALLOWED: &str = "#[allow(non_snake_case, unused_variables, unused_mut, unused_assignments, unreachable_code)]";

fn type_of(kind: Kind) -> &'static str {
    ["f64", "bool", "Vec<f64>"][kind as usize]
}

fn tuple(items: String, count: usize) -> String {
    if count == 1 { items } else { format!("({items})") }
}

pub(crate) fn write(program: &Module) -> String {
    let mut page = Page::new("    ", "//");
    page.remark(&format!("{} Written by nut.", program.summary()));
    page.helpers(program, include_str!("../helpers/helpers.rs"), "\n");
    for (position, function) in program.functions.iter().enumerate() {
        let is_query = position + 1 == program.functions.len();
        let mutable = if function.assigns_once { "" } else { "mut " };
        let parameters = joined(&function.parameters, |parameter| {
            format!("{mutable}{}: {}", parameter.name, type_of(parameter.kind))
        });
        let result = tuple(joined(&function.results, |result| type_of(result.kind).to_owned()), function.results.len());
        page.line("");
        page.line(format!("/// {}", harmless(&function.note)));
        page.line(ALLOWED);
        page.open(format!(
            "{}fn {}({parameters}) -> Result<{result}, &'static str> {{",
            if is_query { "pub " } else { "" },
            function.name
        ));
        let mut own = Vec::new();
        counters(&function.body, &mut own);
        for local in function.locals.iter().filter(|local| !function.assigns_once && !own.contains(local)) {
            page.line(format!(
                "let mut {}: {} = {};",
                local.name,
                type_of(local.kind),
                ["f64::NAN", "false", "Vec::new()"][local.kind as usize]
            ));
        }
        Writer {
            program,
            function,
            notation: Notation { terms: &program.terms, target: Target::Rust },
            page: &mut page,
            choices: 0,
        }
        .block(&function.body);
        page.close("}");
    }
    page.text
}

struct Writer<'p> {
    program: &'p Module,
    function: &'p Function,
    notation: Notation<'p>,
    page: &'p mut Page,
    /// The loops over candidates that are open.
    choices: usize,
}

impl Writer<'_> {
    fn fail(&self, reason: &str) -> String {
        if self.choices == 0 { format!("return Err({reason});") } else { format!("failure = {reason}; continue;") }
    }

    fn nested(&mut self, head: String, body: &[Statement]) {
        self.page.open(head);
        self.block(body);
        self.page.close("}");
    }

    fn block(&mut self, statements: &[Statement]) {
        let (notation, declare) = (self.notation, if self.function.assigns_once { "let " } else { "" });
        for statement in statements {
            match statement {
                Statement::Assign { target, value, note } => {
                    let (mutable, class) = if target.kind == Kind::List && self.function.assigns_once {
                        ("mut ", ": Vec<f64>")
                    } else {
                        ("", "")
                    };
                    self.page.noted(
                        format!(
                            "{declare}{mutable}{}{class} = {};",
                            target.name,
                            notation.write_as(*value, target.kind)
                        ),
                        note.as_ref(),
                    );
                }
                Statement::Put { list, index, value } => self.page.line(format!(
                    "put({}, {}, &mut {})?;",
                    notation.write(*index),
                    notation.write(*value),
                    list.name
                )),
                Statement::Push { list, value, .. } => {
                    self.page.line(format!("{}.push({});", list.name, notation.write(*value)))
                }
                Statement::Require { condition, failure } => {
                    self.page.line(format!(
                        "if {} {{ {} }}",
                        notation.write_negation(*condition),
                        self.fail(&format!("\"{}\"", harmless(failure)))
                    ));
                }
                Statement::Solve { helper, laws, known, guesses, found, starts, note } => {
                    let starts = starts.map(|starts| format!(", {starts}")).unwrap_or_default();
                    let [known, guesses] = [known, guesses].map(|&list| notation.write(list).replacen("vec!", "&", 1));
                    self.page.noted(
                        format!("{}({laws}, {known}, {guesses}, &mut {}{starts});", helper_name(*helper), found.name),
                        Some(note),
                    );
                }
                Statement::Choose { found, targets, body, failure } => {
                    self.page.line(format!(
                        "{}failure = \"{}\";",
                        if self.choices == 0 { "let mut " } else { "" },
                        harmless(failure)
                    ));
                    self.page.open(format!("for candidate in {}.chunks({}) {{", found.name, targets.len()));
                    targets
                        .iter()
                        .enumerate()
                        .for_each(|(at, target)| self.page.line(format!("let {} = candidate[{at}];", target.name)));
                    self.choices += 1;
                    self.block(body);
                    self.choices -= 1;
                    self.page.close("}");
                    if self.choices == 0 {
                        self.page.line("Err(failure)");
                    }
                }
                Statement::Call { function, arguments, results, note } => {
                    let call = format!("{function}({})", joined(arguments, |&argument| notation.write(argument)));
                    let call = match self.choices {
                        0 => call + "?",
                        _ => format!(
                            "match {call} {{ Ok(results) => results, Err(reason) => {{ {} }} }}",
                            self.fail("reason")
                        ),
                    };
                    self.page
                        .noted(format!("{declare}{} = {call};", tuple(listed(results), results.len())), note.as_ref());
                }
                Statement::If { arms } => {
                    for (position, (guard, body)) in reachable(self.program, arms).iter().enumerate() {
                        let test = if position > 0 && is_true(self.program, *guard) {
                            String::new()
                        } else {
                            format!("if {} ", notation.write_as(*guard, Kind::Truth))
                        };
                        self.page.open(format!("{}{test}{{", if position == 0 { "" } else { "} else " }));
                        self.block(body);
                        self.page.close("");
                    }
                    self.page.line("}");
                }
                Statement::Loop(body) => self.nested("loop {".to_owned(), body),
                Statement::Count { counter: Variable { name, .. }, from, to, body } => {
                    self.nested(
                        format!(
                            "for {name} in ({from}..=f64::floor({}) as i64).map(|round| round as f64) {{",
                            notation.write(*to)
                        ),
                        body,
                    );
                }
                Statement::Break => self.page.line("break;"),
                Statement::Return(values) => {
                    let values = tuple(joined(values, |&value| notation.write(value)), values.len());
                    self.page.line(
                        if self.page.depth == 1 && std::ptr::eq(statement, &statements[statements.len() - 1]) {
                            format!("Ok({values})")
                        } else {
                            format!("return Ok({values});")
                        },
                    );
                }
                Statement::Compute { .. } => {}
            }
        }
    }
}

//! C99. A function returns 0 on success, and only then writes its results.

use super::{Page, helper_name, is_true, joined, reachable};
use crate::Target;
use crate::notation::Notation;
use crate::syntax::{Function, Kind, Module, Statement, Variable};

/// The query takes and gives a truth value as a number, like all else.
fn type_of(kind: Kind, is_query: bool) -> &'static str {
    match kind {
        Kind::Truth if !is_query => "int",
        Kind::Number | Kind::Truth => "double",
        Kind::List => "List",
    }
}

/// The name of the pointer to each result.
fn pointers(function: &Function) -> Vec<String> {
    let mut taken: hashbrown::HashSet<_> =
        function.parameters.iter().chain(&function.locals).map(|variable| variable.name.clone()).collect();
    let pointer = |result: &Variable| {
        let mut names = std::iter::successors(Some(format!("{}_out", result.name)), |name| Some(format!("{name}_")));
        names.find(|name| taken.insert(name.clone())).unwrap_or_default()
    };
    function.results.iter().map(pointer).collect()
}

fn signature(function: &Function, is_query: bool) -> String {
    let parameters =
        function.parameters.iter().map(|parameter| format!("{} {}", type_of(parameter.kind, is_query), parameter.name));
    let results = function
        .results
        .iter()
        .zip(pointers(function))
        .map(|(result, name)| format!("{} *{name}", type_of(result.kind, is_query)));
    let all = Some(joined(parameters.chain(results), |one| one)).filter(|all| !all.is_empty());
    format!("{}int {}({})", if is_query { "" } else { "static " }, function.name, all.as_deref().unwrap_or("void"))
}

pub(crate) fn write(program: &Module) -> String {
    let mut page = Page::new("    ", "//");
    page.remark(&format!("{} Written by nut.", program.summary()));
    page.line("#include <math.h>");
    page.helpers(program, include_str!("../helpers/helpers.c"), "\n");
    let inner = program.functions.len() - 1;
    page.text.extend((inner > 0).then_some("\n"));
    program.functions[..inner].iter().for_each(|function| page.line(signature(function, false) + ";"));
    for (position, function) in program.functions.iter().enumerate() {
        page.line("");
        page.remark(&if position == inner {
            format!("{} Returns 0 if there is an answer.", function.note)
        } else {
            function.note.clone()
        });
        page.open(signature(function, position == inner) + " {");
        let notation = Notation { terms: &program.terms, target: Target::C };
        let mut writer =
            Writer { program, function, pointers: pointers(function), notation, page: &mut page, failure: "return 1;" };
        function.parameters.iter().for_each(|parameter| writer.excuse(parameter));
        let mut counters = Vec::new();
        super::counters(&function.body, &mut counters);
        for local in function.locals.iter().filter(|local| !function.assigns_once && !counters.contains(local)) {
            writer.page.line(format!(
                "{} {} = {};",
                type_of(local.kind, false),
                local.name,
                ["NAN", "0", "{0, {0}}"][local.kind as usize]
            ));
            writer.excuse(local);
        }
        writer.block(&function.body);
        page.close("}");
    }
    page.text
}

struct Writer<'p> {
    program: &'p Module,
    function: &'p Function,
    pointers: Vec<String>,
    notation: Notation<'p>,
    page: &'p mut Page,
    /// What a failure does here.
    failure: &'static str,
}

impl Writer<'_> {
    /// Keeps the compiler from warning of a variable that nothing reads.
    fn excuse(&mut self, variable: &Variable) {
        if !self.function.read.contains(&variable.name) {
            self.page.line(format!("(void){};", variable.name));
        }
    }

    fn assign(&mut self, target: &Variable, value: &str, note: Option<&String>) {
        if !self.function.assigns_once {
            return self.page.noted(format!("{} = {value};", target.name), note);
        }
        self.page.noted(format!("{} {} = {value};", type_of(target.kind, false), target.name), note);
        self.excuse(target);
    }

    fn nested(&mut self, head: String, body: &[Statement]) {
        self.page.open(head);
        self.block(body);
        self.page.close("}");
    }

    fn block(&mut self, statements: &[Statement]) {
        let (notation, fail) = (self.notation, self.failure);
        for statement in statements {
            match statement {
                Statement::Assign { target, value, note } => {
                    self.assign(target, &notation.write_as(*value, target.kind), note.as_ref())
                }
                Statement::Put { list, index, value } => self.page.line(format!(
                    "if (put(&{}, {}, {})) {fail}",
                    list.name,
                    notation.write(*index),
                    notation.write(*value)
                )),
                Statement::Push { list, value, .. } => {
                    self.page.line(format!("if (push(&{}, {})) {fail}", list.name, notation.write(*value)))
                }
                Statement::Require { condition, .. } => {
                    self.page.line(format!("if ({}) {fail}", notation.write_negation(*condition)))
                }
                Statement::Solve { helper, laws, known, guesses, found, starts, note } => {
                    let starts = starts.map(|starts| format!(", {starts}")).unwrap_or_default();
                    let call = format!(
                        "{}({laws}, {}, {}, &{}{starts});",
                        helper_name(*helper),
                        notation.write(*known),
                        notation.write(*guesses),
                        found.name
                    );
                    self.page.noted(call, Some(note));
                }
                Statement::Choose { found, targets, body, .. } => {
                    self.page.open(format!(
                        "for (int candidate = 0; candidate < {}.length; candidate += {}) {{",
                        found.name,
                        targets.len()
                    ));
                    for (at, target) in targets.iter().enumerate() {
                        self.assign(
                            target,
                            &format!(
                                "{}.items[candidate{}]",
                                found.name,
                                if at == 0 { String::new() } else { format!(" + {at}") }
                            ),
                            None,
                        );
                    }
                    self.failure = "continue;";
                    self.block(body);
                    self.failure = fail;
                    self.page.close("}");
                    self.page.line(fail);
                }
                Statement::Call { function, arguments, results, note } => {
                    for result in results.iter().filter(|_| self.function.assigns_once) {
                        self.page.line(format!("{} {};", type_of(result.kind, false), result.name));
                    }
                    let all = arguments
                        .iter()
                        .map(|&argument| notation.write(argument))
                        .chain(results.iter().map(|result| format!("&{}", result.name)));
                    self.page.noted(format!("if ({function}({})) {fail}", joined(all, |one| one)), note.as_ref());
                }
                Statement::If { arms } => {
                    for (position, (guard, body)) in reachable(self.program, arms).iter().enumerate() {
                        let test = format!("if ({}) ", notation.write_as(*guard, Kind::Truth));
                        self.page.open(match position {
                            0 => test + "{",
                            _ => format!("}} else {}{{", if is_true(self.program, *guard) { "" } else { &test }),
                        });
                        self.block(body);
                        self.page.close("");
                    }
                    self.page.line("}");
                }
                Statement::Loop(body) => self.nested("for (;;) {".to_owned(), body),
                Statement::Count { counter: Variable { name, .. }, from, to, body } => {
                    self.nested(
                        format!(
                            "for (double {name} = {from}, until = {}; {name} <= until; {name}++) {{",
                            notation.write(*to)
                        ),
                        body,
                    );
                }
                Statement::Break => self.page.line("break;"),
                Statement::Return(values) => {
                    self.pointers.iter().zip(values).for_each(|(pointer, &value)| {
                        self.page.line(format!("*{pointer} = {};", notation.write(value)))
                    });
                    self.page.line("return 0;");
                }
                Statement::Compute { .. } => {}
            }
        }
    }
}

//! Python. A failure is a `ValueError`, or the `ArithmeticError` of a formula.

use super::{Page, harmless, helper_name, is_true, joined, listed, reachable};
use crate::Target;
use crate::notation::Notation;
use crate::syntax::{Function, Helper, Kind, Module, Statement};

fn type_of(kind: Kind) -> &'static str {
    match kind {
        Kind::Number => "float",
        Kind::Truth => "bool",
        Kind::List => "list[float]",
    }
}

pub(crate) fn write(program: &Module) -> String {
    let mut writer = Writer {
        program,
        notation: Notation { terms: &program.terms, target: Target::Python },
        page: Page::new("    ", "#"),
        is_query: false,
    };
    writer.page.helpers(program, include_str!("../helpers/helpers.py"), "\n\n");
    for (position, function) in program.functions.iter().enumerate() {
        writer.is_query = position + 1 == program.functions.len();
        writer.function(function);
    }
    let mut imports = String::new();
    imports.extend(writer.page.text.contains("math.").then_some("\nimport math\n"));
    imports.extend(program.helpers.contains(&Helper::Evaluate).then_some("from collections.abc import Callable\n"));
    format!("\"\"\"{} Written by nut.\"\"\"\n{imports}{}", harmless(&program.summary()), writer.page.text)
}

struct Writer<'p> {
    program: &'p Module,
    notation: Notation<'p>,
    page: Page,
    is_query: bool,
}

impl Writer<'_> {
    fn function(&mut self, function: &Function) {
        let result = match &function.results[..] {
            _ if self.is_query => "dict[str, float]".to_owned(),
            [] => "None".to_owned(),
            [only] => type_of(only.kind).to_owned(),
            several => format!("tuple[{}]", joined(several, |result| type_of(result.kind).to_owned())),
        };
        self.page.text.push_str("\n\n");
        let parameters =
            joined(&function.parameters, |parameter| format!("{}: {}", parameter.name, type_of(parameter.kind)));
        self.page.open(format!("def {}({parameters}) -> {result}:", function.name));
        let raises = if self.is_query { " Raises ValueError or ArithmeticError where there is no answer." } else { "" };
        self.page.line(format!("\"\"\"{}{raises}\"\"\"", harmless(&function.note)));
        for local in function.locals.iter().filter(|_| !function.assigns_once) {
            let start = ["math.nan", "False", "[]"][local.kind as usize];
            self.page.line(format!("{}: {} = {start}", local.name, type_of(local.kind)));
        }
        self.block(function, &function.body);
        self.page.close("");
    }

    fn nested(&mut self, head: impl AsRef<str>, function: &Function, body: &[Statement]) {
        self.page.open(head);
        self.block(function, body);
        if body.is_empty() {
            self.page.line("pass");
        }
        self.page.close("");
    }

    fn block(&mut self, function: &Function, statements: &[Statement]) {
        let notation = self.notation;
        for statement in statements {
            match statement {
                Statement::Assign { target, value, note } => {
                    let class = if function.assigns_once && target.kind == Kind::List { ": list[float]" } else { "" };
                    self.page.noted(
                        format!("{}{class} = {}", target.name, notation.write_as(*value, target.kind)),
                        note.as_ref(),
                    );
                }
                Statement::Put { list, index, value } => self.page.line(format!(
                    "put({}, {}, {})",
                    list.name,
                    notation.write(*index),
                    notation.write(*value)
                )),
                Statement::Push { list, value, tentative: false } => {
                    self.page.line(format!("{}.append({})", list.name, notation.write(*value)))
                }
                Statement::Push { list, value, .. } => {
                    self.page.line(format!("push({}, lambda: {})", list.name, notation.write(*value)))
                }
                Statement::Require { condition, failure } => {
                    self.page.open(format!("if {}:", notation.write_negation(*condition)));
                    self.page.line(format!("raise ValueError(\"{}\")", harmless(failure)));
                    self.page.close("");
                }
                Statement::Solve { helper, laws, known, guesses, found, starts, note } => {
                    let starts = starts.map(|starts| format!(", {starts}")).unwrap_or_default();
                    let call = format!(
                        "{}({laws}, {}, {}, {}{starts})",
                        helper_name(*helper),
                        notation.write(*known),
                        notation.write(*guesses),
                        found.name
                    );
                    self.page.noted(call, Some(note));
                }
                Statement::Choose { found, targets, body, failure } => {
                    self.page.line(format!("failure = \"{}\"", harmless(failure)));
                    self.page.open(match targets.len() {
                        1 => format!("for {} in {}:", listed(targets), found.name),
                        width => format!("for {} in zip(*[iter({})] * {width}):", listed(targets), found.name),
                    });
                    self.nested("try:", function, body);
                    self.page.open("except (ValueError, ArithmeticError) as error:");
                    self.page.line("failure = str(error)");
                    self.page.close("");
                    self.page.close("raise ValueError(failure)");
                }
                Statement::Call { function, arguments, results, note } => {
                    let targets = if results.is_empty() { String::new() } else { listed(results) + " = " };
                    self.page.noted(
                        format!("{targets}{function}({})", joined(arguments, |&argument| notation.write(argument))),
                        note.as_ref(),
                    );
                }
                Statement::If { arms } => {
                    for (position, (guard, body)) in reachable(self.program, arms).iter().enumerate() {
                        let head = match position {
                            0 => format!("if {}:", notation.write_as(*guard, Kind::Truth)),
                            _ if is_true(self.program, *guard) => "else:".to_owned(),
                            _ => format!("elif {}:", notation.write_as(*guard, Kind::Truth)),
                        };
                        self.nested(head, function, body);
                    }
                }
                Statement::Loop(body) => self.nested("while True:", function, body),
                Statement::Count { counter, from, to, body } => {
                    self.nested(
                        format!(
                            "for {} in map(float, range({from}, math.floor({}) + 1)):",
                            counter.name,
                            notation.write(*to)
                        ),
                        function,
                        body,
                    );
                }
                Statement::Break => self.page.line("break"),
                Statement::Return(values) if self.is_query => {
                    let entry = |(goal, &value): (&crate::syntax::Port, _)| {
                        format!("\"{}\": {}", harmless(&goal.name), notation.write(value))
                    };
                    self.page.line(format!("return {{{}}}", joined(self.program.goals.iter().zip(values), entry)));
                }
                Statement::Return(values) => {
                    self.page.line(format!("return {}", joined(values, |&value| notation.write(value))))
                }
                Statement::Compute { .. } => {}
            }
        }
    }
}

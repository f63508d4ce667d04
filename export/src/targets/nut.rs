//! NUT. Each function is the relation `run` of a class of its own, and a failure is a run-time error.

use super::{Page, harmless, joined, listed};
use crate::Target;
use crate::notation::Notation;
use crate::syntax::{Function, Kind, Laws, Module, Port, Statement, Term};
use solver::{Binary, Comparison};

pub(crate) fn write(program: &Module) -> String {
    let notation = Notation::new(&program.terms, Target::Nut);
    let mut page = Page::new(Target::Nut);
    page.text.extend(program.package.iter().map(|package| format!("use {package};\n\n")));
    program.classes.iter().for_each(|laws| class(&mut page, notation, laws));
    for (position, function) in program.functions.iter().enumerate() {
        page.remark("% ", &function.note);
        let mut writer = Writer { program, notation, page: &mut page, results: Vec::new(), loops: 0 };
        if position + 1 == program.functions.len() {
            writer.query(function)
        } else {
            writer.function(function)
        }
        writer.block(&function.body);
        page.close("};");
        page.close("}");
        page.line("");
    }
    let indent = |line: &str| line.len() - line.trim_start().len();
    page.text.lines().map(|line| crate::readable::wrapped(line, indent(line))).collect()
}

fn class(page: &mut Page, notation: Notation, laws: &Laws) {
    page.remark("% ", "Laws that are solved together, or that choose among roots.");
    page.open(format!("class {} {{", laws.name));
    for (is_whole, kind, class) in
        [(false, Kind::Number, "num"), (true, Kind::Number, "integer"), (false, Kind::Truth, "bool")]
    {
        let names =
            joined(laws.variables.iter().filter(|(own, whole)| own.kind == kind && *whole == is_whole), |(own, _)| {
                own.name.clone()
            });
        if !names.is_empty() {
            page.line(format!("var {names}: {class};"));
        }
    }
    for (position, &relation) in laws.relations.iter().enumerate() {
        let text = match notation.terms.get(relation) {
            Term::Binary(Binary::Compare(Comparison::Equal), left, right) => {
                format!("{} = {}", notation.write_as(*left, Kind::Number), notation.write_as(*right, Kind::Number))
            }
            _ => notation.write(relation),
        };
        page.line(format!("{} {text};", if position == 0 { "rel" } else { "   " }));
    }
    for (function, arguments, results) in &laws.calls {
        let [inputs, outputs] = [arguments, results].map(|terms| joined(terms, |&term| notation.write(term)));
        page.line(format!("rel {inputs} -> {outputs} {{ {function}.run({inputs}, {outputs}) }};"));
    }
    laws.guesses
        .iter()
        .for_each(|(unknown, guess)| page.line(format!("guess {} := {};", unknown.name, notation.write(*guess))));
    page.close("}");
    page.line("");
}

struct Writer<'p> {
    program: &'p Module,
    notation: Notation<'p>,
    page: &'p mut Page,
    /// Where each result goes, and the SI unit that it takes on the way.
    results: Vec<(String, Option<String>)>,
    loops: usize,
}

impl Writer<'_> {
    fn query(&mut self, function: &Function) {
        let Module { class: (class, name), givens, goals, .. } = self.program;
        let si = |port: &Port| port.unit.as_ref().map(|(_, si)| si.clone());
        self.page.open(format!("class {name}Plan {{"));
        self.page.line(format!("super {class};"));
        self.page.open(format!(
            "rel plan: {} -> {} {{",
            joined(givens, |port| port.name.clone()),
            joined(goals, |port| port.name.clone())
        ));
        for (given, parameter) in
            givens.iter().zip(&function.parameters).filter(|(given, parameter)| given.name != parameter.name)
        {
            self.page.line(format!(
                "{} := {}{};",
                parameter.name,
                given.name,
                si(given).map(|si| format!(" / 1 [{si}]")).unwrap_or_default()
            ));
        }
        self.results = goals.iter().map(|goal| (goal.name.clone(), si(goal))).collect();
    }

    fn function(&mut self, function: &Function) {
        let mut names = function.names.clone();
        self.results = function.results.iter().map(|_| (names.numbered("result"), None)).collect();
        let (inputs, outputs) = (listed(&function.parameters), joined(&self.results, |(name, _)| name.clone()));
        self.page.open(format!("class {} {{", function.name));
        self.page.line(format!(
            "var {}: any;",
            joined([&inputs, &outputs].into_iter().filter(|names| !names.is_empty()), String::clone)
        ));
        self.page.open(format!("rel run: {inputs} -> {outputs} {{"));
    }

    fn looped(&mut self, head: String, body: &[Statement]) {
        self.loops += 1;
        self.page.open(format!("loop{}: {head}", self.loops));
        self.block(body);
        self.page.close("od;");
        self.loops -= 1;
    }

    fn block(&mut self, statements: &[Statement]) {
        let notation = self.notation;
        for (position, statement) in statements.iter().enumerate() {
            match statement {
                Statement::Comment(note) => self.page.remark("% ", note),
                Statement::Assign { target, value } => {
                    self.page.line(format!("{} := {};", target.name, notation.write_as(*value, target.kind)))
                }
                Statement::Put { list, index, value } => {
                    self.page.line(format!("{}[{}] := {};", list.name, notation.write(*index), notation.write(*value)))
                }
                Statement::Push { list, value, .. } => {
                    self.page.line(format!("push({}, {});", list.name, notation.write(*value)))
                }
                Statement::Require { condition, failure } => self.page.line(format!(
                    "assert({}, '{}');",
                    notation.write(*condition),
                    harmless(failure).replace('\'', "''")
                )),
                Statement::Compute { class, givens, results } => {
                    self.page.line(
                        format!("laws_0 := new {class} {};", joined(givens, |given| format!("{0} := {0}", given.name)))
                            .replace(" ;", ";"),
                    );
                    self.page.line(format!("assert(laws_0.compute({}), laws_0.why());", listed(results)));
                    results.iter().for_each(|result| self.page.line(format!("{0} := laws_0.{0};", result.name)));
                }
                Statement::Call { function, arguments, results } => {
                    let all = arguments
                        .iter()
                        .map(|&argument| notation.write(argument))
                        .chain(results.iter().map(|result| result.name.clone()));
                    self.page.line(format!("{function}.run({});", joined(all, |one| one)));
                }
                Statement::If { arms } => {
                    for (position, (guard, body)) in arms.iter().enumerate() {
                        self.page.open(format!(
                            "{} {} ->",
                            if position == 0 { "if" } else { "||" },
                            notation.write_as(*guard, Kind::Truth)
                        ));
                        self.block(body);
                        self.page.close("");
                    }
                    self.page.line("fi;");
                }
                Statement::While { condition, body } => {
                    self.looped(format!("do {} ->", notation.write_as(*condition, Kind::Truth)), body)
                }
                Statement::Count { counter, from, to, body } => {
                    self.looped(format!("for {} := {from} to {} do", counter.name, notation.write(*to)), body)
                }
                Statement::Break => self.page.line(format!("exit loop{};", self.loops)),
                Statement::Return(values) => {
                    for ((name, unit), value) in self
                        .results
                        .iter()
                        .zip(values.iter().map(|&value| notation.write(value)))
                        .filter(|((name, _), value)| name != value)
                    {
                        self.page.line(format!(
                            "{name} := {value}{};",
                            unit.as_ref().map(|si| format!(" * 1 [{si}]")).unwrap_or_default()
                        ));
                    }
                    if self.page.depth > 2 || position + 1 < statements.len() {
                        self.page.line("exit;");
                    }
                }
                // The others are for solvers and formatters, and NUT needs neither.
                _ => {}
            }
        }
    }
}

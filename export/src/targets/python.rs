//! Python, as ruff formats it. A failure is a `ValueError`, or the `ArithmeticError` of a formula.

use super::{Page, harmless, joined, quoted};
use crate::Target;
use crate::notation::Notation;
use crate::syntax::{Function, Kind, Module, Purpose, Statement, Term, TermId, may_raise};
use hashbrown::HashSet;

const CATCH: &str = "with suppress(ValueError, ArithmeticError):";

const ELEMENT: &str = r#"

def element(items: list[float], position: float) -> float:
    """The item at a position counted from 1, or NaN."""
    return items[int(position) - 1] if 1 <= position < len(items) + 1 else math.nan
"#;
const PUT: &str = r#"

def put(items: list[float], position: float, value: float) -> None:
    """Sets the item at a position counted from 1; the list grows to hold it."""
    if not 1 <= position < 5e7 or math.isinf(value):
        raise ValueError("a position or a value is out of range")
    items.extend([math.nan] * (int(position) - len(items)))
    items[int(position) - 1] = value
"#;
const EVALUATE: &str = r#"
Laws = Callable[[list[float], list[float]], list[float]]


def evaluate(laws: Laws, point: list[float], known: list[float]) -> list[float]:
    """The residual and the size of each law in turn, or nothing if one has none."""
    try:
        rows = laws(point, known)
    except (ValueError, ArithmeticError):
        return []
    return rows if all(map(math.isfinite, rows + point)) else []
"#;

fn type_of(kind: Kind) -> &'static str {
    match kind {
        Kind::Number => "float",
        Kind::Truth => "bool",
        Kind::List => "list[float]",
        Kind::Index => "int",
        Kind::Matrix => "list[list[float]]",
        Kind::Laws => "Laws",
    }
}

pub(crate) fn write(module: &Module) -> String {
    let mut page = Page::new(Target::Python);
    page.text.extend(module.calls("evaluate").then_some(EVALUATE));
    page.text.extend(module.calls("element").then_some(ELEMENT));
    page.text.extend(module.has(|statement| matches!(statement, Statement::Put { .. })).then_some(PUT));
    for function in &module.functions {
        let notation = Notation::new(&module.terms, Target::Python).within(function);
        Writer { module, function, notation, page: &mut page, choices: 0, typed: HashSet::new() }.function();
    }
    let imports = [
        (page.text.contains("math."), "import math\n"),
        (module.calls("evaluate"), "from collections.abc import Callable\n"),
        (page.text.contains(CATCH), "from contextlib import suppress\n"),
    ];
    let imports: String = imports.into_iter().filter_map(|(is_used, line)| is_used.then_some(line)).collect();
    let mut head = Page::new(Target::Python);
    docstring(&mut head, &format!("{} Written by nut.", module.summary()));
    format!("{}{}{imports}{}", head.text, if imports.is_empty() { "" } else { "\n" }, page.text)
}

fn docstring(page: &mut Page, text: &str) {
    let whole = format!("\"\"\"{}\"\"\"", harmless(text));
    if page.fits(&whole) {
        return page.line(whole);
    }
    // ruff would join a closing quote to a single line, so the last word goes with it.
    let text = harmless(text);
    let (most, last) = text.rsplit_once(' ').filter(|_| page.fits(&whole[3..])).unwrap_or((&text, ""));
    page.fill("\"\"\"", "", most.split_whitespace());
    [last, "\"\"\""].into_iter().filter(|line| !line.is_empty()).for_each(|line| page.line(line));
}

struct Writer<'p> {
    module: &'p Module,
    function: &'p Function,
    notation: Notation<'p>,
    page: &'p mut Page,
    /// The loops over candidates that are open.
    choices: usize,
    /// The variables that have been assigned, and so have a type.
    typed: HashSet<String>,
}

impl Writer<'_> {
    fn function(&mut self) {
        let function = self.function;
        let has_list = function.results.iter().any(|result| result.kind == Kind::List);
        let result = match &function.results[..] {
            all if function.purpose == Purpose::Query && has_list => {
                let is_mixed = all.iter().any(|result| result.kind != Kind::List);
                format!("dict[str, {}list[float]]", if is_mixed { "float | " } else { "" })
            }
            _ if function.purpose == Purpose::Query => "dict[str, float]".to_owned(),
            [] => "None".to_owned(),
            [only] => type_of(only.kind).to_owned(),
            several if several.len() > 6 && !has_list => "tuple[float, ...]".to_owned(),
            several => format!("tuple[{}]", joined(several, |result| type_of(result.kind).to_owned())),
        };
        let parameters: Vec<_> =
            function.parameters.iter().map(|own| format!("{}: {}", own.name, type_of(own.kind))).collect();
        self.page.text.push_str("\n\n");
        self.wrapped(&format!("def {}(", function.name), &parameters, &format!(") -> {result}:"));
        self.page.depth += 1;
        let raises = "Raises ValueError or ArithmeticError where there is no answer.";
        docstring(self.page, if function.purpose == Purpose::Query { raises } else { &function.note });
        for own in
            function.parameters.iter().filter(|own| own.kind == Kind::List && function.changed.contains(&own.name))
        {
            self.page.line(format!("{0} = list({0})", own.name));
        }
        self.block(&function.body);
        self.page.close("");
    }

    fn wrapped(&mut self, head: &str, items: &[String], tail: &str) {
        let (all, is_call) = (items.join(", "), tail.starts_with(')'));
        if self.page.fits(&format!("{head}{all}{tail}")) {
            self.page.line(format!("{head}{all}{tail}"));
        } else if is_call && items.len() > 1 && self.page.fits(&format!("    {all}")) {
            [head, &format!("    {all}"), tail].into_iter().for_each(|line| self.page.line(line));
        } else {
            self.page.column(head, items, tail);
        }
    }

    fn nested(&mut self, head: impl AsRef<str>, body: &[Statement]) {
        self.page.open(head);
        self.block(body);
        if body.is_empty() {
            self.page.line("pass");
        }
        self.page.close("");
    }

    fn assign(&mut self, target: &str, value: TermId, kind: Kind) {
        let is_first =
            self.typed.insert(target.to_owned()) && self.function.parameters.iter().all(|own| own.name != target);
        match (self.notation.as_items(value), self.notation.as_call(value)) {
            (Some(items), _) if items.is_empty() && is_first => self.page.line(format!("{target}: list[float] = []")),
            (Some(items), _) => self.wrapped(&format!("{target} = ["), &items, "]"),
            (_, Some((name, arguments))) => self.wrapped(&format!("{target} = {name}("), &arguments, ")"),
            _ => {
                let plain = || format!("{target} = {}", self.notation.write_as(value, kind));
                self.page.assignment(&self.notation.update(target, value).unwrap_or_else(plain));
            }
        }
    }

    fn raise(&mut self, reason: &str) {
        self.page.line(format!("raise ValueError({})", quoted(reason, self.page.room().saturating_sub(18))));
    }

    fn block(&mut self, statements: &[Statement]) {
        let (notation, terms) = (self.notation, &self.module.terms);
        for statement in statements {
            match statement {
                Statement::Comment(note) => self.page.remark("# ", note),
                Statement::Assign { target, value } => self.assign(&target.name, *value, target.kind),
                Statement::Set { place, value } => self.assign(&notation.write(*place), *value, Kind::Number),
                Statement::Put { list, index, value } => self.page.line(format!(
                    "put({}, {}, {})",
                    list.name,
                    notation.write(*index),
                    notation.write(*value)
                )),
                Statement::Push { list, value } => {
                    self.page.line(format!("{}.append({})", list.name, notation.write(*value)))
                }
                Statement::Require { condition, failure } if matches!(terms.get(*condition), Term::Truth(false)) => {
                    self.raise(failure)
                }
                Statement::Require { condition, failure } => {
                    self.page.open(format!("if {}:", notation.write_negation(*condition)));
                    if self.choices == 0 {
                        self.raise(failure)
                    } else {
                        self.page.line("continue")
                    }
                    self.page.close("");
                }
                Statement::Attempt(body) => self.nested(CATCH, body),
                Statement::Choose { item, found, width, body, failure } => {
                    let found = notation.write_argument(*found);
                    let over = if *width == 1 { found } else { format!("range(0, len({found}), {width})") };
                    self.page.open(format!("for {} in {over}:", item.name));
                    self.choices += 1;
                    if may_raise(body, terms) {
                        self.nested(CATCH, body)
                    } else {
                        self.block(body)
                    }
                    self.choices -= 1;
                    self.page.close("");
                    if self.choices == 0 {
                        self.raise(failure);
                    }
                }
                Statement::Call { function, arguments, results } => {
                    let is_read = |name| self.function.read.contains(name);
                    let names = joined(results, |own| if is_read(&own.name) { own.name.clone() } else { "_".into() });
                    let targets =
                        if results.iter().any(|own| is_read(&own.name)) { names + " = " } else { String::new() };
                    self.wrapped(&format!("{targets}{function}("), &notation.write_arguments(arguments), ")");
                }
                Statement::If { arms } | Statement::Select { arms, .. } => {
                    for (position, (guard, body)) in arms.iter().enumerate() {
                        let head = match position {
                            0 => format!("if {}:", notation.write_as(*guard, Kind::Truth)),
                            _ if terms.is_true(*guard) => "else:".to_owned(),
                            _ => format!("elif {}:", notation.write_as(*guard, Kind::Truth)),
                        };
                        self.nested(head, body);
                    }
                }
                Statement::While { condition, body } => {
                    self.nested(format!("while {}:", notation.write_as(*condition, Kind::Truth)), body)
                }
                Statement::Count { counter, from, to, body } => {
                    let start = if *from == 0 { String::new() } else { format!("{from}, ") };
                    let end = match *terms.get(*to) {
                        Term::Number(last) => (last.floor() + 1.0).to_string(),
                        Term::Real(index) => format!("{} + 1", notation.write(index)),
                        _ => format!("math.floor({}) + 1", notation.write(*to)),
                    };
                    self.nested(format!("for {} in map(float, range({start}{end})):", counter.name), body);
                }
                Statement::Each { item, over, body }
                    if let [Statement::Push { list, value }] = &body[..]
                        && matches!(terms.get(*value), Term::Read(own) if own == item) =>
                {
                    self.page.line(format!("{}.extend({})", list.name, notation.write_argument(*over)))
                }
                Statement::Each { item, over, body } => {
                    let all = notation.write_argument(*over);
                    let all = if item.kind == Kind::Index { format!("range({all})") } else { all };
                    self.nested(format!("for {} in {all}:", item.name), body);
                }
                Statement::Break => self.page.line("break"),
                Statement::Continue => self.page.line("continue"),
                Statement::Return(values) => self.give(notation.write_arguments(values)),
                Statement::Compute { .. } => {}
            }
        }
    }

    fn give(&mut self, values: Vec<String>) {
        let plain = format!("return {}", values.join(", "));
        if self.function.purpose == Purpose::Query {
            let entries = self.module.goals.iter().zip(values);
            let entries: Vec<_> =
                entries.map(|(goal, value)| format!("\"{}\": {value}", harmless(&goal.name))).collect();
            self.wrapped("return {", &entries, "}");
        } else if values.len() < 2 || self.page.fits(&plain) {
            self.page.line(plain);
        } else {
            self.page.column("return (", &values, ")");
        }
    }
}

//! Rust, as rustfmt leaves it by default. A failure is an `Err` with its reason.

use super::{Page, joined, quoted};
use crate::Target;
use crate::fit::RUST_ARGUMENTS;
use crate::notation::Notation;
use crate::scopes::Declared;
use crate::syntax::{Arms, Function, Kind, Module, Purpose, Statement, Term, TermId, Variable};
use expr::Binary;
use std::collections::BTreeSet;

/// rustfmt's `short_array_element_width_threshold`, and the most parameters that clippy likes.
const SHORT_ITEM: usize = 10;
const MOST_PARAMETERS: usize = 7;

const ELEMENT: &str = "
/// The item at a position counted from 1, or NaN.
fn element(items: &[f64], position: f64) -> f64 {
    let index = (position as usize).wrapping_sub(1);
    items.get(index).copied().unwrap_or(f64::NAN)
}
";
const PUT: &str = r#"
/// Sets the item at a position counted from 1; the list grows to hold it.
fn put(position: f64, value: f64, items: &mut Vec<f64>) -> Result<(), &'static str> {
    if !(1.0..5e7).contains(&position) || value.is_infinite() {
        return Err("a position or a value is out of range");
    }
    items.resize(items.len().max(position as usize), f64::NAN);
    items[position as usize - 1] = value;
    Ok(())
}
"#;
const EVALUATE: &str = "
type Laws = fn(&[f64], &[f64]) -> Result<Vec<f64>, &'static str>;

/// The residual and the size of each law in turn, or nothing if one has none.
fn evaluate(laws: Laws, point: &[f64], known: &[f64]) -> Vec<f64> {
    let is_finite = |rows: &Vec<f64>| rows.iter().chain(point).all(|x| x.is_finite());
    let rows = laws(point, known).ok();
    rows.filter(is_finite).unwrap_or_default()
}
";

fn type_of(kind: Kind) -> &'static str {
    match kind {
        Kind::Number => "f64",
        Kind::Truth => "bool",
        Kind::List => "Vec<f64>",
        Kind::Index => "usize",
        Kind::Matrix => "Vec<Vec<f64>>",
        Kind::Laws => "Laws",
    }
}

fn tuple(items: String, count: usize) -> String {
    if count == 1 { items } else { format!("({items})") }
}

pub(crate) fn write(module: &Module) -> String {
    let mut page = Page::new(Target::Rust);
    page.remark("// ", &format!("{} Written by nut.", module.summary()));
    let mut terms = module.functions.iter().flat_map(|function| function.all_terms(&module.terms));
    page.text.extend(terms.any(|term| matches!(term, Term::Pi)).then_some("\nuse std::f64::consts::PI;\n"));
    page.text.extend(module.calls("evaluate").then_some(EVALUATE));
    page.text.extend(module.calls("element").then_some(ELEMENT));
    page.text.extend(module.has(|statement| matches!(statement, Statement::Put { .. })).then_some(PUT));
    for function in &module.functions {
        let (notation, declared) =
            (Notation::new(&module.terms, Target::Rust).within(function), Declared::new(function));
        let mut writer = Writer {
            function,
            notation,
            declared,
            page: Page::new(Target::Rust),
            choices: 0,
            allowed: BTreeSet::new(),
        };
        writer.function();
        page.line("");
        page.remark("/// ", &function.note);
        writer.allowed.iter().for_each(|lint| page.line(format!("#[allow({lint})]")));
        page.text.push_str(&writer.page.text);
    }
    page.text
}

struct Writer<'p> {
    function: &'p Function,
    notation: Notation<'p>,
    declared: Declared,
    page: Page,
    /// The loops over candidates that are open.
    choices: usize,
    /// The lints that would fault the user's own names, numbers and programs, or a test that a NaN must fail.
    allowed: BTreeSet<&'static str>,
}

impl Writer<'_> {
    fn function(&mut self) {
        let function = self.function;
        let is_list = |own: &&Variable| own.kind == Kind::List;
        let parameter = |own: &Variable| match own.kind {
            Kind::List => format!("{}: &[f64]", own.name),
            kind => format!("{}: {}", self.binding(own), type_of(kind)),
        };
        let parameters: Vec<_> = function.parameters.iter().map(parameter).collect();
        let result = tuple(joined(&function.results, |result| type_of(result.kind).to_owned()), function.results.len());
        let result =
            if function.purpose == Purpose::Routine { result } else { format!("Result<{result}, &'static str>") };
        let head = format!("{}fn {}(", if function.purpose == Purpose::Query { "pub " } else { "" }, function.name);
        let (all, tail) = (parameters.join(", "), format!(") -> {result} {{"));
        match format!("{head}{all}{tail}") {
            whole if self.page.fits(&whole) => self.page.line(whole),
            _ => self.page.column(&head, &parameters, &tail),
        }
        self.page.depth += 1;
        for own in function.parameters.iter().filter(is_list).filter(|own| function.changed.contains(&own.name)) {
            self.page.line(format!("let mut {0} = {0}.to_vec();", own.name));
        }
        self.block(&function.body, None);
        self.page.close("}");

        let terms = || function.all_terms(self.notation.terms);
        let names = function.read.iter().chain(function.parameters.iter().map(|own| &own.name));
        let is_odd = |name: &String| name.contains(char::is_uppercase) || name.trim_matches('_').contains("__");
        let has_digits = |term: &Term| matches!(term, Term::Number(number) if is_like_constant(*number));
        let lints = [
            ("non_snake_case", names.into_iter().any(is_odd)),
            ("unused_variables", function.parameters.iter().any(|own| !function.read.contains(&own.name))),
            ("clippy::too_many_arguments", parameters.len() > MOST_PARAMETERS),
            ("clippy::type_complexity", function.results.len() > MOST_PARAMETERS),
            ("clippy::useless_vec", terms().any(|term| matches!(term, Term::Filled(..) | Term::Grid(..)))),
            ("clippy::approx_constant", terms().any(has_digits)),
            ("unused, clippy::all", function.purpose == Purpose::Procedure),
        ];
        self.allowed.extend(lints.into_iter().filter_map(|(lint, is_met)| is_met.then_some(lint)));
        if function.purpose == Purpose::Procedure {
            self.allowed.retain(|lint| !lint.starts_with("clippy") && *lint != "unused_variables");
        }
    }

    fn binding(&self, variable: &Variable) -> String {
        format!("{}{}", if self.function.changed.contains(&variable.name) { "mut " } else { "" }, variable.name)
    }

    /// What comes before the value that is assigned. The last in an arm of a selection is the arm's value.
    fn head(&mut self, target: &Variable, result: Option<&Variable>) -> (String, &'static str) {
        match result {
            Some(result) if result == target => (String::new(), ""),
            _ if self.declared.assign(target) => (format!("let {} = ", self.binding(target)), ";"),
            _ => (format!("{} = ", target.name), ";"),
        }
    }

    /// A call, a list or a tuple, after `head`.
    fn wrapped(&mut self, head: &str, open: &str, items: &[String], close: &str) {
        let all = items.join(", ");
        let (whole, is_short) = (format!("{open}{all}{close}"), all.len() <= RUST_ARGUMENTS || items.len() == 1);
        let is_simple =
            |item: &String| item.len() <= SHORT_ITEM && !item.contains(['(', ' ', ':']) && !item.contains("&[");
        if is_short && self.page.fits(&format!("{head}{whole}")) {
            self.page.line(format!("{head}{whole}"));
        } else if is_short && head.ends_with("= ") && self.page.fits(&format!("    {whole}")) {
            [head, &format!("    {whole}")].into_iter().for_each(|line| self.page.line(line));
        } else if items.iter().all(is_simple) {
            self.page.open(format!("{head}{open}"));
            self.page.fill("", "", items.iter().map(|item| format!("{item},")));
            self.page.close(close);
        } else {
            self.page.column(&format!("{head}{open}"), items, close);
        }
    }

    fn assign(&mut self, target: &Variable, value: TermId, result: Option<&Variable>) {
        let (notation, (head, end)) = (self.notation, self.head(target, result));
        let is_fixed = head.starts_with("let") && !self.function.changed.contains(&target.name);
        match (notation.as_items(value), notation.as_call(value)) {
            (Some(items), _) if items.is_empty() => self.page.line(format!("{head}Vec::<f64>::new(){end}")),
            (Some(items), _) => self.wrapped(&head, if is_fixed { "[" } else { "vec![" }, &items, &format!("]{end}")),
            (_, Some((name, arguments))) => self.wrapped(&head, &format!("{name}("), &arguments, &format!("){end}")),
            _ => match notation.update(&target.name, value).filter(|_| !head.is_empty()) {
                Some(update) => self.page.line(update + end),
                None => self.page.assignment(&format!("{head}{}{end}", notation.write_as(value, target.kind))),
            },
        }
    }

    fn nested(&mut self, head: String, body: &[Statement], result: Option<&Variable>) {
        self.page.open(head);
        self.declared.open();
        self.block(body, result);
        self.declared.close();
        self.page.close("");
    }

    fn looped(&mut self, head: String, body: &[Statement]) {
        self.nested(head, body, None);
        self.page.line("}");
    }

    fn arms(&mut self, (head, end): (String, &str), arms: &Arms, result: Option<&Variable>) {
        for (position, (guard, body)) in arms.iter().enumerate() {
            let test = format!("if {} ", self.notation.write_as(*guard, Kind::Truth));
            let head = match position {
                0 => format!("{head}{test}{{"),
                _ => format!("}} else {}{{", if self.notation.terms.is_true(*guard) { "" } else { &test }),
            };
            self.nested(head, body, result);
        }
        self.page.line(format!("}}{end}"));
    }

    fn each(&self, item: &Variable, over: TermId, width: usize) -> String {
        let (name, all) = (&item.name, self.notation.write_argument(over));
        match (item.kind, self.notation.terms.get(over)) {
            (Kind::Index, _) if width == 1 => format!("for {name} in 0..{} {{", self.notation.write_sum(over)),
            (Kind::Index, _) => format!("for {name} in (0..{}.len()).step_by({width}) {{", all.trim_start_matches('&')),
            (_, Term::Read(_)) => format!("for &{name} in {all} {{"),
            _ => format!("for {name} in {} {{", all.trim_start_matches('&')),
        }
    }

    fn error(&self, reason: &str) -> String {
        format!("Err({})", quoted(reason, self.page.room().saturating_sub("return Err(); ".len())))
    }

    fn call(&mut self, function: &str, arguments: &[TermId], results: &[Variable]) {
        let (open, arguments) = (format!("{function}("), self.notation.write_arguments(arguments));
        let are_new: Vec<_> = results.iter().map(|result| self.declared.assign(result)).collect();
        let declares = are_new.iter().all(|&is_new| is_new);
        for (result, _) in results.iter().zip(are_new).filter(|(_, is_new)| *is_new && !declares) {
            self.page.line(format!("let {};", self.binding(result)));
        }
        let pattern = |own: &Variable| match self.function.read.contains(&own.name) {
            true if declares => self.binding(own),
            true => own.name.clone(),
            false => "_".to_owned(),
        };
        let pattern = tuple(joined(results, pattern), results.len());
        if self.choices == 0 {
            return self.wrapped(
                &format!("{}{pattern} = ", if declares { "let " } else { "" }),
                &open,
                &arguments,
                ")?;",
            );
        }
        let outcome = self.function.names.clone().fresh("outcome");
        self.wrapped(&format!("let {outcome} = "), &open, &arguments, ");");
        self.page.open(format!("let Ok({pattern}) = {outcome} else {{"));
        self.page.line("continue;");
        self.page.close("};");
    }

    fn give(&mut self, values: &[TermId], is_tail: bool) {
        let (head, end) = if is_tail { ("", "") } else { ("return ", ";") };
        let write = |&value: &TermId| match self.notation.terms.get(value) {
            Term::Read(own) if self.function.changed.contains(&own.name) => own.name.clone(),
            _ => self.notation.write(value),
        };
        let values: Vec<_> = values.iter().map(write).collect();
        match &values[..] {
            [only] if self.function.purpose == Purpose::Routine => self.page.line(format!("{head}{only}{end}")),
            [only] => self.page.line(format!("{head}Ok({only}){end}")),
            _ => self.wrapped(head, "Ok((", &values, &format!(")){end}")),
        }
    }

    fn block(&mut self, statements: &[Statement], result: Option<&Variable>) {
        let (notation, terms) = (self.notation, self.notation.terms);
        for (position, statement) in statements.iter().enumerate() {
            let is_last = position + 1 == statements.len();
            let result = result.filter(|_| is_last);
            match statement {
                Statement::Comment(note) => self.page.remark("// ", note),
                Statement::Assign { target, value } => self.assign(target, *value, result),
                Statement::Select { target, arms } => {
                    let head = self.head(target, result);
                    self.arms(head, arms, Some(target));
                }
                Statement::Set { place, value } => {
                    let place = notation.write(*place);
                    let plain = || format!("{place} = {}", notation.write(*value));
                    self.page.line(notation.update(&place, *value).unwrap_or_else(plain) + ";");
                }
                Statement::Put { list, index, value } => {
                    let [index, value] = [index, value].map(|&term| notation.write(term));
                    self.page.line(format!("put({index}, {value}, &mut {})?;", list.name));
                }
                Statement::Push { list, value } => {
                    self.page.line(format!("{}.push({});", list.name, notation.write(*value)))
                }
                Statement::Require { condition, failure } => {
                    let is_comparison = matches!(terms.get(*condition), Term::Binary(Binary::Compare(_), ..));
                    if is_comparison && notation.opposite(*condition).is_none() {
                        self.allowed.insert("clippy::neg_cmp_op_on_partial_ord");
                    }
                    self.page.open(format!("if {} {{", notation.write_negation(*condition)));
                    self.page.line(if self.choices == 0 {
                        format!("return {};", self.error(failure))
                    } else {
                        "continue;".into()
                    });
                    self.page.close("}");
                }
                Statement::Choose { item, found, width, body, failure } => {
                    self.choices += 1;
                    self.looped(self.each(item, *found, *width), body);
                    self.choices -= 1;
                    if self.choices == 0 {
                        self.page.line(self.error(failure));
                    }
                }
                Statement::Call { function, arguments, results } => self.call(function, arguments, results),
                Statement::If { arms } => self.arms((String::new(), ""), arms, result),
                Statement::While { condition, body } if terms.is_true(*condition) => self.looped("loop {".into(), body),
                Statement::While { condition, body } => {
                    self.looped(format!("while {} {{", notation.write_as(*condition, Kind::Truth)), body)
                }
                Statement::Count { counter: Variable { name, .. }, from, to, body } => {
                    let last = match *terms.get(*to) {
                        Term::Number(last) if last.abs() < 1e9 => last.floor().to_string(),
                        _ => format!("f64::floor({}) as i32", notation.write(*to)),
                    };
                    self.looped(format!("for {name} in ({from}..={last}).map(f64::from) {{"), body);
                }
                Statement::Each { item, over, body } => {
                    if item.kind == Kind::Index && item.name != "_" {
                        self.allowed.insert("clippy::needless_range_loop, clippy::manual_memcpy");
                    }
                    self.looped(self.each(item, *over, 1), body);
                }
                Statement::Break => self.page.line("break;"),
                Statement::Continue => self.page.line("continue;"),
                Statement::Return(values) => self.give(values, is_last && self.page.depth == 1),
                Statement::Attempt(_) | Statement::Compute { .. } => {}
            }
        }
    }
}

/// Whether clippy would take a numeral for a constant of the standard library.
fn is_like_constant(number: f64) -> bool {
    use std::f64::consts::*;
    let constants = [PI, TAU, E, SQRT_2, LN_2, LN_10, LOG2_E, LOG10_E, LOG2_10, LOG10_2, FRAC_1_SQRT_2, FRAC_2_SQRT_PI];
    let parts = [FRAC_PI_2, FRAC_PI_3, FRAC_PI_4, FRAC_PI_6, FRAC_PI_8, FRAC_1_PI, FRAC_2_PI];
    constants.iter().chain(&parts).any(|constant| (number.abs() / constant - 1.0).abs() < 3e-3)
}

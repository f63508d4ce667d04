//! C99, as clang-format leaves it by default. A function that may fail returns 0 on success, and only then writes its
//! results.

use super::Page;
use crate::Target;
use crate::notation::Notation;
use crate::scopes::Declared;
use crate::syntax::{Arms, Function, Kind, Module, Purpose, Statement, Term, TermId, Variable, all_of};

const LIST: &str = "
#define CAPACITY 1024
typedef struct {
  int length;
  double items[CAPACITY];
} List;
";
const ELEMENT: &str = "
// The item at a position counted from 1, or NaN.
static double element(const List *list, double position) {
  int is_inside = position >= 1 && position < list->length + 1;
  return is_inside ? list->items[(int)position - 1] : NAN;
}
";
const PUT: &str = "
// Sets the item at a position counted from 1; the list grows to hold it.
static int put(List *list, double position, double value) {
  if (!(position >= 1 && position <= CAPACITY) || isinf(value))
    return 1;
  while (list->length < (int)position)
    list->items[list->length++] = NAN;
  list->items[(int)position - 1] = value;
  return 0;
}
";
const PUSH: &str = "
static int push(List *list, double value) {
  if (list->length == CAPACITY)
    return 1;
  list->items[list->length++] = value;
  return 0;
}
";
const FILLED: &str = "
static List filled(double value, int length) {
  List list = {length, {0}};
  for (int i = 0; i < length; i++)
    list.items[i] = value;
  return list;
}
";
const EVALUATE: &str = "
typedef int (*Laws)(List unknown, List known, List *rows);

// The residual and the size of each law in turn, or nothing if one has none.
static List evaluate(Laws laws, List point, List known) {
  List rows = {0, {0}};
  int is_defined = !laws(point, known, &rows);
  for (int i = 0; i < rows.length; i++)
    is_defined = is_defined && isfinite(rows.items[i]);
  for (int i = 0; i < point.length; i++)
    is_defined = is_defined && isfinite(point.items[i]);
  rows.length *= is_defined;
  return rows;
}
";

fn type_of(kind: Kind) -> &'static str {
    match kind {
        Kind::Truth | Kind::Index => "int",
        Kind::Number | Kind::Matrix => "double",
        Kind::List => "List",
        Kind::Laws => "Laws",
    }
}

/// The name of the pointer to each result.
fn pointers(function: &Function) -> Vec<String> {
    let mut names = function.names.clone();
    function.results.iter().map(|result| names.fresh(&format!("{}_out", result.name))).collect()
}

fn signature(page: &mut Page, function: &Function, tail: &str) {
    // The query takes and gives a truth value as a number, like all else.
    let outer = |kind| if function.purpose == Purpose::Query && kind == Kind::Truth { "double" } else { type_of(kind) };
    let mut all: Vec<_> = function.parameters.iter().map(|own| format!("{} {}", outer(own.kind), own.name)).collect();
    let head = match (function.purpose, &function.results[..]) {
        (Purpose::Routine, [result]) => format!("static {}", type_of(result.kind)),
        (purpose, results) => {
            all.extend(
                results.iter().zip(pointers(function)).map(|(own, name)| format!("{} *{name}", outer(own.kind))),
            );
            (if purpose == Purpose::Query { "int" } else { "static int" }).to_owned()
        }
    };
    all.extend(all.is_empty().then(|| "void".to_owned()));
    packed(page, &format!("{head} {}(", function.name), &all, tail);
}

/// As many items to a line as fit, aligned after the head.
fn packed(page: &mut Page, head: &str, items: &[String], tail: &str) {
    let word = |(at, item)| format!("{item}{}", if at + 1 == items.len() { tail } else { "," });
    let words: Vec<_> = items.iter().enumerate().map(word).collect();
    page.fill(head, &" ".repeat(head.len()), if words.is_empty() { vec![tail.to_owned()] } else { words });
}

pub(crate) fn write(module: &Module) -> String {
    let mut page = Page::new(Target::C);
    page.remark("// ", &format!("{} Written by nut.", module.summary()));
    page.line("#include <math.h>");
    let terms = || module.functions.iter().flat_map(|function| function.all_terms(&module.terms));
    let is_list = |term: &Term| matches!(term, Term::List(_) | Term::Read(Variable { kind: Kind::List, .. }));
    let takes_list =
        module.functions.iter().flat_map(|function| &function.parameters).any(|own| own.kind == Kind::List);
    let sections = [
        (terms().any(|term| matches!(term, Term::Pi)), "\n#define PI 3.141592653589793\n"),
        (takes_list || terms().any(is_list), LIST),
        (module.calls("element"), ELEMENT),
        (module.has(|statement| matches!(statement, Statement::Put { .. })), PUT),
        (module.has(|statement| matches!(statement, Statement::Push { .. })), PUSH),
        (terms().any(|term| matches!(term, Term::Filled(..))), FILLED),
        (module.calls("evaluate"), EVALUATE),
    ];
    page.text.extend(sections.into_iter().filter_map(|(is_used, text)| is_used.then_some(text)));
    // A subtask's function is made after that of the relation that calls it.
    let mut defined = hashbrown::HashSet::new();
    for function in &module.functions {
        defined.insert(&function.name);
        for statement in all_of(&function.body) {
            if let Statement::Call { function: callee, .. } = statement
                && defined.insert(callee)
            {
                page.line("");
                module
                    .functions
                    .iter()
                    .filter(|own| own.name == *callee)
                    .for_each(|own| signature(&mut page, own, ");"));
            }
        }
        page.line("");
        page.remark(
            "// ",
            if function.purpose == Purpose::Query { "Returns 0 if there is an answer." } else { &function.note },
        );
        signature(&mut page, function, ") {");
        page.depth += 1;
        let (notation, declared) = (Notation::new(&module.terms, Target::C), Declared::new(function));
        let mut writer = Writer { function, notation, declared, page: &mut page, choices: 0 };
        function.parameters.iter().for_each(|parameter| writer.excuse(parameter));
        writer.block(&function.body);
        page.close("}");
    }
    page.text
}

struct Writer<'p> {
    function: &'p Function,
    notation: Notation<'p>,
    declared: Declared,
    page: &'p mut Page,
    /// The loops over candidates that are open.
    choices: usize,
}

impl Writer<'_> {
    /// Keeps the compiler from warning of a variable that nothing reads.
    fn excuse(&mut self, variable: &Variable) {
        if !self.function.read.contains(&variable.name) {
            self.page.line(format!("(void){};", variable.name));
        }
    }

    fn fail(&mut self) {
        self.page.line(if self.choices == 0 { "  return 1;" } else { "  continue;" });
    }

    fn assign(&mut self, target: &Variable, value: TermId) {
        let (notation, is_new) = (self.notation, self.declared.assign(target));
        let head = if is_new { format!("{} {}", type_of(target.kind), target.name) } else { target.name.clone() };
        let cast = if is_new { "" } else { "(List)" };
        match (notation.as_items(value), notation.as_call(value)) {
            _ if target.kind == Kind::Matrix => self.page.line(format!("{head}{};", notation.write(value))),
            (Some(items), _) if items.is_empty() => self.page.line(format!("{head} = {cast}{{0, {{0}}}};")),
            (Some(items), _) => self.table(&format!("{head} = {cast}{{{}, {{", items.len()), &items),
            (_, Some((name, arguments))) => packed(self.page, &format!("{head} = {name}("), &arguments, ");"),
            _ => self.set(&head, value, target.kind),
        }
    }

    fn set(&mut self, place: &str, value: TermId, kind: Kind) {
        let plain = || format!("{place} = {}", self.notation.write_as(value, kind));
        self.page.assignment(&(self.notation.update(place, value).unwrap_or_else(plain) + ";"));
    }

    /// clang-format would set a long table in columns whose widths it searches for.
    fn table(&mut self, head: &str, items: &[String]) {
        let whole = format!("{head}{}}}}};", items.join(", "));
        if self.page.fits(&whole) {
            return self.page.line(whole);
        }
        self.page.line("// clang-format off");
        packed(self.page, head, items, "}};");
        self.page.line("// clang-format on");
    }

    fn nested(&mut self, head: String, first: Option<String>, body: &[Statement]) {
        self.page.open(head);
        self.declared.open();
        first.into_iter().for_each(|line| self.page.line(line));
        self.block(body);
        self.declared.close();
        self.page.close("");
    }

    fn looped(&mut self, head: String, first: Option<String>, body: &[Statement]) {
        self.nested(head, first, body);
        self.page.line("}");
    }

    /// A loop over runs of `width` numbers, or over the indices below an index.
    fn each(&mut self, item: &Variable, over: TermId, width: usize, body: &[Statement]) {
        let (all, is_list) = (self.notation.write_sum(over), self.notation.terms.kind(over) == Kind::List);
        let at = match &*item.name {
            name if item.kind == Kind::Index && name != "_" => name.to_owned(),
            _ => self.function.names.clone().fresh(&format!("i{}", self.page.depth)),
        };
        let end = if is_list { format!("{all}.length") } else { all.clone() };
        let next = if width == 1 { format!("{at}++") } else { format!("{at} += {width}") };
        let first = (item.kind == Kind::Number).then(|| format!("double {} = {all}.items[{at}];", item.name));
        self.looped(format!("for (int {at} = 0; {at} < {end}; {next}) {{"), first, body);
    }

    fn arms(&mut self, arms: &Arms) {
        for (position, (guard, body)) in arms.iter().enumerate() {
            let test = format!("if ({}) ", self.notation.write_as(*guard, Kind::Truth));
            let head = match position {
                0 => test + "{",
                _ => format!("}} else {}{{", if self.notation.terms.is_true(*guard) { "" } else { &test }),
            };
            self.nested(head, None, body);
        }
        self.page.line("}");
    }

    fn block(&mut self, statements: &[Statement]) {
        let notation = self.notation;
        for statement in statements {
            match statement {
                Statement::Comment(note) => self.page.remark("// ", note),
                Statement::Assign { target, value } => self.assign(target, *value),
                Statement::Select { target, arms } => {
                    if self.declared.assign(target) {
                        self.page.line(format!("{} {};", type_of(target.kind), target.name));
                    }
                    self.arms(arms);
                }
                Statement::Set { place, value } => self.set(&notation.write(*place), *value, Kind::Number),
                Statement::Put { list, index, value } => {
                    let [index, value] = [index, value].map(|&term| notation.write(term));
                    self.page.line(format!("if (put(&{}, {index}, {value}))", list.name));
                    self.fail();
                }
                Statement::Push { list, value } if self.function.purpose == Purpose::Procedure => {
                    self.page.line(format!("if (push(&{}, {}))", list.name, notation.write(*value)));
                    self.fail();
                }
                Statement::Push { list, value } => {
                    self.page.line(format!("push(&{}, {});", list.name, notation.write(*value)))
                }
                Statement::Require { condition, .. }
                    if matches!(notation.terms.get(*condition), Term::Truth(false)) =>
                {
                    self.page.line("return 1;")
                }
                Statement::Require { condition, .. } => {
                    self.page.line(format!("if ({})", notation.write_negation(*condition)));
                    self.fail();
                }
                Statement::Choose { item, found, width, body, .. } => {
                    self.choices += 1;
                    self.each(item, *found, *width, body);
                    self.choices -= 1;
                    if self.choices == 0 {
                        self.page.line("return 1;");
                    }
                }
                Statement::Call { function, arguments, results } => {
                    for result in results {
                        if self.declared.assign(result) {
                            self.page.line(format!("{} {};", type_of(result.kind), result.name));
                        }
                    }
                    let mut all = notation.write_arguments(arguments);
                    all.extend(results.iter().map(|result| format!("&{}", result.name)));
                    packed(self.page, &format!("if ({function}("), &all, "))");
                    self.fail();
                }
                Statement::If { arms } => self.arms(arms),
                Statement::While { condition, body } => {
                    self.looped(format!("while ({}) {{", notation.write_as(*condition, Kind::Truth)), None, body)
                }
                Statement::Count { counter: Variable { name, .. }, from, to, body } => {
                    let head = format!("for (double {name} = {from}; {name} <= {}; {name}++) {{", notation.write(*to));
                    self.looped(head, None, body);
                }
                Statement::Each { item, over, body } => self.each(item, *over, 1, body),
                Statement::Break => self.page.line("break;"),
                Statement::Continue => self.page.line("continue;"),
                Statement::Return(values) if self.function.purpose == Purpose::Routine => {
                    values.iter().for_each(|&value| self.page.line(format!("return {};", notation.write(value))))
                }
                Statement::Return(values) => {
                    for (pointer, &value) in pointers(self.function).iter().zip(values) {
                        self.page.line(format!("*{pointer} = {};", notation.write(value)));
                    }
                    self.page.line("return 0;");
                }
                Statement::Attempt(_) | Statement::Compute { .. } => {}
            }
        }
    }
}

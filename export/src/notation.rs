//! Terms in the notation of each target, with no spare brackets.

use super::Target;
use crate::syntax::{Function, Kind, Term, TermId, Terms, Variable};
use expr::{Binary, Comparison, Language, Unary};

const CHOICE: u8 = 0;
const OR: u8 = 1;
const AND: u8 = 2;
const NOT: u8 = 3;
const COMPARISON: u8 = 4;
const SUM: u8 = 5;
const PRODUCT: u8 = 6;
const SIGN: u8 = 7;
const POWER: u8 = 8;
const ATOM: u8 = 9;

/// An operand, the least priority that needs no brackets in its place, and the kind of value that is wanted there.
type Operand = (TermId, u8, Kind);

/// A priority, and a text with the operands `$0`, `$1`, ...
struct Form(u8, String, Vec<Operand>);

enum Piece {
    Text(String),
    Operand(Operand),
}

#[derive(Clone, Copy)]
pub(crate) struct Notation<'t> {
    pub terms: &'t Terms,
    /// `Dot` stands for a reader: NUT, with the usual names of functions that it lacks.
    target: Target,
    /// Where the terms stand.
    function: Option<&'t Function>,
}

impl Target {
    pub(crate) fn language(self) -> Language {
        match self {
            Self::Python => Language::Python,
            Self::C => Language::C,
            Self::Rust => Language::Rust,
            Self::Nut | Self::Dot | Self::Latex => Language::Nut,
        }
    }
}

impl<'t> Notation<'t> {
    pub fn new(terms: &'t Terms, target: Target) -> Self {
        Self { terms, target, function: None }
    }

    pub fn within(self, function: &'t Function) -> Self {
        Self { function: Some(function), ..self }
    }

    /// The term as a value of its own kind.
    pub fn write(self, term: TermId) -> String {
        self.write_as(term, self.terms.kind(term))
    }

    pub fn write_as(self, term: TermId, kind: Kind) -> String {
        match self.terms.get(term) {
            // Alone it would be an `int`.
            Term::Number(value) if self.target == Target::Python && kind == Kind::Number => numeral(*value),
            _ => self.spell(vec![Piece::Operand((term, CHOICE, kind))]),
        }
    }

    /// As an operand of a comparison or a range.
    pub fn write_sum(self, term: TermId) -> String {
        self.spell(vec![Piece::Operand((term, SUM, self.terms.kind(term)))])
    }

    /// A list is lent, and not copied.
    pub fn write_argument(self, term: TermId) -> String {
        self.spell(pieces(self.argument(term), CHOICE))
    }

    /// The comparison that is false where `term` is true, if a linter would rather see that and no NaN can slip by.
    pub fn opposite(self, term: TermId) -> Option<(Comparison, TermId, TermId)> {
        let Term::Binary(Binary::Compare(how), a, b) = *self.terms.get(term) else { return None };
        let opposite = match how {
            Comparison::Equal => Comparison::NotEqual,
            Comparison::NotEqual => Comparison::Equal,
            _ if self.terms.kind(a) != Kind::Index && (self.target != Target::Rust || self.terms.is_partial(term)) => {
                return None;
            }
            Comparison::Less => Comparison::GreaterEqual,
            Comparison::LessEqual => Comparison::Greater,
            Comparison::Greater => Comparison::LessEqual,
            Comparison::GreaterEqual => Comparison::Less,
        };
        Some((opposite, a, b))
    }

    pub fn write_negation(self, term: TermId) -> String {
        self.spell(pieces(self.unary(Unary::Not, term), CHOICE))
    }

    /// The operator and the operand of `target op= operand`, if that is what assigning `value` comes to.
    pub fn update(self, target: &str, value: TermId) -> Option<String> {
        let Term::Binary(op, a, b) = *self.terms.get(value) else { return None };
        let sign = [(Binary::Add, '+'), (Binary::Sub, '-'), (Binary::Mul, '*'), (Binary::Div, '/')];
        let (_, sign) = sign.into_iter().find(|(own, _)| *own == op)?;
        let is_target = matches!(self.terms.get(a), Term::Read(_) | Term::At(..)) && self.write(a) == target;
        is_target.then(|| format!("{target} {sign}= {}", self.write_as(b, self.terms.kind(value))))
    }

    /// `rest` is a stack, so that a long sum needs no recursion.
    fn spell(self, mut rest: Vec<Piece>) -> String {
        let mut text = String::new();
        while let Some(piece) = rest.pop() {
            match piece {
                Piece::Text(piece) => text.push_str(&piece),
                Piece::Operand((term, least, kind)) => rest.extend(pieces(self.form_as(term, kind), least)),
            }
        }
        text
    }

    fn is_nut(self) -> bool {
        self.target.language() == Language::Nut
    }

    fn by_target(self, [nut, python, c, rust]: [&str; 4]) -> &str {
        match self.target.language() {
            Language::Nut => nut,
            Language::Python => python,
            Language::C => c,
            Language::Rust => rust,
        }
    }

    /// In equations a truth value is 1 or 0.
    fn form_as(self, term: TermId, kind: Kind) -> Form {
        let own = self.terms.kind(term);
        let form = |priority, forms, least| Form(priority, self.by_target(forms).into(), vec![(term, least, own)]);
        match (own, kind, self.terms.get(term)) {
            (Kind::Truth, Kind::Number, _) => {
                form(ATOM, ["if $0 -> 1 || true -> 0 fi", "float($0)", "(double)($0)", "f64::from($0)"], CHOICE)
            }
            (Kind::Number, Kind::Truth, Term::Missing) => form(ATOM, ["nil", "False", "0", "false"], CHOICE),
            (Kind::Number, Kind::Truth, _) => form(COMPARISON, ["$0 /= 0", "$0 != 0", "$0 != 0", "$0 != 0.0"], SUM),
            _ => self.form(term),
        }
    }

    fn is_slice(self, list: &Variable) -> bool {
        self.function.is_some_and(|own| own.parameters.contains(list) && !own.changed.contains(&list.name))
    }

    fn argument(self, term: TermId) -> Form {
        let kind = self.terms.kind(term);
        match (self.terms.get(term), self.target) {
            (Term::Read(list), Target::Rust) if kind == Kind::List && !self.is_slice(list) => {
                Form(ATOM, format!("&{}", list.name), Vec::new())
            }
            (Term::Read(variable), _) => Form(ATOM, variable.name.clone(), Vec::new()),
            (Term::List(items), Target::Rust) => self.listed("&[", items, "]"),
            (&Term::Filled(value, count), Target::Rust) if matches!(self.terms.get(count), Term::Index(_)) => {
                Form(ATOM, "&[$0; $1]".into(), vec![(value, CHOICE, Kind::Number), (count, CHOICE, Kind::Index)])
            }
            (_, Target::Rust) if kind == Kind::List => Form(ATOM, "&$0".into(), vec![(term, ATOM, kind)]),
            _ => Form(ATOM, "$0".into(), vec![(term, CHOICE, kind)]),
        }
    }

    fn listed(self, open: &str, items: &[TermId], close: &str) -> Form {
        let places = (0..items.len()).map(|at| format!("${at}")).collect::<Vec<_>>().join(", ");
        Form(ATOM, format!("{open}{places}{close}"), items.iter().map(|&item| (item, CHOICE, Kind::Number)).collect())
    }

    /// A list or a matrix that is only looked into.
    fn looked_into(self, whole: TermId) -> String {
        if let Term::Read(variable) = self.terms.get(whole) { variable.name.clone() } else { self.write(whole) }
    }

    fn form(self, term: TermId) -> Form {
        let text = |text: String| Form(ATOM, text, Vec::new());
        let atom = |forms| text(self.by_target(forms).into());
        let with = |priority, forms, operands: &[(TermId, u8)]| {
            let operands = operands.iter().map(|&(id, least)| (id, least, self.terms.kind(id)));
            Form(priority, self.by_target(forms).into(), operands.collect())
        };
        match *self.terms.get(term) {
            Term::Number(value) => {
                let digits = numeral(value);
                let is_typed = matches!(self.target, Target::C | Target::Rust);
                let digits = if is_typed { &digits } else { digits.trim_end_matches(".0") };
                Form(if value < 0.0 { SIGN } else { ATOM }, digits.to_owned(), Vec::new())
            }
            Term::Index(index) => text(index.to_string()),
            Term::Pi => atom(["pi", "math.pi", "PI", "PI"]),
            Term::Truth(true) => atom(["true", "True", "1", "true"]),
            Term::Truth(false) => atom(["false", "False", "0", "false"]),
            Term::Missing => atom(["nil", "math.nan", "NAN", "f64::NAN"]),
            Term::Read(Variable { ref name, kind: Kind::List }) => {
                text(self.by_target(["@", "list(@)", "@", "@.to_vec()"]).replace('@', name))
            }
            Term::Read(ref variable) => text(variable.name.clone()),
            Term::Unary(op, a) => self.unary(op, a),
            Term::Binary(op, a, b) => self.binary(op, a, b),
            Term::If(..) => self.choice(term),
            Term::IsMissing(a) if self.is_nut() => with(COMPARISON, ["$0 == nil"; 4], &[(a, SUM)]),
            Term::IsFinite(a) if self.is_nut() => with(COMPARISON, ["$0 /= nil"; 4], &[(a, SUM)]),
            Term::IsMissing(a) => with(ATOM, ["", "math.isnan($0)", "isnan($0)", "f64::is_nan($0)"], &[(a, CHOICE)]),
            Term::IsFinite(a) => {
                with(ATOM, ["", "math.isfinite($0)", "isfinite($0)", "f64::is_finite($0)"], &[(a, CHOICE)])
            }
            Term::Call(ref name, ref arguments, _) => {
                let mut arguments: Vec<_> = arguments.iter().map(|&argument| self.write_argument(argument)).collect();
                match (&**name, self.target) {
                    ("element", Target::Nut) => return text(format!("{}[{}]", arguments[0], arguments[1])),
                    ("interpolate_cubic", Target::Nut | Target::Dot) => {
                        return text(format!("spline({})", arguments.join(", ")));
                    }
                    ("is_among", Target::Nut) => return text(format!("({} in {})", arguments[1], arguments[0])),
                    ("element", Target::C) => arguments[0].insert(0, '&'),
                    _ => {}
                }
                text(format!("{name}({})", arguments.join(", ")))
            }
            Term::List(ref items) => match (self.target, items.len()) {
                (Target::C, 0) => text("(List){0, {0}}".into()),
                (Target::C, length) => self.listed(&format!("(List){{{length}, {{"), items, "}}"),
                (Target::Rust, 0) => text("Vec::new()".into()),
                _ => self.listed(self.by_target(["[", "[", "", "vec!["]), items, "]"),
            },
            Term::Filled(value, count) => {
                let least = if self.target == Target::Python { SIGN } else { CHOICE };
                with(PRODUCT, ["", "[$0] * $1", "filled($0, $1)", "vec![$0; $1]"], &[(value, CHOICE), (count, least)])
            }
            Term::Grid(rows, columns) => with(
                ATOM,
                ["", "[[0.0] * ($1) for _ in range($0)]", "[$0][$1]", "vec![vec![0.0; $1]; $0]"],
                &[(rows, CHOICE), (columns, CHOICE)],
            ),
            Term::At(whole, index) => {
                let field =
                    if self.target == Target::C && self.terms.kind(whole) == Kind::List { ".items" } else { "" };
                text(format!("{}{field}[{}]", self.looked_into(whole), self.write(index)))
            }
            Term::Count(list) => text(
                self.by_target(["length(@)", "len(@)", "@.length", "@.len()"]).replace('@', &self.looked_into(list)),
            ),
            Term::Real(index) if self.target == Target::Rust => with(CHOICE, ["$0 as f64"; 4], &[(index, ATOM)]),
            Term::Real(index) => with(ATOM, ["$0", "$0", "(double)$0", ""], &[(index, ATOM)]),
        }
    }

    fn choice(self, term: TermId) -> Form {
        let (mut operands, mut rest, kind) = (Vec::new(), term, self.terms.kind(term));
        let (arm, close, priority, inner) = match self.target.language() {
            Language::Nut => ("$g -> $v || ", "true -> $v fi", ATOM, CHOICE),
            Language::Python => ("$v if $g else ", "$v", CHOICE, OR),
            Language::C => ("$g ? $v : ", "$v", CHOICE, OR),
            Language::Rust => ("if $g { $v } else ", "{ $v }", CHOICE, CHOICE),
        };
        let mut form = if self.is_nut() { "if ".to_owned() } else { String::new() };
        while let Term::If(guard, a, b) = *self.terms.get(rest) {
            form += &arm.replace('g', &operands.len().to_string()).replace('v', &(operands.len() + 1).to_string());
            operands.extend([(guard, OR, Kind::Truth), (a, inner, kind)]);
            rest = b;
        }
        form += &close.replace('v', &operands.len().to_string());
        operands.push((rest, CHOICE, kind));
        Form(priority, form, operands)
    }

    /// The table brackets a spelling and its operands wherever that could be needed; here it is known where.
    fn call<const N: usize>(self, function: &expr::Function<N>, operands: [TermId; N]) -> Form {
        let mut form =
            if self.target == Target::Dot { function.notation() } else { function.spelling(self.target.language()) };
        let mut all = operands.map(|operand| (operand, CHOICE, Kind::Number)).to_vec();
        for (place, operand) in operands.into_iter().enumerate() {
            for before in ["(", " "] {
                form = form.replace(&format!("{before}(${place})"), &format!("{before}${}", N + place));
            }
            all.push((operand, SIGN, Kind::Number));
        }
        match form.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')) {
            Some(inner) if !self.is_nut() => Form(CHOICE, inner.to_owned(), all),
            _ => Form(ATOM, form, all),
        }
    }

    fn starts_with_sign(self, mut product: TermId) -> bool {
        while let Term::Binary(Binary::Mul | Binary::Div, first, _) = *self.terms.get(product) {
            product = first;
        }
        matches!(*self.terms.get(product), Term::Unary(Unary::Neg, _) | Term::Number(..0.0))
    }

    fn unary(self, op: Unary, a: TermId) -> Form {
        match (op.function(), self.terms.get(a)) {
            (Some(function), _) => self.call(function, [a]),
            (_, Term::Binary(Binary::Mul | Binary::Div, ..)) if op == Unary::Neg && !self.starts_with_sign(a) => {
                Form(PRODUCT, "-$0".into(), vec![(a, PRODUCT, Kind::Number)])
            }
            _ if op == Unary::Neg => Form(SIGN, "-$0".into(), vec![(a, POWER, Kind::Number)]),
            (_, Term::Unary(Unary::Not, inner)) => self.form_as(*inner, Kind::Truth),
            _ if let Some((how, a, b)) = self.opposite(a) => self.binary(Binary::Compare(how), a, b),
            _ => {
                let priority = if matches!(self.target, Target::C | Target::Rust) { SIGN } else { NOT };
                Form(priority, self.by_target(["~$0", "not $0", "!$0", "!$0"]).into(), vec![(a, priority, Kind::Truth)])
            }
        }
    }

    fn binary(self, op: Binary, a: TermId, b: TermId) -> Form {
        let is_index = self.terms.kind(a) == Kind::Index;
        let number = if is_index { Kind::Index } else { Kind::Number };
        let infix = |sign: &str, priority, left, right, kind| {
            Form(priority, format!("$0 {sign} $1"), vec![(a, left, kind), (b, right, kind)])
        };
        match op {
            Binary::Add => infix("+", SUM, SUM, PRODUCT, number),
            Binary::Sub => infix("-", SUM, SUM, PRODUCT, number),
            Binary::Mul => infix("*", PRODUCT, PRODUCT, SIGN, number),
            Binary::Div if is_index && self.target == Target::Python => infix("//", PRODUCT, PRODUCT, SIGN, number),
            Binary::Div => infix("/", PRODUCT, PRODUCT, SIGN, number),
            Binary::And => infix(self.by_target(["&", "and", "&&", "&&"]), AND, AND, AND, Kind::Truth),
            Binary::Or => {
                // Readers and compilers like brackets around an `and` inside an `or`.
                let least = |id| if let Term::Binary(Binary::Or, ..) = self.terms.get(id) { OR } else { NOT };
                infix(self.by_target(["|", "or", "||", "||"]), OR, least(a), least(b), Kind::Truth)
            }
            Binary::Compare(how) => match (self.terms.get(a), self.terms.get(b)) {
                (Term::Count(list), Term::Index(0)) if self.target == Target::Rust => {
                    let not = if how.test(0.0, 0.0) { "" } else { "!" };
                    Form(SIGN, format!("{not}{}.is_empty()", self.looked_into(*list)), Vec::new())
                }
                _ => infix(if self.is_nut() { how_in_nut(how) } else { how_in_c(how) }, COMPARISON, SUM, SUM, number),
            },
            _ if let Some(function) = op.function() => self.call(function, [a, b]),
            _ => self.power(a, b),
        }
    }

    fn power(self, base: TermId, exponent: TermId) -> Form {
        let whole = match *self.terms.get(exponent) {
            Term::Number(power) if power.fract() == 0.0 && power.abs() < 100.0 => Some(power),
            _ => None,
        };
        let operands = |left, right| vec![(base, left, Kind::Number), (exponent, right, Kind::Number)];
        match (self.target, whole) {
            _ if self.is_nut() => Form(POWER, "$0 ^ $1".into(), operands(ATOM, SIGN)),
            // Any other power of a negative number would be complex there.
            (Target::Python, Some(_)) => {
                let is_simple = match *self.terms.get(base) {
                    Term::Unary(Unary::Neg, inner) => matches!(self.terms.get(inner), Term::Read(_) | Term::Number(_)),
                    ref own => matches!(own, Term::Read(_) | Term::Number(_) | Term::Pi),
                };
                Form(POWER, if is_simple { "$0**$1" } else { "$0 ** $1" }.into(), operands(ATOM, SIGN))
            }
            (Target::Rust, Some(power)) => Form(ATOM, format!("f64::powi($0, {power})"), operands(CHOICE, CHOICE)),
            _ => {
                let form = self.by_target(["", "math.pow($0, $1)", "pow($0, $1)", "f64::powf($0, $1)"]);
                Form(ATOM, form.into(), operands(CHOICE, CHOICE))
            }
        }
    }
}

/// With a point or an exponent.
fn numeral(value: f64) -> String {
    let (plain, scientific) = (format!("{value:?}"), format!("{value:e}"));
    if plain.ends_with("00000.0") { scientific } else { plain }
}

fn how_in_nut(how: Comparison) -> &'static str {
    if how == Comparison::NotEqual { "/=" } else { how_in_c(how) }
}

fn how_in_c(how: Comparison) -> &'static str {
    match how {
        Comparison::Less => "<",
        Comparison::LessEqual => "<=",
        Comparison::Greater => ">",
        Comparison::GreaterEqual => ">=",
        Comparison::Equal => "==",
        Comparison::NotEqual => "!=",
    }
}

/// The pieces of a form, last first.
fn pieces(Form(priority, text, operands): Form, least: u8) -> Vec<Piece> {
    let text = if priority < least { format!("({text})") } else { text };
    let mut parts = text.split('$');
    let mut pieces: Vec<_> = parts.next().map(|first| Piece::Text(first.to_owned())).into_iter().collect();
    for part in parts {
        let after = part.trim_start_matches(|letter: char| letter.is_ascii_digit());
        let operand = part[..part.len() - after.len()].parse().ok().and_then(|at: usize| operands.get(at));
        pieces.extend(operand.copied().map(Piece::Operand));
        pieces.push(Piece::Text(after.to_owned()));
    }
    pieces.reverse();
    pieces
}

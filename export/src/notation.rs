//! Terms in the notation of each target, with no spare brackets.

use super::Target;
use crate::syntax::{Kind, Term, TermId, Terms};
use expr::{Binary, Comparison, Function, Language, Unary};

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

/// A form has its operands `$0`, `$1`, ... each with the least priority that needs no brackets there.
struct Form(u8, String, Vec<(TermId, u8, Kind)>);

enum Piece {
    Text(String),
    Operand(TermId, u8, Kind),
}

#[derive(Clone, Copy)]
pub(crate) struct Notation<'t> {
    pub terms: &'t Terms,
    /// `Dot` stands for a reader: NUT, with the usual names of functions that it lacks.
    pub target: Target,
}

pub(crate) fn number(value: f64, target: Target) -> String {
    let text = format!("{value:?}");
    if matches!(target, Target::C | Target::Rust) { text } else { text.trim_end_matches(".0").to_owned() }
}

impl Notation<'_> {
    /// The term as a value of its own kind.
    pub fn write(self, term: TermId) -> String {
        self.write_as(term, self.terms.kind(term))
    }

    pub fn write_as(self, term: TermId, kind: Kind) -> String {
        self.spell(vec![Piece::Operand(term, CHOICE, kind)])
    }

    pub fn write_negation(self, term: TermId) -> String {
        match self.terms.get(term) {
            Term::Unary(Unary::Not, inner) => self.write_as(*inner, Kind::Truth),
            _ => self.spell(pieces(self.unary(Unary::Not, term), CHOICE)),
        }
    }

    /// `rest` is a stack, so that a long sum needs no recursion.
    fn spell(self, mut rest: Vec<Piece>) -> String {
        let mut text = String::new();
        while let Some(piece) = rest.pop() {
            match piece {
                Piece::Text(piece) => text.push_str(&piece),
                Piece::Operand(term, least, kind) => rest.extend(pieces(self.form_as(term, kind), least)),
            }
        }
        text
    }

    fn is_nut(self) -> bool {
        matches!(self.target, Target::Nut | Target::Dot)
    }

    fn by_target(self, [nut, python, c, rust]: [&str; 4]) -> &str {
        match self.target {
            Target::Nut | Target::Dot => nut,
            Target::Python => python,
            Target::C => c,
            Target::Rust => rust,
        }
    }

    /// In equations a truth value is 1 or 0.
    fn form_as(self, term: TermId, kind: Kind) -> Form {
        let own = self.terms.kind(term);
        match (own, kind, self.terms.get(term)) {
            (Kind::Truth, Kind::Number, _) => {
                let form = self.by_target([
                    "if $0 -> 1 || true -> 0 fi",
                    "float($0)",
                    "(double)($0)",
                    "f64::from(u8::from($0))",
                ]);
                Form(ATOM, form.into(), vec![(term, CHOICE, own)])
            }
            (Kind::Number, Kind::Truth, Term::Missing) => {
                Form(ATOM, self.by_target(["nil", "False", "0", "false"]).into(), Vec::new())
            }
            (Kind::Number, Kind::Truth, _) => Form(
                COMPARISON,
                self.by_target(["$0 /= 0", "$0 != 0", "$0 != 0", "$0 != 0.0"]).into(),
                vec![(term, SUM, own)],
            ),
            _ => self.form(term),
        }
    }

    fn form(self, term: TermId) -> Form {
        let atom = |forms| Form(ATOM, self.by_target(forms).into(), Vec::new());
        let call = |form: String, operands: &[TermId]| {
            Form(ATOM, form, operands.iter().map(|&id| (id, CHOICE, Kind::Number)).collect())
        };
        match self.terms.get(term) {
            Term::Number(value) => {
                Form(if *value < 0.0 { SIGN } else { ATOM }, number(*value, self.target), Vec::new())
            }
            Term::Pi => atom(["pi", "math.pi", "3.141592653589793", "std::f64::consts::PI"]),
            Term::Truth(true) => atom(["true", "True", "1", "true"]),
            Term::Truth(false) => atom(["false", "False", "0", "false"]),
            Term::Missing => atom(["nil", "math.nan", "NAN", "f64::NAN"]),
            Term::Read(variable) if variable.kind == Kind::List => {
                Form(ATOM, self.by_target(["@", "list(@)", "@", "@.clone()"]).replace('@', &variable.name), Vec::new())
            }
            Term::Read(variable) => Form(ATOM, variable.name.clone(), Vec::new()),
            Term::Unary(op, a) => self.unary(*op, *a),
            Term::Binary(op, a, b) => self.binary(*op, *a, *b),
            Term::If(..) if self.is_nut() => {
                let (mut form, mut operands, mut rest, kind) =
                    ("if ".to_owned(), Vec::new(), term, self.terms.kind(term));
                while let Term::If(guard, a, b) = self.terms.get(rest) {
                    form += &format!("${} -> ${} || ", operands.len(), operands.len() + 1);
                    operands.extend([(*guard, OR, Kind::Truth), (*a, CHOICE, kind)]);
                    rest = *b;
                }
                form += &format!("true -> ${} fi", operands.len());
                operands.push((rest, CHOICE, kind));
                Form(ATOM, form, operands)
            }
            Term::If(guard, a, b) => {
                let (form, inner) = match self.target {
                    Target::Python => ("$1 if $0 else $2", OR),
                    Target::C => ("$0 ? $1 : $2", OR),
                    _ => ("if $0 { $1 } else { $2 }", CHOICE),
                };
                let kind = self.terms.kind(term);
                Form(CHOICE, form.into(), vec![(*guard, OR, Kind::Truth), (*a, inner, kind), (*b, CHOICE, kind)])
            }
            Term::IsMissing(a) if self.target == Target::Nut => {
                Form(COMPARISON, "$0 == nil".into(), vec![(*a, SUM, Kind::Number)])
            }
            Term::IsFinite(a) if self.target == Target::Nut => {
                Form(COMPARISON, "$0 /= nil".into(), vec![(*a, SUM, Kind::Number)])
            }
            Term::IsMissing(a) => {
                call(self.by_target(["", "math.isnan($0)", "isnan($0)", "f64::is_nan($0)"]).into(), &[*a])
            }
            Term::IsFinite(a) => {
                call(self.by_target(["", "math.isfinite($0)", "isfinite($0)", "f64::is_finite($0)"]).into(), &[*a])
            }
            Term::Agree(a, b, size) => call("agree($0, $1, $2)".into(), &[*a, *b, *size]),
            Term::Element(list, index) => call(
                self.by_target(["@[$0]", "element(@, $0)", "element(&@, $0)", "element(&@, $0)"])
                    .replace('@', &list.name),
                &[*index],
            ),
            Term::Length(list) if self.target == Target::Rust => {
                Form(CHOICE, format!("{}.len() as f64", list.name), Vec::new())
            }
            Term::Length(list) => {
                call(self.by_target(["length(@)", "len(@)", "(double)@.length", ""]).replace('@', &list.name), &[])
            }
            Term::List(items) => {
                let places = (0..items.len()).map(|at| format!("${at}")).collect::<Vec<_>>().join(", ");
                let c = format!("(List){{{}, {{{}}}}}", items.len(), if items.is_empty() { "0" } else { "@" });
                call(self.by_target(["[@]", "[@]", &c, "vec![@]"]).replace('@', &places), items)
            }
        }
    }

    fn call<const N: usize>(self, function: &Function<N>, operands: [TermId; N]) -> Form {
        let form = match self.target {
            Target::Dot => function.notation(),
            Target::Nut => function.spelling(Language::Nut),
            Target::Python => function.spelling(Language::Python),
            Target::C => function.spelling(Language::C),
            Target::Rust => function.spelling(Language::Rust),
        };
        Form(ATOM, form, operands.map(|operand| (operand, CHOICE, Kind::Number)).into())
    }

    fn unary(self, op: Unary, a: TermId) -> Form {
        match op.function() {
            Some(function) => self.call(function, [a]),
            None if op == Unary::Neg => Form(SIGN, "-$0".into(), vec![(a, POWER, Kind::Number)]),
            None => {
                let priority = if matches!(self.target, Target::C | Target::Rust) { SIGN } else { NOT };
                Form(priority, self.by_target(["~$0", "not $0", "!$0", "!$0"]).into(), vec![(a, priority, Kind::Truth)])
            }
        }
    }

    fn binary(self, op: Binary, a: TermId, b: TermId) -> Form {
        let infix = |sign: &str, priority, left, right, kind| {
            Form(priority, format!("$0 {sign} $1"), vec![(a, left, kind), (b, right, kind)])
        };
        let is_small_power =
            matches!(self.terms.get(b), Term::Number(power) if power.fract() == 0.0 && power.abs() < 100.0);
        let forms = match op {
            Binary::Add => return infix("+", SUM, SUM, PRODUCT, Kind::Number),
            Binary::Sub => return infix("-", SUM, SUM, PRODUCT, Kind::Number),
            Binary::Mul => return infix("*", PRODUCT, PRODUCT, SIGN, Kind::Number),
            Binary::Div => return infix("/", PRODUCT, PRODUCT, SIGN, Kind::Number),
            Binary::And => return infix(self.by_target(["&", "and", "&&", "&&"]), AND, AND, AND, Kind::Truth),
            // Compilers of C warn of an `&&` inside an `||` that has no brackets.
            Binary::Or if self.target == Target::C => return infix("||", OR, NOT, NOT, Kind::Truth),
            Binary::Or => return infix(self.by_target(["|", "or", "", "||"]), OR, OR, OR, Kind::Truth),
            Binary::Compare(how) => {
                let sign = match how {
                    Comparison::Less => "<",
                    Comparison::LessEqual => "<=",
                    Comparison::Greater => ">",
                    Comparison::GreaterEqual => ">=",
                    Comparison::Equal => "==",
                    Comparison::NotEqual => self.by_target(["/=", "!=", "!=", "!="]),
                };
                return infix(sign, COMPARISON, SUM, SUM, Kind::Number);
            }
            Binary::Pow if self.is_nut() => return infix("^", POWER, ATOM, SIGN, Kind::Number),
            // Any other power of a negative number would be complex there.
            Binary::Pow if self.target == Target::Python && is_small_power => {
                return infix("**", POWER, ATOM, SIGN, Kind::Number);
            }
            _ if let Some(function) = op.function() => return self.call(function, [a, b]),
            _ => ["", "math.pow($0, $1)", "pow($0, $1)", "f64::powf($0, $1)"],
        };
        Form(ATOM, self.by_target(forms).into(), vec![(a, CHOICE, Kind::Number), (b, CHOICE, Kind::Number)])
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
        pieces.extend(operand.map(|&(term, least, kind)| Piece::Operand(term, least, kind)));
        pieces.push(Piece::Text(after.to_owned()));
    }
    pieces.reverse();
    pieces
}

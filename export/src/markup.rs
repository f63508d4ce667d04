//! Formulas in two dimensions. The rules of setting are written once, over the few shapes that both markups have.

use crate::names::GREEK;
use expr::{Binary, Comparison, Expr, Node, NodeId, Unary, VarId};

/// How tightly a formula holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Binding {
    Logic,
    Comparison,
    Sum,
    Signed,
    Product,
    /// Also a fraction and a root: only a power needs brackets around them.
    Power,
    Atom,
}

/// A formula that has been set.
#[derive(Clone)]
pub(crate) struct Set {
    pub text: String,
    binding: Binding,
    /// For an `if`: its values, each with its condition.
    cases: Vec<[String; 2]>,
}

fn set(binding: Binding, text: String) -> Set {
    Set { text, binding, cases: Vec::new() }
}

pub(crate) trait Markup {
    fn letter(letter: char) -> String;
    /// A name of several letters, upright.
    fn word(word: &str) -> String;
    fn words(text: &str) -> String;
    fn digits(digits: &str) -> String;
    fn sign(sign: &str) -> String;
    fn fenced(open: &str, inside: &str, close: &str) -> String;
    fn fraction(above: &str, below: &str) -> String;
    fn raised(base: &str, exponent: &str) -> String;
    fn lowered(base: &str, index: &str) -> String;
    fn root(inside: &str, degree: Option<&str>) -> String;
    fn cases(cases: &[[String; 2]]) -> String;
    fn applied(function: &str, argument: &str) -> String;

    fn number(number: f64) -> Set {
        let text = format!("{:?}", number.abs());
        let (digits, exponent) =
            text.split_once('e').map_or((&*text, None), |(digits, power)| (digits, power.parse().ok()));
        let digits = Self::digits(digits.trim_end_matches(".0"));
        let size = match exponent.map(|power| Self::raised(&Self::digits("10"), &Self::number(power).text)) {
            None => set(Binding::Atom, digits),
            Some(scale) => set(Binding::Product, digits + &Self::sign("×") + &scale),
        };
        if number < 0.0 { Self::unary(Unary::Neg, &size) } else { size }
    }

    /// `pipes[2].flow_in` is the flow, with the rest as its index.
    fn name(name: &str) -> Set {
        let part = |part: &str| {
            let greek = GREEK.split(' ').take_while(|entry| !entry.starts_with('ä')).find_map(|entry| {
                let mut letters = entry.chars();
                letters.next().filter(|_| letters.as_str() == part)
            });
            match greek.or(part.parse().ok()) {
                _ if part.bytes().all(|letter| letter.is_ascii_digit()) => Self::digits(part),
                Some(letter) => Self::letter(letter),
                None => Self::word(part),
            }
        };
        let (owner, own) = name.rsplit_once('.').unwrap_or(("", name));
        let pieces = |text| str::split(text, ['.', '_', '[', ']', ',', ' ', '#']).filter(|piece| !piece.is_empty());
        let mut all: Vec<_> = pieces(own).chain(pieces(owner)).collect();
        let first = if all.is_empty() { name } else { all.remove(0) };
        let base = first.trim_end_matches(|letter: char| letter.is_ascii_digit());
        let base = if base.is_empty() || !all.is_empty() { first } else { base };
        all.extend(Some(&first[base.len()..]).filter(|digits| !digits.is_empty()));
        let index = all.into_iter().map(part).collect::<Vec<_>>().join(&Self::sign(","));
        set(Binding::Atom, if index.is_empty() { part(base) } else { Self::lowered(&part(base), &index) })
    }

    fn formula(formula: &Expr, variable: &dyn Fn(VarId) -> Set) -> Set {
        let formula = crate::tables::condensed(formula);
        let mut all: Vec<Set> = Vec::with_capacity(formula.nodes().len());
        for node in formula.nodes() {
            let of = |id: NodeId| &all[id.index()];
            all.push(match *node {
                Node::Const(ref number) => Self::number(number.value()),
                Node::Pi => set(Binding::Atom, Self::letter('π')),
                Node::Var(var) => variable(var),
                Node::Unary(op, a) => Self::unary(op, of(a)),
                Node::Binary(op, a, b) => Self::binary(op, of(a), of(b)),
                Node::If(condition, a, b) => {
                    let mut cases = vec![[of(a).text.clone(), Self::words("if ") + &of(condition).text]];
                    match formula.nodes()[b.index()] {
                        Node::If(..) => cases.extend(of(b).cases.iter().cloned()),
                        Node::Undefined => {}
                        _ => cases.push([of(b).text.clone(), Self::words("otherwise")]),
                    }
                    Set { text: Self::cases(&cases), binding: Binding::Logic, cases }
                }
                Node::Call(ref call) if crate::tables::TableCall::of(&call.callee).is_some() => {
                    Self::call("table", call.operands.last().map(|&id| of(id)))
                }
                Node::Call(ref call) => Self::call(crate::terms::SUPPLIED, call.operands.iter().map(|&id| of(id))),
                Node::Undefined => set(Binding::Atom, Self::words("undefined")),
            });
        }
        all.pop().unwrap_or_else(|| set(Binding::Atom, String::new()))
    }

    fn bound(operand: &Set, least: Binding) -> String {
        if operand.binding < least { Self::fenced("(", &operand.text, ")") } else { operand.text.clone() }
    }

    fn call<'s>(name: &str, arguments: impl IntoIterator<Item = &'s Set>) -> Set {
        let all =
            arguments.into_iter().map(|argument| argument.text.clone()).collect::<Vec<_>>().join(&Self::sign(","));
        set(Binding::Atom, Self::applied(&Self::word(name), &Self::fenced("(", &all, ")")))
    }

    fn unary(op: Unary, a: &Set) -> Set {
        let one = Self::number(1.0);
        let of = |function: String| set(Binding::Atom, Self::applied(&function, &Self::fenced("(", &a.text, ")")));
        match op {
            Unary::Neg => set(Binding::Signed, Self::sign("−").trim().to_owned() + &Self::bound(a, Binding::Product)),
            Unary::Not => set(Binding::Signed, Self::sign("¬") + &Self::bound(a, Binding::Power)),
            Unary::Sqrt => set(Binding::Power, Self::root(&a.text, None)),
            Unary::Cbrt => set(Binding::Power, Self::root(&a.text, Some(&Self::digits("3")))),
            Unary::Abs => set(Binding::Atom, Self::fenced("|", &a.text, "|")),
            Unary::Floor => set(Binding::Atom, Self::fenced("⌊", &a.text, "⌋")),
            Unary::Ceil => set(Binding::Atom, Self::fenced("⌈", &a.text, "⌉")),
            Unary::Asin => Self::call("arcsin", [a]),
            Unary::Acos => Self::call("arccos", [a]),
            Unary::Atan => Self::call("arctan", [a]),
            Unary::Sign | Unary::Signum => Self::call("sgn", [a]),
            Unary::Log10 => of(Self::lowered(&Self::word("log"), &Self::digits("10"))),
            Unary::Log2 => of(Self::lowered(&Self::word("log"), &Self::digits("2"))),
            Unary::LambertW => of(Self::lowered(&Self::letter('W'), &Self::digits("0"))),
            Unary::LambertWLower => of(Self::lowered(&Self::letter('W'), &Self::number(-1.0).text)),
            // On paper nothing is rounded.
            Unary::Log1p => Self::unary(Unary::Ln, &Self::binary(Binary::Add, &one, a)),
            Unary::Expm1 => Self::binary(Binary::Sub, &Self::unary(Unary::Exp, a), &one),
            _ => Self::call(op.function().map_or("", |function| function.name), [a]),
        }
    }

    fn binary(op: Binary, a: &Set, b: &Set) -> Set {
        let infix = |binding: Binding, sign: &str, right: Binding| {
            let left = if binding == Binding::Product { Binding::Signed } else { binding };
            let text = Self::bound(a, left) + &Self::sign(sign) + &Self::bound(b, right);
            set(if a.binding == Binding::Signed { binding.min(Binding::Signed) } else { binding }, text)
        };
        match op {
            Binary::Add => infix(Binding::Sum, "+", Binding::Product),
            Binary::Sub => infix(Binding::Sum, "−", Binding::Product),
            Binary::Mul => infix(Binding::Product, "⋅", Binding::Product),
            Binary::Div => set(Binding::Power, Self::fraction(&a.text, &b.text)),
            Binary::Pow => set(Binding::Power, Self::raised(&Self::bound(a, Binding::Atom), &b.text)),
            Binary::And | Binary::Or => {
                let [a, b] = [a, b].map(|side| Self::bound(side, Binding::Comparison));
                set(Binding::Logic, a + &Self::sign(if op == Binary::And { "∧" } else { "∨" }) + &b)
            }
            Binary::Compare(how) => {
                let sign = match how {
                    Comparison::Less => "<",
                    Comparison::LessEqual => "≤",
                    Comparison::Greater => ">",
                    Comparison::GreaterEqual => "≥",
                    Comparison::Equal => "=",
                    Comparison::NotEqual => "≠",
                };
                let [a, b] = [a, b]
                    .map(|side| Self::bound(side, if side.cases.is_empty() { Binding::Sum } else { Binding::Logic }));
                set(Binding::Comparison, a + &Self::sign(sign) + &b)
            }
            Binary::Hypot => {
                let [a, b] = [a, b].map(|side| Self::binary(Binary::Pow, side, &Self::number(2.0)));
                Self::unary(Unary::Sqrt, &Self::binary(Binary::Add, &a, &b))
            }
            _ => Self::call(op.function().map_or("", |function| function.name), [a, b]),
        }
    }
}

pub(crate) struct Latex;

impl Latex {
    fn escaped(text: &str) -> String {
        let escape = |letter: char| match letter {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{letter}"),
            '\\' | '^' | '~' | '<' | '>' | '|' => format!("\\texttt{{\\symbol{{{}}}}}", u32::from(letter)),
            _ => letter.to_string(),
        };
        text.chars().map(escape).collect()
    }
}

impl Markup for Latex {
    fn letter(letter: char) -> String {
        match GREEK.split(' ').take_while(|entry| !entry.starts_with('ä')).find_map(|entry| entry.strip_prefix(letter))
        {
            Some(name) => format!("\\{name}"),
            None if letter.is_ascii_alphabetic() => letter.to_string(),
            None => Self::words(&letter.to_string()),
        }
    }

    fn word(word: &str) -> String {
        const KNOWN: &str = "sin cos tan arcsin arccos arctan sinh cosh tanh exp ln log min max";
        match word {
            _ if KNOWN.split(' ').any(|known| known == word) => format!("\\{word}"),
            _ if word.is_ascii() => format!("\\mathrm{{{}}}", Self::escaped(word)),
            _ => Self::words(word),
        }
    }

    fn words(text: &str) -> String {
        format!("\\text{{{}}}", Self::escaped(text))
    }

    fn digits(digits: &str) -> String {
        digits.to_owned()
    }

    fn sign(sign: &str) -> String {
        const COMMANDS: &str = "−- ⋅\\cdot ×\\times ≤\\le ≥\\ge ≠\\ne ∧\\land ∨\\lor ¬\\lnot";
        let command = COMMANDS.split(' ').find_map(|entry| entry.strip_prefix(sign)).unwrap_or(sign);
        format!("{}{command} ", if sign == "," { "" } else { " " })
    }

    fn fenced(open: &str, inside: &str, close: &str) -> String {
        const COMMANDS: &str = "⌊\\lfloor ⌋\\rfloor ⌈\\lceil ⌉\\rceil";
        let [open, close] = [open, close].map(|own| {
            let command = COMMANDS.split(' ').find_map(|entry| entry.strip_prefix(own));
            command.map_or(own.to_owned(), |command| format!("{command} "))
        });
        format!("\\left{open}{}\\right{close}", inside.trim())
    }

    fn fraction(above: &str, below: &str) -> String {
        format!("\\frac{{{}}}{{{}}}", above.trim(), below.trim())
    }

    fn raised(base: &str, exponent: &str) -> String {
        format!("{base}^{{{}}}", exponent.trim())
    }

    fn lowered(base: &str, index: &str) -> String {
        format!("{base}_{{{}}}", index.trim())
    }

    fn root(inside: &str, degree: Option<&str>) -> String {
        format!("\\sqrt{}{{{}}}", degree.map(|degree| format!("[{degree}]")).unwrap_or_default(), inside.trim())
    }

    fn cases(cases: &[[String; 2]]) -> String {
        let rows: Vec<_> = cases.iter().map(|case| case.join(" & ")).collect();
        format!("\\begin{{cases}} {} \\end{{cases}}", rows.join(" \\\\ "))
    }

    fn applied(function: &str, argument: &str) -> String {
        format!("{function}{argument}")
    }
}

pub(crate) struct MathMl;

impl MathMl {
    fn token(tag: &str, text: &str) -> String {
        format!("<{tag}>{}</{tag}>", text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"))
    }

    fn schema(tag: &str, parts: &[&str]) -> String {
        format!("<{tag}>{}</{tag}>", parts.iter().map(|part| format!("<mrow>{part}</mrow>")).collect::<String>())
    }

    pub fn whole(inside: &str) -> String {
        format!("<math display=\"block\"><mrow>{inside}</mrow></math>")
    }
}

impl Markup for MathMl {
    fn letter(letter: char) -> String {
        Self::token("mi", &letter.to_string())
    }

    fn word(word: &str) -> String {
        Self::token("mi", word)
    }

    fn words(text: &str) -> String {
        Self::token("mtext", &text.replace(' ', "\u{a0}"))
    }

    fn digits(digits: &str) -> String {
        Self::token("mn", digits)
    }

    fn sign(sign: &str) -> String {
        Self::token("mo", sign)
    }

    fn fenced(open: &str, inside: &str, close: &str) -> String {
        format!("<mrow>{}<mrow>{inside}</mrow>{}</mrow>", Self::sign(open), Self::sign(close))
    }

    fn fraction(above: &str, below: &str) -> String {
        Self::schema("mfrac", &[above, below])
    }

    fn raised(base: &str, exponent: &str) -> String {
        Self::schema("msup", &[base, exponent])
    }

    fn lowered(base: &str, index: &str) -> String {
        Self::schema("msub", &[base, index])
    }

    fn root(inside: &str, degree: Option<&str>) -> String {
        degree.map_or_else(|| Self::schema("msqrt", &[inside]), |degree| Self::schema("mroot", &[inside, degree]))
    }

    fn cases(cases: &[[String; 2]]) -> String {
        let row = |[value, condition]: &[String; 2]| format!("<mtr><mtd>{value}</mtd><mtd>{condition}</mtd></mtr>");
        format!("<mrow><mo>{{</mo><mtable>{}</mtable></mrow>", cases.iter().map(row).collect::<String>())
    }

    fn applied(function: &str, argument: &str) -> String {
        format!("{function}<mo>&#x2061;</mo>{argument}")
    }
}

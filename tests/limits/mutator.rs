//! A seeded mutator of models, units, values and tables.

use crate::support::root;

const KEYWORDS: &str = "class use var vir rel init alias guess super num any if fi do od for to step new spawn on send wait of \
     fun table from port through connect in complex der at now when terminate";
const NUMBERS: [&str; 14] =
    ["0", "1", "-1", "2", "0.5", "3", "1e308", "-1e308", "5e-324", "1e-17", "4294967296", "1e19", "255", "90"];
const UNITS: [&str; 16] = ["m", "km", "s", "degC", "K", "deg", "%", "1", "/", "*", "^", "(", ")", "-", "²", " "];
const VALUES: [&str; 29] = [
    "(3 + 4j)",
    "2j [ohm]",
    "[0, 1, 3]",
    "nil",
    "true",
    "''",
    "'aß€'",
    "'normal'",
    "'red'",
    "'p'",
    "[]",
    "[1, 2]",
    "[[0, 0], [1, 1e308]]",
    "[0, 0, 1, -1]",
    "[1, 'a', nil]",
    "map()",
    "map('a', [1, 2])",
    "3 [m]",
    "20 [degC]",
    "[1 [s], 2 [min]]",
    "(new Frame)",
    "(new Rect 0, 0, 1, 1)",
    "(new prog x -> y { y := x })",
    "a",
    "b",
    "c",
    "o",
    "actor",
    "ring",
];

/// SplitMix64.
struct Dice(u64);

impl Dice {
    fn below(&mut self, count: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % count.max(1) as u64) as usize
    }

    fn pick<'a>(&mut self, from: &[&'a str]) -> &'a str {
        from.get(self.below(from.len())).copied().unwrap_or("x")
    }

    fn some(&mut self, most: usize, separator: &str, mut one: impl FnMut(&mut Self) -> String) -> String {
        (0..self.below(most + 1)).map(|_| one(self)).collect::<Vec<_>>().join(separator)
    }

    fn unit(&mut self) -> String {
        self.some(5, "", |dice| {
            let from: &[&str] = if dice.below(5) == 0 { &NUMBERS } else { &UNITS };
            dice.pick(from).to_owned()
        })
    }

    /// As it might be typed, or stand in a cell.
    fn typed(&mut self) -> String {
        match self.below(40) {
            0 => format!("{} {}", self.pick(&NUMBERS), self.unit()),
            1 => self.some(6, "", |dice| {
                dice.pick(&["1", "000", ",", ".", "e", "-", "−", " ", "%", "$", "(", ")", "/", "\"", "=", "é"])
                    .to_owned()
            }),
            2 => self.pick(&VALUES).to_owned(),
            _ => self.pick(&NUMBERS).to_owned(),
        }
    }

    fn formula(&mut self, depth: usize) -> String {
        match if depth == 0 { self.below(2) } else { self.below(8) } {
            0 => self.pick(&["x", "y", "z", "x", "pi"]).to_owned(),
            1 => format!("({})", self.pick(&NUMBERS)),
            2 => format!(
                "{}({})",
                self.pick(&["sin", "tan", "acos", "sqrt", "ln", "exp", "abs", "floor", "tanh"]),
                self.formula(depth - 1)
            ),
            3 => format!("if {} < 1 -> {} || true -> x fi", self.formula(depth - 1), self.formula(depth - 1)),
            _ => format!(
                "({} {} {})",
                self.formula(depth - 1),
                self.pick(&["+", "-", "*", "/", "^"]),
                self.formula(depth - 1)
            ),
        }
    }
}

fn kind(letter: char) -> u8 {
    if letter.is_alphanumeric() || letter == '_' { 0 } else { 1 + u8::from(letter.is_whitespace()) }
}

fn tokens(text: &str) -> Vec<&str> {
    let starts = text
        .char_indices()
        .zip(text.chars().skip(1))
        .filter(|((_, one), next)| kind(*one) != kind(*next) || kind(*one) == 1);
    let ends: Vec<_> =
        [0].into_iter().chain(starts.map(|((at, one), _)| at + one.len_utf8())).chain([text.len()]).collect();
    ends.windows(2).map(|ends| &text[ends[0]..ends[1]]).collect()
}

/// Numbers, names and operators can each stand for others of their sort.
fn sort(token: &str) -> Option<usize> {
    let is_name = token.starts_with(char::is_lowercase) && !KEYWORDS.split(' ').any(|word| word == token);
    [token.starts_with(|first: char| first.is_ascii_digit()), is_name, ["+", "*", "^"].contains(&token)]
        .iter()
        .position(|&is| is)
}

/// Mostly swaps a token for one of its sort, so that much of what comes out still compiles.
fn mutate(text: &str, other: &str, dice: &mut Dice) -> String {
    let (mut own, other) = (tokens(text), tokens(other));
    for _ in 0..=dice.below(3) {
        let (at, from, wanted) = (dice.below(own.len()), dice.below(other.len()), Some(dice.below(3)));
        let alike: Vec<_> = own.iter().copied().filter(|token| sort(token) == wanted).collect();
        match (dice.below(20), own[at..].iter().position(|token| sort(token) == wanted)) {
            (0, _) if own.len() > 8 => drop(own.drain(at..own.len().min(at + 1 + dice.below(6)))),
            (1, _) => drop(own.splice(at..at, other[from..].iter().copied().take(dice.below(20)))),
            (_, Some(next)) => {
                own[at + next] = dice.pick([&NUMBERS[..], &alike, &["+", "-", "*", "/", "^"]][wanted.unwrap()])
            }
            (_, None) => {}
        }
    }
    own.concat()
}

/// The examples, the libraries class by class, and the programs of the manual, without their comments.
pub fn corpus() -> Vec<String> {
    let mut paths: Vec<_> = ["examples", "libraries", "docs"]
        .iter()
        .flat_map(|folder| root().join(folder).read_dir().unwrap())
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.sort();
    let mut texts = Vec::new();
    for path in paths {
        let (text, name) = (std::fs::read_to_string(&path).unwrap_or_default(), path.file_stem().unwrap().display());
        match path.extension().and_then(|end| end.to_str()) {
            Some("md") if !path.ends_with("libraries.md") => texts.extend(
                text.split("```nut")
                    .skip(1)
                    .filter_map(|fence| Some(fence.split_once('\n')?.1.split_once("```")?.0.to_owned())),
            ),
            Some("nut") if path.parent().unwrap().ends_with("examples") => texts.push(text),
            Some("nut") => {
                texts.extend(text.split("\nclass ").skip(1).map(|class| format!("use {name};\nclass {class}")))
            }
            _ => {}
        }
    }
    texts
        .iter()
        .map(|text| text.lines().map(|line| line.split('%').next().unwrap_or_default()).collect::<Vec<_>>().join("\n"))
        .collect()
}

pub struct Case {
    pub model: String,
    pub arguments: Vec<String>,
    pub input: Vec<u8>,
}

pub fn words(line: &str) -> Vec<String> {
    line.split_whitespace().map(str::to_owned).collect()
}

fn query(model: String, dice: &mut Dice) -> Case {
    let class = model.rsplit("class ").next().unwrap_or_default();
    let declared = class.split_once("var").map_or("", |(_, rest)| rest).split("rel").next().unwrap_or_default();
    let names: Vec<_> = declared
        .split(';')
        .filter_map(|line| line.split_once(':'))
        .flat_map(|(names, _)| names.split(','))
        .filter_map(|name| name.split_whitespace().last())
        .collect();
    let share = 1 + dice.below(4);
    let (given, wanted): (Vec<&str>, Vec<&str>) = names.iter().partition(|_| dice.below(6) < share);
    let (class, goal, mut input) = (dice.pick(&tokens(class)[..1]), dice.pick(&wanted), Vec::new());
    let arguments = match dice.below(6) {
        0 => words(&format!(
            "plan m.nut {class} --given={} --find {goal} {}",
            given.join(","),
            dice.pick(&["", "--emit python", "--emit c", "--emit rust", "--emit nut", "--emit dot"])
        )),
        2 if model.contains("der(") => {
            let starts =
                given.iter().map(|name| format!("{name}={}", dice.pick(&NUMBERS))).collect::<Vec<_>>().join(" ");
            let flag = dice.pick(&["", "--json", "--every 0.5", "--plot p.svg", "--digits 12"]);
            words(&format!("simulate m.nut {class} {starts} --until {} --max-steps 2000 {flag}", dice.pick(&NUMBERS)))
        }
        1 => {
            let separator = dice.pick(&[",", ";", "\t"]);
            let rows = dice.some(5, "\n", |dice| {
                names
                    .iter()
                    .map(|_| if dice.below(3) == 0 { String::new() } else { dice.typed() })
                    .collect::<Vec<_>>()
                    .join(separator)
            });
            input = format!("{}\n{rows}", names.join(separator)).into_bytes();
            for _ in 0..dice.below(3) {
                input.insert(dice.below(input.len()), [0, b'"', b'\r', b'[', 0xff, 0xfe, 0xc3, b'\n'][dice.below(8)]);
            }
            words(&format!("table m.nut {class} - {}", dice.pick(&["", "--plot p.svg"])))
        }
        _ => {
            let flag = dice
                .pick(&[
                    "",
                    "--all",
                    "--steady",
                    "--exact --find @",
                    "--find @",
                    "--minimize @",
                    "--maximize @",
                    "--guess @=1 --show-plan",
                ])
                .replace('@', goal);
            words(&format!("compute m.nut {class} --json {flag}"))
                .into_iter()
                .chain(given.iter().map(|name| format!("{name}={}", dice.typed())))
                .collect()
        }
    };
    Case { model, arguments, input }
}

/// Entries of the REPL that put odd values through each standard function and operator.
fn entries(dice: &mut Dice) -> Case {
    let value = |dice: &mut Dice| {
        let from: &[&str] = if dice.below(3) == 0 { &NUMBERS } else { &VALUES };
        dice.pick(from).to_owned()
    };
    let entry = |dice: &mut Dice| {
        let (name, a, b) = (
            dice.pick(&["a", "b", "c", "o.x", "o.p", "o.p.x", "o.q", "a[2]", "ring[2]", "actor.x"]),
            value(dice),
            value(dice),
        );
        match dice.below(12) {
            0 => format!("{name} {} {a}", dice.pick(&[":=", "<-", "is"])),
            1 => format!("{name} := ({a}) {} ({b})", dice.pick(&["+", "-", "*", "/", "^", "==", "<", "&"])),
            2 => format!("{name}[{a}] {} {b}", dice.pick(&[":=", "<-"])),
            3 => format!("{} [{}]", dice.pick(&NUMBERS), dice.unit().replace(['(', ')'], "")),
            4 => dice
                .pick(&[
                    "o.compute()",
                    "o.produce(y)",
                    "o.minimize(y)",
                    ":why o.y",
                    ":plan",
                    ":vars",
                    ":save w",
                    ":load w.nut",
                    "o",
                    "keep o.y",
                    "watch a, o.x { b := a }",
                    "send actor.Do(a) after b",
                ])
                .to_owned(),
            _ => format!("{name} := {}({})", dice.pick(runtime::functions()), dice.some(3, ", ", value)),
        }
    };
    let model =
        "use graphics; class O { var x, y: num; p: Point; q: any; rel y ^ 2 = x + p.x; on Do(v) { q <- v; wait x } }
                 o := new O; actor := spawn O; ring := [1]; ring[2] <- ring; a := 1; b := [1, 2]; c := 'c'";
    Case { model: model.to_owned(), arguments: words("m.nut"), input: dice.some(300, "\n", entry).into_bytes() }
}

pub fn case(seed: u64, corpus: &[&str]) -> Case {
    let dice = &mut Dice(seed);
    let (text, other) = (dice.pick(corpus), dice.pick(corpus));
    match seed % 8 {
        0 => entries(dice),
        1 | 2 => {
            let laws = dice.some(3, " ", |dice| {
                format!(
                    "{} {} {};",
                    dice.formula(3),
                    dice.pick(&["=", "=", "=", "=", "<=", ">", "/="]),
                    dice.formula(2)
                )
            });
            query(
                format!(
                    "class C {{ var x, y: num; z: {}; rel x + y = z + x * y; {laws} }}",
                    dice.pick(&["num", "num", "integer"])
                ),
                dice,
            )
        }
        3 => query(text.to_owned(), dice),
        _ if text.trim_end().ends_with('}') => query(mutate(text, other, dice), dice),
        _ => Case {
            model: mutate(text, other, dice),
            arguments: words("run m.nut --frames f.html --sequence s.svg"),
            input: Vec::new(),
        },
    }
}

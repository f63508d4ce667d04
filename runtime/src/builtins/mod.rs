//! The standard functions.

mod calculator;
mod drawing;
mod environment;
mod general;
mod lists;
mod math;
mod plots;
mod random;
mod simulation;
mod tabulated;
mod text;
mod vectors;

pub(crate) use environment::Environment;
pub(crate) use general::unwritten;
pub(crate) use random::RandomGenerator;

use crate::drawing::Link;
use crate::fault::{Fault, Result};
use crate::heap::Heap;
use crate::value::Value;
use classes::ast::{IMAGINARY, MEASUREMENT, MEMBERSHIP};
use expr::{Binary, Named, Unary};
use std::ops::RangeInclusive;

/// What a call may do besides giving a value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Nature {
    Pure,
    /// Has an effect, does not always give the same, or gives a part of its argument.
    Effect,
    /// Changes its first argument.
    Change,
    /// Has an effect, and is told which of its arguments are names.
    Naming,
}

struct Entry {
    name: &'static str,
    counts: RangeInclusive<usize>,
    nature: Nature,
    run: Run,
    fast_path: Option<FastPath>,
}

enum Run {
    OnValues(fn(&Heap, Arguments) -> Result<Value>),
    OnProgram(fn(&mut dyn Environment, Arguments) -> Result<Value>),
}

/// The number that a function gives for some plain arguments.
type FastPath = fn(&[Value], &mut Ambient) -> Option<f64>;

/// What fast paths may use besides their arguments.
pub(crate) struct Ambient<'m> {
    pub random: &'m mut RandomGenerator,
    /// The time, unless it has a unit.
    pub now: Option<f64>,
}

/// The name of the function that gives its first argument in the unit of its second.
pub const CONVERSION: &str = "-> unit";

const MANY: usize = usize::MAX;

const fn on_values(
    name: &'static str,
    counts: RangeInclusive<usize>,
    nature: Nature,
    run: fn(&Heap, Arguments) -> Result<Value>,
) -> Entry {
    Entry { name, counts, nature, run: Run::OnValues(run), fast_path: None }
}

const fn on_program(
    name: &'static str,
    counts: RangeInclusive<usize>,
    nature: Nature,
    run: fn(&mut dyn Environment, Arguments) -> Result<Value>,
) -> Entry {
    Entry { name, counts, nature, run: Run::OnProgram(run), fast_path: None }
}

impl Entry {
    const fn with_fast_path(self, fast_path: FastPath) -> Self {
        Self { fast_path: Some(fast_path), ..self }
    }
}

use Nature::{Change, Effect, Naming, Pure};

/// The first four are the REPL's. They and the operators have no name that a program can write.
static TABLE: &[Entry] = &[
    on_program("", 1..=1, Effect, general::show),
    on_program("", 1..=1, Effect, general::show_result),
    on_program("", 0..=0, Effect, calculator::last_value),
    on_values("", 1..=1, Pure, calculator::in_named_unit),
    on_values(CONVERSION, 2..=2, Pure, calculator::convert),
    on_values(MEMBERSHIP, 2..=2, Pure, tabulated::is_among),
    on_values(IMAGINARY, 1..=1, Pure, |heap, arguments| heap.imaginary(&arguments.values[0])),
    on_values(MEASUREMENT, 2..=2, Pure, |heap, given| Ok(heap.measurement(&given.values[0], &given.values[1])?)),
    on_values("nominal", 1..=1, Pure, math::nominal),
    on_values("uncertainty", 1..=1, Pure, math::uncertainty),
    on_values("arg", 1..=1, Pure, |heap, arguments| heap.argument(&arguments.values[0])),
    on_values("conj", 1..=1, Pure, |heap, arguments| heap.conjugate(&arguments.values[0])),
    on_values("interpolate", 3..=3, Pure, tabulated::linear),
    on_values("spline", 3..=3, Pure, tabulated::spline),
    on_values("lookup", 3..=3, Pure, tabulated::lookup),
    on_values("mod", 2..=2, Pure, math::remainder).with_fast_path(math::plain_remainder),
    on_values("min", 1..=MANY, Pure, math::min).with_fast_path(math::plain_min),
    on_values("max", 1..=MANY, Pure, math::max).with_fast_path(math::plain_max),
    on_values("sum", 1..=MANY, Pure, math::sum),
    on_values("product", 1..=MANY, Pure, math::product),
    on_values("mean", 1..=MANY, Pure, math::mean),
    on_values("dot", 2..=2, Pure, vectors::dot),
    on_values("norm", 1..=1, Pure, vectors::norm),
    on_values("cross", 2..=2, Pure, vectors::cross),
    on_values("pos", 2..=2, Pure, text::pos),
    on_values("copy", 3..=3, Pure, text::copy),
    on_values("delete", 3..=3, Pure, text::delete),
    on_values("insert", 3..=3, Pure, text::insert),
    on_values("chin", 1..=1, Pure, text::chin),
    on_values("rech", 1..=1, Pure, text::rech),
    on_values("length", 1..=1, Pure, general::length).with_fast_path(general::plain_length),
    on_program("print", 0..=MANY, Effect, general::print),
    on_program("NutPrint", 0..=MANY, Effect, general::print),
    on_values("assert", 1..=2, Pure, general::assert),
    on_values("lower", 1..=1, Pure, text::lower),
    on_values("upper", 1..=1, Pure, text::upper),
    on_values("split", 1..=2, Pure, text::split),
    on_values("join", 1..=2, Pure, text::join),
    on_values("format", 1..=2, Pure, text::format),
    on_values("number", 1..=1, Pure, text::number),
    on_values("push", 2..=2, Change, lists::push),
    on_values("pop", 1..=1, Change, lists::pop),
    on_values("remove", 2..=2, Change, lists::remove),
    on_values("map", 0..=MANY, Pure, lists::map),
    on_values("get", 2..=3, Effect, lists::get),
    on_values("has", 2..=2, Pure, lists::has),
    on_values("find", 2..=2, Pure, lists::find),
    on_values("keys", 1..=1, Pure, lists::keys),
    on_values("values", 1..=1, Pure, lists::values),
    on_values("reverse", 1..=1, Pure, lists::reverse),
    on_values("slice", 2..=3, Pure, lists::slice),
    on_values("concat", 1..=MANY, Pure, lists::concat),
    on_values("range", 2..=3, Pure, lists::range),
    on_values("count", 1..=1, Pure, lists::count),
    on_program("each", 2..=2, Effect, lists::each),
    on_program("filter", 2..=2, Effect, lists::filter),
    on_program("sort", 1..=2, Effect, lists::sort),
    on_program("random", 0..=4, Effect, random::random).with_fast_path(random::plain),
    on_program("set_seed", 1..=1, Effect, random::set_seed),
    on_program("choice", 1..=1, Effect, random::choice),
    on_program("shuffle", 1..=1, Effect, random::shuffle),
    on_program("now", 0..=0, Effect, simulation::now).with_fast_path(|_, ambient| ambient.now),
    on_program("simulate", 0..=1, Effect, simulation::simulate),
    on_program("reset", 0..=0, Effect, simulation::reset),
    on_values("isa", 2..=2, Pure, general::class_test),
    on_values("satisfies", 2..=2, Pure, general::class_test),
    on_program("stop_all", 0..=0, Effect, simulation::stop_all),
    on_program("record", 2..=2, Effect, simulation::record),
    on_program("gr_line", 2..=3, Naming, drawing::gr_shape),
    on_program("gr_poly", 2..=3, Naming, drawing::gr_shape),
    on_program("gr_rect", 2..=3, Naming, drawing::gr_shape),
    on_program("gr_oval", 2..=3, Naming, drawing::gr_shape),
    on_program("gr_text", 3..=4, Naming, drawing::gr_text),
    on_program("gr_group", 1..=1, Effect, drawing::gr_group),
    on_program("gr_window", 1..=3, Effect, drawing::gr_window),
    on_program("gr_panel", 2..=2, Naming, drawing::gr_panel),
    on_program("gr_layout", 1..=MANY, Effect, drawing::gr_layout),
    on_program("get_ID", 1..=1, Effect, drawing::get_id),
    on_program("get_group", 2..=2, Effect, drawing::get_group),
    on_program("get_line", 1..=1, Effect, drawing::get_shape),
    on_program("get_poly", 1..=1, Effect, drawing::get_shape),
    on_program("get_rect", 1..=1, Effect, drawing::get_shape),
    on_program("get_oval", 1..=1, Effect, drawing::get_shape),
    on_program("get_text", 1..=1, Effect, drawing::get_shape),
    on_program("get_type", 1..=1, Effect, drawing::get_type),
    on_program("get_frame", 1..=1, Effect, drawing::get_frame),
    on_program("get_name", 1..=1, Effect, drawing::get_name),
    on_program("get_status", 1..=1, Effect, drawing::get_status),
    on_program("del_elem", 1..=1, Effect, drawing::del_elem),
    on_program("reshow", 1..=1, Effect, drawing::reshow),
    on_program("save_pict", 1..=1, Effect, drawing::save_pict),
    on_program("put_frame", 2..=2, Effect, drawing::put_frame),
    on_program("put_name", 2..=2, Effect, drawing::put_name),
    on_program("save_elem", 2..=2, Effect, drawing::save_elem),
    on_program("del_pict", 0..=0, Effect, drawing::del_pict),
    on_program("reshow_all", 0..=0, Effect, drawing::reshow),
    on_program("add_pict", 1..=2, Effect, drawing::add_pict),
    on_program("link_pict", 1..=2, Effect, drawing::add_pict),
    on_program("link_name", 2..=2, Naming, drawing::link_name),
    on_program("plot_line", 2..=4, Naming, plots::points),
    on_program("plot_scatter", 2..=4, Naming, plots::points),
    on_program("plot_bar", 2..=4, Naming, plots::shares),
    on_program("plot_pie", 2..=3, Naming, plots::shares),
    on_program("plot_histogram", 1..=3, Naming, plots::histogram),
];

/// The functions of the first release, whose calls in a class no variable of the main program can take over. A later
/// function yields to a prog of its name there too, since a program may have had one before the function came.
const SETTLED: &str = "\
    sin cos tan asin acos atan atan2 sinh cosh tanh sqrt ln log10 exp abs int floor ceil mod min max sum product \
    mean pos copy delete insert chin rech length print NutPrint assert lower upper split join format number push pop \
    remove map get has find keys values reverse slice concat range count each filter sort random set_seed choice \
    shuffle now simulate stop_all record gr_line gr_poly gr_rect gr_oval gr_text gr_group gr_window gr_panel \
    gr_layout get_ID get_group get_line get_poly get_rect get_oval get_text get_type get_frame get_name get_status \
    del_elem reshow save_pict put_frame put_name save_elem del_pict reshow_all add_pict link_pict link_name \
    plot_line plot_scatter plot_bar plot_pie plot_histogram";

/// The names of the standard functions.
pub fn functions() -> &'static [&'static str] {
    static NAMES: std::sync::LazyLock<Vec<&str>> = std::sync::LazyLock::new(|| Builtin::names().collect());
    &NAMES
}

/// A standard function. One that is listed here hides the one of its name in the table of real functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Builtin {
    Listed(u8),
    Unary(Unary),
    Binary(Binary),
}

const _: () = assert!(TABLE.len() <= u8::MAX as usize);

impl Builtin {
    /// Shows the value of an expression in the REPL.
    pub const SHOW: Self = Self::Listed(0);
    /// The same for a call, which shows nothing if it gives nothing.
    pub const SHOW_RESULT: Self = Self::Listed(1);
    /// `ans`
    pub const LAST_VALUE: Self = Self::Listed(2);
    pub const IN_NAMED_UNIT: Self = Self::Listed(3);

    pub fn named(name: &str) -> Option<Self> {
        let listed = TABLE.iter().position(|entry| entry.name == name).map(|position| Self::Listed(position as u8));
        listed.or_else(|| match Named::find(name)? {
            Named::Unary(op, _) => Some(Self::Unary(op)),
            Named::Binary(op, _) => Some(Self::Binary(op)),
        })
    }

    pub fn names<'a>() -> impl Iterator<Item = &'a str> {
        let listed = || {
            TABLE
                .iter()
                .map(|entry| entry.name)
                .filter(|name| !["", CONVERSION, MEMBERSHIP, IMAGINARY, MEASUREMENT].contains(name))
        };
        let real = Named::in_language().map(Named::name).filter(move |&name| listed().all(|own| own != name));
        real.chain(listed()).map(|name| name as &str)
    }

    /// Its name, how many arguments it takes, and its nature.
    fn signature(self) -> (&'static str, RangeInclusive<usize>, Nature) {
        match self {
            Self::Listed(position) => {
                let Entry { name, counts, nature, .. } = &TABLE[usize::from(position)];
                (name, counts.clone(), *nature)
            }
            Self::Unary(op) => (op.function().map_or("", |function| function.name), 1..=1, Pure),
            Self::Binary(op) => (op.function().map_or("", |function| function.name), 2..=2, Pure),
        }
    }

    pub fn is_settled(name: &str) -> bool {
        SETTLED.split(' ').any(|settled| settled == name)
    }

    pub fn is_pure(self) -> bool {
        self.signature().2 == Pure
    }

    pub fn changes_its_argument(self) -> bool {
        self.signature().2 == Change
    }

    /// Whether a second call might do something, or give another value though nothing has changed.
    pub fn acts(self) -> bool {
        let (name, _, nature) = self.signature();
        nature != Pure && !matches!(name, "now" | "get" | "each" | "filter" | "sort")
    }

    /// Whether a call with so many arguments may make an element follow them.
    pub fn may_link(self, count: usize) -> bool {
        let (name, counts, nature) = self.signature();
        nature == Naming && !name.starts_with("plot") && count == *counts.end()
    }

    pub fn reads_the_clock(self) -> bool {
        self.signature().0 == "now"
    }

    pub fn takes_names(self) -> bool {
        self.signature().2 == Naming
    }

    /// Whether nothing else holds what it gives.
    pub fn gives_fresh_value(self) -> bool {
        self.is_pure()
    }

    /// Its result, if a fast path leads to it. That may be infinite or NaN where the function would fail.
    #[inline(always)]
    pub fn of_plain(self, arguments: &[Value], ambient: &mut Ambient) -> Option<f64> {
        match (self, arguments) {
            (Self::Unary(op), [Value::Num(number)]) => Some(op.apply(*number)),
            (Self::Listed(position), _) => TABLE[usize::from(position)].fast_path?(arguments, ambient),
            _ => None,
        }
    }

    /// `names` are those among the arguments, by position, if it [takes names](Self::takes_names).
    pub fn apply(self, program: &mut dyn Environment, values: &[Value], names: &[(usize, Link)]) -> Result<Value> {
        let (name, heap) = (self.signature().0, program.heap());
        let arguments = Arguments { name, values, names };
        if heap.reads.is_on() {
            values.iter().for_each(|value| heap.reads.note_whole(value, !matches!(name, "length" | "get")));
        }
        match self {
            Self::Unary(op) if values[0].is_vector() => {
                Ok(heap.map_elements(values, &|values| Ok(math::unary(heap, op, Arguments { values, ..arguments })?))?)
            }
            Self::Binary(op) if values.iter().any(Value::is_vector) => {
                Ok(heap
                    .map_elements(values, &|values| Ok(math::binary(heap, op, Arguments { values, ..arguments })?))?)
            }
            Self::Unary(op) => math::unary(heap, op, arguments),
            Self::Binary(op) => math::binary(heap, op, arguments),
            Self::Listed(position) => match TABLE[usize::from(position)].run {
                Run::OnValues(run) => run(heap, arguments),
                Run::OnProgram(run) => run(program, arguments),
            },
        }
    }

    pub fn check_count(self, count: usize) -> std::result::Result<(), String> {
        let (name, counts, _) = self.signature();
        let wanted = match (*counts.start(), *counts.end()) {
            _ if counts.contains(&count) => return Ok(()),
            (1, 1) => "1 argument".to_owned(),
            (least, MANY) => format!("{least} or more arguments"),
            (least, most) if least == most => format!("{least} arguments"),
            (least, most) => format!("{least} to {most} arguments"),
        };
        Err(format!("`{name}` takes {wanted}, not {count}"))
    }
}

/// The arguments of a call, as many as the function takes.
#[derive(Clone, Copy)]
pub(crate) struct Arguments<'a> {
    pub name: &'static str,
    pub values: &'a [Value],
    names: &'a [(usize, Link)],
}

impl<'a> Arguments<'a> {
    /// The name of an argument, if it was given as one.
    fn name_at(self, position: usize) -> Option<&'a Link> {
        self.names.iter().find(|(own, _)| *own == position).map(|(_, link)| link)
    }

    pub fn wrong(self, position: usize, wanted: &str) -> Fault {
        let which =
            if self.values.len() == 1 { "the argument".to_owned() } else { format!("argument {}", position + 1) };
        let value = &self.values[position];
        let found = if matches!(value, Value::Num(_)) { value.brief() } else { value.kind() };
        Fault::failed(format!("{which} of `{}` is {found}, not {wanted}", self.name))
            .with_help(value.how_to_drop_unit())
    }

    pub fn number(self, position: usize) -> Result<f64> {
        self.values[position].number().ok_or_else(|| self.wrong(position, "a number"))
    }

    pub fn whole(self, position: usize) -> Result<f64> {
        let whole = self.values[position].number().filter(|number| number.fract() == 0.0);
        whole.ok_or_else(|| self.wrong(position, "a whole number"))
    }

    pub fn text(self, position: usize) -> Result<&'a str> {
        match &self.values[position] {
            Value::Text(text) => Ok(text),
            _ => Err(self.wrong(position, "a text")),
        }
    }
}

//! The standard functions.

mod general;
mod lists;
mod math;
mod random;
mod text;

pub(crate) use random::Dice;

use crate::actors;
use crate::fault::{Fault, Result};
use crate::machine::Machine;
use crate::picture::{functions as drawing, plots};
use crate::value::Value;
use solver::Unary;
use std::ops::{Range, RangeInclusive};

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
}

enum Run {
    Real(Unary),
    General(fn(&mut Machine, Arguments) -> Result<Value>),
    /// With a short way to the number that it gives for some plain arguments.
    Quick(fn(&[Value], &mut Ambient) -> Option<f64>, fn(&mut Machine, Arguments) -> Result<Value>),
}

/// What the short ways may use besides their arguments.
pub(crate) struct Ambient<'m> {
    pub dice: &'m mut Dice,
    /// The time, unless it has a unit.
    pub now: Option<f64>,
}

const MANY: usize = usize::MAX;

const fn real(name: &'static str, function: Unary) -> Entry {
    Entry { name, counts: 1..=1, nature: Nature::Pure, run: Run::Real(function) }
}

const fn entry(
    name: &'static str,
    counts: RangeInclusive<usize>,
    nature: Nature,
    run: fn(&mut Machine, Arguments) -> Result<Value>,
) -> Entry {
    Entry { name, counts, nature, run: Run::General(run) }
}

const fn quick(
    name: &'static str,
    counts: RangeInclusive<usize>,
    nature: Nature,
    plain: fn(&[Value], &mut Ambient) -> Option<f64>,
    run: fn(&mut Machine, Arguments) -> Result<Value>,
) -> Entry {
    Entry { name, counts, nature, run: Run::Quick(plain, run) }
}

use Nature::{Change, Effect, Naming, Pure};

/// The first two are the REPL's, and have no name that a program can write.
static TABLE: &[Entry] = &[
    entry("", 1..=1, Effect, general::show),
    entry("", 1..=1, Effect, general::show_result),
    real("sin", Unary::Sin),
    real("cos", Unary::Cos),
    real("tan", Unary::Tan),
    real("asin", Unary::Asin),
    real("acos", Unary::Acos),
    real("atan", Unary::Atan),
    real("sinh", Unary::Sinh),
    real("cosh", Unary::Cosh),
    real("tanh", Unary::Tanh),
    real("sqrt", Unary::Sqrt),
    real("ln", Unary::Ln),
    real("log10", Unary::Log10),
    real("exp", Unary::Exp),
    real("abs", Unary::Abs),
    real("int", Unary::Round),
    real("floor", Unary::Floor),
    real("ceil", Unary::Ceil),
    quick("mod", 2..=2, Pure, math::plain_remainder, math::remainder),
    entry("atan2", 2..=2, Pure, math::atan2),
    quick("min", 1..=MANY, Pure, |values, _| math::pair(values).map(|[a, b]| if b < a { b } else { a }), math::min),
    quick("max", 1..=MANY, Pure, |values, _| math::pair(values).map(|[a, b]| if b > a { b } else { a }), math::max),
    entry("sum", 1..=MANY, Pure, math::sum),
    entry("product", 1..=MANY, Pure, math::product),
    entry("mean", 1..=MANY, Pure, math::mean),
    entry("pos", 2..=2, Pure, text::pos),
    entry("copy", 3..=3, Pure, text::copy),
    entry("delete", 3..=3, Pure, text::delete),
    entry("insert", 3..=3, Pure, text::insert),
    entry("chin", 1..=1, Pure, text::chin),
    entry("rech", 1..=1, Pure, text::rech),
    quick(
        "length",
        1..=1,
        Pure,
        |values, _| if let [Value::List(list)] = values { Some(list.len() as f64) } else { None },
        general::length,
    ),
    entry("print", 0..=MANY, Effect, general::print),
    entry("NutPrint", 0..=MANY, Effect, general::print),
    entry("assert", 1..=2, Pure, general::assert),
    entry("lower", 1..=1, Pure, text::lower),
    entry("upper", 1..=1, Pure, text::upper),
    entry("split", 1..=2, Pure, text::split),
    entry("join", 1..=2, Pure, text::join),
    entry("format", 1..=2, Pure, text::format),
    entry("number", 1..=1, Pure, text::number),
    entry("push", 2..=2, Change, lists::push),
    entry("pop", 1..=1, Change, lists::pop),
    entry("remove", 2..=2, Change, lists::remove),
    entry("map", 0..=MANY, Pure, lists::map),
    entry("get", 2..=3, Effect, lists::get),
    entry("has", 2..=2, Pure, lists::has),
    entry("find", 2..=2, Pure, lists::find),
    entry("keys", 1..=1, Pure, lists::keys),
    entry("values", 1..=1, Pure, lists::values),
    entry("reverse", 1..=1, Pure, lists::reverse),
    entry("slice", 2..=3, Pure, lists::slice),
    entry("concat", 1..=MANY, Pure, lists::concat),
    entry("range", 2..=3, Pure, lists::range),
    entry("count", 1..=1, Pure, lists::count),
    entry("each", 2..=2, Effect, lists::each),
    entry("filter", 2..=2, Effect, lists::filter),
    entry("sort", 1..=2, Effect, lists::sort),
    quick("random", 0..=4, Effect, random::plain, random::random),
    entry("set_seed", 1..=1, Effect, random::set_seed),
    entry("choice", 1..=1, Effect, random::choice),
    entry("shuffle", 1..=1, Effect, random::shuffle),
    quick("now", 0..=0, Effect, |_, ambient| ambient.now, actors::now),
    entry("simulate", 0..=1, Effect, actors::simulate),
    entry("stop_all", 0..=0, Effect, actors::stop_all),
    entry("record", 2..=2, Effect, actors::record),
    entry("gr_line", 2..=3, Naming, drawing::gr_shape),
    entry("gr_poly", 2..=3, Naming, drawing::gr_shape),
    entry("gr_rect", 2..=3, Naming, drawing::gr_shape),
    entry("gr_oval", 2..=3, Naming, drawing::gr_shape),
    entry("gr_text", 3..=4, Naming, drawing::gr_text),
    entry("gr_group", 1..=1, Effect, drawing::gr_group),
    entry("gr_window", 1..=3, Effect, drawing::gr_window),
    entry("gr_panel", 2..=2, Naming, drawing::gr_panel),
    entry("gr_layout", 1..=MANY, Effect, drawing::gr_layout),
    entry("get_ID", 1..=1, Effect, drawing::get_id),
    entry("get_group", 2..=2, Effect, drawing::get_group),
    entry("get_line", 1..=1, Effect, drawing::get_shape),
    entry("get_poly", 1..=1, Effect, drawing::get_shape),
    entry("get_rect", 1..=1, Effect, drawing::get_shape),
    entry("get_oval", 1..=1, Effect, drawing::get_shape),
    entry("get_text", 1..=1, Effect, drawing::get_shape),
    entry("get_type", 1..=1, Effect, drawing::get_type),
    entry("get_frame", 1..=1, Effect, drawing::get_frame),
    entry("get_name", 1..=1, Effect, drawing::get_name),
    entry("get_status", 1..=1, Effect, drawing::get_status),
    entry("del_elem", 1..=1, Effect, drawing::del_elem),
    entry("reshow", 1..=1, Effect, drawing::reshow),
    entry("save_pict", 1..=1, Effect, drawing::save_pict),
    entry("put_frame", 2..=2, Effect, drawing::put_frame),
    entry("put_name", 2..=2, Effect, drawing::put_name),
    entry("save_elem", 2..=2, Effect, drawing::save_elem),
    entry("del_pict", 0..=0, Effect, drawing::del_pict),
    entry("reshow_all", 0..=0, Effect, drawing::reshow),
    entry("add_pict", 1..=2, Effect, drawing::add_pict),
    entry("link_pict", 1..=2, Effect, drawing::add_pict),
    entry("link_name", 2..=2, Naming, drawing::link_name),
    entry("plot_line", 2..=4, Naming, plots::points),
    entry("plot_scatter", 2..=4, Naming, plots::points),
    entry("plot_bar", 2..=4, Naming, plots::shares),
    entry("plot_pie", 2..=3, Naming, plots::shares),
    entry("plot_histogram", 1..=3, Naming, plots::histogram),
];

/// The names of the standard functions.
pub fn functions() -> &'static [&'static str] {
    static NAMES: std::sync::LazyLock<Vec<&str>> = std::sync::LazyLock::new(|| Builtin::names().collect());
    &NAMES
}

/// The function of one real number that has this name.
pub fn real_function(name: &str) -> Option<Unary> {
    Builtin::named(name)?.as_real()
}

/// A standard function, by its position in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Builtin(u16);

impl Builtin {
    /// Shows the value of an expression in the REPL.
    pub const SHOW: Self = Self(0);
    /// The same for a call, which shows nothing if it gives nothing.
    pub const SHOW_RESULT: Self = Self(1);

    pub fn named(name: &str) -> Option<Self> {
        TABLE.iter().position(|entry| entry.name == name).map(|position| Self(position as u16))
    }

    pub fn names<'a>() -> impl Iterator<Item = &'a str> {
        TABLE.iter().map(|entry| entry.name).filter(|name| !name.is_empty())
    }

    fn entry(self) -> &'static Entry {
        &TABLE[usize::from(self.0)]
    }

    pub fn is_pure(self) -> bool {
        self.entry().nature == Pure
    }

    pub fn changes_its_argument(self) -> bool {
        self.entry().nature == Change
    }

    pub fn takes_names(self) -> bool {
        self.entry().nature == Naming
    }

    /// Whether nothing else holds what it gives.
    pub fn gives_fresh_value(self) -> bool {
        self.is_pure()
    }

    /// The function of one real number that it is, if it is one.
    pub fn as_real(self) -> Option<Unary> {
        match self.entry().run {
            Run::Real(function) => Some(function),
            _ => None,
        }
    }

    /// Its result, if there is a short way to it. That may be infinite or NaN where the function would fail.
    #[inline(always)]
    pub fn of_plain(self, arguments: &[Value], ambient: &mut Ambient) -> Option<f64> {
        match (&self.entry().run, arguments) {
            (Run::Real(function), [Value::Num(number)]) => Some(function.apply(*number)),
            (Run::Quick(plain, _), _) => plain(arguments, ambient),
            _ => None,
        }
    }

    pub fn check_count(self, count: usize) -> std::result::Result<(), String> {
        let Entry { name, counts, .. } = self.entry();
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
}

impl<'a> Arguments<'a> {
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

impl Machine {
    pub(crate) fn builtin(&mut self, function: Builtin, registers: Range<usize>) -> Result<Value> {
        let mut values = std::mem::take(&mut self.arguments);
        values.extend_from_slice(&self.stack[registers]);
        let outcome = self.apply(function, &values);
        values.clear();
        self.arguments = values;
        outcome
    }

    fn apply(&mut self, function: Builtin, values: &[Value]) -> Result<Value> {
        let entry = function.entry();
        let arguments = Arguments { name: entry.name, values };
        if self.listening.is_some() {
            values.iter().for_each(|value| self.hear_whole(value, !matches!(entry.name, "length" | "get")));
        }
        match entry.run {
            Run::Real(function) => math::real(self, function, arguments),
            Run::General(run) if entry.nature == Naming => {
                let outcome = run(self, arguments);
                self.board.forget_names();
                outcome
            }
            Run::General(run) | Run::Quick(_, run) => run(self, arguments),
        }
    }
}

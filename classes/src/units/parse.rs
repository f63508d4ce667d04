//! Reads the text of a unit, such as `J/(mol*K)` or `kg m⁻³`.

use super::{Exponent, Named, Unit, table};
use crate::ScopeId;
use crate::ast::Text;
use std::sync::Arc;

/// This also bounds the depth of brackets.
const LONGEST: usize = 200;
const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// Why a text is not a unit.
pub enum Fault {
    Unknown(String),
    /// A message and its help.
    Wrong(String, String),
    /// It names a unit whose definition is yet to be read.
    Waiting(ScopeId, Text),
}

pub type Lookup<'l> = dyn FnMut(&str) -> Result<Arc<Named>, Fault> + 'l;

pub fn built_in(name: &str) -> Result<Arc<Named>, Fault> {
    table::find(name).map(Arc::new).ok_or_else(|| Fault::Unknown(name.to_owned()))
}

pub fn parse(text: &str, lookup: &mut Lookup) -> Result<Unit, Fault> {
    let text = text.trim();
    if text.len() > LONGEST {
        return Err(Fault::Wrong("this is too long for a unit".to_owned(), "name a part of it with `unit`".to_owned()));
    }
    let mut reader = Reader { text, rest: text, lookup };
    let unit = if text == "-" { Unit::one() } else { reader.product(false)? };
    if text != "-" && !reader.rest.is_empty() {
        return Err(reader.expected("`*`, `/` or `^`"));
    }
    if !unit.is_in_range() {
        let help = "a unit lies between about 1e-308 and 1e308 of its SI unit".to_owned();
        return Err(Fault::Wrong(format!("the unit `{text}` is too large or too small"), help));
    }
    Ok(Unit { written: Some(text.into()), ..unit })
}

struct Reader<'t, 'l> {
    text: &'t str,
    rest: &'t str,
    lookup: &'t mut Lookup<'l>,
}

fn is_letter(c: char) -> bool {
    c.is_alphabetic() || "°%℃℉_".contains(c)
}

impl<'t> Reader<'t, '_> {
    fn expected(&self, what: &str) -> Fault {
        let place = if self.rest.is_empty() { "at its end".to_owned() } else { format!("before `{}`", self.rest) };
        let message = format!("cannot read the unit `{}`: expected {what} {place}", self.text);
        Fault::Wrong(message, "units are written like `km/h`, `m^2`, `1/s` and `J/(kg*K)`".to_owned())
    }

    fn eat(&mut self, tokens: &[&str]) -> bool {
        let after = tokens.iter().find_map(|token| self.rest.trim_start().strip_prefix(token));
        self.rest = after.map_or(self.rest, str::trim_start);
        after.is_some()
    }

    fn take(&mut self, belongs: impl Fn(char) -> bool) -> &'t str {
        let taken;
        (taken, self.rest) = self.rest.split_at(self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len()));
        taken
    }

    fn close(&mut self) -> Result<(), Fault> {
        if self.eat(&[")"]) { Ok(()) } else { Err(self.expected("`)`")) }
    }

    fn product(&mut self, is_divisor: bool) -> Result<Unit, Fault> {
        let (mut unit, mut has_divided) = (self.power(is_divisor)?, false);
        loop {
            if self.eat(&["/", "÷"]) {
                (unit, has_divided) = (unit.per(&self.power(true)?), true);
                continue;
            }
            if !self.eat(&["*", "×"]) {
                self.rest = self.rest.trim_start();
                if !self.eat(&["·", "⋅"]) && !self.rest.starts_with(|c| is_letter(c) || c == '(') {
                    return Ok(unit);
                }
                if has_divided {
                    let help = "put brackets around all that divides, as in `W/(m K)`".to_owned();
                    return Err(Fault::Wrong(format!("the unit `{}` can be read in two ways", self.text), help));
                }
            }
            let next = self.power(is_divisor)?;
            if let (Some((before, _)), [(after, _)]) = (unit.factors.last(), &next.factors[..])
                && matches!((&*before.name, &*after.name), ("deg" | "°" | "degree" | "degrees", "C" | "F" | "K"))
            {
                let help = "write `degC`, `degF` or `K`, with no space".to_owned();
                return Err(Fault::Wrong(format!("`{}` is an angle times another unit", self.text), help));
            }
            unit = unit.times(&next);
        }
    }

    fn power(&mut self, is_divisor: bool) -> Result<Unit, Fault> {
        let base = self.factor(is_divisor)?;
        let exponent = if self.eat(&["^", "**"]) {
            self.exponent()?
        } else if self.rest.starts_with(|c| c == '⁻' || SUPERSCRIPTS.contains(&c)) {
            let sign = if self.eat(&["⁻"]) { -1.0 } else { 1.0 };
            let digits = self.take(|c| SUPERSCRIPTS.contains(&c));
            let values = digits.chars().filter_map(|c| SUPERSCRIPTS.iter().position(|&digit| digit == c));
            let size = values.map(|digit| digit as f64).reduce(|high, low| high * 10.0 + low);
            sign * size.ok_or_else(|| self.expected("an exponent"))?
        } else if self.rest.strip_prefix(['-', '−']).is_some_and(|rest| rest.starts_with(char::is_numeric)) {
            self.signed()?
        } else {
            return Ok(base);
        };
        base.power(exponent).ok_or_else(|| self.expected("a simple fraction as the exponent"))
    }

    fn exponent(&mut self) -> Result<f64, Fault> {
        if !self.eat(&["("]) {
            return self.signed();
        }
        let (above, below) = (self.signed()?, if self.eat(&["/"]) { self.signed()? } else { 1.0 });
        self.close().map(|()| above / below)
    }

    fn signed(&mut self) -> Result<f64, Fault> {
        let sign = if self.eat(&["-", "−"]) { -1.0 } else { 1.0 };
        let size = self.take(|c| c.is_ascii_digit() || c == '.').parse::<f64>();
        size.map(|size| sign * size).map_err(|_| self.expected("an exponent"))
    }

    /// A number may only divide, so that the `500 m` of `1 500 m` is never taken for a unit.
    fn factor(&mut self, is_divisor: bool) -> Result<Unit, Fault> {
        if self.eat(&["("]) {
            let inner = self.product(is_divisor)?;
            return self.close().map(|()| inner);
        }
        let start = self.rest;
        if start.starts_with(is_letter) {
            let name = self.take(|c| is_letter(c) || c.is_ascii_digit() || ('₀'..='₉').contains(&c));
            return self.name(name);
        }
        let digits = self.take(|c| c.is_ascii_digit() || c == '.');
        if digits == "1" && !self.rest.trim_start().starts_with(is_letter) {
            return Ok(Unit::one());
        }
        let number = Named::number(digits).filter(|_| is_divisor).map(|number| Unit::named(Arc::new(number)));
        number.ok_or_else(|| {
            self.rest = start;
            self.expected("the name of a unit")
        })
    }

    /// A name, or a name and a digit for its exponent, as in `kg/m3`.
    fn name(&mut self, name: &str) -> Result<Unit, Fault> {
        match ((self.lookup)(name), name.strip_suffix(['2', '3', '4'])) {
            (Err(unknown @ Fault::Unknown(_)), Some(stem)) => {
                let power = Exponent::whole((name.as_bytes()[stem.len()] - b'0').into());
                let found =
                    (self.lookup)(stem).map_err(|fault| if let Fault::Unknown(_) = fault { unknown } else { fault });
                Ok(Unit::product([(found?, power)].into_iter()))
            }
            (found, _) => found.map(Unit::named),
        }
    }
}

//! What a cell holds.

use crate::numeral::{self, Custom, DecimalMark, Doubt};
use std::borrow::Cow;

/// Signs of money, with their ISO 4217 codes. A sign comes before any that it ends with.
#[rustfmt::skip]
const CURRENCIES: [(&str, &str); 21] = [
    ("US$", "USD"), ("CA$", "CAD"), ("C$", "CAD"), ("AU$", "AUD"), ("A$", "AUD"), ("NZ$", "NZD"), ("HK$", "HKD"),
    ("R$", "BRL"), ("$", "USD"), ("€", "EUR"), ("£", "GBP"), ("¥", "JPY"), ("₹", "INR"), ("₩", "KRW"), ("₽", "RUB"),
    ("₺", "TRY"), ("₪", "ILS"), ("zł", "PLN"), ("Kč", "CZK"), ("kr", "SEK"), ("Fr.", "CHF"),
];
const OTHER_CODES: [&str; 6] = ["CNY", "DKK", "MXN", "NOK", "SGD", "ZAR"];
const BLANKS: [&str; 13] = ["", "?", "nil", "NA", "na", "N/A", "n/a", "N.A.", "n.a.", "#N/A", "-", "–", "—"];
const FULL_WIDTH: std::ops::RangeInclusive<char> = '！'..='～';
/// Characters of a cell that a message quotes.
const QUOTED: usize = 60;

/// Each sign and each code of a currency, with the code.
fn currencies() -> impl Iterator<Item = (&'static str, &'static str)> {
    let codes = CURRENCIES.into_iter().map(|(_, code)| code).chain(OTHER_CODES);
    CURRENCIES.into_iter().chain(codes.map(|code| (code, code)))
}

/// The code of the currency that a text is the sign or the code of.
pub fn currency(text: &str) -> Option<&'static str> {
    currencies().find(|&(sign, _)| sign == text).map(|(_, code)| code)
}

/// Whether a cell says that it has no value.
pub fn is_blank(cell: &str) -> bool {
    BLANKS.contains(&cell.trim())
}

/// Whether a cell is a number under some custom, with or without an uncertainty.
pub fn is_number(cell: &str) -> bool {
    let is_plain = |text: &str| amount(text, Custom::Unknown).err() != Some(Doubt::NoNumber);
    is_plain(cell) || measurement(cell).is_some_and(|sides| sides.iter().all(|side| is_plain(side)))
}

/// The value and the uncertainty of `50±0.1`, `50 +/- 0.1 mm`, `50±2% mm` or `(50 ± 0.1) mm`. What follows a bracket
/// goes with both, and what follows a percentage with the value.
///
/// ```
/// assert_eq!(tables::cell::measurement("(85 ± 2)%"), Some(["85 %".to_owned(), "2 %".to_owned()]));
/// ```
pub fn measurement(cell: &str) -> Option<[String; 2]> {
    let (value, spread) = cell.split_once('±').or_else(|| cell.split_once("+/-"))?;
    let bracketed = value.trim().strip_prefix('(').filter(|value| !value.contains(')')).zip(spread.split_once(')'));
    Some(match bracketed {
        Some((value, (spread, rest))) => [value, spread].map(|own| {
            let gap =
                if rest.starts_with(['e', 'E']) && rest.contains(|c: char| c.is_ascii_digit()) { "" } else { " " };
            [own.trim(), gap, rest.trim()].concat().trim_end().to_owned()
        }),
        None if let Some((part, unit)) = spread.split_once("% ") => {
            [format!("{} {}", value.trim(), unit.trim()).trim_end().to_owned(), format!("{}%", part.trim())]
        }
        None => [value, spread].map(|own| own.trim().to_owned()),
    })
}

/// The start of a text on one line, for a message.
pub fn quoted(cell: &str) -> String {
    let start = cell.chars().take(QUOTED).map(|c| if c.is_control() { ' ' } else { c });
    start.chain(cell.chars().nth(QUOTED).into_iter().flat_map(|_| "...".chars())).collect()
}

/// The number in a cell of digits, with at most a sign and a point that cannot group thousands.
#[inline]
pub fn plain(cell: &[u8], custom: Custom) -> Option<f64> {
    let digits = cell.strip_prefix(b"-").unwrap_or(cell);
    let may_have_point = matches!(custom, Custom::Usual | Custom::Known(DecimalMark::Point));
    let is_plain =
        digits.len() < 100 && digits.iter().all(|byte| byte.is_ascii_digit() || *byte == b'.' && may_have_point);
    str::from_utf8(cell).ok().filter(|_| is_plain)?.parse().ok()
}

/// A number with what stands around it.
#[derive(Debug, PartialEq)]
pub struct Amount {
    pub value: f64,
    /// With a point, no groups and an ASCII sign.
    pub decimal: String,
    /// What follows it, which looks like a unit.
    pub unit: Option<String>,
    /// The code of a currency before or after it.
    pub currency: Option<&'static str>,
    /// The decimal mark that its form shows to be in use.
    pub shows: Option<DecimalMark>,
}

/// Reads `1.5`, `3 km`, `0:25:00`, `-$5.00`, `5,00 €` and an accountant's `(5)`.
///
/// ```
/// use tables::{cell::amount, numeral::Custom};
/// let found = amount("(EUR 1.200,50)", Custom::Usual).unwrap();
/// assert_eq!((found.value, found.currency), (-1200.5, Some("EUR")));
/// ```
pub fn amount(cell: &str, custom: Custom) -> Result<Amount, Doubt> {
    let narrowed: String;
    let mut cell = cell.trim();
    if cell.contains(|c| FULL_WIDTH.contains(&c)) {
        narrowed = cell.chars().map(narrow).collect();
        cell = &narrowed;
    }
    let (number, currency) = without_currency(cell);
    let found = numeral::clock(&number).unwrap_or_else(|| numeral::read(&number, custom))?;
    let unit = if found.rest.is_empty() { None } else { Some(numeral::unit(found.rest).ok_or(Doubt::NoNumber)?) };
    if unit.is_some() && currency.is_some() {
        return Err(Doubt::NoNumber);
    }
    Ok(Amount { value: found.value, decimal: found.plain, unit: unit.map(str::to_owned), currency, shows: found.shows })
}

/// The ASCII character that a full-width form stands for.
fn narrow(c: char) -> char {
    if FULL_WIDTH.contains(&c) { char::from((u32::from(c) - u32::from(*FULL_WIDTH.start())) as u8 + b'!') } else { c }
}

/// A cell without its currency, and with a leading minus for an accountant's brackets or a trailing one; and that currency.
fn without_currency(cell: &str) -> (Cow<'_, str>, Option<&'static str>) {
    let is_around = |c: char| c.is_whitespace() || "+-−()".contains(c);
    let core = cell.trim_matches(is_around);
    let is_whole = |rest: &str, from_end: bool| {
        let beside = if from_end { rest.trim_end().chars().next_back() } else { rest.trim_start().chars().next() };
        beside.is_none_or(|c| c.is_ascii_digit() || is_around(c) || c == '.')
    };
    let found = currencies().find(|(sign, _)| {
        core.strip_prefix(sign).is_some_and(|rest| is_whole(rest, false))
            || core.strip_suffix(sign).is_some_and(|rest| is_whole(rest, true))
    });
    let number = found.map_or(cell.into(), |(sign, _)| Cow::from(cell.replacen(sign, "", 1)));
    let number = match number.trim() {
        "-" if found.is_some() => "0".into(),
        whole if let Some(inner) = whole.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')) => {
            format!("-{}", inner.trim()).into()
        }
        // In `5,-` it stands for no cents.
        whole
            if let Some(size) = whole.strip_suffix('-').filter(|size| size.ends_with(|c: char| c.is_ascii_digit())) =>
        {
            format!("-{size}").into()
        }
        whole if let Some(size) = whole.strip_prefix(['-', '−']).filter(|_| found.is_some()) => {
            format!("-{}", size.trim()).into()
        }
        _ => number,
    };
    (number, found.map(|(_, code)| code))
}

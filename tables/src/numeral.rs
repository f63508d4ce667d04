//! Numbers as people and spreadsheets write them.

/// What stands between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

/// How to take `1.234` and `1,234`, in which the mark may also group thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Custom {
    Known(DecimalMark),
    /// A point is decimal, and a comma is in doubt.
    Usual,
    Unknown,
}

/// A number at the start of a text.
#[derive(Debug, PartialEq)]
pub struct Numeral<'t> {
    pub value: f64,
    /// With a point, no groups and an ASCII sign.
    pub plain: String,
    /// What follows it, trimmed.
    pub rest: &'t str,
    /// The decimal mark that its form shows to be in use.
    pub shows: Option<DecimalMark>,
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Doubt {
    #[error("is not a number")]
    NoNumber,
    #[error("is too large or too small for a number")]
    Range,
    #[error("may mean {0} or {1}")]
    Ambiguous(String, String),
    #[error("may be hours and minutes, or minutes and seconds; write all three, as in 0:25:00")]
    Clock,
}

const SPACERS: [char; 7] = [' ', '\u{A0}', '\u{202F}', '\u{2009}', '\'', '’', '_'];
const MINUSES: [char; 3] = ['-', '−', '–'];

fn digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

fn sign(text: &str) -> (&'static str, &str) {
    text.strip_prefix(MINUSES).map_or_else(|| ("", text.strip_prefix('+').unwrap_or(text)), |rest| ("-", rest))
}

/// Whether runs of digits can be the thousands of one whole number, in threes or as lakhs.
fn are_groups(runs: &[&str]) -> bool {
    let [first, middle @ .., last] = runs else { return true };
    let are_all = |length| middle.iter().all(|run| run.len() == length);
    (1..=3).contains(&first.len()) && !first.starts_with('0') && last.len() == 3 && (are_all(3) || are_all(2))
}

pub fn read(text: &str, custom: Custom) -> Result<Numeral<'_>, Doubt> {
    let (minus, mut rest) = sign(text.trim());
    let (mut runs, mut marks) = (Vec::new(), Vec::new());
    loop {
        let run;
        (run, rest) = rest.split_at(digits(rest));
        runs.push(run);
        let Some(mark) = rest.chars().next() else { break };
        let following = digits(&rest[mark.len_utf8()..]);
        let goes_on = match mark {
            '.' => following > 0 || !run.is_empty() && !rest.starts_with(".."),
            ',' => following > 0,
            _ => SPACERS.contains(&mark) && following == 3 && !run.is_empty(),
        };
        if !goes_on {
            break;
        }
        marks.push(mark);
        rest = &rest[mark.len_utf8()..];
    }
    let mut exponent = String::new();
    if let Some((minus, after)) = rest.strip_prefix(['e', 'E']).map(sign).filter(|(_, after)| digits(after) > 0) {
        exponent = format!("e{minus}{}", &after[..digits(after)]);
        rest = &after[digits(after)..];
    }
    let as_mark = |mark: &char| {
        [('.', DecimalMark::Point), (',', DecimalMark::Comma)]
            .into_iter()
            .find(|(own, _)| own == mark)
            .map(|(_, mark)| mark)
    };
    let other = |mark| if mark == DecimalMark::Point { DecimalMark::Comma } else { DecimalMark::Point };
    let (is_decimal, shows) = match (marks.split_last(), marks.last().and_then(as_mark)) {
        (Some((_, [])), Some(mark)) if are_groups(&runs) && exponent.is_empty() => match custom {
            Custom::Known(decimal) => (decimal == mark, None),
            Custom::Usual if mark == DecimalMark::Point => (true, None),
            _ => {
                return Err(Doubt::Ambiguous(
                    format!("{minus}{}", runs.join(".")),
                    format!("{minus}{}", runs.concat()),
                ));
            }
        },
        (Some((last, earlier)), Some(mark)) if earlier.contains(last) => (false, Some(other(mark))),
        (_, mark) => (mark.is_some(), mark),
    };
    let fraction = if is_decimal { runs.pop().filter(|_| marks.pop().is_some()) } else { None };
    if !are_groups(&runs)
        || marks.windows(2).any(|pair| pair[0] != pair[1])
        || runs[0].is_empty() && fraction.is_none_or(str::is_empty)
    {
        return Err(Doubt::NoNumber);
    }
    let whole = if runs[0].is_empty() { "0".to_owned() } else { runs.concat() };
    let fraction = fraction.filter(|digits| !digits.is_empty()).map(|digits| format!(".{digits}")).unwrap_or_default();
    let plain = format!("{minus}{whole}{fraction}{exponent}");
    let is_zero = || [&whole, &fraction].iter().all(|part| part.bytes().all(|digit| matches!(digit, b'0' | b'.')));
    let value = plain
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && (*value != 0.0 || is_zero()))
        .ok_or(Doubt::Range)?;
    Ok(Numeral { value, plain, rest: rest.trim(), shows })
}

/// The seconds in `0:25:00` or `4:07.5`; `None` if the text has no such form.
pub fn clock(text: &str) -> Option<Result<Numeral<'static>, Doubt>> {
    let (minus, rest) = sign(text.trim());
    let (whole, fraction) = rest.split_once(['.', ',']).unwrap_or((rest, ""));
    let (first, later) = whole.split_once(':')?;
    let number = |run: &str| run.parse::<u32>().ok().filter(|_| digits(run) == run.len()).map(u64::from);
    let sixtieths = |run: &str| number(run).filter(|&count| run.len() == 2 && count < 60);
    let seconds =
        later.split(':').try_fold(number(first)?, |sum, run| sum.checked_mul(60)?.checked_add(sixtieths(run)?))?;
    match later.split(':').count() {
        _ if digits(fraction) < fraction.len() => None,
        1 if fraction.is_empty() => Some(Err(Doubt::Clock)),
        1 | 2 => {
            let plain = format!("{minus}{seconds}.{fraction}").trim_end_matches('.').to_owned();
            Some(Ok(Numeral { value: plain.parse().ok()?, plain, rest: "s", shows: None }))
        }
        _ => None,
    }
}

/// The unit that `rest` is, if it looks like one: `km/h`, `[km/h]`, `°C`, `%`.
pub fn unit(rest: &str) -> Option<&str> {
    match rest.strip_prefix('[').and_then(|inner| inner.strip_suffix(']')) {
        Some(inner) => Some(inner.trim()).filter(|inner| !inner.contains(['[', ']'])),
        None => Some(rest).filter(|rest| {
            !rest.contains(['[', ']'])
                && (rest.starts_with(|c: char| c.is_alphabetic() || "°%".contains(c)) || rest.starts_with("1/"))
        }),
    }
}

/// Appends a number with every digit, and no `.0`.
pub fn write(number: f64, out: &mut Vec<u8>) {
    let mut buffer = ryu::Buffer::new();
    let text = buffer.format(number + 0.0);
    out.extend_from_slice(text.strip_suffix(".0").unwrap_or(text).as_bytes());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_form_that_can_mean_one_number_is_read_under_any_custom() {
        let forms = [
            ("1,5", 1.5),
            ("0,125", 0.125),
            ("1234,567", 1234.567),
            ("1.234,5", 1234.5),
            ("1,234.5", 1234.5),
            ("1,234,567", 1_234_567.0),
            ("12,34,567", 1_234_567.0),
            ("1 234,567", 1234.567),
            ("1'000", 1000.0),
            ("−.5", -0.5),
            ("+3.", 3.0),
            ("1,234E-3", 0.001_234),
            ("0e5", 0.0),
        ];
        for (text, value) in forms {
            for custom in [Custom::Unknown, Custom::Known(DecimalMark::Point), Custom::Known(DecimalMark::Comma)] {
                assert_eq!(read(text, custom).map(|found| (found.value, found.rest)), Ok((value, "")), "{text}");
            }
        }
    }

    #[test]
    fn three_digits_after_one_mark_need_a_custom() {
        let value = |text, custom| read(text, custom).map(|found| found.value);
        assert_eq!(value("1,234", Custom::Usual), Err(Doubt::Ambiguous("1.234".into(), "1234".into())));
        assert_eq!(value("1.234", Custom::Usual), Ok(1.234));
        assert_eq!(value("1.234", Custom::Known(DecimalMark::Comma)), Ok(1234.0));
        assert!(value("1.234", Custom::Unknown).is_err());
    }

    #[test]
    fn a_time_on_a_clock_needs_its_seconds() {
        let seconds = |text| clock(text).map(|found| found.map(|found| found.value));
        assert_eq!(seconds("0:25:00"), Some(Ok(1500.0)));
        assert_eq!(seconds("-100:00:01,5"), Some(Ok(-360_001.5)));
        assert_eq!(seconds("4:07.5"), Some(Ok(247.5)));
        assert_eq!(seconds("25:00"), Some(Err(Doubt::Clock)));
        assert!(["1:2", "0:61:00", "1:00:00:00", "a:00:00", "12"].into_iter().all(|text| seconds(text).is_none()));
    }

    #[test]
    fn dates_lists_and_words_are_no_numbers() {
        for text in ["1.2.2024", "1,2,3", "nan", "", "-", ".", "1,23.4", "1e999", "1e-999"] {
            assert!(read(text, Custom::Usual).is_err(), "{text}");
        }
    }
}

//! Dates and times as counts of days, which is how a sheet holds them.

/// The day 0 of a sheet, 1899-12-30, counted from 0000-03-01.
const EPOCH: i64 = 693_899;
const MILLISECONDS_A_DAY: i64 = 86_400_000;

/// Years start in March here, so that a leap day is the last.
fn days_before(year: i64) -> i64 {
    365 * year + year / 4 - year / 100 + year / 400
}

fn days_before_month(months_from_march: i64) -> i64 {
    (153 * months_from_march + 2) / 5
}

/// `0:25:00`, to the millisecond and with as many hours as it takes.
pub fn clock(days: f64) -> String {
    let (sign, all) = (if days < 0.0 { "-" } else { "" }, (days.abs() * MILLISECONDS_A_DAY as f64).round() as i64);
    let text = format!("{sign}{}:{:02}:{:02}.{:03}", all / 3_600_000, all / 60_000 % 60, all / 1000 % 60, all % 1000);
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// `2024-03-01`, or `2024-03-01 08:30:00`; `None` for what is no date from March 1900 to 9999.
pub fn date(days: f64) -> Option<String> {
    let all = (61.0..2_958_466.0).contains(&days).then(|| (days * MILLISECONDS_A_DAY as f64).round() as i64)?;
    let (day, time) = (all / MILLISECONDS_A_DAY + EPOCH, all % MILLISECONDS_A_DAY);
    let year = (0..=day / 365).rev().find(|&year| days_before(year) <= day)?;
    let day = day - days_before(year);
    let month = (0..12).rev().find(|&month| days_before_month(month) <= day)?;
    let date = format!("{}-{:02}-{:02}", year + month / 10, (month + 2) % 12 + 1, day - days_before_month(month) + 1);
    let padding = if time < 36_000_000 { "0" } else { "" };
    Some(if time == 0 { date } else { format!("{date} {padding}{}", clock(time as f64 / MILLISECONDS_A_DAY as f64)) })
}

/// The inverse of [`clock`].
pub fn read_clock(text: &str) -> Option<f64> {
    Some(crate::numeral::clock(text)?.ok()?.value / 86_400.0)
}

/// The inverse of [`date`].
pub fn read_date(text: &str) -> Option<f64> {
    let number = |range: std::ops::Range<usize>| text.get(range)?.parse::<u16>().ok().map(i64::from);
    let (year, month, day) = (number(0..4)?, number(5..7)?, number(8..10)?);
    let day = days_before(year - i64::from(month < 3)) + days_before_month((month + 9) % 12) + day - 1 - EPOCH;
    let days = day as f64 + text.get(11..).map_or(Some(0.0), read_clock)?;
    (date(days)? == text).then_some(days)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_are_counted_as_spreadsheets_count_them() {
        let known =
            [(61.0, "1900-03-01"), (25569.0, "1970-01-01"), (36585.0, "2000-02-29"), (45657.25, "2024-12-31 06:00:00")];
        for (days, text) in known {
            assert_eq!((date(days).as_deref(), read_date(text)), (Some(text), Some(days)));
        }
        assert_eq!(read_date("2023-02-29"), None);
        assert_eq!(clock(1.0 + 25.0 / 1440.0), "24:25:00");
    }
}

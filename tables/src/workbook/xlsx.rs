//! Reads the workbooks of Excel.

use super::package::{Markup, Package};
use super::{Book, Damage, calendar};
use std::collections::HashMap;

/// The days from the usual day 0 to that of a workbook that counts from 1904.
const DAYS_TO_1904: f64 = 1462.0;

/// What the format of a cell makes of its number.
#[derive(Clone, Copy, Default)]
enum Appearance {
    #[default]
    Number,
    Percentage,
    Date,
    Time,
}

impl Appearance {
    fn built_in(id: u32) -> Self {
        match id {
            9 | 10 => Self::Percentage,
            18..=21 | 32 | 33 | 45..=47 => Self::Time,
            14..=22 | 27..=36 | 50..=58 => Self::Date,
            _ => Self::Number,
        }
    }

    /// Of a format such as `0.0%` or `[h]:mm`. Quoted and escaped letters, colours and locales say nothing.
    fn of(code: &str) -> Self {
        let (code, mut letters) = (code.to_lowercase().replace("general", ""), String::new());
        let mut rest = code.chars();
        while let Some(c) = rest.next() {
            match c {
                '"' => drop(rest.find(|&c| c == '"')),
                '\\' | '_' | '*' => drop(rest.next()),
                '[' => {
                    let inner: String = rest.by_ref().take_while(|&c| c != ']').collect();
                    letters.extend(inner.chars().all(|c| "hms".contains(c)).then_some('h'));
                }
                _ => letters.push(c),
            }
        }
        match letters {
            _ if letters.contains(['y', 'd']) => Self::Date,
            _ if letters.contains(['h', 's']) => Self::Time,
            _ if letters.contains('m') => Self::Date,
            _ if letters.contains('%') => Self::Percentage,
            _ => Self::Number,
        }
    }
}

/// What the sheets of a workbook have in common.
#[derive(Default)]
struct Common {
    strings: Vec<String>,
    /// By the number of a cell's style.
    appearances: Vec<Appearance>,
    first_day: f64,
    /// Whether its formulas were saved by a program that does not work them out, which leaves 0 or nothing.
    is_uncalculated: bool,
}

/// The text of a cell or of a shared string, gathered from its runs.
#[derive(Default)]
struct Runs {
    text: String,
    is_inside: bool,
    is_phonetic: bool,
}

impl Runs {
    fn add(&mut self, markup: &Markup) {
        match markup {
            Markup::Start("t" | "v", _) => self.is_inside = !self.is_phonetic,
            Markup::End("t" | "v") => self.is_inside = false,
            Markup::Start("rPh", _) => self.is_phonetic = true,
            Markup::End("rPh") => self.is_phonetic = false,
            Markup::Text(text) if self.is_inside => self.text.push_str(text),
            _ => {}
        }
    }

    /// `_x000A_` stands for a character that XML cannot hold.
    fn take(&mut self) -> String {
        let (mut text, mut from) = (std::mem::take(&mut self.text), 0);
        if !text.contains("_x") {
            return text;
        }
        let escaped = std::mem::take(&mut text);
        for (at, _) in escaped.match_indices("_x") {
            let code =
                escaped.get(at + 2..at + 7).and_then(|code| u32::from_str_radix(code.strip_suffix('_')?, 16).ok());
            if let Some(c) = code.and_then(char::from_u32).filter(|_| at >= from) {
                text.extend(escaped[from..at].chars().chain([c]));
                from = at + 7;
            }
        }
        text + &escaped[from..]
    }
}

/// The kind and the path of each part that a part refers to, by its id.
fn relationships(package: &mut Package, part: &str) -> Result<HashMap<String, (String, String)>, Damage> {
    let (folder, file) = part.split_at(part.rfind('/').map_or(0, |at| at + 1));
    let mut found = HashMap::new();
    package.scan(&format!("{folder}_rels/{file}.rels"), |markup| {
        if let Markup::Start("Relationship", element) = markup {
            let [id, kind, target] = ["Id", "Type", "Target"].map(|name| element.get(name).unwrap_or_default());
            let path = target.strip_prefix('/').map_or_else(|| format!("{folder}{target}"), str::to_owned);
            found.insert(id.into_owned(), (kind.rsplit('/').next().unwrap_or_default().to_owned(), path));
        }
        Ok(())
    })?;
    Ok(found)
}

fn of_kind(parts: &HashMap<String, (String, String)>, wanted: &str) -> Option<String> {
    parts.values().filter(|(kind, _)| kind == wanted).map(|(_, path)| path).min().cloned()
}

pub fn read(package: &mut Package, book: &mut Book) -> Result<(), Damage> {
    let main = relationships(package, "").ok().and_then(|parts| of_kind(&parts, "officeDocument"));
    let main = main
        .filter(|main| main.ends_with(".xml"))
        .ok_or_else(|| Damage::Other("it is an archive of another kind".to_owned()))?;
    let (parts, mut common, mut sheets) = (relationships(package, &main)?, Common::default(), Vec::new());
    package.scan(&main, |markup| {
        match markup {
            Markup::Start("workbookPr", element) if element.is("date1904") => common.first_day = DAYS_TO_1904,
            Markup::Start("calcPr", element) => common.is_uncalculated = element.is("fullCalcOnLoad"),
            Markup::Start("sheet", element) => {
                let [name, id, state] = ["name", "id", "state"].map(|name| element.get(name).unwrap_or_default());
                sheets.push((name.into_owned(), parts.get(&*id), !matches!(&*state, "" | "visible")));
            }
            _ => {}
        }
        Ok(())
    })?;
    if let Some(part) = of_kind(&parts, "styles") {
        common.appearances = appearances(package, &part)?;
    }
    if let Some(part) = of_kind(&parts, "sharedStrings") {
        let mut runs = Runs::default();
        package.scan(&part, |markup| {
            runs.add(&markup);
            if let Markup::End("si") = markup {
                book.spend(size_of::<String>())?;
                common.strings.push(runs.take());
            }
            Ok(())
        })?;
    }
    for (name, part, is_hidden) in sheets {
        if book.add_sheet(name, is_hidden)
            && let Some((_, part)) = part.filter(|(kind, _)| kind == "worksheet")
        {
            read_sheet(package, part, &common, book)?;
        }
    }
    Ok(())
}

fn appearances(package: &mut Package, part: &str) -> Result<Vec<Appearance>, Damage> {
    let (mut formats, mut appearances, mut is_of_cells) = (HashMap::new(), Vec::new(), false);
    package.scan(part, |markup| {
        match markup {
            Markup::Start("numFmt", element) => {
                formats
                    .insert(element.number("numFmtId"), Appearance::of(&element.get("formatCode").unwrap_or_default()));
            }
            Markup::Start("cellXfs", _) => is_of_cells = true,
            Markup::End("cellXfs") => is_of_cells = false,
            Markup::Start("xf", element) if is_of_cells => {
                let id = element.number("numFmtId");
                appearances.push(formats.get(&id).copied().or(id.map(Appearance::built_in)).unwrap_or_default());
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(appearances)
}

/// The column of a reference such as `AB12`, from 0.
fn column_of(reference: &str) -> Option<usize> {
    let letters = reference.bytes().take_while(u8::is_ascii_uppercase);
    letters
        .fold(0usize, |column, letter| column.saturating_mul(26).saturating_add(usize::from(letter - b'A') + 1))
        .checked_sub(1)
}

fn read_sheet(package: &mut Package, part: &str, common: &Common, book: &mut Book) -> Result<(), Damage> {
    let (mut line, mut column, mut runs) = (0u64, 0, Runs::default());
    let (mut kind, mut appearance, mut formula, mut is_in_formula) = (String::new(), Appearance::Number, None, false);
    package.scan(part, |markup| {
        runs.add(&markup);
        match markup {
            Markup::Start("row", element) => {
                (line, column) = (element.number("r").unwrap_or(line.saturating_add(1)), 0)
            }
            Markup::End("row") => book.end_row(line, 1)?,
            Markup::Start("c", element) => {
                column = element.get("r").and_then(|reference| column_of(&reference)).unwrap_or(column);
                kind.replace_range(.., &element.get("t").unwrap_or_default());
                appearance = common.appearances.get(element.number("s").unwrap_or(0)).copied().unwrap_or_default();
                formula = None;
            }
            Markup::Start("f", _) => (formula, is_in_formula) = (Some("=".to_owned()), true),
            Markup::Text(text) if is_in_formula => formula.iter_mut().for_each(|formula| formula.push_str(text)),
            Markup::End("f") => is_in_formula = false,
            Markup::End("c") => {
                let stored = runs.take();
                book.has_formulas |= formula.is_some();
                let is_unsaved = stored.is_empty() && kind != "str" || stored == "0" && common.is_uncalculated;
                let cell = formula.take().filter(|_| is_unsaved);
                book.put(column, cell.map_or_else(|| common.cell(stored, &kind, appearance, book), Ok)?)?;
                column = column.saturating_add(1);
            }
            _ => {}
        }
        Ok(())
    })
}

impl Common {
    fn cell(&self, stored: String, kind: &str, appearance: Appearance, book: &Book) -> Result<String, Damage> {
        let days = || stored.parse::<f64>().ok();
        Ok(match (kind, appearance) {
            _ if stored.is_empty() => stored,
            ("s", _) => {
                let shared = stored.parse().ok().and_then(|at: usize| self.strings.get(at));
                shared.ok_or_else(|| Damage::Other("the text of a cell is missing".to_owned()))?.clone()
            }
            ("b", _) => (stored == "1" || stored == "true").to_string(),
            ("" | "n", Appearance::Date)
                if let Some(date) = days().and_then(|days| calendar::date(days + self.first_day)) =>
            {
                date
            }
            ("" | "n", Appearance::Time) if let Some(days) = days() => calendar::clock(days),
            ("" | "n", _) => book.number(&stored, matches!(appearance, Appearance::Percentage)),
            _ => stored,
        })
    }
}

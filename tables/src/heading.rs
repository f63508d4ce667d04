//! The name and the unit in the title of a column.

/// What the header says of a column.
#[derive(Clone, Debug, Default)]
pub struct Heading {
    pub title: String,
    /// Its cell in a row of units under the header; empty if there is none.
    pub below: String,
}

/// How a title sets a unit apart, from the plainest to the most doubtful.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Notation {
    /// `height [m]`
    Square,
    /// `height (m)`, which may also be a remark.
    Round,
    /// `height in m`, `height, m` and `height / m`
    Phrase,
    /// `height_m` and `height m`, which may also be one name.
    Suffix,
}

/// One way to take a title for a name and a unit.
#[derive(Clone, Debug, PartialEq)]
pub struct Split<'t> {
    pub name: &'t str,
    pub unit: String,
    pub notation: Notation,
}

/// No name with its unit is longer.
const LONGEST_TITLE: usize = 400;

/// The unit of `[m]`, `(m)`, `in m` or `m`.
pub fn bare_unit(text: &str) -> &str {
    let within = |open, close| text.strip_prefix(open)?.strip_suffix(close);
    let inner = within('[', ']')
        .or(within('(', ')').filter(|inner: &&str| !inner.contains(')') || inner.find('(') < inner.find(')')));
    let inner = inner.unwrap_or(text).trim();
    inner.strip_prefix("in ").unwrap_or(inner).trim()
}

/// The ways to split a title, the likeliest first.
///
/// ```
/// let splits = tables::heading::splits("top_speed_km_h");
/// assert_eq!((splits[1].name, &*splits[1].unit), ("top_speed", "km/h"));
/// ```
pub fn splits(title: &str) -> Vec<Split<'_>> {
    let title = if title.len() > LONGEST_TITLE { "" } else { title.trim() };
    let split = |at: usize, unit: &str, notation| Split { name: title[..at].trim(), unit: unit.to_owned(), notation };
    let mut splits = Vec::new();
    for (open, close, notation) in [('[', ']', Notation::Square), ('(', ')', Notation::Round)] {
        splits.extend(
            title.find(open).filter(|_| title.ends_with(close)).map(|at| split(at, bare_unit(&title[at..]), notation)),
        );
    }
    for word in [" in ", "_in_", ",", "/"] {
        splits.extend(title.find(word).map(|at| split(at, &spelled(&title[at + word.len()..]), Notation::Phrase)));
    }
    splits.extend(
        title.rmatch_indices(['_', ' ']).map(|(at, _)| split(at, &spelled(&title[at + 1..]), Notation::Suffix)),
    );
    splits.retain(|split| !split.name.is_empty() && !split.unit.is_empty());
    splits
}

/// A unit that is spelled without signs: `m_per_s`, `km_h`, `pct`.
fn spelled(unit: &str) -> String {
    match unit.trim() {
        "pct" => "%".to_owned(),
        unit => unit.replace("_per_", "/").replace(" per ", "/").replace('_', "/"),
    }
}

/// A name as a program would write it, with `_` for its spaces and hyphens.
pub fn identifier(name: &str) -> String {
    name.split(|c: char| c.is_whitespace() || c == '-').filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}

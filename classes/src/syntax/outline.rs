//! Where the entries of a class stand in its text, for an editor that changes one and leaves the rest as it is.

use super::builder::{end, inner};
use super::{Pair, Rule, lexemes};
use crate::Limits;
use std::ops::Range;

/// Bytes of the text.
pub type TextRange = Range<usize>;

/// One of a list.
#[derive(Clone, Debug)]
pub struct ListItem {
    pub range: TextRange,
    /// The place of the `,` or `;` that follows it.
    pub separator: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct FileOutline {
    pub uses: Vec<ListItem>,
    pub classes: Vec<ClassOutline>,
    /// Each name outside the classes and the `use` lines.
    pub other_names: Vec<TextRange>,
    /// The name of each function that is called, anywhere.
    pub calls: Vec<TextRange>,
}

#[derive(Clone, Debug)]
pub struct ClassOutline {
    pub name: TextRange,
    /// From `class` to the closing brace.
    pub whole: TextRange,
    pub sections: Vec<SectionOutline>,
    /// Each dotted name that may begin with one of its components, as the places of its parts.
    pub paths: Vec<Vec<TextRange>>,
}

#[derive(Clone, Debug)]
pub struct SectionOutline {
    /// Such as `var`.
    pub keyword: TextRange,
    pub entries: Vec<EntryOutline>,
}

#[derive(Clone, Debug)]
pub struct EntryOutline {
    pub item: ListItem,
    pub form: EntryForm,
}

#[derive(Clone, Debug)]
pub enum EntryForm {
    Declaration {
        names: Vec<ListItem>,
        class: TextRange,
        amendments: Vec<AmendmentOutline>,
    },
    Connection(Vec<ListItem>),
    /// A law with two sides, or a port that is a name for another.
    Equality(TextRange, TextRange),
    /// An entry of an `init` or a `guess` section.
    Assignment(TextRange, TextRange),
    Other,
}

#[derive(Clone, Debug)]
pub struct AmendmentOutline {
    pub item: ListItem,
    pub target: Option<TextRange>,
    pub value: TextRange,
}

fn range(pair: &Pair) -> TextRange {
    pair.as_span().start()..end(pair)
}

fn item(pair: &Pair) -> ListItem {
    let (text, range) = (pair.get_input(), range(pair));
    let next = lexemes::within(text, range.end..text.len()).next();
    ListItem { range, separator: next.filter(|(_, sign)| matches!(*sign, "," | ";")).map(|(at, _)| at) }
}

fn of_rule<'t>(pair: &Pair<'t>, rule: Rule) -> impl Iterator<Item = Pair<'t>> + use<'t> {
    inner(pair.clone()).filter(move |part| part.as_rule() == rule)
}

impl FileOutline {
    /// That of a text without syntax errors.
    pub fn new(text: &str, limits: &Limits) -> Option<Self> {
        limits.with_stack(|| {
            let (root, _) = super::tokens(Rule::file, text).ok().filter(|(_, failures)| failures.list.is_empty())?;
            let mut outline = Self::default();
            for part in inner(root) {
                let names = || part.clone().into_inner().flatten().filter(|name| name.as_rule() == Rule::name);
                let is_called = |name: &TextRange| text[name.end..].trim_start().starts_with('(');
                outline.calls.extend(names().map(|name| range(&name)).filter(is_called));
                match part.as_rule() {
                    Rule::use_line => outline.uses.push(item(&part)),
                    Rule::class => outline.classes.extend(class(&part)),
                    _ => outline.other_names.extend(names().map(|name| range(&name))),
                }
            }
            Some(outline)
        })
    }
}

fn class(pair: &Pair) -> Option<ClassOutline> {
    let (mut parts, mut paths) = (inner(pair.clone()), Vec::new());
    let name = range(&parts.next()?);
    let section = |section: Pair| {
        gather_paths(&section, &mut paths);
        let start = section.as_span().start();
        let entry = |entry: Pair| EntryOutline { item: item(&entry), form: form(&entry).unwrap_or(EntryForm::Other) };
        let keyword = start..start + lexemes::first(section.as_str()).len();
        SectionOutline { keyword, entries: inner(section).map(entry).collect() }
    };
    let sections = parts.map(section).collect();
    Some(ClassOutline { name, whole: range(pair), sections, paths })
}

fn form(entry: &Pair) -> Option<EntryForm> {
    let first = |pair: &Pair, rule| of_rule(pair, rule).next().map(|part| range(&part));
    let amendment = |pair: Pair| {
        Some(AmendmentOutline {
            item: item(&pair),
            target: first(&pair, Rule::target),
            value: first(&pair, Rule::expr)?,
        })
    };
    Some(match entry.as_rule() {
        Rule::declaration => EntryForm::Declaration {
            names: of_rule(entry, Rule::name).map(|name| item(&name)).collect(),
            class: range(&inner(entry.clone()).find(|part| !matches!(part.as_rule(), Rule::name | Rule::row))?),
            amendments: of_rule(entry, Rule::amendment).filter_map(amendment).collect(),
        },
        Rule::relation if let Some(connection) = of_rule(entry, Rule::connection).next() => {
            EntryForm::Connection(inner(connection).map(|port| item(&port)).collect())
        }
        Rule::relation => EntryForm::Equality(first(entry, Rule::expr)?, range(&of_rule(entry, Rule::expr).nth(1)?)),
        Rule::port => EntryForm::Equality(first(entry, Rule::name)?, first(entry, Rule::expr)?),
        Rule::init => EntryForm::Assignment(first(entry, Rule::target)?, first(entry, Rule::expr)?),
        _ => return None,
    })
}

fn names(pair: &Pair) -> Vec<TextRange> {
    of_rule(pair, Rule::name).map(|name| range(&name)).collect()
}

fn gather_paths(pair: &Pair, paths: &mut Vec<Vec<TextRange>>) {
    let rule = pair.as_rule();
    match rule {
        Rule::all | Rule::class_name => {}
        Rule::path | Rule::target => paths.push(names(pair)),
        Rule::expr | Rule::simple => gather_operands(pair, false, paths),
        _ => {
            let declared = if matches!(rule, Rule::declaration | Rule::alias) { names(pair) } else { Vec::new() };
            paths.extend(declared.iter().map(|name| vec![name.clone()]));
            for part in inner(pair.clone()) {
                match part.as_rule() {
                    Rule::amendment => {
                        let heads = declared.iter().take(1).cloned();
                        let targets = of_rule(&part, Rule::target).filter(|_| !declared.is_empty());
                        paths.extend(targets.map(|target| heads.clone().chain(names(&target)).collect()));
                        of_rule(&part, Rule::expr).for_each(|value| gather_operands(&value, false, paths));
                    }
                    Rule::expr if matches!(rule, Rule::connection | Rule::port) => gather_operands(&part, true, paths),
                    _ => gather_paths(&part, paths),
                }
            }
        }
    }
}

/// The last name of a port or of a call is no component.
fn gather_operands(pair: &Pair, is_port: bool, paths: &mut Vec<Vec<TextRange>>) {
    let mut own: Vec<Vec<TextRange>> = Vec::new();
    let mut is_open = false;
    for part in inner(pair.clone()) {
        let rule = part.as_rule();
        match (rule, own.last_mut().filter(|_| is_open)) {
            (Rule::name, _) => own.push(vec![range(&part)]),
            (Rule::field, Some(path)) => path.extend(names(&part)),
            (Rule::arguments, Some(path)) => drop(path.pop()),
            _ => {}
        }
        gather_paths(&part, paths);
        is_open = rule == Rule::name || is_open && matches!(rule, Rule::field | Rule::index);
    }
    own.last_mut().filter(|_| is_port).and_then(Vec::pop);
    paths.extend(own);
}

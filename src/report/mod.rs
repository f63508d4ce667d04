//! A calculation as one page that loads nothing: what was given, how each result came about, and what was checked.

mod steps;

use crate::calculation::{ALL_DIGITS, CaseTable, Field, Plot, Provenance, Solved, fields, typeset_unit};
use crate::scheme::{Annotations, Scheme};
use crate::{Error, figures};
use pictures::escape;

pub(crate) const STYLE: &str = include_str!("report.css");
/// The givens that the budget of one result lists.
const MOST_SHARES: usize = 6;

pub(crate) struct Report<'r> {
    /// Of a traced query that has an answer.
    pub solved: &'r Solved<'r>,
    pub title: Option<&'r str>,
    /// The results to list; none for all.
    pub goals: &'r [String],
    pub plots: Vec<Plot>,
    pub cases: Option<CaseTable>,
}

/// Text in which what stands in backquotes is code.
fn prose(text: &str) -> String {
    let part = |(at, part)| if at % 2 == 1 { format!("<code>{}</code>", escape(part)) } else { escape(part) };
    text.replace('\n', " ").split('`').enumerate().map(part).collect()
}

fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    prose(&letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect::<String>())
}

fn section(title: &str, content: &str) -> String {
    if content.is_empty() { String::new() } else { format!("<section>\n<h2>{title}</h2>\n{content}</section>\n") }
}

/// Each column has a title and a class. One with nothing in it is left out.
fn table(columns: &[(&str, &str)], rows: &[Vec<String>]) -> String {
    let used: Vec<_> = (0..columns.len()).filter(|&at| rows.iter().any(|row| !row[at].is_empty())).collect();
    let line = |tag: &str, cell: &dyn Fn(usize) -> String| {
        let cells = used.iter().map(|&at| format!("<{tag} class=\"{}\">{}</{tag}>", columns[at].1, cell(at)));
        format!("<tr>{}</tr>\n", cells.collect::<String>())
    };
    let body: String = rows.iter().map(|row| line("td", &|at| row[at].clone())).collect();
    let head = line("th", &|at| columns[at].0.to_owned());
    if rows.is_empty() { body } else { format!("<table>\n<thead>{head}</thead>\n<tbody>\n{body}</tbody></table>\n") }
}

impl Report<'_> {
    fn heading(&self) -> &str {
        self.title.filter(|title| !title.trim().is_empty()).unwrap_or(&self.solved.layout.class().name)
    }

    /// The comments of the class and of those that it extends.
    fn header(&self) -> String {
        let (catalog, class) = (&self.solved.layout.catalog, self.solved.layout.class());
        let file = catalog.sources().name(class.span.file);
        let origin = match file.strip_prefix('<').and_then(|name| name.strip_suffix('>')) {
            Some(library) => format!("the library `{library}`"),
            None => format!("`{}`", file.rsplit(['/', '\\']).next().unwrap_or(file)),
        };
        let about =
            format!("The class `{}` of {origin}, calculated with nut {}", class.name, env!("CARGO_PKG_VERSION"));
        let inherited =
            class.ancestors.iter().map(|&id| catalog.class(id)).filter_map(|ancestor| {
                Some(format!("`{}`: {}", ancestor.name, catalog.documentation(ancestor.whole())?))
            });
        let comments: Vec<_> = catalog.documentation(class.whole()).into_iter().chain(inherited).collect();
        let paragraphs =
            comments.iter().flat_map(|text| text.split("\n\n")).map(|it| format!("<p>{}</p>\n", prose(it)));
        let (heading, about) = (escape(self.heading()), prose(&about));
        format!("<div class=\"title\"><h1>{heading}</h1><p>{about}</p></div>\n{}", paragraphs.collect::<String>())
    }

    /// A picture that lacks a wire would mislead, and one without any says nothing.
    fn scheme(&self) -> String {
        let calculation = self.solved.calculation;
        let scheme = Scheme::new(&calculation.model, &calculation.sheet.class, &[]).ok();
        let scheme = scheme.filter(|scheme| !scheme.lacks_wires && scheme.is_network());
        let drawn = scheme.map(|scheme| scheme.draw(Some(&Annotations::new(self.solved))).file());
        drawn.map(|picture| format!("<figure>{picture}</figure>\n")).unwrap_or_default()
    }

    fn values(&self, fields: &[&Field]) -> String {
        let (layout, annotations) = (&self.solved.layout, Annotations::new(self.solved));
        let row = |field: &&Field| {
            let mut shown = self.solved.show_as_given(&field.name)?;
            let stated = annotations.stated_unit(&field.name).and_then(|unit| self.solved.calculation.find_unit(unit));
            if stated.is_some() && shown.provenance == Provenance::Initial {
                shown = self.solved.show_with(&field.name, stated, ALL_DIGITS)?;
            }
            let is_default = shown.provenance == Provenance::Initial && !annotations.is_stated(&field.name);
            let remarks = field.comment(layout).map(|it| prose(&it)).into_iter();
            let remarks: Vec<_> = remarks.chain(is_default.then(|| "<i>default</i>".to_owned())).collect();
            Some(vec![
                format!("<code>{}</code>", escape(&field.name)),
                export::worked_name(&field.name),
                escape(&shown.text),
                escape(&typeset_unit(shown.unit.as_deref().unwrap_or_default())),
                remarks.join(", "),
            ])
        };
        let columns = [("Name", "name"), ("Symbol", "symbol"), ("Value", "number"), ("Unit", "unit"), ("", "remark")];
        table(&columns, &fields.iter().filter_map(row).collect::<Vec<_>>())
    }

    fn budget(&self, results: &[&Field]) -> String {
        let row = |field: &&Field| {
            let shares = Some(self.solved.budget(&field.name)).filter(|shares| !shares.is_empty())?;
            let shares = shares.iter().take(MOST_SHARES).map(|(name, share)| format!("`{name}` {:.1}%", 100.0 * share));
            Some(vec![format!("<code>{}</code>", escape(&field.name)), prose(&shares.collect::<Vec<_>>().join(", "))])
        };
        let rows: Vec<_> = results.iter().filter_map(row).collect();
        table(&[("Result", "name"), ("Shares of the givens in its variance, to first order", "shares")], &rows)
    }

    fn notes(&self, blanks: &[&Field]) -> Vec<String> {
        let (solved, sheet) = (self.solved, &self.solved.calculation.sheet);
        let mut notes = Vec::new();
        notes.extend(sheet.steady.then(|| "this is the steady state: every rate that is not given is 0".to_owned()));
        notes.extend(sheet.minimize.iter().map(|name| format!("the free values are chosen to make `{name}` least")));
        notes.extend(sheet.maximize.iter().map(|name| format!("the free values are chosen to make `{name}` greatest")));
        notes.extend(
            (solved.count() > 1)
                .then(|| format!("the givens fit {} solutions; this is number {}", solved.count(), solved.chosen + 1)),
        );
        let guessed =
            solved.calculation.guesses.iter().map(|guess| {
                format!("`{} = {}`", runtime::split_unit(&guess.name).0, solved.calculation.literal(guess))
            });
        let lists = [
            ("the search started from", runtime::list(guessed)),
            ("the givens do not determine", runtime::list(blanks.iter().map(|field| format!("`{}`", field.name)))),
        ];
        notes.extend(lists.iter().filter(|(_, list)| !list.is_empty()).map(|(lead, list)| format!("{lead} {list}")));
        [notes, solved.notes.clone()].concat()
    }

    fn cases(&self) -> String {
        let Some(CaseTable { columns, rows }) = &self.cases else { return String::new() };
        let title = |(name, unit): &(String, Option<String>)| {
            escape(&unit.iter().fold(name.clone(), |name, unit| format!("{name} [{}]", typeset_unit(unit))))
        };
        let titles: Vec<_> = columns.iter().map(title).collect();
        let rows = rows.iter().map(|row| {
            let cell =
                |at: usize| row.values.get(at).and_then(Option::as_ref).or(row.typed.get(at)).map(|it| escape(it));
            let remark = row.failure.as_ref().or(row.note.as_ref()).map(|remark| prose(remark));
            (0..columns.len()).map(cell).chain([remark]).map(Option::unwrap_or_default).collect()
        });
        let columns: Vec<_> = titles.iter().map(|title| (&**title, "number")).chain([("", "remark")]).collect();
        table(&columns, &rows.collect::<Vec<_>>())
    }

    /// An element for a page that has [`STYLE`].
    pub fn article(&self) -> Result<String, Error> {
        let (solved, layout) = (self.solved, &self.solved.layout);
        let answer = solved.outcome.as_ref().map_err(Error::clone)?.answer();
        let (all, more) = fields(layout, &[]);
        let provenance = |field: &Field| solved.show(&field.name).map(|shown| shown.provenance);
        // The elements of an array that is partly given are listed among the givens.
        let whole = |field: &Field| {
            all.iter().find(|other| other.path.len() < field.path.len() && field.path.starts_with(&other.path))
        };
        let is_listed = |field: &&Field| whole(field).is_none_or(|whole| provenance(whole) != provenance(field));
        let listed: Vec<_> = all.iter().filter(is_listed).filter(|field| !field.holds_parts(layout)).collect();
        let with = |is_wanted: &dyn Fn(Option<Provenance>, &Field) -> bool| {
            listed.iter().copied().filter(|field| is_wanted(provenance(field), field)).collect::<Vec<_>>()
        };
        let givens = with(&|own, _| own.is_some_and(|own| own != Provenance::Result));
        let named: Vec<_> = self.goals.iter().flat_map(|goal| fields(layout, &runtime::read_path(goal)).0).collect();
        let is_asked = |field: &&Field| !field.is_piece(layout) || self.goals.contains(&field.name);
        let is_telling = |field: &Field| field.is_rate() || !field.is_virtual(layout) && !field.is_minor(layout);
        let (results, blanks) = match self.goals {
            [] => (
                with(&|own, field| own == Some(Provenance::Result) && is_telling(field)),
                with(&|own, field| own.is_none() && !field.is_virtual(layout) && !field.is_piece(layout)),
            ),
            _ => (named.iter().filter(is_asked).collect(), Vec::new()),
        };
        let mut notes = self.notes(&blanks);
        notes.extend((more > 0).then(|| format!("{more} further values are not listed singly")));
        let notes: String = notes.iter().map(|note| format!("<p class=\"note\">{}.</p>\n", sentence(note))).collect();
        let plot = |plot: &Plot| format!("<figure>{}</figure>\n", plot.picture().inline());
        let mut slots = Vec::new();
        results.iter().for_each(|field| layout.leaves(field.node, &mut slots));
        let sections = [
            self.header(),
            section("Scheme", &self.scheme()),
            section("Given", &self.values(&givens)),
            section("Results", &(self.values(&results) + &notes)),
            section("Uncertainty", &self.budget(&results)),
            section("Calculation", &steps::calculation(solved, answer, slots)),
            section("Checks", &steps::checks(solved, answer)),
            section("Plots", &self.plots.iter().map(plot).collect::<String>()),
            section(
                "States",
                &solved.diagrams().map(|it| format!("<figure>{}</figure>\n", it.inline())).unwrap_or_default(),
            ),
            section("Cases", &self.cases()),
        ];
        let signatures =
            "<div class=\"signatures\"><span>Prepared by</span><span>Checked by</span><span>Date</span></div>";
        Ok(format!("<article class=\"report\">\n{}{signatures}\n</article>\n", sections.concat()))
    }

    /// A file that stands alone, around an [article](Self::article).
    pub fn file(&self, article: &str) -> String {
        let policy = "default-src 'none'; style-src 'unsafe-inline'";
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{policy}\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n{article}</body>\n</html>\n",
            escape(&figures::clipped(self.heading(), 200)),
        )
    }
}

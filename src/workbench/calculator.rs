//! Answers, plans, plots and reports for what is typed into a form.

use super::source::Source;
use super::{form, problem};
use crate::calculation::{Calculation, Cases, Field, PlotChoice, Provenance, Sheet, Solved, fields};
use crate::report::Report;
use crate::{Error, figures};
use export::{Flow, Target};
use runtime::{Others, show_number};
use serde::Deserialize;
use serde_json::{Map, Value as Json, json};

/// A sheet, with where its class is.
#[derive(Deserialize)]
pub(super) struct Asked {
    /// None for a class of the source.
    pub library: Option<String>,
    #[serde(flatten)]
    pub sheet: Sheet,
}

/// The same, with what else a call needs.
#[derive(Deserialize)]
pub(super) struct AskedWith<T> {
    #[serde(flatten)]
    pub asked: Asked,
    #[serde(flatten)]
    pub rest: T,
}

#[derive(Deserialize)]
pub(super) struct PlanChoice {
    /// None for all that can be computed.
    goal: Option<String>,
    /// None for the readable form; `dot` is drawn.
    target: Option<Target>,
}

#[derive(Deserialize)]
pub(super) struct ReportChoice {
    title: Option<String>,
    plot: Option<PlotChoice>,
    cases: Option<Cases>,
}

impl Asked {
    /// Fails if any field cannot be read.
    pub fn calculation(&self, source: &Source) -> Result<Calculation, Error> {
        Calculation::new(source.model(self.library.as_deref())?, &self.sheet)
    }
}

/// The text of a field. One that has no unit of its own shows that which the givens imply.
pub(super) fn text(solved: &Solved, name: &str) -> Option<(String, Provenance)> {
    let shown = solved.show(name)?;
    Some((if solved.calculation.has_unit(name) { shown.text.clone() } else { shown.with_unit() }, shown.provenance))
}

/// Why there is no answer, or what is missing from it.
pub(super) fn verdict(solved: &Solved, fields: &[Field]) -> Json {
    let (calculation, layout) = (solved.calculation, &solved.layout);
    if let Some(error) = solved.failure() {
        let (involved, own) = (error.involved(), error.diagnostics().0.first().and_then(|diagnostic| diagnostic.span));
        let is_involved = |field: &&Field| layout.slot_of(field.node).is_some_and(|it| involved.givens.contains(&it));
        let names: Vec<_> = fields.iter().filter(is_involved).map(|field| &field.name).collect();
        let laws: Vec<_> = own.iter().chain(&involved.laws).map(|&span| form::law_id(layout, span)).collect();
        let droppable = solved.droppable().into_iter().map(|given| {
            let (value, instead) = (given.value.typeset(), given.instead.map(|shown| shown.typeset()));
            json!({ "name": given.name, "field": given.field, "value": value, "instead": instead, "hasDefault": given.has_default })
        });
        let droppable: Vec<_> = droppable.collect();
        return json!({ "failure": problem::all(error), "fields": names, "laws": laws, "droppable": droppable });
    }
    let blanks: Vec<_> = fields.iter().filter(|field| !field.is_piece(layout) && solved.is_blank(field)).collect();
    let proper: Vec<_> = blanks.iter().filter(|field| !field.is_virtual(layout)).map(|field| &*field.name).collect();
    let blanks: Vec<_> = blanks.iter().map(|field| &field.name).collect();
    json!({ "notes": solved.notes, "blanks": blanks, "lack": calculation.lack(&proper), "isComplete": proper.is_empty() })
}

pub(super) fn solve(source: &Source, asked: &Asked) -> Result<Json, Error> {
    let calculation = Calculation::read(source.model(asked.library.as_deref())?, &asked.sheet)?;
    if !calculation.faults.is_empty() {
        let (fields, problems): (Vec<_>, Vec<_>) =
            calculation.faults.iter().map(|(name, error)| (name, problem::all(error))).unzip();
        return Ok(json!({ "solutions": [], "failure": problems.concat(), "fields": fields, "laws": [] }));
    }
    // The page first says that one solution will do, and then asks again if there may be others.
    let others = asked.sheet.solutions.map_or(Others::All, |_| calculation.others());
    let mut solved = calculation.solve(&[], others, false)?;
    let fields = fields(&solved.layout, &[]).0;
    let mut reply = verdict(&solved, &fields);
    let answer = solved.outcome.as_ref().ok().filter(|_| others == Others::One).map(|runner| runner.answer());
    reply["mayHaveOthers"] = json!(answer.is_some_and(|answer| answer.incomplete || !answer.others.is_empty()));
    reply["elements"] = fields.iter().filter(|field| field.is_element()).map(|it| form::field(&solved, it)).collect();
    let budgets = fields.iter().map(|field| (field.name.clone(), solved.budget(&field.name)));
    reply["budgets"] = budgets.filter(|(_, it)| !it.is_empty()).map(|(name, it)| (name, json!(it))).collect();
    let mut solutions = Vec::new();
    for position in 0..solved.count() {
        solved.chosen = position;
        let result = |field: &Field| match text(&solved, &field.name)? {
            (text, Provenance::Result) => Some((field.name.clone(), text.into())),
            _ => None,
        };
        solutions.push(fields.iter().filter_map(result).collect::<Map<_, _>>());
    }
    reply["solutions"] = solutions.into();
    Ok(reply)
}

pub(super) fn plan(source: &Source, AskedWith { asked, rest }: &AskedWith<PlanChoice>) -> Result<Json, Error> {
    let calculation = asked.calculation(source)?;
    let mut runner = calculation.runner(rest.goal.as_ref().map(|goal| calculation.with_unit(goal)).as_slice())?;
    runner.fit(&calculation.values())?;
    runner.check_rank()?;
    let prepared = runner.prepared();
    Ok(match rest.target {
        None => json!({ "program": export::readable(prepared.program()) }),
        Some(Target::Dot) => {
            let help = "choose one result, or use `nut plan --emit dot`".to_owned();
            let picture = figures::flow(&Flow::new(prepared.program()))
                .ok_or_else(|| Error::usage("this plan is too large to draw", help))?;
            json!({ "picture": picture.inline(), "file": picture.file() })
        }
        Some(target) => json!({ "program": crate::emit::emit(&calculation.model, prepared, target)? }),
    })
}

pub(super) fn plot(source: &Source, AskedWith { asked, rest }: &AskedWith<PlotChoice>) -> Result<Json, Error> {
    let plot = asked.calculation(source)?.plot(rest)?;
    let (chart, picture) = (&plot.chart, plot.picture());
    let frame = chart.frame(show_number);
    let axes = [&chart.x, &chart.y].map(|axis| json!({ "name": axis.name, "unit": axis.unit }));
    let lines = chart.series.iter().map(|series| json!({ "name": series.name, "points": series.points }));
    Ok(json!({
        "picture": picture.inline(),
        "file": picture.file(),
        "range": plot.range.map(show_number),
        "ringed": chart.ringed,
        "note": plot.note,
        "frame": { "places": frame.places, "values": frame.values },
        "axes": axes,
        "bands": chart.bands,
        "lines": lines.collect::<Vec<_>>(),
    }))
}

pub(super) fn diagrams(source: &Source, asked: &Asked) -> Result<Json, Error> {
    let calculation = asked.calculation(source)?;
    let none = || Error::usage("there are diagrams only of the first solution, once it has the state of a fluid", None);
    let picture = calculation.solve(&[], calculation.others(), true)?.diagrams().ok_or_else(none)?;
    Ok(json!({ "picture": picture.inline(), "file": picture.file() }))
}

pub(super) fn cases(source: &Source, AskedWith { asked, rest }: &AskedWith<Cases>) -> Result<Json, Error> {
    Ok(json!(asked.calculation(source)?.cases(rest)?))
}

pub(super) fn report(source: &Source, AskedWith { asked, rest }: &AskedWith<ReportChoice>) -> Result<Json, Error> {
    let calculation = asked.calculation(source)?;
    let solved = calculation.solve(&[], calculation.others(), true)?;
    solved.outcome.as_ref().map_err(Error::clone)?;
    let report = Report {
        solved: &solved,
        title: rest.title.as_deref(),
        goals: &[],
        plots: rest.plot.iter().map(|choice| calculation.plot(choice)).collect::<Result<_, _>>()?,
        cases: rest.cases.as_ref().map(|cases| calculation.cases(cases)).transpose()?,
    };
    let article = report.article()?;
    Ok(json!({ "file": report.file(&article), "article": article }))
}

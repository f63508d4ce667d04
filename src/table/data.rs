//! The columns of a file, whole, for a fit.

use super::cell::Interpreter;
use super::columns::{self, Column, Component};
use super::{Names, Request};
use crate::fit;
use crate::{Error, Value, givens};
use classes::{NodeId, Type};
use runtime::{Layout, Wanted};
use tables::heading::{self, Heading, Notation};
use tables::numeral::Custom;
use tables::{Reader, cell};

pub(crate) struct Data {
    /// Those that name components.
    pub columns: Vec<fit::Column>,
    /// The titles of the others.
    pub others: Vec<String>,
    pub lines: Vec<u64>,
    pub notes: Vec<String>,
}

/// The column of times, if this is its heading.
fn clock(
    request: &Request,
    layout: &Layout,
    Heading { title, below }: &Heading,
    custom: Custom,
) -> Result<Option<Component>, Error> {
    let is_clock = |name: &str| layout.model.is_timed() && name.trim_end_matches("()").eq_ignore_ascii_case(fit::CLOCK);
    let written = match heading::splits(title)
        .into_iter()
        .find(|split| is_clock(split.name) && split.notation <= Notation::Phrase)
    {
        _ if is_clock(title) => Some(heading::bare_unit(below).to_owned()).filter(|unit| !cell::is_blank(unit)),
        Some(split) => Some(split.unit),
        None => return Ok(None),
    };
    let name = written.as_ref().map_or(fit::CLOCK.to_owned(), |unit| format!("{}[{unit}]", fit::CLOCK));
    let unit = written.as_deref().or(layout.model.has_units().then_some("s"));
    let unit = unit.map(|unit| layout.catalog.unit(request.model.scope, unit, None)).transpose();
    let wanted = Wanted {
        name: fit::CLOCK.to_owned(),
        node: NodeId::ROOT,
        unit: unit.map_err(|error| request.model.error(&error.into()))?,
    };
    Ok(Some(Component { name, wanted, class: Type::Num, custom }))
}

impl Data {
    /// A cell that cannot be read is an error, since a fit without its row would be another fit.
    pub fn read(request: &Request, names: &Names, mut input: Reader) -> Result<Self, Error> {
        let (mut notes, mut batch) = (std::mem::take(&mut input.notes), input.read()?);
        let mut identities = columns::identify(request, names, &input.headings, &mut notes)?;
        columns::adopt_units(names, &mut input, &mut identities, &batch);
        let measured: Vec<_> = request.query.given_names().iter().chain(identities.iter().flatten()).cloned().collect();
        let (layout, mut columns) = (request.model.measured(&names.layout, &measured)?, Vec::new());
        for (heading, name) in input.headings.iter().cloned().zip(identities) {
            let component =
                name.map(|name| Component::new(&request.model, &layout, &name, input.custom)).transpose()?;
            let component =
                component.map_or_else(|| clock(request, &layout, &heading, input.custom), |own| Ok(Some(own)))?;
            columns.push(Column { heading, component });
        }
        columns::refuse_twins(&columns)?;
        let spreads = super::spreads::identify(names, &columns)?;
        notes.extend(columns::doubts(request, names, &columns, &batch)?);

        let named: Vec<_> =
            columns.iter().enumerate().filter_map(|(at, own)| Some((at, own.component.as_ref()?))).collect();
        let mut read: Vec<_> =
            named.iter().map(|(_, own)| fit::Column { name: own.name.clone(), ..Default::default() }).collect();
        notes.extend(named.iter().filter_map(|(_, own)| givens::unseen_unit(&layout, &own.name)));
        let (mut cells, mut lines) = (Interpreter::new(&request.model, &layout), Vec::new());
        while !batch.is_empty() {
            for row in batch.rows() {
                let refuse = |why: String| Error::usage(format!("{}:{}: {why}", input.name, row.line), None);
                if (columns.len()..row.length).any(|at| !row.cell(at).trim_ascii().is_empty()) {
                    return Err(refuse(format!("this row has more cells than the {} of the header", columns.len())));
                }
                for (&(at, component), column) in named.iter().zip(&mut read) {
                    let mut value =
                        match cell::plain(row.cell(at), component.custom).filter(|_| component.class == Type::Num) {
                            Some(number) => Value::Number(number),
                            None => cells.read(row.cell(at), component).map_err(refuse)?,
                        };
                    for spread in spreads.iter().filter(|spread| spread.of == at) {
                        cells.add_spread(&mut value, row.cell(spread.at), spread, component).map_err(refuse)?;
                    }
                    column.push(value);
                }
                lines.push(row.line);
            }
            if request.model.engine.cancellation().is_requested() {
                return Err(request.model.error(&runtime::Fault::interrupted()));
            }
            batch = input.read()?;
        }
        let others =
            columns.iter().filter(|own| own.component.is_none()).map(|own| own.heading.title.clone()).collect();
        Ok(Self { columns: read, others, lines, notes })
    }
}

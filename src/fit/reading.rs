//! A fit whose data are a table.

use crate::givens::{self, Given};
use crate::table::{Data, Names, Request};
use crate::{Error, Fit, Query, Value};
use runtime::split_unit;
use tables::Reader;

impl Query {
    /// The fit of some `parameters` to the `wanted` columns, the values of its `fixed` givens, and what there is to note
    /// of how those were read.
    pub(crate) fn fit_table(
        self,
        fixed: Vec<Given>,
        [parameters, wanted]: [Vec<String>; 2],
        names: &Names,
        input: Reader,
    ) -> Result<(Fit, Vec<Value>, Vec<String>), Error> {
        let (model, layout, file) = (self.model().clone(), &names.layout, input.name.clone());
        for name in parameters.iter().chain(&wanted) {
            runtime::Wanted::new(layout, Some(model.scope), split_unit(name).0).map_err(|fault| model.error(&fault))?;
        }
        let (values, mut notes) = (fixed.iter().map(|own| own.value.clone()).collect(), givens::doubts(layout, &fixed));

        let is_chosen = |name: &&String| wanted.iter().all(|own| split_unit(own).0 != split_unit(name).0);
        let request = Request {
            model: model.clone(),
            query: self.clone().given(parameters.iter().filter(is_chosen)),
            fixed,
            goals: None,
            sweeps: Vec::new(),
            shard: (0, 1),
            dialect: input.origin.dialect,
        };
        let mut data = Data::read(&request, names, input)?;
        notes.append(&mut data.notes);
        let mut fit = self.fit(parameters);
        for name in &wanted {
            let Some(at) = data.columns.iter().position(|column| column.bare_name() == split_unit(name).0) else {
                let titles = data.columns.iter().chain(&fit.measured).map(|own| own.name.clone()).chain(data.others);
                let help = format!(
                    "its columns are {}",
                    runtime::list(titles.map(|title| format!("`{}`", tables::cell::quoted(&title))))
                );
                return Err(Error::usage(format!("`{file}` has no column `{}`", split_unit(name).0), help));
            };
            if split_unit(name).1.is_some() && data.columns[at].name != *name {
                return Err(Error::usage(
                    format!("`{name}` cannot give its column a unit"),
                    "write that in the title of the column".to_owned(),
                ));
            }
            fit.measured.push(data.columns.remove(at));
        }
        (fit.inputs, fit.origin) = (data.columns, Some((file, data.lines)));
        Ok((fit, values, notes))
    }
}

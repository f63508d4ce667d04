//! The native module of the Python package: conversions around `nut::binding`. `nut/_native.pyi` has its types.
#![cfg(feature = "module")]

mod convert;

use convert::{Asking, Cells, Data, Files, Rows, Value, Wishes, raise};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use nut::binding::{self, Loading, Source, Supervisor, status_name};
use pyo3::prelude::*;
use std::path::PathBuf;

type Array<'py, T> = Bound<'py, PyArray1<T>>;
/// The position of a row that failed, its status and the reason.
type Failure = (u64, &'static str, String);
type Columns<'py> = Vec<(String, Array<'py, f64>)>;
type Batch<'py> = (Columns<'py>, Array<'py, u8>, Vec<&'static str>);
type Frame = (Vec<(String, Option<Cells>)>, Option<usize>, Vec<Failure>, Vec<String>);
type Series<'py> = (String, Option<String>, Cells, [Array<'py, f64>; 2]);
type Course<'py> = (Vec<Series<'py>>, bool, Vec<String>, Vec<String>, String, Option<PyErr>);

/// Runs `work` without the interpreter's lock, until it ends or a signal's handler raises an exception.
fn supervised<T: Send>(
    py: Python<'_>,
    supervisor: &Supervisor,
    work: impl FnOnce() -> Result<T, nut::Error> + Send,
) -> PyResult<T> {
    py.detach(|| supervisor.run(work, || Python::attach(|py| py.check_signals())))?.map_err(|error| raise(py, &error))
}

#[pyclass(frozen, module = "nut._native")]
struct Session {
    inner: binding::Session,
    supervisor: Supervisor,
}

impl Session {
    fn work<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&binding::Session) -> Result<T, nut::Error> + Send,
    ) -> PyResult<T> {
        supervised(py, &self.supervisor, || work(&self.inner))
    }
}

#[pymethods]
impl Session {
    #[new]
    fn new(
        py: Python<'_>,
        name: Option<String>,
        text: Option<String>,
        search: Vec<PathBuf>,
        limits: Vec<(String, f64)>,
        files: Option<Files>,
    ) -> PyResult<Self> {
        let source = match (name, text) {
            (Some(name), Some(text)) => Source::Text(name, text),
            (Some(path), None) => Source::Path(path),
            (None, laws) => Source::Laws(laws.unwrap_or_default()),
        };
        let loading = Loading::new(search, &limits, files.map(convert::snapshot)).map_err(|error| raise(py, &error))?;
        let supervisor = loading.supervisor();
        Ok(Self { inner: supervised(py, &supervisor, || loading.load(&source))?, supervisor })
    }

    fn files(&self) -> Files {
        convert::files(self.inner.snapshot())
    }

    fn warnings(&self) -> Vec<String> {
        self.inner.model.warnings()
    }

    /// `function` takes a list and returns one. The message of an exception is the relation's.
    fn register(&self, name: &str, function: Py<PyAny>) {
        self.inner.model.register(name, move |values| {
            Python::attach(|py| {
                let values: Vec<_> = values.iter().cloned().map(Value).collect();
                let results = function.bind(py).call1((values,)).and_then(|results| results.extract::<Vec<Value>>());
                results.map(|all| all.into_iter().map(|own| own.0).collect()).map_err(|error| error.to_string())
            })
        });
    }

    fn classes(&self) -> Vec<(String, String)> {
        self.inner.classes()
    }

    fn find(&self, py: Python<'_>, name: &str) -> PyResult<()> {
        self.inner.find(name).map_err(|error| raise(py, &error))
    }

    fn describe(&self, py: Python<'_>, name: &str) -> PyResult<String> {
        self.work(py, |session| session.describe(name))
    }

    fn component(&self, py: Python<'_>, owner: &str, name: &str) -> PyResult<(&'static str, usize, bool)> {
        self.work(py, |session| session.component(owner, name))
    }

    fn convert(&self, number: f64, old: &str, new: &str) -> Option<f64> {
        self.inner.convert(number, old, new)
    }

    fn compute(
        &self,
        py: Python<'_>,
        asking: Asking,
        wishes: Wishes,
        drawn: Option<PyReadonlyArray1<'_, f64>>,
    ) -> PyResult<String> {
        let drawn = drawn.map(|drawn| drawn.as_array().to_vec());
        self.work(py, |session| session.compute(&asking.into(), &wishes.into(), drawn))
    }

    fn draw<'py>(
        &self,
        py: Python<'py>,
        asking: Asking,
        samples: (usize, u64),
        part: (usize, usize),
    ) -> PyResult<Array<'py, f64>> {
        Ok(self.work(py, |session| session.draw(&asking.into(), samples, part))?.into_pyarray(py))
    }

    fn goals(&self, py: Python<'_>, asking: Asking) -> PyResult<String> {
        self.work(py, |session| session.goals(&asking.into()))
    }

    /// The numbers of each goal, and for each point the position of its status in a list.
    fn batch<'py>(
        &self,
        py: Python<'py>,
        asking: Asking,
        numbers: Vec<(String, PyReadonlyArray1<'py, f64>)>,
    ) -> PyResult<Batch<'py>> {
        let slices = numbers.iter().map(|(name, numbers)| Ok((name.as_str(), numbers.as_slice()?)));
        let slices = slices.collect::<PyResult<Vec<_>>>()?;
        let (answers, mut kinds) = (self.work(py, |session| session.batch(&asking.into(), &slices))?, vec![None]);
        let code = |failure: &Option<nut::Status>| {
            kinds.iter().position(|kind| kind == failure).unwrap_or_else(|| {
                kinds.push(*failure);
                kinds.len() - 1
            }) as u8
        };
        let codes: Vec<_> = answers.failures().iter().map(code).collect();
        let columns = answers.into_columns().into_iter().map(|(name, _, numbers)| (name, numbers.into_pyarray(py)));
        let statuses = kinds.into_iter().map(|kind| kind.map_or("solved", status_name));
        Ok((columns.collect(), codes.into_pyarray(py), statuses.collect()))
    }

    fn table(&self, py: Python<'_>, asking: Asking, data: Data) -> PyResult<Frame> {
        let frame = self.work(py, |session| session.table(&asking.into(), convert::data(data)))?;
        let columns = frame.columns.into_iter().map(|(title, cells)| (title, cells.map(Cells)));
        let failures = frame.failures.into_iter().map(|(row, status, reason)| (row, status_name(status), reason));
        Ok((columns.collect(), frame.old_status, failures.collect(), frame.notes))
    }

    fn simulate<'py>(&self, py: Python<'py>, asking: Asking, rows: Rows, digits: u32) -> PyResult<Course<'py>> {
        let binding::Course { columns, is_terminated, doubts, notes, printed, failure } =
            self.work(py, |session| session.simulate(&asking.into(), &rows.into(), digits))?;
        let columns = columns
            .into_iter()
            .map(|(name, unit, cells, spreads)| (name, unit, Cells(cells), spreads.map(|own| own.into_pyarray(py))));
        Ok((columns.collect(), is_terminated, doubts, notes, printed, failure.map(|error| raise(py, &error))))
    }

    fn fit<'py>(
        &self,
        py: Python<'py>,
        asking: Asking,
        data: Data,
        names: [Vec<String>; 2],
    ) -> PyResult<(String, Columns<'py>)> {
        let (outcome, residuals) = self.work(py, |session| session.fit(&asking.into(), convert::data(data), names))?;
        Ok((outcome, residuals.into_iter().map(|(name, own)| (name, own.into_pyarray(py))).collect()))
    }

    fn plan(&self, py: Python<'_>, asking: Asking, names: Vec<String>, target: Option<&str>) -> PyResult<String> {
        self.work(py, |session| session.plan(&asking.into(), &names, target))
    }

    fn run(&self, py: Python<'_>, seed: u64) -> PyResult<String> {
        self.work(py, |session| session.run(seed))
    }

    fn replicate(&self, py: Python<'_>, seed: u64, start: u64, stop: u64) -> PyResult<String> {
        self.work(py, |session| session.replicate(seed, start..stop))
    }
}

#[pymodule]
mod _native {
    use super::{binding, pyfunction};

    #[pymodule_export]
    use super::Session;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    const LOOSE_LAWS: &str = binding::LOOSE_LAWS;

    #[pyfunction]
    fn libraries() -> Vec<(&'static str, String)> {
        binding::Session::libraries()
    }

    #[pyfunction]
    fn symbol(name: &str) -> String {
        binding::Session::symbol(name)
    }

    #[pyfunction]
    fn student(runs: u64) -> Option<f64> {
        binding::student(runs)
    }
}

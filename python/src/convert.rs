//! Python's objects as those of `nut`, and back.

use numpy::{IntoPyArray, PyReadonlyArray1};
use nut::binding::{self, Entry, Snapshot, status_name};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyFloat, PyList, PyString, PyTuple};
use std::collections::BTreeMap;
use std::convert::identity;
use std::ffi::OsString;

/// A list may hold itself.
const DEEPEST: usize = 100;

pub fn raise(py: Python<'_>, error: &nut::Error) -> PyErr {
    let arguments = (error.to_string(), status_name(error.status()), error.message());
    let made = py.import("nut._errors").and_then(|module| module.getattr("failure")?.call1(arguments));
    made.map_or_else(|error| error, PyErr::from_value)
}

/// `None`, a truth value, a number, a text, a list of such, or a pair of a number and its uncertainty.
pub struct Value(pub nut::Value);

fn value(object: &Bound<'_, PyAny>, depth: usize) -> PyResult<nut::Value> {
    Ok(if let Ok(number) = object.cast::<PyFloat>() {
        nut::Value::Number(number.value())
    } else if object.is_none() {
        nut::Value::Nil
    } else if let Ok(truth) = object.cast::<PyBool>() {
        nut::Value::Bool(truth.is_true())
    } else if object.is_instance_of::<PyString>() {
        nut::Value::Text(object.extract()?)
    } else if let Ok(items) = object.cast::<PyList>() {
        let depth = depth.checked_sub(1).ok_or_else(|| PyValueError::new_err("a list is nested too deeply"))?;
        nut::Value::List(items.iter().map(|item| value(&item, depth)).collect::<PyResult<_>>()?)
    } else if object.is_instance_of::<PyTuple>() {
        let (number, uncertainty) = object.extract()?;
        nut::Value::uncertain(number, uncertainty)
    } else {
        nut::Value::Number(object.extract()?)
    })
}

impl FromPyObject<'_, '_> for Value {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        value(&object, DEEPEST).map(Self)
    }
}

impl<'py> IntoPyObject<'py> for Value {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        match self.0 {
            nut::Value::Bool(truth) => truth.into_bound_py_any(py),
            nut::Value::Number(number) | nut::Value::Quantity(number, _) => number.into_bound_py_any(py),
            nut::Value::Uncertain(own, uncertainty) => (Self(*own), uncertainty).into_bound_py_any(py),
            nut::Value::Text(text) => text.into_bound_py_any(py),
            nut::Value::List(items) => items.into_iter().map(Self).collect::<Vec<_>>().into_bound_py_any(py),
            _ => Ok(py.None().into_bound(py)),
        }
    }
}

/// An array of floats, or a list of values.
pub struct Cells(pub binding::Cells);

impl FromPyObject<'_, '_> for Cells {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(Self(match object.extract::<PyReadonlyArray1<'_, f64>>() {
            Ok(numbers) => binding::Cells::Numbers(numbers.as_array().to_vec()),
            Err(_) => binding::Cells::Values(object.extract::<Vec<Value>>()?.into_iter().map(|own| own.0).collect()),
        }))
    }
}

impl<'py> IntoPyObject<'py> for Cells {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        match self.0 {
            binding::Cells::Numbers(numbers) => Ok(numbers.into_pyarray(py).into_any()),
            binding::Cells::Values(values) => Value(nut::Value::List(values)).into_pyobject(py),
        }
    }
}

#[derive(FromPyObject)]
pub struct Given {
    name: String,
    value: Value,
    words: Option<String>,
}

#[derive(FromPyObject)]
pub struct Asking {
    owner: String,
    givens: Vec<Given>,
    find: Option<Vec<String>>,
    guesses: Vec<Given>,
    minimize: Option<String>,
    maximize: Option<String>,
    steady: bool,
}

impl From<Asking> for binding::Asking {
    fn from(Asking { owner, givens, find, guesses, minimize, maximize, steady }: Asking) -> Self {
        let entry = |Given { name, value, words }| (name, words.map_or(Entry::Value(value.0), Entry::Words));
        let [givens, guesses] = [givens, guesses].map(|all| all.into_iter().map(entry).collect());
        Self { class: owner, givens, find, guesses, minimize, maximize, steady }
    }
}

#[derive(FromPyObject)]
pub struct Wishes {
    all: bool,
    exact: bool,
    samples: Option<usize>,
    seed: u64,
}

impl From<Wishes> for binding::Wishes {
    fn from(Wishes { all, exact, samples, seed }: Wishes) -> Self {
        Self { all, exact, samples, seed }
    }
}

#[derive(FromPyObject)]
pub struct Rows {
    until: String,
    every: Option<String>,
    times: Option<Vec<f64>>,
}

impl From<Rows> for binding::Rows {
    fn from(Rows { until, every, times }: Rows) -> Self {
        Self { until, every, times }
    }
}

pub type Data = (Vec<(String, Cells)>, usize);

pub fn data((columns, rows): Data) -> binding::Data {
    (columns.into_iter().map(|(title, cells)| (title, cells.0)).collect(), rows)
}

/// A snapshot as texts and bytes, which any system can unpickle.
pub type Files = (BTreeMap<OsString, OsString>, BTreeMap<OsString, Vec<u8>>, BTreeMap<OsString, Vec<OsString>>);

fn each<K, V, L: Ord + From<K>, W>(map: BTreeMap<K, V>, change: impl Fn(V) -> W) -> BTreeMap<L, W> {
    map.into_iter().map(|(path, value)| (path.into(), change(value))).collect()
}

fn all<P, Q: From<P>>(paths: Vec<P>) -> Vec<Q> {
    paths.into_iter().map(Q::from).collect()
}

pub fn files(Snapshot { places, files, folders }: Snapshot) -> Files {
    (each(places, Into::into), each(files, identity), each(folders, all))
}

pub fn snapshot((places, files, folders): Files) -> Snapshot {
    Snapshot { places: each(places, Into::into), files: each(files, identity), folders: each(folders, all) }
}

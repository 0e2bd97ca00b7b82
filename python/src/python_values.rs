//! Python's values to data, and back.

use crate::datum::Datum;
use crate::objects::Handle;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple, PyType};
use pyo3::{IntoPyObjectExt, intern};
use std::sync::atomic::{AtomicI64, Ordering};

/// Twice as deep as the lists that COOL gives. It also ends a list that holds itself.
const DEEPEST: usize = 200;
/// A list that shares its parts can be exponentially larger as a copy.
const MOST_ITEMS: usize = 10_000_000;

static NEXT_FUNCTION: AtomicI64 = AtomicI64::new(0);

static SYMBOL: PyOnceLock<Py<PyType>> = PyOnceLock::new();
static OBJECT: PyOnceLock<Py<PyType>> = PyOnceLock::new();
static CHOICE: PyOnceLock<Py<PyType>> = PyOnceLock::new();

fn symbol_class(py: Python<'_>) -> PyResult<&Bound<'_, PyType>> {
    SYMBOL.import(py, "cool._values", "Symbol")
}

fn object_class(py: Python<'_>) -> PyResult<&Bound<'_, PyType>> {
    OBJECT.import(py, "cool._values", "Object")
}

/// `session` is what an `Object` makes its calls through.
pub(crate) fn to_python<'py>(
    datum: Datum,
    session: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyAny>> {
    let py = session.py();
    match datum {
        Datum::True => true.into_bound_py_any(py),
        Datum::Integer(number) => number.into_bound_py_any(py),
        Datum::BigInteger(number) => number.into_bound_py_any(py),
        Datum::Float(number) => number.into_bound_py_any(py),
        Datum::String(text) | Datum::Json(text) => text.into_bound_py_any(py),
        Datum::Symbol(name) => symbol_class(py)?.call1((name,)),
        Datum::List(items) => {
            let items = items.into_iter().map(|item| to_python(item, session));
            items.collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        Datum::Object(handle) => {
            let object = object_class(py)?.call0()?;
            object.setattr(intern!(py, "_session"), session)?;
            object.setattr(intern!(py, "_handle"), handle)?;
            Ok(object)
        }
        Datum::Nil | Datum::Table(..) | Datum::Function(_) | Datum::Choice(_) => {
            Ok(py.None().into_bound(py))
        }
    }
}

/// Each function in the value is put in `functions`, under the number that COOL will call it by.
/// Python's collector sees that dictionary, so a function may refer to its own runtime.
pub(crate) fn from_python(
    value: &Bound<'_, PyAny>,
    functions: &Bound<'_, PyDict>,
) -> PyResult<Datum> {
    Reader { functions, items_left: MOST_ITEMS }.read(value, 0)
}

pub(crate) fn function_number(
    function: &Bound<'_, PyAny>,
    functions: &Bound<'_, PyDict>,
) -> PyResult<i64> {
    let number = NEXT_FUNCTION.fetch_add(1, Ordering::Relaxed);
    functions.set_item(number, function).map(|()| number)
}

struct Reader<'a, 'py> {
    functions: &'a Bound<'py, PyDict>,
    items_left: usize,
}

impl Reader<'_, '_> {
    fn read(&mut self, value: &Bound<'_, PyAny>, depth: usize) -> PyResult<Datum> {
        let py = value.py();
        Ok(if value.is_none() {
            Datum::Nil
        } else if let Ok(flag) = value.cast::<PyBool>() {
            if flag.is_true() { Datum::True } else { Datum::Nil }
        } else if value.is_instance_of::<PyInt>() {
            integer(value)?
        } else if value.is_instance_of::<PyFloat>() {
            Datum::Float(value.extract()?)
        } else if value.is_instance_of::<PyString>() {
            let is_symbol = value.is_instance(symbol_class(py)?)?;
            if is_symbol {
                Datum::Symbol(value.extract()?)
            } else {
                Datum::String(value.extract()?)
            }
        } else if value.is_instance_of::<PyList>() || value.is_instance_of::<PyTuple>() {
            Datum::List(self.read_items(value, depth)?)
        } else if let Ok(table) = value.cast::<PyDict>() {
            let (keys, values) = (table.keys(), table.values());
            Datum::Table(self.read_items(&keys, depth)?, self.read_items(&values, depth)?)
        } else if value.is_instance(object_class(py)?)? {
            Datum::Object(value.getattr(intern!(py, "_handle"))?.cast::<Handle>()?.get().clone())
        } else if value.is_instance(CHOICE.import(py, "cool._choices", "Choice")?)? {
            Datum::Choice(value.getattr(intern!(py, "_spelling"))?.extract()?)
        } else if value.is_callable() {
            Datum::Function(function_number(value, self.functions)?)
        } else {
            number_of_another_library(value)?
        })
    }

    fn read_items(&mut self, items: &Bound<'_, PyAny>, depth: usize) -> PyResult<Vec<Datum>> {
        if depth == DEEPEST {
            let message = format!("a value for COOL nests deeper than the limit of {DEEPEST}");
            return Err(PyValueError::new_err(message));
        }
        let too_many = || format!("a value for COOL has more than {MOST_ITEMS} items");
        let read = |item: PyResult<Bound<'_, PyAny>>| {
            let left = self.items_left.checked_sub(1);
            self.items_left = left.ok_or_else(|| PyValueError::new_err(too_many()))?;
            self.read(&item?, depth + 1)
        };
        items.try_iter()?.map(read).collect()
    }
}

fn integer(value: &Bound<'_, PyAny>) -> PyResult<Datum> {
    value.extract().map(Datum::Integer).or_else(|_| value.extract().map(Datum::BigInteger))
}

/// A `Fraction`, a `Decimal`, or one of NumPy's scalars.
fn number_of_another_library(value: &Bound<'_, PyAny>) -> PyResult<Datum> {
    // NumPy's arrays have the methods of its scalars too.
    let is_scalar = !value.hasattr("__len__")?;
    if let Ok(flag) = value.extract::<bool>() {
        Ok(if flag { Datum::True } else { Datum::Nil })
    } else if is_scalar && value.hasattr("__index__")? {
        integer(value)
    } else if is_scalar && value.hasattr("__float__")? {
        value.extract().map(Datum::Float)
    } else {
        let class = value.get_type().name()?;
        Err(PyTypeError::new_err(format!("COOL has no value for an object of type {class}")))
    }
}

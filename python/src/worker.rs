//! The requests that Python can make of a runtime. Each method only prepares a [`Call`].

use crate::call::{self, Call};
use crate::channel::{Channel, Output, Refusal};
use crate::choices::{NotChosen, Spelling, choose_all};
use crate::datum::{Datum, into_values};
use crate::objects::Handle;
use crate::python_values::{from_python, function_number};
use crate::server::{self, Server};
use crate::turns::Turn;
use cool::model::scripting::{self, Known, Purpose, Stream};
use cool::model::{Format, Options};
use cool::{Error, Model, Value};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde::Serialize;
use serde_json::json;
use std::path::PathBuf;
use std::sync::Arc;

type Any<'a, 'py> = &'a Bound<'py, PyAny>;
type Functions<'a, 'py> = &'a Bound<'py, PyDict>;

/// Python's end of one runtime. Dropping it, with its calls, ends the runtime's thread.
#[pyclass(module = "cool._native", frozen)]
pub(crate) struct Worker(Arc<Channel>);

impl Worker {
    pub(crate) fn channel(&self) -> Arc<Channel> {
        self.0.clone()
    }

    /// A request that is not made a transaction.
    fn bare(
        &self,
        job: impl FnOnce(&mut Model, &Server) -> Result<Datum, Error> + Send + 'static,
    ) -> Call {
        Call::new(self.channel(), Box::new(job))
    }

    fn move_in_history(&self, step: fn(&mut Model) -> Result<bool, Error>) -> Call {
        self.bare(move |model, server| {
            if server.is_in_callback() {
                return Err(Error::new("a function that COOL has called cannot undo or redo"));
            }
            Datum::answer(step(model)?)
        })
    }

    /// A request that gives plain data.
    fn ask<T: Serialize>(
        &self,
        question: impl FnOnce(&mut Model) -> Result<T, Error> + Send + 'static,
    ) -> Call {
        self.bare(|model, _| scripting::atomically(model, question).and_then(Datum::answer))
    }

    /// A request that gives one of COOL's values.
    fn evaluate(
        &self,
        work: impl FnOnce(&mut Model, &Server) -> Result<Value, Error> + Send + 'static,
    ) -> Call {
        self.bare(|model, server| {
            let value = scripting::atomically(model, |model| work(model, server))?;
            Ok(Datum::of(value, model, server))
        })
    }

    /// The same for setting a model up, which undo must not take back.
    fn set_up(
        &self,
        work: impl FnOnce(&mut Model, &Server) -> Result<Value, Error> + Send + 'static,
    ) -> Call {
        self.bare(|model, server| {
            let value = scripting::atomically(model, |model| work(model, server))?;
            scripting::forget_steps(model);
            Ok(Datum::of(value, model, server))
        })
    }
}

#[pymethods]
impl Worker {
    #[new]
    fn new(
        py: Python<'_>,
        is_model: bool,
        seed: u64,
        encoding: Option<String>,
        allows_files: bool,
    ) -> PyResult<Self> {
        let mut options = Options::default();
        (options.seed, options.encoding) = (seed, encoding);
        let purpose = if is_model { Purpose::Model } else { Purpose::Program };
        let channel = py.detach(|| server::spawn(purpose, options, !allows_files));
        Ok(Self(Arc::new(channel.map_err(|error| call::Error::new_err(error.to_string()))?)))
    }

    fn turn(&self) -> Turn {
        Turn::new(self.channel())
    }

    fn close(&self) {
        if !self.0.has_ended() {
            self.0.end(Refusal::Closed);
            self.0.interrupt();
        }
    }

    fn is_closed(&self) -> bool {
        self.0.has_ended()
    }

    fn interrupt(&self) {
        self.0.interrupt();
    }

    fn idle_seconds(&self) -> PyResult<f64> {
        Ok(self.0.idle_time()?.as_secs_f64())
    }

    /// Gives each piece of text, after whether it is for standard error; and the released functions.
    fn take_output(&self) -> (Vec<(bool, String)>, Vec<i64>) {
        let Output { pieces, released, .. } = self.0.take_output();
        let pieces = pieces.into_iter().map(|(stream, text)| (stream == Stream::Errors, text));
        (pieces.collect(), released)
    }

    /// Lets the tests show that the interpreter survives a panic in the wheel as it is shipped.
    fn panic(&self) -> Call {
        self.bare(|_, _| panic!("a test has asked for this panic"))
    }

    fn eval(&self, name: String, text: String, format: &str) -> PyResult<Call> {
        let format = format_named(format)?;
        Ok(self.evaluate(move |model, _| scripting::eval(model, &name, text, format)))
    }

    fn load(&self, path: PathBuf, format: Option<&str>) -> PyResult<Call> {
        let format = format.map(format_named).transpose()?;
        Ok(self.set_up(move |model, _| scripting::load(model, &path, format)))
    }

    fn call(&self, name: String, arguments: Any, functions: Functions) -> PyResult<Call> {
        let arguments = list_from_python(arguments, functions)?;
        Ok(self.evaluate(move |model, server| {
            let arguments = into_values(arguments, model, server)?;
            scripting::call(model, &name, &arguments)
        }))
    }

    fn register(&self, name: String, function: Any, functions: Functions) -> PyResult<Call> {
        let function = function_number(function, functions)?;
        Ok(self.ask(move |model| scripting::register(model, &name, function)))
    }

    fn set_selector(
        &self,
        selector: Any,
        reinstates: bool,
        functions: Functions,
    ) -> PyResult<Call> {
        let selector = from_python(selector, functions)?;
        Ok(self.set_up(move |model, server| {
            let selector = selector.into_value(model, server)?;
            scripting::set_selector(model, selector, reinstates).map(Value::from)
        }))
    }

    fn add_daemon(
        &self,
        watched: Spelling,
        truths: Vec<String>,
        function: Any,
        functions: Functions,
    ) -> PyResult<Call> {
        let function = function_number(function, functions)?;
        Ok(self.set_up(move |model, _| {
            let watched = watched.choice(model)?;
            let function = scripting::function(model, function)?;
            let truths: Vec<_> = truths.into_iter().map(Value::Symbol).collect();
            scripting::add_daemon(model, &watched, function, truths.into())
        }))
    }

    fn remove_daemon(&self, daemon: &Handle) -> Call {
        let daemon = Datum::Object(daemon.clone());
        self.set_up(|model, server| {
            let daemon = daemon.into_value(model, server)?;
            scripting::remove_daemon(model, daemon).map(Value::from)
        })
    }

    fn term_of(&self, spelling: Spelling) -> Call {
        self.evaluate(|model, server| Datum::Choice(spelling).into_value(model, server))
    }

    fn choices_of(&self, terms: Any, functions: Functions) -> PyResult<Call> {
        let terms = list_from_python(terms, functions)?;
        Ok(self.bare(|model, server| {
            let terms = into_values(terms, model, server)?;
            let choices = terms.iter().map(|term| scripting::choice_of(model, term));
            Datum::answer(choices.collect::<Result<Vec<_>, _>>()?)
        }))
    }

    fn undo(&self) -> Call {
        self.move_in_history(Model::undo)
    }

    fn redo(&self) -> Call {
        self.move_in_history(Model::redo)
    }

    /// Gives the choices that were withdrawn, or else the refusal.
    fn choose(&self, choices: Vec<Spelling>, options: Any, functions: Functions) -> PyResult<Call> {
        let options = list_from_python(options, functions)?;
        Ok(self.bare(move |model, server| {
            let outcome = scripting::atomically(model, |model| {
                let options = into_values(options, model, server)?;
                choose_all(model, &choices, &options)
            });
            match outcome {
                Ok(withdrawn) => Datum::answer(json!({ "withdrawn": withdrawn })),
                Err(NotChosen::Refused(refusal)) => Datum::answer(json!({ "refusal": refusal })),
                Err(NotChosen::Failed(error)) => Err(error),
            }
        }))
    }

    fn retract(&self, spellings: Vec<Spelling>) -> Call {
        self.ask(move |model| spellings.iter().try_for_each(|spelling| spelling.retract(model)))
    }

    fn retract_all(&self) -> Call {
        self.ask(Model::retract_all)
    }

    fn complete(&self) -> Call {
        self.ask(Model::complete)
    }

    fn minimize(&self, name: String) -> Call {
        self.ask(move |model| model.minimize(&name))
    }

    fn maximize(&self, name: String) -> Call {
        self.ask(move |model| model.maximize(&name))
    }

    /// Gives an option, or else an answer that has a truth or a number.
    fn value(&self, spelling: Spelling) -> Call {
        self.bare(move |model, server| {
            match scripting::atomically(model, |model| spelling.known(model))? {
                Known::Option(option) => Ok(Datum::of(option, model, server)),
                Known::Truth(truth) => Datum::answer(json!({ "truth": truth })),
                Known::Number(number) => Datum::answer(json!({ "number": number })),
            }
        })
    }

    fn bounds(&self, name: String) -> Call {
        self.ask(move |model| scripting::bounds(model, &name))
    }

    fn features(&self) -> Call {
        self.ask(scripting::features)
    }

    /// Gives the numbers of features and of choices.
    fn sizes(&self) -> Call {
        self.ask(|model| Ok((model.feature_count(), model.choices()?.len())))
    }

    fn choices(&self) -> Call {
        self.ask(Model::choices)
    }

    fn configuration(&self) -> Call {
        self.ask(Model::configuration)
    }

    fn analyze(&self) -> Call {
        self.ask(Model::analyze)
    }

    fn anomalies(&self) -> Call {
        self.ask(Model::anomalies)
    }

    fn allows(&self, spelling: Spelling) -> Call {
        self.ask(move |model| spelling.choice(model).and_then(|choice| model.allows(&choice)))
    }

    fn repairs(&self, spelling: Spelling, most: usize) -> Call {
        self.ask(move |model| spelling.choice(model).and_then(|own| model.repairs(&own, most)))
    }

    /// Gives the explanation in words, as steps, and as a picture.
    fn why(&self, spelling: Spelling) -> Call {
        self.ask(move |model| {
            let subject = spelling.subject(model)?;
            let (steps, picture) = scripting::explain(model, &subject)?;
            Ok((model.explain_in_words(&subject)?, steps, picture))
        })
    }

    fn count(&self) -> Call {
        self.ask(Model::count)
    }

    /// Gives the names of all features, and the designs, which have only the selected ones.
    fn sample(&self, count: usize) -> Call {
        self.ask(move |model| Ok((scripting::features(model)?, model.random_designs(count)?)))
    }

    /// Gives the same as `sample`.
    fn pairwise(&self) -> Call {
        self.ask(|model| Ok((scripting::features(model)?, model.pairwise_designs()?)))
    }

    fn choices_text(&self) -> Call {
        self.ask(Model::save_choices)
    }

    fn load_choices_text(&self, text: String) -> Call {
        self.ask(move |model| model.load_choices(&text))
    }

    fn read_file(&self, path: PathBuf) -> Call {
        self.ask(move |model| scripting::read_file(model, &path))
    }

    fn write_file(&self, path: PathBuf, text: String) -> Call {
        self.ask(move |model| scripting::write_file(model, &path, &text))
    }

    fn to_dimacs(&self) -> Call {
        self.ask(Model::export_dimacs)
    }

    fn to_uvl(&self) -> Call {
        self.ask(Model::export_uvl)
    }
}

fn list_from_python(items: Any, functions: Functions) -> PyResult<Vec<Datum>> {
    items.try_iter()?.map(|item| from_python(&item?, functions)).collect()
}

fn format_named(name: &str) -> PyResult<Format> {
    match name {
        "cool" => Ok(Format::Cool),
        "uvl" => Ok(Format::Uvl),
        "featureide" => Ok(Format::FeatureIde),
        "dimacs" => Ok(Format::Dimacs),
        _ => Err(PyValueError::new_err(format!(
            "the format must be 'cool', 'uvl', 'featureide' or 'dimacs', not '{name}'"
        ))),
    }
}

//! A thread that answers visitors from its own copy of the model.
//!
//! It makes the choices that a request carries, answers, and goes back to the model as loaded. So
//! nothing of one visitor is there when the next is served.

use super::answers::{Answer, Answerer};
use super::copies::Recipe;
use super::jobs::{Job, Jobs};
use super::protocol::{self, Refusal, Reply, Request, encoded};
use cool::internal::{Audience, CommandModel};
use cool::{Error, Model};
use cool_budget::Stop;
use cool_lang::visible;
use hyper::StatusCode;
use std::io::{self, Write};

/// A model keeps every proposition that its daemons make. With this many more, it is loaded afresh.
const MOST_LEFTOVERS: usize = 20_000;

pub(super) struct Worker {
    recipe: Recipe,
    jobs: Jobs,
    answerer: Answerer,
    propositions_at_first: usize,
    has_run_out_of_memory: bool,
}

impl Worker {
    pub(super) fn load(recipe: Recipe, jobs: Jobs) -> Result<(Self, Model), Error> {
        let mut model = recipe.load()?;
        let mut answerer = Answerer::new(&mut model, Audience::Visitors, recipe.limits.clone())?;
        answerer.outline(&mut model)?;
        let propositions_at_first = model.world().heap.propositions.len();
        let has_run_out_of_memory = false;
        Ok((Self { recipe, jobs, answerer, propositions_at_first, has_run_out_of_memory }, model))
    }

    /// Does jobs for as long as the HTTP thread lives.
    pub(super) fn work(mut self, model: &mut Model) {
        for job in self.jobs.clone() {
            let reply = self.answer(model, &job).map_err(for_visitors);
            job.reply(reply);
            let leftovers =
                model.world().heap.propositions.len().saturating_sub(self.propositions_at_first);
            if self.has_run_out_of_memory || leftovers > MOST_LEFTOVERS {
                match Self::load(self.recipe.clone(), self.jobs.clone()) {
                    Ok(fresh) => (self, *model) = fresh,
                    Err(error) => log(&format!("cannot load the model again: {error}")),
                }
            }
        }
    }

    fn answer(&mut self, model: &mut Model, job: &Job) -> Reply {
        let (request, carried) = protocol::parse(job.route, &job.body)?;
        self.answerer.prepare(model, &request);
        model.machine().world.random.seed(self.recipe.seed);
        let answer = model.supposing(|model| {
            let answer = job.ticket.cover(model, |model| {
                let warnings = match &carried.selection {
                    Some(selection) => self.answerer.configurator.resume(model, selection)?,
                    None => Vec::new(),
                };
                self.answerer.answer(model, &request, warnings)
            });
            // A count that is too large for the memory leaves nothing behind, and is no surprise.
            self.has_run_out_of_memory = !matches!(request, Request::Count)
                && matches!(model.budget().check(), Err(Stop::Memory(_)));
            answer
        });
        match answer? {
            Answer::Text(text) => Ok(text),
            Answer::State(mut state) => {
                state["run"] = "".into();
                (state["undo"], state["redo"]) = (0.into(), 0.into());
                Ok(encoded(&state))
            }
        }
    }
}

/// The model's errors may name files and flags, so they go to whoever runs the server.
fn for_visitors(refusal: Refusal) -> Refusal {
    if !refusal.is_from_model {
        return refusal;
    }
    let message = match refusal.status {
        StatusCode::SERVICE_UNAVAILABLE => "that is too hard to work out, so the answer is unknown",
        _ => "the product's model could not take that request",
    };
    log(refusal.body["error"].as_str().unwrap_or_default());
    Refusal::new(refusal.status, message)
}

fn log(message: &str) {
    // There is nobody to tell if the log cannot be written.
    let _ = writeln!(io::stderr(), "warning: a request failed: {}", visible(message));
}

//! A runtime's thread: it does Python's requests, and asks Python to run its callbacks.

use crate::channel::{Channel, Event, Message, Output, lock, receive_soon};
use crate::datum::Datum;
use crate::objects::Objects;
use cool::model::Options;
use cool::model::scripting::{self, Branch, Purpose, Raised, Script, Stream};
use cool::{Error, Model, Value};
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Mutex};

const STACK_BYTES: usize = 16 << 20;
/// With more output than this waiting, the program waits until Python has taken it.
const MOST_WAITING_OUTPUT: usize = 64 << 10;

pub(crate) struct Server {
    messages: Receiver<Message>,
    events: SyncSender<Event>,
    output: Arc<Mutex<Output>>,
    pub(crate) objects: Objects,
    /// The open branches with the numbers that Python gave them, outermost first.
    branches: RefCell<Vec<(u64, Branch)>>,
    /// In a callback, how many of those were open before it. It must leave them so.
    outer_branches: Cell<Option<usize>>,
}

/// Starts a runtime on a new thread.
pub(crate) fn spawn(
    purpose: Purpose,
    options: Options,
    denies_files: bool,
) -> Result<Channel, Error> {
    let (post, messages) = mpsc::channel();
    let (events, receive) = mpsc::sync_channel(1);
    let (report_start, started) = mpsc::channel();
    let output = Arc::<Mutex<Output>>::default();
    let shared_output = output.clone();
    let work = move || {
        let server = Rc::new(Server {
            messages,
            events,
            output: shared_output,
            objects: Objects::default(),
            branches: RefCell::default(),
            outer_branches: Cell::new(None),
        });
        let model = scripting::start(purpose, &options, denies_files, server.clone());
        let _ = report_start.send(model.as_ref().map(Model::interrupter).map_err(Error::clone));
        let Ok(mut model) = model else { return };
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| server.serve(&mut model))) {
            server.tell(Event::Panicked(panic_message(&*panic)));
        }
    };
    let cannot_start = |cause: &dyn ToString| {
        Error::new(format!("cannot start the runtime's thread: {}", cause.to_string()))
    };
    let thread = std::thread::Builder::new().name("cool".into()).stack_size(STACK_BYTES);
    thread.spawn(work).map_err(|error| cannot_start(&error))?;
    let interrupter = started.recv().map_err(|error| cannot_start(&error))??;
    Ok(Channel::new(post, receive, output, interrupter))
}

fn panic_message(panic: &(dyn Any + Send)) -> String {
    let literal = panic.downcast_ref::<&str>().map(|&text| text.to_owned());
    literal.or_else(|| panic.downcast_ref::<String>().cloned()).unwrap_or_default()
}

impl Server {
    /// Does requests until a callback returns, or Python has gone.
    fn serve(&self, model: &mut Model) -> Result<Datum, Raised> {
        loop {
            let message = receive_soon(&self.messages).or_else(|| self.messages.recv().ok());
            let message = message.ok_or(Raised::Abandoned)?;
            self.objects.forget_released();
            match message {
                Message::Return(result) => return result,
                Message::Request(job, limits) => {
                    // A callback's requests belong to the run that called it.
                    if !self.is_in_callback() {
                        model.set_limits(limits);
                    }
                    self.tell(Event::Done(job(model, self)));
                }
            }
        }
    }

    /// If Python has gone, the next wait for a message finds that out.
    fn tell(&self, event: Event) {
        let _ = self.events.send(event);
    }

    pub(crate) fn is_in_callback(&self) -> bool {
        self.outer_branches.get().is_some()
    }

    pub(crate) fn begin_branch(&self, model: &mut Model, number: u64) -> Result<(), Error> {
        let branch = scripting::begin_branch(model)?;
        self.branches.borrow_mut().push((number, branch));
        Ok(())
    }

    /// The branches that are still open inside it are taken back. One that is not open is left alone.
    pub(crate) fn end_branch(
        &self,
        model: &mut Model,
        number: u64,
        keeps: bool,
    ) -> Result<(), Error> {
        let position = self.branches.borrow().iter().position(|(own, _)| *own == number);
        let Some(position) = position else { return Ok(()) };
        if self.outer_branches.get().is_some_and(|outer| position < outer) {
            return Err(Error::new("a callback cannot end a block that began outside it"));
        }
        self.take_back_branches(model, position + 1);
        if let Some((_, branch)) = self.branches.borrow_mut().pop() {
            scripting::end_branch(model, branch, keeps);
        }
        Ok(())
    }

    /// Takes back all but the outermost `count`. A suspended generator may have left them open.
    fn take_back_branches(&self, model: &mut Model, count: usize) {
        for (_, branch) in self.branches.borrow_mut().drain(count..).rev() {
            scripting::end_branch(model, branch, false);
        }
    }
}

impl Script for Server {
    fn call(&self, model: &mut Model, function: i64, arguments: &[Value]) -> Result<Value, Raised> {
        let arguments = arguments.iter().map(|own| Datum::of(own.clone(), model, self)).collect();
        self.tell(Event::Callback { function, arguments });
        let open = self.branches.borrow().len();
        let outer = self.outer_branches.replace(Some(open));
        let result = self.serve(model);
        self.outer_branches.set(outer);
        self.take_back_branches(model, open);
        result?.into_value(model, self).map_err(Raised::Error)
    }

    fn release(&self, function: i64) {
        lock(&self.output).released.push(function);
    }

    fn print(&self, stream: Stream, text: &str) {
        let mut output = lock(&self.output);
        match output.pieces.last_mut() {
            Some((last, piece)) if *last == stream => piece.push_str(text),
            _ => output.pieces.push((stream, text.into())),
        }
        output.bytes += text.len();
        let is_full = output.bytes > MOST_WAITING_OUTPUT;
        drop(output);
        if is_full {
            self.tell(Event::Printed);
        }
    }
}

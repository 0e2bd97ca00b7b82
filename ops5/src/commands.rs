//! The top level: each form is compiled to a command and then obeyed. `cool check` only compiles.

use crate::actions::Body;
use crate::compiler::Compiler;
use crate::cycle::{back, run};
use crate::listings::{
    match_text, matching_elements, name_text, print_elements, print_lines, print_matches, tuples,
};
use crate::perform::{perform, remove};
use crate::production::{Draft, Production};
use crate::program::{LoadFile, check_load_depth};
use crate::session::Session;
use cool_formats::ops5::{Form, Kind, invert_case};
use cool_lang::rules::{catch_up, rule_named};
use cool_lang::{Error, Machine, Result, Span, World, suggest};
use cool_objects::Symbol;
use cool_rules::{ElementId, Pattern, Rule, Strategy};
use std::rc::Rc;

/// The names of the forms that can stand at top level, between spaces.
pub const COMMANDS: &str = "p literalize literal vector-attribute external make remove write call openfile \
    closefile default run back wm ppwm cs pm matches strategy watch pbreak excise exit load";

pub(crate) enum Command {
    Define(Draft),
    Act(Body),
    /// By time tag; every element if there is no list.
    Remove(Option<Vec<usize>>),
    Run(Option<usize>),
    Back(usize),
    Wm(Option<Vec<usize>>),
    Ppwm(Pattern),
    Cs,
    Pm(Vec<Symbol>),
    Matches(Vec<Symbol>),
    Strategy(Option<Strategy>),
    Watch(Option<usize>),
    Pbreak(Vec<Symbol>),
    Excise(Vec<Symbol>),
    /// The file's name, and where the command is.
    Load(String, Span),
    Exit,
    Ignore,
}

impl Compiler<'_> {
    pub(crate) fn command(&mut self, form: &Form) -> Result<Command> {
        let Some([head, operands @ ..]) = form.list() else {
            return Err(self.error(form, "expected a production or a command in parentheses"));
        };
        Ok(match (head.word().unwrap_or_default(), operands) {
            ("p", _) => Command::Define(self.production(head, operands)?),
            ("make" | "write" | "call" | "openfile" | "closefile" | "default", _) => {
                Command::Act(self.body(std::slice::from_ref(form))?)
            }
            ("remove", [all]) if all.is("*") => Command::Remove(None),
            ("remove", _) => Command::Remove(Some(self.time_tags(operands)?)),
            ("run", []) => Command::Run(None),
            ("run", [count]) => Command::Run(Some(self.count(count, "a number of firings")?)),
            ("back", [count]) => Command::Back(self.count(count, "a number of firings")?),
            (name @ ("run" | "back"), _) => {
                return Err(self.usage(form, &format!("({name} count)")));
            }
            ("wm", []) => Command::Wm(None),
            ("wm", _) => Command::Wm(Some(self.time_tags(operands)?)),
            ("ppwm", _) => Command::Ppwm(self.pattern_of(operands)?),
            ("cs", []) => Command::Cs,
            ("exit", []) => Command::Exit,
            (name @ ("cs" | "exit" | "reset-ops"), _) => {
                return Err(self.usage(form, &format!("({name})")));
            }
            ("pm", _) => Command::Pm(self.names(operands)?),
            ("matches", _) => Command::Matches(self.names(operands)?),
            ("pbreak", _) => Command::Pbreak(self.names(operands)?),
            ("excise", _) => Command::Excise(self.names(operands)?),
            ("strategy", []) => Command::Strategy(None),
            ("strategy", [name]) if name.is("lex") => Command::Strategy(Some(Strategy::Lex)),
            ("strategy", [name]) if name.is("mea") => Command::Strategy(Some(Strategy::Latest(0))),
            ("strategy", _) => return Err(self.error(form, "the strategies are `lex` and `mea`")),
            ("watch", []) => Command::Watch(None),
            ("watch", [level]) if matches!(level.count(), Some(0..=3)) => {
                Command::Watch(level.count())
            }
            ("watch", _) => return Err(self.error(form, "the levels of `watch` are 0 to 3")),
            ("load", [file]) if file.name().is_some() => {
                let name = match &file.kind {
                    Kind::Quoted(name) => invert_case(name).into(),
                    _ => self.text(file),
                };
                Command::Load(name, self.span(form))
            }
            ("load", _) => return Err(self.usage(form, "(load file)")),
            // Programs written for Lisp interpreters have these.
            ("comment" | "in-package", _) => Command::Ignore,
            ("defmacro", [name, ..]) if name.is("comment") => Command::Ignore,
            (name @ ("modify" | "bind" | "cbind" | "halt" | "build"), _) => {
                return Err(self.error(head, format!("`{name}` can only be used in a production")));
            }
            (name, _) => {
                let help = suggest(name, COMMANDS.split(' ')).unwrap_or_else(|| {
                    "this is read as OPS5; Lisp code goes in a `.cool` file".into()
                });
                return Err(self
                    .error(head, format!("unknown command `{}`", self.text(head)))
                    .help(help));
            }
        })
    }

    fn count(&self, form: &Form, what: &str) -> Result<usize> {
        form.count().ok_or_else(|| self.error(form, format!("expected {what}")))
    }

    fn time_tags(&self, forms: &[Form]) -> Result<Vec<usize>> {
        forms.iter().map(|form| self.count(form, "a time tag")).collect()
    }
}

fn tagged(world: &mut World, tags: Option<Vec<usize>>) -> Vec<ElementId> {
    tuples(world, |id| tags.as_ref().is_none_or(|tags| tags.contains(&(id.tag() as usize))))
}

fn remove_tagged(machine: &mut Machine, session: &Session, tags: Option<Vec<usize>>) -> Result<()> {
    tagged(&mut machine.world, tags).into_iter().try_for_each(|id| remove(machine, session, id))
}

fn rules(world: &World, names: &[Symbol]) -> Result<Vec<Rc<Rule>>> {
    names.iter().map(|&name| rule_named(world, name.into())).collect()
}

fn listing(world: &World, rule: &Rule) -> Result<String> {
    let production = world.heap.as_foreign::<Production>(rule.action);
    let is_cool = || Error::new(format!("`{}` is a COOL rule", world.heap.name(rule.name)));
    production.map(|production| production.listing.clone()).ok_or_else(is_cool)
}

impl Command {
    pub(crate) fn obey(
        self,
        machine: &mut Machine,
        session: &Session,
        load_file: LoadFile,
    ) -> Result<()> {
        let world = &mut machine.world;
        match self {
            Self::Define(draft) => draft.define(world)?,
            Self::Act(body) => perform(machine, session, &body, &[], &[])?,
            Self::Remove(tags) => remove_tagged(machine, session, tags)?,
            Self::Run(limit) => run(machine, session, limit)?,
            Self::Back(count) => back(world, session, count)?,
            Self::Wm(tags) => {
                let ids = tagged(world, tags);
                print_elements(world, &ids)?;
            }
            Self::Ppwm(pattern) => {
                let ids = matching_elements(machine, pattern)?;
                print_elements(&mut machine.world, &ids)?;
            }
            Self::Cs => {
                catch_up(machine)?;
                let matches = cool_rules::agenda(machine)?;
                let lines: Vec<_> =
                    matches.iter().map(|found| match_text(&machine.world, found)).collect();
                print_lines(&mut machine.world, lines)?;
            }
            Self::Pm(names) => {
                for rule in rules(world, &names)? {
                    print_lines(world, [listing(world, &rule)?])?;
                }
            }
            Self::Matches(names) => {
                rules(world, &names)?.iter().try_for_each(|rule| print_matches(machine, rule))?
            }
            Self::Strategy(Some(strategy)) => world.rules.strategy = strategy,
            Self::Strategy(None) => {
                let name = match world.rules.strategy {
                    Strategy::Lex => "LEX",
                    Strategy::Latest(0) => "MEA",
                    _ => "USER-DEFINED",
                };
                print_lines(world, [name.into()])?;
            }
            Self::Watch(Some(level)) => {
                if level == 3 {
                    world.io.note("the conflict set is not traced: watching at level 2\n");
                }
                world.rules.watch(level.min(2));
            }
            Self::Watch(None) => {
                let level = world.rules.watch_level;
                print_lines(world, [level.to_string()])?;
            }
            Self::Pbreak(names) => {
                pbreak(world, &mut session.cycles.borrow_mut().breakpoints, &names)?
            }
            Self::Excise(names) => {
                rules(world, &names)?.iter().for_each(|rule| _ = world.rules.excise(rule.name));
                session.cycles.borrow_mut().breakpoints.retain(|name| !names.contains(name));
            }
            Self::Load(name, site) => {
                check_load_depth(world)?;
                load_file(machine, &name, site)?;
            }
            Self::Exit => session.has_exited.set(true),
            Self::Ignore => {}
        }
        Ok(())
    }
}

fn pbreak(world: &mut World, breakpoints: &mut Vec<Symbol>, names: &[Symbol]) -> Result<()> {
    if names.is_empty() {
        let lines: Vec<_> = breakpoints.iter().map(|&name| name_text(world, name)).collect();
        return print_lines(world, lines);
    }
    for rule in rules(world, names)? {
        listing(world, &rule)?;
        match breakpoints.iter().position(|&name| name == rule.name) {
            Some(index) => _ = breakpoints.remove(index),
            None => breakpoints.push(rule.name),
        }
    }
    Ok(())
}

/// `(reset-ops)`: forgets every production, element and declaration.
pub(crate) fn reset(machine: &mut Machine, session: &Session) -> Result<()> {
    let World { heap, rules, .. } = &mut machine.world;
    let productions =
        rules.rules().filter(|rule| heap.as_foreign::<Production>(rule.action).is_some());
    let names: Vec<_> = productions.map(|rule| rule.name).collect();
    names.into_iter().for_each(|name| _ = rules.excise(name));
    rules.strategy = Strategy::Lex;
    session.cycles.take();
    remove_tagged(machine, session, None)?;
    session.declarations.take();
    Ok(())
}

//! Product models: from their readers' plain data to propositions and constraints.

use crate::beliefs::{Origin, Purpose, change};
use crate::files::{read, read_error, tidied};
use cool_budget::Claim;
use cool_formats::{Failure, dimacs, uvl};
use cool_lang::{Builtin, Error, Result, Span, World, suggest, term_value};
use cool_objects::{PropositionInfo, Value};
use cool_tms::{Change, Clauses, Formula, Formulas, Prop, Term};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};

/// The least that a proposition takes, in the heap and in the beliefs together.
const BYTES_PER_PROPOSITION: usize = 128;
/// The least that a constraint takes with its note, apart from its terms.
const BYTES_PER_CONSTRAINT: usize = 32;

pub(crate) const BUILTINS: &[Builtin] = &[
    Builtin::new("(%load-dimacs source)", "", |world, args| {
        add_dimacs(world, source(world, args[0])?)
    }),
    Builtin::new("(%load-uvl source)", "", |world, args| add_uvl(world, source(world, args[0])?)),
];

fn source(world: &World, value: Value) -> Result<Span> {
    Span::from_value(value).ok_or_else(|| world.expected("a source", value))
}

pub(crate) fn read_dimacs(world: &World, source: Span) -> Result<dimacs::Dimacs> {
    let (text, range) = world.sources.share(source);
    dimacs::parse(&text[range], world.budget()).map_err(|failure| read_error(failure, source))
}

fn add_dimacs(world: &mut World, source: Span) -> Result<Value> {
    let clauses = dimacs_clauses(world, source)?;
    change(world, Change::Add(clauses))
}

/// Makes the propositions. The reader's data is dropped before the clauses are added.
fn dimacs_clauses(world: &mut World, source: Span) -> Result<Clauses> {
    let model = read_dimacs(world, source)?;
    let mut claim = world.budget().claim();
    claim.grow(model.bytes())?;
    world.check_size(256 * model.names.len())?;
    let (mut clauses, mut terms) = (Clauses::default(), Vec::new());
    let mut props = Vec::with_capacity(model.names.len());
    for (index, name) in model.names.iter().enumerate() {
        claim.grow(BYTES_PER_PROPOSITION + name.len())?;
        props.push(match index + 1 < model.helpers_from {
            true => feature(world, name, PropositionInfo::default()),
            false => clauses.helper(),
        });
    }
    let mut clause_groups = ClauseGroups::of(&model, world)?;
    for (literals, offset) in model.clauses() {
        claim.grow(BYTES_PER_CONSTRAINT + literals.len() * size_of::<Term>())?;
        let offset = clause_groups.first_offset(literals).unwrap_or(offset);
        terms.clear();
        terms.extend(
            literals
                .iter()
                .map(|&literal| Term::new(props[literal.unsigned_abs() as usize - 1], literal > 0)),
        );
        clauses.push(
            &terms,
            Origin { span: Some(source.part(offset..offset + 1)), ..Origin::default() }.note(world),
        );
    }
    Ok(clauses)
}

/// Clauses that are tied by helpers make one constraint, which is cited by its first line.
struct ClauseGroups {
    first_helper: usize,
    groups: UnionFind<usize>,
    offsets: FxHashMap<usize, usize>,
}

impl ClauseGroups {
    fn of(model: &dimacs::Dimacs, world: &World) -> Result<Self> {
        let helpers = (model.names.len() + 1).saturating_sub(model.helpers_from);
        let mut clause_groups = Self {
            first_helper: model.helpers_from,
            groups: UnionFind::new(helpers),
            offsets: FxHashMap::default(),
        };
        for (literals, _) in model.clauses().take_while(|_| helpers > 0) {
            world.check_interrupt()?;
            let tied: Vec<_> = clause_groups.helpers(literals).collect();
            tied.windows(2).for_each(|pair| _ = clause_groups.groups.union(pair[0], pair[1]));
        }
        for (literals, offset) in model.clauses().take_while(|_| helpers > 0) {
            world.check_interrupt()?;
            if let Some(helper) = clause_groups.helpers(literals).next() {
                clause_groups
                    .offsets
                    .entry(clause_groups.groups.find_mut(helper))
                    .or_insert(offset);
            }
        }
        Ok(clause_groups)
    }

    fn helpers<'a>(&self, literals: &'a [i32]) -> impl Iterator<Item = usize> + use<'a> {
        let first_helper = self.first_helper;
        literals
            .iter()
            .filter_map(move |literal| (literal.unsigned_abs() as usize).checked_sub(first_helper))
    }

    fn first_offset(&mut self, literals: &[i32]) -> Option<usize> {
        let helper = self.helpers(literals).next()?;
        self.offsets.get(&self.groups.find_mut(helper)).copied()
    }
}

fn feature(world: &mut World, name: &str, info: PropositionInfo) -> Prop {
    let tag = world.heap.string(name);
    world.proposition(PropositionInfo { tag, ..info })
}

/// The model, and the source of each of its files.
pub(crate) fn read_uvl(world: &mut World, root: Span) -> Result<(uvl::Model, Vec<Span>)> {
    let mut files: Vec<(PathBuf, Span)> = vec![(tidied(Path::new(world.sources.file(root))), root)];
    let (text, range) = world.sources.share(root);
    let budget = world.budget().clone();
    let mut import = |importer: usize, steps: &[String]| {
        let folder = files[importer].0.parent().unwrap_or(Path::new(""));
        let path = tidied(&folder.join(steps.join("/") + ".uvl"));
        let number = files.iter().position(|(known, _)| *known == path).unwrap_or(files.len());
        if number == files.len() {
            files.push((path.clone(), read(world, &path).map_err(|error| error.to_string())?));
        }
        let (text, range) = world.sources.share(files[number].1);
        Ok((number, text[range].to_owned()))
    };
    let model = uvl::read(&text[range], &mut import, &budget);
    let sources: Vec<_> = files.into_iter().map(|(_, source)| source).collect();
    match model {
        Ok(model) => Ok((model, sources)),
        Err(Failure::Stopped(stop)) => Err(stop.into()),
        Err(Failure::Mistake(uvl::Mistake { message, help_names, place })) => {
            let help = help_names.and_then(|(unknown, known)| {
                suggest(&unknown, known.iter().take_while(|_| budget.check().is_ok()))
            });
            budget.check()?;
            Err(Error::new(message).help(help).at(sources[place.file].part(place.span)))
        }
    }
}

fn add_uvl(world: &mut World, root: Span) -> Result<Value> {
    let formulas = uvl_formulas(world, root)?;
    let clauses = world.beliefs.compile(&formulas);
    drop(formulas);
    change(world, Change::Add(clauses))
}

/// Makes the propositions. The reader's data is dropped before the formulas are compiled.
fn uvl_formulas(world: &mut World, root: Span) -> Result<Formulas> {
    let (model, sources) = read_uvl(world, root)?;
    let mut claim = world.budget().claim();
    claim.grow(model.bytes())?;
    let mut props: Vec<Prop> = Vec::with_capacity(model.features.len());
    for uvl::Feature { name, parent, attributes, .. } in &model.features {
        let parent = parent.map_or(Value::NIL, |parent| term_value(props[parent]));
        claim.grow(BYTES_PER_PROPOSITION + name.len())?;
        let attributes = attribute_list(world, attributes, &mut claim)?;
        props.push(feature(
            world,
            name,
            PropositionInfo { parent, attributes, ..PropositionInfo::default() },
        ));
    }
    let (mut formulas, mut built) =
        (Formulas::default(), Vec::<Formula>::with_capacity(model.nodes.len()));
    for node in &model.nodes {
        // A formula takes about as much as the node that it is made from.
        claim.grow(node.bytes())?;
        let each =
            |operands: &[usize]| operands.iter().map(|&operand| built[operand]).collect::<Vec<_>>();
        built.push(match node {
            uvl::Node::Feature(feature) => formulas.term(props[*feature].into()),
            uvl::Node::Not(operand) => !built[*operand],
            uvl::Node::All(operands) => formulas.all(&each(operands)),
            uvl::Node::Any(operands) => formulas.any(&each(operands)),
            uvl::Node::Iff(a, b) => formulas.iff(built[*a], built[*b]),
            uvl::Node::SumAtMost { bound, terms } => formulas.sum_at_most(
                *bound,
                &terms
                    .iter()
                    .map(|&(weight, operand)| (weight, built[operand]))
                    .collect::<Vec<_>>(),
            ),
        });
    }
    for uvl::Requirement { node, place, why } in &model.requirements {
        claim.grow(BYTES_PER_CONSTRAINT)?;
        let term = |feature: &usize| term_value(props[*feature]);
        let purpose = match why {
            uvl::Why::Root(feature) => Purpose::Root(term(feature)),
            uvl::Why::Parent(feature) => Purpose::NeedsParent(term(feature)),
            uvl::Why::Mandatory(feature) => Purpose::Mandatory(term(feature)),
            uvl::Why::Or(parent) => Purpose::OrGroup(term(parent)),
            uvl::Why::Alternative(parent) => Purpose::Alternatives(term(parent)),
            uvl::Why::Cardinality(parent) => Purpose::Cardinality(term(parent)),
            uvl::Why::Constraint => Purpose::ModelLine,
        };
        let span = Some(sources[place.file].part(place.span.clone()));
        formulas.require(built[*node], Origin { span, purpose, ..Origin::default() }.note(world));
    }
    Ok(formulas)
}

/// `((name . value)...)`. The reader caps the nesting.
fn attribute_list(
    world: &mut World,
    attributes: &[(String, uvl::Attribute)],
    claim: &mut Claim,
) -> Result<Value> {
    let mut entries = Vec::with_capacity(attributes.len());
    for (name, value) in attributes {
        let (name, value) = (world.heap.intern(name), attribute_value(world, value, claim)?);
        entries.push(world.heap.cons(name.into(), value));
    }
    Ok(world.heap.list(&entries))
}

fn attribute_value(
    world: &mut World,
    attribute: &uvl::Attribute,
    claim: &mut Claim,
) -> Result<Value> {
    claim.grow(size_of::<(Value, Value)>())?;
    Ok(match attribute {
        uvl::Attribute::Bool(truth) => (*truth).into(),
        uvl::Attribute::Integer(n) => world.heap.integer(*n),
        uvl::Attribute::Float(x) => world.heap.float(*x),
        uvl::Attribute::Text(text) => world.heap.string(text),
        uvl::Attribute::Map(attributes) => attribute_list(world, attributes, claim)?,
        uvl::Attribute::List(items) => {
            let items = items.iter().map(|item| attribute_value(world, item, claim));
            let items = items.collect::<Result<Vec<_>>>()?;
            world.heap.list(&items)
        }
    })
}

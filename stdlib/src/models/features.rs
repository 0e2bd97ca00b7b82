//! Feature models: a proposition for each feature, and a constraint for each requirement.

use super::trees::{TreeFormat, note_tree};
use super::variables::Variables;
use super::{BYTES_PER_CONSTRAINT, BYTES_PER_PROPOSITION, feature, memberships};
use crate::beliefs::model_words::MOST_FEATURES;
use crate::beliefs::{Origin, Purpose, Site, change, note_sites};
use crate::files::{read, tidied};
use cool_budget::{Budget, Claim};
use cool_formats::{Failure, featureide, uvl};
use cool_lang::{Error, Mistakes, Result, Span, World, suggest, term_value};
use cool_objects::{PropositionInfo, Value};
use cool_tms::{Change, Formula, Formulas, Prop};
use std::path::{Path, PathBuf};

/// Adds the mistakes of a UVL model and its imports. It fails only if the run must end.
pub(crate) fn check_uvl(world: &mut World, root: Span, mistakes: &mut Mistakes) -> Result<()> {
    let checked = mistakes.unless_failed(with_imports(world, &[root], uvl::check))?;
    let Some((found, sources)) = checked else { return Ok(()) };
    found
        .into_iter()
        .try_for_each(|own| mistakes.add(placed(world, Failure::Mistake(own), &sources)))
}

/// The model, and the source of its one file.
pub(crate) fn read_featureide(world: &mut World, root: Span) -> Result<(uvl::Model, Vec<Span>)> {
    let (text, range) = world.sources.share(root);
    let model = featureide::read(&text[range], world.budget());
    Ok((model.map_err(|failure| placed(world, failure, &[root]))?, vec![root]))
}

/// Runs a reader of UVL on the first of the `known` sources. The others are not read again if it
/// imports them. It gives the reader's result, and the source of each file.
pub(crate) fn with_imports<T>(
    world: &mut World,
    known: &[Span],
    reader: fn(&str, &mut uvl::Import, &Budget) -> std::result::Result<T, uvl::Error>,
) -> Result<(T, Vec<Span>)> {
    let with_path = |&source| (tidied(Path::new(world.sources.file(source))), source);
    let mut files: Vec<(PathBuf, Span)> = known.iter().map(with_path).collect();
    let (text, range) = world.sources.share(known[0]);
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
    let result = reader(&text[range], &mut import, &budget);
    let sources: Vec<_> = files.into_iter().map(|(_, source)| source).collect();
    Ok((result.map_err(|failure| placed(world, failure, &sources))?, sources))
}

/// The error for a reader's failure on the files of a feature model.
pub(crate) fn placed(world: &World, failure: uvl::Error, sources: &[Span]) -> Error {
    let uvl::Mistake { message, help_names, place } = match failure {
        Failure::Mistake(mistake) => mistake,
        Failure::Stopped(stop) => return stop.into(),
    };
    let help = help_names.and_then(|(unknown, known)| {
        suggest(&unknown, known.iter().take_while(|_| world.budget().check().is_ok()))
    });
    match world.budget().check() {
        Ok(()) => Error::new(message).help(help).at(sources[place.file].part(place.span)),
        Err(stop) => stop.into(),
    }
}

pub(super) fn add_tree(world: &mut World, root: Span, format: TreeFormat) -> Result<Value> {
    let (model, sources) = match format {
        TreeFormat::Uvl => with_imports(world, &[root], uvl::read)?,
        TreeFormat::FeatureIde => read_featureide(world, root)?,
    };
    note_tree(world, format, &sources);
    let formulas = uvl_formulas(world, model, &sources)?;
    let clauses = world.beliefs.compile(&formulas);
    drop(formulas);
    change(world, Change::Add(clauses))
}

/// Makes the propositions. The reader's data is dropped before the formulas are compiled.
fn uvl_formulas(world: &mut World, model: uvl::Model, sources: &[Span]) -> Result<Formulas> {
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
    note_sites(world, || {
        let name = |own: &uvl::Feature| sources[own.place.file].part(own.place.span.clone());
        props.iter().copied().zip(model.features.iter().map(name).map(Site::Feature))
    });
    memberships::record(world, &props, &model.memberships);
    let mut variables = Variables::make(world, &model, &props, sources)?;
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
            uvl::Node::Option { variable, option } => {
                formulas.term(variables.option(world, *variable, *option)?.into())
            }
            uvl::Node::AtMost { number, bound } => {
                formulas.at_most(variables.number(*number), *bound)
            }
            uvl::Node::Number(number) => {
                variables.add_number(world, number, &built, &mut formulas)?;
                // No formula has a number as its operand, so this only keeps its place.
                formulas.all(&[])
            }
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
        let mut group = |parent: &usize| group_list(world, &model, &props, *parent, *node);
        let purpose = match why {
            uvl::Why::Root(feature) => Purpose::Root(term(feature)),
            uvl::Why::Parent(feature) => Purpose::NeedsParent(term(feature)),
            uvl::Why::Mandatory(feature) => Purpose::Mandatory(term(feature)),
            uvl::Why::Or(parent) => Purpose::OrGroup(group(parent)),
            uvl::Why::Alternative(parent) => Purpose::Alternatives(group(parent)),
            uvl::Why::Cardinality(parent) => Purpose::Cardinality(group(parent)),
            uvl::Why::Constraint => Purpose::ModelLine,
        };
        let span = Some(sources[place.file].part(place.span.clone()));
        formulas.require(built[*node], Origin { span, purpose, ..Origin::default() }.note(world));
    }
    Ok(formulas)
}

/// `(parent count member...)` for the formula of a group, with only the first few members.
fn group_list(
    world: &mut World,
    model: &uvl::Model,
    props: &[Prop],
    parent: usize,
    node: usize,
) -> Value {
    let operands = match &model.nodes[node] {
        uvl::Node::Any(operands) | uvl::Node::All(operands) => operands.clone(),
        uvl::Node::SumAtMost { terms, .. } => terms.iter().map(|&(_, operand)| operand).collect(),
        _ => vec![node],
    };
    let feature = |operand: usize| match model.nodes[operand] {
        uvl::Node::Not(feature) => feature,
        _ => operand,
    };
    let is_member =
        |&own: &usize| model.features.get(own).is_some_and(|own| own.parent == Some(parent));
    let mut members: Vec<_> = operands.into_iter().map(feature).filter(is_member).collect();
    members.sort_unstable();
    let shown = members.iter().take(MOST_FEATURES).map(|&member| term_value(props[member]));
    let head = [term_value(props[parent]), Value::count(members.len())];
    world.heap.list(&head.into_iter().chain(shown).collect::<Vec<_>>())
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

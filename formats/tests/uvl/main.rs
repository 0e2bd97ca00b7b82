//! The readers and the writer of feature models, judged by the products that a model allows.

use cool_formats::Failure;
use cool_formats::uvl::{self, Mistake, Model, Node};

mod featureide;
mod imports;
mod mistakes;
mod random;
mod reading;
mod writing;

fn read_importing(text: &str, import: &mut uvl::Import) -> Result<Model, Mistake> {
    uvl::read(text, import, &Default::default()).map_err(|failure| match failure {
        Failure::Mistake(mistake) => mistake,
        Failure::Stopped(stop) => panic!("{stop}, with no limits"),
    })
}

/// Reads `text`, which may import `others` by path. They are numbered from 1.
fn read_with(text: &str, others: &[(&str, &str)]) -> Result<Model, Mistake> {
    read_importing(text, &mut |_, steps| {
        let index = others.iter().position(|(path, _)| *path == steps.join("/"));
        index.map(|index| (index + 1, others[index].1.into())).ok_or("no such file".into())
    })
}

fn read(text: &str) -> Result<Model, Mistake> {
    read_with(text, &[])
}

/// Whether the features whose bits are set make a product.
fn allows(model: &Model, selection: u32) -> bool {
    let mut holds: Vec<bool> = Vec::new();
    for node in &model.nodes {
        holds.push(match node {
            Node::Feature(feature) => selection >> feature & 1 == 1,
            Node::Not(operand) => !holds[*operand],
            Node::All(operands) => operands.iter().all(|&operand| holds[operand]),
            Node::Any(operands) => operands.iter().any(|&operand| holds[operand]),
            Node::Iff(left, right) => holds[*left] == holds[*right],
            Node::SumAtMost { bound, terms } => {
                assert!(*bound >= 0 && terms.iter().all(|term| term.0 > 0));
                terms.iter().filter(|term| holds[term.1]).map(|term| term.0).sum::<i64>() <= *bound
            }
            Node::Option { .. } | Node::AtMost { .. } | Node::Number(_) => {
                panic!("models with values are judged by their designs, in the command's tests")
            }
        });
    }
    model.requirements.iter().all(|requirement| holds[requirement.node])
}

/// Each product as the names of its features, less the root.
fn products(model: &Model) -> Vec<String> {
    let size = model.features.len();
    let names = |selection: u32| {
        let selected = (1..size).filter(|feature| selection >> feature & 1 == 1);
        selected.map(|feature| &*model.features[feature].name).collect::<Vec<_>>().join(" ")
    };
    (0..1 << size).filter(|&selection| allows(model, selection)).map(names).collect()
}

/// A model of three optional features, with one constraint.
fn constrained(constraint: &str) -> String {
    format!(
        "features\n R\n  optional\n   A {{w 0.1, label 'a'}}\n   B {{w 0.2, n -2}}\n   C {{w 1.5}}\n\
         constraints\n {constraint}"
    )
}

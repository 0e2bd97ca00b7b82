//! Arrays. Every vector can grow, and its fill pointer is simply its length.

use super::sequence::{
    Kind, afford, element, elements, given, immutable, index, length, new_list, overwrite, storing,
};
use cool_lang::{Builtin, Error, Result, World};
use cool_objects::{Array, Value};

const MOST_AXES: usize = 64;
const DEFAULT_ELEMENT: Value = Value::small(0);

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(make-array dimensions &key initial-element initial-contents fill-pointer adjustable element-type)",
        "A new array, of zeros by default; any array holds any value, and any vector can grow.", make_array),
    Builtin::new("(vector &rest items)", "A new vector of the items.",
        |world, args| Kind::Vector.build(world, args.to_vec())),
    Builtin::new("(aref array &rest indices)", "An element of an array or a string.", aref),
    Builtin::new("(%set-aref value array &rest indices)", "", set_aref),
    Builtin::new("(svref vector index)", "Another name for `aref` on a vector.", aref),
    Builtin::new("(%set-svref value vector index)", "", set_aref),
    Builtin::new("(row-major-aref array index)", "An element of an array, counted as if it were flat.",
        |world, args| {
            let items = array(world, args[0])?.items();
            Ok(items[index(world, args[1], items.len())?])
        }),
    Builtin::new("(%set-row-major-aref value array index)", "", |world, args| {
        let at = index(world, args[2], array(world, args[1])?.items().len())?;
        overwrite(world, args[1], at, &args[..1]);
        Ok(args[0])
    }),
    Builtin::new("(array-dimensions array)", "The list of an array's sizes along its axes.",
        |world, args| {
            let sizes: Vec<_> = dimensions(world, args[0])?.into_iter().map(Value::count).collect();
            new_list(world, &sizes, Value::NIL)
        }),
    Builtin::new("(array-dimension array axis)", "An array's size along one axis.", |world, args| {
        let sizes = dimensions(world, args[0])?;
        Ok(Value::count(sizes[index(world, args[1], sizes.len())?]))
    }),
    Builtin::new("(array-rank array)", "How many axes an array has.",
        |world, args| Ok(Value::count(dimensions(world, args[0])?.len()))),
    Builtin::new("(array-total-size array)", "How many elements an array has.",
        |world, args| Ok(Value::count(dimensions(world, args[0])?.iter().product()))),
    Builtin::new("(array-in-bounds-p array &rest indices)", "Whether the indices name an element of the array.", in_bounds),
    Builtin::new("(array-row-major-index array &rest indices)", "The index for `row-major-aref` of the element at these indices.",
        |world, args| flat_index(world, array(world, args[0])?, &args[1..]).map(Value::count)),
    Builtin::new("(vector-push-extend item vector &optional extension)", "Adds an item at the end of a vector, and gives its index.", push),
    Builtin::new("(vector-push item vector)", "Another name for `vector-push-extend`.", push),
    Builtin::new("(vector-pop vector)", "Takes the last element off a vector.", pop),
    Builtin::new("(fill-pointer vector)", "The length of a vector; assigning it resizes the vector.",
        |world, args| Ok(Value::count(vector(world, args[0])?.len()))),
    Builtin::new("(%set-fill-pointer length vector)", "",
        |world, args| resize(world, args[1], args[0], DEFAULT_ELEMENT).map(|()| args[0])),
    Builtin::new("(adjust-array vector length &key initial-element)", "Changes the length of a vector in place.", adjust),
];

#[inline]
fn array(world: &World, value: Value) -> Result<&Array> {
    world.heap.as_array(value).ok_or_else(|| immutable(world, "an array", value))
}

fn vector(world: &World, value: Value) -> Result<&[Value]> {
    world.heap.as_vector(value).ok_or_else(|| immutable(world, "a vector", value))
}

fn dimensions(world: &mut World, value: Value) -> Result<Vec<usize>> {
    match world.heap.as_string(value) {
        Some(_) => Ok(vec![length(world, value)?]),
        None => Ok(array(world, value)?.dimensions().to_vec()),
    }
}

fn make_array(world: &mut World, args: &[Value]) -> Result<Value> {
    let names =
        [":initial-element", ":initial-contents", ":fill-pointer", ":adjustable", ":element-type"];
    let [item, contents, fill_pointer, ..] = world.keywords(&args[1..], names)?;
    if item.is_some() && contents.is_some() {
        return Err(Error::new("an array cannot have both :initial-element and :initial-contents"));
    }
    let sizes = if args[0].is_cons() { world.list(args[0])? } else { vec![args[0]] };
    let sizes = sizes.iter().map(|&size| world.count(size)).collect::<Result<Vec<_>>>()?;
    if sizes.len() > MOST_AXES {
        return Err(Error::limit(format!("an array can have at most {MOST_AXES} axes")));
    }
    // An empty axis counts as one here, because the product of the other axes must not overflow
    // either.
    afford(world, sizes.iter().fold(1, |total, &size| size.max(1).saturating_mul(total)), 8)?;
    let mut items = match contents {
        Some(contents) => flatten(world, contents, &sizes)?,
        None => vec![item.unwrap_or(DEFAULT_ELEMENT); sizes.iter().product()],
    };
    if let Some(length) = given(fill_pointer).filter(|&length| length != Value::T) {
        if sizes.len() > 1 || world.count(length)? > items.len() {
            return Err(world.expected("a fill pointer within the size of a vector", length));
        }
        items.truncate(world.count(length)?);
    }
    Ok(world.heap.array(items, &sizes))
}

/// Nested sequences, in row-major order.
fn flatten(world: &mut World, contents: Value, sizes: &[usize]) -> Result<Vec<Value>> {
    sizes.iter().try_fold(vec![contents], |rows, &size| {
        let mut items = Vec::new();
        for row in rows {
            world.check_interrupt()?;
            if length(world, row)? != size {
                return Err(world.expected(&format!("initial contents of length {size}"), row));
            }
            items.extend(elements(world, row)?);
        }
        Ok(items)
    })
}

fn check_rank(rank: usize, indices: &[Value]) -> Result<()> {
    if rank == indices.len() {
        return Ok(());
    }
    let noun = if rank == 1 { "index" } else { "indices" };
    Err(Error::new(format!("this array takes {rank} {noun}, but got {}", indices.len())))
}

#[inline]
fn flat_index(world: &World, array: &Array, indices: &[Value]) -> Result<usize> {
    check_rank(array.dimensions().len(), indices)?;
    let mut axes = array.dimensions().iter().zip(indices);
    axes.try_fold(0, |flat, (&size, &at)| Ok(flat * size + index(world, at, size)?))
}

fn aref(world: &mut World, args: &[Value]) -> Result<Value> {
    match (world.heap.as_array(args[0]), world.heap.as_string(args[0])) {
        (Some(array), _) => Ok(array.items()[flat_index(world, array, &args[1..])?]),
        (_, Some(_)) => check_rank(1, &args[1..]).and_then(|()| element(world, args[0], args[1])),
        _ => Err(world.expected("an array", args[0])),
    }
}

fn set_aref(world: &mut World, args: &[Value]) -> Result<Value> {
    let at = flat_index(world, array(world, args[1])?, &args[2..])?;
    overwrite(world, args[1], at, &args[..1]);
    Ok(args[0])
}

fn in_bounds(world: &mut World, args: &[Value]) -> Result<Value> {
    let sizes = dimensions(world, args[0])?;
    check_rank(sizes.len(), &args[1..])?;
    let mut is_within = true;
    for (&size, &at) in sizes.iter().zip(&args[1..]) {
        is_within &= (0..size as i64).contains(&world.integer(at)?);
    }
    Ok(is_within.into())
}

fn push(world: &mut World, args: &[Value]) -> Result<Value> {
    let length = vector(world, args[1])?.len();
    storing(world, args[0], |heap| heap.resize_vector(args[1], length + 1, args[0]));
    Ok(Value::count(length))
}

fn pop(world: &mut World, args: &[Value]) -> Result<Value> {
    let Some((&last, rest)) = vector(world, args[0])?.split_last() else {
        return Err(Error::new("cannot pop an empty vector"));
    };
    world.heap.resize_vector(args[0], rest.len(), Value::NIL);
    Ok(last)
}

fn resize(world: &mut World, target: Value, length: Value, item: Value) -> Result<()> {
    let (old, new) = (vector(world, target)?.len(), world.count(length)?);
    afford(world, new.saturating_sub(old), 8)?;
    storing(world, item, |heap| heap.resize_vector(target, new, item));
    Ok(())
}

fn adjust(world: &mut World, args: &[Value]) -> Result<Value> {
    let [item] = world.keywords(&args[2..], [":initial-element"])?;
    let length = match world.heap.as_cons(args[1]) {
        Some((length, Value::NIL)) => length,
        _ => args[1],
    };
    resize(world, args[0], length, item.unwrap_or(DEFAULT_ELEMENT))?;
    Ok(args[0])
}

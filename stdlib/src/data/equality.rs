//! Negation, and the tests for equality.

use super::number::Number;
use super::sequence::walk;
use super::strings::downcase;
use cool_lang::{Builtin, Result, World};
use cool_objects::Value;
use rustc_hash::FxHashSet;

/// After this many pairs, `equalp` remembers those it has seen, so that cycles and shared
/// structure come to an end.
const PAIRS_BEFORE_MEMO: usize = 1 << 20;

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(not value)", "Whether the value is nil.", |_, args| Ok(args[0].is_nil().into())),
    Builtin::new("(null value)", "Whether the value is the empty list.", |_, args| Ok(args[0].is_nil().into())),
    Builtin::new("(eql a b)", "Whether two values are the same object, the same character, or numbers of one type and value.", eql),
    Builtin::new("(eq a b)", "Another name for `eql`.", eql),
    Builtin::new("(equal a b)", "Whether two values are `eql`, or strings or lists with equal contents.",
        |world, args| equal(world, args[0], args[1]).map(Value::from)),
    Builtin::new("(equalp a b)", "Like `equal`, but ignores case and the types of numbers, and looks inside arrays and tables.", equalp),
    Builtin::new("(identity value)", "The value itself.", |_, args| Ok(args[0])),
];

fn eql(world: &mut World, args: &[Value]) -> Result<Value> {
    Ok(world.heap.eql(args[0], args[1]).into())
}

#[inline]
pub(super) fn equal(world: &World, a: Value, b: Value) -> Result<bool> {
    world.heap.equal_polling(a, b, || world.check_interrupt())
}

fn equalp(world: &mut World, args: &[Value]) -> Result<Value> {
    let (mut pending, mut seen) = (vec![(args[0], args[1])], FxHashSet::default());
    let (mut work, mut are_alike) = (0, true);
    let mut claim = world.budget().claim();
    while are_alike && let Some((a, b)) = pending.pop() {
        if a == b || (work > PAIRS_BEFORE_MEMO && !seen.insert((a, b))) {
            continue;
        }
        claim.resize((pending.len() + seen.len()) * size_of::<(Value, Value)>())?;
        let before = pending.len();
        are_alike = match_outsides(world, a, b, &mut pending)?;
        work += 1 + pending.len() - before;
    }
    walk(world, work);
    Ok(are_alike.into())
}

/// Compares all but the parts, which it adds to `pending`.
fn match_outsides(
    world: &World,
    a: Value,
    b: Value,
    pending: &mut Vec<(Value, Value)>,
) -> Result<bool> {
    let heap = &world.heap;
    Ok(if let Some((a, b)) = heap.as_cons(a).zip(heap.as_cons(b)) {
        pending.extend([(a.1, b.1), (a.0, b.0)]);
        true
    } else if let Some((a, b)) = Number::try_of(world, a).zip(Number::try_of(world, b)) {
        a.compare(b).is_eq()
    } else if let Some((a, b)) = heap.as_string(a).zip(heap.as_string(b)) {
        let mut others = b.chars().map(downcase);
        for piece in world.in_pieces(a) {
            if !piece?.chars().all(|c| Some(downcase(c)) == others.next()) {
                return Ok(false);
            }
        }
        others.next().is_none()
    } else if let Some((a, b)) = heap.as_array(a).zip(heap.as_array(b)) {
        pending.extend(a.items().iter().copied().zip(b.items().iter().copied()));
        a.dimensions() == b.dimensions()
    } else if let Some((a, b)) = heap.as_table(a).zip(heap.as_table(b)) {
        if (a.count(), a.equality()) != (b.count(), b.equality()) {
            return Ok(false);
        }
        for (key, value) in a.pairs() {
            world.check_interrupt()?;
            let Some(other) = b.get(heap, key) else { return Ok(false) };
            pending.push((value, other));
        }
        true
    } else {
        false
    })
}

//! Negation, and the tests for equality.

use super::sequence::walk;
use cool_lang::{Builtin, Result, World};
use cool_objects::Value;

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(not value)", "Whether the value is nil.", |_, args| Ok(args[0].is_nil().into())),
    Builtin::new("(null value)", "Whether the value is the empty list.", |_, args| Ok(args[0].is_nil().into())),
    Builtin::new("(eql a b)", "Whether two values are the same object, the same character, or numbers of one type and value.", eql),
    Builtin::new("(eq a b)", "Another name for `eql`.", eql),
    Builtin::new("(equal a b)", "Whether two values are `eql`, or strings or lists with equal contents.",
        |world, args| equal(world, args[0], args[1]).map(Value::from)),
    Builtin::new("(equalp a b)", "Like `equal`, but ignores case and the types of numbers, and looks inside arrays, structures and tables.", equalp),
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
    let mut claim = world.budget().claim();
    let (are_alike, work) = world.heap.equalp(args[0], args[1], |bytes| claim.resize(bytes))?;
    walk(world, work);
    Ok(are_alike.into())
}

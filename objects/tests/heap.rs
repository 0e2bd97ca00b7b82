//! Values and the collector.

use cool_objects::{ClassId, Heap, Tracer, Value};

#[test]
fn a_value_is_one_word() {
    assert_eq!(size_of::<Value>(), 8);
}

#[test]
fn floats_of_every_size_come_back() {
    let mut heap = Heap::default();
    for x in [0.0, -0.0, 1.5, -1e30, 1e-300, 1e100, f64::MAX, f64::MIN_POSITIVE] {
        let value = heap.float(x);
        assert_eq!(heap.as_float(value).map(f64::to_bits), Some(x.to_bits()));
        assert_eq!(value.as_fixnum(), None);
    }
}

#[test]
fn cycles_are_reclaimed() {
    let mut heap = Heap::default();
    let a = heap.instance(ClassId::OBJECT, &[Value::NIL]);
    let b = heap.instance(ClassId::OBJECT, &[a]);
    heap.set_slot(a, 0, b);
    let mut roots = Tracer::default();
    roots.reach(a);
    heap.collect(roots);
    assert_eq!(heap.instances().count(), 2);
    heap.collect(Tracer::default());
    assert_eq!(heap.instances().count(), 0);
}

#[test]
fn history_keeps_only_what_a_held_version_needs() {
    let mut heap = Heap::default();
    let first = heap.instance(ClassId::OBJECT, &[]);
    let holder = heap.instance(ClassId::OBJECT, &[first]);
    let name = heap.intern("holder");
    heap.set_global(name, holder);
    let version = heap.mark_data();
    for _ in 0..100 {
        let next = heap.instance(ClassId::OBJECT, &[]);
        heap.set_slot(holder, 0, next);
    }
    heap.collect(Tracer::default());
    assert_eq!(heap.instances().count(), 3);
    drop(version);
    heap.collect(Tracer::default());
    assert_eq!(heap.instances().count(), 2);
}

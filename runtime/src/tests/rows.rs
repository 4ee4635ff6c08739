//! The optimizer and the verifier trust each row, so this calls each with every mix of awkward arguments.

use super::Rig;
use crate::failure::Cause;
use crate::primitive::Inline::{InstanceRef, Path, RecordRef, RecordSet, ValuesRef};
use crate::primitive::{Flow, Regions, Row, eqv};
use crate::value::View;
use crate::{Heap, Primitive, Type, Value, printer};

const SAMPLES: &str = r#"(0 1 3 -1 300 1e300 -2.5 1/2 1+i 100000000000000000000 #t #f () (1 2) (1 . 2) #0=(#\a . #0#)
                          ((a) #(b)) #\a #\λ name "" "ab" "λ" #() #(1 #\b) #((c) (d)) #u8(1 200))"#;

/// Those that can be read, then a record type, a record, a box and a tuple.
fn samples(rig: &mut Rig) -> Vec<Value> {
    let mut samples: Vec<Value> = rig.read(SAMPLES).cars().collect();
    let [name, fields, in_record, in_box, in_tuple] =
        ["point", "(x)", "(e)", "(f)", "(g)"].map(|text| rig.read(text));
    let record_type = rig.call("%make-record-type", &[name, fields]).unwrap();
    samples.push(record_type);
    samples.push(rig.call("%record", &[record_type, in_record]).unwrap());
    samples.push(rig.call("%box", &[in_box]).unwrap());
    samples.push(rig.call("values", &[in_tuple, name]).unwrap());
    samples
}

/// What an object holds, each with its region. Only the ends of a long one are looked at.
fn parts(heap: &Heap, value: Value) -> Vec<(Regions, Value)> {
    const MOST: usize = 8;
    match value.view() {
        View::Pair(pair) => vec![(Regions::CAR, pair.car()), (Regions::CDR, pair.cdr())],
        View::Vector(vector) => vector.iter().take(MOST).map(|item| (Regions::ELEMENT, item)).collect(),
        View::Record(record) if record.record_type().field_count() > 0 => {
            vec![(Regions::FIELD, record.get(0))]
        }
        View::Location(location) => vec![(Regions::BOX, location.get())],
        View::Ephemeron(entry) => entry.parts().into_iter().flatten().map(|it| (Regions::NONE, it)).collect(),
        View::Tuple(tuple) => tuple.iter().map(|item| (Regions::NONE, item)).collect(),
        View::String(string) => string.chars().take(MOST).map(|c| (Regions::TEXT, c.into())).collect(),
        View::Bytevector(bytes) => {
            bytes.bytes(heap).iter().take(MOST).map(|&byte| (Regions::BYTES, byte.into())).collect()
        }
        _ => Vec::new(),
    }
}

/// The first objects that these values lead to, without going inside those of the `closed` types.
fn reach(heap: &Heap, roots: &[Value], closed: Type) -> Vec<Value> {
    let (mut found, mut pending) = (Vec::new(), roots.to_vec());
    while let Some(value) = pending.pop().filter(|_| found.len() < 40) {
        if value.type_of().overlaps(Type::HOLDER | Type::STRING | Type::BYTEVECTOR) && !found.contains(&value)
        {
            found.push(value);
            if !value.type_of().overlaps(closed) {
                pending.extend(parts(heap, value).into_iter().map(|(_, part)| part));
            }
        }
    }
    found
}

fn elements(value: Value) -> Vec<Value> {
    value.as_vector().map_or_else(|| value.cars().take(8).collect(), |vector| vector.iter().take(8).collect())
}

/// Whether the old objects that the result is, or is made of, are only those that the row's flow allows.
fn flows_as_stated(heap: &Heap, row: &Row, arguments: &[Value], old: &[Value], result: Value) -> bool {
    let is_old = |value: &Value| value.type_of().overlaps(Type::HOLDER) && old.contains(value);
    let mut shared = Vec::new();
    let (mut pending, mut budget) = (vec![result], 0..40);
    while let Some(value) = pending.pop().filter(|_| budget.next().is_some()) {
        if is_old(&value) {
            shared.push(value)
        } else {
            pending.extend(parts(heap, value).into_iter().map(|it| it.1))
        }
    }
    let is_element = |value: &Value| arguments.iter().any(|&argument| elements(argument).contains(value));
    let opens_records = row.signature.parameters().contains(&Type::RECORD) || row.inline.is_some();
    match row.flow() {
        Flow::Inspects | Flow::Stores(_) | Flow::Moves(_) => shared.is_empty(),
        Flow::Makes | Flow::Fills => shared.iter().all(|value| arguments.contains(value)),
        Flow::Copies => !is_old(&result) && shared.iter().all(is_element),
        Flow::Appends => shared.iter().all(|value| is_element(value) || arguments.last() == Some(value)),
        Flow::Loads => shared.iter().all(|value| reach(heap, &arguments[..1], Type::NONE).contains(value)),
        Flow::Leaks => {
            opens_records || shared.iter().all(|value| reach(heap, arguments, Type::RECORD).contains(value))
        }
    }
}

/// The first promise that this call breaks.
fn broken_promise(rig: &mut Rig, primitive: Primitive, arguments: &[Value]) -> Option<&'static str> {
    let (row, machine) = (primitive.row(), &mut rig.machine);
    let old = reach(&machine.heap, arguments, Type::NONE);
    let state = |heap: &Heap| -> Vec<(Regions, Value)> {
        old.iter().flat_map(|&object| parts(heap, object)).collect()
    };
    let (before, log) = (state(&machine.heap), rig.outside.borrow().log.len());
    let outcome = primitive.call(machine, arguments).map_err(|failure| *failure.0);

    let after = state(&machine.heap);
    let changes: Vec<&(Regions, Value)> =
        after.iter().zip(&before).filter(|(new, old)| new != old).map(|it| it.0).collect();
    if changes.iter().any(|(region, _)| !row.effects.writes.overlaps(*region)) {
        return Some("it stores outside its regions");
    }
    let may_be_stored = |value: Value| match row.flow() {
        Flow::Stores(from) => value == arguments[from],
        Flow::Moves(from) => {
            elements(arguments[from]).contains(&value) || before.iter().any(|it| it.1 == value)
        }
        flow => flow == Flow::Leaks || !value.is_pointer(),
    };
    if !changes.iter().all(|change| may_be_stored(change.1)) {
        return Some("it stores what its flow does not allow");
    }
    if rig.outside.borrow().log.len() > log && !row.effects.writes.overlaps(Regions::OUTSIDE) {
        return Some("it uses a stream");
    }
    match outcome {
        Ok(result) if !result.type_of().within(row.signature.result) => Some("its result has another type"),
        Ok(result) if changes.is_empty() && !flows_as_stated(&machine.heap, row, arguments, &old, result) => {
            Some("its result holds what its flow does not allow")
        }
        Ok(result) if row.effects.is_repeatable() => {
            let again = with_other_regions_changed(rig, row.effects.reads, &old, |rig| {
                primitive.call(&mut rig.machine, arguments)
            });
            (!again.is_ok_and(|again| eqv(result, again))).then_some("it does not give the same result again")
        }
        Ok(_) | Err(Cause::HeapFull) => None,
        Err(_) if row.total => Some("it fails"),
        Err(Cause::Error { irritants, .. }) if row.spares_operands() => {
            let is_old = |value: &Value| value.type_of().overlaps(Type::HOLDER) && old.contains(value);
            let looks_inside =
                matches!(row.inline, Some(Path(_) | ValuesRef | RecordRef | RecordSet | InstanceRef));
            let shown = irritants.iter().any(|it| is_old(it) && !(looks_inside && *it == arguments[0]));
            shown.then_some("it complains of an operand that has the right type")
        }
        Err(_) => None,
    }
}

/// Runs `work` while the first part of each object holds something else, unless it is in a `spared` region.
fn with_other_regions_changed<T>(
    rig: &mut Rig,
    spared: Regions,
    objects: &[Value],
    work: impl FnOnce(&mut Rig) -> T,
) -> T {
    let put = |heap: &mut Heap, object: Value, region: Regions, value: Value| match object.view() {
        View::Pair(pair) if region == Regions::CAR => pair.set_car(heap, value),
        View::Pair(pair) => pair.set_cdr(heap, value),
        View::Vector(vector) => vector.set(heap, 0, value),
        View::Record(record) => record.set(heap, 0, value),
        View::Location(location) => location.set(heap, value),
        _ => {}
    };
    let mut saved = Vec::new();
    for &object in objects {
        let count = if object.as_pair().is_some() { 2 } else { 1 };
        let held = parts(&rig.machine.heap, object).into_iter().take(count);
        saved.extend(
            held.filter(|(region, _)| !spared.overlaps(*region))
                .map(|(region, value)| (object, region, value)),
        );
    }
    saved.iter().for_each(|&(object, region, _)| put(&mut rig.machine.heap, object, region, Value::EOF));
    let result = work(rig);
    saved.iter().for_each(|&(object, region, value)| put(&mut rig.machine.heap, object, region, value));
    result
}

#[test]
fn rows_keep_their_promises() {
    let mut broken = Vec::new();
    // `write-simple` rightly never ends on a cycle.
    for primitive in Primitive::all().filter(|primitive| primitive.row().name != "write-simple") {
        let (row, mut rig) = (primitive.row(), Rig::new());
        let (samples, mut calls) = (samples(&mut rig), vec![Vec::new()]);
        'counts: for count in 0..=row.signature.arity.least.max(3) {
            for arguments in calls.iter().filter(|_| row.signature.arity.accepts(count)) {
                if let Some(promise) = broken_promise(&mut rig, primitive, arguments) {
                    let shown: Vec<String> =
                        arguments.iter().map(|&it| printer::brief(&rig.machine, it)).collect();
                    broken.push(format!("{} {shown:?}: {promise}", row.name));
                    break 'counts;
                }
            }
            let typed =
                samples.iter().filter(|sample| sample.type_of().within(row.signature.parameter(count)));
            calls =
                typed.flat_map(|&next| calls.iter().map(move |call| [&call[..], &[next]].concat())).collect();
            // Of very many calls, an even sample.
            calls = calls.iter().step_by((calls.len() / 6000) | 1).cloned().collect();
        }
    }
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

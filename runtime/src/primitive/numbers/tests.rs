//! Every shortcut on heap values must agree with [`Number`], on every pair from a spread of operands.

use std::cmp::Ordering;

use crate::number::{Division, Result, Rounding};
use crate::{Limits, Machine, Number, Primitive, Value};

type Unary = fn(&Number) -> Result<Number>;
type Binary = fn(&Number, &Number) -> Result<Number>;

fn number(text: &str) -> Number {
    Number::parse(text, 10).unwrap().unwrap()
}

fn machine() -> Machine {
    Machine::new(Limits::default(), Box::new(crate::os::System::new(Vec::new()))).unwrap()
}

fn operands() -> Vec<Number> {
    let written = "0 1 2 3 10 49 9007199254740993 9007199136250225 1/2 2/3 5/6 7/9007199254740993 #e1e-30 #e1e400
        0.0 1.0 0.5 2.5 1e-30 9007199254740992.0 1152921504606846976.0 9223372036854775808.0 1e300 +inf.0 +nan.0
        +i 1/2+3i 1.5-2.0i 2.0+0.0i 0.0+0.0i +inf.0+1.0i";
    let mut operands: Vec<Number> = written.split_whitespace().map(number).collect();
    let power = |base: i64, exponent: i64| Number::from(base).expt(&exponent.into()).unwrap();
    for bits in [60, 63, 64, 128, 576] {
        operands.extend([-1, 0, 1].map(|offset| power(2, bits).add(&offset.into()).unwrap()));
    }
    operands.extend([power(3, 40), power(6, 90), power(7, 400), power(5, 900)]);
    operands.push(power(10, 50).divide(&power(21, 30)).unwrap());
    operands.iter().flat_map(|n| [n.clone(), n.negate()]).collect()
}

/// Calls a primitive and gives its values, with booleans as 0 and 1, or `None` if it fails.
fn call(machine: &mut Machine, name: &'static str, arguments: &[&Number]) -> Option<Vec<Number>> {
    let values: Vec<Value> = arguments.iter().map(|n| machine.heap.number(n).unwrap()).collect();
    let result = Primitive::builtin(name).call(machine, &values).ok()?;
    let results = result.as_tuple().map_or(vec![result], |tuple| tuple.iter().collect());
    Some(results.into_iter().map(canonical).collect())
}

/// Reads a result, checking that it is in its one form.
fn canonical(value: Value) -> Number {
    let number = value.to_number().unwrap_or_else(|| truth(value.is_true()));
    if let Some(ratio) = value.as_ratio() {
        assert_eq!(canonical(ratio.parts().0).gcd(&canonical(ratio.parts().1)), Ok(Number::ONE));
        assert!(!number.to_ratio().unwrap().is_int());
    }
    assert!(value.as_bignum().is_none() || number.as_i64().and_then(Value::fixnum).is_none());
    number
}

fn truth(holds: bool) -> Number {
    i64::from(holds).into()
}

fn order(a: &Number, b: &Number, holds: fn(Ordering) -> bool) -> Result<Number> {
    Ok(truth(a.compare(b)?.is_some_and(holds)))
}

#[test]
fn functions_of_one_number_agree() {
    let functions: &[(&str, Unary)] = &[
        ("-", |z| Ok(z.negate())),
        ("/", |z| Number::ONE.divide(z)),
        ("+", |z| Ok(z.clone())),
        ("square", |z| z.multiply(z)),
        ("abs", Number::abs),
        ("magnitude", Number::magnitude),
        ("sqrt", Number::sqrt),
        ("exact", Number::to_exact),
        ("inexact", |z| Ok(z.to_inexact())),
        ("numerator", Number::numerator),
        ("denominator", Number::denominator),
        ("floor", |x| x.round(Rounding::Floor)),
        ("round", |x| x.round(Rounding::Nearest)),
        ("bitwise-not", Number::bitwise_not),
        ("gcd", |n| n.gcd(&Number::ZERO)),
        ("odd?", |n| n.is_odd().map(truth)),
        ("zero?", |z| Ok(truth(z.is_zero()))),
        ("exact?", |z| Ok(truth(z.is_exact()))),
        ("integer?", |z| Ok(truth(z.is_integer()))),
        ("rational?", |z| Ok(truth(z.is_rational()))),
        ("finite?", |z| Ok(truth(z.is_finite()))),
        ("positive?", |x| order(x, &Number::ZERO, Ordering::is_gt)),
        ("negative?", |x| order(x, &Number::ZERO, Ordering::is_lt)),
    ];
    let mut machine = machine();
    for z in operands() {
        for (name, function) in functions {
            assert_eq!(call(&mut machine, name, &[&z]), function(&z).ok().map(|n| vec![n]), "({name} {z})");
        }
    }
}

#[test]
fn functions_of_two_numbers_agree() {
    let functions: &[(&str, Binary)] = &[
        ("+", Number::add),
        ("-", Number::subtract),
        ("*", Number::multiply),
        ("/", Number::divide),
        ("=", |a, b| Ok(truth(a.equals(b)))),
        ("<", |a, b| order(a, b, Ordering::is_lt)),
        (">=", |a, b| order(a, b, Ordering::is_ge)),
        ("max", |a, b| a.extreme(b, Ordering::Greater)),
        ("min", |a, b| a.extreme(b, Ordering::Less)),
        ("quotient", |n, d| Ok(n.divide_integers(d, Division::Truncate)?.0)),
        ("remainder", |n, d| Ok(n.divide_integers(d, Division::Truncate)?.1)),
        ("floor-quotient", |n, d| Ok(n.divide_integers(d, Division::Floor)?.0)),
        ("modulo", |n, d| Ok(n.divide_integers(d, Division::Floor)?.1)),
        ("gcd", Number::gcd),
        ("lcm", Number::lcm),
        ("expt", Number::expt),
        ("make-rectangular", |x, y| Number::rectangular(x.clone(), y.clone())),
        ("bitwise-and", Number::bitwise_and),
        ("bitwise-ior", Number::bitwise_ior),
        ("bitwise-xor", Number::bitwise_xor),
    ];
    let operands = operands();
    for a in &operands {
        let mut machine = machine();
        for b in &operands {
            for (name, function) in functions {
                let expected = function(a, b).ok().map(|n| vec![n]);
                assert_eq!(call(&mut machine, name, &[a, b]), expected, "({name} {a} {b})");
            }
            let both =
                a.divide_integers(b, Division::Floor).ok().map(|(quotient, rest)| vec![quotient, rest]);
            assert_eq!(call(&mut machine, "floor/", &[a, b]), both, "(floor/ {a} {b})");
        }
    }
}

/// Debug builds check each result against its row's type, and this reaches every row with every kind.
#[test]
fn total_rows_never_fail() {
    let operands: Vec<Number> =
        "0 -1 7 #e1e30 -2/3 #e1e-400 0.0 -2.5 +inf.0 +nan.0 +i 1.0-1e300i".split(' ').map(number).collect();
    let mut machine = machine();
    let values: Vec<Value> = operands.iter().map(|n| machine.heap.number(n).unwrap()).collect();
    let pairs = values.iter().flat_map(|&a| values.iter().map(move |&b| vec![a, b]));
    for arguments in values.iter().map(|&a| vec![a]).chain(pairs) {
        for row in super::TABLE.iter().filter(|row| row.signature.arity.accepts(arguments.len())) {
            let typed =
                arguments.iter().enumerate().all(|(i, a)| a.type_of().within(row.signature.parameter(i)));
            let returned = Primitive::builtin(row.name).call(&mut machine, &arguments).is_ok();
            assert!(if typed { returned || !row.total } else { !returned }, "{} on {arguments:?}", row.name);
        }
    }
}

#[test]
fn long_folds_go_from_the_left() {
    let terms: Vec<Number> = (1..=3000).map(Number::from).chain([number("0.5"), number("1/3")]).collect();
    let folds: [(&str, Binary, &[Number]); 4] = [
        ("*", Number::multiply, &terms[..3000]),
        ("lcm", Number::lcm, &terms[..3000]),
        ("/", Number::divide, &terms[..30]),
        ("-", Number::subtract, &terms),
    ];
    for (name, step, terms) in folds {
        let expected =
            terms[1..].iter().try_fold(terms[0].clone(), |total, term| step(&total, term)).unwrap();
        assert_eq!(call(&mut machine(), name, &terms.iter().collect::<Vec<_>>()), Some(vec![expected]));
    }
}

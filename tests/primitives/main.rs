//! Compiled calls of primitives and library procedures, given anything at all, do what first-class calls do.
//!
//! The first-class call of a primitive runs its Rust function, so this holds the code that is compiled in line, the
//! short cuts of closures, the constant folder and the removal of checks to that one definition.

#[path = "../support/mod.rs"]
mod support;

use std::collections::HashSet;
use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use support::{THENCE, execute};
use thence_frontend::{Frontend, Index, Options};
use thence_index::Target;
use thence_runtime::Primitive;
use thence_runtime::primitive::Inline;

const GREATEST: &str = "1152921504606846975";
const LEAST: &str = "-1152921504606846976";

/// These end the program, or would have it compiled for later units to change, with no call in line.
const LEFT_OUT: &str = "exit emergency-exit abort C load eval interaction-environment test-read-eval-string
                        interpret load-relative nearest-repl/environment user-initial-environment
                        system-global-environment top-level-value top-level-bound? set-top-level-value!
                        define-top-level-value mkdir putenv";
/// Given anything at all, their procedures could run programs or change files outside the test's folder.
const REACHING_OUTSIDE: [&str; 2] = ["(srfi 170)", "(thence process)"];
/// Of the internal primitives, these do that, end the program or take over its handling of errors.
const LEFT_OUT_INTERNAL: &str = "%open-file %open-for-writing %adopt-descriptor %set-file-times %spawn %abort %restart %set-raise! %wrong-code";
/// A name with one of these words may answer differently each time, and only has to survive.
const UNREPEATABLE: &str = "random current- runtime processor-time delete-file test- identity eq-hash %hash %json-text %make-pattern-cache %capture %apply %dynamic %parameter-key gensym uninterned real-time cpu-time open-file- -output-file -output-to-file";
/// These rightly take for ever, or fill the heap, when given a huge count.
const COUNTING: &str = "iota ideque-tabulate";

fn is_among(names: &str, name: &str) -> bool {
    names.split_whitespace().any(|it| it == name)
}

/// An exported variable, with a name for it that no other has.
struct Export {
    name: &'static str,
    alias: String,
    import: String,
    primitive: Option<Primitive>,
}

fn exports() -> Vec<Export> {
    let index: Index =
        thence_index::build(&thence_index::read_folder(Path::new("lib")).unwrap()).unwrap().leak();
    let (mut frontend, mut seen, mut exports) =
        (Frontend::new(index, Vec::new()), HashSet::new(), Vec::new());
    let reaches_outside = |&library: &_| REACHING_OUTSIDE.contains(&index.name(library));
    let outside: HashSet<_> =
        index.libraries().filter(reaches_outside).flat_map(|it| index.exports(it)).collect();
    for library in index.libraries().filter(|&library| !index.name(library).starts_with("(thence core ")) {
        for name in index.exports(library).filter(|name| !name.starts_with('%') && !outside.contains(name)) {
            let (primitive, rank) = match index.export(library, name).unwrap() {
                Target::Native(name) => (Primitive::named(name), None),
                Target::Defined(definition) => (None, Some((definition.rank, definition.name))),
            };
            let alias = format!("{name}/{}", exports.len());
            let import = format!("(rename (only {} {name}) ({name} {alias}))", index.name(library));
            let source = frontend.add_text("program", format!("(import {import}) {alias}").as_bytes());
            if seen.insert((primitive, rank)) && frontend.program(source, Options::default()).is_ok() {
                exports.push(Export { name, alias, import, primitive });
            }
        }
    }
    exports
}

/// What only `(thence internal)` exports.
fn internal_exports() -> Vec<Export> {
    let export = |primitive: Primitive| {
        let name = primitive.row().name;
        let import = format!("(only (thence internal) {name})");
        Export { name, alias: name.to_owned(), import, primitive: Some(primitive) }
    };
    Primitive::all()
        .map(export)
        .filter(|it| it.name.starts_with('%') && !is_among(LEFT_OUT_INTERNAL, it.name))
        .collect()
}

/// Runs the checks in an empty folder, since some make files.
fn run(level: &str, exports: &[Export], checks: &str) {
    let imports: String = exports.iter().map(|export| format!("{}\n", export.import)).collect();
    let harness = include_str!("harness.scm");
    // The explicit status overrides the one that failed SRFI 64 checks leave behind.
    let program = format!(
        "(import (scheme base) (scheme cxr) (scheme write) (scheme case-lambda) (scheme process-context)
                 (only (thence internal) %in-rust) {imports})
         {harness} {checks} (write comparisons) (exit 0)"
    );
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let outcome =
        execute(Command::new(THENCE).current_dir(&folder).args([level, "--max-heap=64M", "-"]), &program);
    let is_fault = |line: &&str| {
        let name = line.strip_prefix("(disagreement ").and_then(|rest| rest.split(' ').next());
        name.is_some_and(|name| !UNREPEATABLE.split(' ').any(|word| name.contains(word)))
    };
    let faults: Vec<_> = outcome.errors.lines().filter(is_fault).collect();
    assert!(
        faults.is_empty(),
        "{} in all:\n{}",
        faults.len(),
        faults.iter().step_by(faults.len() / 20 + 1).copied().collect::<Vec<_>>().join("\n")
    );
    assert!(!outcome.errors.contains("panicked"), "{}", outcome.errors);
    assert_eq!(outcome.status, Some(0), "{}", outcome.errors.rsplit("\nerror").next().unwrap());
    assert!(outcome.output.parse::<usize>().unwrap() > 10_000);
}

/// The constants for which the code of a row is, or might come to be, special.
fn constants(inline: Inline) -> &'static [&'static str] {
    use Inline::*;
    match inline {
        Quotient | Remainder | Modulo | FloorQuotient | FloorDivision | TruncateDivision => &[
            "0",
            "1",
            "-1",
            "2",
            "3",
            "7",
            "8",
            "-8",
            "1000000007",
            "576460752303423488",
            GREATEST,
            LEAST,
            "2.0",
        ],
        Shift => &["0", "1", "-1", "52", "59", "60", "61", "63", "64", "-60", "-63", "-64", GREATEST, LEAST],
        Add | Subtract | Multiply | Divide => &["0", "1", "-1", "2", "8", GREATEST, LEAST, "-0.0", "1e300"],
        Min | Max | Compare(_) => &["0", "9007199254740993", LEAST, "-0.0", "+nan.0", "9007199254740992.0"],
        BitAnd | BitOr | BitXor => &["0", "-1", "255", LEAST],
        Eq => &["0", "#\\a", "()"],
        Eqv | Equal => &["0", "0.0", "+nan.0", "1e300", "1152921504606846976", "#\\a"],
        Expt => &["2"],
        MakeVector => &["0", "3", "17", "-1"],
        CompareChars(_) | CompareFolded(_) | WriteChar => &["#\\a", "#\\λ", "0"],
        VectorRef | VectorSet | StringRef | StringSet | BytevectorRef | BytevectorSet => {
            &["0", "2", "3", "-1", "256", GREATEST, LEAST, "1.0", "#\\λ"]
        }
        Is(_) | Path(_) | Length | Reverse | Append | Cons | List | Vector | Values | SetCar | SetCdr => {
            &["1e300"]
        }
        _ => &["0", LEAST, "-0.0", "1e300", "#f"],
    }
}

/// The operands to try, each a quoted constant or the name of a way to hide a value.
fn shapes(inline: Inline, count: usize) -> Vec<Vec<String>> {
    const TYPED: [&str; 3] = ["as-byte", "as-fixnum", "as-flonum"];
    let constants: Vec<String> = constants(inline).iter().map(|constant| format!("'{constant}")).collect();
    let all = |shape: &str| vec![shape.to_owned(); count];
    let with = |mut operands: Vec<String>, position: usize, shape: &str| {
        operands[position] = shape.to_owned();
        operands
    };
    let mut shapes = vec![all("hidden")];
    let is_structural = constants.len() == 1;
    for position in (0..count).filter(|&position| count < 3 || position > 0) {
        let typed = TYPED.into_iter().filter(|_| !is_structural);
        shapes.extend(
            typed.chain(constants.iter().map(String::as_str)).map(|it| with(all("hidden"), position, it)),
        );
    }
    if count == 2 && !is_structural {
        shapes.extend(TYPED.iter().flat_map(|left| TYPED.map(|right| with(all(left), 1, right))));
        let pairs = constants.iter().enumerate();
        shapes.extend(pairs.map(|(index, right)| with(all(TYPED[index % 2 * 2]), 1, right)));
        shapes.push(with(all(&constants[constants.len() / 2]), 1, &constants[0]));
    }
    shapes
}

fn check_in_line(checks: &mut String, export: &Export, position: &str, shapes: &[String]) {
    let parameters = &["a", "b", "c"][..shapes.len()];
    let operands = shapes.iter().zip(parameters).map(|(shape, parameter)| match shape.as_str() {
        "hidden" => parameter.to_string(),
        constant if constant.starts_with('\'') => shape.clone(),
        _ => format!("({shape} {parameter})"),
    });
    let Export { name, alias, .. } = export;
    let call = format!("({alias} {})", operands.collect::<Vec<_>>().join(" "));
    let body = if position == "test" { format!("(if {call} 'yes 'no)") } else { call };
    let (shapes, parameters) = (shapes.join(" "), parameters.join(" "));
    _ = writeln!(
        checks,
        "(check-in-line '({position} {name} {shapes}) {alias} (lambda ({parameters}) {body}))"
    );
}

fn in_line_code_agrees(level: &str) {
    let (mut exports, mut checks, mut seen) = (exports(), String::new(), HashSet::new());
    exports.retain(|export| export.primitive.is_some_and(|primitive| primitive.row().inline.is_some()));
    for export in &exports {
        let row = export.primitive.unwrap().row();
        let (inline, arity) = (row.inline.unwrap(), row.signature.arity);
        let is_new = seen.insert(inline);
        for count in (0..=3).filter(|&count| arity.accepts(count)) {
            let is_usual = count == arity.most.unwrap_or(2) || count == 1 && inline == Inline::Subtract;
            let mut shapes = shapes(inline, count);
            // Types matter only to the optimizer, and `eq?` may tell equal flonums apart.
            let is_typed = |shape: &String| shape.starts_with("as-");
            shapes.retain(|it| !it.iter().any(is_typed) || level != "-O0" && inline != Inline::Eq);
            shapes.truncate(if is_new && is_usual { usize::MAX } else { 1 });
            // With no port, these use the standard streams.
            use Inline::{Newline, PeekByte, PeekChar, ReadByte, ReadChar, WriteByte, WriteChar};
            if matches!(inline, ReadChar | PeekChar | WriteChar | Newline | ReadByte | PeekByte | WriteByte)
                && !is_usual
            {
                continue;
            }
            shapes.iter().for_each(|shapes| check_in_line(&mut checks, export, "value", shapes));
            if inline != Inline::Values {
                check_in_line(&mut checks, export, "test", &shapes[0]);
            }
        }
    }
    run(level, &exports, &checks);
}

fn all_survive(level: &str, mut exports: Vec<Export>) {
    let mut checks = String::new();
    exports.retain(|export| !is_among(LEFT_OUT, export.name));
    for Export { name, alias, primitive, .. } in &exports {
        let clauses =
            ["", "a", "a b", "a b c", "a b c d", "a b c d e"].map(|it| format!("(({it}) ({alias} {it}))"));
        let pool = if is_among(COUNTING, name) { "moderate" } else { "extreme" };
        let steps = if primitive.is_some() { 100 } else { 40 };
        _ = writeln!(
            checks,
            "(check-export '{name} {alias} (case-lambda {}) {pool} {steps})",
            clauses.join(" ")
        );
    }
    run(level, &exports, &checks);
}

#[test]
fn in_line_code_agrees_unoptimized() {
    in_line_code_agrees("-O0");
}

#[test]
fn in_line_code_agrees_optimized() {
    in_line_code_agrees("-O2");
}

#[test]
fn every_export_survives_unoptimized() {
    all_survive("-O0", exports());
}

#[test]
fn every_export_survives_optimized() {
    all_survive("-O2", exports());
}

#[test]
fn every_internal_primitive_survives() {
    all_survive("-O0", internal_exports());
    all_survive("-O2", internal_exports());
}

//! What to write in place of the names and notations of other Schemes.

/// Names with spaces between them, and what Thence has for their purpose.
type Table = &'static [(&'static str, &'static str)];

const SYNTAX: Table = &[
    ("require use-modules require-extension", "`(import (library name) ...)`"),
    ("define-module provide", "`define-library`"),
    ("struct define-struct define-structure define-record defstruct", "`define-record-type`"),
    ("define-syntax-rule", "`define-syntax` with `syntax-rules`"),
    ("defmacro", "`define-macro`"),
    ("fluid-let", "`parameterize`"),
    ("with-handlers condition-case handle-exceptions", "`guard`"),
    ("let/cc let/ec", "`call/cc`"),
    ("λ", "`lambda`"),
    ("defun", "`(define (name parameter ...) body ...)`"),
];

const PROCEDURES: Table = &[
    ("call/ec call-with-escape-continuation", "`call/cc`"),
    ("make-hash make-hasheq make-hashtable make-eq-hashtable make-equal-hash-table", "`make-hash-table`"),
    ("foldl", "`fold`"),
    ("fold-left", "`fold`, whose procedure takes the item first"),
    ("foldr", "`fold-right`"),
    ("1+", "`add1`"),
    ("1- -1+", "`sub1`"),
];

/// The start of a token, and the advice for it.
const NOTATIONS: &[(&str, &str)] = &[
    (
        "#lang",
        "of Racket's languages, Thence runs `sicp`, `r5rs`, `r6rs` and `r7rs`, named on the first line",
    ),
    ("#:", "there are no keyword objects; a symbol may do"),
    ("#!optional", "for optional arguments, use `case-lambda` or a rest parameter"),
    ("#!rest", "write a rest parameter after a dot, as in (lambda (first . rest) ...)"),
];

fn ours(table: Table, name: &str) -> Option<&'static str> {
    table.iter().find(|(names, _)| names.split(' ').any(|other| other == name)).map(|&(_, ours)| ours)
}

pub fn is_syntax(name: &str) -> bool {
    ours(SYNTAX, name).is_some()
}

pub fn advice_for_name(name: &str) -> Option<String> {
    let ours = ours(SYNTAX, name).or_else(|| ours(PROCEDURES, name))?;
    Some(format!("`{name}` belongs to another dialect; use {ours}"))
}

pub fn advice_for_notation(token: &str) -> Option<String> {
    NOTATIONS.iter().find(|(start, _)| token.starts_with(start)).map(|&(_, advice)| advice.to_owned())
}

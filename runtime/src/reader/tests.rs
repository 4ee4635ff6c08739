use std::ops::Range;

use super::*;

/// Builds the text of each datum, in which a part is named by its index.
#[derive(Default)]
struct Nodes(Vec<(String, Vec<usize>)>);

impl Nodes {
    fn add(&mut self, head: String, parts: Vec<usize>) -> Result<usize, ()> {
        self.0.push((head, parts));
        Ok(self.0.len() - 1)
    }

    /// Unfolds a cycle to a fixed depth.
    fn show(&self, node: usize, depth: usize) -> String {
        let (head, parts) = &self.0[node];
        let shown = || parts.iter().map(|&part| self.show(part, depth - 1)).collect::<Vec<_>>().join(" ");
        match head.ends_with('(') && !head.starts_with("#\\") {
            true if depth == 0 => "_".into(),
            true => format!("{head}{})", shown()),
            false => head.clone(),
        }
    }
}

impl Builder for Nodes {
    type Datum = usize;
    type Error = ();

    fn atom(&mut self, atom: Atom<'_>, _: Range<usize>) -> Result<usize, ()> {
        let text = match atom {
            Atom::Boolean(truth) => truth.to_string(),
            Atom::Eof | Atom::Unspecified => format!("{atom:?}"),
            Atom::Integer(n) => n.to_string(),
            Atom::Number(n) => n.to_string(),
            Atom::Char(c) => format!("#\\{}", c.escape_debug()),
            Atom::Symbol(name) => format!("<{name}>"),
            Atom::String(text) => format!("{text:?}"),
            Atom::Bytevector(bytes) => format!("{bytes:?}"),
        };
        self.add(text, Vec::new())
    }

    fn list(&mut self, items: &[usize], tail: Option<usize>, _: Range<usize>) -> Result<usize, ()> {
        self.add(if tail.is_some() { "*(" } else { "(" }.into(), items.iter().copied().chain(tail).collect())
    }

    fn vector(&mut self, items: &[usize], _: Range<usize>) -> Result<usize, ()> {
        self.add("#(".into(), items.to_vec())
    }

    fn refill(&mut self, container: usize, items: &[usize], tail: Option<usize>) {
        self.0[container].1 = items.iter().copied().chain(tail).collect();
    }
}

fn read_all(text: &str) -> String {
    let (mut reader, mut source, mut nodes) = (Reader::default(), Text::new(text, 0), Nodes::default());
    let mut shown = Vec::new();
    loop {
        match reader.read(&mut source, &mut nodes) {
            Ok(Some(node)) => shown.push(nodes.show(node, 3)),
            Ok(None) | Err(Stop::Builder(())) => return shown.join(" "),
            Err(Stop::Syntax(error)) => return format!("{:?} {error}", error.place),
        }
    }
}

#[test]
fn reads_every_kind_of_datum() {
    for (text, expected) in [
        ("(a [b] . c) #(1 -2/4 #xff .5) #t #false", "*(<a> (<b>) <c>) #(1 -1/2 255 0.5) true false"),
        ("'a `(,b ,@c)", "(<quote> <a>) (<quasiquote> ((<unquote> <b>) (<unquote-splicing> <c>)))"),
        (r"#\a #\( #\x41 #\x #\space #\λ", r"#\a #\( #\A #\x #\  #\λ"),
        ("\"a\\x41;\\n\\  \r\n  b\r\nc\" |a\\|b c| ||", r#""aA\nb\nc" <a|b c> <>"#),
        ("#u8(#;(1 #;2 #u8(3)) 4 #;'a) b", "[4] <b>"),
        ("#u8(1 #xff #;7 ; one\n 0) + ... 1+ -", "[1, 255, 0] <+> <...> <1+> <->"),
        ("(a #| #| |# |# #;#;b c . #;d e #;f) ; x\rg", "*(<a> <e>) <g>"),
        ("#! /bin/thence\nAa #!fold-case Straße |B| #!no-fold-case C", "<Aa> <strasse> <B> <C>"),
        ("(#0=(a) #0#) #0=(a . #0#)", "((<a>) (<a>)) *(<a> *(<a> *(<a> _)))"),
        ("#1=#(#0=#1# #0#) #0='#0#", "#(#(#(_ _) #(_ _)) #(#(_ _) #(_ _))) (<quote> (<quote> (<quote> _)))"),
    ] {
        assert_eq!(read_all(text), expected);
    }
}

#[test]
fn says_what_is_wrong_and_where() {
    for (text, expected) in [
        ("(a [b", "3..4 the input ends inside a list, with no closing `]`"),
        ("(a]", "2..3 expected `)`, found `]`"),
        (")", "0..1 this `)` closes nothing"),
        ("(. a)", "1..2 a dot may only stand before the last of several items in a list"),
        ("(a .)", "4..5 a datum should follow the dot"),
        ("(a . b c)", "7..8 only one datum may follow a dot"),
        ("(a #;)", "3..5 a datum should follow this prefix"),
        ("'", "0..1 the input ends where a datum should follow"),
        ("x \"a", "2..3 the input ends inside a string"),
        ("#0=#0#", "0..6 this label stands for nothing but itself"),
        ("#1#", "0..3 no `#1=` comes before `#1#`"),
        ("#u8(256)", "4..7 a bytevector holds only exact integers from 0 to 255"),
        (r"#\xd800", r"0..7 there is no character `#\xd800`"),
        (r#""\q""#, r"1..3 `\q` is not an escape sequence"),
        ("#lang", "0..5 `#lang` is not Scheme syntax"),
        ("“a”", "0..3 found the typographic quote `“` where Scheme needs a plain `\"`"),
    ] {
        assert_eq!(read_all(text), expected);
    }
}

#[test]
fn nesting_takes_no_native_stack() {
    assert_eq!(read_all(&("(".repeat(300_000) + &")".repeat(300_000))), "(((_)))");
}

#[test]
fn a_bare_symbol_reads_back() {
    for name in ["a", "+", "...", "->x", "1+", "a#b", "λ"] {
        assert!(is_bare_symbol(name));
        assert_eq!(read_all(name), format!("<{name}>"));
    }
    for name in ["", ".", "1", "+i", "1/0", "#a", "a b", "'a", "a|b", "“a"] {
        assert!(!is_bare_symbol(name), "{name}");
    }
}

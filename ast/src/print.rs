//! Prints the core language as S-expressions.
//!
//! The program is first flattened to a stream of tokens, with no recursion. A list that fits on the
//! line is printed there, and any other has its later items on lines of their own. Indentation stops
//! growing at a fixed column, so the text is linear in the program however deeply it nests. Variables
//! that share a name with another or with a primitive get a number, in order of appearance.

use std::collections::{HashMap, HashSet};
use std::fmt::{self, Write};

use thence_runtime::reader::{CHARACTER_NAMES, is_bare_symbol};
use thence_runtime::{Datum, Literal, Primitive, Symbol};

use crate::{Clause, Expr, Global, Kind, Lambda, Program, Var};

const WIDTH: usize = 100;
const DEEPEST_INDENT: usize = 60;

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.show(None).fmt(f)
    }
}

impl Program {
    /// The text of the program, or `only` that of the procedures with one name.
    pub fn show(&self, only: Option<Symbol>) -> impl fmt::Display {
        let (tokens, names, counts, labels, lambdas) = Default::default();
        let mut flattener = Flattener {
            program: self,
            tokens,
            names,
            counts,
            shared: self.shared_literals(),
            labels,
            lambdas,
        };
        for &(var, lambda) in &self.procedures {
            flattener.flatten(list(2, [word("define"), Part::Name(Name::Var(var)), Part::Lambda(lambda)]));
        }
        self.forms.iter().for_each(|&form| flattener.flatten(Part::Expr(form)));
        if only.is_some() {
            let mut lambdas = std::mem::take(&mut flattener.lambdas);
            lambdas.retain(|&lambda| self.lambdas[lambda].name == only);
            flattener.tokens.clear();
            flattener.labels.clear();
            for (lambda, name) in lambdas.into_iter().zip(std::iter::repeat(only).flatten()) {
                flattener.flatten(list(2, [word("define"), word(name.name()), Part::Lambda(lambda)]));
            }
        }
        Layout(flattener.tokens)
    }

    /// The pairs and vectors that are referred to more than once.
    fn shared_literals(&self) -> HashSet<Literal> {
        let literals = self
            .exprs
            .values()
            .filter_map(|node| if let Kind::Literal(it) = node.kind { Some(it) } else { None });
        let (mut pending, mut seen, mut shared): (Vec<_>, _, _) =
            (literals.collect(), HashSet::new(), HashSet::new());
        while let Some(literal) = pending.pop() {
            match &self.literals[literal] {
                Datum::Pair(..) | Datum::Vector(_) if !seen.insert(literal) => _ = shared.insert(literal),
                Datum::Pair(car, cdr) => pending.extend([car, cdr]),
                Datum::Vector(items) => pending.extend(items),
                _ => {}
            }
        }
        shared
    }
}

/// How a datum is written. A pair or a vector is only hinted at, since its parts are in a pool.
pub fn atom_text(datum: &Datum) -> String {
    match datum {
        Datum::Boolean(truth) => if *truth { "#t" } else { "#f" }.into(),
        Datum::Null => "()".into(),
        Datum::Unspecified => "#<unspecified>".into(),
        Datum::Eof => "#<eof>".into(),
        Datum::Undefined => "#<undefined>".into(),
        Datum::Fixnum(n) => n.to_string(),
        Datum::Number(number) => number.to_string(),
        Datum::Char(c) => match CHARACTER_NAMES.iter().find(|(_, named)| named == c) {
            Some((name, _)) => format!("#\\{name}"),
            None if c.is_control() || c.is_whitespace() => format!("#\\x{:x}", u32::from(*c)),
            None => format!("#\\{c}"),
        },
        Datum::Symbol(symbol) if is_bare_symbol(symbol.name()) => symbol.name().into(),
        Datum::Symbol(symbol) => quoted(symbol.name(), '|'),
        Datum::Primitive(primitive) => primitive.row().name.into(),
        Datum::RecordType(record_type) => format!("#<type {}>", record_type.shape().name),
        Datum::String(text) => quoted(text, '"'),
        Datum::Bytevector(bytes) => {
            format!("#u8({})", bytes.iter().map(u8::to_string).collect::<Vec<_>>().join(" "))
        }
        Datum::Pair(..) => "(…)".into(),
        Datum::Vector(_) => "#(…)".into(),
        Datum::Held(_) => "#<object>".into(),
    }
}

fn quoted(text: &str, quote: char) -> String {
    let mut written = String::from(quote);
    for c in text.chars() {
        match c {
            '\n' => written += "\\n",
            '\t' => written += "\\t",
            _ if c == quote || c == '\\' => written.extend(['\\', c]),
            _ if c.is_control() => written += &format!("\\x{:x};", u32::from(c)),
            _ => written.push(c),
        }
    }
    written + quote.encode_utf8(&mut [0; 4])
}

enum Token {
    /// How many items stay on the first line of a list that is broken. With `usize::MAX`, lines are filled.
    Open(usize),
    Word(String),
    /// Text that the next token follows with no space.
    Prefix(String),
    Close,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Name {
    Var(Var),
    Global(Global),
}

/// Something that is still to be flattened. A list nests only as deep as one form's own syntax.
enum Part {
    Token(Token),
    List(usize, Vec<Part>),
    Name(Name),
    Expr(Expr),
    Lambda(Lambda),
    Datum(Literal),
}

fn word(text: &str) -> Part {
    Part::Token(Token::Word(text.to_owned()))
}

fn list(kept: usize, parts: impl IntoIterator<Item = Part>) -> Part {
    Part::List(kept, parts.into_iter().collect())
}

struct Flattener<'a> {
    program: &'a Program,
    tokens: Vec<Token>,
    names: HashMap<Name, String>,
    counts: HashMap<Symbol, usize>,
    shared: HashSet<Literal>,
    /// The label of each shared pair or vector that has been printed.
    labels: HashMap<Literal, usize>,
    lambdas: Vec<Lambda>,
}

impl Flattener<'_> {
    fn flatten(&mut self, whole: Part) {
        let mut pending = vec![whole];
        while let Some(part) = pending.pop() {
            match part {
                Part::Token(token) => self.tokens.push(token),
                Part::List(kept, parts) => {
                    self.tokens.push(Token::Open(kept));
                    pending.push(Part::Token(Token::Close));
                    pending.extend(parts.into_iter().rev());
                }
                Part::Name(name) => pending.push(self.name(name)),
                Part::Expr(expr) => pending.push(self.expr(expr)),
                Part::Lambda(lambda) => pending.push(self.lambda(lambda)),
                Part::Datum(literal) => pending.push(self.datum(literal)),
            }
        }
    }

    fn name(&mut self, name: Name) -> Part {
        word(self.names.entry(name).or_insert_with(|| {
            let symbol = match name {
                Name::Var(var) => self.program.vars[var].name,
                Name::Global(global) => self.program.globals[global].name,
            };
            let taken = || usize::from(Primitive::named(symbol.name()).is_some());
            let (count, text) =
                (self.counts.entry(symbol).or_insert_with(taken), atom_text(&Datum::Symbol(symbol)));
            *count += 1;
            if *count == 1 { text } else { format!("{text}.{count}") }
        }))
    }

    fn expr(&mut self, expr: Expr) -> Part {
        let exprs = |exprs: &[Expr]| exprs.iter().copied().map(Part::Expr).collect::<Vec<_>>();
        let binding = |var: Var, value: Part| list(2, [Part::Name(Name::Var(var)), value]);
        match &self.program.exprs[expr].kind {
            Kind::Literal(literal) => {
                if matches!(self.program.literals[*literal], Datum::Null | Datum::Symbol(_) | Datum::Pair(..))
                {
                    self.tokens.push(Token::Prefix("'".into()));
                }
                Part::Datum(*literal)
            }
            Kind::Local(var) => Part::Name(Name::Var(*var)),
            Kind::Global(global, _) => list(2, [word("global"), Part::Name(Name::Global(*global))]),
            Kind::SetGlobal(global, value) => {
                list(2, [word("set-global!"), Part::Name(Name::Global(*global)), Part::Expr(*value)])
            }
            Kind::Lambda(lambda) => Part::Lambda(*lambda),
            Kind::Call(operator, operands) => {
                list(1, std::iter::once(Part::Expr(*operator)).chain(exprs(operands)))
            }
            Kind::If(test, then, other) => {
                list(2, std::iter::once(word("if")).chain(exprs(&[*test, *then, *other])))
            }
            Kind::Case(key, arms, other) => {
                let arms = arms.iter().map(|(data, arm)| {
                    list(1, [list(usize::MAX, data.iter().copied().map(Part::Datum)), Part::Expr(*arm)])
                });
                list(
                    2,
                    [word("case"), Part::Expr(*key)]
                        .into_iter()
                        .chain(arms)
                        .chain([list(1, [word("else"), Part::Expr(*other)])]),
                )
            }
            Kind::Let(bindings, body) => {
                let bindings = list(1, bindings.iter().map(|&(var, value)| binding(var, Part::Expr(value))));
                list(2, [word("let"), bindings, Part::Expr(*body)])
            }
            Kind::Fix(bindings, body) => {
                let bindings =
                    list(1, bindings.iter().map(|&(var, lambda)| binding(var, Part::Lambda(lambda))));
                list(2, [word("fix"), bindings, Part::Expr(*body)])
            }
            Kind::Begin(effects, result) => {
                list(1, [word("begin")].into_iter().chain(exprs(effects)).chain(exprs(&[*result])))
            }
        }
    }

    fn lambda(&mut self, lambda: Lambda) -> Part {
        self.lambdas.push(lambda);
        let parts = |Clause { parameters, rest, body }: &Clause| {
            let name = |&var: &Var| Part::Name(Name::Var(var));
            let formals = match rest {
                Some(rest) if parameters.is_empty() => name(rest),
                _ => list(
                    usize::MAX,
                    parameters.iter().map(name).chain(rest.iter().flat_map(|rest| [word("."), name(rest)])),
                ),
            };
            [formals, Part::Expr(*body)]
        };
        match &self.program.lambdas[lambda].clauses[..] {
            [clause] => list(2, std::iter::once(word("lambda")).chain(parts(clause))),
            clauses => list(
                1,
                std::iter::once(word("case-lambda")).chain(clauses.iter().map(|it| list(1, parts(it)))),
            ),
        }
    }

    fn datum(&mut self, literal: Literal) -> Part {
        let datum = &self.program.literals[literal];
        if let Some(label) = self.labels.get(&literal) {
            return word(&format!("#{label}#"));
        }
        if self.shared.contains(&literal) {
            self.tokens.push(Token::Prefix(format!("#{}=", self.labels.len())));
            self.labels.insert(literal, self.labels.len());
        }
        match datum {
            Datum::Vector(items) => {
                self.tokens.push(Token::Prefix("#".into()));
                list(usize::MAX, items.iter().copied().map(Part::Datum))
            }
            Datum::Pair(car, cdr) => self.pair(*car, *cdr),
            atom => word(&atom_text(atom)),
        }
    }

    fn pair(&mut self, car: Literal, mut rest: Literal) -> Part {
        let mut parts = vec![Part::Datum(car)];
        while let Datum::Pair(car, cdr) = self.program.literals[rest]
            && !self.shared.contains(&rest)
        {
            parts.push(Part::Datum(car));
            rest = cdr;
        }
        if rest != Literal::NULL {
            parts.extend([word("."), Part::Datum(rest)]);
        }
        Part::List(usize::MAX, parts)
    }
}

struct Layout(Vec<Token>);

/// A list that is being printed.
struct Open {
    indent: usize,
    /// Whether it fits on this line, and if not, how many more items go there.
    flat: bool,
    kept: usize,
    is_empty: bool,
}

impl Layout {
    /// Whether what starts at `tokens[0]` takes no more than `room` columns.
    fn fits(tokens: &[Token], room: usize) -> bool {
        let (mut depth, mut width) = (0_usize, 0);
        for token in tokens {
            match token {
                Token::Open(_) => (depth, width) = (depth + 1, width + 2),
                Token::Close => depth -= 1,
                Token::Word(text) => width += text.len() + 1,
                Token::Prefix(text) => width += text.len(),
            }
            if width > room || depth == 0 && !matches!(token, Token::Prefix(_)) {
                break;
            }
        }
        width <= room
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut open, mut column, mut glued): (Vec<Open>, _, _) = (Vec::new(), 0, false);
        for (index, token) in self.0.iter().enumerate() {
            let flat = open.last().is_some_and(|list| list.flat);
            let fits = |column| flat || Layout::fits(&self.0[index..], WIDTH.saturating_sub(column));
            if let Some(list) = open.last_mut().filter(|_| !glued && !matches!(token, Token::Close)) {
                if !list.is_empty && !flat && (list.kept == 0 || list.kept > WIDTH && !fits(column)) {
                    column = list.indent;
                    write!(f, "\n{:column$}", "")?;
                } else if !list.is_empty {
                    column += 1;
                    f.write_char(' ')?;
                }
                (list.kept, list.is_empty) = (list.kept.saturating_sub(1), false);
            }
            glued = matches!(token, Token::Prefix(_));
            let text = match token {
                Token::Open(kept) => {
                    let is_form = matches!(self.0[index + 1], Token::Word(_)) && *kept <= WIDTH;
                    let outer = open.last().map_or(0, |outer| outer.indent);
                    let indent =
                        if is_form { column.min(outer + 8) + 2 } else { column + 1 }.min(DEEPEST_INDENT);
                    open.push(Open { indent, kept: *kept, flat: fits(column), is_empty: true });
                    "("
                }
                Token::Close => open.pop().map_or("", |_| ")"),
                Token::Word(text) | Token::Prefix(text) => text,
            };
            f.write_str(text)?;
            column += text.len();
            if open.is_empty() && !glued {
                column = 0;
                f.write_char('\n')?;
            }
        }
        Ok(())
    }
}

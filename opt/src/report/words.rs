//! How a remark speaks of values and places.
//!
//! The right words depend on the source text and on where the remark is shown, and a pass knows neither.
//! So it writes a mark into its message, and the log turns each mark into a [`Piece`] for others to word.

use thence_cps::{Atom, Fun, Origin, Program, Var};
use thence_runtime::printer::write_datum;
use thence_runtime::{Span, Symbol};

/// Unicode keeps this character for a program's own use. A mark is a letter and a number between two.
const MARK: char = '\u{FDD0}';
/// A longer literal is not quoted.
const MAX_LITERAL: usize = 40;

/// A part of a message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    Text(String),
    /// A variable, or with no name the value of an expression.
    Value(Mention),
    Procedure(Mention),
    /// Stands for " at line 12", or for nothing if that would not help.
    Place(Span),
    /// The operator of the form at this place, as the user spells it.
    Operator(Option<Span>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mention {
    /// Tells apart the copies that the optimizer has made.
    pub identity: u32,
    pub name: Option<Symbol>,
    /// Where the user binds it or writes it, if that is so.
    pub span: Option<Span>,
    /// The built-in procedure that has it, if one does.
    pub library: Option<Symbol>,
}

pub(crate) fn describe(program: &Program, atom: impl Into<Atom>) -> String {
    match atom.into() {
        Atom::Var(var) => format!("{MARK}v{}{MARK}", var.as_u32()),
        Atom::Fun(fun) => format!("{MARK}f{}{MARK}", fun.as_u32()),
        Atom::Literal(literal) => match write_datum(&program.literals, literal) {
            text if text.len() > MAX_LITERAL => "a constant".to_owned(),
            text => format!("`{text}`"),
        },
    }
}

/// The value of the expression at this place.
pub(super) fn quote(origin: Origin) -> String {
    format!("{MARK}e{}{MARK}", origin.as_u32())
}

/// See [`Piece::Operator`].
pub(super) fn operator(origin: Origin) -> String {
    format!("{MARK}o{}{MARK}", origin.as_u32())
}

/// See [`Piece::Place`].
pub(super) fn at(origin: Origin) -> String {
    format!("{MARK}p{}{MARK}", origin.as_u32())
}

/// The innermost place that the user wrote. A record's accessor has no text, so its call stands for it.
pub(super) fn users_span(program: &Program, origin: Origin) -> Option<Span> {
    let origins = &program.origins;
    let places = || origins.places(origin).filter(|place| !origins.homes[place.home].builtin);
    places().find(|&place| !origins.is_whole_procedure(place)).or(places().next()).map(|place| place.span)
}

pub(super) fn pieces(program: &Program, message: &str) -> Vec<Piece> {
    let piece = |(index, text): (usize, &str)| {
        let marked = (index % 2 == 1).then(|| marked(program, text)).flatten();
        marked.unwrap_or_else(|| Piece::Text(text.to_owned()))
    };
    message.split(MARK).enumerate().map(piece).collect()
}

/// The user's own names may hold the mark's character, so nothing is taken on trust.
fn marked(program: &Program, mark: &str) -> Option<Piece> {
    let (letter, number) = mark.split_at_checked(1)?;
    let identity = number.parse().ok().filter(|&number| number < u32::MAX)?;
    let mention = |name: Option<Symbol>, origin: Origin| {
        let homes =
            program.origins.places(origin).take(1).flat_map(|place| program.origins.enclosing(place.home));
        let library = homes.take_while(|home| home.builtin).filter_map(|home| home.name).last();
        Mention { identity, name, span: users_span(program, origin), library }
    };
    let origin = ((identity as usize) < program.origins.len()).then(|| Origin::from_u32(identity));
    Some(match letter {
        "v" => {
            program.vars.get(Var::from_u32(identity)).map(|it| Piece::Value(mention(it.name, it.origin)))?
        }
        "f" => {
            let function = program.funs.get(Fun::from_u32(identity))?;
            Piece::Procedure(mention(program.origins.homes[function.home].name, function.origin))
        }
        "o" => Piece::Operator(users_span(program, origin?)),
        "e" => Piece::Value(mention(None, origin?)),
        _ => users_span(program, origin?).map_or(Piece::Text(String::new()), Piece::Place),
    })
}

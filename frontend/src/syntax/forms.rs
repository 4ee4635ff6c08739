//! Source forms: pairs, identifiers and constants with their spans, in one arena.
//!
//! Forms are immutable and may share parts, so a macro passes on the rest of a list without copying
//! it. Each pair knows the length of its list, so that list is also matched in constant time.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use thence_ast::atom_text;
use thence_runtime::{Datum, KeptType, Loan, Number, RecordType, Span, Symbol};

use super::identifier::Id;
use crate::id;
use crate::pool::{self, Pool};

id!(Syntax);
id!(Constant);

pub type Items = SmallVec<[Syntax; 6]>;

const IMPROPER: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub enum Form {
    Null,
    Pair(Syntax, Syntax),
    Identifier(Id),
    /// Holds the list of its items.
    Vector(Syntax),
    Constant(Constant),
}

struct Node {
    form: Form,
    span: Span,
    length: u32,
}

pub struct Forms {
    /// The symbols that the front end holds and has not pinned.
    pub loan: Loan,
    /// Whether the unit in hand pins its symbols, as a program does.
    pub pins: bool,
    nodes: Pool<Syntax, Node>,
    constants: Pool<Constant, Datum>,
    /// Those that have been among the constants since the latest sweep.
    record_types: FxHashMap<RecordType, KeptType>,
    record_type_bytes: usize,
}

/// The size of the arena at some moment.
#[derive(Clone, Copy)]
pub struct Mark([pool::Mark; 2]);

impl Syntax {
    /// The end of a list, which has no place of its own.
    pub const NULL: Syntax = Syntax(0);
}

impl Default for Forms {
    fn default() -> Forms {
        let null = Node { form: Form::Null, span: Span::default(), length: 0 };
        let (loan, constants, record_types) = Default::default();
        Forms { loan, pins: false, nodes: Pool::of(null), constants, record_types, record_type_bytes: 0 }
    }
}

impl Forms {
    /// The symbol with a name, which lasts as long as anything in the front end refers to it.
    pub fn intern(&mut self, name: &str) -> Symbol {
        if self.pins { Symbol::new(name) } else { self.loan.named(name) }
    }

    pub fn form(&self, syntax: Syntax) -> Form {
        self.nodes[syntax].form
    }

    pub fn span(&self, syntax: Syntax) -> Span {
        self.nodes[syntax].span
    }

    /// The length of a proper list.
    pub fn length(&self, syntax: Syntax) -> Option<usize> {
        Some(self.nodes[syntax].length).filter(|&length| length != IMPROPER).map(|length| length as usize)
    }

    pub fn pair(&self, syntax: Syntax) -> Option<(Syntax, Syntax)> {
        if let Form::Pair(car, cdr) = self.form(syntax) { Some((car, cdr)) } else { None }
    }

    pub fn identifier(&self, syntax: Syntax) -> Option<Id> {
        if let Form::Identifier(id) = self.form(syntax) { Some(id) } else { None }
    }

    /// How an identifier is spelt.
    pub fn symbol(&self, syntax: Syntax) -> Option<Symbol> {
        self.identifier(syntax).map(|id| id.name)
    }

    pub fn datum(&self, syntax: Syntax) -> Option<&Datum> {
        if let Form::Constant(constant) = self.form(syntax) { Some(&self.constants[constant]) } else { None }
    }

    pub fn string(&self, syntax: Syntax) -> Option<&str> {
        if let Datum::String(text) = self.datum(syntax)? { Some(text) } else { None }
    }

    /// The items of a proper list.
    pub fn items(&self, syntax: Syntax) -> Option<Items> {
        self.length(syntax).map(|_| self.cars(syntax).collect())
    }

    /// The items of any list, and what it ends in. Gives `None` if it is circular.
    pub fn dotted_items(&self, syntax: Syntax) -> Option<(Items, Syntax)> {
        let (mut items, mut rest, mut landmark) = (Items::new(), syntax, Syntax::NULL);
        while let Some((car, cdr)) = self.pair(rest) {
            if rest == landmark {
                return None;
            }
            items.push(car);
            if items.len().is_power_of_two() {
                landmark = rest;
            }
            rest = cdr;
        }
        Some((items, rest))
    }

    /// The name at the head of a proper list, and the items after it.
    pub fn headed(&self, syntax: Syntax) -> Option<(&'static str, Items)> {
        let (head, rest) = self.pair(syntax)?;
        Some((self.symbol(head)?.name(), self.items(rest)?))
    }

    pub fn cars(&self, syntax: Syntax) -> impl Iterator<Item = Syntax> {
        std::iter::successors(self.pair(syntax), |&(_, cdr)| self.pair(cdr)).map(|(car, _)| car)
    }

    pub fn add(&mut self, form: Form, span: Span) -> Syntax {
        let length = match form {
            Form::Null => 0,
            Form::Pair(_, cdr) => self.nodes[cdr].length.saturating_add(1),
            _ => IMPROPER,
        };
        self.nodes.push(Node { form, span, length })
    }

    pub fn name(&mut self, id: Id, span: Span) -> Syntax {
        self.add(Form::Identifier(id), span)
    }

    pub fn constant(&mut self, datum: Datum, span: Span) -> Syntax {
        let datum = match &datum {
            Datum::Number(Number::Integer(n)) => i64::try_from(n).map_or(datum, Datum::Fixnum),
            _ => datum,
        };
        if let Datum::RecordType(it) = datum {
            self.record_type_bytes += self.record_types.entry(it).or_insert_with(|| it.keep()).bytes();
        }
        let constant = self.constants.push(datum);
        self.add(Form::Constant(constant), span)
    }

    pub fn list(&mut self, items: &[Syntax], span: Span) -> Syntax {
        self.list_onto(items, Syntax::NULL, span)
    }

    pub fn list_onto(&mut self, items: &[Syntax], tail: Syntax, span: Span) -> Syntax {
        match self.form(tail) {
            Form::Null if items.is_empty() => self.add(Form::Null, span),
            _ => items.iter().rfold(tail, |rest, &item| self.add(Form::Pair(item, rest), span)),
        }
    }

    /// Overwrites the first items of a list or a vector, and the tail of a dotted list. This ties cycles.
    pub fn refill(&mut self, container: Syntax, items: &[Syntax], tail: Option<Syntax>) {
        let mut rest = if let Form::Vector(list) = self.form(container) { list } else { container };
        for (index, &item) in items.iter().enumerate() {
            let Form::Pair(car, cdr) = &mut self.nodes[rest].form else { return };
            (*car, *cdr) = (item, tail.filter(|_| index + 1 == items.len()).unwrap_or(*cdr));
            rest = *cdr;
        }
    }

    pub fn has(&self, syntax: Syntax) -> bool {
        self.nodes.get(syntax).is_some()
    }

    pub fn size(&self) -> usize {
        self.nodes.count()
    }

    /// About what the symbols and record types that it keeps take.
    pub fn kept_bytes(&self) -> usize {
        self.loan.bytes() + self.record_type_bytes
    }

    pub fn mark(&self) -> Mark {
        Mark([self.nodes.mark(), self.constants.mark()])
    }

    /// Every form made since `mark`.
    pub fn since(&self, Mark([nodes, _]): Mark) -> impl Iterator<Item = Syntax> {
        self.nodes.since(nodes)
    }

    /// Forgets all that was made since `mark`, to which nothing may still refer.
    pub fn release(&mut self, Mark([nodes, constants]): Mark) {
        self.nodes.release(nodes);
        self.constants.release(constants);
    }

    pub fn sweep(&mut self, is_live: impl Fn(Syntax) -> bool) {
        self.nodes.sweep(|syntax, _| is_live(syntax));
        let constant =
            |(_, node): (_, &Node)| if let Form::Constant(it) = node.form { Some(it) } else { None };
        let live: FxHashSet<_> = self.nodes.iter().filter_map(constant).collect();
        self.constants.sweep(|constant, _| live.contains(&constant));
        let kept = |(_, datum): (_, &Datum)| match datum {
            Datum::RecordType(it) => self.record_types.remove_entry(it),
            _ => None,
        };
        self.record_types = self.constants.iter().filter_map(kept).collect();
        self.record_type_bytes = self.record_types.values().map(KeptType::bytes).sum();
    }
}

impl Forms {
    /// The text of a form, or as an error the first `limit` bytes or so of a longer one.
    pub fn describe(&self, syntax: Syntax, limit: usize) -> Result<String, String> {
        enum Task {
            Form(Syntax),
            Rest(Syntax),
        }
        let (mut text, mut tasks) = (String::new(), vec![Task::Form(syntax)]);
        while let Some(task) = tasks.pop() {
            if text.len() > limit {
                return Err(text + "…");
            }
            let (Task::Form(syntax) | Task::Rest(syntax)) = task;
            let starts = matches!(task, Task::Form(_));
            match self.form(syntax) {
                Form::Null => text += if starts { "()" } else { ")" },
                Form::Pair(car, cdr) => {
                    text += if starts { "(" } else { " " };
                    tasks.extend([Task::Rest(cdr), Task::Form(car)]);
                }
                _ if !starts => {
                    text += " . ";
                    tasks.extend([Task::Rest(Syntax::NULL), Task::Form(syntax)]);
                }
                Form::Vector(items) => {
                    text += "#";
                    tasks.push(Task::Form(items));
                }
                Form::Identifier(id) => text += &atom_text(&Datum::Symbol(id.name)),
                Form::Constant(constant) => text += &atom_text(&self.constants[constant]),
            }
        }
        Ok(text)
    }

    /// The text of a form, cut to fit in a message.
    pub fn brief(&self, syntax: Syntax) -> String {
        self.describe(syntax, 100).unwrap_or_else(|start| start)
    }
}

//! CPS as text, which prints and parses.
//!
//! ~~~text
//! program      ::= declaration… function
//! declaration  ::= (global name readable|writable) | (constant name literal) | (record-type name type field…)
//!                | (declared-type name atom…)       the operands of `%declare-record-type`
//!                | (flat-fields name index…)
//! function     ::= (letfun name (k x… [. rest]) flag… statement… exit continuation…)
//! continuation ::= (letcont j (x…) flag… statement… exit)
//! statement    ::= (let x operation) | function
//! exit         ::= (jump j v…) | (call f j v…) | (apply f j v…) | (apply-values f j v)
//!                | (branch operation j j) | (switch v (literal j)… j) | (stop operation)
//! operation    ::= (primitive !check… v…) | (global name !check…) | (set-global! name v)
//! literal      ::= number | string | … | 'datum | (primitive name) | (unspecified) | (undefined) | (eof)
//! flag         ::= :builtin | :pinned | :receiver | :cold | :call/cc …
//! ~~~
//!
//! Functions that stand together may refer to one another, and a name that is repeated there adds a clause.
//! A name may end in a number, as in `x.3`, which is no part of its name in messages.
//!
//! The claims are these. `x:pair` is an operand of a proven type, and `f:procedure` such an operator.
//! `!bounds` is a check that is left out. `x:double`, where `x` or `k` is bound, is how it is held.
//! `(direct g f)` is an operator `f` that can only be a closure of `g`. `flat-fields` lists the fields of a record
//! type that are bare doubles.

mod parse;
mod print;
mod tree;

pub use parse::parse;
pub use print::Printer;
pub use tree::ParseError;

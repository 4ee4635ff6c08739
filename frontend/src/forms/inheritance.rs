//! The `define-record-type` of R6RS, whose types have parents and whose constructors have protocols.
//!
//! The name of the type is a macro. Asked with no operands, it gives what a child's definition needs:
//!
//! ~~~text
//! (point)  =>  (%record-name type count builder)
//! ~~~
//!
//! The count of fields is `#f` unless it is known here. The *builder* takes a procedure of all the fields
//! and returns the constructor, and is `#f` if no protocol has a part in that. Where the count is known, the
//! builders are written out with all their parameters, so the optimizer reduces a constructor to one
//! allocation. Elsewhere `(thence core records)` makes them.

use rustc_hash::FxHashSet;
use thence_runtime::{Datum, RecordType, Span, Symbol};

use super::Expander;
use super::definition::Scanned;
use crate::report::{Diagnostic, Expanded};
use crate::scope::{Binding, Env, Target};
use crate::syntax::{Id, Items, Keyword, Syntax};

const PROCEDURAL: &str = "(thence core records)";

const USUAL_ARGUMENTS: usize = 4;

const CLAUSES: [Keyword; 7] = {
    use Keyword::*;
    [Fields, Parent, Protocol, Sealed, Opaque, Nongenerative, ParentRtd]
};

/// What the name of a type stands for.
#[derive(Clone, Copy)]
struct Described {
    record_type: Syntax,
    count: Option<usize>,
    builder: Option<Syntax>,
}

struct Field {
    name: Syntax,
    accessor: Syntax,
    mutator: Option<Syntax>,
}

#[derive(Default)]
struct Clauses {
    fields: Vec<Field>,
    parent: Option<Described>,
    /// The expressions for the parent and its constructor descriptor.
    parent_rtd: Option<[Syntax; 2]>,
    protocol: Option<Syntax>,
    is_sealed: bool,
    is_opaque: bool,
    uid: Option<Symbol>,
}

/// The definitions that one form comes to.
struct Writer<'a, 'b> {
    expander: &'a mut Expander<'b>,
    span: Span,
    forms: Items,
}

impl Expander<'_> {
    /// Whether what follows the name in a script's `define-record-type` can only be meant as R6RS has it.
    pub(super) fn are_record_clauses(&mut self, clauses: &[Syntax]) -> bool {
        self.names.tops[self.names.here.top].is_script
            && clauses.iter().all(|&clause| self.clause_keyword(clause, &CLAUSES).is_some())
    }

    pub(super) fn inheriting_type(
        &mut self,
        spec: Syntax,
        clauses: &[Syntax],
        is_first: bool,
    ) -> Expanded<Scanned> {
        let [name, constructor, predicate] = match self.forms().items(spec).as_deref() {
            Some(&[name, constructor, predicate]) => [name, constructor, predicate],
            None => [spec, self.named_after(spec, "make-", "")?, self.named_after(spec, "", "?")?],
            _ => return self.input.expected("a name, or (name constructor predicate)", spec),
        };
        let clauses = self.record_clauses(name, clauses)?;
        let mut writer = Writer { span: self.span(name), expander: self, forms: Items::new() };
        let record_type = writer.record_type(name, &clauses, is_first)?;
        let described = writer.constructor(constructor, record_type, &clauses)?;
        writer.accessors(predicate, described, &clauses)?;
        writer.name(name, described);
        Ok(Scanned::Forms(writer.forms))
    }

    /// `record-type-descriptor` and `record-constructor-descriptor`, as the expressions that they stand for.
    pub(super) fn descriptor(&mut self, keyword: Keyword, name: Syntax) -> Expanded<Syntax> {
        let described = self.described(name)?;
        let mut writer = Writer { span: self.span(name), expander: self, forms: Items::new() };
        Ok(if keyword == Keyword::RecordTypeDescriptor {
            described.record_type
        } else {
            writer.descriptor(described)
        })
    }

    /// A variable stands for the type that it holds, as the standard condition types do.
    fn described(&mut self, name: Syntax) -> Expanded<Described> {
        self.input.identifier(name)?;
        if !self.binding_of(name).is_some_and(Binding::is_syntax) {
            return Ok(Described { record_type: name, count: None, builder: None });
        }
        let question = self.input.forms.list(&[name], self.span(name));
        let (answer, keyword) = self.expand_head(question)?;
        let (Some(Keyword::RecordName), Some(&[_, record_type, count, builder])) =
            (keyword, self.forms().items(answer).as_deref())
        else {
            return self.input.expected("the name of a record type", name);
        };
        let count =
            if let Some(&Datum::Fixnum(n)) = self.forms().datum(count) { n.try_into().ok() } else { None };
        Ok(Described { record_type, count, builder: Some(builder).filter(|&it| !self.is_false(it)) })
    }

    fn named_after(&mut self, name: Syntax, before: &str, after: &str) -> Expanded<Syntax> {
        let id = self.input.identifier(name)?;
        let id = id.beside(self.input.forms.intern(&format!("{before}{}{after}", id.name)));
        Ok(self.input.forms.name(id, self.span(name)))
    }

    /// The spelling is enough, since programs call their own variables `parent` and `fields`.
    fn clause_keyword(&mut self, clause: Syntax, among: &[Keyword]) -> Option<Keyword> {
        let head = self.forms().identifier(self.forms().pair(clause)?.0)?;
        among.iter().copied().find(|&it| head.name.name() == it.name() || self.names.is_keyword(head, it))
    }

    fn record_clauses(&mut self, name: Syntax, forms: &[Syntax]) -> Expanded<Clauses> {
        use Keyword::*;
        let (mut clauses, mut seen) = (Clauses::default(), FxHashSet::default());
        for &form in forms {
            let Some((keyword, items)) = self.clause_keyword(form, &CLAUSES).zip(self.forms().items(form))
            else {
                return self
                    .input
                    .expected("a clause such as (fields ...), (parent name) or (protocol ...)", form);
            };
            let place = if keyword == ParentRtd { Parent } else { keyword };
            if !seen.insert(place) {
                return self.input.error(format!("this record type has a `{}` already", place.name()), form);
            }
            let flag = items.get(1).and_then(|&it| self.forms().datum(it)).cloned();
            match (keyword, &items[1..], flag) {
                (Fields, specs, _) => {
                    clauses.fields =
                        specs.iter().map(|&it| self.field_spec(name, it)).collect::<Expanded<_>>()?
                }
                (Parent, &[parent], _) => clauses.parent = Some(self.described(parent)?),
                (ParentRtd, &[parent, descriptor], _) => clauses.parent_rtd = Some([parent, descriptor]),
                (Protocol, &[protocol], _) => {
                    clauses.protocol = Some(protocol).filter(|&it| !self.is_false(it))
                }
                (Sealed, [_], Some(Datum::Boolean(truth))) => clauses.is_sealed = truth,
                (Opaque, [_], Some(Datum::Boolean(truth))) => clauses.is_opaque = truth,
                (Nongenerative, &[uid], _) if self.is_false(uid) => {}
                (Nongenerative, &[uid], _) => clauses.uid = Some(self.input.spelling(uid)?),
                (Nongenerative, [], _) => clauses.uid = Some(self.new_uid(name)?),
                _ => return self.input.expected(&format!("({} {})", keyword.name(), shape(keyword)), form),
            }
        }
        Ok(clauses)
    }

    fn new_uid(&mut self, name: Syntax) -> Expanded<Symbol> {
        self.builtins.uids += 1;
        let uid = format!("{}%%type{}", self.input.spelling(name)?, self.builtins.uids);
        Ok(self.input.forms.intern(&uid))
    }

    fn field_spec(&mut self, record: Syntax, spec: Syntax) -> Expanded<Field> {
        let keyword = self.clause_keyword(spec, &[Keyword::Mutable, Keyword::Immutable]);
        let is_mutable = keyword == Some(Keyword::Mutable);
        let name = match (keyword, self.forms().items(spec).as_deref()) {
            (None, None) => spec,
            (Some(_), Some(&[_, name])) => name,
            (Some(_), Some(&[_, name, accessor, ref mutator @ ..]))
                if mutator.len() <= usize::from(is_mutable) =>
            {
                let own = format!("-{}-set!", self.input.spelling(name)?);
                let mutator =
                    mutator.first().map_or_else(|| self.named_after(record, "", &own), |&it| Ok(it))?;
                return Ok(Field { name, accessor, mutator: is_mutable.then_some(mutator) });
            }
            _ => {
                return self
                    .input
                    .expected("a field, as name, (immutable name ...) or (mutable name ...)", spec);
            }
        };
        let own = format!("-{}", self.input.spelling(name)?);
        let [accessor, mutator] =
            ["", "-set!"].map(|end| self.named_after(record, "", &format!("{own}{end}")));
        Ok(Field { name, accessor: accessor?, mutator: is_mutable.then_some(mutator?) })
    }
}

fn shape(clause: Keyword) -> &'static str {
    match clause {
        Keyword::Parent => "name",
        Keyword::ParentRtd => "record-type constructor-descriptor",
        Keyword::Protocol => "expression",
        Keyword::Nongenerative => "[uid]",
        _ => "#t or #f",
    }
}

impl Writer<'_, '_> {
    fn record_type(&mut self, name: Syntax, clauses: &Clauses, is_first: bool) -> Expanded<Syntax> {
        let spelling = self.expander.input.spelling(name)?;
        let parent = clauses.parent.map(|it| it.record_type).or(clauses.parent_rtd.map(|it| it[0]));
        let constant_parent =
            parent.map_or(Some(Datum::Boolean(false)), |it| self.expander.forms().datum(it).cloned());
        let mut declaration = vec![
            Datum::Symbol(spelling),
            constant_parent.clone().unwrap_or(Datum::Boolean(false)),
            clauses.uid.map_or(Datum::Boolean(false), Datum::Symbol),
            Datum::Boolean(clauses.is_sealed),
            Datum::Boolean(clauses.is_opaque),
        ];
        for field in &clauses.fields {
            let name = self.expander.input.spelling(field.name)?;
            declaration.extend([Datum::Symbol(name), Datum::Boolean(field.mutator.is_some())]);
        }
        let is_sealed =
            |parent: &Datum| matches!(parent, Datum::RecordType(it) if it.shape().traits().is_sealed);
        // A sealed parent is an error of the run, which a handler may expect.
        if constant_parent.is_some_and(|parent| !is_sealed(&parent))
            && (clauses.uid.is_some() || self.expander.type_is_constant(is_first))
        {
            return match RecordType::declare(&declaration) {
                Ok(kept) => Ok(self.datum(Datum::RecordType(kept.record_type))),
                Err(reason) => self
                    .expander
                    .input
                    .fail(Diagnostic::error(format!("{reason} `{spelling}`")).at(self.span)),
            };
        }
        let mut operands: Vec<Syntax> = declaration.into_iter().map(|datum| self.datum(datum)).collect();
        operands[1] = parent.unwrap_or(operands[1]);
        let maker = if clauses.uid.is_some() { "%intern-record-type" } else { "%declare-record-type" };
        let value = self.expander.primitive_form(maker, &operands, self.span);
        Ok(self.hidden(spelling.name(), value))
    }

    fn constructor(&mut self, name: Syntax, record_type: Syntax, clauses: &Clauses) -> Expanded<Described> {
        let inherited =
            clauses.parent.map_or(Some(0), |parent| parent.count).filter(|_| clauses.parent_rtd.is_none());
        let Some(inherited) = inherited else {
            return Ok(self.general_constructor(name, record_type, clauses));
        };
        let mut fields: Vec<Syntax> = (0..inherited).map(|_| self.variable("inherited")).collect();
        for field in &clauses.fields {
            let spelling = self.expander.input.spelling(field.name)?;
            fields.push(self.variable(spelling.name()));
        }
        let operands = [&[record_type], &fields[..]].concat();
        let protocol = clauses.protocol.map(|protocol| self.hidden("protocol", protocol));
        let builder = match (protocol, clauses.parent) {
            (None, None | Some(Described { builder: None, .. })) => None,
            (_, Some(parent)) => Some(self.builder(protocol, parent, &fields, inherited)),
            (protocol, None) => protocol,
        };
        let (_, plain) = self.expander.wrapper(name, &fields, "%record", &operands)?;
        let value = builder.map_or(plain, |builder| self.list(&[builder, plain]));
        self.define(name, value);
        Ok(Described { record_type, count: Some(fields.len()), builder })
    }

    /// Each child has its own copy, which then needs no inlining.
    ///
    /// ~~~text
    /// (lambda (finish) (protocol (lambda (x y) (lambda (z) (finish x y z)))))     if the parent has no builder
    /// (lambda (finish) (lambda (x y z) ((parent (lambda (x y) (finish x y z))) x y)))     if this has no protocol
    /// ~~~
    fn builder(
        &mut self,
        protocol: Option<Syntax>,
        parent: Described,
        fields: &[Syntax],
        inherited: usize,
    ) -> Syntax {
        let (finish, (before, own)) = (self.variable("finish"), fields.split_at(inherited));
        let finished = self.list(&[&[finish], fields].concat());
        let rest = self.lambda(before, finished);
        let make_parent = parent.builder.map_or(rest, |build| self.list(&[build, rest]));
        let constructor = match (protocol, parent.builder) {
            (Some(protocol), None) => {
                let inner = self.lambda(own, finished);
                let outer = self.lambda(before, inner);
                self.list(&[protocol, outer])
            }
            (Some(protocol), Some(_)) => self.through_parent(protocol, make_parent, own),
            (None, _) => {
                let call = self.list(&[&[make_parent], before].concat());
                self.lambda(fields, call)
            }
        };
        self.lambda(&[finish], constructor)
    }

    /// Nothing says how many arguments the parent's constructor takes, so the usual counts have a clause each.
    ///
    /// ~~~text
    /// (let ((up (lambda (z) make-parent)))
    ///   (protocol (case-lambda ((a) (lambda (z) ((up z) a))) … (all (lambda (z) (apply (up z) all))))))
    /// ~~~
    fn through_parent(&mut self, protocol: Syntax, make_parent: Syntax, own: &[Syntax]) -> Syntax {
        let (up, arguments) =
            (self.variable("parent"), [(); USUAL_ARGUMENTS].map(|()| self.variable("argument")));
        let constructor = self.list(&[&[up], own].concat());
        let mut calls: Vec<[Syntax; 2]> = (0..=arguments.len())
            .map(|count| {
                [self.list(&arguments[..count]), self.list(&[&[constructor], &arguments[..count]].concat())]
            })
            .collect();
        calls.push([
            arguments[0],
            self.expander.primitive_form("%apply", &[constructor, arguments[0]], self.span),
        ]);
        let clause = |[formals, call]: [Syntax; 2]| {
            let inner = self.lambda(own, call);
            self.list(&[formals, inner])
        };
        let clauses: Vec<Syntax> = calls.into_iter().map(clause).collect();
        let choice = self.expander.keyword_form(Keyword::CaseLambda, &clauses, self.span);
        let body = self.list(&[protocol, choice]);
        let parts = [self.lambda(&[up], body), self.lambda(own, make_parent)];
        self.list(&parts)
    }

    fn general_constructor(&mut self, name: Syntax, record_type: Syntax, clauses: &Clauses) -> Described {
        let none = self.datum(Datum::Boolean(false));
        let parent =
            clauses.parent.filter(|parent| parent.builder.is_some()).map(|parent| self.descriptor(parent));
        let operands = [
            record_type,
            clauses.parent_rtd.map(|it| it[1]).or(parent).unwrap_or(none),
            clauses.protocol.unwrap_or(none),
        ];
        let descriptor = self.call("make-record-constructor-descriptor", &operands);
        let descriptor = self.hidden("descriptor", descriptor);
        let constructor = self.call("record-constructor", &[descriptor]);
        self.define(name, constructor);
        Described { record_type, count: None, builder: Some(self.call("%builder", &[descriptor])) }
    }

    fn descriptor(&mut self, Described { record_type, builder, .. }: Described) -> Syntax {
        let none = self.datum(Datum::Boolean(false));
        match builder {
            Some(builder) => self.call("%descriptor", &[record_type, builder]),
            None => self.call("make-record-constructor-descriptor", &[record_type, none, none]),
        }
    }

    fn accessors(&mut self, predicate: Syntax, described: Described, clauses: &Clauses) -> Expanded<()> {
        let [test, get, set] = match clauses.is_sealed && described.count.is_some() {
            true => ["%record?", "%record-ref", "%record-set!"],
            false => ["%instance?", "%instance-ref", "%instance-set!"],
        };
        let (record_type, [record, value]) =
            (described.record_type, ["record", "value"].map(|it| self.variable(it)));
        self.wrapper(predicate, &[value], test, &[value, record_type])?;
        for (index, field) in clauses.fields.iter().enumerate() {
            let from_end = clauses.fields.len() - index;
            let index = match described.count {
                Some(count) => self.datum(Datum::Fixnum((count - from_end) as i64)),
                None => {
                    let count = self.expander.primitive_form("%field-count", &[record_type], self.span);
                    let operands = [count, self.datum(Datum::Fixnum(from_end as i64))];
                    let index = self.expander.primitive_form("-", &operands, self.span);
                    self.hidden("index", index)
                }
            };
            let who = self.expander.keyword_form(Keyword::Quote, &[field.accessor], self.span);
            self.wrapper(field.accessor, &[record], get, &[record, record_type, index, who])?;
            if let Some(mutator) = field.mutator {
                let who = self.expander.keyword_form(Keyword::Quote, &[mutator], self.span);
                self.wrapper(mutator, &[record, value], set, &[record, record_type, index, who, value])?;
            }
        }
        Ok(())
    }

    fn name(&mut self, name: Syntax, Described { record_type, count, builder }: Described) {
        let count = self.datum(count.map_or(Datum::Boolean(false), |count| Datum::Fixnum(count as i64)));
        let builder = builder.unwrap_or_else(|| self.datum(Datum::Boolean(false)));
        let answer =
            self.expander.keyword_form(Keyword::RecordName, &[record_type, count, builder], self.span);
        let (literals, question) = (self.list(&[]), self.list(&[name]));
        let operands = [literals, self.list(&[question, answer])];
        let rules = self.expander.keyword_form(Keyword::SyntaxRules, &operands, self.span);
        self.forms.push(self.expander.keyword_form(Keyword::DefineSyntax, &[name, rules], self.span));
    }

    fn wrapper(
        &mut self,
        name: Syntax,
        parameters: &[Syntax],
        primitive: &'static str,
        operands: &[Syntax],
    ) -> Expanded<()> {
        let (_, value): (Target<Syntax>, _) = self.expander.wrapper(name, parameters, primitive, operands)?;
        self.define(name, value);
        Ok(())
    }

    fn define(&mut self, name: Syntax, value: Syntax) {
        let span = self.expander.span(name);
        self.forms.push(self.expander.keyword_form(Keyword::Define, &[name, value], span));
    }

    /// A new variable with this value, which no other form can name.
    fn hidden(&mut self, name: &str, value: Syntax) -> Syntax {
        let variable = self.variable(name);
        self.define(variable, value);
        variable
    }

    fn variable(&mut self, name: &str) -> Syntax {
        let name = self.expander.input.forms.intern(name);
        self.expander.fresh(name, self.span)
    }

    /// A call of a procedure of the procedural layer.
    fn call(&mut self, name: &str, operands: &[Syntax]) -> Syntax {
        let names = &mut *self.expander.names;
        let library = names.tops.index.library(PROCEDURAL);
        let env = library.map_or(Env::NATIVE, |it| Env { top: names.tops.builtin_top(it), scope: None });
        let id = names.renamings.alias(Id::plain(Symbol::new(name)), env);
        let operator = self.expander.input.forms.name(id, self.span);
        self.list(&[&[operator], operands].concat())
    }

    fn lambda(&mut self, parameters: &[Syntax], body: Syntax) -> Syntax {
        let formals = self.list(parameters);
        self.expander.lambda_form(formals, &[body], self.span)
    }

    fn list(&mut self, items: &[Syntax]) -> Syntax {
        self.expander.input.forms.list(items, self.span)
    }

    fn datum(&mut self, datum: Datum) -> Syntax {
        self.expander.input.forms.constant(datum, self.span)
    }
}

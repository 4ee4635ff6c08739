//! The expander: forms to core expressions.
//!
//! Every special form is expanded directly, in time linear in its size. An error is recorded and
//! gives up the nearest enclosing expression only, so one run finds all of a file's errors.

mod binders;
mod body;
#[path = "../report/mod.rs"]
mod check;
mod conditional;
mod definition;
#[path = "../emit/mod.rs"]
mod emit;
mod expression;
#[path = "../library/files.rs"]
mod files;
#[path = "../top/import.rs"]
mod import;
#[path = "../top/libraries.rs"]
mod library;
#[path = "../emit/local.rs"]
mod local;
mod quote;
mod record;
#[path = "../scope/resolve.rs"]
mod resolve;
#[path = "../top/stand_in.rs"]
mod share;
#[path = "splicing.rs"]
mod splice;
#[path = "../top/scan.rs"]
mod top;
#[path = "../unit.rs"]
mod unit;

pub use check::cost;
use cranelift_entity::SecondaryMap;
pub use definition::Target;
pub use emit::Layer;
pub use expression::ADVISED_NAMES;
pub use local::{Access, Local, Use};
use rustc_hash::{FxHashMap, FxHashSet};
use thence_ast::{Program, Var};
use thence_runtime::{Literal, Span, Symbol};
pub use top::{Init, Pending, Step};
pub use unit::Purpose;

use crate::Options;
use crate::binding::{Env, Scopes, Time, Top, Variable};
use crate::diagnostic::Diagnostic;
use crate::reflect::Reflection;
use crate::syntax::{Forms, Syntax};
use crate::world::World;

/// Says that an error has been recorded.
#[derive(Debug)]
pub struct Reported;

pub type Expanded<T> = Result<T, Reported>;

/// The making of one unit.
pub struct Expander<'a> {
    pub world: &'a mut World,
    pub options: Options,
    pub purpose: Purpose,
    pub program: Program,
    pub diagnostics: Vec<Diagnostic>,
    /// The top-level forms of the unit and of its libraries, in the order in which they run.
    pub steps: Vec<Step>,
    pub locals: SecondaryMap<Var, Local>,
    /// The first use of each name that nothing defines, with the nearest local spelling.
    pub unbound: FxHashMap<Variable, (Span, Option<&'static str>)>,
    /// The names that a definition might have bound, had it not failed.
    pub excused: FxHashSet<Symbol>,
    /// The unit's own top level.
    pub home: Top,

    /// The top level and the time of the form in hand, and whether it is built in.
    top: Top,
    time: Time,
    builtin: bool,
    /// What that form has used so far, and whether it holds a procedure that is to be kept.
    uses: Vec<(Variable, Use)>,
    kept: bool,
    scopes: Scopes,
    groups: Vec<local::Group>,
    /// How many λs enclose the form in hand.
    lambdas: usize,

    budget: check::Budget,
    journal: unit::Journal,
    /// The libraries whose imports are being processed, outermost first.
    loading: Vec<String>,
    quoted: FxHashMap<Syntax, Literal>,
    reflection: Option<Reflection<'a>>,
}

impl<'a> Expander<'a> {
    pub fn new(world: &'a mut World, home: Top, purpose: Purpose, options: Options) -> Expander<'a> {
        world.latest_top = home;
        Expander {
            journal: unit::Journal::new(world, home),
            time: world.time,
            world,
            options,
            purpose,
            program: Program::default(),
            diagnostics: Vec::new(),
            steps: Vec::new(),
            locals: SecondaryMap::new(),
            unbound: FxHashMap::default(),
            excused: FxHashSet::default(),
            home,
            top: home,
            builtin: false,
            uses: Vec::new(),
            kept: false,
            scopes: Scopes::default(),
            groups: Vec::new(),
            lambdas: 0,
            budget: check::Budget::new(options.expansion_limit),
            loading: Vec::new(),
            quoted: FxHashMap::default(),
            reflection: None,
        }
    }

    pub fn forms(&self) -> &Forms {
        &self.world.forms
    }

    pub fn span(&self, form: Syntax) -> Span {
        self.world.forms.span(form)
    }

    fn env(&self) -> Env {
        Env { top: self.top, depth: self.scopes.depth() }
    }

    /// Runs `work`. If it fails, closes whatever it left open, so that expansion can go on.
    fn recovering<T>(&mut self, work: impl FnOnce(&mut Self) -> Expanded<T>) -> Option<T> {
        let (scopes, groups, lambdas, depth) =
            (self.scopes.depth(), self.groups.len(), self.lambdas, self.budget.depth);
        let result = work(self).ok();
        if result.is_none() {
            self.scopes.close_to(scopes);
            self.groups.truncate(groups);
            (self.lambdas, self.budget.depth) = (lambdas, depth);
        }
        result
    }

    /// Runs `work` in a new scope.
    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Expanded<T>) -> Expanded<T> {
        let depth = self.scopes.depth();
        self.scopes.open();
        let result = work(self);
        self.scopes.close_to(depth);
        result
    }
}

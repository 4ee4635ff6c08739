//! A unit from start to end. One that fails, or that no later unit can follow, leaves no trace.
//!
//! A unit is first compiled as if nothing that it does could matter to how its later forms compile. Linking
//! shows whether that is so. If not, the unit is compiled again to a [`Plan`] that leaves more to run time.

mod stand_in;

use std::path::PathBuf;
use std::sync::Arc;

use thence_ast::{Lease, Program};
use thence_runtime::{SourceId, Span};

use crate::emit::{Needs, Powers};
use crate::forms::{ConstantTypes, Expander};
use crate::link::{Builtins, Exposure, Hazards, Linked, Linker, Purpose, SMALL_FORM, Steps};
use crate::options::{Keep, Options};
use crate::pool::Pool;
use crate::report::{Budget, Diagnostic, Report};
use crate::scope::{Binding, Exports, Here, Role, Target, Top, Variable};
use crate::syntax::{Keyword, Originals, Syntax};
use crate::top::{Init, Need, Pending, Plan, Scan, Scanner};

pub struct Unit {
    pub program: Program,
    pub warnings: Vec<Diagnostic>,
    /// It is empty, and stands for a `begin` given to `eval` whose forms must be evaluated one by one.
    pub is_sequence: bool,
    /// Whether the front end has kept nothing for it, so that other code of the same shape may stand in for it.
    pub is_self_contained: bool,
}

/// A unit, or else all its errors, with its warnings among them.
pub type Compiled<T = Unit> = Result<T, Vec<Diagnostic>>;

/// What units leave for later ones, beside names and macros.
#[derive(Default)]
pub struct Later {
    /// The ends of files that are compiled only when the run reaches them.
    pub postponed: Pool<usize, Postponed>,
    /// The folders of the files that call `load` at run time.
    pub loading_folders: Vec<PathBuf>,
    /// Whether any unit has left something, and whether any of their code can call `eval` or `load`.
    pub is_shared: bool,
    evaluates: bool,
    pub builtins: Builtins,
    /// How many `%share` forms are being expanded.
    sharers: usize,
    /// Those of their originals, whose numbers the text of un-CPS has in it.
    originals: Vec<Lease>,
}

#[derive(Clone)]
pub struct Postponed {
    pub job: Job,
    pub forms: Pending,
    pub originals: Option<Arc<Originals>>,
}

#[derive(Clone, Copy)]
pub struct Job {
    pub home: Top,
    pub purpose: Purpose,
    pub options: Options,
}

/// What a unit is made from.
#[derive(Clone)]
pub enum Text {
    Source(SourceId),
    /// A form of the running program, and how many parts it has.
    Value(Syntax, usize),
    /// The end of a file, or of such a form.
    Rest(Pending),
    /// A list of import sets.
    Imports(Syntax),
    /// A procedure that the built-in libraries keep from users, as the unit's value.
    Support(&'static str),
    /// A built-in variable, likewise.
    Builtin(Variable),
}

pub struct Compiler<'c, 'a> {
    pub expander: &'c mut Expander<'a>,
    pub later: &'c mut Later,
}

/// One try at a unit, which has been expanded and has all the steps that it reaches.
struct Attempt {
    scan: Scan,
    steps: Steps,
    hazards: Hazards,
}

impl Compiler<'_, '_> {
    pub fn unit(&mut self, job: Job, text: Text) -> Compiled {
        let input = &mut *self.expander.input;
        (input.report, input.budget) = (Report::default(), Budget::new(job.options.expansion_limit));
        let forms = match text {
            Text::Source(source) => {
                Pending::of(&input.parse(source, false).unwrap_or_default(), job.options.print)
            }
            Text::Value(form, size) => {
                input.budget.earn(size);
                Pending::of(&[form], job.options.print)
            }
            Text::Rest(ref forms) => forms.clone(),
            Text::Imports(_) | Text::Support(_) | Text::Builtin(_) => Pending::default(),
        };
        let (fuel, may_retry) = (input.budget.fuel, !input.report.has_errors());
        let imports = self.expander.names.tops[job.home].imports.len();
        // Every call in what has been put off may lead to `eval`, so there is no need to try more at once.
        let mut plan = Plan { is_stepwise: matches!(text, Text::Rest(_)), ..Plan::default() };
        let (mut needs, printed) = (Vec::new(), self.expander.printed_so_far());
        loop {
            let attempt = self.attempt(job, &text, forms.clone(), (plan, &needs));
            // An attempt that has lacked a library does not show what the unit does.
            let needs_more = self.add_needs(&mut needs);
            let revised = match job.options.dry {
                _ if needs_more => plan,
                // A transformer may have failed only because the forms before it have not run.
                true if self.expander.host.raised.is_some() => {
                    Plan { pause: self.first_need_of_state(&attempt).or(plan.pause), ..plan }
                }
                true => plan,
                false => self.revised(job, plan, &attempt),
            };
            if revised == plan && !needs_more || !may_retry {
                return self.finish(
                    Job { options: Options { expansion_limit: fuel, ..job.options }, ..job },
                    attempt,
                    imports,
                );
            }
            self.roll_back(job.home, &attempt.scan, imports);
            self.expander.host.raised = None;
            self.expander.unprint(printed);
            (self.expander.input.report, self.expander.input.budget) = (Report::default(), Budget::new(fuel));
            if matches!(text, Text::Value(form, _) if revised.pause != plan.pause && self.is_sequence(job.home, form))
            {
                let (program, warnings) = Default::default();
                return Ok(Unit { program, warnings, is_sequence: true, is_self_contained: false });
            }
            plan = revised;
        }
    }

    fn attempt(
        &mut self,
        Job { home, purpose, options }: Job,
        text: &Text,
        mut forms: Pending,
        plan: (Plan, &[Need]),
    ) -> Attempt {
        let expander = &mut *self.expander;
        let start = expander.names.tops.clock;
        expander.names.here = Here::at(home, start);
        (expander.code, expander.unbound) = (expander.macros.new_code(), Default::default());
        expander.constant_types = ConstantTypes::until(plan.0.constant_types_until.map(|time| start + time));
        expander.host.borrowed.clear();
        expander.kept_name = if let Keep::Named(name) = options.keep { Some(name) } else { None };

        let mut scanner = Scanner::new(expander, home, purpose, options, plan);
        match *text {
            Text::Imports(sets)
                if let Ok(sets) = scanner.expander.input.list(sets, "a list of import sets") =>
            {
                scanner.import(&sets)
            }
            Text::Builtin(variable) => scanner.add_step(
                Target::Effect,
                Init::Import(Binding::Variable(variable)),
                Span::default(),
                false,
            ),
            Text::Support(name) if let Ok(binding) = scanner.expander.support(name, Span::default()) => {
                scanner.add_step(Target::Effect, Init::Import(binding), Span::default(), false);
            }
            _ => {}
        }
        while let Some(form) = scanner.scan_forms(&mut forms) {
            scanner.recovering(|scanner| stand_in::share(scanner, self.later, form));
        }
        if scanner.scan.postponed.is_some() {
            scanner.add_step(
                Target::Effect,
                Init::Postponed(self.later.postponed.next_key()),
                Span::default(),
                false,
            );
        }
        scanner.scan_unimported();

        // Without its imports a unit is expanded only to learn whether a `load` may yet supply them.
        let muting = scanner.scan.lacks_imports.then(|| scanner.expander.input.report.mute());
        let (steps, scan) = (scanner.expand_steps(), scanner.scan);
        let mut steps = Steps::new(steps, home, purpose, options, matches!(text, Text::Rest(_)));
        let is_small = matches!(text, Text::Value(..) | Text::Rest(_))
            && self.expander.code.program.exprs.len() <= SMALL_FORM;
        steps.shared = is_small.then(|| Arc::clone(&self.later.builtins.shared));
        while let Some(variable) = self.linker(&mut steps).next_missing() {
            let is_assigned =
                self.expander.names.tops.variables[variable].builtin.is_some_and(|it| it.assigned);
            let before = self.expander.code.program.exprs.len();
            let step = self.expander.builtin_step(variable);
            steps.add_builtin(variable, step, is_assigned, self.expander.code.program.exprs.len() - before);
        }
        muting.into_iter().for_each(|muting| _ = self.expander.input.report.unmute(muting));
        let inherited =
            if self.later.evaluates { Powers::ALL } else { Powers::MEETS_FILES | Powers::CAPTURES };
        let hazards = self.linker(&mut steps).hazards(inherited);
        Attempt { scan, steps, hazards }
    }

    /// Adds the libraries that the latest attempt has lacked, and tells whether any is new.
    fn add_needs(&mut self, needs: &mut Vec<Need>) -> bool {
        let (before, libraries) = (needs.len(), &self.expander.names.tops.libraries);
        for (top, name, form) in self.expander.shelf.unscanned.drain(..) {
            let importer =
                libraries.iter().find(|(_, it)| matches!(it, Exports::User(own, _) if *own == top));
            let importer = importer.map(|(name, _)| name.clone());
            if !needs.iter().any(|need| need.importer == importer && need.name == name) {
                needs.push(Need { importer, name, form });
            }
        }
        needs.len() > before
    }

    fn is_sequence(&mut self, home: Top, form: Syntax) -> bool {
        let expander = &mut *self.expander;
        expander.names.here = Here::at(home, expander.names.tops.clock);
        let head = expander.forms().pair(form).map(|(head, _)| head);
        head.and_then(|head| expander.binding_of(head)) == Some(Binding::Keyword(Keyword::Begin))
    }

    fn linker<'l>(&'l mut self, steps: &'l mut Steps) -> Linker<'l> {
        Linker::new(steps, &mut self.expander.code, &mut self.expander.names.tops)
    }

    /// In a script, a transformer and the run must see the same state, so the forms before this time run first.
    fn first_need_of_state(&self, Attempt { scan, steps, .. }: &Attempt) -> Option<u64> {
        let (host, program) = (&self.expander.host, &self.expander.code.program);
        let has_state = |it| steps.uses(it) && (host.assigned.contains(&it) || !steps.is_fixed(it, program));
        let borrowed = host.borrowed.iter().filter(|it| it.defined < it.used && has_state(it.variable));
        borrowed.map(|it| it.used - scan.start).min()
    }

    /// The plan that allows for what an attempt has been found to do.
    fn revised(&self, job: Job, mut plan: Plan, attempt: &Attempt) -> Plan {
        let Attempt { scan, steps, hazards } = attempt;
        // A continuation may come back to a `load` after any change.
        let change = if job.options.is_standalone { hazards.files } else { hazards.files.min(hazards.delay) };
        let change = if change < usize::MAX { change.min(hazards.capture) } else { change };
        if let Some(join) = scan.joins.iter().find(|join| change < join.step || steps.assigns(join.variable))
        {
            return Plan { joins_until: Some(join.time - scan.start), ..plan };
        }
        let is_open =
            steps.exposure() == Exposure::Everything && self.expander.names.tops[job.home].role == Role::Open;
        let evaluation = steps
            .time_of(hazards.evaluation)
            .filter(|&time| is_open && !plan.is_stepwise && time < scan.latest_form);
        let pauses = evaluation.map(|time| time + 1 - scan.start).into_iter();
        plan.pause = pauses.chain(self.first_need_of_state(attempt)).chain(plan.pause).min();
        if let Some(time) =
            steps.time_of(hazards.capture).filter(|&time| self.expander.constant_types.are_upset_by(time))
        {
            plan.constant_types_until =
                Some(plan.constant_types_until.unwrap_or(u64::MAX).min(time - scan.start));
        }
        plan
    }

    fn finish(
        &mut self,
        job: Job,
        Attempt { mut scan, mut steps, hazards }: Attempt,
        imports: usize,
    ) -> Compiled {
        if steps.shared.is_some() && !self.expander.input.report.has_errors() {
            let Expander { code, names, .. } = &mut *self.expander;
            Linker::new(&mut steps, code, &mut names.tops).note_copies(&mut self.later.builtins);
        }
        self.expander.code.program.conduct = hazards.conduct;
        self.expander.code.program.continues = scan.postponed.is_some();
        let unbound = std::mem::take(&mut self.expander.unbound);
        let linked = (!scan.lacks_imports).then(|| self.linker(&mut steps).finish(&hazards, unbound));
        let Expander { input, names, code, .. } = &mut *self.expander;
        let warnings = code.warnings.drain(..).filter(|_| linked.is_some());
        names.conflicts.drain(..).chain(warnings).for_each(|message| input.report.add(message));
        let has_errors = input.report.has_errors();
        match linked.filter(|linked| linked.exposure > Exposure::Nothing && !has_errors && !job.options.dry) {
            Some(linked) => {
                self.later.evaluates |= hazards.evaluates;
                self.commit(job, linked, scan.postponed.take());
            }
            None if job.purpose == Purpose::Program && !has_errors => self.forget_libraries(&scan),
            None => self.roll_back(job.home, &scan, imports),
        }
        self.expander.names.tops[job.home].recipes.clear();
        let Expander { input, code, leases, .. } = &mut *self.expander;
        let messages = std::mem::take(&mut input.report).into_messages(&input.sources);
        // What is kept for a look may be called with anything, and a transformer's objects were made elsewhere.
        code.program.is_program =
            job.purpose == Purpose::Program && job.options.keep == Keep::Reached && !code.holds_objects;
        if !has_errors && (job.purpose != Purpose::Program || self.later.is_shared) {
            code.program.lease = leases.grant(Needs::of(code));
        }
        let program = std::mem::take(code).program;
        if has_errors {
            Err(messages)
        } else {
            Ok(Unit { program, warnings: messages, is_sequence: false, is_self_contained: !input.is_pinned })
        }
    }

    fn commit(
        &mut self,
        job: Job,
        Linked { exposure, homes, set, loaders }: Linked,
        postponed: Option<Pending>,
    ) {
        let Expander { input, names, shelf, host, .. } = &mut *self.expander;
        let (later, tops) = (&mut *self.later, &mut names.tops);
        later.is_shared = true;
        shelf.end_unit(true);
        for (variable, home) in homes {
            tops.variables[variable].home.get_or_insert(home);
        }
        set.into_iter().for_each(|variable| tops.variables[variable].is_set = true);
        for folder in loaders.into_iter().map(|source| input.sources.folder(source)) {
            later.loading_folders.retain(|known| known != folder);
            later.loading_folders.push(folder.to_owned());
        }
        if job.purpose == Purpose::Program && exposure == Exposure::Everything {
            tops.interaction = Some(job.home);
            tops[job.home].is_script = true;
            tops[job.home].imported.clear();
        }
        if let Some(forms) = postponed {
            let purpose = if job.purpose == Purpose::Program { Purpose::Evaluation } else { job.purpose };
            later.postponed.push(Postponed {
                job: Job { purpose, ..job },
                forms,
                originals: host.originals.clone(),
            });
            input.is_pinned = true;
        }
    }

    fn forget_libraries(&mut self, scan: &Scan) {
        scan.libraries.iter().for_each(|name| _ = self.expander.names.tops.libraries.remove(name));
        self.expander.shelf.end_unit(false);
    }

    fn roll_back(&mut self, home: Top, scan: &Scan, imports: usize) {
        self.forget_libraries(scan);
        let names = &mut *self.expander.names;
        for &(top, id) in &scan.definitions {
            let definitions = &mut names.tops[top].definitions;
            if definitions.get_mut(&id).is_some_and(|history| history.pop().is_some() && history.is_empty()) {
                definitions.remove(&id);
            }
        }
        names.conflicts.clear();
        let level = &mut names.tops[home];
        level.imports.truncate(imports);
        level.imported.clear();
        level.recipes.clear();
    }
}

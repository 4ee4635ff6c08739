//! The front end as the engine sees it.

use std::borrow::Cow;
use std::ops::{Deref, DerefMut};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use rustc_hash::FxHashMap;
use thence_ast::{Lease, Sharing};
use thence_index::Index;
use thence_runtime::{Cell, Heap, Held, Outcome, SourceId, Symbol, Value, fallibly};

use crate::collect::Collector;
use crate::emit::Needs;
use crate::forms::{Expander, Host, Parts};
use crate::library::{Shelf, load_candidates};
use crate::link::{Purpose, Shareable};
use crate::macros::{Evaluator, Objects, Usage};
use crate::options::{Options, Print};
use crate::report::{Budget, Diagnostic, cost};
use crate::scope::{Binding, Here, Role, Top};
use crate::source::{File, Sources};
use crate::syntax::{Id, Originals, Syntax};
use crate::unit::{Compiled, Compiler, Job, Later, Postponed, Text, Unit};

pub struct Frontend {
    parts: Parts,
    later: Later,
    collector: Collector,
    latest_top: Top,
    /// That of the latest unit which failed, for its messages.
    failed: Lease,
    print: Print,
}

/// A front end that can run transformers, and read the running program's values.
pub struct Expansion<'a> {
    frontend: &'a mut Frontend,
    evaluator: &'a mut dyn Evaluator,
    /// What a transformer raised, if that is why the latest unit for `eval` or `load` failed.
    pub raised: Option<Held>,
}

/// A top level in which further units are compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Environment(Top);

impl Frontend {
    /// Libraries are looked for beside the program, then along `search_path`, then in `index`.
    pub fn new(index: Index, search_path: Vec<PathBuf>) -> Frontend {
        Frontend {
            parts: Parts::new(index, Shelf::new(search_path)),
            later: Later::default(),
            collector: Collector::default(),
            latest_top: Top::NATIVE,
            failed: Lease::default(),
            print: Print::Nothing,
        }
    }

    pub fn with<'a>(&'a mut self, evaluator: &'a mut dyn Evaluator) -> Expansion<'a> {
        Expansion { frontend: self, evaluator, raised: None }
    }

    pub fn sources(&self) -> &Sources {
        &self.parts.input.sources
    }

    /// Whether the latest program or entry writes the value of its last expression.
    pub fn prints_values(&self) -> bool {
        self.print != Print::Nothing
    }

    /// Whether any unit so far has left its names to later ones, as a program that reaches `eval` does.
    pub fn is_shared(&self) -> bool {
        self.later.is_shared
    }

    /// How many cells are taken. The optimizer may take more, for globals of its own.
    pub fn cells_taken(&mut self) -> &mut u32 {
        &mut self.parts.names.tops.cells
    }

    pub fn read(&mut self, path: &Path) -> io::Result<SourceId> {
        Ok(self.add_file(path, &fallibly(|| fs::read(path))?))
    }

    pub fn add_file(&mut self, path: &Path, bytes: &[u8]) -> SourceId {
        self.parts.input.sources.add(File::at(path, bytes))
    }

    /// Takes the place of the front end that read these sources, for a program that shared nothing.
    pub fn restore(&mut self, sources: Sources, options: Options) {
        (self.parts.input.sources, self.print) = (sources, options.print);
    }

    /// Finds files among these sources from now on, and for the next program nowhere else. Adds their first.
    pub fn carry(&mut self, sources: &Sources) -> Option<SourceId> {
        let shelf = &mut self.parts.shelf;
        shelf.carried = sources.files().map(|(path, text)| (path.to_owned(), text.to_owned())).collect();
        shelf.is_closed = true;
        let File { name, path, text, .. } = sources.file(SourceId(1))?;
        Some(self.parts.input.sources.add(File::decode(name.clone(), path.clone(), text.as_bytes())))
    }

    /// Adds the first of these files that is carried.
    pub fn add_carried(&mut self, paths: &[PathBuf]) -> Option<SourceId> {
        let (path, text) = paths.iter().find_map(|path| self.parts.shelf.carried.get_key_value(path))?;
        Some(self.parts.input.sources.add(File::at(path, text.as_bytes())))
    }

    /// Adds text that has no file. Messages call it `name`.
    pub fn add_text(&mut self, name: &str, bytes: &[u8]) -> SourceId {
        self.parts.input.sources.add(File::decode(name.to_owned(), None, bytes))
    }

    /// As [`Expansion::program`], for a text whose macros need no Scheme to be run.
    pub fn program(&mut self, source: SourceId, options: Options) -> Compiled {
        self.program_on(Host::default(), source, options)
    }

    /// As [`Expansion::entry`], for a text whose macros need no Scheme to be run.
    pub fn entry(&mut self, source: SourceId, options: Options) -> Compiled {
        self.entry_on(Host::default(), source, options)
    }

    fn program_on<'a>(&'a mut self, host: Host<'a>, source: SourceId, options: Options) -> Compiled {
        self.print = options.print;
        self.parts.shelf.program_folder = self.sources().folder(source).to_owned();
        let job = Job { home: self.parts.names.tops.add_script(), purpose: Purpose::Program, options };
        self.compile(host, &mut None, job, |_| Ok(Text::Source(source)))
    }

    fn entry_on<'a>(&'a mut self, host: Host<'a>, source: SourceId, options: Options) -> Compiled {
        self.print = options.print;
        let job = Job { home: self.interaction_environment().0, purpose: Purpose::Entry, options };
        self.compile(host, &mut None, job, |_| Ok(Text::Source(source)))
    }

    /// Compiles a unit, and then frees the forms and macros that it made, unless something may refer to them.
    fn compile<'a>(
        &'a mut self,
        mut host: Host<'a>,
        raised: &mut Option<Held>,
        job: Job,
        text: impl FnOnce(&mut Expander) -> Compiled<Text>,
    ) -> Compiled {
        self.latest_top = job.home;
        if job.purpose != Purpose::Program {
            host.with_heap(|heap| {
                self.collector.collect_if_due(&mut self.parts, &mut self.later, job.home, heap)
            });
        }
        let marks = (self.parts.input.forms.mark(), self.parts.names.mark(), self.parts.macros.mark());
        let expander = &mut Expander::new(&mut self.parts, host);
        (expander.input.is_pinned, expander.names.here) =
            (false, Here::at(job.home, expander.names.tops.clock));
        expander.input.forms.pins = job.purpose == Purpose::Program;
        let mut first_source = expander.input.sources.next();
        let unit = text(expander).and_then(|text| {
            if let Text::Source(source) = text
                && source.0 + 1 == first_source.0
            {
                first_source = source;
            }
            Compiler { expander, later: &mut self.later }.unit(job, text)
        });
        if !expander.input.is_pinned {
            expander.input.forms.release(marks.0);
            expander.names.release(marks.1);
            expander.macros.release(marks.2);
        }
        if !std::mem::take(&mut expander.input.forms.pins) {
            let sources = expander.input.sources.let_go_from(first_source);
            if unit.is_err() {
                self.failed = expander.leases.grant(Needs { sources: sources.collect(), ..Needs::default() });
            }
        }
        if job.purpose == Purpose::Evaluation && unit.is_err() {
            *raised = expander.host.raised.take();
        }
        expander.shelf.is_closed = false;
        expander.show_printed(job.options.is_for_report);
        unit
    }

    pub fn share(&mut self, builtin: Shareable, procedure: Held) {
        Arc::make_mut(&mut self.later.builtins.shared).insert(builtin.variable, (procedure, builtin.powers));
    }

    /// A cell that no variable has, if there is one left.
    pub fn spare_cell(&mut self) -> Option<Cell> {
        self.parts.names.tops.new_cell()
    }

    /// Takes back cells that the heap has freed.
    pub fn free_cells(&mut self, cells: &[Cell]) {
        self.parts.names.tops.free_cells(cells);
    }

    /// Where `load` looks for a name: in the working directory, then beside the files that load,
    /// whose paths lead from `start`.
    pub fn paths_to_load(&self, name: &str, start: &Path) -> Vec<PathBuf> {
        let folders: Vec<_> =
            self.later.loading_folders.iter().rev().map(|folder| start.join(folder)).collect();
        load_candidates(name, folders.iter().map(PathBuf::as_path))
    }

    /// Serves the running program a request about syntax objects. Gives `None` if the heap is full.
    pub fn serve_syntax(&mut self, operation: Value, operands: Value, heap: &mut Heap) -> Option<Value> {
        self.collector.collect_if_due(&mut self.parts, &mut self.later, self.latest_top, heap);
        let Parts { input, names, macros, .. } = &mut self.parts;
        let (mut usage, time) = (Usage::none(self.latest_top), names.tops.clock);
        (input.report, input.budget) = (Default::default(), Budget::new(cost::LIMIT));
        names.here = Here::at(self.latest_top, time);
        let answer = Objects { input, names, macros, heap, usage: &mut usage }.serve(operation, operands);
        usage.release(heap);
        answer
    }

    pub fn interaction_environment(&mut self) -> Environment {
        let tops = &mut self.parts.names.tops;
        let top = tops.interaction.unwrap_or_else(|| tops.add_script());
        Environment(*tops.interaction.insert(top))
    }

    /// What the running program knows an environment by. One that is not open lasts as long as that does.
    pub fn handle(&mut self, Environment(top): Environment, heap: &mut Heap) -> Outcome<Value> {
        self.parts.names.tops.handle(top, heap)
    }

    pub fn environment_of(&self, handle: Value, heap: &Heap) -> Option<Environment> {
        self.parts.names.tops.of_handle(handle, heap).map(Environment)
    }

    /// What to tell someone whose program has reached this name and found it unbound.
    pub fn advice_for_unbound(&self, name: Symbol) -> Option<String> {
        let tops = &self.parts.names.tops;
        tops.advice.get(&name).cloned().or_else(|| tops.advise(self.latest_top, name, None))
    }

    /// The names that are bound in an environment, in no order.
    pub fn names(&self, Environment(top): Environment) -> Vec<Cow<'static, str>> {
        self.parts.names.tops.visible_names(top)
    }

    /// The cell of the variable that a name was last defined as in the interaction environment.
    pub fn cell_of(&mut self, name: &str) -> Option<Cell> {
        let (Environment(top), tops) = (self.interaction_environment(), &self.parts.names.tops);
        let &(_, latest) = Symbol::look_up(name, |&it| tops[top].definitions.get(&Id::plain(it)))?.last()?;
        let Binding::Variable(variable) = latest else { return None };
        let variable = &tops.variables[variable];
        variable.home.filter(|_| variable.top == top).map(|(cell, _)| cell)
    }

    /// Defines a name there as a variable, whose cell the host must then fill. There may be no cell left.
    pub fn define(&mut self, name: &str) -> Option<Cell> {
        self.cell_of(name).or_else(|| {
            let name = self.parts.input.forms.intern(name);
            let (Environment(top), tops) = (self.interaction_environment(), &mut self.parts.names.tops);
            let variable = tops.variable_named(top, name);
            let cell = tops.variables[variable].home.map(|(cell, _)| cell).or_else(|| tops.new_cell())?;
            let own = &mut tops.variables[variable];
            (own.home, own.is_set) = (Some((cell, Sharing::Writable)), true);
            tops.clock += 1;
            let definition = (tops.clock, Binding::Variable(variable));
            tops[top].definitions.entry(Id::plain(name)).or_default().push(definition);
            Some(cell)
        })
    }
}

/// The heap may collect during any of these, since they run transformers.
impl Expansion<'_> {
    /// Compiles a program or a script. If it reaches `load` or the interaction environment, its top
    /// level becomes that environment.
    pub fn program(&mut self, source: SourceId, options: Options) -> Compiled {
        self.frontend.program_on(Host::new(self.evaluator), source, options)
    }

    /// Compiles an entry of the REPL in the interaction environment.
    pub fn entry(&mut self, source: SourceId, options: Options) -> Compiled {
        self.frontend.entry_on(Host::new(self.evaluator), source, options)
    }

    /// Frees now what no later unit and no running code can get at.
    pub fn collect(&mut self) {
        let Frontend { collector, parts, later, latest_top, .. } = &mut *self.frontend;
        self.evaluator
            .machine()
            .with(|machine| collector.collect(parts, later, *latest_top, &mut machine.heap));
    }

    fn evaluation(&mut self, home: Top, text: impl FnOnce(&mut Expander) -> Compiled<Text>) -> Compiled {
        let job = Job { home, purpose: Purpose::Evaluation, options: Options::default() };
        self.frontend.compile(Host::new(self.evaluator), &mut self.raised, job, text)
    }

    /// Compiles a file for `load`.
    pub fn load(&mut self, source: SourceId, Environment(top): Environment) -> Compiled {
        self.evaluation(top, |_| Ok(Text::Source(source)))
    }

    /// Compiles the next part of a file, which an earlier unit put off under this number.
    pub fn continue_with(&mut self, number: usize) -> Option<Compiled> {
        let Postponed { job, forms, originals } = self.later.postponed.get(number)?.clone();
        Some(self.frontend.compile(Host::new(self.evaluator), &mut self.raised, job, |expander| {
            expander.host.originals = originals;
            Ok(Text::Rest(forms))
        }))
    }

    /// Compiles a form for `eval`. The unit's literals may refer to objects held in the heap.
    pub fn eval(&mut self, form: &Held, Environment(top): Environment) -> Compiled {
        self.evaluation(top, |expander| {
            let (form, (size, originals)) =
                reflect(expander, form, |made, heap| (made.len(), Originals::of(made, heap).ok()))?;
            expander.host.originals = Some(Arc::new(originals.ok_or_else(too_large)?));
            Ok(Text::Value(form, size))
        })
    }

    /// The environment that a list of import sets describes, with the unit that instantiates its
    /// libraries if there is one. `eval` may define names in it only if it is `open`.
    pub fn environment(&mut self, sets: &Held, open: bool) -> Compiled<(Environment, Option<Unit>)> {
        let key = self.text_of(sets)?.map(|text| (text, open));
        let tops = &self.parts.names.tops;
        if let Some(&top) = key.as_ref().and_then(|key| tops.environments.get(key))
            && tops.has_current_imports(top)
        {
            return Ok((Environment(top), None));
        }
        let top = self.parts.names.tops.add(if open { Role::Open } else { Role::Sealed });
        let unit =
            self.evaluation(top, |expander| Ok(Text::Imports(reflect(expander, sets, |_, _| ())?.0)))?;
        self.parts.names.tops.environments.extend(key.map(|key| (key, top)));
        Ok((Environment(top), Some(unit)))
    }

    /// The text of a value, unless it is long.
    fn text_of(&mut self, value: &Held) -> Compiled<Option<String>> {
        let expander = &mut Expander::new(&mut self.frontend.parts, Host::new(self.evaluator));
        let mark = expander.input.forms.mark();
        let (form, ()) = reflect(expander, value, |_, _| ())?;
        let text = expander.forms().describe(form, usize::from(u16::MAX)).ok();
        expander.input.forms.release(mark);
        Ok(text)
    }

    /// A unit whose value is a built-in procedure of which forms given to `eval` keep making copies.
    /// [`Frontend::share`] should be told that value.
    pub fn builtin_to_share(&mut self) -> Option<(Shareable, Unit)> {
        let builtin = self.later.builtins.wanted.pop()?;
        let unit = self.evaluation(self.latest_top, |_| Ok(Text::Builtin(builtin.variable)));
        Some((builtin, unit.ok()?))
    }

    /// Compiles a unit whose value is a procedure that the built-in libraries keep from users.
    pub fn support(&mut self, name: &'static str) -> Compiled {
        let Environment(top) = self.interaction_environment();
        self.evaluation(top, |_| Ok(Text::Support(name)))
    }
}

impl Deref for Expansion<'_> {
    type Target = Frontend;

    fn deref(&self) -> &Frontend {
        self.frontend
    }
}

impl DerefMut for Expansion<'_> {
    fn deref_mut(&mut self) -> &mut Frontend {
        self.frontend
    }
}

/// The form of a value, and what `keep` makes of the forms of its parts.
fn reflect<T: Send>(
    expander: &mut Expander,
    value: &Held,
    keep: impl FnOnce(FxHashMap<Value, Syntax>, &mut Heap) -> T + Send,
) -> Compiled<(Syntax, T)> {
    let reflected = expander.objects(&mut Usage::none(expander.names.here.top), |objects| {
        let (form, made) = objects.evaluated(objects.heap.held(value)).ok()?;
        Some((form, keep(made, objects.heap)))
    });
    reflected.ok().flatten().ok_or_else(too_large)
}

fn too_large() -> Vec<Diagnostic> {
    vec![Diagnostic::error("the heap has no room for this form")]
}

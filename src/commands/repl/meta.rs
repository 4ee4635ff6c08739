//! The commands that begin with a comma.

use std::fmt::Write;
use std::ops::ControlFlow::{Break, Continue};
use std::time::Duration;

use clap::ValueEnum;
use thence_ast::{Kind, Program};
use thence_runtime::Symbol;

use super::evaluator::{Evaluator, Flow};
use crate::commands::explain::brief_report;
use crate::commands::output::{Step, USAGE_ERROR, complain, show, tell};
use crate::engine::Engine;
use crate::inspect::Stage;

struct Command {
    name: &'static str,
    operands: &'static str,
    summary: &'static str,
    action: Action,
}

#[derive(Clone, Copy)]
enum Action {
    Show(Stage),
    Dump,
    Explain,
    Time,
    Help,
    Quit,
}

const fn command(
    name: &'static str,
    operands: &'static str,
    action: Action,
    summary: &'static str,
) -> Command {
    Command { name, operands, summary, action }
}

const COMMANDS: &[Command] = &[
    command("expand", "FORM", Action::Show(Stage::Core), "Show FORM with its macros expanded"),
    command("optimize", "FORM", Action::Show(Stage::Uncps), "Show FORM optimized, as Scheme"),
    command("cps", "FORM", Action::Show(Stage::Cps), "Show FORM in continuation-passing style"),
    command("asm", "FORM", Action::Show(Stage::Asm), "Show the machine code for FORM"),
    command("dump", "STAGE FORM", Action::Dump, "Show FORM at any stage that `thence dump` knows"),
    command("explain", "FORM", Action::Explain, "Say what the optimizer does with FORM, and what it cannot"),
    command("time", "FORM", Action::Time, "Run FORM, then show its time and allocation"),
    command("help", "", Action::Help, "Show this list"),
    command("quit", "", Action::Quit, "Leave, as Ctrl-D does"),
];

pub fn names() -> Vec<&'static str> {
    COMMANDS.iter().map(|command| command.name).collect()
}

const ADVICE: &str = "
FORM may be the name of a procedure that you have defined. Only ,time runs it.
Tab completes a name, Up and Ctrl-R recall entries, and Ctrl-C stops whatever is running.
";

impl Evaluator {
    pub(super) fn command(&mut self, name: &str, operand: &str) -> Flow {
        let Ok(command) = find(name) else { return Continue(Err(USAGE_ERROR)) };
        Continue(match command.action {
            _ if operand.is_empty() && !command.operands.is_empty() => Err(command.misused()),
            Action::Show(stage) => self.show_stage(stage, operand),
            Action::Dump => match operand.split_once(char::is_whitespace) {
                Some((stage, form)) => {
                    stage_named(stage).and_then(|stage| self.show_stage(stage, form.trim()))
                }
                None => Err(command.misused()),
            },
            Action::Explain => self.explain(operand),
            Action::Time => return self.time(operand),
            Action::Help => show(help()),
            Action::Quit => return Break(*self.session.engine.machine().status()),
        })
    }

    /// The unit to look at, with the one procedure that is wanted if the operand names or defines one.
    fn subject(&mut self, operand: &str) -> Step<(Program, Option<Symbol>)> {
        if let Some(&source) = self.procedures.get(operand) {
            return Ok((self.expand(source, true)?, Some(Symbol::new(operand))));
        }
        let source = self.add_source(operand.as_bytes());
        let core = self.expand(source, true)?;
        let own: Vec<_> =
            core.procedures.iter().filter(|&&(_, lambda)| !core.lambdas[lambda].builtin).collect();
        let ends_in_definition =
            core.forms.last().is_some_and(|&last| matches!(core.exprs[last].kind, Kind::Literal(_)));
        let only = if let [&(var, _)] = own[..]
            && ends_in_definition
        {
            Some(core.vars[var].name)
        } else {
            None
        };
        Ok((core, only))
    }

    fn show_stage(&mut self, stage: Stage, operand: &str) -> Step {
        let (mut core, only) = self.subject(operand)?;
        if stage == Stage::Core {
            // The built-in procedures that a form calls are no part of its expansion.
            core.procedures.retain(|&(_, lambda)| !core.lambdas[lambda].builtin);
        }
        let text = self.as_in_a_file(|engine| engine.stage(&core, None, stage, only));
        show(text.map_err(|error| self.session.status(error.into()))?)
    }

    fn explain(&mut self, operand: &str) -> Step {
        let (core, only) = self.subject(operand)?;
        show(self.as_in_a_file(|engine| brief_report(engine, &core, only)))
    }

    /// Looks at code without the polls that only the REPL needs, and without spending the session's fuel.
    fn as_in_a_file<T>(&mut self, look: impl FnOnce(&mut Engine) -> T) -> T {
        let engine = &mut self.session.engine;
        let fuel = engine.log.fuel;
        engine.jit.interruptible = false;
        let seen = look(engine);
        (engine.jit.interruptible, engine.log.fuel) = (true, fuel);
        seen
    }

    fn time(&mut self, form: &str) -> Flow {
        let before = self.session.engine.stats();
        self.session.engine.machine().with(|machine| machine.heap.replace_longest_pause(Duration::ZERO));
        let outcome = self.evaluate(form.as_bytes())?;
        let spent = self.session.engine.stats().since(&before);
        let longest = before.heap.longest_pause.max(spent.heap.longest_pause);
        self.session.engine.machine().with(|machine| machine.heap.replace_longest_pause(longest));
        tell(spent.figures().to_string().trim_end());
        Continue(outcome)
    }
}

impl Command {
    fn misused(&self) -> u8 {
        complain(USAGE_ERROR, format_args!("this command is written `,{} {}`", self.name, self.operands))
    }
}

/// The command whose name begins with `prefix`, if there is just one.
fn find(prefix: &str) -> Step<&'static Command> {
    let found: Vec<_> = COMMANDS.iter().filter(|command| command.name.starts_with(prefix)).collect();
    let names: Vec<_> = found.iter().map(|command| format!("`,{}`", command.name)).collect();
    match found[..] {
        [command] => Ok(command),
        [] => Err(complain(USAGE_ERROR, format_args!("there is no command `,{prefix}`; `,help` lists them"))),
        _ => Err(complain(USAGE_ERROR, format_args!("`,{prefix}` could be {}", names.join(" or ")))),
    }
}

fn stage_named(name: &str) -> Step<Stage> {
    Stage::from_str(name, false).map_err(|_| {
        let stages = Stage::value_variants().iter().filter_map(Stage::to_possible_value);
        let names: Vec<_> = stages.map(|stage| stage.get_name().to_owned()).collect();
        complain(USAGE_ERROR, format_args!("there is no stage `{name}`; the stages are {}", names.join(", ")))
    })
}

fn help() -> String {
    let mut text = String::new();
    for Command { name, operands, summary, .. } in COMMANDS {
        _ = writeln!(text, "{:<18}{summary}", format!(",{name} {operands}"));
    }
    text + ADVICE
}

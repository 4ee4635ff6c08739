//! The command line, with one module for each command.

mod bench;
mod build;
mod calc;
mod check;
mod compare;
mod completions;
mod destination;
mod dump;
mod eval;
mod explain;
mod help;
mod opt;
mod options;
mod output;
mod profile;
mod repl;
mod run;
mod session;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use signal_hook::consts::SIGPIPE;
use thence_runtime::os::Standard;
use thence_runtime::port::READER_LEFT;
use thence_runtime::signals;

/// An optimizing just-in-time compiler for R7RS-small Scheme. With no FILE it starts the REPL.
#[derive(Parser)]
#[command(name = "thence", version, args_conflicts_with_subcommands = true, after_help = help::examples(help::THENCE))]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    run: run::Run,
}

// To build the options of them all would take longer than to compile a short script.
#[derive(clap::Subcommand)]
#[command(defer = true)]
enum Command {
    /// Compile and run a program
    #[command(after_help = help::examples(help::RUN))]
    Run(run::Run),
    /// Run some text, and write its last value
    #[command(after_help = help::examples(help::EVAL))]
    Eval(eval::Eval),
    /// Write an executable that runs a program, and needs neither its files nor Thence
    #[command(after_help = help::examples(help::BUILD))]
    Build(build::Build),
    /// Report the errors and warnings of files without running them. The transformers of their macros do run
    #[command(after_help = help::examples(help::CHECK))]
    Check(check::Check),
    /// Print a program at one stage of compilation
    #[command(after_help = help::examples(help::DUMP))]
    Dump(dump::Dump),
    /// Read a program in CPS, verify it, and run passes of the optimizer on it
    #[command(after_help = help::examples(help::OPT))]
    Opt(opt::Opt),
    /// Run a program unoptimized and optimized, and tell whether the two agree
    #[command(after_help = help::examples(help::COMPARE))]
    Compare(compare::Compare),
    /// Say what the optimizer did, and what it could not do, at each place in a program
    #[command(after_help = help::examples(help::EXPLAIN))]
    Explain(explain::Explain),
    /// Time programs, on Thence and on other Schemes
    #[command(after_help = help::examples(help::BENCH))]
    Bench(bench::Bench),
    /// Run a program and say where the time went
    #[command(after_help = help::examples(help::PROFILE))]
    Profile(profile::Profile),
    /// Work with the λ-calculi that the compiler is built on
    #[command(after_help = help::examples(help::CALC))]
    Calc(calc::Calc),
    /// Print a script that teaches a shell to complete these commands
    #[command(after_help = help::examples(help::COMPLETIONS))]
    Completions(completions::Completions),
}

/// Runs the program that this executable carries, or else the command that the process's arguments name.
pub fn main() -> ExitCode {
    signals::survive_file_size_limit();
    let status = build::run_carried_program().unwrap_or_else(run_command).err().unwrap_or(0);
    if Standard::reader_left() && matches!(status, 0 | READER_LEFT) {
        signals::end_by(SIGPIPE);
    }
    ExitCode::from(status)
}

fn run_command() -> output::Step {
    let Arguments { command, run } = Arguments::parse();
    let is_bare = command.is_none();
    match command.unwrap_or(Command::Run(run)) {
        Command::Run(run) if is_bare && run.program.is_empty() => repl::run(run.options),
        Command::Run(run) => run.run(),
        Command::Eval(eval) => eval.run(),
        Command::Build(build) => build.run(),
        Command::Check(check) => check.run(),
        Command::Dump(dump) => dump.run(),
        Command::Opt(opt) => opt.run(),
        Command::Compare(compare) => compare.run(),
        Command::Explain(explain) => explain.run(),
        Command::Bench(bench) => bench.run(),
        Command::Profile(profile) => profile.run(),
        Command::Completions(completions) => completions.run(Arguments::command()),
        Command::Calc(calc) => calc.run(),
    }
}

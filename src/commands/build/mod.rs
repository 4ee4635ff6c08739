//! `thence build`, and the start of what it has built.
//!
//! The executable carries the program's image and its sources. The image suits any processor of this family.
//! Where one of its preconditions fails, as when the runtime's address is taken, it compiles the sources as `thence FILE` would.

mod executable;

use std::hash::BuildHasher;
use std::path::{Path, PathBuf};

use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};
use thence_backend::Image;
use thence_frontend::Sources;
use thence_runtime::{Held, RecordNumbering, Symbol};

use super::destination::Destination;
use super::options::Options;
use super::output::{PROGRAM_ERROR, Step, USAGE_ERROR, complain};
use super::session::Session;
use crate::engine::Halt;

#[derive(clap::Args)]
pub struct Build {
    #[command(flatten)]
    options: Options,
    /// The executable to write [default: FILE without its extension]
    #[arg(short = 'o', value_name = "OUT")]
    out: Option<PathBuf>,
    /// The program, or - for standard input
    file: PathBuf,
}

#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'static, S: Deserialize<'de>"))]
struct Cargo<'a, S> {
    options: Options,
    #[serde(borrow)]
    symbols: Vec<Option<&'a str>>,
    sources: S,
    /// There is none if a transformer has put an object of its own into the program.
    compiled: Option<Compiled>,
}

#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'static"))]
struct Compiled {
    record_types: RecordNumbering,
    /// For a program whose later units need the front end as it left it: a hash of its core language.
    shared: Option<u64>,
    image: Image,
}

fn expansion(options: &Options) -> thence_frontend::Options {
    thence_frontend::Options { is_standalone: true, ..options.expansion() }
}

impl Build {
    pub fn run(self) -> Step {
        if self.out.is_none() && self.file == Path::new("-") {
            return Err(complain(USAGE_ERROR, "a program on standard input needs -o OUT"));
        }
        let out = self.out.unwrap_or_else(|| self.file.with_extension(""));
        let options = Options { include: self.options.settings().search_path, ..self.options };
        let mut session = Session::new(
            Options { perf_map: false, ..options.clone() },
            vec![self.file.display().to_string()],
        )?;
        let source = session.read(&self.file)?;
        Destination(&out).check(session.engine.frontend.sources())?;
        let core = session.expand(source, expansion(&options))?;

        let engine = &mut session.engine;
        let core = engine.specialize(core);
        let shared = engine.frontend.is_shared().then(|| FxBuildHasher.hash_one(&core));
        let image = engine
            .jit
            .keep_to_baseline()
            .and_then(|()| engine.optimize(&core))
            .and_then(|program| engine.image(program));
        let image = image.map_err(|error| session.status(error.into()))?;
        let (engine, record_types) = (&session.engine, RecordNumbering::of_this_process());
        let compiled = Some(Compiled { record_types, shared, image });
        let sources = engine.frontend.sources();
        let cargo = Cargo { options, symbols: Symbol::numbering(), sources, compiled };
        let bytes =
            postcard::to_stdvec(&cargo).or_else(|_| postcard::to_stdvec(&Cargo { compiled: None, ..cargo }));
        let bytes = bytes.map_err(|_| {
            complain(USAGE_ERROR, "a folder to search for libraries has a name that is not UTF-8")
        })?;
        let copy = executable::carrying(&bytes).map_err(|error| {
            complain(USAGE_ERROR, format_args!("cannot copy Thence's own executable: {error}"))
        })?;
        Destination(&out).write_executable(sources, &copy)
    }
}

/// Runs the program that this executable carries, if it has one.
pub fn run_carried_program() -> Option<Step> {
    let cargo = executable::cargo()?.map_err(|error| error.to_string());
    let cargo = cargo.and_then(|bytes| postcard::from_bytes(bytes).map_err(|error| error.to_string()));
    Some(cargo.map_err(|error| complain(USAGE_ERROR, format_args!("cannot start: {error}"))).and_then(run))
}

fn run(Cargo { options, symbols, sources, compiled }: Cargo<'static, Sources>) -> Step {
    let compiled = compiled.filter(|_| Symbol::adopt_numbering(&symbols));
    let command_line = std::env::args_os().map(|word| word.to_string_lossy().into_owned()).collect();
    let mut session = Session::new(options, command_line)?;
    let outcome = main_of(&mut session, sources, compiled).and_then(|main| session.engine.call_main(main));
    let outcome = outcome.map(drop).map_err(|halt| session.status(halt));
    session.finish();
    outcome
}

fn main_of(session: &mut Session, sources: Sources, compiled: Option<Compiled>) -> Result<Held, Halt> {
    let (engine, options) = (&mut session.engine, expansion(&session.options));
    // A stored image does not say where each function is.
    let compiled = compiled.filter(|_| !engine.jit.keeps_code);
    let expand = |engine: &mut crate::engine::Engine, sources: &Sources| {
        let source = engine.frontend.carry(sources).ok_or(Halt::Exit(PROGRAM_ERROR.into()))?;
        let unit = engine.expand(|frontend| frontend.program(source, options)).map_err(Halt::Errors)?;
        Ok::<_, Halt>(engine.specialize(unit.program))
    };
    let core = if compiled.as_ref().is_some_and(|it| it.shared.is_none()) {
        None
    } else {
        Some(expand(engine, &sources)?)
    };
    if let Some(Compiled { record_types, shared, image, .. }) = compiled
        && shared == core.as_ref().map(|core| FxBuildHasher.hash_one(core))
        && engine.jit.can_load(&image)
        && record_types.adopt()
    {
        if core.is_none() {
            engine.frontend.restore(sources, options);
        }
        return Ok(engine.load(image, true, core.map(|core| core.lease).unwrap_or_default())?);
    }
    let core = core.map_or_else(|| expand(engine, &sources), Ok)?;
    Ok(engine.compile_as_it_is(core)?)
}

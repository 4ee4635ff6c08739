//! The options that every command which compiles a program takes.

use std::path::PathBuf;
use std::time::Duration;

use clap::ValueEnum;
use clap::builder::PossibleValuesParser;
use serde::{Deserialize, Serialize};
use thence_frontend::Print;
use thence_opt::Level;
use thence_runtime::Limits;

use crate::engine::Settings;

#[derive(Clone, clap::Args, Serialize, Deserialize)]
pub struct Options {
    /// The optimization level: 0 rewrites nothing, 1 only shrinks, 2 does everything
    #[arg(short = 'O', value_name = "LEVEL", default_value = "2", value_parser = parse_level, overrides_with = "level")]
    #[serde(with = "StoredLevel")]
    pub level: Level,

    /// Look for libraries under DIR, before those along THENCE_PATH
    #[arg(short = 'I', value_name = "DIR")]
    pub include: Vec<PathBuf>,

    /// Limit the heap, as in 64M or 2G
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_heap: Option<usize>,

    /// Limit the stack, as in 64M or 2G
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_stack: Option<usize>,

    /// Print the time, allocation and code size on standard error at the end
    #[arg(long, value_name = "FORMAT", num_args = 0..=1, require_equals = true, default_missing_value = "text")]
    pub stats: Option<Format>,

    /// Write the value of each top-level expression on its own line
    #[arg(long)]
    pub print_values: bool,

    /// Skip a pass of the optimizer
    #[arg(long, value_name = "PASS", value_parser = PossibleValuesParser::new(thence_opt::pipeline::pass_names()))]
    pub disable: Vec<String>,

    /// Stop rewriting after N rewrites
    #[arg(long, value_name = "N")]
    pub fuel: Option<u64>,

    /// Apply η everywhere, as the typed theory allows. Unsound for Scheme: it can change results
    #[arg(long)]
    pub assume_typed: bool,

    /// Test, as the program runs, each fact that the optimizer has proven
    #[arg(long)]
    pub check_facts: bool,

    /// Name the compiled code for Linux's perf, in /tmp/perf-PID.map
    #[arg(long)]
    pub perf_map: bool,

    /// Collect garbage at every opportunity, to test the compiler and the collector
    #[arg(long)]
    pub gc_stress: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
pub enum Format {
    Text,
    Json,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Level")]
enum StoredLevel {
    O0,
    O1,
    O2,
}

impl Options {
    pub fn settings(&self) -> Settings {
        let path = std::env::var_os("THENCE_PATH").unwrap_or_default();
        let path = std::env::split_paths(&path).filter(|folder| !folder.as_os_str().is_empty());
        Settings {
            optimizer: thence_opt::Options {
                level: self.level,
                disabled: self.disable.clone(),
                passes: None,
                assume_typed: self.assume_typed,
            },
            fuel: self.fuel,
            checks_facts: self.check_facts,
            limits: Limits {
                heap_bytes: self.max_heap,
                stack_bytes: self.max_stack,
                stress: self.gc_stress,
                names_flags: true,
            },
            search_path: self.include.iter().cloned().chain(path).collect(),
        }
    }

    pub fn expansion(&self) -> thence_frontend::Options {
        let print = if self.print_values { Print::Each } else { Print::Nothing };
        thence_frontend::Options { print, ..Default::default() }
    }
}

pub fn parse_level(text: &str) -> Result<Level, &'static str> {
    match text {
        "0" => Ok(Level::O0),
        "1" => Ok(Level::O1),
        "2" => Ok(Level::O2),
        _ => Err("the levels are 0, 1 and 2"),
    }
}

pub fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("expected a positive number of seconds")
}

fn parse_size(text: &str) -> Result<usize, &'static str> {
    let bytes = parse_size::Config::new().with_binary().parse_size(text).ok().map(|bytes| bytes as usize);
    bytes.filter(|&bytes| bytes > 0).ok_or("expected a size such as 512K, 64M or 2G")
}

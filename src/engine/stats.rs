//! What a run cost.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use thence_runtime::HeapStats;

#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    pub compile_time: Duration,
    /// Collection included.
    pub run_time: Duration,
    pub heap: HeapStats,
    /// Statements and exits, after optimization.
    pub cps_nodes: usize,
    pub code_bytes: usize,
}

/// The figures that a user sees. Their names are those of `--stats=json`.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Figures {
    compile_ms: f64,
    run_ms: f64,
    gc_ms: f64,
    max_pause_ms: f64,
    allocated_bytes: u64,
    collections: u64,
    major_collections: u64,
    cps_nodes: u64,
    code_bytes: u64,
}

/// A figure as a person reads it.
pub struct Row {
    pub name: &'static str,
    pub figure: f64,
    pub text: String,
}

pub fn milliseconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1000.0
}

impl Stats {
    /// What has been spent since an earlier reading. The longest pause is that of this one.
    pub fn since(&self, earlier: &Stats) -> Stats {
        Stats {
            compile_time: self.compile_time - earlier.compile_time,
            run_time: self.run_time - earlier.run_time,
            heap: HeapStats {
                allocated_bytes: self.heap.allocated_bytes.saturating_sub(earlier.heap.allocated_bytes),
                collections: self.heap.collections - earlier.heap.collections,
                major_collections: self.heap.major_collections - earlier.heap.major_collections,
                time: self.heap.time - earlier.heap.time,
                longest_pause: self.heap.longest_pause,
            },
            cps_nodes: self.cps_nodes - earlier.cps_nodes,
            code_bytes: self.code_bytes - earlier.code_bytes,
        }
    }

    pub fn figures(&self) -> Figures {
        Figures {
            compile_ms: milliseconds(self.compile_time),
            run_ms: milliseconds(self.run_time),
            gc_ms: milliseconds(self.heap.time),
            max_pause_ms: milliseconds(self.heap.longest_pause),
            allocated_bytes: self.heap.allocated_bytes,
            collections: self.heap.collections,
            major_collections: self.heap.major_collections,
            cps_nodes: self.cps_nodes as u64,
            code_bytes: self.code_bytes as u64,
        }
    }
}

impl Figures {
    pub fn rows(&self) -> [Row; 8] {
        let time = |name, figure| Row { name, figure, text: format!("{figure:.1} ms") };
        let count = |name, count, unit| Row { name, figure: count as f64, text: format!("{count}{unit}") };
        [
            time("compile time", self.compile_ms),
            time("run time", self.run_ms),
            time("collector time", self.gc_ms),
            time("longest pause", self.max_pause_ms),
            count("allocated", self.allocated_bytes, " bytes"),
            count("collections", self.collections, ""),
            count("CPS nodes", self.cps_nodes, ""),
            count("code size", self.code_bytes, " bytes"),
        ]
    }
}

impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rows().iter().try_for_each(|Row { name, text, .. }| writeln!(f, "{name:<15}{text:>20}"))
    }
}

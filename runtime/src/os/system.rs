//! The real operating system.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::time::{Duration, Instant, SystemTime};

use super::{Os, Sink, Source, Standard};

pub struct System {
    command_line: Vec<String>,
    start: Instant,
    /// These stand in for the standard streams.
    pub input: Option<Box<dyn Source>>,
    pub output: Option<Box<dyn Sink>>,
    pub error: Option<Box<dyn Sink>>,
}

impl System {
    pub fn new(command_line: Vec<String>) -> System {
        System { command_line, start: Instant::now(), input: None, output: None, error: None }
    }

    /// For a program that has the process to itself. Standard error stays open for messages about it.
    pub fn owning_the_streams(self) -> System {
        System {
            input: Some(Box::new(Standard::OWN_INPUT)),
            output: Some(Box::new(Standard::OWN_OUTPUT)),
            ..self
        }
    }
}

impl Os for System {
    fn standard_input(&mut self) -> Box<dyn Source> {
        self.input.take().unwrap_or_else(|| Box::new(Standard::INPUT))
    }

    fn standard_output(&mut self) -> Box<dyn Sink> {
        self.output.take().unwrap_or_else(|| Box::new(Standard::OUTPUT))
    }

    fn standard_error(&mut self) -> Box<dyn Sink> {
        self.error.take().unwrap_or_else(|| Box::new(Standard::ERROR))
    }

    fn open_file(&mut self, name: &str) -> io::Result<Box<dyn Source>> {
        let file = File::open(name)?;
        if file.metadata()?.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { Ok(Box::new(file)) }
    }

    fn create_file(&mut self, name: &str) -> io::Result<Box<dyn Sink>> {
        Ok(Box::new(File::create(name)?))
    }

    fn file_exists(&mut self, name: &str) -> bool {
        fs::metadata(name).is_ok()
    }

    fn delete_file(&mut self, name: &str) -> io::Result<()> {
        fs::remove_file(name)
    }

    fn seconds(&mut self) -> f64 {
        SystemTime::UNIX_EPOCH
            .elapsed()
            .map_or_else(|before| -before.duration().as_secs_f64(), |t| t.as_secs_f64())
    }

    fn elapsed(&mut self) -> Duration {
        self.start.elapsed()
    }

    fn environment(&mut self) -> Vec<(String, String)> {
        let text = |text: std::ffi::OsString| text.to_string_lossy().into_owned();
        std::env::vars_os().map(|(name, value)| (text(name), text(value))).collect()
    }

    fn command_line(&mut self) -> Vec<String> {
        self.command_line.clone()
    }

    fn random_seed(&mut self) -> u64 {
        RandomState::new().hash_one(self.start)
    }
}

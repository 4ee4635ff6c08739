//! Starts each run as a process of its own, so that one which crashes or never ends harms nothing.

use std::io::{self, Read};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::{Duration, Instant};

use thence_runtime::os::Standard;

use super::observation::{Capture, Ending, Observation};
use super::subject::Variant;
use super::wire::{Culprit, Message, PIECE_BYTES, Piece, pieces, receive, send};
use crate::engine::Figures;

/// So much is kept of what a crashing run says.
const LAST_WORDS_BYTES: u64 = 4096;

pub struct Runner {
    text: Vec<u8>,
    /// The text of the program that `--with` names.
    other_text: Option<Vec<u8>>,
    /// The pieces of standard input that any run has asked for. It is not read before one does.
    input: Vec<Piece>,
}

/// What a run did not get far enough to say is missing.
pub struct Run {
    pub observation: Observation,
    pub time: Duration,
    pub costs: Option<Figures>,
    pub ran_out: Option<String>,
    pub rewrites: Option<u64>,
    pub culprit: Option<Culprit>,
    /// What it wrote to standard error, if it crashed.
    pub last_words: String,
}

/// Ends the process when dropped.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

impl Runner {
    pub fn new(text: Vec<u8>, other_text: Option<Vec<u8>>) -> Runner {
        Runner { text, other_text, input: Vec::new() }
    }

    pub fn run(&mut self, variant: Variant, limit: Duration) -> io::Result<Run> {
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["compare", "--run-once"]).args(variant.arguments()).args(std::env::args_os().skip(2));
        let mut process =
            Process(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?);
        let (Some(mut answers), Some(output), Some(mut errors)) =
            (process.0.stdin.take(), process.0.stdout.take(), process.0.stderr.take())
        else {
            unreachable!("all three are piped")
        };
        let (sender, messages) = sync_channel(4);
        std::thread::spawn(move || receive(output).try_for_each(|message| sender.send(message).ok()));
        let last_words = std::thread::spawn(move || {
            let mut words = Vec::new();
            _ = (&mut errors).take(LAST_WORDS_BYTES).read_to_end(&mut words);
            _ = io::copy(&mut errors, &mut io::sink());
            String::from_utf8_lossy(&words).trim().to_owned()
        });

        let text = self.other_text.as_ref().filter(|_| variant.other).unwrap_or(&self.text);
        // A run that has died cannot be written to, and its ending will tell.
        _ = pieces(text).chain([Piece::default()]).try_for_each(|piece| send(&mut answers, &piece));
        let mut run = Run {
            observation: Observation::new(Ending::TimedOut),
            time: Duration::ZERO,
            costs: None,
            ran_out: None,
            rewrites: None,
            culprit: None,
            last_words: String::new(),
        };
        if self.attend(&mut run, &messages, &mut answers, limit)? && !run.observation.is_complete() {
            drop(answers);
            run.observation.ending = Ending::Crashed(process.0.wait()?.to_string());
            run.last_words = last_words.join().unwrap_or_default();
        }
        Ok(run)
    }

    /// Serves and records a run, and tells whether it ended in time. Waiting for input does not count.
    fn attend(
        &mut self,
        run: &mut Run,
        messages: &Receiver<Message>,
        answers: &mut ChildStdin,
        limit: Duration,
    ) -> io::Result<bool> {
        let (mut started, mut pieces_read, mut file) = (Instant::now(), 0, String::new());
        loop {
            run.time = started.elapsed();
            let Some(left) = limit.checked_sub(run.time) else { return Ok(false) };
            let files = &mut run.observation.files;
            let message = match messages.recv_timeout(left) {
                Ok(message) => message,
                Err(RecvTimeoutError::Timeout) => continue,
                Err(RecvTimeoutError::Disconnected) => return Ok(true),
            };
            match message {
                Message::WantsInput => {
                    let asked = Instant::now();
                    let piece = self.piece_of_input(pieces_read)?;
                    started += asked.elapsed();
                    pieces_read += 1;
                    _ = send(&mut *answers, piece);
                }
                Message::Output(piece) => run.observation.output.extend(&piece.0),
                Message::Written(name) => {
                    files.insert(name.clone(), Some(Capture::default()));
                    file = name;
                }
                Message::Contents(piece) => {
                    files.get_mut(&file).into_iter().flatten().for_each(|file| file.extend(&piece.0))
                }
                Message::Deleted(name) => _ = files.insert(name, None),
                Message::Costs(costs) => run.costs = Some(costs),
                Message::RanOut(resource) => run.ran_out = Some(resource),
                Message::Rewrites(count) => run.rewrites = Some(count),
                Message::Culprit(culprit) => run.culprit = Some(culprit),
                Message::Refused(reason) => return Err(io::Error::other(reason)),
                Message::Exited(status) => run.observation.ending = Ending::Exited(status),
                Message::Raised(message) => run.observation.ending = Ending::Raised(message),
            }
        }
    }

    /// The last piece is the empty one, once the input has ended.
    fn piece_of_input(&mut self, index: usize) -> io::Result<&Piece> {
        if index == self.input.len() && self.input.last().is_none_or(|piece| !piece.0.is_empty()) {
            let mut piece = vec![0; PIECE_BYTES];
            let count = { Standard::INPUT }.read(&mut piece)?;
            self.input.push(Piece(piece[..count].to_vec()));
        }
        Ok(&self.input[index.min(self.input.len() - 1)])
    }
}

//! What `compare` and one of its runs say to each other, over the run's standard streams.
//!
//! `compare` sends only [`Piece`]s: first those of the program's text, then one for each
//! [`Message::WantsInput`]. An empty piece is an end.

use std::io::{self, BufReader, Read, Write};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::engine::Figures;
use crate::inspect::Summary;

/// No piece or text is longer than this.
pub const PIECE_BYTES: usize = 1 << 20;

/// What a run says. It says each thing as soon as it can, so that a crash loses little.
#[derive(Serialize, Deserialize)]
pub enum Message {
    WantsInput,
    Output(Piece),
    /// The name of a file that was written. Its contents follow.
    Written(String),
    Contents(Piece),
    Deleted(String),
    Costs(Figures),
    /// The resource that was exhausted.
    RanOut(String),
    Rewrites(u64),
    Culprit(Culprit),
    /// What the program tried that cannot be kept private. The run then ends.
    Refused(String),
    Exited(u8),
    /// The message of an uncaught error.
    Raised(String),
}

/// The rewrite that spent the last of the fuel.
#[derive(Serialize, Deserialize)]
pub struct Culprit {
    pub text: String,
    pub remark: Summary,
}

/// Bytes that travel in one copy, and not one by one.
#[derive(Default)]
pub struct Piece(pub Vec<u8>);

impl Serialize for Piece {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.0)
    }
}

impl<'a> Deserialize<'a> for Piece {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Piece, D::Error> {
        <&[u8]>::deserialize(deserializer).map(|bytes| Piece(bytes.to_vec()))
    }
}

pub fn pieces(bytes: &[u8]) -> impl Iterator<Item = Piece> {
    bytes.chunks(PIECE_BYTES).map(|piece| Piece(piece.to_vec()))
}

pub fn shortened(text: &str) -> String {
    text[..text.floor_char_boundary(PIECE_BYTES)].to_owned()
}

pub fn send(mut stream: impl Write, message: &impl Serialize) -> io::Result<()> {
    stream.write_all(&postcard::to_stdvec(message).map_err(io::Error::other)?)
}

/// What arrives, until the stream ends or stops making sense.
pub fn receive<T: DeserializeOwned>(stream: impl Read) -> impl Iterator<Item = T> {
    let (mut stream, mut scratch) = (BufReader::new(stream), vec![0; 2 * PIECE_BYTES]);
    std::iter::from_fn(move || {
        postcard::from_io((&mut stream, &mut scratch[..])).ok().map(|(message, _)| message)
    })
}

/// Sends a message from a run.
pub fn say(message: Message) -> io::Result<()> {
    send(thence_runtime::os::Standard::OUTPUT, &message)
}

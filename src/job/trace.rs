//! Finds the declaration on which libclang dies, by running the job again while the worker says where it is.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::diagnostic::Position;

/// Starts each line or word by which a worker says where it is.
pub const MARK: &str = "CODEGEN_AT_";

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Trace {
    #[default]
    Off,
    /// libclang itself prints a mark as its parser comes to each declaration.
    Parsing,
    /// The worker prints one before it asks libclang about a declaration.
    Reading,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spot {
    pub path: PathBuf,
    pub position: Position,
    /// The name of the declaration, or the start of its text.
    pub name: String,
}

impl Spot {
    /// Writes a spot as one identifier, since that is all that libclang can be made to print. `None` says "nowhere".
    pub fn to_word(spot: Option<&Self>) -> String {
        let bytes = postcard::to_stdvec(&spot).unwrap_or_default();
        bytes.iter().fold(MARK.to_owned(), |word, byte| format!("{word}{byte:02x}"))
    }

    pub fn last_in(said: &str) -> Option<Self> {
        let digits: Vec<u32> = said.rsplit_once(MARK)?.1.chars().map_while(|digit| digit.to_digit(16)).collect();
        let bytes: Vec<u8> = digits.chunks_exact(2).map(|pair| (pair[0] * 16 + pair[1]) as u8).collect();
        postcard::from_bytes(&bytes).ok()?
    }
}

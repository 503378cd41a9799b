//! The messages of the Debug Adapter Protocol, and how they are framed on a socket.

use std::io::{BufRead, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::Mutex;

use serde::Deserialize;
use serde_json::{Value, json};

use crate::files::locked;
use crate::limits::MIB;

const LONGEST_HEADER: u64 = 200;

#[derive(Deserialize)]
pub struct Request {
    seq: u64,
    pub command: String,
    #[serde(default)]
    pub arguments: Value,
}

/// The body of a response, or why the request failed.
pub type Answer = Result<Value, String>;

/// `None` once the client has gone, or has sent what is no request. A web page can make a browser post to a local port,
/// so the first line of HTTP must not pass for a header.
pub fn read(stream: &mut impl BufRead) -> Option<Request> {
    let mut length = None;
    loop {
        let mut line = String::new();
        stream.by_ref().take(LONGEST_HEADER).read_line(&mut line).ok()?;
        match line.trim_end().split_once(':') {
            Some(("Content-Length", number)) => length = number.trim().parse().ok().filter(|&bytes| bytes <= MIB),
            Some(("Content-Type", _)) => {}
            None if line == "\r\n" => break,
            _ => return None,
        }
    }
    let mut body = vec![0; length?];
    stream.read_exact(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

/// The way to the client, with the number of the last message.
pub struct Outbox(Mutex<(TcpStream, u64)>);

impl Outbox {
    pub fn new(stream: TcpStream) -> Self {
        Self(Mutex::new((stream, 0)))
    }

    fn send(&self, mut message: Value) {
        let (stream, count) = &mut *locked(&self.0);
        *count += 1;
        message["seq"] = (*count).into();
        let text = message.to_string();
        // The reader notices a client that has gone.
        let _ = stream.write_all(format!("Content-Length: {}\r\n\r\n{text}", text.len()).as_bytes());
    }

    pub fn event(&self, name: &str, body: Value) {
        self.send(json!({"type": "event", "event": name, "body": body}));
    }

    pub fn respond(&self, request: &Request, answer: Answer) {
        let mut response = json!({"type": "response", "request_seq": request.seq, "command": request.command, "success": answer.is_ok()});
        match answer {
            Ok(body) => response["body"] = body,
            Err(message) => response["message"] = message.into(),
        }
        self.send(response);
    }

    pub fn close(&self) {
        let _ = locked(&self.0).0.shutdown(Shutdown::Both);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_post_from_a_browser_is_no_request() {
        let framed = "Content-Length: 27\r\n\r\n{\"seq\":1,\"command\":\"pause\"}";
        assert_eq!(read(&mut framed.as_bytes()).unwrap().command, "pause");
        assert!(read(&mut format!("POST / HTTP/1.1\r\n{framed}").as_bytes()).is_none());
    }
}

//! Runs another program to its end, within a time limit.

use std::io::{self, Read, Write};
use std::process::{Command, Output, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

/// On `TimedOut` the program has been killed.
pub fn run(command: &mut Command, input: &[u8], limit: Duration) -> io::Result<Output> {
    let started = Instant::now();
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let (stdin, input) = (child.stdin.take(), input.to_vec());
    // A program may stop reading early; its exit status then tells the story.
    std::thread::spawn(move || stdin.map(|mut pipe| pipe.write_all(&input)));
    let pipes = [drain(child.stdout.take()), drain(child.stderr.take())];
    let [stdout, stderr] = pipes.map(|pipe| pipe.recv_timeout(limit.saturating_sub(started.elapsed())).ok());
    while started.elapsed() < limit {
        if let Some(status) = child.try_wait()? {
            return Ok(Output { status, stdout: stdout.unwrap_or_default(), stderr: stderr.unwrap_or_default() });
        }
        std::thread::sleep(Duration::from_micros(200));
    }
    child.kill()?;
    child.wait()?;
    Err(io::Error::new(io::ErrorKind::TimedOut, format!("no result after {} s", limit.as_secs_f64())))
}

/// The thread is not joined, since a grandchild may keep the pipe open for ever.
fn drain(pipe: Option<impl Read + Send + 'static>) -> Receiver<Vec<u8>> {
    const MOST_BYTES: u64 = 4 << 30;
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut bytes = Vec::new();
        pipe.map(|pipe| pipe.take(MOST_BYTES).read_to_end(&mut bytes));
        sender.send(bytes)
    });
    receiver
}

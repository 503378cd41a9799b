//! Runs another program to its end, within a time limit.

use std::io::{self, Read, Write};
use std::process::{Command, Output, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

/// How long a pipe must stay silent after its program's end to count as done.
const SILENCE: Duration = Duration::from_millis(500);

/// On `TimedOut` the program has been killed.
pub fn run(command: &mut Command, input: &[u8], limit: Duration) -> io::Result<Output> {
    run_until(command, input, limit, false)
}

/// Does not wait for a program that it started and that has its pipes, as Wine's desktop does when libclang.dll
/// loads. So the output must show by itself whether it is whole.
pub fn run_ignoring_its_children(command: &mut Command, input: &[u8], limit: Duration) -> io::Result<Output> {
    run_until(command, input, limit, true)
}

fn run_until(command: &mut Command, input: &[u8], limit: Duration, ignores_children: bool) -> io::Result<Output> {
    let started = Instant::now();
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let (stdin, input) = (child.stdin.take(), input.to_vec());
    // A program may stop reading early; its exit status then tells the story.
    std::thread::spawn(move || stdin.map(|mut pipe| pipe.write_all(&input)));
    let pipes = [drain(child.stdout.take()), drain(child.stderr.take())];
    let [stdout, stderr] = pipes.map(|pipe| {
        let mut bytes = Vec::new();
        while let Some(left) = limit.checked_sub(started.elapsed()) {
            let has_ended = ignores_children && child.try_wait().is_ok_and(|status| status.is_some());
            match pipe.recv_timeout(left.min(SILENCE)) {
                Ok(chunk) => bytes.extend(chunk),
                Err(RecvTimeoutError::Timeout) if !has_ended => {}
                Err(_) => break,
            }
        }
        bytes
    });
    while started.elapsed() < limit {
        if let Some(status) = child.try_wait()? {
            return Ok(Output { status, stdout, stderr });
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
        let (mut pipe, mut buffer) = (pipe?.take(MOST_BYTES), vec![0; 1 << 16]);
        loop {
            match pipe.read(&mut buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Ok(0) | Err(_) => return Some(()),
                Ok(count) => sender.send(buffer[..count].to_vec()).ok()?,
            }
        }
    });
    receiver
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_child_that_keeps_the_pipes_is_waited_for_only_where_it_may_write() {
        let shell = |script: &str| {
            let mut command = Command::new("sh");
            command.args(["-c", script]);
            command
        };
        let limit = Duration::from_secs(30);
        assert_eq!(run_ignoring_its_children(&mut shell("cat; sleep 40 &"), b"own", limit).unwrap().stdout, b"own");
        assert_eq!(run(&mut shell("(sleep 2; printf late) &"), b"", limit).unwrap().stdout, b"late");
    }
}

//! Runs another program to its end, within a time limit.

use std::io::{self, Read, Write};
use std::process::{Child, Command, Output, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use crate::clock;

/// How long a pipe must stay silent after its program's end to count as done.
const SILENCE: Duration = Duration::from_millis(500);

/// On `TimedOut` the program has been killed.
pub fn run(command: &mut Command, input: &[u8], limit: Duration) -> io::Result<Output> {
    let mut running = Running::start(command, input, limit, false)?;
    let stdout = running.read(Pipe::Out, |_| false);
    running.finish(stdout)
}

/// What a program that [`run_for_answer`] runs is to write.
pub fn framed(answer: &[u8]) -> Vec<u8> {
    [&(answer.len() as u64).to_le_bytes(), answer].concat()
}

fn is_whole(framed: &[u8]) -> bool {
    framed.split_first_chunk().is_some_and(|(length, answer)| u64::from_le_bytes(*length) == answer.len() as u64)
}

/// The answer, or else how the program ended. This waits neither for it to free its memory, nor for a program that it
/// started and that has its pipes, as Wine's desktop does when libclang.dll loads.
pub fn run_for_answer(command: &mut Command, input: &[u8], limit: Duration) -> io::Result<Result<Vec<u8>, Output>> {
    let mut running = Running::start(command, input, limit, true)?;
    let mut stdout = running.read(Pipe::Out, is_whole);
    if !is_whole(&stdout) {
        return running.finish(stdout).map(Err);
    }
    std::thread::spawn(move || running.child.wait());
    Ok(Ok(stdout.split_off(size_of::<u64>())))
}

#[derive(Clone, Copy)]
enum Pipe {
    Out,
    Error,
}

struct Running {
    child: Child,
    pipes: [Receiver<Vec<u8>>; 2],
    /// By the clock for limits.
    deadline: Duration,
    limit: Duration,
    ignores_children: bool,
}

impl Running {
    fn start(command: &mut Command, input: &[u8], limit: Duration, ignores_children: bool) -> io::Result<Self> {
        let deadline = clock::now().saturating_add(limit);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let (stdin, input) = (child.stdin.take(), input.to_vec());
        // A program may stop reading early; its exit status then tells the story.
        std::thread::spawn(move || stdin.map(|mut pipe| pipe.write_all(&input)));
        let pipes = [drain(child.stdout.take()), drain(child.stderr.take())];
        Ok(Self { child, pipes, deadline, limit, ignores_children })
    }

    fn read(&mut self, pipe: Pipe, is_enough: fn(&[u8]) -> bool) -> Vec<u8> {
        let mut bytes = Vec::new();
        while clock::now() < self.deadline && !is_enough(&bytes) {
            let has_ended = self.ignores_children && self.child.try_wait().is_ok_and(|status| status.is_some());
            match self.pipes[pipe as usize].recv_timeout(if has_ended { SILENCE } else { clock::POLL }) {
                Ok(chunk) => bytes.extend(chunk),
                Err(RecvTimeoutError::Timeout) if !has_ended => {}
                Err(_) => break,
            }
        }
        bytes
    }

    fn finish(mut self, stdout: Vec<u8>) -> io::Result<Output> {
        let stderr = self.read(Pipe::Error, |_| false);
        while clock::now() < self.deadline {
            if let Some(status) = self.child.try_wait()? {
                return Ok(Output { status, stdout, stderr });
            }
            std::thread::sleep(Duration::from_micros(200));
        }
        self.child.kill()?;
        self.child.wait()?;
        Err(io::Error::new(io::ErrorKind::TimedOut, format!("no result after {} s", self.limit.as_secs_f64())))
    }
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
        let answer = |script: &str| run_for_answer(&mut shell(script), &framed(b"own"), limit).unwrap();
        assert_eq!(answer("cat; exec sleep 40").unwrap(), b"own");
        assert_eq!(answer("head -c 9; printf why >&2; sleep 40 &").unwrap_err().stderr, b"why");
        assert_eq!(run(&mut shell("(sleep 2; printf late) &"), b"", limit).unwrap().stdout, b"late");
    }
}

//! A debugger for rules, which speaks the Debug Adapter Protocol with one client.
//!
//! Two threads take part. A reader takes the client's requests, and answers here those that need no running script, such
//! as `setBreakpoints`. It hands the others to the script's own thread, which waits for them while it is stopped.
//!
//! `session` decides where one call stops, `inspect` answers for it meanwhile, and `luau` reaches into the VM.
//! [`super::Observer`] says which calls the debugger gets to see.

mod inspect;
mod luau;
mod protocol;
mod session;
mod sources;

use std::collections::BTreeMap;
use std::io::{self, BufReader};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use mlua::Lua;
use protocol::{Answer, Outbox, Request};
use serde_json::{Value, json};
pub(super) use session::Session;
use sources::{SourceKey, Sources};

use super::chunk::Chunk;
use crate::files::locked;
use crate::rule::Script;

/// The scripts run one after another, so the client is shown one thread.
const THREAD: u32 = 1;
/// How long a client has to take its leave once the run is over.
const FAREWELL: Duration = Duration::from_secs(2);

#[derive(Clone)]
struct Breakpoint {
    line: usize,
    condition: Option<String>,
}

#[derive(Default)]
struct Settings {
    breakpoints: BTreeMap<SourceKey, Vec<Breakpoint>>,
    /// 1 if the client counts lines from 0.
    line_offset: usize,
    ignores_failures: bool,
    stops_on_caught_errors: bool,
    /// The reader hands requests on only while this is set.
    is_stopped: bool,
    has_left: bool,
}

pub struct Debugger {
    outbox: Outbox,
    sources: Sources,
    settings: Mutex<Settings>,
    wants_pause: Arc<AtomicBool>,
    /// The requests for a stopped script. It is closed when the client leaves.
    inbox: Mutex<Receiver<Request>>,
}

fn capabilities() -> Value {
    json!({
        "supportsConfigurationDoneRequest": true,
        "supportsConditionalBreakpoints": true,
        "supportsEvaluateForHovers": true,
        "supportsLoadedSourcesRequest": true,
        "exceptionBreakpointFilters": [
            {"filter": "uncaught", "label": "Errors that fail a call", "default": true},
            {"filter": "all", "label": "Errors that pcall catches too", "default": false},
        ],
    })
}

impl Debugger {
    /// Waits until a client has attached and set its breakpoints. `announce` gets the port, which may have been 0.
    pub fn wait_for_client(port: u16, announce: impl FnOnce(u16)) -> io::Result<Arc<Self>> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        announce(listener.local_addr()?.port());
        // An editor may first connect only to see whether the port is open.
        loop {
            if let Some(debugger) = Self::greet(listener.accept()?.0)? {
                return Ok(debugger);
            }
        }
    }

    /// `None` if the client left before it was configured.
    fn greet(stream: TcpStream) -> io::Result<Option<Arc<Self>>> {
        stream.set_nodelay(true)?;
        let (mut reader, (sender, inbox)) = (BufReader::new(stream.try_clone()?), mpsc::channel());
        let debugger = Arc::new(Self {
            outbox: Outbox::new(stream),
            sources: Sources::new(),
            settings: Mutex::default(),
            wants_pause: Arc::default(),
            inbox: Mutex::new(inbox),
        });
        let (mut is_attached, mut is_configured) = (false, false);
        while !(is_attached && is_configured) {
            let Some(request) = protocol::read(&mut reader).filter(|_| !debugger.has_left()) else { return Ok(None) };
            is_attached |= matches!(request.command.as_str(), "attach" | "launch");
            is_configured |= request.command == "configurationDone";
            debugger.take(request, &sender);
        }
        let shared = debugger.clone();
        std::thread::spawn(move || {
            while let Some(request) = (!shared.has_left()).then(|| protocol::read(&mut reader)).flatten() {
                shared.take(request, &sender);
            }
            locked(&shared.settings).has_left = true;
        });
        Ok(Some(debugger))
    }

    pub(super) fn has_left(&self) -> bool {
        locked(&self.settings).has_left
    }

    fn take(&self, request: Request, to_script: &Sender<Request>) {
        let (arguments, mut settings) = (&request.arguments, locked(&self.settings));
        let answer = match request.command.as_str() {
            "initialize" => {
                settings.line_offset = usize::from(arguments["linesStartAt1"] == false);
                self.outbox.respond(&request, Ok(capabilities()));
                return self.outbox.event("initialized", json!({}));
            }
            "attach" | "launch" => {
                self.wants_pause.store(arguments["stopOnEntry"] == true, Ordering::Relaxed);
                Ok(json!({}))
            }
            "setBreakpoints" => self.set_breakpoints(arguments, &mut settings),
            "setExceptionBreakpoints" => {
                let has =
                    |filter: &str| arguments["filters"].as_array().is_some_and(|all| all.contains(&filter.into()));
                (settings.ignores_failures, settings.stops_on_caught_errors) =
                    (!has("uncaught") && !has("all"), has("all"));
                Ok(json!({}))
            }
            "configurationDone" => Ok(json!({})),
            "threads" => Ok(json!({"threads": [{"id": THREAD, "name": "rules"}]})),
            "loadedSources" => Ok(json!({"sources": self.sources.describe_bundled()})),
            "source" => self.source(arguments),
            "pause" => {
                // The response must come before the event of the stop.
                self.outbox.respond(&request, Ok(json!({})));
                return self.wants_pause.store(!settings.is_stopped, Ordering::Relaxed);
            }
            "disconnect" => {
                settings.has_left = true;
                Ok(json!({}))
            }
            _ if settings.is_stopped => {
                settings.is_stopped = session::Resumption::of(&request.command).is_none();
                return drop(to_script.send(request));
            }
            other => Err(format!("'{other}' needs a script that is stopped")),
        };
        self.outbox.respond(&request, answer);
    }

    fn source(&self, arguments: &Value) -> Answer {
        let key = self.sources.key_in(arguments).or_else(|| self.sources.key_in(&arguments["source"]));
        let text = key.filter(|key| self.sources.is_bundled(key)).and_then(|key| self.sources.text_of(&key));
        text.map(|content| json!({"content": content})).ok_or_else(|| "it is no bundled script".into())
    }

    /// Each breakpoint is tried on a copy of the script, which shows the line that it will stop at.
    fn set_breakpoints(&self, arguments: &Value, settings: &mut Settings) -> Answer {
        let key = self.sources.key_in(&arguments["source"]).ok_or("the request names no source")?;
        let (lua, text) = (Lua::new(), self.sources.text_of(&key));
        let chunk = text.and_then(|text| Chunk::compile(&[], &Script { path: key.clone(), text: text.into() }).ok());
        let loaded = chunk.and_then(|chunk| chunk.load_to_observe(&lua).ok());
        let (mut kept, mut verdicts) = (Vec::new(), Vec::new());
        for wanted in arguments["breakpoints"].as_array().into_iter().flatten() {
            let line = wanted["line"].as_u64().map(|line| line as usize + settings.line_offset);
            let line =
                line.zip(loaded.as_ref()).and_then(|(line, chunk)| luau::set_breakpoint(&lua, chunk, line, false));
            let condition = wanted["condition"].as_str().filter(|text| !text.trim().is_empty()).map(str::to_owned);
            kept.extend(line.map(|line| Breakpoint { line, condition }));
            verdicts.push(match line {
                Some(line) => json!({"verified": true, "line": line - settings.line_offset}),
                None => json!({"verified": false, "message": "no Luau code that compiles is at this line or below it"}),
            });
        }
        settings.breakpoints.insert(key, kept);
        Ok(json!({"breakpoints": verdicts}))
    }

    /// Tells the client that the run is over.
    pub fn finish(&self, exit_code: u8) {
        self.outbox.event("exited", json!({"exitCode": exit_code}));
        self.outbox.event("terminated", json!({}));
        let _ = locked(&self.inbox).recv_timeout(FAREWELL);
        self.outbox.close();
    }
}

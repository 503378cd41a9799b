//! `env.get` and `http.get`. Requests go only to a loopback server that the test starts.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use serde_json::json;
use walkdir::WalkDir;

use crate::project::*;

fn project() -> Project {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::Probe]] A {};\n");
    p
}

#[test]
fn env_has_layers_and_an_allowlist() {
    let p = project().with_env("A", "os").with_env("B", "os").with_env("SECRET", "hidden");
    p.write(".codegen/shared/.env", "B=shared\nC=shared\nD=shared\nE=$SECRET\n");
    p.write(".codegen/rules/Probe/.env", "C=rule\nD=rule\n");
    p.rule("Other", NAME, "permissions: {env: {os_allowlist: [SECRET]}}");
    p.write(".codegen/rules/Other/.env", "OTHERS=1\n");
    let expression = "`{env.get('A')} {env.get('B')} {env.get('C')} {env.get('D')} {env.get('E')} {env.get('SECRET')} {env.get('OTHERS')}`";
    assert_eq!(
        p.probe(expression, &["--allow-env", "A", "--allow-env", "B", "--env", "D=flag"]),
        json!(["os shared rule flag $SECRET nil nil"])
    );
}

#[test]
fn no_message_and_no_cache_file_shows_a_value() {
    let p = project().with_env("TOKEN", "hunter2");
    let config = "permissions: {env: {os_allowlist: [TOKEN]}}\noutput: {format: true}";
    p.rule("Probe", "return { source = '// ' .. env.get('TOKEN') .. env.get('FLAG') }", config);
    p.generate(&["--env", "FLAG=hunter2"]);
    assert!(p.read("include/a.g.cpp").contains("hunter2"));
    for entry in
        WalkDir::new(p.path(".codegen/cache")).into_iter().flatten().filter(|entry| entry.file_type().is_file())
    {
        assert!(!String::from_utf8_lossy(&std::fs::read(entry.path()).unwrap()).contains("hunter2"), "{entry:?}");
    }
    p.rule("Probe", "error('bad token ' .. env.get('TOKEN'))", config);
    p.fail(&[], "bad token ***").never_says("hunter2");
    p.write(".codegen/rules/Probe/.env", "OK=1\nhunter2\n");
    p.fail(&[], ".env:2:1").never_says("hunter2");
}

/// Gives its port, and the paths that it was asked for.
fn serve() -> (u16, Arc<Mutex<Vec<String>>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (port, seen) = (listener.local_addr().unwrap().port(), Arc::new(Mutex::new(Vec::new())));
    let log = seen.clone();
    std::thread::spawn(move || {
        let mut unanswered = Vec::new();
        for mut stream in listener.incoming().flatten() {
            let mut reader = BufReader::new(&stream);
            const TLS_HANDSHAKE: u8 = 0x16;
            if reader.fill_buf().unwrap().first() == Some(&TLS_HANDSHAKE) {
                log.lock().unwrap().push("TLS".into());
                continue;
            }
            let head: Vec<_> = reader.lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
            let path = head[0].split(' ').nth(1).unwrap().to_owned();
            log.lock().unwrap().push(path.clone());
            let (status, body) = match path.as_str() {
                "/near" => ("302 Found\r\nLocation: /count".into(), String::new()),
                "/loop" => ("302 Found\r\nLocation: /loop".into(), String::new()),
                "/away" => (format!("302 Found\r\nLocation: http://localhost:{port}/barred"), String::new()),
                "/count" => ("200 OK".into(), log.lock().unwrap().len().to_string()),
                "/huge" => ("200 OK".into(), "x".repeat(17 << 20)),
                "/silent" => {
                    unanswered.push(stream);
                    continue;
                }
                _ => ("404 Not Found".into(), String::new()),
            };
            let _ = write!(
                stream,
                "HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}",
                body.len()
            );
        }
    });
    (port, seen)
}

const ALLOW: [&str; 2] = ["--allow-http", "127.0.0.1"];

#[test]
fn http_follows_redirects_and_is_never_replayed() {
    let (p, (port, _)) = (project(), serve());
    assert_eq!(p.probe(&format!("http.get('http://127.0.0.1:{port}/near')"), &ALLOW), json!(["2"]));
    p.generate(&ALLOW);
    assert_eq!(p.read("probe.txt"), "{\"value\":\"4\"}\n");
}

#[test]
fn http_failures_are_for_the_script_to_handle() {
    let (p, (port, seen)) = (project(), serve());
    p.write(".codegen/config.yaml", "limits: {http_seconds: 2}");
    for (url, message) in
        [("http://@/missing", "404"), ("http://@/loop", "redirects"), ("http://@/silent", "time"), ("https://@/", "")]
    {
        let url = url.replace('@', &format!("127.0.0.1:{port}"));
        let answer = p.probe(&format!("select(2, http.get('{url}'))"), &ALLOW);
        assert!(answer[0].as_str().unwrap().contains(message), "{answer}");
    }
    assert_eq!(seen.lock().unwrap().last().unwrap(), "TLS");
}

#[test]
fn the_allowlist_and_the_size_limit_hold_even_under_pcall() {
    let (p, (port, seen)) = (project(), serve());
    let base = format!("http://127.0.0.1:{port}");
    for (url, flags, code) in [
        (format!("{base}/barred"), &[][..], "E010"),
        (format!("{base}/away"), &ALLOW, "E010"),
        ("file:///barred".into(), &ALLOW, "E010"),
        (format!("{base}/huge"), &ALLOW, "E046"),
    ] {
        p.probe_rule(&format!("pcall(http.get, '{url}')"));
        p.untouched_by(|| p.fail(flags, code));
    }
    assert_eq!(*seen.lock().unwrap(), ["/away", "/huge"]);
}

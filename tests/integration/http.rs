//! `http.get`. Requests go only to loopback servers that the test starts.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use serde_json::json;

use crate::project::*;

fn project() -> Project {
    let p = Project::new();
    p.write("include/a.hpp", "struct [[codegen::Probe]] A {};\n");
    p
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
                "/accent" => ("302 Found\r\nLocation: /café".into(), String::new()),
                "/caf%C3%A9" => ("200 OK".into(), "arrived".into()),
                absolute if !absolute.starts_with('/') => ("200 OK".into(), head.join("|").to_lowercase()),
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

#[test]
fn a_redirect_may_lead_to_a_path_outside_ascii() {
    let (p, (port, _)) = (project(), serve());
    assert_eq!(p.probe(&format!("http.get('http://127.0.0.1:{port}/accent')"), &ALLOW), json!(["arrived"]));
}

#[test]
fn plain_http_is_handed_to_the_proxy_and_https_takes_a_tunnel() {
    let ((site, reached), (proxy, asked)) = (serve(), serve());
    let p =
        project().with_env("no_proxy", "nothing.test").with_env("http_proxy", &format!("me:p%40ss@127.0.0.1:{proxy}"));
    let head = p.probe(&format!("http.get('http://127.0.0.1:{site}/a?b#c')"), &ALLOW);
    let head = head[0].as_str().unwrap();
    assert!(head.starts_with(&format!("get http://127.0.0.1:{site}/a?b http/1.1|")), "{head}");
    assert!(
        head.contains(&format!("host: 127.0.0.1:{site}")) && head.contains("proxy-authorization: basic bwu6cebzcw=="),
        "{head}"
    );

    let p = p.with_env("https_proxy", &format!("http://127.0.0.1:{proxy}"));
    p.probe(&format!("http.get('https://127.0.0.1:{site}/') or 'refused'"), &ALLOW);
    assert_eq!(asked.lock().unwrap()[1], format!("127.0.0.1:{site}"));
    assert!(reached.lock().unwrap().is_empty());
}

#[test]
fn a_server_is_trusted_only_if_the_certificate_file_vouches_for_it() {
    let p = project();
    let request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out own.pem -subj /CN=test \
                   -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE";
    p.run("openssl", &request.split(' ').collect::<Vec<_>>()).exits(0);
    let chain = vec![CertificateDer::from_pem_slice(&p.bytes("own.pem")).unwrap()];
    let key = PrivateKeyDer::from_pem_slice(&p.bytes("key.pem")).unwrap();
    #[allow(deprecated, reason = "ring is the one provider that is built")]
    let config = Arc::new(rustls::ServerConfig::builder().with_no_client_auth().with_single_cert(chain, key).unwrap());
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let expression = format!("{{ http.get('https://{}/') }}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let mut tls = rustls::StreamOwned::new(rustls::ServerConnection::new(config.clone()).unwrap(), stream);
            BufReader::new(&mut tls).lines().map_while(Result::ok).find(String::is_empty);
            let _ = tls.write_all(b"HTTP/1.1 200 OK\r\nContent-Length: 4\r\n\r\nsafe");
        }
    });
    assert!(p.probe(&expression, &ALLOW)[0][1].as_str().unwrap().contains("certificate"));
    assert_eq!(p.with_env("SSL_CERT_FILE", "own.pem").probe(&expression, &ALLOW), json!([["safe"]]));
}

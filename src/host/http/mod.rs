//! `http.get`. Redirects are followed here, not by the client, so that each host is checked first.

mod connection;
mod proxy;

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use percent_encoding::{CONTROLS, percent_encode};
use url::Url;

use crate::files::locked;
use crate::limits::{HTTP_BODY_BYTES, MIB};

const MOST_REDIRECTS: usize = 10;

pub enum Refusal {
    NotAllowed(String),
    TooLarge(String),
    /// For the script to handle.
    Failed(String),
}

pub struct Client {
    allowed_hosts: Vec<String>,
    /// Every entity of a run sees the same body, however often it is asked for.
    bodies: Mutex<HashMap<String, Arc<[u8]>>>,
}

fn matches(pattern: &str, host: &str) -> bool {
    let bare = |name: &str| name.trim_matches(['[', ']']).trim_end_matches('.').to_ascii_lowercase();
    let (pattern, host) = (bare(pattern), bare(host));
    match pattern.strip_prefix('*') {
        Some("") => true,
        Some(domain) => {
            domain.starts_with('.')
                && host.len() > domain.len()
                && host.ends_with(domain)
                && host.parse::<std::net::IpAddr>().is_err()
        }
        None => pattern == host,
    }
}

impl Client {
    pub fn new(allowed_hosts: &[String]) -> Self {
        Self { allowed_hosts: allowed_hosts.to_vec(), bodies: Mutex::default() }
    }

    fn check(&self, url: &Url) -> Result<(), Refusal> {
        match (url.scheme(), url.host_str()) {
            ("http" | "https", Some(host)) if self.allowed_hosts.iter().any(|pattern| matches(pattern, host)) => Ok(()),
            ("http" | "https", Some(host)) => Err(Refusal::NotAllowed(format!(
                "host '{host}' is not allowed; list it in permissions.http.allowlist, or pass --allow-http"
            ))),
            (scheme, _) => Err(Refusal::NotAllowed(format!("only http and https URLs are allowed, not '{scheme}:'"))),
        }
    }

    pub fn get(&self, address: &str, allowed_time: Duration) -> Result<Arc<[u8]>, Refusal> {
        if let Some(body) = locked(&self.bodies).get(address) {
            return Ok(body.clone());
        }
        let body = self.follow(address, Instant::now() + allowed_time)?.into();
        Ok(locked(&self.bodies).entry(address.to_owned()).or_insert(body).clone())
    }

    fn follow(&self, address: &str, deadline: Instant) -> Result<Vec<u8>, Refusal> {
        let mut url = Url::parse(address)
            .map_err(|error| Refusal::NotAllowed(format!("the URL has no host that could be allowed: {error}")))?;
        for _ in 0..=MOST_REDIRECTS {
            self.check(&url)?;
            let time_left =
                deadline.checked_duration_since(Instant::now()).ok_or_else(|| Refusal::Failed("timed out".into()))?;
            let proxy = proxy::chosen_for(&url, |name| std::env::var(name).ok()).map_err(Refusal::Failed)?;
            let mut response = connection::get(&url, proxy, time_left).map_err(refusal)?;
            let status = response.status();
            match response.headers().get("location") {
                Some(next) if status.is_redirection() => {
                    // Servers send raw bytes, in any encoding, and expect the same ones back.
                    let next = percent_encode(next.as_bytes(), CONTROLS).to_string();
                    url = url.join(&next).map_err(|error| Refusal::Failed(format!("bad redirect: {error}")))?
                }
                _ if status.as_u16() >= 400 => return Err(Refusal::Failed(format!("HTTP status {status}"))),
                _ => {
                    return response
                        .body_mut()
                        .with_config()
                        .limit(HTTP_BODY_BYTES as u64 + 1)
                        .read_to_vec()
                        .map_err(refusal);
                }
            }
        }
        Err(Refusal::Failed(format!("more than {MOST_REDIRECTS} redirects")))
    }
}

fn refusal(error: ureq::Error) -> Refusal {
    match error {
        ureq::Error::BodyExceedsLimit(_) => {
            Refusal::TooLarge(format!("the HTTP body is larger than the limit of {} MiB", HTTP_BODY_BYTES / MIB))
        }
        other => Refusal::Failed(other.to_string()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_parsed_host_counts() {
        let client = Client::new(&["api.test".into(), "*.docs.test".into()]);
        let is_allowed = |address: &str| client.check(&Url::parse(address).unwrap()).is_ok();
        for address in ["https://API.test:8443/x", "http://a.b.docs.test/", "http://user@api.test./"] {
            assert!(is_allowed(address), "{address}");
        }
        for address in [
            "http://docs.test/",
            "http://xdocs.test/",
            "http://api.test@other.test/",
            "http://api.test.other.test/",
            "http://other.test/api.test",
            "http://other.test\\@api.test/",
            "ftp://api.test/",
        ] {
            assert!(!is_allowed(address), "{address}");
        }
    }
}

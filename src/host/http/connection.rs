//! One request: direct, through a tunnel, or handed to a proxy.

use std::sync::{Arc, LazyLock};
use std::time::Duration;

use base64::Engine;
use ureq::http::Response;
use ureq::tls::{Certificate, RootCerts, TlsConfig, TlsProvider};
use ureq::unversioned::resolver::DefaultResolver;
use ureq::unversioned::transport::{Buffers, ConnectionDetails, Connector, DefaultConnector, NextTimeout, Transport};
use ureq::{Agent, Body, Error, Proxy, ProxyProtocol};
use url::{Position, Url};

/// The system's, or those that `SSL_CERT_FILE` and `SSL_CERT_DIR` name.
static ROOTS: LazyLock<RootCerts> = LazyLock::new(|| {
    let found = rustls_native_certs::load_native_certs().certs;
    let is_chosen = ["SSL_CERT_FILE", "SSL_CERT_DIR"].iter().any(|name| std::env::var_os(name).is_some());
    // A bare container has none.
    if found.is_empty() && !is_chosen {
        return RootCerts::WebPki;
    }
    found.iter().map(|der| Certificate::from_der(der).to_owned()).into()
});

fn tls() -> TlsConfig {
    #[allow(deprecated, reason = "the default provider takes minutes more to build, in every `cargo install`")]
    let cryptography = Arc::new(rustls::crypto::ring::default_provider());
    let builder = TlsConfig::builder().provider(TlsProvider::Rustls).unversioned_rustls_crypto_provider(cryptography);
    builder.root_certs(ROOTS.clone()).build()
}

pub fn get(url: &Url, proxy: Option<Proxy>, time_left: Duration) -> Result<Response<Body>, Error> {
    let config = Agent::config_builder().max_redirects(0).http_status_as_error(false).timeout_global(Some(time_left));
    let config = config.tls_config(tls()).user_agent(concat!("codegen/", env!("CARGO_PKG_VERSION")));
    let proxy = match proxy {
        Some(proxy)
            if url.scheme() == "http" && matches!(proxy.protocol(), ProxyProtocol::Http | ProxyProtocol::Https) =>
        {
            proxy
        }
        other => return config.proxy(other).build().new_agent().get(url.as_str()).call(),
    };
    // ureq would ask for a tunnel, which proxies commonly allow for port 443 alone.
    let host = &url[Position::BeforeHost..Position::AfterPort];
    let connector = DefaultConnector::default().chain(Origin(format!("http://{host}")));
    let agent = Agent::with_parts(config.proxy(None).build(), connector, DefaultResolver::default());
    let (user, path) =
        (&url[Position::BeforeUsername..Position::BeforeHost], &url[Position::BeforePath..Position::AfterQuery]);
    let scheme = proxy.uri().scheme_str().unwrap_or("http");
    let mut request =
        agent.get(format!("{scheme}://{user}{}:{}{path}", proxy.host(), proxy.port())).header("Host", host);
    if let Some(name) = proxy.username() {
        let credentials = format!("{name}:{}", proxy.password().unwrap_or_default());
        request = request
            .header("Proxy-Authorization", format!("Basic {}", base64::prelude::BASE64_STANDARD.encode(credentials)));
    }
    request.call()
}

/// Goes before the path in the request line, which tells a proxy where to send it.
#[derive(Debug)]
struct Origin(String);

#[derive(Debug)]
struct ToProxy<T> {
    inner: T,
    /// Empty once it is sent.
    origin: String,
}

impl<T: Transport> Connector<T> for Origin {
    type Out = ToProxy<T>;

    fn connect(&self, _: &ConnectionDetails, chained: Option<T>) -> Result<Option<Self::Out>, Error> {
        Ok(chained.map(|inner| ToProxy { inner, origin: self.0.clone() }))
    }
}

impl<T: Transport> Transport for ToProxy<T> {
    fn buffers(&mut self) -> &mut dyn Buffers {
        self.inner.buffers()
    }

    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        let origin = std::mem::take(&mut self.origin);
        let output = self.inner.buffers().output();
        let (method, rest) = output[..amount].split_at(amount.min("GET ".len()));
        let bytes = [method, origin.as_bytes(), rest].concat();
        output.get_mut(..bytes.len()).ok_or_else(|| Error::BadUri("it is too long".into()))?.copy_from_slice(&bytes);
        self.inner.transmit_output(bytes.len(), timeout)
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        self.inner.await_input(timeout)
    }

    fn is_open(&mut self) -> bool {
        self.inner.is_open()
    }

    fn is_tls(&self) -> bool {
        self.inner.is_tls()
    }
}

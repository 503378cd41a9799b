//! Which proxy a URL goes through, by the variables as curl reads them.

use std::net::IpAddr;

use ipnet::IpNet;
use ureq::Proxy;
use url::Url;

const DEFAULT_PORT: u16 = 1080;

fn is_exempt(host: &str, list: &str) -> bool {
    let plain = |name: &str| name.trim_matches(['.', '[', ']']).to_ascii_lowercase();
    let host = plain(host);
    let covers = |entry: String| match host.parse::<IpAddr>() {
        Ok(address) => entry.parse::<IpNet>().is_ok_and(|net| net.contains(&address)) || entry.parse() == Ok(address),
        Err(_) => host == entry || host.ends_with(&format!(".{entry}")),
    };
    list == "*" || list.split([',', ' ', '\t']).map(plain).any(covers)
}

/// The error does not show the variable's value, which may hold a password.
pub fn chosen_for(url: &Url, variable: impl Fn(&str) -> Option<String>) -> Result<Option<Proxy>, String> {
    let first_set = |names: &[&'static str]| {
        names.iter().find_map(|&name| Some((name, variable(name).filter(|value| !value.is_empty())?)))
    };
    // Under CGI, a request's header can set HTTP_PROXY.
    let scheme_variables: &[&str] =
        if url.scheme() == "http" { &["http_proxy"] } else { &["https_proxy", "HTTPS_PROXY"] };
    let Some((name, value)) = first_set(scheme_variables).or_else(|| first_set(&["all_proxy", "ALL_PROXY"])) else {
        return Ok(None);
    };
    if first_set(&["no_proxy", "NO_PROXY"])
        .is_some_and(|(_, list)| is_exempt(url.host_str().unwrap_or_default(), &list))
    {
        return Ok(None);
    }
    let bad = |_| format!("the variable {name} does not hold the URL of a proxy");
    let proxy = Proxy::new(value.trim_end_matches('/')).map_err(bad)?;
    if proxy.uri().port().is_some() || proxy.uri().scheme_str() == Some("https") {
        return Ok(Some(proxy));
    }
    Proxy::new(&format!("{}:{DEFAULT_PORT}", value.trim_end_matches('/'))).map(Some).map_err(bad)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(url: &str, variables: &str) -> String {
        let variable = |name: &str| {
            variables.split(';').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('=').map(String::from))
        };
        let proxy = chosen_for(&Url::parse(url).unwrap(), variable).unwrap();
        proxy.map(|proxy| format!("{}:{}", proxy.host(), proxy.port())).unwrap_or_default()
    }

    #[test]
    fn each_scheme_has_its_own_variables() {
        assert_eq!(chosen("http://a.test", "HTTP_PROXY=p;https_proxy=q"), "");
        assert_eq!(chosen("http://a.test", "http_proxy=p;ALL_PROXY=q"), "p:1080");
        assert_eq!(chosen("https://a.test", "https_proxy=;HTTPS_PROXY=https://p/"), "p:443");
        assert_eq!(chosen("https://a.test", "http_proxy=p;all_proxy=socks5h://q:9;ALL_PROXY=r"), "q:9");
    }

    #[test]
    fn no_proxy_has_domains_addresses_and_ranges() {
        for (host, list, expected) in [
            ("a.b.test", "x.test, .B.test", true),
            ("b.test.", "b.test", true),
            ("ab.test", "b.test", false),
            ("b.test", "*", true),
            ("a.b.test", "*.b.test,", false),
            ("192.0.2.7", "192.0.2.0/24", true),
            ("192.0.2.7", "2.7", false),
            ("[::1]", "0::1", true),
        ] {
            assert_eq!(is_exempt(host, list), expected, "{host} in {list}");
        }
    }
}

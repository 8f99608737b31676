//! The `http` section: the listener of the web page and its API.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::PathBuf;

use ipnet::IpNet;

use crate::reader::{Item, Section};

crate::keys! {
    pub(crate) HTTP {
        /// Address and port
        listen: Text,
        /// The names under which it is reached
        hosts: List(&Text),
        /// Addresses or networks that need no token
        anonymous: List(&Text),
        /// The most at a time
        max_connections: Whole<u16>(8, 1000),
        /// Serves HTTPS
        tls: Keys(&TLS),
    }
    TLS {
        /// A PEM file
        certificate [required]: Text,
        /// A PEM file
        key [required]: Text,
    }
}

/// The PEM files of a listener that speaks TLS.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct TlsFiles {
    /// The server's certificate, then the rest of its chain.
    pub certificate: PathBuf,
    /// Its private key.
    pub key: PathBuf,
}

/// The `http` section.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct HttpSettings {
    /// Where it listens; `None` for [`Self::USUAL_ADDRESS`], or a free port if that is taken.
    pub listen: Option<SocketAddr>,
    /// The names that it answers to, beside `localhost` and IP addresses.
    pub hosts: Vec<String>,
    /// Who may read without a token.
    pub anonymous: Vec<IpNet>,
    /// One more connection than this closes the oldest of the client that has the most.
    pub max_connections: usize,
    /// With these it speaks only TLS.
    pub tls: Option<TlsFiles>,
}

impl Default for HttpSettings {
    fn default() -> Self {
        let loopback: [IpAddr; 2] = [Ipv4Addr::LOCALHOST.into(), Ipv6Addr::LOCALHOST.into()];
        Self {
            listen: None,
            hosts: Vec::new(),
            anonymous: loopback.map(IpNet::from).into(),
            max_connections: 64,
            tls: None,
        }
    }
}

impl HttpSettings {
    /// Where it listens unless it is told.
    pub const USUAL_ADDRESS: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 8020);

    pub(crate) fn read(section: &Section<'_>) -> Self {
        let address =
            |text: &str| text.parse().map_err(|_| "expected an address such as 127.0.0.1:8020");
        let host = |text: &str| {
            let plain = text.chars().all(|it| it.is_ascii_alphanumeric() || "-._".contains(it));
            let name = (plain && !text.is_empty()).then(|| text.to_owned());
            name.ok_or("expected a host name, with no scheme, port or wildcard")
        };
        let (default, max_connections) = (Self::default(), section.read(HTTP.max_connections));
        Self {
            listen: section.get(HTTP.listen).and_then(|item| item.parse(address)),
            hosts: section
                .each(HTTP.hosts)
                .into_iter()
                .filter_map(|item| item.parse(host))
                .collect(),
            anonymous: section.read(HTTP.anonymous).map_or(default.anonymous, networks),
            max_connections: max_connections.map_or(default.max_connections, usize::from),
            tls: section.read(HTTP.tls).and_then(|tls| TlsFiles::read(&tls)),
        }
    }
}

impl TlsFiles {
    fn read(section: &Section<'_>) -> Option<Self> {
        let [certificate, key] = [TLS.certificate, TLS.key].map(|key| section.get(key)?.path());
        Some(Self { certificate: certificate?, key: key? })
    }
}

/// An allow-list.
pub(crate) fn networks(items: Vec<Item<'_>>) -> Vec<IpNet> {
    let network = |text: &str| {
        let parsed = text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
        parsed.map_err(|_| "expected an IP address, or a network such as 127.0.0.0/8")
    };
    items.into_iter().filter_map(|item| item.parse(network)).collect()
}

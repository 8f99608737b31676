//! The `journal` section: the feeds' rotation, the store's size and the MQTT broker.

use std::fmt;
use std::net::Ipv6Addr;
use std::path::PathBuf;
use std::time::Duration;

use crate::files;
use crate::reader::{Item, Section};

/// The `journal` section.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct JournalSettings {
    /// The rotation of the JSON Lines feeds.
    pub feeds: FeedSettings,
    /// The size that the store is kept under. With none, every record is kept.
    pub store_bytes: Option<u64>,
    /// Where records are published.
    pub mqtt: Option<MqttSettings>,
}

/// The rotation of the JSON Lines feeds.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct FeedSettings {
    /// The size at which a file is rotated.
    pub file_bytes: u64,
    /// How many rotated files are kept.
    pub files: u32,
}

impl Default for FeedSettings {
    fn default() -> Self {
        Self { file_bytes: 16 << 20, files: 10 }
    }
}

/// A version of the MQTT protocol.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum MqttVersion {
    /// 3.1.1, in which a broker acknowledges even the records that it refuses.
    V311,
    /// 5.
    V5,
}

impl fmt::Display for MqttVersion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::V5 { "5" } else { "3.1.1" })
    }
}

/// An MQTT broker. The files are read when the daemon starts.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct MqttSettings {
    /// Its host and port.
    pub broker: (String, u16),
    /// With none, it is 5 if the broker speaks that, and otherwise 3.1.1.
    pub version: Option<MqttVersion>,
    /// What every topic starts with.
    pub topic: String,
    /// With none, it is made from the first machine's name.
    pub client_id: Option<String>,
    /// Who the daemon is to the broker.
    pub username: Option<String>,
    /// Holds the password.
    pub password_file: Option<PathBuf>,
    /// The authorities that may have signed the broker's certificate. It turns TLS on.
    pub ca_file: Option<PathBuf>,
    /// The daemon's own certificate and key.
    pub identity: Option<(PathBuf, PathBuf)>,
    /// How often a quiet link is tested.
    pub keep_alive: Duration,
    /// How many acknowledged records are sent again on each new connection.
    pub resend: u32,
    /// More undelivered parts than this raise a warning.
    pub backlog: u32,
}

impl JournalSettings {
    pub(crate) fn read(section: &Section<'_>) -> Self {
        let (default, integer) =
            (FeedSettings::default(), |key, range| section.get(key)?.integer(range));
        let file_bytes = integer("feed_file_bytes", 1024..=1 << 40).unwrap_or(default.file_bytes);
        let files = section.get("feed_files").and_then(|it| it.integer(1..=1000));
        Self {
            feeds: FeedSettings { file_bytes, files: files.unwrap_or(default.files) },
            store_bytes: integer("store_bytes", 1 << 19..=1 << 44),
            mqtt: section.get("mqtt").and_then(|it| MqttSettings::read(&it.section())),
        }
    }
}

impl MqttSettings {
    /// With every key at its default.
    pub fn new(host: &str, port: u16) -> Self {
        Self {
            broker: (host.into(), port),
            version: None,
            topic: "takt".into(),
            client_id: None,
            username: None,
            password_file: None,
            ca_file: None,
            identity: None,
            keep_alive: Duration::from_secs(15),
            resend: 20,
            backlog: 1000,
        }
    }

    /// Whether a topic that is published to may hold this character.
    pub fn fits_topic(character: char) -> bool {
        fits_mqtt(character) && !"+#".contains(character)
    }

    fn read(section: &Section<'_>) -> Option<Self> {
        for (key, needed) in [
            ("password_file", "username"),
            ("certificate_file", "ca_file"),
            ("certificate_file", "key_file"),
            ("key_file", "certificate_file"),
        ] {
            if let (Some(item), None) = (section.get(key), section.get(needed)) {
                item.fail::<()>(format!("it needs `{needed}` too"));
            }
        }
        let beside = |it: Item<'_>| Some(files::beside(&it.document.path, it.text()?));
        let path = |key| section.get(key).and_then(beside);
        let topic = |key| section.get(key)?.parse(topic_part);
        let integer = |key, range| section.get(key)?.integer(range);
        let seconds = Duration::from_secs;
        let keep_alive =
            section.get("keep_alive").and_then(|it| it.duration(seconds(1)..=seconds(3600)));
        let versions = [MqttVersion::V5, MqttVersion::V311].map(|it| (it.to_string(), it));
        let default = Self::new("", 0);
        Some(Self {
            version: section.get("protocol").and_then(|it| it.one_of(versions)),
            topic: topic("topic").unwrap_or(default.topic),
            client_id: topic("client_id"),
            username: section.get("username").and_then(|it| it.parse(username)),
            password_file: path("password_file"),
            ca_file: path("ca_file"),
            identity: path("certificate_file").zip(path("key_file")),
            keep_alive: keep_alive.unwrap_or(default.keep_alive),
            resend: integer("resend", 0..=100_000).unwrap_or(default.resend),
            backlog: integer("backlog", 1..=1_000_000).unwrap_or(default.backlog),
            broker: section.required("broker")?.parse(host_and_port)?,
        })
    }
}

fn host_and_port(text: &str) -> Result<(String, u16), &'static str> {
    let is_name = |host: &str| {
        !host.is_empty() && host.chars().all(|c| c.is_ascii_alphanumeric() || "-._".contains(c))
    };
    let is_ipv6 = |host: &str| {
        let address = host.strip_prefix('[').and_then(|it| it.strip_suffix(']')).unwrap_or(host);
        address.split('%').next().is_some_and(|it| it.parse::<Ipv6Addr>().is_ok())
    };
    let parts = text.rsplit_once(':').filter(|(host, _)| is_name(host) || is_ipv6(host));
    parts
        .and_then(|(host, port)| Some((host.into(), port.parse().ok().filter(|&port| port > 0)?)))
        .ok_or("expected a host and a port, such as 127.0.0.1:1883")
}

/// A broker may hang up on a control character, or one that Unicode calls a non-character.
fn fits_mqtt(character: char) -> bool {
    let code = u32::from(character);
    !character.is_control() && !(0xfdd0..=0xfdef).contains(&code) && code & 0xfffe != 0xfffe
}

fn username(text: &str) -> Result<String, &'static str> {
    let fits = (1..=usize::from(u16::MAX)).contains(&text.len()) && text.chars().all(fits_mqtt);
    fits.then(|| text.into()).ok_or("expected from 1 to 65535 bytes of printable text")
}

fn topic_part(text: &str) -> Result<String, &'static str> {
    let text = text.trim_end_matches('/');
    let is_banned = |c: char| c == '$' || !MqttSettings::fits_topic(c);
    if (1..=200).contains(&text.len()) && !text.contains(is_banned) {
        Ok(text.into())
    } else {
        Err("expected from 1 to 200 characters, with no +, # or $")
    }
}

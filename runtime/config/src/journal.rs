//! The `journal` section: the feeds' rotation, the store's size and the MQTT broker.

use std::fmt;
use std::net::Ipv6Addr;
use std::path::PathBuf;
use std::time::Duration;

use crate::reader::Section;

crate::keys! {
    pub(crate) JOURNAL {
        /// A feed's file is rotated at this size
        feed_file_bytes: Whole<u64>(1024, 1 << 40),
        /// Rotated files that are kept
        feed_files: Whole<u32>(1, 1000),
        /// The limit of the store's size
        store_bytes: Whole<u64>(1 << 19, 1 << 44),
        /// Publishes the records
        mqtt: Keys(&MQTT),
    }
    MQTT {
        /// Host and port
        broker [required]: Text,
        /// By default the newer that the broker speaks
        protocol: Choice<MqttVersion>(&[("5", MqttVersion::V5), ("3.1.1", MqttVersion::V311)]),
        /// The start of every topic
        topic: Text,
        /// Its name at the broker
        client_id: Scalar,
        /// For the broker
        username: Scalar,
        /// Holds the password
        password_file: Text,
        /// Turns on TLS
        ca_file: Text,
        /// The client's certificate
        certificate_file: Text,
        /// The client's key
        key_file: Text,
        /// 1 s to 1 h
        keep_alive: Time(Duration::from_secs(1), Duration::from_secs(3600)),
        /// Records sent again after a reconnect
        resend: Whole<u32>(0, 100_000),
        /// So many undelivered records warn
        backlog: Whole<u32>(1, 1_000_000),
    }
}

/// The `journal` section.
#[derive(Debug, Clone, Default, PartialEq)]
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
#[derive(Debug, Clone, Copy, PartialEq)]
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
#[derive(Debug, Clone, PartialEq)]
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
        let default = FeedSettings::default();
        Self {
            feeds: FeedSettings {
                file_bytes: section.read(JOURNAL.feed_file_bytes).unwrap_or(default.file_bytes),
                files: section.read(JOURNAL.feed_files).unwrap_or(default.files),
            },
            store_bytes: section.read(JOURNAL.store_bytes),
            mqtt: section.read(JOURNAL.mqtt).and_then(|mqtt| MqttSettings::read(&mqtt)),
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
        let (password, certificate) = (MQTT.password_file, MQTT.certificate_file);
        for (given, needed, name) in [
            (password, section.get(MQTT.username), MQTT.username.name),
            (certificate, section.get(MQTT.ca_file), MQTT.ca_file.name),
            (certificate, section.get(MQTT.key_file), MQTT.key_file.name),
            (MQTT.key_file, section.get(certificate), certificate.name),
        ] {
            if let (Some(item), None) = (section.get(given), needed) {
                item.fail::<()>(format!("it needs `{name}` too"));
            }
        }
        let path = |key| section.get(key)?.path();
        let default = Self::new("", 0);
        Some(Self {
            version: section.read(MQTT.protocol),
            topic: section
                .get(MQTT.topic)
                .and_then(|item| item.parse(topic_part))
                .unwrap_or(default.topic),
            client_id: section.get(MQTT.client_id).and_then(|item| item.parse(topic_part)),
            username: section.get(MQTT.username).and_then(|item| item.parse(username)),
            password_file: path(password),
            ca_file: path(MQTT.ca_file),
            identity: path(certificate).zip(path(MQTT.key_file)),
            keep_alive: section.read(MQTT.keep_alive).unwrap_or(default.keep_alive),
            resend: section.read(MQTT.resend).unwrap_or(default.resend),
            backlog: section.read(MQTT.backlog).unwrap_or(default.backlog),
            broker: section.get(MQTT.broker)?.parse(host_and_port)?,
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

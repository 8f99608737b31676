//! How to reach the broker: credentials, TLS and topics.

use std::io;
use std::path::Path;
use std::sync::Arc;

use rustls::pki_types::ServerName;
use rustls::{ClientConfig, RootCertStore};
use takt_config::MqttSettings;
use tokio_rustls::TlsConnector;

use crate::{Error, pem};

/// The settings, with their files read.
pub(super) struct Options {
    pub(super) settings: MqttSettings,
    pub(super) client_id: String,
    pub(super) status_topic: String,
    pub(super) password: String,
    pub(super) tls: Option<(TlsConnector, ServerName<'static>)>,
}

impl Options {
    pub(super) fn read(settings: &MqttSettings, first_machine: &str) -> Result<Self, Error> {
        let by_machine = || format!("takt-{}", topic_level(first_machine));
        let client_id = settings.client_id.clone().unwrap_or_else(by_machine);
        let password = settings.password_file.as_deref().map(password).transpose()?;
        Ok(Self {
            settings: settings.clone(),
            status_topic: format!("{}/{client_id}/status", settings.topic),
            client_id,
            password: password.unwrap_or_default(),
            tls: settings.ca_file.as_deref().map(|ca_file| tls(ca_file, settings)).transpose()?,
        })
    }

    /// The broker's host and port.
    pub(super) fn address(&self) -> String {
        format!("{}:{}", self.settings.broker.0, self.settings.broker.1)
    }

    pub(super) fn topic(&self, machine: &str, stream: &str) -> String {
        format!("{}/{}/{stream}", self.settings.topic, topic_level(machine))
    }
}

/// A machine's name, with what a topic cannot hold written as in a URL: `#` as `%23`.
fn topic_level(name: &str) -> String {
    let escape = |character: char| match MqttSettings::fits_topic(character) {
        true => character.to_string(),
        false => character.to_string().bytes().map(|byte| format!("%{byte:02X}")).collect(),
    };
    name.chars().map(escape).collect()
}

fn password(file: &Path) -> Result<String, Error> {
    let text = String::from_utf8(pem::read(file)?)
        .map_err(|_| pem::unusable(file, "it is not UTF-8 text"))?;
    match text.lines().next().unwrap_or_default() {
        line if u16::try_from(line.len()).is_ok() && !line.contains('\0') => Ok(line.into()),
        _ => Err(pem::unusable(file, "its first line is no password that MQTT can carry")),
    }
}

fn tls(
    ca_file: &Path,
    settings: &MqttSettings,
) -> Result<(TlsConnector, ServerName<'static>), Error> {
    let host = settings.broker.0.trim_matches(['[', ']']);
    let name = ServerName::try_from(host.to_owned()).map_err(|_| {
        pem::unusable(ca_file, format!("no certificate can name the broker's host, `{host}`"))
    })?;
    let mut authorities = RootCertStore::empty();
    for certificate in pem::certificates(ca_file)? {
        authorities.add(certificate).map_err(|cause| pem::unusable(ca_file, cause))?;
    }
    let config = ClientConfig::builder_with_provider(pem::provider())
        .with_safe_default_protocol_versions()
        .map_err(io::Error::other)?
        .with_root_certificates(authorities);
    let config = match &settings.identity {
        Some((certificate, key)) => {
            config.with_client_cert_resolver(pem::identity(certificate, key)?)
        }
        None => config.with_no_client_auth(),
    };
    Ok((Arc::new(config).into(), name))
}

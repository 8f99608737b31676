//! The keys of every device that is reached over a link.

use std::time::Duration;

use crate::reader::Section;

/// The longest of the waits and intervals on a link.
pub(super) const LONGEST_WAIT: Duration = Duration::from_secs(60);

crate::keys! {
    pub(super) LINK {
        /// Host and port
        address: Text,
        /// For a connection or a reply
        timeout: Time(Duration::from_millis(1), LONGEST_WAIT),
    }
}

pub(super) fn host_and_port(section: &Section<'_>) -> Option<String> {
    section.required(LINK.address)?.parse(|text| match text.rsplit_once(':') {
        Some((host, port)) if !host.is_empty() && port.parse::<u16>().is_ok() => {
            // One device must have one name, since links and claims go by it.
            let host = host.to_lowercase();
            Ok(format!("{}:{port}", if host == "localhost" { "127.0.0.1" } else { &host }))
        }
        _ => Err("expected a host and port, such as 127.0.0.1:502"),
    })
}

//! What the daemon tells systemd. With no `NOTIFY_SOCKET` all of it does nothing.

use std::time::Duration;

use sd_notify::NotifyState;
use takt_engine::Machine;

const ROUND: Duration = Duration::from_millis(250);

fn notify(states: &[NotifyState<'_>]) {
    if let Err(cause) = sd_notify::notify(states) {
        tracing::debug!("cannot notify the service manager: {cause}");
    }
}

pub(crate) fn stopping() {
    notify(&[NotifyState::Stopping]);
}

/// Says that the daemon is ready once every scan has run, and from then on feeds the watchdog.
pub(crate) async fn attend(machines: impl Fn() -> Vec<Machine>) {
    if std::env::var_os("NOTIFY_SOCKET").is_none() {
        return;
    }
    while machines().iter().any(|it| it.status().scans == 0 && !it.is_stuck()) {
        tokio::time::sleep(Duration::from_millis(2)).await;
    }
    notify(&[NotifyState::Ready]);
    let round = sd_notify::watchdog_enabled().map_or(ROUND, |limit| ROUND.min(limit / 4));
    let (mut due, mut shown) = (Vec::new(), String::new());
    loop {
        let machines = machines();
        let now: Vec<_> = machines.iter().map(|it| (it.next_scan(), it.is_stuck())).collect();
        if are_alive(&due, &now) {
            notify(&[NotifyState::Watchdog]);
            due = now.iter().map(|(next_scan, _)| *next_scan).collect();
        }
        let line = machines.iter().map(summary).collect::<Vec<_>>().join("; ");
        if line != shown {
            notify(&[NotifyState::Status(&line)]);
            shown = line;
        }
        tokio::time::sleep(round).await;
    }
}

/// Every scan has moved on since it was `due`. One that is stuck has had its outputs made safe,
/// and is passed over, so that the others keep producing; but not if it is the last.
fn are_alive(due: &[Duration], now: &[(Duration, bool)]) -> bool {
    let mut living = now.iter().enumerate().filter(|(_, (_, is_stuck))| !is_stuck).peekable();
    living.peek().is_some() && living.all(|(index, (next, _))| due.get(index) != Some(next))
}

fn summary(machine: &Machine) -> String {
    let status = machine.status();
    let alarm = status.first_out.and_then(|it| status.setup.blueprint().alarm(it));
    let cause = alarm.map(|it| format!(" ({})", it.label.name)).unwrap_or_default();
    format!(
        "{} {}{cause}, {} OK, {} NOK",
        machine.name(),
        status.state,
        status.counts.ok,
        status.counts.nok
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_watchdog_is_fed_only_while_every_scan_advances_or_is_contained() {
        let (then, later) = (Duration::from_secs(1), Duration::from_secs(2));
        assert!(are_alive(&[then, then], &[(later, false), (later, false)]));
        assert!(!are_alive(&[then, then], &[(later, false), (then, false)]));
        assert!(are_alive(&[then, then], &[(later, false), (then, true)]));
        assert!(!are_alive(&[then], &[(then, true)]));
    }
}

//! Findings about the host, from what its kernel shows.

use std::path::{Path, PathBuf};

use rustix::fs::{Access, access, statvfs};

use super::{Finding, Grade};

const ENOUGH_SPACE: u64 = 500 << 20;
const LEAST_SPACE: u64 = 20 << 20;

pub(super) fn findings(state: &Path) -> Vec<Finding> {
    let root = Path::new("/");
    vec![
        preemption(root),
        governor(root),
        isolation(root),
        clock(),
        disk(state),
        device_nodes(root),
    ]
}

fn text(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path).unwrap_or_default().trim().into()
}

fn children(folder: PathBuf, prefixes: &[&str]) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries
        .filter(|it| {
            prefixes.iter().any(|prefix| it.file_name().to_string_lossy().starts_with(prefix))
        })
        .map(|it| it.path())
        .collect();
    paths.sort();
    paths
}

fn preemption(root: &Path) -> Finding {
    let version = text(root.join("proc/version"));
    let model =
        version.split_whitespace().find(|it| it.starts_with("PREEMPT")).unwrap_or("no preemption");
    Finding::new(
        "kernel",
        model == "PREEMPT_RT",
        Grade::Warn,
        format!("the kernel has {model}"),
        "for periods under 5 ms install a PREEMPT_RT kernel, such as linux-image-rt-arm64",
    )
}

fn governor(root: &Path) -> Finding {
    let policies = children(root.join("sys/devices/system/cpu/cpufreq"), &["policy"]);
    let slow = policies
        .iter()
        .map(|it| text(it.join("scaling_governor")))
        .find(|it| !it.is_empty() && it != "performance");
    let found = slow.as_ref().map_or("the CPU's clock is not scaled down".into(), |it| {
        format!("the CPU's governor is {it}")
    });
    Finding::new(
        "governor",
        slow.is_none(),
        Grade::Warn,
        found,
        "add cpufreq.default_governor=performance to the kernel's command line",
    )
}

fn isolation(root: &Path) -> Finding {
    let isolated = text(root.join("sys/devices/system/cpu/isolated"));
    let found = if isolated.is_empty() {
        "no CPU is isolated".into()
    } else {
        format!("CPU {isolated} is isolated")
    };
    Finding::new(
        "isolation",
        !isolated.is_empty(),
        Grade::Warn,
        found,
        "for periods under 2 ms add isolcpus=N to the kernel's command line, and `cpu: N` under `scan`",
    )
}

fn clock() -> Finding {
    let is_synced = takt_journal::clock_is_synced();
    let found = if is_synced {
        "the clock is synchronised"
    } else {
        "the clock is not synchronised, so records' times may be wrong"
    };
    Finding::new(
        "clock",
        is_synced,
        Grade::Warn,
        found,
        "run `timedatectl set-ntp true` with a time server in reach, or fit a real-time clock",
    )
}

fn disk(state: &Path) -> Finding {
    let state = std::path::absolute(state).unwrap_or_default();
    let folder = state.ancestors().find(|it| it.exists()).unwrap_or(&state);
    match access(folder, Access::WRITE_OK).and_then(|()| statvfs(folder)) {
        Ok(disk) => {
            let free = disk.f_bavail * disk.f_frsize;
            let grade = if free < LEAST_SPACE { Grade::Fail } else { Grade::Warn };
            Finding::new(
                "disk",
                free >= ENOUGH_SPACE,
                grade,
                format!("{} MiB are free for {}", free >> 20, state.display()),
                "free some space, or shorten the journal's retention",
            )
        }
        Err(cause) => Finding::new(
            "disk",
            false,
            Grade::Fail,
            format!("cannot write to {}: {cause}", folder.display()),
            "run as the daemon's user, or choose another --state-dir",
        ),
    }
}

fn device_nodes(root: &Path) -> Finding {
    let nodes = children(
        root.join("dev"),
        &["gpiochip", "gpiomem", "ttyUSB", "ttyACM", "ttyAMA", "ttymxc"],
    );
    let closed: Vec<_> = nodes
        .iter()
        .filter(|it| access(*it, Access::READ_OK | Access::WRITE_OK).is_err())
        .map(|it| it.display().to_string())
        .collect();
    let found = if closed.is_empty() {
        format!("none of {} GPIO and serial nodes is closed to this user", nodes.len())
    } else {
        format!("no access to {}", closed.join(", "))
    };
    Finding::new(
        "permissions",
        closed.is_empty(),
        Grade::Warn,
        found,
        "add the user to the groups gpio and dialout; the service is in both",
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tuned_host_passes_what_a_stock_one_is_warned_of() {
        for (version, scaling, isolated, is_good) in [
            ("#1 SMP PREEMPT_RT Debian", "performance", "3", true),
            ("#1 SMP PREEMPT Debian", "ondemand", "", false),
        ] {
            let root = tempfile::tempdir().unwrap();
            let files = [
                ("proc/version", version),
                ("sys/devices/system/cpu/cpufreq/policy0/scaling_governor", scaling),
                ("sys/devices/system/cpu/isolated", isolated),
            ];
            for (name, content) in files.map(|(name, content)| (root.path().join(name), content)) {
                std::fs::create_dir_all(name.parent().unwrap())
                    .and_then(|()| std::fs::write(name, format!("{content}\n")))
                    .unwrap();
            }
            for finding in [preemption, governor, isolation].map(|check| check(root.path())) {
                assert_eq!(
                    (finding.grade == Grade::Ok, finding.fix.is_none()),
                    (is_good, is_good),
                    "{}",
                    finding.found
                );
            }
        }
    }
}

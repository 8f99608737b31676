//! `takt ctl`.

use std::path::Path;

use serde_json::Value;
use takt_config::Diagnostic;
use takt_hmi::control::{self, Order};

use crate::arguments::{Ctl, Verb};
use crate::outcome::{Failure, Outcome};
use crate::output::print;
use crate::table::plain;

pub(crate) fn run(options: Ctl) -> Outcome {
    let verb: String = format!("{:?}", options.verb)
        .to_lowercase()
        .chars()
        .take_while(char::is_ascii_alphabetic)
        .collect();
    let arguments = match options.verb {
        Verb::Mode { name }
        | Verb::Jog { name }
        | Verb::Press { name }
        | Verb::Recipe { name }
        | Verb::Batch { name } => vec![name],
        Verb::Set { values } => {
            values.iter().map(|(name, value)| format!("{name}={value}")).collect()
        }
        Verb::Inject { value: (name, value) } => vec![name, value],
        Verb::Watch { names } => names,
        _ => Vec::new(),
    };
    let (folder, order) =
        (&options.state.state_dir, Order { machine: options.machine, verb, arguments });
    if order.verb == "watch" && !options.json {
        return crate::ctl_watch::run(|| ask(folder, &order, false));
    }
    let status = ask(folder, &order, options.json)?;
    if options.json {
        return Ok(());
    }
    for line in items(&status["lines"]).chain(status.get("path")) {
        print(plain(line))?;
    }
    for machine in items(&status["machines"]) {
        print(headline(machine))?;
        if order.verb == "status" {
            details(machine).iter().try_for_each(|line| print(format!("  {line}")))?;
        }
    }
    Ok(())
}

/// Gives the daemon's reply. `as_json` also prints it, or the refusal.
fn ask(folder: &Path, order: &Order, as_json: bool) -> Result<Value, Failure> {
    let reply = control::send(folder, order).map_err(|cause| {
        Diagnostic::new(format!("no daemon answers in {}: {cause}", folder.display()))
            .help("start it with `takt run`, or give the --state-dir that it runs on")
    })?;
    if as_json {
        print(reply.clone().unwrap_or_else(|refusal| serde_json::json!({ "refused": refusal })))?;
    }
    Ok(reply.map_err(|refusal| Diagnostic::new(format!("{} is refused: {refusal}", order.verb)))?)
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn headline(machine: &Value) -> String {
    let [name, state, mode, recipe] =
        ["name", "state", "mode", "recipe"].map(|key| plain(&machine[key]));
    let pending = if machine["changeover_pending"] == true {
        "; a change waits for the gap between parts"
    } else {
        ""
    };
    format!(
        "{name}: {state}, {mode}, recipe {recipe}, {} OK, {} NOK{pending}",
        machine["counts"]["ok"], machine["counts"]["nok"]
    )
}

fn details(machine: &Value) -> Vec<String> {
    let (scan, realtime) = (&machine["scan"], &machine["realtime"]);
    let labelled =
        |kind: &str, it: &Value| format!("{kind:10}{}: {}", plain(&it["name"]), plain(&it["text"]));
    let times = |name: &str, it: &Value| {
        format!("{name:10}p50 {} µs, p99 {} µs, max {} µs", it["p50"], it["p99"], it["max"])
    };
    let policy = realtime["priority"]
        .as_u64()
        .map_or("ordinary scheduling".into(), |it| format!("SCHED_FIFO {it}"));
    let memory = if realtime["memory_locked"] == true { "locked" } else { "not locked" };
    let mut lines = vec![format!("batch     {}", plain(&machine["batch"]))];
    lines.extend(items(&machine["steps"]).map(|step| labelled("step", step)));
    // Steps and alarms have lines of their own.
    let waits =
        items(&machine["waiting"]).filter(|it| it["kind"] != "step" && it["kind"] != "alarm");
    lines.extend(waits.map(|it| format!("waiting   {}", plain(&it["text"]))));
    let doubts = items(&machine["doubts"]);
    lines.extend(doubts.map(|doubt| format!("in doubt  {}", plain(&doubt["text"]))));
    lines.extend(
        machine["master_due"].as_str().map(|name| format!("master    the {name} master is due")),
    );
    lines.extend(items(&machine["forces"]).map(|it| {
        let [signal, value] = ["signal", "value"].map(|key| plain(&it[key]));
        format!(
            "forced    {signal} = {value}, for another {} s",
            it["remaining_s"].as_f64().unwrap_or(0.0)
        )
    }));
    lines.extend(
        items(&machine["alarms"])
            .map(|it| labelled(if it["first_out"] == true { "first out" } else { "alarm" }, it)),
    );
    lines.extend(items(&machine["feeds"]).filter(|feed| feed["up"] == false).map(|feed| {
        let [name, waiting, cause] = ["name", "waiting", "cause"].map(|key| plain(&feed[key]));
        format!("feed down {name}, with {waiting} records waiting: {cause}")
    }));
    lines.push(format!(
        "scans     {}, {} skipped; {policy}, memory {memory}",
        scan["count"], scan["overruns"]
    ));
    lines.extend([times("wake", &scan["wake_us"]), times("execution", &scan["exec_us"])]);
    lines
}

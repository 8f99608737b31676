//! Machine files, site files, scenarios and fault models.

use serde_json::Value;
use takt_config::faults::{DeviceFault, FrameFault};

use super::io_map::serial_line;
use super::{Key, either, flag, list, named, one_of, scalar, section, text, time, whole};

fn values() -> Value {
    named(scalar())
}

pub(super) fn machine() -> Vec<Key> {
    let scan = section([
        ("period!", "250 µs to 1 s", time()),
        ("budget", "The time to compute one scan", time()),
        ("overruns_to_fault", "So many slow scans in a row abort", whole(1, 10_000)),
        ("watchdog", "How late a scan may be before the outputs are made safe", time()),
        ("priority", "SCHED_FIFO; 0 for ordinary scheduling", whole(0, 98)),
        ("spin", "How early to wake, and then to busy-wait", time()),
        ("acting_timeout", "How long a state such as Holding may keep outputs on", time()),
        ("cpu", "Pins the scan", whole(0, 1023)),
        ("require_realtime", "Refuses to run without all that was asked for", flag()),
    ]);
    let own = vec![
        ("name!", "The journal is kept under it", scalar()),
        ("program!", "A built-in program's name, or a chart's path", text()),
        ("io_map!", "The I/O map's path", text()),
        ("scan!", "How it is scanned", scan),
        ("takt", "The cycle budget must fit it", time()),
        ("ideal_cycle", "The best time for one part, for OEE. A recipe may give its own", time()),
        ("machine", "What was built, as the program declares it", values()),
        ("recipes!", "Setpoints, by recipe; the first is the default", named(values())),
        ("plant", "The twin's conditions", values()),
    ];
    [own, daemon()].concat()
}

pub(super) fn site() -> Vec<Key> {
    [vec![("machines!", "Machine files, in the order of their unit ids", list(text()))], daemon()]
        .concat()
}

fn daemon() -> Vec<Key> {
    let rtu = section(serial_line().into_iter().chain([
        ("unit", "The first machine's unit id on this port", whole(1, 255)),
        ("echo", "The adapter hands back what it sends; found out unless given", flag()),
    ]));
    let modbus = section([
        ("listen", "Address and port", text()),
        ("read_only", "Addresses or networks that may read", list(text())),
        ("read_write", "Addresses or networks that may also write", list(text())),
        ("max_connections", "One more closes the longest idle", whole(1, 1000)),
        ("idle_timeout", "A silent connection is closed after it", time()),
        ("rtu", "A serial port on which it also answers", rtu),
        ("order", "CDAB puts the low word of a 32-bit value first", one_of("ABCD CDAB")),
    ]);
    let tls = section([("certificate!", "A PEM file", text()), ("key!", "A PEM file", text())]);
    let http = section([
        ("listen", "Address and port", text()),
        ("hosts", "The names under which it is reached", list(text())),
        ("anonymous", "Addresses or networks that need no token", list(text())),
        ("max_connections", "The most at a time", whole(8, 1000)),
        ("tls", "Serves HTTPS", tls),
    ]);
    let mqtt = section([
        ("broker!", "Host and port", text()),
        ("protocol", "5 or 3.1.1; by default the newer that the broker speaks", scalar()),
        ("topic", "The start of every topic", text()),
        ("client_id", "Its name at the broker", scalar()),
        ("username", "For the broker", scalar()),
        ("password_file", "Holds the password", text()),
        ("ca_file", "Turns on TLS", text()),
        ("certificate_file", "The client's certificate", text()),
        ("key_file", "The client's key", text()),
        ("keep_alive", "1 s to 1 h", time()),
        ("resend", "Records sent again after a reconnect", whole(0, 100_000)),
        ("backlog", "So many undelivered records warn", whole(1, 1_000_000)),
    ]);
    let journal = section([
        ("feed_file_bytes", "A feed's file is rotated at this size", whole(1024, 1 << 40)),
        ("feed_files", "Rotated files that are kept", whole(1, 1000)),
        ("store_bytes", "The limit of the store's size", whole(1 << 19, 1 << 44)),
        ("mqtt", "Publishes the records", mqtt),
    ]);
    let recorder = section([
        ("length", "How much a recording holds", time()),
        ("on_nok", "Also writes one for each NOK part", flag()),
        ("files", "Recordings that are kept", whole(1, 10_000)),
    ]);
    let shift = section([
        ("hours!", "Such as 22:00-06:00", text()),
        ("days", "On which it begins, such as mon-fri", list(text())),
        ("breaks", "Such as 09:00-09:15", list(text())),
    ]);
    let calendar = section([
        ("time_zone", "Such as Europe/Berlin", text()),
        ("shifts", "By name", named(shift)),
        ("holidays", "Dates on which no shift begins", list(text())),
    ]);
    vec![
        ("calendar", "The site's time zone and shifts, for reports", calendar),
        ("modbus", "The HMI's Modbus server", modbus),
        ("http", "The web page and its API", http),
        ("journal", "The store and its feeds", journal),
        ("recorder", "The flight recorder", recorder),
    ]
}

pub(super) fn scenario() -> Vec<Key> {
    let command = one_of(
        "reset start stop hold unhold suspend unsuspend abort clear complete acknowledge restart",
    );
    let request = section([
        ("mode", "production, maintenance or manual", text()),
        ("press", "A button", text()),
        ("recipe", "Picks a recipe", scalar()),
        ("batch", "Sets the batch", scalar()),
        ("set", "Changes setpoints", values()),
        ("jog", "Holds a jog", text()),
        ("release", "Ends a jog", text()),
        ("link", "The I/O link", one_of("up down")),
        ("journal", "Whether records reach the disk", one_of("running stalled")),
    ]);
    let count = |key| (key, "A number, or a comparison such as \">= 3\"", scalar());
    let tally =
        ["ok_rack", "nok_rack", "bad_parts", "escapes", "false_rejects", "damage"].map(count);
    let names = ["state", "mode", "recipe", "step", "alarm", "first_out", "last_reason"];
    let signals = ["inputs", "outputs", "retained", "setpoints"];
    let expect = (names.map(|key| (key, "By name", list(scalar()))).into_iter())
        .chain(["count_ok", "count_nok"].map(count))
        .chain(signals.map(|key| (key, "Values or comparisons", values())))
        .chain([("plant", "What really happened", section(tally))]);
    let step = section([
        ("at", "Waits until this time since the start", time()),
        ("after", "Waits this long", time()),
        ("inject", "Sets conditions of the plant", values()),
        ("do", "What an operator or the world does", list(either(command, request))),
        ("refused", "The actions must be refused", flag()),
        ("expect", "What must be true together", section(expect)),
        ("within", "How soon", time()),
        ("for", "For how long", time()),
    ]);
    vec![
        ("name!", "What it shows", text()),
        ("seed", "Of the plant's chance", whole(0, u32::MAX.into())),
        ("recipe", "The recipe at the start", scalar()),
        ("set", "Other setpoints or machine data", values()),
        ("plant", "The plant's conditions at the start", values()),
        ("steps!", "In their order", list(step)),
    ]
}

pub(super) fn faults() -> Vec<Key> {
    let distortion = section([
        ("sticks", "It shows this value", scalar()),
        ("freezes", "It keeps the value that it had", flag()),
        ("lags", "It shows what was true so long ago", time()),
        ("reads", "It shows this share of the truth", scalar()),
        ("drifts", "Its gain moves by this share in each hour", scalar()),
    ]);
    let fault = section([
        ("inject", "Conditions of the plant", values()),
        ("sensors", "Inputs that read wrongly", named(distortion)),
        ("lasts", "At the longest", time()),
        ("until", "The alarms at which the operator has it mended", list(text())),
        ("every", "The mean time between two, if it has a rate of its own", time()),
    ]);
    let calm =
        section([("every!", "The mean time between two", time()), ("lasts!", "Each", time())]);
    let remedy = section([
        ("alarm!", "An alarm", text()),
        ("inject", "What is done at the machine: conditions of the plant", values()),
        ("press", "The button that answers it", text()),
    ]);
    let limits = section([
        ("caught_escapes", "As a share of the bad parts", scalar()),
        ("false_rejects", "As a share of the good parts", scalar()),
        ("needless_doubts", "Sound parts put in doubt, as a share of the OK side", scalar()),
        ("master_doubts", "The same, by a failed master check", scalar()),
        ("false_alarms", "Doubts about no part on the OK side, as a share of all parts", scalar()),
        ("named_within", "How long a part with a wrong OK record may go unnamed", time()),
    ]);
    let common = takt_config::faults::CommonFault::all().map(|fault| fault.name());
    vec![
        ("every", "The mean time between faults", time()),
        ("run", "The parts of one run, which has its own seed", whole(1, 1_000_000)),
        ("calm", "Times in which only faults with a rate of their own begin", calm),
        ("plant", "Conditions for the whole run", values()),
        ("faults", "The plant's faults", named(fault)),
        ("skip", "Common faults to leave out", list(one_of(&common.collect::<Vec<_>>().join(" ")))),
        ("trusted", "The switches that never lie", list(text())),
        ("suspect", "The alarms that mark the whole OK side suspect", list(text())),
        ("operator", "What the operator does about alarms", list(remedy)),
        ("limits", "What the soak may cost", limits),
        ("wire", "What `soak --wire` does to frames and devices", wire_faults()),
    ]
}

fn wire_faults() -> Value {
    let frames = FrameFault::NAMES.map(|(name, _)| name).join(" ");
    let devices = DeviceFault::NAMES.map(|(name, _)| name).join(" ");
    section([
        ("reply_time", "The longest that a sound device takes to answer", time()),
        ("bad_frames", "The share of frames that are bad", scalar()),
        ("frames", "What can happen to a frame", list(one_of(&frames))),
        ("every", "The mean time between faults of devices", time()),
        ("devices", "What can happen to a device", list(one_of(&devices))),
        ("only_bad_frames", "No other fault comes, and a halt or false reject fails", flag()),
        ("allowed_alarms", "Halts that the parts themselves may cause", list(text())),
    ])
}

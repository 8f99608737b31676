use takt_core::Kind;

use super::*;

const DEVICE: &str = "version: 1\ndevices:\n  d: { driver: modbus-tcp, address: 127.0.0.1:502 }\n";

fn load(map: &str, sheet: &str, inputs: Option<&[Field]>) -> Result<Wiring, Diagnostics> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("map.yaml");
    std::fs::write(&path, map).unwrap();
    std::fs::write(folder.path().join("points.csv"), sheet).unwrap();
    let signals = inputs.map(|inputs| (inputs, &[][..]));
    Wiring::read(Files::Disk, Document::open(Files::Disk, &path, None)?, signals, Duration::ZERO)
}

fn refusal(points: &str) -> String {
    load(&format!("{DEVICE}inputs:\n  {points}"), "", None).unwrap_err().to_string()
}

#[test]
fn a_map_reads_the_same_in_an_engineers_spellings() {
    let plain = "version: 1
devices:
  d: { driver: modbus-rtu, port: /dev/x, baud: 9600, parity: none, unit: 16, timeout: 1500 ms }
inputs:
  a: { device: d, discrete: 16, active_low: true, debounce: 20 ms }
  b: { device: d, input_register: 255, scale: 0.125 }
outputs:
  c: { device: d, holding: 5, safe: 0 }";
    let spelt = "Version: 1
Devices:
  d: { Driver: Modbus RTU, PORT: /dev/x, baud rate: 9600, parity: N, unit-id: 16#10, timeout: T#1s500ms }
Inputs:
  a: { Device: d, Discrete Input: 0x10, Active-Low: Yes, debounce: t#20ms }
  b: { device: d, Input Register: 16#FF, scale: 3456/27648 }
OUTPUTS:
  c: { device: d, holding_register: 2#101, Safe: 0 }";
    let [plain, spelt] = [plain, spelt].map(|map| {
        let wiring = load(map, "", None).unwrap();
        let inputs = wiring.devices[0].inputs.iter();
        let inputs = inputs.map(|point| {
            (point.registers(), point.debounce, point.encoding.decode(&[8]).unwrap().number())
        });
        (inputs.collect::<Vec<_>>(), wiring.safe_map())
    });
    assert_eq!(plain, spelt);
}

#[test]
fn what_cannot_be_taken_is_refused_with_its_true_cause() {
    for (points, cause) in [
        ("a: { device: d, coil: %QX0.0 }", "`%QX0.0` is an address in a PLC's own image"),
        ("a:\n    device: d\n    ref: %IW3", "`%IW3` is an address in a PLC's own image"),
        ("a: { device: d, coil: '%MX1.2' }", "`%MX1.2` is an address in a PLC's own image"),
        ("a: { device: d, coil: 1, Coil: 2 }", "Coil: it is given twice, as `coil` too"),
        ("a: { device: d, holding: 1, holding_register: 2 }", "given twice"),
        ("a: { device: d, coil: 1, safe: false }", "it does not apply here. An output's safe"),
        ("a: { device: d, coil: 16#10000 }", "from 0 to 65535"),
        ("a: { device: !d, coil: 1 }", "unknown device `!d`"),
    ] {
        let refusal = refusal(points);
        assert!(refusal.contains(cause), "{points}: {refusal}");
        assert_eq!(refusal.matches("error:").count(), 1, "{refusal}");
    }
}

#[test]
fn a_sheet_may_have_remarks_and_an_unknown_column_is_one_fault() {
    let map = format!("{DEVICE}import: points.csv");
    let sheet = |title| {
        format!("Name;Device;Table;Address;{title}\na;d;Holding Register;1;x\nb;d;Coil;16#2;y")
    };
    for title in ["Remarks", "Comments (old)", "Bemerkungen", "Description", "# mine"] {
        assert_eq!(load(&map, &sheet(title), None).unwrap().devices[0].inputs.len(), 2, "{title}");
    }
    let Diagnostics(faults) = load(&map, &sheet("Scael"), None).unwrap_err();
    let [fault] = &faults[..] else { panic!("{faults:?}") };
    assert_eq!(fault.message, "unknown column `scael`");
    assert!(fault.to_string().contains("points.csv:1") && fault.to_string().contains("`scale`?"));
}

#[test]
fn thousands_of_misspelt_names_are_all_counted_and_the_first_get_their_cure() {
    let field = |index| Field::new(&format!("sensor_{index}"), "", Kind::Bool, None).unwrap();
    let inputs: Vec<_> = (0..10_000).map(field).collect();
    let points = (0..10_000).map(|index| {
        let name = if index % 5 == 0 { "snesor" } else { "sensor" };
        format!("  {name}_{index}: {{ device: d, discrete: {index} }}\n")
    });
    let map = format!("{DEVICE}inputs:\n{}", points.collect::<String>());
    let Diagnostics(faults) = load(&map, "", Some(&inputs)).unwrap_err();
    assert_eq!(faults.len(), 2000);
    assert_eq!(faults[49].help.as_deref(), Some("is it misspelt as `snesor_245`?"));
}

#[test]
fn text_and_bit_fields_are_refused_with_their_cause() {
    for (keys, cause) in [
        ("type: text", "text needs a `length`"),
        ("length: 4", "applies only to text"),
        ("type: text, length: 4, scale: 2", "does not apply to text"),
        ("type: text, length: 4, invalid: 1.10", "put this text in quotes"),
        ("type: text, length: 4, invalid: 0x10", "put this text in quotes"),
        ("bits: 4..16", "two bits from 0 to 15"),
        ("type: u32, bits: 4..7", "only to one register"),
        ("bits: 4..7, invalid: 16", "a whole number of 4 bits"),
    ] {
        let refusal = refusal(&format!("a: {{ device: d, holding: 0, {keys} }}"));
        assert!(refusal.contains(cause), "{keys}: {refusal}");
    }
}

#[test]
fn the_safe_map_writes_the_same_words_for_every_encoding() {
    let map = format!(
        "{DEVICE}outputs:
  a: {{ device: d, holding: 0, type: STRING, length: 5, order: BADC, safe: 4711 }}
  b: {{ device: d, holding: 3, type: ULINT, safe: 18446744073709551613 }}
  c: {{ device: d, holding: 7, type: bcd32, scale: 0.1, safe: 1234.5 }}
  d: {{ device: d, holding: 9, type: i16, bits: 7..4, safe: -2 }}
  e: {{ device: d, holding: 9, bits: 0-3, safe: 5 }}"
    );
    let words = |wiring: &Wiring| -> Vec<_> {
        let points = wiring.devices[0].outputs.iter();
        points.flat_map(|point| point.encoding.encode(point.safe.get()).unwrap()).collect()
    };
    let wiring = load(&map, "", None).unwrap();
    assert_eq!(
        words(&wiring),
        [0x3734, 0x3131, 0, 0xffff, 0xffff, 0xffff, 0xfffd, 1, 0x2345, 0xe0, 5]
    );
    assert_eq!(words(&load(&wiring.safe_map(), "", None).unwrap()), words(&wiring));
}

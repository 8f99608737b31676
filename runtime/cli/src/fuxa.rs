//! The register map as a file that FUXA imports under Connections.

use std::net::{Ipv4Addr, SocketAddr};

use serde_json::{Map, Value, json};
use takt_config::Site;
use takt_config::io_map::Order;
use takt_hmi::Tag;

/// One Modbus TCP device for each machine. Ids derive from names, so a second import keeps the
/// screens' bindings.
pub(crate) fn devices(site: &Site) -> Value {
    let address = match site.modbus.listen {
        any if any.ip().is_unspecified() => SocketAddr::from((Ipv4Addr::LOCALHOST, any.port())),
        address => address,
    };
    let first_id = 1 + u16::from(site.modbus.layout.own_map_offset());
    let devices = (first_id..).zip(&site.machines).map(|(unit_id, machine)| {
        let tags = takt_hmi::tags(&machine.blueprint);
        json!({
            "id": format!("takt.{}", machine.name),
            "name": machine.name,
            "type": "ModbusTCP",
            "enabled": true,
            "polling": 500,
            "property": { "address": address, "slaveid": format!("{unit_id}"), "connectionOption": "TcpPort" },
            "tags": tags.iter().filter_map(|it| tag(&machine.name, it, site.modbus.order)).collect::<Map<_, _>>(),
        })
    });
    devices.collect()
}

/// `None` for text, 64-bit integers and the alarm words, which FUXA's driver cannot show exactly.
fn tag(machine: &str, tag: &Tag, order: Order) -> Option<(String, Value)> {
    let kind = match tag.format {
        "bool" => "Bool",
        "u16" => "UInt16",
        "i16" => "Int16",
        "i32" if order == Order::Cdab => "Int32MLE",
        "i32" => "Int32",
        "u32" if order == Order::Cdab => "UInt32MLE",
        "f32" if order == Order::Cdab => "Float32MLE",
        "u32" => "UInt32",
        "f32" => "Float32",
        _ => return None,
    };
    let table = match tag.table_name {
        "coil" => "000000",
        "discrete" => "100000",
        _ => "400000",
    };
    let id = format!("{machine}.{}", tag.name);
    let unit = if tag.unit.is_empty() { String::new() } else { format!(" In {}.", tag.unit) };
    let described = json!({
        "id": id,
        "name": tag.name,
        "type": kind,
        "memaddress": table,
        // FUXA counts from 1.
        "address": (u32::from(tag.address) + 1).to_string(),
        "description": format!("{}{unit}", tag.description),
        "daq": { "enabled": false },
    });
    Some((id, described))
}

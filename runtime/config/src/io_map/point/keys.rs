//! The keys of a point.

use std::time::Duration;

use crate::io_map::gpio::PIN;
use crate::io_map::link::LONGEST_WAIT;
use crate::io_map::open_protocol::TOOL_ITEM;
use crate::io_map::register::REGISTER;
use crate::io_map::site_signal::SITE_POINT;
use crate::io_map::{Format, Order};

pub(in crate::io_map) const LONGEST_POLL: Duration = Duration::from_secs(24 * 3600);
/// Each with whether the machine can do without what is lost.
pub(in crate::io_map) const ON_LOSS: [(&str, bool); 2] = [("abort", false), ("warn", true)];

crate::keys! {
    pub(in crate::io_map) POINT: REGISTER + PIN + TOOL_ITEM + SITE_POINT {
        /// Modbus: on the wire
        r#type: Choice<Format>(&Format::NAMES),
        /// Modbus: one bit of a register
        bit: Whole<u8>(0, 15),
        /// Modbus: some bits of a register, as a number: 4..7
        bits: Text,
        /// Modbus: of text, in bytes
        length: Whole<u8>(1, 246),
        /// Modbus: of the bytes of a value
        order: Choice<Order>(&Order::NAMES),
        /// Modbus: an input's raw values that mean no reading
        invalid: List(&Scalar),
        /// A bool is on at the low level, or when its bit is 0
        active_low: Flag,
        /// Value = raw × scale + offset
        scale: Scalar,
        /// Value = raw × scale + offset
        offset: Scalar,
        /// Of the value
        unit: Text,
        /// How long an input's change must last
        debounce: Time(Duration::ZERO, LONGEST_WAIT),
        /// The inputs whose change announces this input's reading
        announced_by: List(&Text),
        /// An input's change never waits for other readings
        immediate: Flag,
        /// Modbus: a longer time between an input's reads
        poll: Time(Duration::ZERO, LONGEST_POLL),
        /// An output's safe value
        safe: Scalar,
        /// What a numeric output gets in place of 0
        idle: Scalar,
        /// On a spare output: the interval of its change
        heartbeat: Time(Duration::from_millis(10), LONGEST_WAIT),
        /// Modbus: writes an output again though unchanged
        refresh: Time(Duration::ZERO, LONGEST_WAIT),
        /// Modbus: restores an output if its device may have lost it
        rewrite: Flag,
        /// What its failure does, while its device answers
        on_loss: Choice<bool>(&ON_LOSS),
    }
}

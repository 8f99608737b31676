//! Opens a serial port.

use std::io;

use takt_config::io_map::{Parity, SerialLine};
use tokio_serial::{DataBits, SerialPortBuilderExt, SerialStream, StopBits};

pub(crate) fn open(port: &str, line: SerialLine) -> io::Result<SerialStream> {
    let parity = match line.parity {
        Parity::None => tokio_serial::Parity::None,
        Parity::Even => tokio_serial::Parity::Even,
        Parity::Odd => tokio_serial::Parity::Odd,
    };
    let stop_bits = if line.stop_bits == 2 { StopBits::Two } else { StopBits::One };
    let data_bits = if line.data_bits == 7 { DataBits::Seven } else { DataBits::Eight };
    Ok(tokio_serial::new(port, line.baud)
        .data_bits(data_bits)
        .parity(parity)
        .stop_bits(stop_bits)
        .open_native_async()?)
}

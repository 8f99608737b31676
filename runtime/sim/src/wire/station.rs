//! The devices behind one address of the simulated wire, sound or not.

use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use takt_config::faults::DeviceFault;
use takt_config::io_map::{Device, Driver, Point, Table};
use takt_core::runtime::Origin;
use takt_io::open_protocol::frame::Frame;
use takt_io::server::Session;

use super::channel::{Channel, Medium, Protocol};
use super::connection::{ConnectionId, ToDriver};
use crate::twin::framing::Framing;
use crate::twin::registers::ModbusTwin;
use crate::twin::signals::{Signals, lock};
use crate::twin::tool::{ToolClient, ToolTwin};

const BUSY: u8 = 0x06;
const GATEWAY_GOT_NO_REPLY: u8 = 0x0b;

type Units = ModbusTwin<Mutex<Signals>>;

enum StationTwin {
    Modbus { framing: Framing, units: Arc<Units>, session: Session<Units> },
    Tool(Box<ToolTwin>),
}

pub(super) struct WiredDevice {
    pub(super) name: String,
    /// `None` for a tool.
    unit: Option<u8>,
    /// The first address of each of its points.
    pub(super) addresses: Vec<(Table, u16)>,
    pub(super) lost_after: Duration,
    /// What ails it, and until when.
    pub(super) fault: Option<(DeviceFault, Duration)>,
    /// On a serial line it hears nothing until its reply is out.
    deaf_until: Duration,
}

impl WiredDevice {
    fn has(&self, fault: DeviceFault) -> bool {
        self.fault.is_some_and(|(own, _)| own == fault)
    }

    fn is_off(&self) -> bool {
        self.has(DeviceFault::Reboot) || self.has(DeviceFault::Dead)
    }
}

struct OpenConnection {
    id: ConnectionId,
    to_driver: ToDriver,
    tool_client: ToolClient,
    /// A stream keeps its order, so no reply arrives before this.
    replies_until: Duration,
    /// The device has restarted, and resets the connection when it next hears of it.
    is_forgotten: bool,
}

/// A frame that a device sends.
pub(super) struct Reply {
    pub(super) connection: ConnectionId,
    pub(super) device: usize,
    pub(super) frame: Vec<u8>,
}

pub(super) struct Station {
    pub(super) channel: Channel,
    pub(super) devices: Vec<WiredDevice>,
    /// What drivers send keeps its order, so nothing arrives before this.
    pub(super) requests_until: Duration,
    twin: StationTwin,
    signals: Arc<Mutex<Signals>>,
    connections: Vec<OpenConnection>,
}

impl Station {
    pub(super) fn new(channel: Channel, devices: &[Device], signals: &Arc<Mutex<Signals>>) -> Self {
        let twin = match (channel.protocol, &devices[0].driver) {
            (Protocol::Modbus(framing), _) => {
                let units = Arc::new(ModbusTwin::new(signals.clone(), devices));
                let session = Session::new(units.clone(), Origin::new("twin"));
                StationTwin::Modbus { framing, units, session }
            }
            (_, Driver::OpenProtocol(tool)) => {
                StationTwin::Tool(Box::new(ToolTwin::new(&devices[0], tool)))
            }
            _ => unreachable!("a channel has the protocol of its first device"),
        };
        let wired = |device: &Device| {
            let places = device.inputs.iter().chain(&device.outputs).filter_map(Point::registers);
            WiredDevice {
                name: device.name.clone(),
                unit: if let Driver::Modbus(it) = &device.driver { Some(it.unit) } else { None },
                addresses: places.map(|(table, addresses)| (table, *addresses.start())).collect(),
                lost_after: device.lost_after,
                fault: None,
                deaf_until: Duration::ZERO,
            }
        };
        Self {
            channel,
            devices: devices.iter().map(wired).collect(),
            requests_until: Duration::ZERO,
            twin,
            signals: signals.clone(),
            connections: Vec::new(),
        }
    }

    pub(super) fn is_noisy(&self) -> bool {
        self.devices.iter().any(|device| device.has(DeviceFault::Noise))
    }

    /// A lone device on TCP holds its own connections. Several are behind a gateway, which stays up.
    fn holds_connections(&self) -> bool {
        self.channel.medium == Medium::Tcp
            && !self.channel.ends_in_serial_line()
            && self.devices.iter().all(|device| device.unit == self.devices[0].unit)
    }

    /// Tells whether anyone was there to accept it.
    pub(super) fn open(&mut self, id: ConnectionId, to_driver: ToDriver, now: Duration) -> bool {
        if self.holds_connections() && self.devices.iter().any(WiredDevice::is_off) {
            return false;
        }
        self.connections.push(OpenConnection {
            id,
            to_driver,
            tool_client: ToolClient::new(now),
            replies_until: now,
            is_forgotten: false,
        });
        true
    }

    pub(super) fn close(&mut self, id: ConnectionId) {
        self.close_where(|connection| connection.id == id);
    }

    pub(super) fn close_all(&mut self) {
        self.close_where(|_| true);
    }

    fn close_where(&mut self, is_chosen: impl Fn(&OpenConnection) -> bool) {
        for closed in self.connections.extract_if(.., |connection| is_chosen(connection)) {
            if let StationTwin::Tool(tool) = &mut self.twin {
                tool.hang_up(&closed.tool_client);
            }
        }
    }

    pub(super) fn forget_outputs(&mut self, device: usize) {
        match (&mut self.twin, self.devices[device].unit) {
            (StationTwin::Modbus { units, .. }, Some(unit)) => units.forget_outputs(unit),
            (StationTwin::Tool(tool), _) => tool.forget_outputs(&mut lock(&self.signals)),
            _ => {}
        }
    }

    pub(super) fn power_off(&mut self, device: usize) {
        self.forget_outputs(device);
        if self.holds_connections() {
            for connection in &mut self.connections {
                connection.is_forgotten = true;
                let client = std::mem::take(&mut connection.tool_client);
                if let StationTwin::Tool(tool) = &mut self.twin {
                    tool.hang_up(&client);
                }
            }
        }
    }

    pub(super) fn refuse(&mut self, device: usize, address: Option<(Table, u16)>) {
        if let (StationTwin::Modbus { units, .. }, Some(unit)) =
            (&self.twin, self.devices[device].unit)
        {
            units.refuse(unit, address);
        }
    }

    /// Serves a frame that has arrived whole. With `is_busy` the device refuses it.
    pub(super) fn serve(
        &mut self,
        connection: ConnectionId,
        frame: &[u8],
        is_busy: bool,
        now: Duration,
        replies: &mut Vec<Reply>,
    ) {
        let Some(open) = self.connections.iter().position(|it| it.id == connection) else { return };
        if self.connections[open].is_forgotten {
            if !self.devices.iter().any(WiredDevice::is_off) {
                self.close(connection);
            }
            return;
        }
        let StationTwin::Modbus { framing, session, .. } = &self.twin else {
            return self.converse_with_tool(open, frame, now, replies);
        };
        let Some(request) = framing.request(frame) else { return };
        let mut on_unit = self.devices.iter().filter(|it| it.unit == Some(request.unit));
        let Some(device) = self.devices.iter().position(|it| it.unit == Some(request.unit)) else {
            return;
        };
        let exception = |code| vec![request.pdu[0] | 0x80, code];
        let pdu = if on_unit.clone().any(|it| it.is_off() || now < it.deaf_until) {
            if self.channel.ends_in_serial_line() || self.channel.medium != Medium::Tcp {
                return;
            }
            exception(GATEWAY_GOT_NO_REPLY)
        } else if is_busy || on_unit.any(|it| it.has(DeviceFault::Busy)) {
            exception(BUSY)
        } else {
            let answer = pin!(session.answer(request.unit, &request.pdu));
            // A twin's registers never wait.
            let Poll::Ready(pdu) = answer.poll(&mut Context::from_waker(Waker::noop())) else {
                return;
            };
            pdu
        };
        replies.push(Reply { connection, device, frame: framing.reply(&request, &pdu) });
    }

    /// Lets a tool see what the plant has done, and tell its clients.
    pub(super) fn follow_plant(&mut self, now: Duration, replies: &mut Vec<Reply>) {
        let StationTwin::Tool(tool) = &mut self.twin else { return };
        tool.follow_plant(&lock(&self.signals));
        self.close_where(|it| !it.is_forgotten && it.tool_client.has_gone_silent(now));
        for open in 0..self.connections.len() {
            self.converse_with_tool(open, &[], now, replies);
        }
    }

    fn converse_with_tool(
        &mut self,
        open: usize,
        bytes: &[u8],
        now: Duration,
        replies: &mut Vec<Reply>,
    ) {
        let (StationTwin::Tool(tool), open) = (&mut self.twin, &mut self.connections[open]) else {
            return;
        };
        let frames = tool.converse(&mut open.tool_client, bytes, now, &mut lock(&self.signals));
        let frames = frames.iter().flatten().map(Frame::bytes);
        replies.extend(frames.map(|frame| Reply { connection: open.id, device: 0, frame }));
    }

    /// When a piece of a reply can arrive, if nothing before it holds it up beyond `at`.
    pub(super) fn queue_reply(
        &mut self,
        to: ConnectionId,
        device: usize,
        at: Duration,
    ) -> Duration {
        if self.channel.ends_in_serial_line() {
            self.devices[device].deaf_until = at;
        } else if self.channel.medium == Medium::Tcp
            && let Some(open) = self.connections.iter_mut().find(|it| it.id == to)
        {
            open.replies_until = open.replies_until.max(at);
            return open.replies_until;
        }
        at
    }

    /// What comes off a serial line goes to whoever listens by then.
    pub(super) fn deliver(&self, to: ConnectionId, bytes: Vec<u8>) {
        let is_serial = self.channel.ends_in_serial_line();
        if let Some(open) = self.connections.iter().rfind(|it| is_serial || it.id == to) {
            // The driver may have closed its end meanwhile.
            let _ = open.to_driver.send(bytes);
        }
    }
}

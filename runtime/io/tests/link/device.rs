//! Modbus units behind one address, whose every reply a test can spoil.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream};
use tokio::time::sleep;

const CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_MODBUS);

/// The tables, by the functions that read them.
pub const COIL: u8 = 1;
pub const DISCRETE: u8 = 2;
pub const HOLDING: u8 = 3;
pub const INPUT: u8 = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reply {
    Normal,
    /// The request is carried out, but no reply comes.
    Lost,
    Corrupt,
    Exception(u8),
    /// A normal reply, and then the connection is closed.
    Last,
}

#[derive(Clone, Debug)]
pub struct Request {
    pub unit: u8,
    pub table: u8,
    pub start: u16,
    pub count: u16,
    /// Empty for a read.
    pub written: Vec<u16>,
}

impl Request {
    pub fn reads(&self, table: u8, address: u16) -> bool {
        self.written.is_empty()
            && self.table == table
            && (self.start..self.start + self.count).contains(&address)
    }

    pub fn writes(&self, table: u8, address: u16) -> Option<u16> {
        let offset = address.checked_sub(self.start).filter(|_| self.table == table)?;
        self.written.get(usize::from(offset)).copied()
    }

    fn parse(unit: u8, pdu: &[u8]) -> Self {
        let word = |at: usize| u16::from_be_bytes([pdu[at], pdu[at + 1]]);
        let (table, count, written) = match pdu[0] {
            15 => (
                COIL,
                word(3),
                (0..usize::from(word(3)))
                    .map(|bit| u16::from(pdu[6 + bit / 8] >> (bit % 8) & 1))
                    .collect(),
            ),
            16 => (HOLDING, word(3), (6..pdu.len()).step_by(2).map(word).collect()),
            table => (table, word(3), Vec::new()),
        };
        Self { unit, table, start: word(1), count, written }
    }
}

/// By table and address, for all units alike. What is not there reads 0.
pub type Tables = BTreeMap<(u8, u16), u16>;
type Habit = Box<dyn FnMut(&mut Tables, &Request) -> Reply + Send>;

pub struct State {
    pub tables: Tables,
    pub log: Vec<Request>,
    pub reply_time: Duration,
    habit: Habit,
}

#[derive(Clone)]
pub struct Device(Arc<Mutex<State>>);

impl Default for Device {
    fn default() -> Self {
        let (reply_time, habit) =
            (Duration::from_millis(2), Box::new(|_: &mut _, _: &_| Reply::Normal));
        Self(Arc::new(Mutex::new(State {
            tables: Tables::new(),
            log: Vec::new(),
            reply_time,
            habit,
        })))
    }
}

impl Device {
    pub fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().expect("no panic")
    }

    /// `habit` sees each request before it is carried out.
    pub fn behave(&self, habit: impl FnMut(&mut Tables, &Request) -> Reply + Send + 'static) {
        self.state().habit = Box::new(habit);
    }

    /// Gives the next such request this reply.
    pub fn spoil_one(&self, reply: Reply, is_it: impl Fn(&Request) -> bool + Send + 'static) {
        let mut reply = Some(reply);
        self.behave(move |_, request| reply.take_if(|_| is_it(request)).unwrap_or(Reply::Normal));
    }

    pub fn set(&self, table: u8, address: u16, value: u16) {
        self.state().tables.insert((table, address), value);
    }

    pub fn get(&self, table: u8, address: u16) -> u16 {
        self.state().tables.get(&(table, address)).copied().unwrap_or(0)
    }

    /// The values sent for an address, whether or not they were taken.
    pub fn writes(&self, table: u8, address: u16) -> Vec<u16> {
        self.state().log.iter().filter_map(|request| request.writes(table, address)).collect()
    }

    fn answer(&self, unit: u8, pdu: &[u8]) -> (Reply, Vec<u8>) {
        let (request, state) = (Request::parse(unit, pdu), &mut *self.state());
        let reply = (state.habit)(&mut state.tables, &request);
        state.log.push(request.clone());
        if let Reply::Exception(code) = reply {
            return (reply, vec![pdu[0] | 0x80, code]);
        }
        let places =
            (request.start..request.start + request.count).map(|address| (request.table, address));
        if !request.written.is_empty() {
            state.tables.extend(places.zip(request.written));
            return (reply, pdu[..5].to_vec());
        }
        let words: Vec<_> =
            places.map(|place| state.tables.get(&place).copied().unwrap_or(0)).collect();
        let data: Vec<_> = match request.table {
            COIL | DISCRETE => words
                .chunks(8)
                .map(|bits| bits.iter().rfold(0, |byte, &bit| byte << 1 | bit as u8))
                .collect(),
            _ => words.iter().flat_map(|word| word.to_be_bytes()).collect(),
        };
        (reply, [vec![pdu[0], data.len() as u8], data].concat())
    }

    pub async fn serve(self, mut stream: DuplexStream, is_rtu: bool) -> io::Result<()> {
        loop {
            let mut frame = vec![0; 7];
            stream.read_exact(&mut frame).await?;
            let rest = match (is_rtu, frame[1]) {
                (true, 15 | 16) => frame[6] + 2,
                (true, _) => 1,
                (false, _) => frame[5] - 1,
            };
            frame.resize(7 + usize::from(rest), 0);
            stream.read_exact(&mut frame[7..]).await?;
            let body = if is_rtu { &frame[..frame.len() - 2] } else { &frame[6..] };
            let (reply, pdu) = self.answer(body[0], &body[1..]);
            let mut sent = [&body[..1], &pdu].concat();
            if is_rtu {
                sent.extend(
                    (CRC.checksum(&sent) ^ u16::from(reply == Reply::Corrupt)).to_le_bytes(),
                );
            } else {
                let protocol = u8::from(reply == Reply::Corrupt);
                sent =
                    [&[frame[0], frame[1], 0, protocol, 0, sent.len() as u8], &sent[..]].concat();
            }
            let reply_time = self.state().reply_time;
            sleep(reply_time).await;
            if reply != Reply::Lost {
                stream.write_all(&sent).await?;
            }
            if reply == Reply::Last {
                return Ok(());
            }
        }
    }
}

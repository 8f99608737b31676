//! Open Protocol frames: a header of 20 ASCII bytes, the data, and a NUL.

const HEADER: usize = 20;

/// The message ids that Takt uses.
#[expect(missing_docs, reason = "the specification goes by their numbers")]
pub mod mid {
    pub const START: u16 = 1;
    pub const STARTED: u16 = 2;
    pub const STOP: u16 = 3;
    pub const REFUSED: u16 = 4;
    pub const ACCEPTED: u16 = 5;
    pub const SELECT_PROGRAM: u16 = 18;
    pub const DISABLE: u16 = 42;
    pub const ENABLE: u16 = 43;
    pub const SUBSCRIBE_RESULTS: u16 = 60;
    pub const RESULT: u16 = 61;
    pub const RESULT_TAKEN: u16 = 62;
    pub const ASK_OLD_RESULT: u16 = 64;
    pub const OLD_RESULT: u16 = 65;
    pub const SUBSCRIBE_RELAY: u16 = 216;
    pub const RELAY: u16 = 217;
    pub const RELAY_TAKEN: u16 = 218;
    pub const SET_INPUT: u16 = 224;
    pub const RESET_INPUT: u16 = 225;
    pub const KEEP_ALIVE: u16 = 9999;
}

/// One message.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Frame {
    /// Its message id.
    pub mid: u16,
    /// The revision of its layout.
    pub revision: u16,
    /// What follows the header.
    pub data: Vec<u8>,
}

/// Bytes that are no frame.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("a malformed frame: is this an Open Protocol port?")]
pub struct Malformed;

impl Frame {
    /// In revision 1.
    pub fn new(mid: u16, data: impl Into<Vec<u8>>) -> Self {
        Self { mid, revision: 1, data: data.into() }
    }

    /// As it is sent.
    pub fn bytes(&self) -> Vec<u8> {
        let header =
            format!("{:04}{:04}{:03}{:9}", HEADER + self.data.len(), self.mid, self.revision, "");
        [header.as_bytes(), &self.data, &[0]].concat()
    }

    /// Takes the first frame from `received`, once it is whole.
    pub fn take(received: &mut Vec<u8>) -> Result<Option<Self>, Malformed> {
        let Some(header) = received.get(..HEADER) else { return Ok(None) };
        let length = number::<usize>(&header[..4]).filter(|&it| it >= HEADER).ok_or(Malformed)?;
        let mid = number(&header[4..8]).ok_or(Malformed)?;
        let revision = if &header[8..11] == b"   " {
            1
        } else {
            number::<u16>(&header[8..11]).ok_or(Malformed)?.max(1)
        };
        match received.get(length) {
            None => Ok(None),
            Some(0) => {
                let frame = Self { mid, revision, data: received[HEADER..length].to_vec() };
                received.drain(..=length);
                Ok(Some(frame))
            }
            Some(_) => Err(Malformed),
        }
    }
}

/// Digits, which real peers pad with zeros or spaces.
pub fn number<T: std::str::FromStr>(field: &[u8]) -> Option<T> {
    let digits = field.trim_ascii();
    str::from_utf8(digits).ok().filter(|_| digits.iter().all(u8::is_ascii_digit))?.parse().ok()
}

/// Data in which each value follows its two-digit tag, from `01`.
pub(crate) fn tagged<'a>(mut data: &'a [u8], widths: &[usize]) -> Result<Vec<&'a [u8]>, Malformed> {
    let value = |(tag, &width): (usize, &usize)| {
        let field = data.split_off(..2 + width).filter(|it| number(&it[..2]) == Some(tag));
        field.map(|it| &it[2..]).ok_or(Malformed)
    };
    (1..).zip(widths).map(value).collect()
}

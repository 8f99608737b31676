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
    pub const ASK_PROGRAM: u16 = 12;
    pub const PROGRAM: u16 = 13;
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
    pub const UNSUBSCRIBE_RELAY: u16 = 219;
    pub const SET_INPUT: u16 = 224;
    pub const RESET_INPUT: u16 = 225;
    pub const KEEP_ALIVE: u16 = 9999;
}

/// The errors of MID 0004 that Takt acts on.
pub(super) mod code {
    pub(crate) const HAS_RESULT_SUBSCRIPTION: u16 = 9;
    pub(crate) const BUSY: u16 = 16;
    pub(crate) const HAS_RELAY_SUBSCRIPTION: u16 = 84;
    pub(crate) const NO_RELAY_SUBSCRIPTION: u16 = 85;
    pub(crate) const HAS_CLIENT: u16 = 96;
    pub(crate) const NO_REVISION: u16 = 97;
    pub(crate) const INTERNAL_TIMEOUT: u16 = 98;

    /// What to add to an error's number in a message.
    pub(crate) fn meaning(code: u16) -> &'static str {
        match code {
            1 => ", invalid data: check `start_function` and `busy_function`",
            2 => ": it has no such program",
            3 => ": the program cannot be selected; is another source in charge of that?",
            BUSY | HAS_CLIENT => ": it is busy with another client",
            79 => ", command failed: some say so of a `revision` that they lack",
            NO_REVISION => ": it lacks this `revision`",
            99 => ": it does not know this MID",
            _ => "",
        }
    }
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

    pub(super) fn command(mid: u16, argument: Option<u16>) -> Self {
        Self::new(mid, argument.map(|it| format!("{it:03}")).unwrap_or_default())
    }

    /// As it is sent.
    pub fn bytes(&self) -> Vec<u8> {
        let header =
            format!("{:04}{:04}{:03}{:9}", HEADER + self.data.len(), self.mid, self.revision, "");
        [header.as_bytes(), &self.data, &[0]].concat()
    }

    /// Takes the first frame from `received`, once it is whole. If none begins there, one byte is
    /// dropped, so that further calls find the next.
    pub fn take(received: &mut Vec<u8>) -> Result<Option<Self>, Malformed> {
        let frame = Self::first(received).inspect_err(|_| _ = received.remove(0))?;
        received.drain(..frame.as_ref().map_or(0, |frame| HEADER + frame.data.len() + 1));
        Ok(frame)
    }

    fn first(bytes: &[u8]) -> Result<Option<Self>, Malformed> {
        let Some(header) = bytes.get(..HEADER) else { return Ok(None) };
        let length = number::<usize>(&header[..4]).filter(|&it| it >= HEADER).ok_or(Malformed)?;
        let mid = number(&header[4..8]).ok_or(Malformed)?;
        let revision = if &header[8..11] == b"   " {
            1
        } else {
            number::<u16>(&header[8..11]).ok_or(Malformed)?.max(1)
        };
        match bytes.get(length) {
            // A damaged length must not swallow the frames that follow.
            _ if holds_a_frame(&bytes[1..bytes.len().min(length + 1)]) => Err(Malformed),
            None => Ok(None),
            Some(0) => Ok(Some(Self { mid, revision, data: bytes[HEADER..length].to_vec() })),
            Some(_) => Err(Malformed),
        }
    }
}

/// Whether a whole frame of a controller stands somewhere in `bytes`. A NUL alone does not show
/// one, since some controllers pad text with it.
fn holds_a_frame(bytes: &[u8]) -> bool {
    const MIDS: [&[u8]; 6] = [b"0004", b"0005", b"0061", b"0065", b"0217", b"9999"];
    bytes.windows(HEADER).enumerate().any(|(start, header)| {
        MIDS.contains(&&header[4..8])
            && header[11..].iter().all(|byte| b" 01".contains(byte))
            && number::<usize>(&header[..4])
                .is_some_and(|length| length >= HEADER && bytes.get(start + length) == Some(&0))
    })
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

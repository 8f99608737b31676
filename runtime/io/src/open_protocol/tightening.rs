//! A tightening's result, in the layouts of MID 0061 and MID 0065.

use jiff::civil::DateTime;
use takt_config::io_map::OpenProtocol;

use super::frame::{Frame, Malformed, mid, number, tagged};

const TIME_FORMAT: &str = "%Y-%m-%d:%H:%M:%S";

/// The widths of a message's values, and the places, from 1, of those that Takt uses.
struct Layout {
    widths: &'static [usize],
    /// Each value follows its place, in two digits.
    is_tagged: bool,
    id: usize,
    time: usize,
    program: usize,
    /// Overall, torque, angle.
    statuses: [usize; 3],
    torque: usize,
    angle: usize,
    /// Least torque, most torque, most angle.
    limits: Option<[usize; 3]>,
}

const RESULT_1: Layout = Layout {
    widths: &[4, 2, 25, 25, 2, 3, 4, 4, 1, 1, 1, 6, 6, 6, 6, 5, 5, 5, 5, 19, 19, 1, 10],
    is_tagged: true,
    id: 23,
    time: 20,
    program: 6,
    statuses: [9, 10, 11],
    torque: 15,
    angle: 19,
    limits: Some([12, 13, 17]),
};
const RESULT_2: Layout = Layout {
    widths: &[
        4, 2, 25, 25, 4, 3, 2, 5, 4, 4, 1, 1, 1, 1, 1, 1, 1, 1, 1, 10, 6, 6, 6, 6, 5, 5, 5, 5, 5,
        5, 5, 3, 3, 3, 6, 6, 6, 6, 6, 6, 10, 5, 5, 14, 19, 19,
    ],
    is_tagged: true,
    id: 41,
    time: 45,
    program: 6,
    statuses: [11, 13, 14],
    torque: 24,
    angle: 28,
    limits: Some([21, 22, 26]),
};
const RESULT_999: Layout = Layout {
    widths: &[25, 2, 3, 4, 4, 1, 1, 1, 1, 6, 5, 19, 19, 10],
    is_tagged: false,
    id: 14,
    time: 12,
    program: 3,
    statuses: [7, 8, 9],
    torque: 10,
    angle: 11,
    limits: None,
};
const OLD_RESULT_1: Layout = Layout {
    widths: &[10, 25, 3, 4, 1, 1, 1, 6, 5, 19, 1],
    is_tagged: true,
    id: 1,
    time: 10,
    program: 3,
    statuses: [5, 6, 7],
    torque: 8,
    angle: 9,
    limits: None,
};

impl Layout {
    fn of(mid: u16, revision: u16) -> Option<&'static Self> {
        match (mid, revision) {
            (mid::RESULT, 1) => Some(&RESULT_1),
            (mid::RESULT, 2) => Some(&RESULT_2),
            (mid::RESULT, OpenProtocol::LIGHT_REVISION) => Some(&RESULT_999),
            (mid::OLD_RESULT, 1) => Some(&OLD_RESULT_1),
            _ => None,
        }
    }

    fn values<'a>(&self, mut data: &'a [u8]) -> Result<Vec<&'a [u8]>, Malformed> {
        if self.is_tagged {
            return tagged(data, self.widths);
        }
        // With no tags, only the length shows that the values are where they should be.
        let values = self.widths.iter().map(|&width| data.split_off(..width));
        values.collect::<Option<_>>().filter(|_| data.is_empty()).ok_or(Malformed)
    }
}

/// A result. A value is `None` if its field is blank or no number, or its layout has no such field.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Tightening {
    /// The tightening id.
    pub id: u32,
    /// When it was made, by the controller's clock.
    pub time: Option<DateTime>,
    /// The program that it ran.
    pub program: Option<u16>,
    /// Overall, torque, angle. 1 is OK.
    pub statuses: [Option<u8>; 3],
    /// The final torque, in hundredths.
    pub torque: Option<i32>,
    /// The final angle, in degrees.
    pub angle: Option<i32>,
    /// Least torque, most torque, most angle.
    pub limits: [Option<i32>; 3],
}

impl Tightening {
    /// Fails only if the layout is wrong or there is no id.
    pub(crate) fn parse(frame: &Frame) -> Result<Self, Malformed> {
        let layout = Layout::of(frame.mid, frame.revision).ok_or(Malformed)?;
        let values = layout.values(&frame.data)?;
        let field = |place: usize| values[place - 1];
        Ok(Self {
            id: number(field(layout.id)).ok_or(Malformed)?,
            time: DateTime::strptime(TIME_FORMAT, field(layout.time))
                .ok()
                .filter(|it| it.year() >= 0),
            program: number(field(layout.program)),
            statuses: layout.statuses.map(|place| number(field(place))),
            torque: signed(field(layout.torque)),
            angle: signed(field(layout.angle)),
            limits: layout.limits.map_or([None; 3], |places| places.map(|it| signed(field(it)))),
        })
    }

    /// For a twin. A value too large for its field is shown as all nines, and a missing one blank.
    pub fn frame(&self, mid: u16, revision: u16) -> Option<Frame> {
        let layout = Layout::of(mid, revision)?;
        let mut numbers: Vec<(usize, Option<i64>)> = vec![
            (layout.id, Some(self.id.into())),
            (layout.program, self.program.map(Into::into)),
            (layout.torque, self.torque.map(Into::into)),
            (layout.angle, self.angle.map(Into::into)),
        ];
        numbers.extend(layout.statuses.into_iter().zip(self.statuses.map(|it| it.map(Into::into))));
        let limits = self.limits.map(|it| it.map(Into::into));
        numbers.extend(layout.limits.into_iter().flatten().zip(limits));
        let time = self.time.map(|time| time.strftime(TIME_FORMAT).to_string()).unwrap_or_default();
        let field = |(place, &width): (usize, &usize)| {
            let number = numbers
                .iter()
                .find(|(own, _)| *own == place)
                .map_or(Some(0), |(_, number)| *number);
            let value = match (width, number) {
                (19, _) => time.clone(),
                (14 | 25, _) => "twin".into(),
                (_, None) => String::new(),
                (_, Some(number)) => {
                    let bound = 10_i64.pow(width as u32);
                    format!("{:0width$}", number.clamp(1 - bound / 10, bound - 1))
                }
            };
            let tag = if layout.is_tagged { format!("{place:02}") } else { String::new() };
            format!("{tag}{value:width$}")
        };
        let data = (1..).zip(layout.widths).map(field).collect::<String>().into();
        Some(Frame { mid, revision, data })
    }

    pub(crate) fn is_ok(&self) -> bool {
        self.statuses[0] == Some(1)
    }

    /// Not OK, although neither torque nor angle is said to be out of its limits.
    pub(crate) fn has_other_fault(&self) -> bool {
        !self.is_ok() && self.statuses[1..].iter().all(|status| matches!(status, None | Some(1)))
    }

    /// Whether the two tell of one tightening. The id alone does not say: ids can start again.
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        let identity = |it: &Self| (it.id, it.time, it.statuses[0], it.torque, it.angle);
        identity(self) == identity(other)
    }
}

/// Least torque, most torque and most angle, from a program's data.
pub(crate) fn program_limits(frame: &Frame) -> Result<[Option<i32>; 3], Malformed> {
    let values = tagged(&frame.data, &[3, 25, 1, 2, 6, 6, 6, 5, 5, 5])?;
    Ok([5, 6, 9].map(|place| signed(values[place - 1])))
}

/// Digits, which may have a sign before them.
fn signed(field: &[u8]) -> Option<i32> {
    match field.trim_ascii() {
        [b'-', digits @ ..] => number::<i32>(digits).map(|value| -value),
        [b'+', digits @ ..] => number(digits),
        digits => number(digits),
    }
}

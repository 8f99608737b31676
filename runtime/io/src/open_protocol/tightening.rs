//! A tightening's result, in the layouts of MID 0061 and MID 0065.

use super::frame::{Frame, Malformed, mid, number, tagged};

/// The widths of a message's values, and the tags of those that Takt uses.
struct Layout {
    widths: &'static [usize],
    id: usize,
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
    id: 23,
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
    id: 41,
    program: 6,
    statuses: [11, 13, 14],
    torque: 24,
    angle: 28,
    limits: Some([21, 22, 26]),
};
const OLD_RESULT_1: Layout = Layout {
    widths: &[10, 25, 3, 4, 1, 1, 1, 6, 5, 19, 1],
    id: 1,
    program: 3,
    statuses: [5, 6, 7],
    torque: 8,
    angle: 9,
    limits: None,
};

fn layout(mid: u16, revision: u16) -> Option<&'static Layout> {
    match (mid, revision) {
        (mid::RESULT, 1) => Some(&RESULT_1),
        (mid::RESULT, 2) => Some(&RESULT_2),
        (mid::OLD_RESULT, 1) => Some(&OLD_RESULT_1),
        _ => None,
    }
}

/// Torques are in hundredths, angles in degrees.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Tightening {
    /// The tightening id.
    pub id: u32,
    /// The program that it ran.
    pub program: u32,
    /// Overall, torque, angle. 1 is OK.
    pub statuses: [u32; 3],
    /// The final torque.
    pub torque: u32,
    /// The final angle.
    pub angle: u32,
    /// Least torque, most torque, most angle. An old result comes without.
    pub limits: Option<[u32; 3]>,
}

impl Tightening {
    pub(crate) fn parse(frame: &Frame) -> Result<Self, Malformed> {
        let layout = layout(frame.mid, frame.revision).ok_or(Malformed)?;
        let values = tagged(&frame.data, layout.widths)?;
        let value = |tag: usize| number(values[tag - 1]).ok_or(Malformed);
        let three = |[a, b, c]: [usize; 3]| Ok([value(a)?, value(b)?, value(c)?]);
        Ok(Self {
            id: value(layout.id)?,
            program: value(layout.program)?,
            statuses: three(layout.statuses)?,
            torque: value(layout.torque)?,
            angle: value(layout.angle)?,
            limits: layout.limits.map(three).transpose()?,
        })
    }

    /// For a twin. A value too large for its field is shown as all nines.
    pub fn frame(&self, mid: u16, revision: u16) -> Option<Frame> {
        let layout = layout(mid, revision)?;
        let mut values = vec![
            (layout.id, self.id),
            (layout.program, self.program),
            (layout.torque, self.torque),
            (layout.angle, self.angle),
        ];
        values.extend(layout.statuses.into_iter().zip(self.statuses));
        values.extend(layout.limits.into_iter().flatten().zip(self.limits.into_iter().flatten()));
        let time = jiff::Timestamp::now().strftime("%Y-%m-%d:%H:%M:%S");
        let field = |(tag, &width): (usize, &usize)| match width {
            19 => format!("{tag:02}{time}"),
            14 | 25 => format!("{tag:02}{:width$}", "twin"),
            _ => {
                let value = values.iter().find(|it| it.0 == tag).map_or(0, |it| u64::from(it.1));
                format!("{tag:02}{:0width$}", value.min(10_u64.pow(width as u32) - 1))
            }
        };
        Some(Frame {
            mid,
            revision,
            data: (1..).zip(layout.widths).map(field).collect::<String>().into(),
        })
    }

    /// NOK although torque and angle are within their limits.
    pub(crate) fn has_other_fault(&self) -> bool {
        self.statuses[0] != 1 && self.statuses[1..] == [1, 1]
    }
}

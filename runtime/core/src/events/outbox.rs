//! The events that wait to leave the scan.

use std::collections::VecDeque;
use std::time::Duration;

use super::event::{Event, TimedEvent};

/// With so many waiting the machine is held, and events that nothing rests on are dropped.
const BACKED_UP: usize = 128;
/// Up to here there is room for the events that state times rest on.
const ROOM_FOR_STATES: usize = 192;
/// For the vital events of a machine that is being held: these, and more for each station.
const ROOM_FOR_VITAL: usize = 64;
const ROOM_PER_STATION: usize = 8;

/// The events that wait to leave the scan. It never grows, and keeps room for those that matter.
#[derive(Debug)]
pub struct Outbox {
    events: VecDeque<TimedEvent>,
    capacity: usize,
    awaited: usize,
    dropped: u64,
    /// The machine time of the scan.
    pub(crate) now: Duration,
}

impl Outbox {
    pub(crate) fn new(stations: usize) -> Self {
        let capacity = ROOM_FOR_STATES + ROOM_FOR_VITAL + ROOM_PER_STATION * stations;
        let events = VecDeque::with_capacity(capacity);
        Self { events, capacity, awaited: 0, dropped: 0, now: Duration::ZERO }
    }

    /// Queues an event, or counts it as dropped.
    pub fn push(&mut self, event: Event) {
        if let Some(position) = self.superseded_by(&event) {
            self.events[position] = TimedEvent { at: self.now, event };
            return;
        }
        let room = match &event {
            event if event.is_vital() => self.capacity,
            event if event.times_states() => ROOM_FOR_STATES,
            _ => BACKED_UP,
        };
        if self.events.len() < room {
            self.awaited += usize::from(event.is_awaited());
            self.events.push_back(TimedEvent { at: self.now, event });
        } else {
            self.dropped += 1;
        }
    }

    /// An older change of the same retained value, with nothing but such changes after it. Were
    /// both kept, an hour meter would hold its machine whenever the disk is slow for a moment.
    fn superseded_by(&self, event: &Event) -> Option<usize> {
        let retained_index = |event: &Event| match event {
            Event::Retained { index, .. } => Some(*index),
            _ => None,
        };
        let index = retained_index(event)?;
        let mut latest = self.events.iter().rev().map_while(|timed| retained_index(&timed.event));
        latest.position(|other| other == index).map(|back| self.events.len() - 1 - back)
    }

    /// The most events that can wait.
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// How many events wait.
    pub fn waiting(&self) -> usize {
        self.events.len()
    }

    /// Whether one of them [is awaited](Event::is_awaited).
    pub fn holds_awaited(&self) -> bool {
        self.awaited > 0
    }

    /// Takes the oldest event.
    pub fn pop(&mut self) -> Option<Event> {
        self.pop_timed().map(|timed| timed.event)
    }

    /// Takes the oldest event, with its time.
    pub fn pop_timed(&mut self) -> Option<TimedEvent> {
        let timed = self.events.pop_front()?;
        self.awaited -= usize::from(timed.event.is_awaited());
        Some(timed)
    }

    /// Whether only the room kept for the events that matter is left.
    pub fn is_backed_up(&self) -> bool {
        self.events.len() >= BACKED_UP
    }

    /// How many events found no room.
    pub fn dropped(&self) -> u64 {
        self.dropped
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_that_run_take_one_place_each_and_overtake_no_other_event() {
        let mut outbox = Outbox::new(0);
        for scan in 0..1000 {
            if scan == 600 {
                outbox.push(Event::FirstOut(None));
            }
            (0..2).for_each(|index| {
                outbox.push(Event::Retained { index, value: f64::from(scan).into() })
            });
        }
        let values = std::iter::from_fn(|| outbox.pop()).map(|event| match event {
            Event::Retained { value, .. } => Some(value.number()),
            _ => None,
        });
        assert!(values.eq([Some(599.0), Some(599.0), None, Some(999.0), Some(999.0)]));
    }
}

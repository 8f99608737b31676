//! The cell's physics. It knows how each part really lies, and shares no logic with the program.

mod axis;
mod camera;
mod hazards;
mod leaves;
mod magnet;
mod picker;
mod table;

use std::time::Duration;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use takt_core::equipment::{Abuse, WeldedContact};
use takt_core::{Grade, Identity, Plant, Scalar};
use uom::si::f64::{Angle, ThermodynamicTemperature};

use crate::LineLoader;
use crate::names::Station;

type World = takt_core::World<LineLoaderPlant>;

takt_core::choice! {
    /// What kind of part arrives.
    pub enum Casting {
        /// Either way up, or faulty at the defect rate.
        Random = 1,
        /// Good, and lands front face up.
        FaceUp = 2,
        /// Good, and lands front face down.
        FaceDown = 3,
        /// Lies on its side, however often it is turned.
        Wedged = 4,
        /// So dirty that the camera guesses its hand.
        Dirty = 5,
        /// Slips from the gripper.
        Slippery = 6,
        /// Good, but so smudged that the camera is only about 90 % sure of its hand.
        Smudged = 7,
    }
}

takt_core::choice! {
    /// One of the request lines.
    pub enum Request {
        /// None of them.
        None = 1,
        /// For a drop.
        Drop = 2,
        /// For a removal.
        Remove = 3,
        /// For a picture.
        Scan = 4,
        /// For a grip.
        Pick = 5,
        /// For setting down.
        Place = 6,
        /// The table's permit to swap.
        Swap = 7,
    }
}

takt_core::values! {
    /// The plant's settings and faults.
    pub struct Conditions {
        /// The line's time for a pair. It outruns the cell, so that a soak measures the cell.
        line_period: Duration in "s" = "14 s",
        /// The line takes nothing.
        line_stopped: bool = "false",
        /// The nests for each hand on each half of the table.
        nests: u32 = "12",
        /// The pairs in a container.
        container_pairs: u32 = "30",
        /// Nobody changes an empty container.
        operator_away: bool = "false",
        /// The containers hold only left-hand parts.
        left_only: bool = "false",
        /// The share of parts that cannot be loaded.
        defect_rate: f64 in "%" = "3 %",
        /// The parts from now on.
        castings: Casting = "random",
        /// The parts too many in the next drop only.
        extra_parts: u32 = "0",
        /// The next grips that fail on a good part.
        missed_grips: u32 = "0",
        /// The gripper's switch stays off.
        grip_switch_dead: bool = "false",
        /// The gripper's switch stays on.
        grip_switch_stuck: bool = "false",
        /// The camera's answer line stays on.
        scan_done_stuck: bool = "false",
        /// The part in the gripper falls, once.
        part_falls: bool = "false",
        /// One part lies on another, so that the leaves cannot close.
        parts_stacked: bool = "false",
        /// An emergency stop is pressed.
        estop_pressed: bool = "false",
        /// The guard is open.
        guard_open: bool = "false",
        /// Inverter A has tripped.
        drive_tripped: bool = "false",
        /// Inverter B has no supply.
        drive_off: bool = "false",
        /// The share of its speed that motor A loses.
        slip_a: f64 in "%" = "0 %",
        /// The share of its speed that motor B loses.
        slip_b: f64 in "%" = "0 %",
        /// Brake A lets its leaf sink.
        brake_worn: bool = "false",
        /// Encoder B reads so much too high.
        encoder_error: Angle in "°" = "0 °",
        /// The air in the hall.
        ambient: ThermodynamicTemperature in "°C" = "20 °C",
        /// The share of their cooling that the gearboxes have.
        cooling: f64 in "%" = "100 %",
        /// The magnet robot does nothing.
        magnet_stalled: bool = "false",
        /// The magnet robot reports that it is over the flipper.
        magnet_intrudes: bool = "false",
        /// The camera does nothing.
        camera_stalled: bool = "false",
        /// The pick robot does nothing.
        picker_stalled: bool = "false",
        /// The table does not finish its swap.
        table_stuck: bool = "false",
        /// This request stays on, once it is on.
        welded: Request = "none",
    }
}

impl Conditions {
    /// The hard-wired safety circuit halts every drive and robot, whatever the controller says.
    fn is_powered(&self) -> bool {
        !self.estop_pressed && !self.guard_open
    }
}

/// A part, as it really is.
#[derive(Clone, Copy)]
struct Part {
    identity: Identity,
    casting: Casting,
    is_left: bool,
    face_up: bool,
    /// Metres from the axle and along it, and radians.
    pose: [f64; 3],
    /// How plain its hand is to a camera.
    clarity: f64,
    /// The camera has reported it since it last moved.
    seen: bool,
}

impl Part {
    fn grade(self) -> Grade {
        match self.casting {
            Casting::FaceUp | Casting::FaceDown => Grade::Good,
            Casting::Smudged => Grade::Marginal,
            _ => Grade::Bad,
        }
    }

    fn is_grippable(self) -> bool {
        self.face_up && self.casting != Casting::Wedged
    }
}

/// What lies on the flipper.
type Deck = [Option<Part>; 16];

/// The place on the deck that the controller's pose points at.
fn aimed_at(deck: &Deck, world: &World) -> Option<usize> {
    const GRIPPER_PLAY: f64 = 0.005;
    let (x, y) = (world.outputs.pose_x.to_si(), world.outputs.pose_y.to_si());
    deck.iter().position(|place| {
        place.is_some_and(|part| (part.pose[0] - x).hypot(part.pose[1] - y) < GRIPPER_PLAY)
    })
}

/// The plant.
pub struct LineLoaderPlant {
    chance: Pcg64Mcg,
    deck: Deck,
    contact: WeldedContact,
    abuse: Abuse,
    leaves: leaves::Leaves,
    magnet: magnet::Magnet,
    camera: camera::Camera,
    picker: picker::Picker,
    table: table::Table,
}

impl Plant for LineLoaderPlant {
    type Program = LineLoader;
    type Conditions = Conditions;

    fn new(seed: u64) -> Self {
        Self {
            chance: Pcg64Mcg::seed_from_u64(seed),
            deck: Deck::default(),
            contact: WeldedContact::default(),
            abuse: Abuse::default(),
            leaves: Default::default(),
            magnet: Default::default(),
            camera: Default::default(),
            picker: Default::default(),
            table: Default::default(),
        }
    }

    fn step(&mut self, elapsed: Duration, world: &mut World) {
        let seconds = elapsed.as_secs_f64();
        let is_robot_sent = world.outputs.drop_request || world.outputs.pick_request;
        let is_held_on = self.weld_request(world);
        self.leaves.step(seconds, &mut self.deck, world);
        self.camera.step(seconds, &mut self.deck, &mut self.chance, world);
        let seconds = if world.conditions.is_powered() { seconds } else { 0.0 };
        self.magnet.step(seconds, &mut self.deck, &mut self.chance, world);
        self.picker.step(seconds, &mut self.deck, &mut self.table, world);
        self.table.step(seconds, world);
        self.report_abuse(is_robot_sent, is_held_on, world);
        let mut on_leaf = self.deck.iter().flatten().map(|part| part.identity);
        world.truth.locate(Station::Leaf, on_leaf.find(|&part| self.camera.offers(part)));
        world.truth.locate(Station::Gripper, self.picker.held());
        world.inputs.estop_ok.set(!world.conditions.estop_pressed);
        world.inputs.guard_closed.set(!world.conditions.guard_open);
    }
}

impl LineLoaderPlant {
    /// Tells whether a request is on against the controller.
    fn weld_request(&mut self, world: &mut World) -> bool {
        let outputs = &mut world.outputs;
        self.contact.hold(match world.conditions.welded {
            Request::None => None,
            Request::Drop => Some(&mut outputs.drop_request),
            Request::Remove => Some(&mut outputs.remove_request),
            Request::Scan => Some(&mut outputs.scan_trigger),
            Request::Pick => Some(&mut outputs.pick_request),
            Request::Place => Some(&mut outputs.place_request),
            Request::Swap => Some(&mut outputs.swap_permit),
        })
    }

    fn report_abuse(&mut self, is_robot_sent: bool, is_held_on: bool, world: &mut World) {
        let (magnet, picker) = (self.magnet.is_over_flipper(), self.picker.is_over_flipper());
        let open = self.leaves.open_side();
        let parts = self.deck.iter().flatten().count();
        let surplus = parts > world.recipe.batch as usize;
        let table_hits = self.picker.is_over_table() && self.table.is_turning();
        let swaps_unasked = is_held_on && world.conditions.welded == Request::Swap;
        let slip = self.leaves.run_out_after_slip(world).then_some("a slipping motor");
        let abuses = [
            ((magnet || picker) && open.is_none(), hazards::ROBOT_MET_LEAF, None),
            (is_robot_sent && open != Some(world.outputs.side), hazards::WRONG_SIDE, None),
            (magnet && picker, hazards::ROBOTS_MET, None),
            (table_hits, hazards::TABLE_HIT_ROBOT, swaps_unasked.then_some("a welded relay")),
            (self.leaves.have_collided(), hazards::LEAVES_COLLIDED, slip),
            (self.leaves.are_at_buffer(), hazards::HIT_BUFFER, None),
            (self.leaves.are_crushing(), hazards::CRUSHED, None),
            (parts > 0 && self.leaves.would_spill(), hazards::SPILT, slip),
            (surplus && self.leaves.flip_at_speed(), hazards::FLIPPED_SURPLUS, None),
        ];
        self.abuse.watch_with_faults(&abuses, &mut world.truth);
    }
}

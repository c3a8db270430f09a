//! Drawing the network as it is at the end of one day.

use plotters::prelude::DrawingBackend;
use plotters::style::text_anchor::HPos;

use super::{HOME, Network, SIZE};
use crate::error::Result;
use crate::report::chart::{
    BLUE, Canvas, Colour, Font, GREEN, GREY, INK, ORANGE, PURPLE, Picture, Point, SKY, Size,
    VERMILION,
};
use crate::scenario::town::SETTINGS;

/// How a state of health is shown.
pub struct State {
    label: &'static str,
    pub colour: Colour,
    /// Where its key stands in the legend.
    x: f64,
}

const FAINT: Colour = [205, 205, 205];
/// In the order in which an infection numbers its states.
pub const STATES: [State; 5] = [
    State {
        label: "susceptible",
        colour: FAINT,
        x: 24.0,
    },
    State {
        label: "spreading, no symptoms",
        colour: ORANGE,
        x: 200.0,
    },
    State {
        label: "with symptoms",
        colour: VERMILION,
        x: 470.0,
    },
    State {
        label: "recovered",
        colour: SKY,
        x: 680.0,
    },
    State {
        label: "dead",
        colour: INK,
        x: 850.0,
    },
];
const SUSCEPTIBLE: usize = 0;

/// The colour of each of the [`SETTINGS`], and where its key stands in the legend.
pub const SETTING_COLOURS: [Colour; 3] = [PURPLE, GREEN, BLUE];
const SETTING_KEY_XS: [f64; 3] = [24.0, 120.0, 224.0];

const PERSON_RADIUS: f64 = 7.0;
/// Half the side of a building's square. Homes are many, so they are small.
const HOME_RADIUS: f64 = 2.5;
const BUILDING_RADIUS: f64 = 7.0;

const MEMBERSHIP_WIDTH: f64 = 0.8;
/// A membership has its building's colour, this many times nearer to white.
const MEMBERSHIP_FADING: u8 = 5;

const ARROW_WIDTH: f64 = 1.3;
/// An infection's arrow is bold for this many days after its own.
const RECENT_DAYS: u32 = 2;
const RECENT_ARROW_WIDTH: f64 = 3.0;
/// How far before an arrow's target its shaft and its head end. The tip touches the person's dot.
const SHAFT_END: f64 = 14.0;
const HEAD_BASE: f64 = 17.0;
const HEAD_HALF_WIDTH: f64 = 4.0;
/// Keeps an arrow's direction finite if its ends coincide.
const MIN_ARROW_LENGTH: f64 = 1e-6;

const TITLE_AT: Point = Point::new(16.0, 28.0);
const LEGEND_FONT: Font = Font::regular(16.0);
/// The heights of the legend's two lines.
const STATES_Y: f64 = 64.0;
const SETTINGS_Y: f64 = 94.0;
/// From the centre of a key to its text.
const KEY_TO_TEXT: f64 = 14.0;
const ARROW_KEY_FROM: Point = Point::new(320.0, SETTINGS_Y);
const ARROW_KEY_TO: Point = Point::new(362.0, SETTINGS_Y);
const ARROW_TEXT_AT: Point = Point::new(364.0, SETTINGS_Y);

/// The network at the end of one day.
pub struct Snapshot<'a> {
    pub(super) network: &'a Network<'a>,
    pub(super) day: u32,
}

impl Picture for Snapshot<'_> {
    type Outcome = ();

    fn size(&self) -> Size {
        SIZE
    }

    fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Result<()> {
        let network = self.network;
        let states = self.states();

        self.draw_memberships(canvas)?;
        self.draw_infections(canvas)?;
        for (building, place) in (0..).zip(&network.buildings) {
            draw_building(canvas, *place, network.outbreak.town.setting(building))?;
        }
        for (place, state) in network.people.iter().zip(&states) {
            canvas.dot(*place, PERSON_RADIUS, STATES[*state].colour)?;
        }

        let title = format!(
            "Who infected whom in the run '{}', day {}",
            network.name, self.day
        );
        canvas.text(&title, TITLE_AT, HPos::Left, Font::TITLE, INK)?;
        draw_legend(canvas, &states)
    }
}

impl Snapshot<'_> {
    /// Each person's index into [`STATES`].
    fn states(&self) -> Vec<usize> {
        let mut states = vec![SUSCEPTIBLE; self.network.people.len()];
        let infections = self.network.outbreak.infections.iter();
        for infection in infections.take_while(|infection| infection.day <= self.day) {
            states[infection.person as usize] = infection.state(self.day);
        }
        states
    }

    /// A faint line from each building to each of its members.
    fn draw_memberships<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Result<()> {
        let network = self.network;
        let town = &network.outbreak.town;
        for (building, place) in (0..).zip(&network.buildings) {
            let colour = SETTING_COLOURS[town.setting(building)];
            let faded = colour.map(|channel| u8::MAX - (u8::MAX - channel) / MEMBERSHIP_FADING);
            for &person in town.members(building) {
                let ends = [*place, network.people[person as usize]];
                canvas.line(&ends, faded, MEMBERSHIP_WIDTH)?;
            }
        }
        Ok(())
    }

    /// An arrow for each infection so far, in the colour of the building where it happened.
    fn draw_infections<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Result<()> {
        let Network {
            outbreak, people, ..
        } = self.network;
        let infections = outbreak.infections.iter();
        for infection in infections.take_while(|infection| infection.day <= self.day) {
            let Some((source, building)) = infection.origin() else {
                continue;
            };
            let from = people[source as usize];
            let to = people[infection.person as usize];
            let colour = SETTING_COLOURS[outbreak.town.setting(building)];
            let is_recent = infection.day + RECENT_DAYS >= self.day;
            let width = if is_recent {
                RECENT_ARROW_WIDTH
            } else {
                ARROW_WIDTH
            };
            draw_arrow(canvas, from, to, colour, width)?;
        }
        Ok(())
    }
}

/// The states with their numbers of people, and below them the settings and the arrow.
fn draw_legend<B: DrawingBackend>(canvas: &Canvas<B>, states: &[usize]) -> Result<()> {
    for (index, state) in STATES.iter().enumerate() {
        let key = Point::new(state.x, STATES_Y);
        let people = states.iter().filter(|own| **own == index).count();
        canvas.dot(key, PERSON_RADIUS, state.colour)?;
        let text = format!("{}: {people}", state.label);
        draw_label(canvas, &text, key.moved(KEY_TO_TEXT, 0.0))?;
    }

    for (setting, name) in SETTINGS.iter().enumerate() {
        let key = Point::new(SETTING_KEY_XS[setting], SETTINGS_Y);
        draw_building(canvas, key, setting)?;
        draw_label(canvas, name, key.moved(KEY_TO_TEXT, 0.0))?;
    }

    draw_arrow(canvas, ARROW_KEY_FROM, ARROW_KEY_TO, GREY, ARROW_WIDTH)?;
    let text = "an infection, in the colour of its building; faint lines are memberships";
    draw_label(canvas, text, ARROW_TEXT_AT)
}

fn draw_label<B: DrawingBackend>(canvas: &Canvas<B>, text: &str, at: Point) -> Result<()> {
    canvas.text(text, at, HPos::Left, LEGEND_FONT, INK)
}

fn draw_building<B: DrawingBackend>(canvas: &Canvas<B>, at: Point, setting: usize) -> Result<()> {
    let radius = if setting == HOME {
        HOME_RADIUS
    } else {
        BUILDING_RADIUS
    };
    let corners = [at.moved(-radius, -radius), at.moved(radius, radius)];
    canvas.rectangle(corners, SETTING_COLOURS[setting], 1.0)
}

fn draw_arrow<B: DrawingBackend>(
    canvas: &Canvas<B>,
    from: Point,
    to: Point,
    colour: Colour,
    width: f64,
) -> Result<()> {
    // The direction, as a vector of length 1.
    let length = to.distance(from).max(MIN_ARROW_LENGTH);
    let dx = (to.x - from.x) / length;
    let dy = (to.y - from.y) / length;

    let shaft_end = to.moved(-SHAFT_END * dx, -SHAFT_END * dy);
    canvas.line(&[from, shaft_end], colour, width)?;

    let tip = to.moved(-PERSON_RADIUS * dx, -PERSON_RADIUS * dy);
    let base = to.moved(-HEAD_BASE * dx, -HEAD_BASE * dy);
    let one_side = base.moved(-HEAD_HALF_WIDTH * dy, HEAD_HALF_WIDTH * dx);
    let other_side = base.moved(HEAD_HALF_WIDTH * dy, -HEAD_HALF_WIDTH * dx);
    canvas.polygon(&[tip, one_side, other_side], colour, 1.0)
}

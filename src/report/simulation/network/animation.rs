//! The outbreak as an animated GIF.

use rayon::prelude::*;

use super::Network;
use super::snapshot::{SETTING_COLOURS, STATES, Snapshot};
use crate::error::{Error, Result};
use crate::report::chart::{Colour, GREY, rasterize};

/// A longer outbreak skips days, which keeps the file small.
const MAX_FRAMES: u32 = 90;
/// Pixels per unit.
const SCALE: f64 = 0.8;
/// How long a frame stands, in hundredths of a second. The last one pauses the loop.
const FRAME_DELAY: u16 = 20;
const LAST_FRAME_DELAY: u16 = 300;
/// The steps from white to each colour. With them, all colours fit a GIF's palette of 256.
const TINT_STEPS: u32 = 12;

impl Network<'_> {
    /// A GIF from day 0 until nobody is infected.
    pub fn animation(&self) -> Result<Vec<u8>> {
        let days_per_frame = self.last_day.div_ceil(MAX_FRAMES).max(1) as usize;
        let mut days: Vec<u32> = (0..self.last_day).step_by(days_per_frame).collect();
        days.push(self.last_day);

        let palette = palette();
        let frames: Vec<gif::Frame<'_>> = days
            .par_iter()
            .map(|&day| self.frame(day, &palette))
            .collect::<Result<_>>()?;
        encode(&frames, &palette).map_err(Error::render)
    }

    fn frame(&self, day: u32, palette: &[Colour]) -> Result<gif::Frame<'static>> {
        let raster = rasterize(&Snapshot { network: self, day }, SCALE)?;
        let indices = raster.indexed(palette);
        let mut frame = gif::Frame::from_indexed_pixels(
            raster.width as u16,
            raster.height as u16,
            indices,
            None,
        );
        frame.delay = if day == self.last_day {
            LAST_FRAME_DELAY
        } else {
            FRAME_DELAY
        };
        // Compressing here, and not in the encoder, lets the frames do it in parallel.
        frame.make_lzw_pre_encoded();
        Ok(frame)
    }
}

/// Each colour of the picture in steps from white, which is what smoothed edges need.
fn palette() -> Vec<Colour> {
    let colours = STATES
        .iter()
        .map(|state| state.colour)
        .chain(SETTING_COLOURS)
        .chain([GREY]);
    let mut palette: Vec<Colour> = Vec::new();
    for colour in colours {
        for step in 0..=TINT_STEPS {
            palette.push(colour.map(|channel| {
                let darkness = u32::from(u8::MAX - channel) * step / TINT_STEPS;
                u8::MAX - darkness as u8
            }));
        }
    }
    palette
}

fn encode(
    frames: &[gif::Frame<'_>],
    palette: &[Colour],
) -> std::result::Result<Vec<u8>, gif::EncodingError> {
    let first = &frames[0];
    let mut encoder = gif::Encoder::new(
        Vec::new(),
        first.width,
        first.height,
        palette.as_flattened(),
    )?;
    encoder.set_repeat(gif::Repeat::Infinite)?;
    for frame in frames {
        encoder.write_lzw_pre_encoded_frame(frame)?;
    }
    encoder.into_inner()
}

// SPDX-License-Identifier: GPL-2.0

//! Page flips, as fast as the display takes them.

use crate::{
    buffer::Buffer,
    card::{Card, Request},
    image::Image,
    screen::Screen,
};
use anyhow::{ensure, Context, Result};
use drm_ffi::{mode, DRM_MODE_ATOMIC_NONBLOCK, DRM_MODE_PAGE_FLIP_EVENT};
use std::rc::Rc;

/// One screen's run of flips.
struct Run<'a> {
    screen: &'a mut Screen,
    back: Rc<Buffer>,
    done: u32,
    /// Frames that went by without a flip.
    missed: u32,
    last_sequence: Option<u32>,
    /// The times of the first and of the latest event, in microseconds.
    times: Option<(u64, u64)>,
}

impl Run<'_> {
    fn flip(&mut self, card: &Card, legacy: bool) -> Result<()> {
        let output = &self.screen.output;
        if legacy {
            mode::page_flip(
                card.fd(),
                output.crtc.id,
                self.back.id,
                DRM_MODE_PAGE_FLIP_EVENT,
                0,
            )
        } else {
            let mut request = Request::default();
            request.set(&output.planes[0].object, "FB_ID", self.back.id)?;
            card.commit(
                &request,
                DRM_MODE_ATOMIC_NONBLOCK | DRM_MODE_PAGE_FLIP_EVENT,
            )
        }
        .with_context(|| format!("flip {} was refused", self.done))?;
        std::mem::swap(&mut self.screen.primary()?.buffer, &mut self.back);
        Ok(())
    }
}

/// Flips each screen `count` times between its buffer and one with the next pattern.
///
/// Prints the flips, the frames without one, the events that never came, and the rate of the
/// first screen. A lost event is an error.
pub(crate) fn run(card: &Card, screens: &mut [Screen], count: u32, legacy: bool) -> Result<()> {
    let mut runs = Vec::new();
    for screen in screens {
        let front = screen.primary()?.buffer.image();
        let pattern = front.pattern.next();
        runs.push(Run {
            screen,
            back: Buffer::new(card, Image { pattern, ..front })?.into(),
            done: 0,
            missed: 0,
            last_sequence: None,
            times: None,
        });
    }
    for run in runs.iter_mut().filter(|_| count > 0) {
        run.flip(card, legacy)?;
    }
    while runs.iter().any(|run| run.done < count) {
        let Some(event) = card.event()? else { break };
        let run = runs
            .iter_mut()
            .find(|run| run.screen.output.crtc.id == event.crtc);
        let run = run.context("an event came from another CRTC")?;
        if let Some(last) = run.last_sequence.replace(event.sequence) {
            run.missed += event.sequence.wrapping_sub(last).saturating_sub(1);
        }
        run.times.get_or_insert((event.microseconds, 0)).1 = event.microseconds;
        run.done += 1;
        if run.done < count {
            run.flip(card, legacy)?;
        }
    }

    let lost = runs.iter().filter(|run| run.done < count).count();
    let flips: u32 = runs.iter().map(|run| run.done).sum();
    let missed: u32 = runs.iter().map(|run| run.missed).sum();
    let hz = match runs[0].times {
        Some((first, last)) if last > first => {
            f64::from(runs[0].done - 1) * 1e6 / (last - first) as f64
        }
        _ => 0.0,
    };
    println!("flip flips={flips} missed={missed} lost={lost} hz={hz:.2}");
    ensure!(lost == 0, "a flip event was lost");
    Ok(())
}

// SPDX-License-Identifier: GPL-2.0

//! MCU panels: the `mcu-panel` child of the output, and the older `simple-panel` with
//! `rockchip,cmd-type = "mcu"`.
//!
//! Such a panel has a controller with frame memory. Commands and pixels reach it over the same
//! wires, which belong to the VOP: it holds the next frame for as long as a command takes.

#[path = "mcu/debugfs.rs"]
mod debugfs;
#[path = "mcu/script.rs"]
mod script;
#[path = "mcu/wires.rs"]
mod wires;

pub(crate) use wires::Wires;

use kernel::{
    device::{
        Bound,
        Device, //
    },
    prelude::*,
    sync::Arc, //
};
use kms::{
    gpio,
    mcu::{
        BetweenFrames,
        Pacing, //
    },
    panel,
    work::Work, //
};
use lcd::{
    rgb::Link,
    Sink, //
};
use support::{
    power::Power,
    refused,
    Node, //
};

/// An MCU panel that DRM can find under the node of the output.
pub(crate) struct Panel {
    _files: kms::debugfs::Dir,
    _panel: panel::Panel,
    wires: Arc<Wires>,
}

impl Panel {
    /// Checks the description in `node`, then takes what it names for `dev`. No line moves.
    pub(crate) fn new(
        dev: &Device<Bound>,
        node: &Node,
        link: &mut Link,
        sink: &mut dyn Sink,
    ) -> Result<Self> {
        let (description, mut timings) = support::mode::parse(node, sink)?;
        link.attach(node, &description, sink).map_err(refused)?;
        for timing in timings.iter_mut() {
            *timing = link.mode(&description, *timing);
        }
        let info = support::mode::info(&description, &timings)?;

        let config = link.mcu.ok_or(EINVAL)?;
        let interleaves = config.can_interleave(description.format);
        let wires = Wires::new(dev, &description)?;
        let interframe = match description.frame.is_empty() || !interleaves {
            true => None,
            false => Some(Arc::new(Interframe(Work::new(wires.clone())?), GFP_KERNEL)?),
        };
        let controller = Controller {
            power: Power::new(dev, node, &description)?,
            tearing: tearing_interrupt(dev, node, &wires)?,
            wires: wires.clone(),
            interframe,
        };
        let mut panel = panel::Panel::new(dev, info, KBox::new(controller, GFP_KERNEL)?)?;
        let files = debugfs::files(dev, &wires, config.can_read)?;
        panel.add();
        Ok(Self {
            _files: files,
            _panel: panel,
            wires,
        })
    }

    /// Returns the panel's end of the bus.
    pub(crate) fn wires(&self) -> Arc<Wires> {
        self.wires.clone()
    }
}

/// Listens to `te-gpios`, if the panel has it, and logs any failure.
fn tearing_interrupt(
    dev: &Device<Bound>,
    node: &Node,
    wires: &Arc<Wires>,
) -> Result<Option<gpio::Irq>> {
    let listen = |line: gpio::Input| line.on_rising_edge(c"mcu-panel-te", wires.clone());
    let result = gpio::Input::get(dev, node, c"te").and_then(|line| line.map(listen).transpose());
    result.map_err(|error| {
        let why = match error {
            EPROBE_DEFER => "waiting for the driver of its GPIO controller",
            _ => "cannot get an interrupt from the line; name a free one that has one",
        };
        node.probe_error(dev, error, fmt!("te-gpios: {why}"))
    })
}

/// Queues the frame sequence when a frame ends. The VOP holds the next frame until it has run.
struct Interframe(Pin<KBox<Work>>);

impl BetweenFrames for Interframe {
    fn frame_done(&self) {
        self.0.queue();
    }
}

/// The panel's life cycle, in the order of vendor kernels.
struct Controller {
    tearing: Option<gpio::Irq>,
    interframe: Option<Arc<Interframe>>,
    wires: Arc<Wires>,
    power: Power,
}

impl panel::Ops for Controller {
    fn prepare(&mut self) -> Result {
        self.power.on()
    }

    fn enable(&mut self) -> Result {
        if !self.power.is_on() {
            return Err(EIO);
        }
        let between_frames = self.interframe.clone();
        let pacing = Pacing {
            tearing_signal: self.tearing.is_some(),
            between_frames: between_frames.map(|work| -> Arc<dyn BetweenFrames> { work }),
        };
        self.wires.wake(pacing).inspect_err(|_| self.power.off())?;
        self.power.light()
    }

    fn disable(&mut self) {
        self.power.dim();
        self.wires.stop_frames();
        if let Some(interframe) = &self.interframe {
            interframe.0.cancel();
        }
        self.wires.put_to_sleep();
    }

    fn unprepare(&mut self) {
        self.power.off();
    }
}

impl Drop for Controller {
    fn drop(&mut self) {
        panel::Ops::disable(self);
    }
}

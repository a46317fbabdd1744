// SPDX-License-Identifier: GPL-2.0

//! What differs between VOPs.
//!
//! Each register layout is a module that implements [`Layout`], and each SoC is a constant in it.
//! What all layouts have, though in other places, is described by [`Port`] and [`Window`], and is
//! programmed by common code.

pub(crate) mod full;
pub(crate) mod lite;
pub(crate) mod rk3036;
pub(crate) mod vop2;

use crate::{
    gamma::Gamma,
    image::{
        field,
        Field,
        Image, //
    },
    interrupt::Interrupts,
    link::{
        Link,
        Signal, //
    },
    mcu::McuPort,
    registers::Registers,
    window::{
        Slot,
        Window, //
    },
};
use kernel::prelude::*;
use kms::drm::Layer;
use support::grf;

/// The most video ports of any VOP.
pub(crate) const MAX_PORTS: usize = 3;
/// The most windows of any VOP.
const MAX_WINDOWS: usize = 6;
/// The most windows that one port can blend.
pub(crate) const MAX_LAYERS: usize = 4;

/// A register layout, with the data of one VOP.
pub(crate) trait Layout: Sync {
    fn traits(&self) -> &'static Traits;

    /// Returns how many bytes of registers the driver uses.
    fn span(&self) -> u16;

    fn ports(&self) -> &[Port];

    /// Returns the windows. Those that make better primary planes come first.
    fn windows(&self) -> &[Window];

    /// Returns the interrupt registers that belong to no port.
    fn buses(&self) -> &[Interrupts] {
        &[]
    }

    /// Returns the GRF bit that inverts the clock of `link`, if it has one.
    fn pad_invert(&self, _link: &Link) -> Option<grf::Field> {
        None
    }

    /// Returns the clock-invert bits of `link`, whose panel may ask for data on the `falling` edge.
    fn inverts_clock(&self, link: &Link, falling: Option<bool>) -> bool {
        link.is_falling_edge(falling)
    }

    /// Turns off what the ports share and no mode would: the outputs, and windows that are not
    /// among [`Layout::windows`].
    fn disconnect(&self, _image: &mut Image) -> Result {
        Ok(())
    }

    /// Sets what a mode needs beyond the fields of [`Port`]: outputs, buses and fixed values.
    fn set_up(&self, image: &mut Image, share: &Share, signal: &Signal) -> Result;

    /// Sets how `window` scales and converts `layer`, beyond the fields of [`Window`].
    fn fetch(&self, image: &mut Image, window: &Window, layer: &Layer) -> Result;

    /// Sets the order of the windows, bottom first, and how each blends with those below it.
    fn blend(&self, image: &mut Image, share: &Share, slots: &[Slot]) -> Result;

    /// Returns whether the windows of `share` can change places.
    fn can_restack(&self, _share: &Share) -> bool {
        true
    }
}

/// What holds for every VOP of a layout.
pub(crate) struct Traits {
    /// The names of hclk and aclk.
    pub(crate) bus_clocks: [&'static CStr; 2],
    /// Whether a window's position counts from the start of sync, not of the active area.
    pub(crate) position_from_sync: bool,
    /// Whether the 24-bit format has red in its lowest byte, unlike the other RGB formats.
    pub(crate) bgr888: bool,
    /// Whether the YUV formats have Cr first.
    pub(crate) cr_first: bool,
    /// The least width and height of a window.
    pub(crate) min_size: u32,
    /// Whether the gamma table has red in its lowest bits.
    pub(crate) gamma_bgr: bool,
}

/// The traits of VOP 1.0.
const VOP1: Traits = Traits {
    bus_clocks: [c"hclk_vop", c"aclk_vop"],
    position_from_sync: true,
    bgr888: false,
    cr_first: false,
    min_size: 1,
    gamma_bgr: false,
};

/// The interrupts of the oldest VOPs, which have status, enable and clear in one register.
const fn packed_interrupts(offset: u16) -> Interrupts {
    Interrupts {
        enable: field(offset, 7, 4),
        clear: field(offset, 11, 8),
        status: field(offset, 3, 0),
        write_mask: false,
        frame: 1 << 1,
        line: 1 << 2,
        stopped: 1 << 0,
        bus_error: 1 << 3,
        underflow: 0,
    }
}

/// The `cfg_done` register.
#[derive(Clone, Copy)]
pub(crate) struct Latch {
    offset: u16,
    value: u32,
    /// The requests of other ports, which writing zero would cancel.
    keep: u32,
}

impl Latch {
    /// Bit 0 of a register of its own.
    const fn at(offset: u16) -> Self {
        Self {
            offset,
            value: 1,
            keep: 0,
        }
    }

    /// Has the shadow registers take effect when the next frame starts.
    pub(crate) fn request(&self, regs: &Registers<'_>) {
        let pending = if self.keep == 0 {
            0
        } else {
            regs.read(self.offset)
        };
        regs.write(self.offset, (pending & self.keep) | self.value);
    }
}

/// What happens to a pixel between the blender and the pins.
#[derive(Clone, Copy)]
pub(crate) struct Colour {
    pub(crate) out_mode: Field,
    dither: Field,
    /// 0 for 565, 1 for 666.
    dither_target: Field,
    /// 0 is the Allegro method.
    dither_method: Field,
    pub(crate) swap_rb: Field,
    swap_rg: Field,
    swap_gb: Field,
}

/// The registers of one timing generator.
#[derive(Clone, Copy)]
pub(crate) struct Port {
    /// The name of its pixel clock.
    pub(crate) dclk: &'static CStr,
    pub(crate) latch: Latch,
    pub(crate) standby: Field,
    /// For each direction, the length of sync and the total.
    pub(crate) totals: [[Field; 2]; 2],
    /// For each direction, the end and the start of the active area.
    actives: [[Field; 2]; 2],
    /// The line that raises [`Interrupts::line`].
    line_flag: Field,
    pub(crate) colour: Colour,
    pub(crate) interrupts: Interrupts,
    pub(crate) gamma: Option<Gamma>,
    pub(crate) mcu: Option<McuPort>,
}

/// Sets the end and the start of the active area in each direction.
fn set_active_area(image: &mut Image, fields: [[Field; 2]; 2], signal: &Signal) -> Result {
    let sizes = [signal.timing.h.active, signal.timing.v.active];
    for (([end, start], origin), size) in fields.into_iter().zip(signal.origin()).zip(sizes) {
        image.set_all(&[(end, origin + size), (start, origin)])?;
    }
    Ok(())
}

impl Port {
    /// Sets the timing and the pixel format of `signal`, with gamma off and in plain RGB mode.
    pub(crate) fn set_up(&self, image: &mut Image, signal: &Signal) -> Result {
        let Signal { timing, swap, .. } = signal;
        for ([sync, total], axis) in self.totals.into_iter().zip([timing.h, timing.v]) {
            image.set_all(&[(sync, axis.sync_len), (total, axis.total())])?;
        }
        set_active_area(image, self.actives, signal)?;
        image.set_all(&[
            (self.line_flag, signal.origin()[1] + timing.v.active),
            (self.colour.out_mode, signal.out_mode),
            (self.colour.dither, signal.dither_depth.is_some().into()),
            (
                self.colour.dither_target,
                (signal.dither_depth == Some(18)).into(),
            ),
            (self.colour.dither_method, 0),
            (self.colour.swap_rb, swap.red_blue.into()),
            (self.colour.swap_rg, swap.red_green.into()),
            (self.colour.swap_gb, swap.green_blue.into()),
        ])?;
        if let Some(gamma) = &self.gamma {
            image.set(gamma.enable, 0)?;
        }
        self.mcu.map_or(Ok(()), |mcu| image.set(mcu.control(), 0))
    }
}

/// A port's part of a VOP.
///
/// Windows are dealt out once, among the ports in use. Moving one between running ports takes a
/// hand-over across frames, and would tie the commits of two displays together.
#[derive(Clone, Copy)]
pub(crate) struct Share {
    pub(crate) layout: &'static dyn Layout,
    pub(crate) port: usize,
    /// The port of each window.
    owners: [Option<usize>; MAX_WINDOWS],
}

impl Share {
    /// Returns the share of `port` when the ports in the mask `in_use` have outputs, unless it
    /// would have no window.
    pub(crate) fn deal(layout: &'static dyn Layout, port: usize, in_use: u32) -> Option<Self> {
        let ports = (0..layout.ports().len()).filter(|port| in_use & (1 << port) != 0);
        let mut share = Self {
            layout,
            port,
            owners: [None; MAX_WINDOWS],
        };
        // In each round, every port takes the first window that it can.
        for round in 0..MAX_LAYERS {
            for port in ports.clone() {
                let fits = |window: &Window| {
                    window.id(port).is_some() && (round == 0 || !window.bottom_only)
                };
                let mut windows = layout.windows().iter().zip(&mut share.owners);
                if let Some((_, owner)) =
                    windows.find(|(window, owner)| owner.is_none() && fits(window))
                {
                    *owner = Some(port);
                }
            }
        }
        share.owners.contains(&Some(port)).then_some(share)
    }

    /// Returns the registers of the port.
    pub(crate) fn registers(&self) -> &'static Port {
        &self.layout.ports()[self.port]
    }

    /// Returns the windows of the port, the primary plane first.
    pub(crate) fn windows(&self) -> impl Iterator<Item = &'static Window> + Clone + '_ {
        self.windows_of(self.port)
    }

    fn windows_of(&self, port: usize) -> impl Iterator<Item = &'static Window> + Clone + '_ {
        let windows = self.layout.windows().iter().zip(&self.owners);
        windows.filter_map(move |(window, owner)| (*owner == Some(port)).then_some(window))
    }

    /// Returns the ports in use, in order.
    fn ports(&self) -> impl DoubleEndedIterator<Item = usize> + '_ {
        (0..MAX_PORTS).filter(|port| self.owners.contains(&Some(*port)))
    }

    /// Returns the gamma registers, unless the only table has gone to another port.
    pub(crate) fn gamma(&self) -> Option<&'static Gamma> {
        let gamma = self.registers().gamma.as_ref()?;
        (!gamma.only_one || self.ports().next() == Some(self.port)).then_some(gamma)
    }
}

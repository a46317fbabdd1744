// SPDX-License-Identifier: GPL-2.0

//! The serialiser of an LVDS node, which is set up through the GRF.

use super::wire::{Mapping, Split};
use crate::hw::Field;
use crate::{Dark, Hw, Node, Signal};

/// A register's offset, and some of its bits.
type Bits = (u32, u32);

/// Where an SoC has a serialiser's bits.
struct Layout {
    format: Bits,
    /// What must be all set for it to run with the bit order that its PHY wants.
    set: &'static [Bits],
    /// What must be all clear.
    clear: &'static [Bits],
}

const fn layout(format: Bits, set: &'static [Bits]) -> Layout {
    Layout {
        format,
        set,
        clear: &[],
    }
}

fn layout_of(node: &Node) -> Option<Layout> {
    let soc = node.string("compatible")?;
    Some(
        match soc.strip_prefix("rockchip,")?.strip_suffix("-lvds")? {
            "px30" => layout((0x438, 0x6000), &[(0x438, 0x1840)]),
            "rk3126" => layout((0x150, 0x0006), &[(0x150, 0x0248)]),
            "rk3368" => layout((0x41c, 0x6000), &[(0x41c, 0x1840)]),
            "rk3562" => layout((0x5d0, 0x0030), &[(0x5d0, 0x0008), (0x5d4, 0x0003)]),
            "rk3568" if node.stem() == "lvds1" => {
                layout((0x360, 0x3000), &[(0x360, 0x0800), (0x36c, 0x0003)])
            }
            "rk3568" => layout((0x360, 0x0030), &[(0x360, 0x0008), (0x368, 0x0003)]),
            "rk3288" => Layout {
                clear: &[(0x260, 0x8048)],
                ..layout((0x260, 0x0007), &[(0x260, 0x0800)])
            },
            _ => return None,
        },
    )
}

/// A serialiser.
pub struct Serialiser {
    format: Field,
    /// The lowest bit of `format`.
    format_unit: u32,
    needs: Vec<(Field, u32)>,
    /// The RK3288's register, which also says how it feeds a second channel.
    splitter: Option<Field>,
}

impl Serialiser {
    /// Finds the bits of `node`, if it is a known serialiser with a GRF.
    pub fn new(hw: &Hw, node: &Node) -> Option<Self> {
        let layout = layout_of(node)?;
        let grf = node.follow("rockchip,grf").or(node.parent())?;
        let field = |(offset, mask): Bits| hw.grf_field(&grf, offset, mask);
        let set = layout.set.iter().map(|&bits| Some((field(bits)?, bits.1)));
        let clear = layout.clear.iter().map(|&bits| Some((field(bits)?, 0)));
        Some(Self {
            format: field(layout.format)?,
            format_unit: 1 << layout.format.1.trailing_zeros(),
            needs: set.chain(clear).collect::<Option<_>>()?,
            splitter: field((0x260, 0xffff)).filter(|_| node.is("rockchip,rk3288-lvds")),
        })
    }

    /// Returns the mapping that it sends, or why it sends nothing that a panel can read.
    pub fn mapping(&self, hw: &Hw) -> Result<Mapping, Dark> {
        if self
            .needs
            .iter()
            .any(|&(bits, value)| hw.grf(bits) != value)
        {
            return Err("the GRF does not run the LVDS serialiser in the PHY's bit order".into());
        }
        match hw.grf(self.format) / self.format_unit {
            0 => Ok(Mapping::Vesa24),
            1 => Ok(Mapping::Jeida24),
            2 | 3 => Ok(Mapping::Six),
            _ => Err("it gets a 30-bit LVDS format".into()),
        }
    }

    /// Returns how `signal` is shared between two channels, by this serialiser or by the VOP.
    pub fn split(&self, hw: &Hw, signal: &Signal) -> Option<Split> {
        let Some(splitter) = self.splitter else {
            // The interface deals out odd and even pixels. Halves are cut, and exchanged, by the
            // video port.
            return match (signal.setup.lvds_split?, signal.setup.dual_channel) {
                ((halves @ false, swapped), None) | ((halves @ true, _), Some(swapped)) => {
                    Some(Split { halves, swapped })
                }
                _ => None,
            };
        };
        let register = hw.grf(splitter);
        // It counts pixel clocks from the start of sync, so an odd lead-in turns it over.
        let out_of_phase = (register & 0x80 != 0) != (signal.setup.timing.h.start() % 2 == 1);
        (register & 0x1010 == 0x1010).then_some(Split {
            halves: false,
            swapped: (register & 0x20 != 0) != out_of_phase,
        })
    }
}

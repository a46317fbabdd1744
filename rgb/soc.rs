// SPDX-License-Identifier: GPL-2.0

//! The GRF bits between each SoC's VOP and its RGB pins.
//!
//! The formats and limits of each SoC are in `lcd`. The bit that inverts the clock is the VOP's.

use crate::ttl::Chips;
use kernel::prelude::*;
use support::grf::{
    Field,
    Setting, //
};

/// What an SoC has between its VOP and the pins.
pub(crate) struct Soc {
    /// Selects the VOP, by the number of the input endpoint.
    source: Option<Field>,
    /// Takes the signals past the flip-flops that align them with dclk.
    bypass: &'static [Field],
    /// Delays dclk against the data, and by how many steps unless the tree says.
    delay_line: Option<(Field, u32)>,
    /// Set while the output is on.
    on: &'static [Setting],
    /// Set when it goes off.
    pub(crate) off: &'static [Setting],
    /// The pins are the pads of the LVDS block.
    pub(crate) shares_pads: bool,
    /// The chips on which some pins are pads of the MIPI D-PHY.
    pub(crate) dphy_pads: Option<Chips>,
}

/// What a board chooses.
#[derive(Clone, Copy, Default)]
pub(crate) struct Choices {
    /// The number of the input endpoint.
    pub(crate) source: u32,
    pub(crate) bypass: bool,
    pub(crate) delay_line: Option<u32>,
}

impl Soc {
    /// Returns what turns the output on. An SoC that needs nothing has no GRF either.
    pub(crate) fn settings(&self, choices: Choices) -> Result<KVec<Setting>> {
        let mut settings = KVec::new();
        if let Some(field) = self.source {
            settings.push(field.set(choices.source), GFP_KERNEL)?;
        }
        for field in self.bypass {
            settings.push(field.flag(choices.bypass), GFP_KERNEL)?;
        }
        if let Some((field, usual)) = self.delay_line {
            settings.push(field.set(choices.delay_line.unwrap_or(usual)), GFP_KERNEL)?;
        }
        settings.extend_from_slice(self.on, GFP_KERNEL)?;
        Ok(settings)
    }
}

/// RK3308: the VOP is wired straight to the pins.
pub(crate) const PLAIN: Soc = Soc {
    source: None,
    bypass: &[],
    delay_line: None,
    on: &[],
    off: &[],
    shares_pads: false,
    dphy_pads: None,
};

/// RK312x and RK3368: D0 to D9 are pads of the D-PHY.
pub(crate) const RK3128: Soc = Soc {
    dphy_pads: Some(Chips::All),
    ..PLAIN
};

pub(crate) const PX30: Soc = {
    const PD_VO_CON1: u32 = 0x438;
    Soc {
        source: Some(Field::bit(PD_VO_CON1, 2)),
        bypass: &[Field::bit(PD_VO_CON1, 3)],
        // These packages lack the GPIO pads of the syncs, data enable and seven data bits.
        dphy_pads: Some(Chips::Named(&[
            "rockchip,rk3326",
            "rockchip,rk3326s",
            "rockchip,rk3358",
        ])),
        ..PLAIN
    }
};

pub(crate) const RK1808: Soc = {
    const PD_VO_CON1: u32 = 0x444;
    Soc {
        bypass: &[Field::bit(PD_VO_CON1, 3)],
        ..PLAIN
    }
};

pub(crate) const RK3288: Soc = {
    use support::pads::grf::*;
    Soc {
        source: Some(SOURCE),
        on: &[
            TTL.flag(true),
            CHANNELS.flag(true),
            INVERT_CLOCK.flag(false),
            INVERT_HSYNC_AND_DE.flag(false),
            POWER_DOWN.flag(false),
        ],
        off: &[TTL.flag(false), CHANNELS.flag(false), POWER_DOWN.flag(true)],
        shares_pads: true,
        ..PLAIN
    }
};

pub(crate) const RK3506: Soc = {
    const SOC_CON2: u32 = 0x008;
    Soc {
        bypass: &[Field::new(SOC_CON2, 2, 1)],
        delay_line: Some((Field::new(SOC_CON2, 10, 4), 0x10)),
        ..PLAIN
    }
};

pub(crate) const RK3562: Soc = {
    const IOC_VO_IO_CON: u32 = 0x1_0500;
    Soc {
        bypass: &[Field::bit(IOC_VO_IO_CON, 6)],
        ..PLAIN
    }
};

pub(crate) const RK3568: Soc = {
    const VO_CON1: u32 = 0x364;
    Soc {
        bypass: &[Field::bit(VO_CON1, 6)],
        ..PLAIN
    }
};

pub(crate) const RK3576: Soc = {
    const IOC_MISC_CON8: u32 = 0x6420;
    const USE_DELAY_LINE: Field = Field::bit(IOC_MISC_CON8, 8);
    const FROM_LITE_VOP: Field = Field::bit(IOC_MISC_CON8, 11);
    Soc {
        bypass: &[Field::bit(IOC_MISC_CON8, 10)],
        delay_line: Some((Field::new(IOC_MISC_CON8, 6, 0), 5)),
        on: &[USE_DELAY_LINE.flag(true), FROM_LITE_VOP.flag(false)],
        ..PLAIN
    }
};

pub(crate) const RV1106: Soc = {
    const VOP_IO_WRAPPER: u32 = 0x1_000c;
    const VOP_PIPE_BYPASS: u32 = 0x6_0034;
    Soc {
        bypass: &[
            Field::new(VOP_IO_WRAPPER, 1, 0),
            Field::new(VOP_PIPE_BYPASS, 1, 0),
        ],
        ..PLAIN
    }
};

pub(crate) const RV1126: Soc = {
    const IOFUNC_CON3: u32 = 0x1_026c;
    Soc {
        bypass: &[Field::bit(IOFUNC_CON3, 0)],
        ..PLAIN
    }
};

#[cfg(CONFIG_DRM_ROCKCHIP_RS_KUNIT_TEST)]
#[kunit_tests(rockchip_rgb_soc)]
mod tests {
    use super::*;
    use support::grf::words;

    const BYPASS: Choices = Choices {
        source: 0,
        bypass: true,
        delay_line: None,
    };

    fn writes(soc: &Soc, choices: Choices, wanted: &[(u32, u32)]) -> Result<bool> {
        let settings = soc.settings(choices)?;
        let same = words(&settings)?.eq(wanted.iter().copied());
        Ok(same)
    }

    #[test]
    fn px30_routes_and_bypasses_in_one_write() -> Result {
        let little = Choices {
            source: 1,
            ..Choices::default()
        };
        assert!(writes(&PX30, little, &[(0x438, 0x000c_0004)])?);
        assert!(writes(&PX30, BYPASS, &[(0x438, 0x000c_0008)])?);
        Ok(())
    }

    #[test]
    fn bypass_sets_every_bit_of_every_field() -> Result {
        let wanted = [(0x1_000c, 0x0003_0003), (0x6_0034, 0x0003_0003)];
        assert!(writes(&RV1106, BYPASS, &wanted)?);
        Ok(())
    }

    #[test]
    fn the_tree_overrides_the_delay_line() -> Result {
        let longest = Choices {
            delay_line: Some(127),
            ..Choices::default()
        };
        assert!(writes(&RK3506, BYPASS, &[(0x008, 0x07f6_0106)])?);
        assert!(writes(&RK3506, longest, &[(0x008, 0x07f6_07f0)])?);
        assert!(writes(&RK3576, longest, &[(0x6420, 0x0d7f_017f)])?);
        Ok(())
    }

    #[test]
    fn a_third_vop_is_not_masked_into_the_first() {
        let third = Choices {
            source: 2,
            ..Choices::default()
        };
        assert_eq!(writes(&PX30, third, &[]), Err(ERANGE));
    }
}

// SPDX-License-Identifier: GPL-2.0

//! The GRF bits of each SoC's LVDS serialisers.

use kernel::prelude::*;
use lcd::{
    lvds::Channels,
    BusFormat, //
};
use support::{
    grf::{
        Field,
        Setting, //
    },
    pads, //
};

/// An SoC's serialisers: one for each LVDS node.
pub(crate) struct Soc {
    pub(crate) serialisers: &'static [Serialiser],
    /// The node has the registers of its PHY, instead of naming one.
    pub(crate) own_pads: bool,
}

/// The bits with which one serialiser feeds two channels.
struct Splitter {
    enable: Field,
    /// One bit for each channel.
    channels: Field,
    /// The first pixel goes to the second channel.
    swap: Field,
    /// The first pixel is an odd number of clocks after the start of sync.
    odd_start: Field,
}

/// What packs pixels into seven-bit words.
pub(crate) struct Serialiser {
    /// Selects the VOP, by the number of the input endpoint.
    source: Option<Field>,
    mapping: Field,
    splitter: Option<Splitter>,
    /// Set to start it, last.
    on: &'static [Setting],
    /// Set to stop it.
    pub(crate) off: &'static [Setting],
}

/// What a board and a mode choose.
#[derive(Clone, Copy)]
pub(crate) struct Choices {
    /// The number of the input endpoint.
    pub(crate) source: u32,
    pub(crate) format: BusFormat,
    pub(crate) channels: Channels,
    /// The pixel clocks from the start of horizontal sync to the first pixel.
    pub(crate) lead_in: u16,
}

impl Serialiser {
    /// Returns what starts the serialiser, or `EINVAL` for a format that is no LVDS mapping.
    pub(crate) fn settings(&self, choices: Choices) -> Result<KVec<Setting>> {
        let mapping = self.mapping.set(match choices.format {
            BusFormat::Vesa24 => 0,
            BusFormat::Jeida24 => 1,
            BusFormat::Vesa18 => 2,
            BusFormat::Jeida18 => 3,
            _ => return Err(EINVAL),
        });
        let mut settings = KVec::new();
        if let Some(field) = self.source {
            settings.push(field.set(choices.source), GFP_KERNEL)?;
        }
        settings.push(mapping, GFP_KERNEL)?;
        if let Some(splitter) = &self.splitter {
            let dual = choices.channels != Channels::Single;
            let split = [
                splitter.enable.flag(dual),
                splitter.channels.set(if dual { 0b11 } else { 0b01 }),
                splitter.swap.flag(choices.channels == Channels::EvenOdd),
                splitter.odd_start.flag(dual && choices.lead_in % 2 == 1),
            ];
            settings.extend_from_slice(&split, GFP_KERNEL)?;
        }
        settings.extend_from_slice(self.on, GFP_KERNEL)?;
        Ok(settings)
    }
}

/// Describes a serialiser in front of a MIPI D-PHY, which wants the most significant bit first.
macro_rules! combo {
    (source: $source:expr, mapping: $mapping:expr, msb_first: $msb_first:expr,
     lvds_mode: $lvds_mode:expr, run: $run:expr $(, invert_clock: $invert:expr)? $(,)?) => {
        Serialiser {
            source: $source,
            mapping: $mapping,
            splitter: None,
            on: &[
                $msb_first.flag(true),
                $($invert.flag(true),)?
                $lvds_mode.flag(true),
                $run.flag(true),
            ],
            off: &[$lvds_mode.flag(false), $run.flag(false)],
        }
    };
}

pub(crate) const PX30: Soc = {
    const PD_VO_CON1: u32 = 0x438;
    Soc {
        serialisers: &[combo! {
            source: Some(Field::bit(PD_VO_CON1, 1)),
            mapping: Field::new(PD_VO_CON1, 14, 13),
            msb_first: Field::bit(PD_VO_CON1, 11),
            lvds_mode: Field::bit(PD_VO_CON1, 12),
            run: Field::bit(PD_VO_CON1, 6),
        }],
        own_pads: false,
    }
};

pub(crate) const RK3126: Soc = {
    const LVDS_CON0: u32 = 0x150;
    Soc {
        serialisers: &[combo! {
            source: None,
            mapping: Field::new(LVDS_CON0, 2, 1),
            msb_first: Field::bit(LVDS_CON0, 3),
            lvds_mode: Field::bit(LVDS_CON0, 6),
            run: Field::bit(LVDS_CON0, 9),
        }],
        own_pads: false,
    }
};

pub(crate) const RK3288: Soc = {
    use pads::grf::*;
    const MSB_FIRST: Field = Field::bit(SOC_CON7, 3);
    Soc {
        serialisers: &[Serialiser {
            source: Some(SOURCE),
            mapping: Field::new(SOC_CON7, 2, 0),
            splitter: Some(Splitter {
                enable: Field::bit(SOC_CON7, 4),
                channels: CHANNELS,
                swap: Field::bit(SOC_CON7, 5),
                odd_start: Field::bit(SOC_CON7, 7),
            }),
            on: &[
                MSB_FIRST.flag(false),
                TTL.flag(false),
                INVERT_CLOCK.flag(false),
                INVERT_HSYNC_AND_DE.flag(false),
                POWER_DOWN.flag(false),
            ],
            off: &[POWER_DOWN.flag(true)],
        }],
        own_pads: true,
    }
};

pub(crate) const RK3368: Soc = {
    const SOC_CON7: u32 = 0x41c;
    Soc {
        serialisers: &[combo! {
            source: None,
            mapping: Field::new(SOC_CON7, 14, 13),
            msb_first: Field::bit(SOC_CON7, 11),
            lvds_mode: Field::bit(SOC_CON7, 12),
            run: Field::bit(SOC_CON7, 6),
        }],
        own_pads: false,
    }
};

/// Describes a serialiser of a VOP2 SoC. Its format bits start at bit `$lsb` of `$format`.
macro_rules! vop2 {
    ($format:expr, $lsb:expr, $control:expr) => {
        combo! {
            source: None,
            mapping: Field::new($format, $lsb + 2, $lsb + 1),
            msb_first: Field::bit($format, $lsb),
            lvds_mode: Field::bit($control, 1),
            run: Field::bit($control, 0),
            invert_clock: Field::bit($control, 9),
        }
    };
}

pub(crate) const RK3562: Soc = {
    const VO_CON0: u32 = 0x5d0;
    const VO_CON1: u32 = 0x5d4;
    Soc {
        serialisers: &[vop2!(VO_CON0, 3, VO_CON1)],
        own_pads: false,
    }
};

pub(crate) const RK3568: Soc = {
    const VO_CON0: u32 = 0x360;
    const VO_CON2: u32 = 0x368;
    const VO_CON3: u32 = 0x36c;
    Soc {
        serialisers: &[vop2!(VO_CON0, 3, VO_CON2), vop2!(VO_CON0, 11, VO_CON3)],
        own_pads: false,
    }
};

#[cfg(CONFIG_DRM_ROCKCHIP_RS_KUNIT_TEST)]
#[kunit_tests(rockchip_lvds_soc)]
mod tests {
    use super::*;
    use support::grf::words;

    const JEIDA: Choices = Choices {
        source: 1,
        format: BusFormat::Jeida24,
        channels: Channels::Single,
        lead_in: 161,
    };

    fn writes(serialiser: &Serialiser, choices: Choices, wanted: &[(u32, u32)]) -> Result<bool> {
        let settings = serialiser.settings(choices)?;
        let same = words(&settings)?.eq(wanted.iter().copied());
        Ok(same)
    }

    #[test]
    fn px30_leaves_the_bits_of_other_outputs_alone() -> Result {
        assert!(writes(
            &PX30.serialisers[0],
            JEIDA,
            &[(0x438, 0x7842_3842)]
        )?);
        Ok(())
    }

    #[test]
    fn rk3288_splits_only_a_dual_link() -> Result {
        let serialiser = &RK3288.serialisers[0];
        let little = (0x25c, 0x0008_0008);
        assert!(writes(serialiser, JEIDA, &[little, (0x260, 0x9fff_0801)])?);
        let swapped = Choices {
            channels: Channels::EvenOdd,
            ..JEIDA
        };
        assert!(writes(
            serialiser,
            swapped,
            &[little, (0x260, 0x9fff_18b1)]
        )?);
        Ok(())
    }

    #[test]
    fn rk3568_has_bits_for_each_node() -> Result {
        let [first, second] = RK3568.serialisers else {
            return Err(ENOENT);
        };
        assert!(writes(
            first,
            JEIDA,
            &[(0x360, 0x0038_0018), (0x368, 0x0203_0203)]
        )?);
        assert!(writes(
            second,
            JEIDA,
            &[(0x360, 0x3800_1800), (0x36c, 0x0203_0203)]
        )?);
        Ok(())
    }

    #[test]
    fn a_parallel_format_is_refused() {
        let parallel = Choices {
            format: BusFormat::Rgb888,
            ..JEIDA
        };
        assert_eq!(writes(&PX30.serialisers[0], parallel, &[]), Err(EINVAL));
    }
}

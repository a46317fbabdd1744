// SPDX-License-Identifier: GPL-2.0

//! Which colour bit travels in which time slot of which LVDS lane.
//!
//! The tables are those of section 5.3 of Rockchip's panel porting guide.

use crate::image::widen;

/// The order of the colour bits on the four data lanes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mapping {
    /// The two highest bits of each colour are on the fourth lane.
    Vesa24,
    /// The two lowest bits of each colour are on the fourth lane.
    Jeida24,
    /// Three lanes. The guide's VESA table numbers the six bits from 0 and its JEIDA table from 2,
    /// but both are the six highest.
    Six,
}

/// The seven bits of each lane in one pixel clock, the first in bit 0.
type Lanes = [u8; 4];

impl Mapping {
    /// Returns each lane's slots; `--` is sync, data enable or nothing.
    fn table(self) -> [&'static str; 4] {
        const HIGH: [&str; 3] = [
            "R2 R3 R4 R5 R6 R7 G2",
            "G3 G4 G5 G6 G7 B2 B3",
            "B4 B5 B6 B7 -- -- --",
        ];
        match self {
            Self::Vesa24 => [
                "R0 R1 R2 R3 R4 R5 G0",
                "G1 G2 G3 G4 G5 B0 B1",
                "B2 B3 B4 B5 -- -- --",
                "R6 R7 G6 G7 B6 B7 --",
            ],
            Self::Jeida24 => [HIGH[0], HIGH[1], HIGH[2], "R0 R1 G0 G1 B0 B1 --"],
            Self::Six => [HIGH[0], HIGH[1], HIGH[2], "-- -- -- -- -- -- --"],
        }
    }

    /// Returns the lane, slot, colour and bit of each colour bit.
    fn slots(self) -> impl Iterator<Item = (usize, usize, usize, u8)> {
        let lanes = self.table().into_iter().enumerate();
        lanes.flat_map(|(lane, row)| {
            row.split(' ').enumerate().filter_map(move |(slot, name)| {
                let colour = "RGB".find(&name[..1])?;
                Some((lane, slot, colour, name[1..].parse().ok()?))
            })
        })
    }

    fn serialise(self, pixel: [u8; 3]) -> Lanes {
        let mut lanes = [0; 4];
        for (lane, slot, colour, bit) in self.slots() {
            lanes[lane] |= ((pixel[colour] >> bit) & 1) << slot;
        }
        lanes
    }

    fn deserialise(self, lanes: Lanes) -> [u8; 3] {
        let mut pixel = [0; 3];
        for (lane, slot, colour, bit) in self.slots() {
            pixel[colour] |= ((lanes[lane] >> slot) & 1) << bit;
        }
        pixel
    }

    /// Returns the name in the report.
    pub fn name(self) -> &'static str {
        match self {
            Self::Vesa24 => "vesa-24",
            Self::Jeida24 => "jeida-24",
            Self::Six => "18",
        }
    }
}

/// Returns what a panel that reads `received` makes of each pixel that is sent as `sent`.
pub fn cable(sent: Mapping, received: Mapping) -> impl Fn([u8; 3]) -> [u8; 3] {
    // Bits only move, so each colour's share can be looked up by itself.
    let share = |colour: usize| -> [[u8; 3]; 256] {
        let bits: [[u8; 3]; 8] = std::array::from_fn(|bit| {
            let mut pixel = [0; 3];
            pixel[colour] = 1 << bit;
            received.deserialise(sent.serialise(pixel))
        });
        std::array::from_fn(|level| {
            let set = (0..8).filter(|bit| (level >> bit) & 1 == 1);
            set.fold([0; 3], |all, bit| [0, 1, 2].map(|n| all[n] | bits[bit][n]))
        })
    };
    let shares = [share(0), share(1), share(2)];
    move |pixel| {
        let [r, g, b] = [0, 1, 2].map(|colour| shares[colour][usize::from(pixel[colour])]);
        [0, 1, 2].map(
            |colour| match (r[colour] | g[colour] | b[colour], received) {
                (level, Mapping::Six) => widen(u32::from(level >> 2), 6),
                (level, _) => level,
            },
        )
    }
}

/// How the pixels of a line are shared between two channels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Split {
    /// Each channel has a half of the line, instead of every other pixel.
    pub halves: bool,
    /// The second channel has the first pixel.
    pub swapped: bool,
}

impl Split {
    /// Returns the channel that carries column `x`, and its place in that channel's line.
    pub fn place(self, x: u32, width: u32) -> (usize, u32) {
        let half = width.div_ceil(2);
        let (second, index) = match self.halves {
            true => (x >= half, x % half),
            false => (x % 2 == 1, x / 2),
        };
        (usize::from(second != self.swapped), index)
    }

    /// Undoes [`Split::place`].
    pub fn column(self, (channel, index): (usize, u32), width: u32) -> u32 {
        let second = u32::from((channel == 1) != self.swapped);
        match self.halves {
            true => second * width.div_ceil(2) + index,
            false => 2 * index + second,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Mapping::*, *};

    #[test]
    fn the_top_bit_of_red_is_where_the_guide_puts_it() {
        assert_eq!(Vesa24.serialise([0x80, 0, 0]), [0, 0, 0, 0b10]);
        assert_eq!(Jeida24.serialise([0x80, 0, 0]), [0b10_0000, 0, 0, 0]);
        assert_eq!(Six.serialise([0x83, 3, 3]), [0b10_0000, 0, 0, 0]);
    }

    #[test]
    fn the_same_mapping_at_both_ends_loses_nothing() {
        for mapping in [Vesa24, Jeida24] {
            let cable = cable(mapping, mapping);
            for level in 0..=255 {
                let pixel = [level, !level, level ^ 0x5a];
                assert_eq!(cable(pixel), pixel);
            }
        }
    }

    #[test]
    fn the_other_mapping_rotates_each_colour() {
        assert_eq!(cable(Vesa24, Jeida24)([0xc0, 0x01, 0x3f]), [3, 4, 0xfc]);
        assert_eq!(cable(Jeida24, Vesa24)([3, 4, 0xfc]), [0xc0, 0x01, 0x3f]);
    }

    #[test]
    fn a_three_lane_panel_understands_jeida_only() {
        assert_eq!(cable(Jeida24, Six)([0xff, 0x80, 3]), [0xff, 0x82, 0]);
        assert_eq!(cable(Vesa24, Six)([0xc0, 0, 0]), [0, 0, 0]);
    }

    #[test]
    fn a_split_can_be_undone() {
        for (halves, swapped) in [(false, false), (false, true), (true, false), (true, true)] {
            let split = Split { halves, swapped };
            assert_eq!(split.place(0, 8), (usize::from(swapped), 0));
            assert!((0..8).all(|x| split.column(split.place(x, 8), 8) == x));
        }
    }
}

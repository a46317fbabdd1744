// SPDX-License-Identifier: GPL-2.0

//! The GRF bits of each SoC's DSI hosts. Their limits are in [`lcd::soc`].

use kernel::io::PhysAddr;
use support::grf::{
    Field,
    Setting, //
};

/// What the GRF holds for one host.
pub(crate) struct Wiring {
    /// Where the host's registers are. Ignored on an SoC that has one host.
    address: PhysAddr,
    /// What hands the lanes to the host, as a transmitter.
    pub(crate) lanes: &'static [Setting],
    /// Selects the VOP, by the number of the host's input endpoint.
    pub(crate) source: Option<Field>,
    /// Tells a second-generation host the depth of its input.
    pub(crate) depth: Option<Field>,
}

/// The hosts of one SoC.
pub(crate) struct Hosts(&'static [Wiring]);

impl Hosts {
    /// Finds the host whose registers are at `address`.
    pub(crate) fn at(&self, address: PhysAddr) -> Option<&'static Wiring> {
        match self.0 {
            [only] => Some(only),
            several => several.iter().find(|host| host.address == address),
        }
    }
}

const PLAIN: Wiring = Wiring {
    address: 0,
    lanes: &[],
    source: None,
    depth: None,
};

/// Clears turn-around disable, forced receive and forced stop, which are bits `lsb + 5..=lsb`.
const fn release_packed(offset: u32, lsb: u32) -> Setting {
    Field::new(offset, lsb + 5, lsb).set(0)
}

/// Clears the same three where they are spread over the low byte.
const fn release_spread(offset: u32) -> [Setting; 3] {
    [
        Field::bit(offset, 2).set(0),
        Field::bit(offset, 0).set(0),
        Field::new(offset, 7, 4).set(0),
    ]
}

/// [`release_spread`], and `value` for bits `msb..=lsb` of the same register.
const fn release_spread_and(offset: u32, msb: u32, lsb: u32, value: u32) -> [Setting; 4] {
    let [turn, receive, stop] = release_spread(offset);
    [turn, receive, stop, Field::new(offset, msb, lsb).set(value)]
}

pub(crate) const PX30: Hosts = Hosts(&[Wiring {
    lanes: &[release_packed(0x438, 5)],
    source: Some(Field::bit(0x438, 0)),
    ..PLAIN
}]);

pub(crate) const RK3128: Hosts = Hosts(&[Wiring {
    lanes: &[release_packed(0x150, 8)],
    ..PLAIN
}]);

pub(crate) const RK3288: Hosts = Hosts(&[
    Wiring {
        address: 0xff96_0000,
        // Forced stop, forced receive and turn-around disable, for four lanes each.
        lanes: &[Field::new(0x264, 11, 0).set(0)],
        source: Some(Field::bit(0x25c, 6)),
        ..PLAIN
    },
    Wiring {
        address: 0xff96_4000,
        // This PHY can also receive from a camera. Its lanes are off while it is turned round.
        lanes: &[
            Field::new(0x268, 15, 0).set(0),
            // Master, sending, and with its clock lane on.
            Field::bit(0x27c, 14).set(1),
            Field::bit(0x27c, 15).set(0),
            Field::bit(0x27c, 12).set(1),
            // No lane asks for a turn-around.
            Field::new(0x3a4, 7, 4).set(0),
            Field::new(0x268, 15, 12).flag(true),
        ],
        source: Some(Field::bit(0x25c, 9)),
        ..PLAIN
    },
]);

pub(crate) const RK3368: Hosts = Hosts(&[Wiring {
    lanes: &[release_packed(0x41c, 5)],
    ..PLAIN
}]);

pub(crate) const RK3399: Hosts = Hosts(&[
    Wiring {
        address: 0xff96_0000,
        // Turn-around request and disable, forced stop and forced receive, for four lanes each.
        lanes: &[Field::new(0x6258, 15, 0).set(0)],
        source: Some(Field::bit(0x6250, 0)),
        ..PLAIN
    },
    Wiring {
        address: 0xff96_8000,
        // This PHY can also receive from a camera. Its lanes are off while it is turned round.
        lanes: &[
            Field::new(0x625c, 15, 0).set(0),
            // Master, with its clock lane on, and sending.
            Field::bit(0x6260, 7).set(1),
            Field::bit(0x6260, 6).set(1),
            Field::bit(0x6260, 5).set(0),
            Field::new(0x625c, 3, 0).flag(true),
        ],
        source: Some(Field::bit(0x6250, 4)),
        ..PLAIN
    },
]);

/// Bits 9:8 enable the two lanes.
pub(crate) const RK3506: Hosts = Hosts(&[Wiring {
    lanes: &release_spread_and(0x18, 9, 8, 0b11),
    ..PLAIN
}]);

pub(crate) const RK3562: Hosts = Hosts(&[Wiring {
    lanes: &release_spread(0x5d4),
    ..PLAIN
}]);

/// Bits 15:11 would start a skew calibration.
pub(crate) const RK3568: Hosts = Hosts(&[
    Wiring {
        address: 0xfe06_0000,
        lanes: &release_spread_and(0x368, 15, 11, 0),
        ..PLAIN
    },
    Wiring {
        address: 0xfe07_0000,
        lanes: &release_spread_and(0x36c, 15, 11, 0),
        ..PLAIN
    },
]);

pub(crate) const RK3576: Hosts = Hosts(&[Wiring {
    depth: Some(Field::new(0x28, 11, 8)),
    ..PLAIN
}]);

pub(crate) const RV1126: Hosts = Hosts(&[Wiring {
    lanes: &release_spread(0x1_0220),
    ..PLAIN
}]);

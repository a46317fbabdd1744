// SPDX-License-Identifier: GPL-2.0

//! The RGB, MCU and LVDS outputs.

mod bench;
mod interframe;
mod lvds;
mod mcu;
mod rgb;
mod ttl;

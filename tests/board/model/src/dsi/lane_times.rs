// SPDX-License-Identifier: GPL-2.0

//! The counts with which the lanes of Innosilicon's PHYs enter and leave high speed.
//!
//! No source says what time a count makes. The vendor's driver has a set for each range of rates
//! and each generation of the PHY, and the board takes that set to be the one that works.

/// The top of each range in Mbit/s. The kernel's driver makes no higher rate.
const TOPS: [u32; 11] = [110, 150, 200, 250, 300, 400, 500, 600, 700, 800, 1000];

const CLOCK_ZERO: [u32; 11] = [22, 22, 23, 23, 24, 25, 27, 29, 30, 31, 32];
const DATA_ZERO: [u32; 11] = [2, 3, 4, 5, 6, 7, 7, 8, 8, 9, 9];

const EARLY_PREPARE: [u32; 11] = [32, 6, 24, 5, 81, 100, 32, 106, 62, 33, 9];
const EARLY_TRAIL: [u32; 11] = [34, 69, 11, 22, 44, 51, 78, 58, 106, 41, 39];

const LATE_REQUEST: [u32; 11] = [2, 2, 2, 2, 2, 3, 3, 3, 5, 5, 5];
const LATE_PREPARE: [u32; 11] = [127, 127, 127, 127, 127, 126, 124, 112, 64, 2, 8];
const LATE_TRAIL: [u32; 11] = [2, 2, 2, 4, 4, 4, 8, 16, 48, 48, 48];

/// Returns whether a lane suits a rate, given its registers for request, prepare, zero and trail.
///
/// A PHY is `early` if it is rated for 1 Gbit/s. Its request time is free.
pub(super) fn suit(counts: [u32; 4], clock_lane: bool, early: bool, lane_hz: f64) -> bool {
    let Some(row) = TOPS.iter().position(|&top| lane_hz <= f64::from(top) * 1e6) else {
        return false;
    };
    let zero = if clock_lane { CLOCK_ZERO } else { DATA_ZERO }[row];
    match early {
        true => counts[1..] == [EARLY_PREPARE[row], zero, EARLY_TRAIL[row]],
        false => counts == [LATE_REQUEST[row], LATE_PREPARE[row], zero, LATE_TRAIL[row]],
    }
}

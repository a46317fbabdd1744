// SPDX-License-Identifier: GPL-2.0

//! LVDS transmitters and panels.

use crate::Board;

pub(crate) fn attach(_board: &mut Board) {}

// SPDX-License-Identifier: GPL-2.0

//! DSI hosts, D-PHYs and DCS panels.

use crate::Board;

pub(crate) fn attach(_board: &mut Board) {}

// SPDX-License-Identifier: GPL-2.0

//! The VOP of the RK3126 and RK3128.

use crate::Board;

pub(super) fn attach(_board: &mut Board) {}

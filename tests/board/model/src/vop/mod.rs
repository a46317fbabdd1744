// SPDX-License-Identifier: GPL-2.0

//! VOP.

use crate::Board;

pub(crate) fn attach(_board: &mut Board) {}

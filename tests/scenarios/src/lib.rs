// SPDX-License-Identifier: GPL-2.0

//! The harness of the board scenarios.

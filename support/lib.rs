// SPDX-License-Identifier: GPL-2.0

//! What joins `kms` and `lcd` for all the drivers.

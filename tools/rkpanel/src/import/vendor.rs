// SPDX-License-Identifier: GPL-2.0

//! Rockchip's DRM-era trees, from vendor kernel 4.4 on.

use super::Options;
use crate::overlay::Description;
use crate::tree::Tree;
use crate::{Error, Result};

/// Describes the panel of `tree`.
pub fn describe(_tree: &Tree, _options: &Options) -> Result<Description> {
    Err(Error::unreadable("vendor trees are not implemented"))
}

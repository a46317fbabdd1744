// SPDX-License-Identifier: GPL-2.0

//! Fits a description to the board that it is for.

use super::Options;
use crate::overlay::Description;
use crate::Result;

/// Maps the labels of `description` onto the base tree and SoC of `options`.
pub fn fit(_description: &mut Description, _options: &Options) -> Result<()> {
    Ok(())
}

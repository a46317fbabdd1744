// SPDX-License-Identifier: GPL-2.0

//! Checks, imports and calculates LCD panel descriptions.
//!
//! Files come in through [`input`] and become a [`tree::Tree`], or for C code a [`cpp::Unit`].
//! [`check`] judges a tree with the kernel modules' own `lcd` crate. The readers in [`import`]
//! each make an [`overlay::Description`], which one writer turns into overlay source.

pub mod calc;
pub mod check;
pub mod cli;
pub mod cpp;
pub mod error;
pub mod import;
pub mod input;
pub mod overlay;
pub mod seq;
pub mod terminal;
pub mod tree;

pub use error::{Error, Result, Status};
pub use terminal::Console;

// SPDX-License-Identifier: GPL-2.0

//! The C declarations that `c/*.list` ask for, and the shims of `c/*.c`.
//!
//! A structure that embeds one of the `kernel` crate's types has no `Copy`, but `default()` gives
//! any structure zeroed.

#![allow(
    clippy::all,
    clippy::as_underscore,
    clippy::cast_lossless,
    clippy::ptr_as_ptr,
    clippy::ref_as_ptr,
    clippy::undocumented_unsafe_blocks,
    dead_code,
    improper_ctypes,
    missing_docs,
    non_camel_case_types,
    non_snake_case,
    non_upper_case_globals,
    unknown_lints,
    unnecessary_transmutes,
    unreachable_pub,
    unsafe_op_in_unsafe_fn,
    unused_imports
)]

pub use kernel::bindings::{
    address_space,
    dentry,
    device,
    device_driver,
    device_node,
    file,
    fwnode_handle,
    inode,
    kref,
    module,
    mutex,
    page,
    pid,
    seq_file,
    spinlock,
    task_struct,
    vm_area_struct,
    vm_fault,
    work_struct, //
};
use kernel::ffi;

type __kernel_size_t = usize;
type __kernel_ssize_t = isize;
type __kernel_ptrdiff_t = isize;

include!(env!("KMS_BINDINGS"));

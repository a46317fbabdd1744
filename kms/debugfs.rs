// SPDX-License-Identifier: GPL-2.0

//! Text files in debugfs that may stay open after their driver has been unloaded.
//!
//! `kernel::debugfs` puts a file's operations in the driver's module and names no owner, so
//! closing the file after `rmmod` reads freed memory. These are in this module, and hold it.
//!
//! C header: [`include/linux/debugfs.h`](srctree/include/linux/debugfs.h)

use crate::bindings;
use core::{
    mem,
    ptr, //
};
use kernel::{
    bindings::{
        seq_lseek,
        seq_read,
        single_open,
        single_release, //
    },
    fmt,
    module::this_module,
    prelude::*,
    seq_file::SeqFile,
    seq_print,
    str::CString,
    uaccess::{
        UserSlice,
        UserSliceReader, //
    },
};

/// What is behind a file. The calls may overlap, and may sleep.
pub trait File: Send + Sync {
    /// Writes the file's text.
    fn show(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result;

    /// Returns whether the file takes writes.
    fn is_writable(&self) -> bool {
        false
    }

    /// Takes the bytes of one write.
    fn store(&self, _input: UserSliceReader) -> Result {
        Err(EINVAL)
    }
}

/// A file, with a thin pointer to it for C.
struct Entry(KBox<dyn File>);

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.show(f)
    }
}

/// A directory at the top of debugfs. Dropping it waits for the calls to its files.
///
/// As is usual for debugfs, it is no error if the directory or a file cannot be made.
///
/// # Invariants
///
/// `raw` is what `debugfs_create_dir()` returned, and the data of each file in it is one of
/// `entries`.
pub struct Dir {
    raw: *mut bindings::dentry,
    entries: KVec<KBox<Entry>>,
}

// SAFETY: debugfs may be called from any thread, and the files are `Send`.
unsafe impl Send for Dir {}
// SAFETY: A shared reference gives access to nothing.
unsafe impl Sync for Dir {}

impl Dir {
    /// Makes an empty directory.
    pub fn new(name: fmt::Arguments<'_>) -> Result<Self> {
        let name = CString::try_from_fmt(name)?;
        // INVARIANT: It has no files yet.
        Ok(Self {
            // SAFETY: The name is valid, and is copied.
            raw: unsafe { bindings::rkms_debugfs_create_dir(name.as_char_ptr()) },
            entries: KVec::new(),
        })
    }

    /// Adds a file that only root can open.
    pub fn add(&mut self, name: &CStr, file: impl File + 'static) -> Result {
        self.add_boxed(name, KBox::new(file, GFP_KERNEL)?)
    }

    /// Neither generic nor inlined, so that [`OPERATIONS`] stays in this module.
    #[inline(never)]
    fn add_boxed(&mut self, name: &CStr, file: KBox<dyn File>) -> Result {
        let mode = if file.is_writable() { 0o600 } else { 0o400 };
        let entry = KBox::new(Entry(file), GFP_KERNEL)?;
        self.entries.push(entry, GFP_KERNEL)?;
        let entry: &Entry = self.entries.last().ok_or(ENOMEM)?;
        let (name, data) = (name.as_char_ptr(), ptr::from_ref(entry).cast_mut().cast());
        // SAFETY: The name is copied. The entry does not move, and outlives the file.
        unsafe { bindings::rkms_debugfs_create_file(name, mode, self.raw, data, &OPERATIONS) };
        Ok(())
    }
}

impl Drop for Dir {
    fn drop(&mut self) {
        // SAFETY: By the type invariant. After this, debugfs calls only `release` of an open file.
        unsafe { bindings::rkms_debugfs_remove(self.raw) };
    }
}

const OPERATIONS: bindings::file_operations = bindings::file_operations {
    owner: this_module::<crate::LocalModule>().as_ptr(),
    open: Some(open),
    read: Some(seq_read),
    write: Some(write),
    llseek: Some(seq_lseek),
    release: Some(single_release),
    // SAFETY: The other operations are optional.
    ..unsafe { mem::zeroed() }
};

/// # Safety
///
/// debugfs calls this for a file of a [`Dir`], and keeps it from being removed meanwhile.
unsafe extern "C" fn open(inode: *mut bindings::inode, file: *mut bindings::file) -> c_int {
    // SAFETY: By the contract. The inode's data is an `Entry`, as `show()` needs.
    unsafe { single_open(file, Some(show), (*inode).i_private) }
}

/// # Safety
///
/// As for [`open`], which has made `seq`.
unsafe extern "C" fn show(seq: *mut bindings::seq_file, _record: *mut c_void) -> c_int {
    // SAFETY: By the contract.
    let (entry, seq) = unsafe { (&*(*seq).private.cast::<Entry>(), SeqFile::from_raw(seq)) };
    seq_print!(seq, "{}", entry);
    0
}

/// # Safety
///
/// As for [`open`].
unsafe extern "C" fn write(
    file: *mut bindings::file,
    buffer: *const c_char,
    count: usize,
    _position: *mut bindings::loff_t,
) -> isize {
    // SAFETY: By the contract, the file's inode is valid and its data is an `Entry`.
    let entry = unsafe { &*(*(*file).f_inode).i_private.cast::<Entry>() };
    let input = UserSlice::new(UserPtr::from_ptr(buffer.cast_mut().cast()), count).reader();
    match entry.0.store(input) {
        Ok(()) => count as isize,
        Err(error) => error.to_errno() as isize,
    }
}

// SPDX-License-Identifier: GPL-2.0

//! What expressions come to.

use std::cell::RefCell;
use std::rc::Rc;

use super::types::Field;
use crate::cpp::Token;

#[derive(Clone, Debug)]
pub(super) enum Value<'a> {
    Int(i64),
    /// A pointer to the element at an index. An array or a structure is one to its first.
    Pointer(Rc<List<'a>>, i64),
    /// Something that the file does not say, such as a device handle, and where it came from.
    Unknown(Token),
}

/// The elements of an array or the members of a structure.
#[derive(Debug)]
pub(super) struct List<'a> {
    /// Those past the end, up to `length`, are 0.
    cells: RefCell<Vec<Value<'a>>>,
    pub(super) length: usize,
    pub(super) element_size: i64,
    /// The names of the cells, if this is a structure.
    pub(super) fields: Option<Rc<[Field<'a>]>>,
}

/// The length of an array inside a structure, and the most that any may be declared with.
pub(super) const MAX_LENGTH: usize = 1 << 16;

impl<'a> Value<'a> {
    /// Makes an array of at least `length` elements.
    pub(super) fn array(cells: Vec<Self>, length: usize, element_size: i64) -> Self {
        let length = length.max(cells.len());
        Self::Pointer(
            List {
                cells: cells.into(),
                length,
                element_size,
                fields: None,
            }
            .into(),
            0,
        )
    }

    pub(super) fn structure(cells: Vec<Self>, fields: Rc<[Field<'a>]>) -> Self {
        let (length, fields) = (cells.len(), Some(fields));
        Self::Pointer(
            List {
                cells: cells.into(),
                length,
                element_size: 1,
                fields,
            }
            .into(),
            0,
        )
    }

    pub(super) fn null() -> Self {
        Self::array(Vec::new(), 0, 1)
    }
}

impl<'a> List<'a> {
    fn index(&self, index: i64) -> Option<usize> {
        usize::try_from(index)
            .ok()
            .filter(|&index| index < self.length)
    }

    pub(super) fn get(&self, index: i64) -> Option<Value<'a>> {
        Some(
            self.cells
                .borrow()
                .get(self.index(index)?)
                .cloned()
                .unwrap_or(Value::Int(0)),
        )
    }

    /// Stores a number, and returns how many cells that touched. Pointers are never stored, so that
    /// lists cannot come to contain themselves.
    pub(super) fn set(&self, index: i64, number: i64) -> Option<usize> {
        let (index, mut cells) = (self.index(index)?, self.cells.borrow_mut());
        let added = (index + 1).saturating_sub(cells.len());
        cells.extend(std::iter::repeat_n(Value::Int(0), added));
        cells[index] = Value::Int(number);
        Some(added + 1)
    }
}

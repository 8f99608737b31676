//! Where a value is read or written.

use super::{Expression, RoutineId, Type};

/// A variable, or a part of one.
#[derive(Debug, Clone)]
pub struct Place {
    /// What lies at the end of the path.
    pub ty: Type,
    /// Where the path starts.
    pub root: Root,
    /// Taken in order.
    pub path: Vec<Step>,
}

/// Where a [`Place`]'s path starts.
#[derive(Debug, Clone)]
pub enum Root {
    /// The start of the data region.
    Data,
    /// The start of the instance that the routine was called with.
    Instance,
    /// The start of the routine's frame.
    Frame,
    /// The frame of a routine that has just returned, until it is called again: where a
    /// function's result and outputs are read.
    FrameOf(RoutineId),
    /// Where a pointer points. The bytes at the end of the path must lie in the variable that it
    /// was taken from, or the access traps. A string only has to start there, and ends with it.
    Pointer(Box<Expression>),
}

/// One step of a [`Place`]'s path.
#[derive(Debug, Clone)]
pub enum Step {
    /// So many bytes on.
    Member(u32),
    /// `(index - low) * stride` bytes on. It traps unless `low <= index <= high`.
    Index {
        /// Of any integer type.
        index: Expression,
        /// The first index.
        low: i64,
        /// The last index.
        high: i64,
        /// The bytes from one element to the next.
        stride: u32,
    },
    /// A bit of the integer that lies here, from 0. It is the last step, and gives a `Bool`.
    Bit(u8),
}

impl Place {
    /// At `offset` from `root`.
    pub fn new(root: Root, offset: u32, ty: Type) -> Self {
        Self { ty, root, path: vec![Step::Member(offset)] }
    }

    /// In the data region.
    pub fn data(offset: u32, ty: Type) -> Self {
        Self::new(Root::Data, offset, ty)
    }

    /// In the routine's instance.
    pub fn instance(offset: u32, ty: Type) -> Self {
        Self::new(Root::Instance, offset, ty)
    }

    /// In the routine's frame.
    pub fn frame(offset: u32, ty: Type) -> Self {
        Self::new(Root::Frame, offset, ty)
    }

    /// What `pointer` points to.
    pub fn pointee(pointer: Expression, ty: Type) -> Self {
        Self::new(Root::Pointer(Box::new(pointer)), 0, ty)
    }

    /// A member of this structure or instance.
    pub fn member(self, offset: u32, ty: Type) -> Self {
        self.then(Step::Member(offset), ty)
    }

    /// An element of this array, whose elements lie `ty.size()` bytes apart.
    pub fn element(self, index: Expression, low: i64, high: i64, ty: Type) -> Self {
        self.then(Step::Index { index, low, high, stride: ty.size() }, ty)
    }

    /// A bit of this integer.
    pub fn bit(self, bit: u8) -> Self {
        self.then(Step::Bit(bit), Type::Bool)
    }

    /// One step on, where a `ty` lies.
    pub fn then(mut self, step: Step, ty: Type) -> Self {
        self.path.push(step);
        self.ty = ty;
        self
    }

    /// The pointer and the indices that lead here.
    pub fn operands(&self) -> impl Iterator<Item = &Expression> {
        let pointer = match &self.root {
            Root::Pointer(pointer) => Some(&**pointer),
            _ => None,
        };
        pointer.into_iter().chain(self.path.iter().filter_map(|step| match step {
            Step::Index { index, .. } => Some(index),
            _ => None,
        }))
    }
}

//! Making places, and looking into them.

use super::{Expression, Place, Root, Step, Type};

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

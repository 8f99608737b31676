//! The parts of an array or a structure, by paths such as `a[2].b` and `m[1,3]`.

use super::data_type::{Array, DataType};

/// An elementary part of a variable.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Leaf<'a> {
    /// From the variable's name on.
    pub path: String,
    /// In bytes from the variable's start.
    pub offset: usize,
    /// Never an array, a structure or a pointer.
    pub data_type: &'a DataType,
}

impl Array {
    /// The position among all elements of the one with these indices.
    pub fn position(&self, indices: &[i64]) -> Option<usize> {
        let mut ranges = self.bounds.iter().zip(indices);
        let position = ranges.try_fold(0, |position, (range, index)| {
            let width = range.end() - range.start() + 1;
            range.contains(index).then(|| position * width + (index - range.start()))
        });
        position.filter(|_| indices.len() == self.bounds.len()).map(|position| position as usize)
    }

    /// `1,3`.
    fn indices(&self, mut position: usize) -> String {
        let mut indices = Vec::new();
        for range in self.bounds.iter().rev() {
            let width = (range.end() - range.start() + 1) as usize;
            indices.insert(0, (range.start() + (position % width) as i64).to_string());
            position /= width;
        }
        indices.join(",")
    }
}

impl DataType {
    /// The elementary parts of a variable called `name`, in order, without its
    /// pointers. With an empty `name`, a structure's paths begin with its members' names.
    pub fn leaves(&self, name: &str) -> impl Iterator<Item = Leaf<'_>> + use<'_> {
        self.leaves_at(name.into(), 0)
    }

    fn leaves_at(&self, path: String, offset: usize) -> Box<dyn Iterator<Item = Leaf<'_>> + '_> {
        match self {
            Self::Array(array) => Box::new((0..array.length).flat_map(move |position| {
                let path = format!("{path}[{}]", array.indices(position));
                array.element.leaves_at(path, offset + position * array.element.size())
            })),
            Self::Struct(structure) => Box::new(structure.members.iter().flat_map(move |member| {
                let dot = if path.is_empty() { "" } else { "." };
                let path = format!("{path}{dot}{}", member.name);
                member.data_type.leaves_at(path, offset + member.offset)
            })),
            Self::Pointer(_) => Box::new(std::iter::empty()),
            data_type => Box::new(std::iter::once(Leaf { path, offset, data_type })),
        }
    }

    /// The offset and type of the part at `path`, whatever its case: `[2].b` in an array, and
    /// `a[2].b` or `.a[2].b` in a structure. The part need not be a leaf.
    pub fn find(&self, path: &str) -> Option<(usize, &Self)> {
        let (mut offset, mut part, mut rest) = (0, self, path.trim());
        while !rest.is_empty() {
            match part {
                Self::Array(array) => {
                    let (indices, after) = rest.strip_prefix('[')?.split_once(']')?;
                    let indices = indices.split(',').map(|index| index.trim().parse().ok());
                    let position = array.position(&indices.collect::<Option<Vec<_>>>()?)?;
                    offset += position * array.element.size();
                    (part, rest) = (&array.element, after);
                }
                Self::Struct(structure) => {
                    let named = rest.strip_prefix('.').unwrap_or(rest);
                    let (name, after) =
                        named.split_at(named.find(['.', '[']).unwrap_or(named.len()));
                    let member = structure.member(name)?;
                    offset += member.offset;
                    (part, rest) = (&member.data_type, after);
                }
                _ => return None,
            }
        }
        Some((offset, part))
    }
}

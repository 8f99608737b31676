//! The numbers that fix HMI addresses.
//!
//! A number is the one that a pragma gives, or else one that follows from the variable's address.
//! The rest are counted off in the order of declaration.

use std::ops::Range;

use takt_core::runtime::{MAX_FIELD_NUMBER, MAX_LABEL_NUMBER};
use takt_core::{Field, Label};

use super::declared::{Declared, Leaf};
use crate::syntax::{Address, AddressSize};

/// Which numbers are given out, from 0.
struct Numbers(Vec<bool>);

impl Numbers {
    fn up_to(most: u16) -> Self {
        Self((0..=most).map(|number| number == 0).collect())
    }

    fn take(&mut self, numbers: Range<usize>) -> Option<u16> {
        let first = numbers.start as u16;
        let taken = self.0.get_mut(numbers).filter(|taken| !taken.contains(&true))?;
        taken.fill(true);
        Some(first)
    }

    /// The first free ones from `from` on.
    fn take_any(&mut self, from: u16, count: usize) -> Option<u16> {
        (from.into()..self.0.len()).find_map(|first| self.take(first..first + count))
    }
}

/// `%IX0.0` to `%IX124.7` are 1 to 1000; `%IW0` is 1001, and `%ID0` 1501.
fn by_address(address: &Address) -> Option<usize> {
    match (address.size, &address.path[..]) {
        (AddressSize::Bit, &[byte @ ..125, bit @ ..8]) => Some(1 + 8 * byte + bit),
        (AddressSize::Word, &[word @ ..500]) => Some(1001 + word),
        (AddressSize::DoubleWord, &[word @ ..500]) => Some(1501 + word),
        _ => None,
    }
    .map(|number| number as usize)
}

impl Declared<'_> {
    /// Leaves 0, which is no address, where the numbers have run out.
    pub fn number_fields(&self, leaves: &[Leaf], fields: &mut [Field]) {
        let widths: Vec<_> = fields.iter().map(|field| field.numbers().into()).collect();
        let numbers = self.numbers(leaves, &widths, MAX_FIELD_NUMBER);
        fields.iter_mut().zip(numbers).for_each(|(field, number)| field.number = number);
    }

    /// A label for each of these BOOLs.
    pub fn labels(&self, leaves: &[Leaf]) -> Vec<Label> {
        let numbers = self.numbers(leaves, &vec![1; leaves.len()], MAX_LABEL_NUMBER);
        let names = self.names(leaves.iter().map(|leaf| &leaf.path));
        let label = |((leaf, name), number): ((&Leaf, &str), u16)| {
            if number == 0 {
                self.refuse::<()>(
                    leaf.variable,
                    &format!("passes the limit of {MAX_LABEL_NUMBER} of its kind"),
                );
            }
            // The instances of a block share their comments.
            let doc = match (name.rsplit_once('.'), self.marks[leaf.variable].doc.as_str()) {
                (_, "") => name.into(),
                (Some((instance, _)), doc) => format!("{instance}: {doc}"),
                (None, doc) => doc.into(),
            };
            Label::new(number, name, &doc)
        };
        leaves.iter().zip(names).zip(numbers).map(label).collect()
    }

    fn numbers(&self, leaves: &[Leaf], widths: &[usize], most: u16) -> Vec<u16> {
        let (mut free, mut numbers) = (Numbers::up_to(most), vec![0; leaves.len()]);
        for (index, leaf) in leaves.iter().enumerate() {
            let Some(mark) = self.marks[leaf.variable].get("number") else { continue };
            let before =
                index.checked_sub(1).filter(|&before| leaves[before].variable == leaf.variable);
            let first = match before {
                Some(before) if numbers[before] == 0 => continue,
                Some(before) => Some(usize::from(numbers[before]) + widths[before]),
                None => mark.value.parse::<u16>().ok().map(usize::from),
            };
            let fault = || {
                self.fail(
                    mark.error(format!("`{}` needs one of its own, from 1 to {most}", leaf.path)),
                )
            };
            numbers[index] = first
                .and_then(|first| free.take(first..first + widths[index]))
                .or_else(fault)
                .unwrap_or(0);
        }
        for ((number, leaf), width) in
            numbers.iter_mut().zip(leaves).zip(widths).filter(|((it, _), _)| **it == 0)
        {
            let first = leaf.address.as_ref().and_then(by_address);
            *number = first.and_then(|first| free.take(first..first + width)).unwrap_or(0);
        }
        let mut last = 0;
        for (number, &width) in numbers.iter_mut().zip(widths).filter(|(it, _)| **it == 0) {
            let Some(first) = free.take_any(last, width) else { break };
            (*number, last) = (first, first);
        }
        numbers
    }
}

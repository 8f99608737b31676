//! Direct addresses: `%IX0.0`, `%QW3`, `%MD10`, `%I*`.

use std::fmt;

/// The memory that an address lies in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Area {
    /// `%I`.
    Input,
    /// `%Q`.
    Output,
    /// `%M`.
    Memory,
}

/// How much an address, or a partial access such as `x.%B1`, covers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum AddressSize {
    /// `X`, or no letter.
    Bit,
    /// `B`.
    Byte,
    /// `W`.
    Word,
    /// `D`.
    DoubleWord,
    /// `L`.
    LongWord,
}

impl AddressSize {
    const LETTERS: [(char, Self); 5] = [
        ('X', Self::Bit),
        ('B', Self::Byte),
        ('W', Self::Word),
        ('D', Self::DoubleWord),
        ('L', Self::LongWord),
    ];

    /// The size of a letter, in any case.
    pub fn of_letter(letter: char) -> Option<Self> {
        let found = Self::LETTERS.iter().find(|(known, _)| known.eq_ignore_ascii_case(&letter));
        found.map(|&(_, size)| size)
    }

    /// Its width.
    pub fn bits(self) -> u32 {
        [1, 8, 16, 32, 64][self as usize]
    }
}

/// A direct address.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address {
    /// The memory.
    pub area: Area,
    /// The size.
    pub size: AddressSize,
    /// The numbers between the dots. Empty for `%I*`, which is bound by name.
    pub path: Vec<u32>,
}

impl Address {
    /// Reads `%IX0.0`, in any case.
    pub fn parse(text: &str) -> Option<Self> {
        let mut letters = text.trim().strip_prefix('%')?.chars();
        let area = match letters.next()?.to_ascii_uppercase() {
            'I' => Area::Input,
            'Q' => Area::Output,
            'M' => Area::Memory,
            _ => return None,
        };
        let rest = letters.as_str();
        let (size, numbers) = match letters.next().and_then(AddressSize::of_letter) {
            Some(size) => (size, letters.as_str()),
            None => (AddressSize::Bit, rest),
        };
        let path = match numbers {
            "*" => Vec::new(),
            _ => numbers.split('.').map(|number| number.parse().ok()).collect::<Option<_>>()?,
        };
        Some(Self { area, size, path })
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let area = ['I', 'Q', 'M'][self.area as usize];
        if self.path.is_empty() {
            return write!(f, "%{area}*");
        }
        let (size, _) = AddressSize::LETTERS[self.size as usize];
        let numbers: Vec<_> = self.path.iter().map(u32::to_string).collect();
        write!(f, "%{area}{size}{}", numbers.join("."))
    }
}

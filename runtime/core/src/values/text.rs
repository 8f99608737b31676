//! Text with a bound, which a scan can copy without allocating.

use std::fmt;

use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The most bytes in the text of a signal, setpoint, retained value or measurement.
pub const LONGEST_TEXT: usize = 255;

/// Up to `N` bytes, none of them zero. They are kept as the device gave them, and shown as UTF-8
/// if they are that, or else as Latin-1.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Text<const N: usize> {
    /// Zero from `length` on, so that equal texts are equal arrays.
    bytes: [u8; N],
    length: u8,
}

impl<const N: usize> Text<N> {
    /// `None` if it is longer than `N` bytes, or has a zero byte.
    pub fn new(text: impl AsRef<[u8]>) -> Option<Self> {
        let (text, mut own) = (text.as_ref(), Self::default());
        own.bytes.get_mut(..text.len()).filter(|_| !text.contains(&0))?.copy_from_slice(text);
        own.length = text.len() as u8;
        Some(own)
    }

    /// Its bytes.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.length.into()]
    }

    /// `None` if it is not UTF-8.
    pub fn as_str(&self) -> Option<&str> {
        str::from_utf8(self.as_bytes()).ok()
    }

    /// Whether it has no byte.
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }
}

/// The characters of UTF-8, or else of Latin-1.
pub(super) fn characters(bytes: &[u8]) -> impl Iterator<Item = char> + Clone {
    let (utf8, latin1) = str::from_utf8(bytes).map_or(("", bytes), |text| (text, &[]));
    utf8.chars().chain(latin1.iter().copied().map(char::from))
}

impl<const N: usize> Default for Text<N> {
    fn default() -> Self {
        const { assert!(N >= 1 && N <= LONGEST_TEXT, "a text holds from 1 to 255 bytes") };
        Self { bytes: [0; N], length: 0 }
    }
}

impl<const N: usize> PartialEq<&str> for Text<N> {
    fn eq(&self, other: &&str) -> bool {
        self.as_bytes() == other.as_bytes()
    }
}

impl<const N: usize> fmt::Display for Text<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        characters(self.as_bytes()).try_for_each(|character| fmt::Write::write_char(f, character))
    }
}

impl<const N: usize> fmt::Debug for Text<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.to_string())
    }
}

/// As a string; or as bytes if it is not UTF-8, so that it reads back the same.
impl<const N: usize> Serialize for Text<N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.as_str() {
            Some(text) => serializer.serialize_str(text),
            None => serializer.serialize_bytes(self.as_bytes()),
        }
    }
}

impl<'de, const N: usize> Deserialize<'de> for Text<N> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(TextVisitor)
    }
}

pub(super) struct TextVisitor<const N: usize>;

impl<'de, const N: usize> Visitor<'de> for TextVisitor<N> {
    type Value = Text<N>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "text of at most {N} bytes")
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<Text<N>, E> {
        Text::new(bytes).ok_or_else(|| E::invalid_length(bytes.len(), &self))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Text<N>, E> {
        self.visit_bytes(text.as_bytes())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Text<N>, A::Error> {
        self.visit_bytes(&Vec::deserialize(de::value::SeqAccessDeserializer::new(items))?)
    }
}

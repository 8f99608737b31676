//! Checked reads and writes of numbers.

use crate::bytecode::PADDING;

/// The memory ends in padding, so one comparison with one limit serves numbers of every size.
#[inline(always)]
fn within(memory: &[u8], address: u32) -> Option<usize> {
    (address as usize <= memory.len().checked_sub(PADDING)?).then_some(address as usize)
}

/// A number as it lies in memory.
pub trait Stored: Sized {
    fn read(memory: &[u8], address: u32) -> Option<Self>;
    fn write(self, memory: &mut [u8], address: u32) -> Option<()>;
}

macro_rules! stored {
    ($($number:ty)*) => {$(
        impl Stored for $number {
            #[inline(always)]
            fn read(memory: &[u8], address: u32) -> Option<Self> {
                let bytes = memory.get(address as usize..within(memory, address)? + size_of::<Self>())?;
                Some(Self::from_le_bytes(*bytes.first_chunk()?))
            }

            #[inline(always)]
            fn write(self, memory: &mut [u8], address: u32) -> Option<()> {
                let bytes = memory.get_mut(address as usize..within(memory, address)? + size_of::<Self>())?;
                *bytes.first_chunk_mut()? = self.to_le_bytes();
                Some(())
            }
        }
    )*};
}
stored!(u8 u16 u32 u64 i16 i32 i64 f32 f64);

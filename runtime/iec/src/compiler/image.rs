//! Initial values as bytes.

use std::rc::Rc;

use takt_vm::ir;

/// An initial value. `None` is all zeros.
#[derive(Debug, Clone, Default)]
pub struct Image(pub Option<Rc<[u8]>>);

impl Image {
    pub fn new(bytes: Vec<u8>) -> Self {
        Self(bytes.iter().any(|&byte| byte != 0).then(|| bytes.into()))
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_none()
    }

    pub fn bytes(&self, offset: u32, size: u32) -> Vec<u8> {
        match &self.0 {
            Some(bytes) => bytes[offset as usize..][..size as usize].to_vec(),
            None => vec![0; size as usize],
        }
    }

    /// Puts it at the start of `bytes`, which are zeros.
    pub fn copy_to(&self, bytes: &mut [u8]) {
        if let Some(own) = &self.0 {
            bytes[..own.len()].copy_from_slice(own);
        }
    }

    /// The value of type `ty` that lies at `offset` in it.
    pub fn constant(&self, offset: u32, ty: ir::Type) -> ir::Expression {
        let mut bytes = if self.is_zero() { Vec::new() } else { self.bytes(offset, ty.size()) };
        if ty.is_scalar() {
            let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
            return ir::Expression { ty, kind: ir::ExpressionKind::Constant(bits) };
        }
        if ty.is_text() {
            let width = if matches!(ty, ir::Type::WString(_)) { 2 } else { 1 };
            let length =
                bytes.chunks(width).take_while(|unit| unit.iter().any(|&byte| byte != 0)).count();
            bytes.truncate((length * width).min(ty.size() as usize - width));
        }
        ir::Expression { ty, kind: ir::ExpressionKind::Literal(bytes) }
    }
}

//! Gathers a chart's values and routines in one module for the VM.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;

use takt_core::runtime::DataType;
use takt_core::units::Dimension;
use takt_core::{Formula, Value};
use takt_iec::compiled::{LibraryBlock, LibraryFunction, LibraryType, Positions};
use takt_iec::source::Sources;
use takt_vm::ir;

use super::symbols::{Role, Symbol, Symbols};
use super::types::Type;
use crate::values::{Code, Expression, Location};

/// What a chart can use of its Structured Text.
#[derive(Default)]
pub(crate) struct StLibrary {
    pub(crate) functions: Vec<LibraryFunction>,
    pub(crate) blocks: Vec<LibraryBlock>,
    pub(crate) types: Vec<LibraryType>,
    origins: Option<(Positions, Sources)>,
}

pub(crate) struct Compiler<'a> {
    pub(crate) symbols: Symbols,
    pub(crate) library: StLibrary,
    pub(super) formulas: &'a [Formula],
    pub(super) module: RefCell<ir::Module>,
    /// What their uses show the slots in `K` to be; `None` where they differ.
    pub(super) kelvins: RefCell<BTreeMap<usize, Option<Dimension>>>,
    pub(super) misfit: u32,
    /// The bytes of the library's global variables.
    globals: Range<usize>,
}

impl<'a> Compiler<'a> {
    pub(crate) fn new(
        formulas: &'a [Formula],
        st: Option<(takt_iec::compiled::Library, Sources)>,
    ) -> Self {
        let (mut module, library) = st.map_or_else(Default::default, |(library, sources)| {
            let takt_iec::compiled::Library { module, functions, blocks, types, positions, .. } =
                library;
            (module, StLibrary { functions, blocks, types, origins: Some((positions, sources)) })
        });
        let globals = 0..module.data.len();
        module.data.push(0);
        Self {
            symbols: Symbols::default(),
            library,
            formulas,
            module: module.into(),
            kelvins: RefCell::default(),
            misfit: globals.end as u32,
            globals,
        }
    }

    /// The bytes that its values take so far.
    pub(crate) fn size(&self) -> usize {
        self.module.borrow().data.len()
    }

    /// Room for a value that starts as known and zero, and for its flags.
    fn allocate(&self, data_type: &DataType) -> u32 {
        let data = &mut self.module.borrow_mut().data;
        let (offset, size) = (data.len().next_multiple_of(data_type.alignment()), data_type.size());
        data.resize(offset + size, 0);
        data.resize(offset + 2 * size, 1);
        offset as u32
    }

    /// A place of its own for an elementary result.
    pub(super) fn location(&self, data_type: &DataType) -> Option<Location> {
        let (storage, offset) = (data_type.storage()?, self.allocate(data_type));
        Some(Location { offset, known: offset + storage.size() as u32, storage })
    }

    /// Gives `name` the next slots, and tells whether the name was free. See [`Symbols::add`].
    pub(crate) fn declare(
        &mut self,
        name: &str,
        role: Role,
        data_type: DataType,
        types: &[Type],
    ) -> bool {
        let offset = self.allocate(&data_type);
        self.symbols.add(name, role, (data_type, offset), types)
    }

    /// Gives a slot its value at the start.
    pub(crate) fn initialise(&self, slot: usize, value: Value<'_>) {
        self.write(self.symbols.locations[slot], value);
    }

    fn write(&self, location: Location, value: Value<'_>) {
        let data = &mut self.module.borrow_mut().data;
        let fits = location.storage.write(&mut data[location.offset as usize..], value).is_ok();
        data[location.known as usize] = fits.into();
    }

    /// Starts each element of the latest declaration as `bytes`. Pointers may point into `extents`.
    pub(crate) fn initialise_latest(&self, bytes: &[u8], stride: usize, extents: &[ir::Extent]) {
        let (Some(symbol), module) = (self.symbols.all.last(), &mut *self.module.borrow_mut())
        else {
            return;
        };
        for start in (symbol.offset..symbol.offset + symbol.size()).step_by(stride.max(1)) {
            module.data[start as usize..][..bytes.len()].copy_from_slice(bytes);
            let moved =
                |extent: &ir::Extent| ir::Extent { offset: start + extent.offset, ..*extent };
            module.variables.extend(extents.iter().map(moved));
        }
    }

    pub(crate) fn constant(&self, ty: &Type, value: Value<'_>) -> Expression {
        let result = self.location(&ty.data_type());
        result.into_iter().for_each(|location| self.write(location, value));
        Expression { result, ..Expression::default() }
    }

    /// The value of a slot.
    pub(crate) fn slot(&self, slot: usize) -> Expression {
        Expression { routine: None, result: Some(self.symbols.locations[slot]), reads: vec![slot] }
    }

    /// Whether the uses of a slot in `K` show it to be a temperature or a difference.
    pub(crate) fn kelvins_of(&self, slot: usize) -> Option<Dimension> {
        *self.kelvins.borrow().get(&slot)?
    }

    /// `saved` are the slots that a snapshot holds. One of version 1 lacks the `later` ones, and a timer's `et`.
    pub(crate) fn finish(
        self,
        saved: Range<usize>,
        later: Range<usize>,
    ) -> Result<(Code, Symbols), takt_vm::CompileError> {
        let saved = self.symbols.all.iter().filter(|symbol| saved.contains(&symbol.slots.start));
        let bytes =
            |symbol: &Symbol| symbol.offset as usize..(symbol.offset + 2 * symbol.size()) as usize;
        let is_of_version_1 = |symbol: &&Symbol| {
            !later.contains(&symbol.slots.start) && !symbol.name.ends_with(".et")
        };
        let code = Code {
            program: takt_vm::compile(&self.module.into_inner())?,
            slots: self.symbols.locations.clone(),
            state: saved.clone().map(bytes).chain([self.globals]).collect(),
            slots_of_version_1: saved
                .filter(is_of_version_1)
                .flat_map(|it| it.slots.clone())
                .collect(),
            formulas: self.formulas.into(),
            misfit: self.misfit,
            origins: self.library.origins,
        };
        Ok((code, self.symbols))
    }
}

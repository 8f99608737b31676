//! The limits on a program's text. They bound the time and the stack that loading takes.

/// Bytes in one file.
pub const MAX_FILE_BYTES: u64 = 16 << 20;
/// Bytes in all the files of a program.
pub const MAX_PROJECT_BYTES: u64 = 64 << 20;
/// Files in a program.
pub const MAX_FILES: usize = 10_000;
/// Folders within folders.
pub const MAX_FOLDER_DEPTH: usize = 32;
/// Statements, brackets, types or initial values within each other.
pub const MAX_NESTING: usize = 64;
/// Levels of an expression's tree. `a OR b OR c` has three.
pub const MAX_EXPRESSION_DEPTH: usize = 256;
/// Characters in a name.
pub const MAX_NAME_LENGTH: usize = 255;
/// Errors that are reported for one declaration.
pub const MAX_ERRORS: usize = 100;
/// Errors that the compiler reports for a whole program, and as many warnings.
pub const MAX_REPORTED: usize = 1000;
/// Bytes of variables, in one type and in all. The rest of the VM's memory is for its own values.
pub const MAX_DATA_BYTES: usize = 15 << 20;
/// Variables, with those of every instance. An array or a structure of values counts as one.
pub const MAX_VARIABLES: usize = 500_000;
/// Tasks, and instances of programs.
pub const MAX_PROGRAMS: usize = 1000;
/// Dimensions of an array.
pub const MAX_DIMENSIONS: usize = 8;
/// Characters in a string.
pub const MAX_STRING_LENGTH: usize = u16::MAX as usize;

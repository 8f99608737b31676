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

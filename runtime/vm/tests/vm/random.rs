//! Seeded random programs give the same data, host calls and traps in the machine as in a plain
//! evaluator of the IR.

mod generator;
mod layout;
mod reference;
mod values;

use std::ops::Range;

use takt_vm::{Arguments, Cause, Host};

use crate::build::run_without_allocating;
use reference::Reference;

/// Notes its first argument and gives that back, and adds it to the first byte of its second.
struct Notary(Vec<i128>);

impl Host for Notary {
    fn call(&mut self, _: u32, arguments: &mut Arguments<'_>) -> Result<(), Cause> {
        let value = arguments.integer(0);
        self.0.push(value);
        arguments.bytes_mut(1)[0] = arguments.bytes(1)[0].wrapping_add(value as u8);
        arguments.set_bits(value as u64);
        Ok(())
    }
}

/// How many runs came to their end, and how many trapped.
fn compare(seeds: Range<u64>) -> (usize, usize) {
    let (mut finished, mut trapped) = (0, 0);
    for seed in seeds {
        let module = generator::module(seed);
        let program =
            takt_vm::compile(&module).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let (mut memory, mut reference, mut host) =
            (program.memory(), Reference::new(&module), Notary(Vec::with_capacity(1 << 16)));
        for (scan, &entry) in module.entries.iter().cycle().take(4).enumerate() {
            let now = 10_000_000 * scan as i64;
            let outcome =
                run_without_allocating(|| program.run(entry, &mut memory, now, &mut host));
            assert_eq!(outcome, reference.run(entry, now), "seed {seed}, scan {scan}");
            assert_eq!(host.0, reference.noted, "seed {seed}, scan {scan}");
            let [actual, expected] = [memory.data(), reference.data()].map(layout::with_one_nan);
            let difference = actual.iter().zip(&expected).position(|(one, other)| one != other);
            assert_eq!(difference, None, "seed {seed}, scan {scan}: the first byte that differs");
            *(if outcome.is_ok() { &mut finished } else { &mut trapped }) += 1;
        }
    }
    (finished, trapped)
}

#[test]
fn random_programs_agree_with_the_reference() {
    let (finished, trapped) = compare(0..500);
    assert!(finished > 1000 && trapped > 100, "{finished} runs finished, {trapped} trapped");
}

#[test]
#[ignore = "takes a minute"]
fn long_random_programs_agree_with_the_reference() {
    compare(500..30_000);
}

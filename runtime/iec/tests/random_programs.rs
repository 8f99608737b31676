//! Seeded random Structured Text gives what the same program, as Rust closures, does.
//!
//! So the parser, the compiler and the VM are held together to the language's rules: precedence,
//! arithmetic in 32 bits that wraps when it is stored, loops, calls, and traps at their line.

use std::ops::Range;
use std::rc::Rc;
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;
use takt_iec::{Options, Runner};

/// The variables `v0` and on.
const TYPES: [&str; 6] = ["SINT", "INT", "DINT", "USINT", "UINT", "DINT"];
const DECLARATIONS: &str = "\
FUNCTION Mix : DINT VAR_INPUT a, b : DINT; END_VAR VAR twice : DINT := 1; END_VAR \
  twice := twice * 2; IF a < b THEN Mix := b - a; RETURN; END_IF; Mix := a * twice + b; END_FUNCTION \
FUNCTION_BLOCK Sum VAR_INPUT add : DINT; END_VAR VAR_IN_OUT calls : DINT; END_VAR \
  VAR_OUTPUT total : DINT; END_VAR total := total + add; calls := calls + 1; END_FUNCTION_BLOCK \
PROGRAM main VAR v0 : SINT := -5; v1 : INT := 300; v2 : DINT := 70000; v3 : USINT := 200; v4 : UINT := 9; \
  v5 : DINT; table : ARRAY[-3..3] OF DINT; sums : ARRAY[-3..3] OF Sum; i0, i1, i2, i3 : INT; END_VAR\n";

#[derive(Default)]
struct State {
    variables: [i32; 6],
    table: [i32; 7],
    sums: [i32; 7],
    counters: [i32; 4],
}

/// Why statements end early.
enum Break {
    Exit,
    Continue,
    Trap { line: u32 },
}

type Code<T> = Rc<dyn Fn(&mut State) -> Result<T, Break>>;

/// An integer, or a BOOL as 0 or 1. Its `rank` is that of its outermost operator.
struct Term {
    text: String,
    rank: u8,
    code: Code<i32>,
}

impl Term {
    fn primary(text: String, code: impl Fn(&mut State) -> Result<i32, Break> + 'static) -> Self {
        Self { text, rank: 9, code: Rc::new(code) }
    }

    /// In brackets only if it binds less than `rank`.
    fn text(&self, rank: u8) -> String {
        if self.rank < rank { format!("({})", self.text) } else { self.text.clone() }
    }
}

/// Its symbol and rank, and what it does; `None` is a trap.
type Operator = (&'static str, u8, fn(i32, i32) -> Option<i32>);

const LOGIC: [Operator; 3] =
    [("OR", 1, |a, b| Some(a | b)), ("XOR", 2, |a, b| Some(a ^ b)), ("AND", 3, |a, b| Some(a & b))];
const COMPARISONS: [Operator; 4] = [
    ("=", 4, |a, b| Some((a == b).into())),
    ("<>", 4, |a, b| Some((a != b).into())),
    ("<", 5, |a, b| Some((a < b).into())),
    (">=", 5, |a, b| Some((a >= b).into())),
];
const ARITHMETIC: [Operator; 5] = [
    ("+", 6, |a, b| Some(a.wrapping_add(b))),
    ("-", 6, |a, b| Some(a.wrapping_sub(b))),
    ("*", 7, |a, b| Some(a.wrapping_mul(b))),
    ("MOD", 7, |a, b| Some(a.checked_rem(b).unwrap_or(0))),
    ("/", 7, |a, b| (b != 0).then(|| a.wrapping_div(b))),
];

struct Generator {
    chance: Pcg32,
    text: String,
    /// The loops round what is written next.
    loops: usize,
}

impl Generator {
    fn below(&mut self, count: usize) -> usize {
        self.chance.random_range(0..count)
    }

    /// The line that is written next.
    fn line(&self) -> u32 {
        self.text.matches('\n').count() as u32 + 1
    }

    fn write(&mut self, line: &str) {
        self.text.extend([line, "\n"]);
    }

    fn combine(&mut self, left: Term, operators: &[Operator], right: Term) -> Term {
        let (line, (symbol, rank, operate)) = (self.line(), operators[self.below(operators.len())]);
        let text = format!("{} {symbol} {}", left.text(rank), right.text(rank + 1));
        let code = move |state: &mut State| {
            operate((left.code)(state)?, (right.code)(state)?).ok_or(Break::Trap { line })
        };
        Term { text, rank, code: Rc::new(code) }
    }

    fn constant(value: i32) -> Term {
        Term::primary(value.to_string(), move |_| Ok(value))
    }

    /// Of type DINT, so that passing it on does not wrap it.
    fn wide(&mut self, depth: u32) -> Term {
        let (left, right) =
            (Term::primary("v2".into(), |state| Ok(state.variables[2])), self.number(depth));
        self.combine(left, &ARITHMETIC[..3], right)
    }

    /// From 0 to 6, for an index from -3 to 3; now and then it traps.
    fn index(&mut self, depth: u32) -> Term {
        let (number, modulus, line) =
            (self.number(depth), if self.below(30) == 0 { 5 } else { 4 }, self.line());
        let Term { text, code, .. } =
            self.combine(number, &ARITHMETIC[3..4], Self::constant(modulus));
        Term::primary(text, move |state| {
            Some(code(state)? + 3).filter(|at| (0..7).contains(at)).ok_or(Break::Trap { line })
        })
    }

    fn number(&mut self, depth: u32) -> Term {
        let (inner, which) = (depth.saturating_sub(1), self.below(TYPES.len()));
        match self.below(if depth == 0 { 3 } else { 12 }) {
            0 if self.loops > 0 => {
                let which = self.below(self.loops);
                Term::primary(format!("i{which}"), move |state| Ok(state.counters[which]))
            }
            0..3 => Term::primary(format!("v{which}"), move |state| Ok(state.variables[which])),
            3 => {
                let Term { text, code, .. } = self.index(inner);
                Term::primary(format!("table[{text}]"), move |state| {
                    code(state).map(|at| state.table[at as usize])
                })
            }
            4 | 5 => {
                let (a, b) = (self.wide(inner), self.wide(inner));
                let mix = |a: i32, b: i32| {
                    if a < b { b.wrapping_sub(a) } else { a.wrapping_mul(2).wrapping_add(b) }
                };
                let functions =
                    [("Mix", mix as fn(i32, i32) -> i32), ("MIN", i32::min), ("MAX", i32::max)];
                let (name, function) = functions[self.below(3)];
                Term::primary(format!("{name}({}, {})", a.text, b.text), move |state| {
                    Ok(function((a.code)(state)?, (b.code)(state)?))
                })
            }
            6..9 => {
                let (left, right) =
                    (self.number(inner), Self::constant(1 + self.below(100) as i32));
                self.combine(left, &ARITHMETIC, right)
            }
            _ => {
                let (left, right, count) =
                    (self.number(inner), self.number(inner), if which == 0 { 5 } else { 4 });
                self.combine(left, &ARITHMETIC[..count], right)
            }
        }
    }

    fn truth(&mut self, depth: u32) -> Term {
        match self.below(if depth == 0 { 1 } else { 5 }) {
            0 | 1 => {
                let (left, right) = (self.number(depth), self.number(depth));
                self.combine(left, &COMPARISONS, right)
            }
            2 => {
                let operand = self.truth(depth - 1);
                Term::primary(format!("NOT ({})", operand.text), move |state| {
                    Ok(1 - (operand.code)(state)?)
                })
            }
            _ => {
                let (left, right) = (self.truth(depth - 1), self.truth(depth - 1));
                self.combine(left, &LOGIC, right)
            }
        }
    }

    fn statements(&mut self, depth: u32) -> Code<()> {
        let all: Vec<_> = (0..=self.below(3)).map(|_| self.statement(depth)).collect();
        Rc::new(move |state| all.iter().try_for_each(|statement| statement(state)))
    }

    fn statement(&mut self, depth: u32) -> Code<()> {
        match self.below(if depth == 0 { 7 } else { 13 }) {
            0 if self.loops > 0 => {
                let (condition, exits) = (self.truth(1), self.below(2) == 0);
                self.write(&format!(
                    "IF {} THEN {}; END_IF;",
                    condition.text,
                    if exits { "EXIT" } else { "CONTINUE" }
                ));
                Rc::new(move |state| match (condition.code)(state)? {
                    0 => Ok(()),
                    _ => Err(if exits { Break::Exit } else { Break::Continue }),
                })
            }
            1 => {
                let (value, index) = (self.wide(2), self.index(1));
                self.write(&format!("table[{}] := {};", index.text, value.text));
                Rc::new(move |state| {
                    let value = (value.code)(state)?;
                    (index.code)(state).map(|at| state.table[at as usize] = value)
                })
            }
            2 => {
                let (value, at) = (self.wide(2), self.below(7));
                self.write(&format!(
                    "sums[{}](add := {}, calls := v5, total => v2);",
                    at as i32 - 3,
                    value.text
                ));
                Rc::new(move |state| {
                    state.sums[at] = (value.code)(state)?.wrapping_add(state.sums[at]);
                    (state.variables[2], state.variables[5]) =
                        (state.sums[at], state.variables[5].wrapping_add(1));
                    Ok(())
                })
            }
            7..9 => self.branches(depth - 1),
            9..11 => self.case(depth - 1),
            11.. => self.repeat(depth - 1),
            _ => {
                let (value, which) = (self.wide(3), self.below(TYPES.len()));
                self.write(&format!("v{which} := TO_{}({});", TYPES[which], value.text));
                Rc::new(move |state| {
                    let value = (value.code)(state)?;
                    let wrapped = [
                        (value as i8).into(),
                        (value as i16).into(),
                        value,
                        value & 0xFF,
                        value & 0xFFFF,
                        value,
                    ];
                    state.variables[which] = wrapped[which];
                    Ok(())
                })
            }
        }
    }

    fn otherwise(&mut self, depth: u32, end: &str) -> Code<()> {
        self.write("ELSE");
        let body = self.statements(depth);
        self.write(end);
        body
    }

    fn branches(&mut self, depth: u32) -> Code<()> {
        let branches = ["IF", "ELSIF"].map(|word| {
            let condition = self.truth(2);
            self.write(&format!("{word} {} THEN", condition.text));
            (condition.code, self.statements(depth))
        });
        let otherwise = self.otherwise(depth, "END_IF;");
        Rc::new(move |state| {
            for (condition, body) in &branches {
                if condition(state)? != 0 {
                    return body(state);
                }
            }
            otherwise(state)
        })
    }

    fn case(&mut self, depth: u32) -> Code<()> {
        let wide = self.wide(1);
        let selector = self.combine(wide, &ARITHMETIC[3..4], Self::constant(6));
        self.write(&format!("CASE {} OF", selector.text));
        let [first, second] = ["-5..-2, 4:", "0, 1:"].map(|labels| {
            self.write(labels);
            self.statements(depth)
        });
        let otherwise = self.otherwise(depth, "END_CASE;");
        Rc::new(move |state| match (selector.code)(state)? {
            -5..=-2 | 4 => first(state),
            0 | 1 => second(state),
            _ => otherwise(state),
        })
    }

    fn repeat(&mut self, depth: u32) -> Code<()> {
        let (which, i) = (self.loops, format!("i{}", self.loops));
        let (head, foot, counts) = match self.below(4) {
            0 => (format!("FOR {i} := 1 TO 3 DO"), "END_FOR;".into(), [1, 2, 3]),
            1 => (format!("FOR {i} := 3 TO -2 BY -2 DO"), "END_FOR;".into(), [3, 1, -1]),
            2 => (
                format!("{i} := 0; WHILE {i} < 5 DO {i} := {i} + 2;"),
                "END_WHILE;".into(),
                [2, 4, 6],
            ),
            _ => (
                format!("{i} := 0; REPEAT {i} := {i} - 1;"),
                format!("UNTIL {i} = -3 END_REPEAT;"),
                [-1, -2, -3],
            ),
        };
        self.write(&head);
        self.loops += 1;
        let body = self.statements(depth);
        self.loops -= 1;
        self.write(&foot);
        Rc::new(move |state| {
            for count in counts {
                state.counters[which] = count;
                match body(state) {
                    Ok(()) | Err(Break::Continue) => {}
                    Err(Break::Exit) => break,
                    trap => return trap,
                }
            }
            Ok(())
        })
    }
}

/// How many scans came to their end, and how many trapped.
fn compare(seeds: Range<u64>) -> (usize, usize) {
    let (mut finished, mut trapped) = (0, 0);
    for seed in seeds {
        let mut generator =
            Generator { chance: Pcg32::seed_from_u64(seed), text: DECLARATIONS.into(), loops: 0 };
        let code = generator.statements(3);
        generator.write("END_PROGRAM");
        let shown = format!("seed {seed}:\n{}", generator.text);
        let compiled = takt_iec::compile(
            &takt_iec::parse_text("random.st", &generator.text),
            &Options::default(),
        );
        let compiled = compiled.unwrap_or_else(|errors| panic!("{shown}{errors:?}"));
        let mut runner = Runner::new(&compiled);
        let mut state = State { variables: [-5, 300, 70_000, 200, 9, 0], ..State::default() };
        for scan in 1..=5 {
            let trap = runner.scan(scan * Duration::from_millis(10)).err().map(|trap| trap.at.line);
            let expected =
                if let Err(Break::Trap { line }) = code(&mut state) { Some(line) } else { None };
            assert_eq!(trap, expected, "the line of the trap, {shown}");
            let variables = (0..).map(|which| format!("main.v{which}")).zip(state.variables);
            for (path, expected) in
                variables.chain((-3..).map(|at| format!("main.table[{at}]")).zip(state.table))
            {
                assert_eq!(
                    runner.read(&path).ok(),
                    Some(expected.to_string()),
                    "{path} in scan {scan}, {shown}"
                );
            }
            *(if trap.is_none() { &mut finished } else { &mut trapped }) += 1;
        }
    }
    (finished, trapped)
}

#[test]
fn random_programs_agree_with_the_reference() {
    let (finished, trapped) = compare(0..200);
    assert!(finished > 500 && trapped > 30, "{finished} scans finished, {trapped} trapped");
}

#[test]
#[ignore = "takes a minute"]
fn long_random_programs_agree_with_the_reference() {
    compare(200..10_000);
}

use takt_core::{Command, State};

#[test]
fn each_command_is_legal_in_exactly_the_standard_states() {
    // Command, the states that take it, the acting state, and where that ends.
    let table: [(u16, &[u16], u16, u16); 10] = [
        (1, &[2, 17], 15, 4),
        (2, &[4], 3, 6),
        (3, &[3, 4, 5, 6, 10, 11, 12, 13, 14, 15, 16, 17], 7, 2),
        (4, &[5, 6], 10, 11),
        (5, &[11], 12, 6),
        (6, &[6], 13, 5),
        (7, &[5], 14, 6),
        (8, &[1, 2, 3, 4, 5, 6, 7, 10, 11, 12, 13, 14, 15, 16, 17], 8, 9),
        (9, &[9], 1, 2),
        (10, &[5, 6, 11], 16, 17),
    ];
    for (command, from, acting, end) in table {
        let command = Command::from_number(command).expect("a command");
        for state in State::ALL {
            let path = state.on(command).map(|to| (to.number(), to.when_done().map(State::number)));
            let expected = from.contains(&state.number()).then_some((acting, Some(end)));
            assert_eq!(path, expected, "{command} in {state}");
        }
    }
}

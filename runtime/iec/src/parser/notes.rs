//! Gives comments and pragmas to the declarations that they stand by.

use super::cursor::Parser;
use crate::diagnostic::Diagnostic;
use crate::lexer::{Trivia, TriviaKind};
use crate::syntax::{Notes, Pragma};

impl Parser<'_> {
    /// The notes of the declaration from token `first` to the token last taken. What a declaration
    /// within it or before it has taken is not there any more.
    pub fn notes(&mut self, first: usize) -> Notes {
        let before = first.checked_sub(1).map(|index| &self.tokens[index]);
        let (start, row_before) = (before.map_or(0, |t| t.trivia_before), before.map(|t| t.row));
        let (mut top_row, first_trivia) =
            (self.tokens[first].row, self.tokens[first].trivia_before);
        let (last_row, last_trivia) = (self.previous().row, self.previous().trivia_before);
        let end = self.peek().trivia_before;

        let mut notes = Notes::default();
        let (mut above, mut beside) = (Vec::<Trivia<'_>>::new(), None);
        for (index, slot) in self.trivia.iter_mut().enumerate().take(end).skip(start) {
            let belongs = |trivia: &mut Trivia<'_>| index < last_trivia || trivia.row == last_row;
            let Some(trivia) = slot.take_if(belongs) else { continue };
            match trivia.kind {
                TriviaKind::Pragma => {
                    top_row = top_row.min(trivia.row);
                    notes.pragmas.push(Pragma { text: trivia.text.into(), at: trivia.at });
                }
                // CODESYS 2 keeps its own settings in such comments.
                TriviaKind::Comment if trivia.text.is_empty() || trivia.text.starts_with('@') => {}
                TriviaKind::Comment if index >= first_trivia => {
                    beside = beside.or(Some(trivia.text))
                }
                TriviaKind::Comment if Some(trivia.row) == row_before => {}
                TriviaKind::Comment => {
                    if above.last().is_some_and(|last| trivia.row > last.last_row + 1) {
                        above.clear();
                    }
                    above.push(trivia);
                }
            }
        }
        let is_just_above = above.last().is_some_and(|last| last.last_row + 1 >= top_row);
        let lines = || above.iter().map(|comment| comment.text).collect::<Vec<_>>().join(" ");
        notes.comment = beside.map(String::from).or_else(|| is_just_above.then(lines));
        notes
    }

    /// Refuses Takt's pragmas between the last declaration and the next token, since none takes them.
    pub(super) fn refuse_stray_pragmas(&mut self) {
        for index in self.previous().trivia_before..self.peek().trivia_before {
            let Some(Trivia { kind, text, at, .. }) = self.trivia[index].clone() else { continue };
            let is_for_takt = match kind {
                TriviaKind::Pragma => Pragma { text: text.into(), at }.takt_words().is_some(),
                TriviaKind::Comment => text.starts_with("{takt ") && text.ends_with('}'),
            };
            if is_for_takt {
                let fault = Diagnostic::error(at, "this pragma belongs to no variable");
                self.report(
                    fault.help("put it before its declaration, or after it on the same line"),
                );
            }
        }
    }
}

//! Tells the server's own echo from a request.
//!
//! Some two-wire adapters hand back what they send. The reply to function 5, 6 or 22 repeats its
//! request, so its echo would be obeyed, and answered, for ever. Any other reply shows whether the
//! line echoes: it comes back, or the next frame comes without it. Until the line has shown that, a
//! copy that follows a reply at once is taken for its echo, and a later one for a new request.

#[derive(Clone, Copy, PartialEq, Eq)]
enum Echoes {
    Unknown,
    Yes,
    No,
}

/// The latest reply, while its echo may still come.
struct Reply {
    frame: Vec<u8>,
    repeats_request: bool,
    /// Noise has been heard since, which may have been its echo.
    may_be_garbled: bool,
}

pub(super) struct EchoFilter {
    echoes: Echoes,
    awaited: Option<Reply>,
}

impl EchoFilter {
    /// With what the file says of the line, if anything.
    pub(super) fn new(echoes: Option<bool>) -> Self {
        let echoes =
            echoes.map_or(Echoes::Unknown, |yes| if yes { Echoes::Yes } else { Echoes::No });
        Self { echoes, awaited: None }
    }

    pub(super) fn awaited(&self) -> Option<&[u8]> {
        self.awaited.as_ref().map(|reply| reply.frame.as_slice())
    }

    pub(super) fn sent(&mut self, frame: Vec<u8>, request: &[u8]) {
        let reply = Reply { repeats_request: frame == request, may_be_garbled: false, frame };
        self.awaited = Some(reply).filter(|it| !it.repeats_request || self.echoes != Echoes::No);
    }

    pub(super) fn heard_noise(&mut self) {
        if let Some(reply) = &mut self.awaited {
            reply.may_be_garbled = true;
        }
    }

    /// The time in which an echo comes has passed. That proves nothing of the line: a host can stall.
    pub(super) fn heard_nothing(&mut self) {
        self.awaited.take_if(|reply| reply.repeats_request && self.echoes != Echoes::Yes);
    }

    pub(super) fn is_echo(&mut self, frame: &[u8]) -> bool {
        if let Some(reply) = self.awaited.take_if(|reply| reply.frame == frame) {
            if !reply.repeats_request {
                self.echoes = Echoes::Yes;
            }
            return true;
        }
        match &self.awaited {
            Some(reply) if reply.repeats_request => self.heard_nothing(),
            Some(reply) if !reply.may_be_garbled && self.echoes == Echoes::Unknown => {
                self.echoes = Echoes::No;
            }
            _ => {}
        }
        false
    }
}

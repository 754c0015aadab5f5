//! Who is let in. Every path begins with a random token; a cookie would go to every port of this computer.

use super::super::failure::{CommandError, CommandResult};
use hyper::HeaderMap;
use hyper::header::{HOST, ORIGIN};
use std::sync::atomic::{AtomicBool, Ordering};

/// They go with every answer.
pub const HEADERS: [(&str, &str); 6] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; \
         base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; \
         trusted-types rendered",
    ),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "same-origin"),
    ("cache-control", "no-store"),
    ("cross-origin-resource-policy", "same-origin"),
    ("cross-origin-opener-policy", "same-origin"),
];

pub struct Gate {
    port: u16,
    token: String,
    /// The browser is started with this in place of the token, since other users can read a process's arguments.
    ticket: String,
    is_ticket_used: AtomicBool,
}

pub enum Admission<'a> {
    /// With the path after the token.
    Granted(&'a str),
    /// To this path.
    Redirected(String),
    Refused(&'static str),
}

impl Gate {
    pub fn new(port: u16) -> CommandResult<Gate> {
        Ok(Gate { port, token: secret()?, ticket: secret()?, is_ticket_used: AtomicBool::new(false) })
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.token)
    }

    pub fn single_use_address(&self) -> String {
        format!("http://127.0.0.1:{}/{}", self.port, self.ticket)
    }

    pub fn admit<'a>(&self, headers: &HeaderMap, path: &'a str) -> Admission<'a> {
        // A site that points its own name at this computer still sends that name.
        let hosts = ["127.0.0.1", "localhost"].map(|name| format!("{name}:{}", self.port));
        let given: Vec<_> = headers.get_all(HOST).iter().collect();
        let Some(host) = hosts.iter().find(|host| matches!(given[..], [only] if only == host.as_str())) else {
            return Admission::Refused("The Host is not this server's.");
        };
        if headers.get_all(ORIGIN).iter().any(|origin| *origin != format!("http://{host}")) {
            return Admission::Refused("The Origin is not this server's.");
        }
        let path = path.strip_prefix('/').unwrap_or_default();
        let is_ticket = || is_same(path, &self.ticket) && !self.is_ticket_used.swap(true, Ordering::Relaxed);
        match path.split_once('/') {
            Some((token, rest)) if is_same(token, &self.token) => Admission::Granted(rest),
            None if is_same(path, &self.token) || is_ticket() => Admission::Redirected(format!("/{}/", self.token)),
            _ => Admission::Refused(
                "This address lacks the token of this run. Open the one that `nullcline serve` printed; unsaved text \
                 is kept for it.",
            ),
        }
    }
}

fn secret() -> CommandResult<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|error| CommandError::computation(format!("cannot make a token: {error}")))?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

/// It takes as long wherever they differ.
fn is_same(given: &str, secret: &str) -> bool {
    let differences = given.bytes().zip(secret.bytes()).fold(0, |all, (a, b)| std::hint::black_box(all | (a ^ b)));
    given.len() == secret.len() && differences == 0
}

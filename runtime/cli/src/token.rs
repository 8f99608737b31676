//! `takt token`.

use clap::{Args, Subcommand, ValueEnum};
use serde_json::{Value, json};
use takt_hmi::tokens::{Role, Tokens};

use crate::arguments::State;
use crate::outcome::{Outcome, in_state_folder};
use crate::output::print;
use crate::table::aligned;

#[derive(Args)]
pub(crate) struct Options {
    #[command(flatten)]
    state: State,
    /// Print one JSON document
    #[arg(long, global = true)]
    json: bool,
    #[command(subcommand)]
    verb: Verb,
}

#[derive(Subcommand)]
enum Verb {
    /// Make a token and print it, once
    Add {
        /// What the journal is to call its holder
        name: String,
        /// What its holder may do
        #[arg(long, value_enum)]
        role: RoleName,
    },
    /// List the holders and their roles
    List,
    /// Revoke a token, at once
    Remove {
        /// Its holder
        name: String,
    },
}

#[derive(Clone, Copy, ValueEnum)]
enum RoleName {
    /// Reads
    Viewer,
    /// Also gives commands, and picks modes, recipes and batches
    Operator,
    /// Also changes setpoints, forces signals and injects faults
    Engineer,
}

pub(crate) fn run(options: &Options) -> Outcome {
    let folder = &options.state.state_dir;
    let (tokens, failed) =
        (Tokens::of(folder), |it: std::io::Error| in_state_folder(folder, it.into()));
    let (document, text) = match &options.verb {
        Verb::Add { name, role } => {
            let role = match role {
                RoleName::Viewer => Role::Viewer,
                RoleName::Operator => Role::Operator,
                RoleName::Engineer => Role::Engineer,
            };
            let token = tokens.add(name, role).map_err(failed)?;
            (json!({ "name": name, "role": role, "token": token }), token)
        }
        Verb::Remove { name } => {
            tokens.remove(name).map_err(failed)?;
            (json!({ "removed": name }), format!("removed the token of {name}"))
        }
        Verb::List => {
            let holders = tokens.holders().map_err(failed)?;
            let mut rows = vec![vec!["name".into(), "role".into()]];
            rows.extend(holders.iter().map(|it| vec![it.name.clone(), it.role.to_string()]));
            let list = holders.iter().map(|it| json!({ "name": it.name, "role": it.role }));
            (list.collect::<Value>(), aligned(&rows))
        }
    };
    Ok(print(if options.json { document.to_string() } else { text })?)
}

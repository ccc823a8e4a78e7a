//! Tokens, certificates and keys, from files and the environment. No flag takes a token, since
//! others can see flags.

use std::path::{Path, PathBuf};

use ken_client::Credentials;

use crate::arguments::Options;
use crate::files::read_file;
use crate::report::Problem;

/// Drops what editors on Windows add: a byte-order mark, and the zero bytes of UTF-16. These files
/// are ASCII.
pub fn ascii_file(path: &Path) -> Result<Vec<u8>, Problem> {
    let bytes = read_file(path)?;
    let marks: [&[u8]; 3] = [b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"];
    Ok(marks
        .iter()
        .find_map(|mark| bytes.strip_prefix(*mark))
        .unwrap_or(&bytes)
        .iter()
        .copied()
        .filter(|&byte| byte != 0)
        .collect())
}

pub fn optional_file(path: Option<&PathBuf>) -> Result<Option<Vec<u8>>, Problem> {
    path.map(|path| ascii_file(path)).transpose()
}

/// Those of the file, then those of the variable. A source that is named but empty is an error, and
/// not an open door.
pub fn tokens(options: &Options) -> Result<Vec<String>, Problem> {
    let file = optional_file(options.token_file.as_ref())?
        .map(|bytes| ("--token-file", String::from_utf8_lossy(&bytes).into_owned()));
    let variable = std::env::var_os("KEN_TOKEN")
        .map(|value| ("KEN_TOKEN", value.to_string_lossy().replace(',', "\n")));
    let mut tokens = Vec::new();
    for (source, text) in file.into_iter().chain(variable) {
        let found: Vec<_> = text
            .split(['\n', '\r'])
            .map(str::trim)
            .filter(|line| !line.is_empty() && !line.starts_with('#'))
            .collect();
        if found.is_empty() {
            return Err(Problem::BadInput(format!("{source} has no token")));
        }
        if !found
            .iter()
            .all(|token| token.bytes().all(|byte| byte.is_ascii_graphic()))
        {
            return Err(Problem::BadInput(format!(
                "a token in {source} has a space, or a character that is not ASCII"
            )));
        }
        tokens.extend(found.into_iter().map(str::to_owned));
    }
    Ok(tokens)
}

pub fn credentials(options: &Options) -> Result<Credentials, Problem> {
    let credentials = tokens(options)?
        .into_iter()
        .take(1)
        .fold(Credentials::default(), Credentials::token);
    let credentials = optional_file(options.server_ca.as_ref())?
        .into_iter()
        .fold(credentials, Credentials::authority);
    let identity = optional_file(options.client_cert.as_ref())?
        .zip(optional_file(options.client_key.as_ref())?);
    Ok(identity
        .into_iter()
        .fold(credentials, |credentials, (certificate, key)| {
            credentials.identity(certificate, key)
        }))
}

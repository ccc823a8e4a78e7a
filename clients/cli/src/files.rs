//! Reading the files that the user names.

use std::io::Read;
use std::path::Path;

use crate::report::Problem;

/// Reading stops here, so that an endless input is refused too. A service has a lower limit of its
/// own.
const MAX_FILE: u64 = 64 << 20;

pub fn read_file(path: &Path) -> Result<Vec<u8>, Problem> {
    let mut bytes = Vec::new();
    let input = if path == "-" {
        Ok(Box::new(std::io::stdin()) as Box<dyn Read>)
    } else {
        std::fs::File::open(path).map(|file| Box::new(file) as _)
    };
    let failed = |why: String| Problem::BadInput(format!("cannot read {}: {why}", path.display()));
    let length = input
        .and_then(|input| input.take(MAX_FILE + 1).read_to_end(&mut bytes))
        .map_err(|error| failed(error.to_string()))?;
    if length as u64 > MAX_FILE {
        Err(failed(format!(
            "it is too large: the limit is {} MiB",
            MAX_FILE >> 20
        )))
    } else {
        Ok(bytes)
    }
}

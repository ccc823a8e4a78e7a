//! Compiles the .proto files with protox, so that building needs no `protoc`, and derives from them
//! what every call has in common.

mod calls;
mod json;

use std::path::PathBuf;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo:rerun-if-changed=ken");
    let descriptors = protox::compile(["ken/v1/service.proto"], ["."])?;
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    std::fs::write(
        out.join("descriptors.bin"),
        prost::Message::encode_to_vec(&descriptors),
    )?;

    let files: Vec<_> = descriptors
        .file
        .iter()
        .filter(|file| file.package() == "ken.v1")
        .cloned()
        .collect();
    std::fs::write(out.join("calls.rs"), calls::code(&files))?;
    std::fs::write(out.join("names.rs"), json::names(&files))?;
    Ok(json::derive(tonic_prost_build::configure(), &files).compile_fds(descriptors)?)
}

//! Implements the traits of `src/envelope.rs` for each message that has their fields, and lists the
//! unary calls.

use prost_types::{DescriptorProto, FileDescriptorProto};

/// `.ken.v1.AskRequest` is `AskRequest`.
pub fn short(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

/// `GetState` is `get_state`.
pub fn snake_case(name: &str) -> String {
    let words = name.chars().flat_map(|c| {
        c.is_uppercase()
            .then_some('_')
            .into_iter()
            .chain(c.to_lowercase())
    });
    words.skip(1).collect()
}

fn has(message: &DescriptorProto, name: &str, kind: &str) -> bool {
    message
        .field
        .iter()
        .any(|field| field.name() == name && short(field.type_name()) == kind)
}

pub fn code(files: &[FileDescriptorProto]) -> String {
    let mut code = String::new();
    for message in files.iter().flat_map(|file| &file.message_type) {
        if has(message, "game", "Game") && has(message, "limits", "Limits") {
            code += &format!("game_request!({});\n", message.name());
        }
        if has(message, "game", "GameInfo") && has(message, "unknown", "Unknown") {
            code += &format!("game_response!({});\n", message.name());
        }
    }
    let mut list = String::new();
    for method in files
        .iter()
        .flat_map(|file| &file.service)
        .flat_map(|service| &service.method)
    {
        if !method.client_streaming() && !method.server_streaming() {
            let request = short(method.input_type());
            let response = short(method.output_type());
            code += &format!("unary!({:?}, {request}, {response});\n", method.name());
            list += &format!("{}: {request} => {response},", snake_case(method.name()));
        }
    }
    code += "/// Calls a macro with `method: Request => Response,` for each unary call of the service.\n";
    code + &format!(
        "#[macro_export] macro_rules! with_unary_calls {{ ($then:ident) => {{ $then! {{ {list} }} }}; }}\n"
    )
}

//! Presenting results: tables, plots, narration and the HTML view.

#![forbid(unsafe_code)]

pub mod check;
#[cfg(live)]
pub mod class;
pub mod explain;
#[cfg(live)]
pub mod finding;
pub mod grid;
pub mod html;
pub mod narrate;
#[cfg(not(target_family = "wasm"))]
pub mod output;
#[cfg(not(target_family = "wasm"))]
pub mod plot;
#[cfg(live)]
pub mod results;
#[cfg(not(target_family = "wasm"))]
pub mod table;
#[cfg(live)]
pub mod verdict;

/// Fills in a template, escaping every value for HTML or XML.
fn render(template: &str, values: &serde_json::Value) -> anyhow::Result<String> {
    let mut templates = minijinja::Environment::new();
    templates.set_auto_escape_callback(|_| minijinja::AutoEscape::Html);
    templates.set_undefined_behavior(minijinja::UndefinedBehavior::Strict);
    templates.set_keep_trailing_newline(true);
    Ok(templates.render_str(template, values)?)
}

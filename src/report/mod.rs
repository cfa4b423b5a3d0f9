//! The fifth stage, and all other presenting: words, tables, JSON, CSV, plots and pages.

#![forbid(unsafe_code)]

pub mod check;
#[cfg(live)]
pub mod class;
#[cfg(not(target_family = "wasm"))]
pub mod colour;
#[cfg(live)]
pub mod conclude;
#[cfg(live)]
mod csv;
pub mod explain;
#[cfg(live)]
pub mod finding;
#[cfg(live)]
pub mod format;
#[cfg(live)]
mod github;
#[cfg(live)]
pub mod gradescope;
pub mod grid;
pub mod html;
#[cfg(live)]
mod mark;
pub mod narrate;
#[cfg(live)]
mod original;
#[cfg(not(target_family = "wasm"))]
pub mod output;
#[cfg(live)]
mod page_names;
#[cfg(live)]
pub mod pages;
#[cfg(not(target_family = "wasm"))]
pub mod plot;
#[cfg(live)]
mod repeat;
#[cfg(live)]
pub mod results;
#[cfg(live)]
pub mod stop;
#[cfg(not(target_family = "wasm"))]
pub mod table;
#[cfg(not(target_family = "wasm"))]
pub mod terminal;

/// Fills in a template, escaping every value for HTML or XML.
fn render(template: &str, values: &serde_json::Value) -> anyhow::Result<String> {
    let mut templates = minijinja::Environment::new();
    templates.set_auto_escape_callback(|_| minijinja::AutoEscape::Html);
    templates.set_undefined_behavior(minijinja::UndefinedBehavior::Strict);
    templates.set_keep_trailing_newline(true);
    Ok(templates.render_str(template, values)?)
}

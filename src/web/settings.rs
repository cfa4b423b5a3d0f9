//! The form's values, checked.

use crate::courses::cse473::Edition;
use crate::engine::{Kind, Options, Ties};
use crate::sim::Setup;
use crate::trace::{Column, DEFAULT_PAGE_SIZE, Format, Initial, Reading, page_size};
use anyhow::{Context, Result, anyhow, ensure};
use clap::ValueEnum;
use serde_json::Value;

const MAX_FRAMES: u32 = 1_000_000;

pub struct Settings {
    /// The policies to compare. There is at least one.
    pub policies: Vec<Kind>,
    /// With the policy to step through, and to check a log against.
    pub setup: Setup,
    pub edition: Edition,
    pub reading: Reading,
    pub initial: Initial,
}

impl Settings {
    /// The values are strings in a JSON object, under their fields' names. A missing or empty one
    /// has the commands' default.
    pub fn parse(json: &[u8]) -> Result<Self> {
        let values: Value = serde_json::from_slice(json)?;
        let text = |name: &str| values[name].as_str().unwrap_or_default().trim();
        let given = |name: &str| Some(text(name)).filter(|text| !text.is_empty());

        let policies: Vec<Kind> = text("policies")
            .split(',')
            .filter_map(Kind::from_name)
            .collect();
        ensure!(!policies.is_empty(), "Choose at least one policy");
        let policy = Kind::from_name(text("policy")).unwrap_or(policies[0]);
        let edition = Edition::named(text("year")).unwrap_or(Edition::Y2020);
        let frames = text("frames").parse().ok();
        let frames = frames.filter(|frames| (1..=MAX_FRAMES).contains(frames));

        let mut options = Options::default();
        if let Some(seed) = given("seed") {
            let seed = seed.parse().ok();
            options.seed = seed.context("Seed must be a whole number from 0 to 4,294,967,295")?;
        }
        options.load_referenced = text("load-r") != "0";
        options.ties = Ties::from_name(text("ties")).unwrap_or(options.ties);

        let column = given("column").map(Column::parse).transpose();
        let page_size = given("page-size").map(page_size).transpose();
        let reading = Reading {
            format: Format::from_str(text("format"), true).ok(),
            column: column.map_err(|cause| anyhow!("--column: {cause}"))?,
            page_size: page_size.map_err(|cause| anyhow!("--page-size: {cause}"))?,
        };
        ensure!(
            reading.format.is_none() || reading.column.is_none(),
            "Give either --format or --column, not both"
        );
        let initial = Initial::parse(text("initial"))?;
        ensure!(
            initial.entries.is_empty() || reading.column.is_none(),
            "Initial pages cannot be used with a CSV column"
        );
        let setup = Setup {
            frames: frames.context("Frames must be a whole number from 1 to 1,000,000")?,
            options,
            page_size: reading.page_size.unwrap_or(DEFAULT_PAGE_SIZE),
            ..edition.setup(policy)
        };
        initial.check_room(setup.frames)?;
        Ok(Self {
            policies,
            setup,
            edition,
            reading,
            initial,
        })
    }
}

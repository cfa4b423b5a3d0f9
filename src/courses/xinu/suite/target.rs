//! What is known of the kernel that the programs are for.
//!
//! A wrong guess would fail a right kernel. So what a tree's header leaves open stays open, where
//! `pagelab xinu` assumes a default, and the programs make do without it.

use crate::courses::toolchain::note;
use crate::courses::xinu::Given;
use crate::courses::xinu::edition::{NEWEST, STORES, Stores};
use crate::courses::xinu::tree::Tree;
use anyhow::Result;
use std::fmt::{Display, Formatter};

/// One handout with 16 stores of 128 pages also says to ask for 100 at most.
const SURE_PAGES_OF_16: u64 = 100;
/// The number of the policy that is in force at the start.
const DEFAULT_POLICY: u64 = 3;

pub struct Target {
    pub is_newest: bool,
    /// The default policy, if it is one that the programs judge.
    pub policy: Option<&'static str>,
    pub stores: Option<Stores>,
}

impl Target {
    pub fn choose(given: &Given, tree: Option<&Tree>) -> Result<Self> {
        let newest = given.newest(tree);
        let edition = newest.map_or_else(|| given.earlier(None), Ok)?;
        let mut first = edition.policies.split(',').next();
        let mut stores = Some(edition.stores);
        let is_open = !edition.is_newest && given.leaves_some_open();
        if is_open && tree.is_none() {
            note(
                "no kernel's tree was found, so what the options leave out is assumed; run this in \
                 your tree, or give --edition 2026, or both --policies and --stores",
            );
        }
        if let Some(tree) = tree.filter(|_| is_open) {
            let header = tree.header()?;
            note(format_args!("found {}", tree.header_path().display()));
            stores = given.stores.or(header.stores());
            if given.policies.is_none() {
                let names: Vec<&str> = header.policies_numbered(DEFAULT_POLICY).collect();
                first = names.first().copied().filter(|_| names.len() == 1);
            }
        }
        let policy = ["FIFO", "SC"].into_iter().find(|&it| Some(it) == first);
        if policy.is_none() {
            note(
                "no program judges the policy, as policy 3 is not known to be FIFO or SC; \
                 --policies names it first, as in SC,AGING",
            );
        }
        if stores.is_none() {
            note(
                "the header does not give BACKING_STORE_UNIT_SIZE as 0x80000 or 0x100000, so the \
                 programs fit both shapes; with --stores they check one",
            );
        }
        Ok(Self {
            is_newest: edition.is_newest,
            policy,
            stores,
        })
    }

    /// The stores that the kernel allows at least, and at most.
    pub fn store_bounds(&self) -> (Stores, Stores) {
        let [many, large] = STORES;
        let shape = |count, pages| Stores { count, pages };
        match self.stores {
            Some(known) if known == many => (shape(many.count, SURE_PAGES_OF_16), many),
            Some(known) => (known, known),
            None => (
                shape(large.count, many.pages),
                shape(many.count, large.pages),
            ),
        }
    }

    /// The options with which `pagelab xinu` runs the programs anywhere.
    pub fn options(&self) -> String {
        if self.is_newest {
            return format!("--edition {NEWEST}");
        }
        let policies = match self.policy {
            Some("SC") => "SC,AGING",
            _ => "FIFO,LRU",
        };
        let stores = self.stores.unwrap_or(STORES[0]);
        format!("--policies {policies} --stores {stores}")
    }
}

impl Display for Target {
    fn fmt(&self, out: &mut Formatter) -> std::fmt::Result {
        if self.is_newest {
            return write!(out, "the {NEWEST} edition");
        }
        if let Some(policy) = self.policy {
            write!(out, "{policy} by default and ")?;
        }
        match self.stores {
            Some(Stores { count, pages }) => write!(out, "{count} stores of {pages} pages"),
            None => write!(out, "stores of either shape"),
        }
    }
}

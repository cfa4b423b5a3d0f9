//! Choosing an edition from what the user gave, and from the kernel's tree.

use super::edition::{
    DEFAULT_POLICIES, Edition, NEWEST, NEWEST_POLICIES, NEWEST_STORES, POLICIES, STORES, Stores,
};
use super::tree::Tree;
use crate::courses::toolchain::note;
use anyhow::{Context, Result, ensure};

/// What the user said of the edition.
pub struct Given {
    pub policies: Option<String>,
    pub stores: Option<Stores>,
    pub is_newest: bool,
}

impl Given {
    pub fn parse(year: Option<&str>, policies: Option<&str>, stores: Option<&str>) -> Result<Self> {
        let given = Self {
            policies: policies.map(parse_policies).transpose()?,
            stores: stores.map(parse_stores).transpose()?,
            is_newest: year.is_some(),
        };
        if let Some(year) = year {
            ensure!(
                year == NEWEST,
                "--edition is '{year}'; for Xinu it must be {NEWEST}, as --policies and --stores \
                 choose among the earlier ones"
            );
            ensure!(
                given.fits_newest(),
                "the {NEWEST} edition has SC and {NEWEST_STORES}; leave out --policies and --stores"
            );
        }
        Ok(given)
    }

    /// Whether an earlier edition's policies or stores are left to the kernel's header.
    pub fn leaves_some_open(&self) -> bool {
        self.policies.is_none() || self.stores.is_none()
    }

    fn fits_newest(&self) -> bool {
        self.policies
            .as_ref()
            .is_none_or(|it| it == NEWEST_POLICIES)
            && self.stores.is_none_or(|it| it == NEWEST_STORES)
    }

    /// The newest edition, if the user named it, or if the tree is of it and they named no other.
    pub fn newest(&self, tree: Option<&Tree>) -> Option<Edition> {
        if !self.is_newest {
            let sign = tree.filter(|_| self.fits_newest())?.sign_of_newest()?;
            note(format_args!("{sign}, so EDITION={NEWEST}"));
        }
        Some(Edition {
            policies: NEWEST_POLICIES.into(),
            stores: NEWEST_STORES,
            is_newest: true,
        })
    }

    /// An edition before the newest. Takes what the user gave, then what the kernel's header gives,
    /// and then the defaults. A header that gives none of ours is no error, as a program that needs
    /// only the defaults may lie anywhere.
    pub fn earlier(&self, tree: Option<&Tree>) -> Result<Edition> {
        let (mut policies, mut stores) = (self.policies.clone(), self.stores);
        if let Some(tree) = tree.filter(|_| self.leaves_some_open()) {
            let header = tree.header()?;
            let mut found = String::new();
            let mut assumed = Vec::new();
            if policies.is_none() {
                policies = header.policies();
                match &policies {
                    Some(policies) => found += &format!(" POLICIES={policies}"),
                    None => assumed.push(format!(
                        "POLICIES={DEFAULT_POLICIES}, as its policies 3 and 4 are not two of {}; \
                         --policies chooses others",
                        POLICIES.join(", ")
                    )),
                }
            }
            if stores.is_none() {
                stores = header.stores();
                match &stores {
                    Some(stores) => found += &format!(" STORES={stores}"),
                    None => assumed.push(format!(
                        "STORES={}, as it does not give BACKING_STORE_UNIT_SIZE as 0x80000 or \
                         0x100000; --stores chooses another",
                        STORES[0]
                    )),
                }
            }
            let path = tree.header_path();
            if !found.is_empty() {
                note(format_args!("found {}, so{found}", path.display()));
            }
            for assumption in assumed {
                note(format_args!("{}: assumed {assumption}", path.display()));
            }
        }
        Ok(Edition {
            policies: policies.unwrap_or(DEFAULT_POLICIES.into()),
            stores: stores.unwrap_or(STORES[0]),
            is_newest: false,
        })
    }
}

fn parse_policies(text: &str) -> Result<String> {
    let policies = text.replace(' ', "").to_ascii_uppercase();
    let names: Vec<&str> = policies.split(',').collect();
    ensure!(
        !names.contains(&"NRU"),
        "NRU is not offered: it needs a timer that clears accessed bits, and processes here are \
         never interrupted"
    );
    let are_offered = names.iter().all(|name| POLICIES.contains(name));
    ensure!(
        are_offered && names.len() == 2 && names[0] != names[1],
        "POLICIES is '{policies}'; it must be two of SC, AGING, LFU, FIFO and LRU, as in SC,AGING"
    );
    Ok(policies)
}

fn parse_stores(text: &str) -> Result<Stores> {
    let name = text.to_ascii_lowercase();
    let stores = STORES.into_iter().find(|it| it.to_string() == name);
    stores.with_context(|| format!("STORES is '{name}'; it must be 16x128 or 8x256"))
}

//! A confined thread that starts a solution's programs.
//!
//! Linux keeps namespaces, Landlock's rules and capabilities for each thread, and hands them to the
//! programs that it starts. So they are set up once for a solution, and cost a run next to nothing.
//! The programs are still children of our process, which the other threads can watch.

use super::{Confinement, Level, landlock, namespaces};
use crate::runner::preload::Preload;
use crate::runner::{machine, seccomp};
use anyhow::{Context, Result};
use rustix::process::{DumpableBehavior, set_dumpable_behavior};
use rustix::thread::{CapabilitySet, CapabilitySets, set_capabilities, set_no_new_privs};
use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::mpsc::{self, Sender};
use std::{fs, io, mem, thread};

const PRIVATE_TMP: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/private_tmp.so"));

/// A command, and where to send it back with what came of starting it.
type Order = (Command, Sender<(Command, io::Result<Child>)>);

pub struct Enclosure {
    orders: Sender<Order>,
    own: PathBuf,
    variables: BTreeMap<OsString, OsString>,
    _private_tmp: Option<Preload>,
}

impl Enclosure {
    /// Its programs can write only in the folder `own`. That holds `temporary`, and `ours` for the
    /// enclosure's files. The process must have no other thread.
    pub fn new(
        confinement: &Confinement,
        own: &Path,
        temporary: &Path,
        ours: &Path,
    ) -> Result<Self> {
        let mut variables =
            BTreeMap::from(["HOME", "TMPDIR"].map(|name| (name.into(), temporary.into())));
        // Root's tar would give files to their first owners, which it may not do here.
        variables.insert("TAR_OPTIONS".into(), "--no-same-owner".into());
        variables.extend(confinement.variables.iter().cloned());
        let (level, root) = (confinement.level, ours.join("root"));
        let mut private_tmp = None;
        if level == Level::Namespaces {
            fs::create_dir(&root)?;
            namespaces::gain_the_right()?;
        } else {
            let library =
                private_tmp.insert(Preload::new(&ours.join("tmp.so"), PRIVATE_TMP, true)?);
            for (name, value) in library.variables(|name| variables.get(OsStr::new(name)).cloned())
            {
                variables.insert(name.into(), value);
            }
            variables.insert("PAGELAB_TMP".into(), temporary.into());
        }
        // Otherwise a program could read our environment in `/proc`.
        set_dumpable_behavior(DumpableBehavior::NotDumpable)?;

        let (readable, paths) = (
            confinement.readable.clone(),
            [own, temporary].map(Path::to_owned),
        );
        let orders = start_thread(move || {
            let [own, temporary] = &paths;
            match level {
                Level::Namespaces => namespaces::enter(&readable, own, temporary, &root)?,
                Level::Landlock => {
                    landlock::restrict_files(&readable, own)?;
                    seccomp::refuse(libc::SYS_socket, libc::EACCES)
                        .context("cannot close the network")?;
                }
                Level::None => return Ok(()),
            }
            landlock::restrict_signals()?;
            drop_privileges().context("cannot give up privileges")
        })?;
        Ok(Self {
            orders,
            own: own.into(),
            variables,
            _private_tmp: private_tmp,
        })
    }

    pub fn variable(&self, name: &str) -> Option<OsString> {
        self.variables.get(OsStr::new(name)).cloned()
    }

    /// The command gets the enclosure's variables, and those that are set for it.
    pub fn spawn(&self, command: &mut Command) -> io::Result<Child> {
        let owned =
            |(name, value): (&OsStr, Option<&OsStr>)| Some((name.to_owned(), value?.to_owned()));
        let its_own: Vec<(OsString, OsString)> = command.get_envs().filter_map(owned).collect();
        command.env_clear().envs(&self.variables).envs(its_own);
        if command.get_current_dir().is_none() {
            command.current_dir(&self.own);
        }
        let (reply, answer) = mpsc::channel();
        let lent = mem::replace(command, Command::new(""));
        self.orders.send((lent, reply)).map_err(io::Error::other)?;
        let started;
        (*command, started) = answer.recv().map_err(io::Error::other)?;
        started
    }
}

/// Starts a thread that calls `confine`, and then serves orders for as long as they can be sent.
fn start_thread(confine: impl FnOnce() -> Result<()> + Send + 'static) -> Result<Sender<Order>> {
    let (orders, queue) = mpsc::channel::<Order>();
    let (tell, told) = mpsc::channel();
    // A message cannot be sent only if nobody waits for it.
    let serve = move || {
        let _ = tell.send(confine());
        for (mut command, reply) in queue {
            let started = command.spawn();
            let _ = reply.send((command, started));
        }
    };
    thread::Builder::new()
        .spawn(serve)
        .context(machine::SHORTAGE)?;
    told.recv()?.map(|()| orders)
}

/// Even root's programs then have no capability, and cannot gain one.
fn drop_privileges() -> rustix::io::Result<()> {
    set_no_new_privs(true)?;
    let none = CapabilitySet::empty();
    set_capabilities(
        None,
        CapabilitySets {
            effective: none,
            permitted: none,
            inheritable: none,
        },
    )
}

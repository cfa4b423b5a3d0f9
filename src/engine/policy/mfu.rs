//! Most frequently used since it was loaded. `Options::ties` chooses among equals.

pub type Mfu = super::lfu::Frequency<true, false>;

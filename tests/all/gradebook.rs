//! From a class as it arrives to marks and feedback.

mod downloads;
mod marks;
mod platforms;

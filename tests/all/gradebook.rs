//! From a class as it arrives to marks and feedback.

mod marks;

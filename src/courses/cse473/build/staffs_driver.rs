//! Seeing to it that what is marked is the student's pager under the staff's driver.

use super::layout::{Layout, Staffs};
use super::{Prepared, course_driver};
use crate::courses::cse473::samples::Sample;
use crate::grade::{Building, Remarks};
use crate::runner::BuildDir;

/// Builds with the starter's driver, if there is one. Where that gives no program with the driver
/// in it, the starter's Makefile is tried too, and last the folder as it is.
pub fn build(
    build_dir: &BuildDir,
    layout: &Layout,
    samples: &[Sample],
    remarks: &mut Remarks,
) -> Building<Prepared> {
    let driver = layout.year.driver_sources[0];
    let (changed_driver, changed_makefile) = (layout.changed_driver(), layout.changed_makefile());
    let mut staffs = match layout.official(driver) {
        Some(_) => Staffs::Driver,
        None => Staffs::Nothing,
    };
    // Why the staff's driver would not do.
    let mut obstacle = None;
    let prepared = loop {
        let mut said = Remarks::default();
        let lay_out = || layout.copy(build_dir, staffs);
        let prepared = course_driver::build(build_dir, layout.year, lay_out, samples, &mut said)?;
        let why = match &prepared {
            _ if staffs == Staffs::Nothing => None,
            Ok(prepared) if course_driver::has_staffs_driver(prepared.program()) => None,
            Ok(_) => Some(format!(
                "make builds a program without the course's {driver}."
            )),
            Err(_) if obstacle.is_none() && changed_driver.is_empty() => None,
            Err(problem) => Some(format!(
                "it builds only with its own driver. With the course's: {}",
                problem.details.first().unwrap_or(&problem.summary)
            )),
        };
        let Some(why) = why else {
            remarks.0.extend(said.0);
            break prepared;
        };
        obstacle.get_or_insert(why);
        staffs = match staffs {
            Staffs::Driver if changed_makefile.is_some() => Staffs::DriverAndMakefile,
            _ => Staffs::Nothing,
        };
    };

    if let Some(why) = obstacle.filter(|_| staffs == Staffs::Nothing && prepared.is_ok()) {
        remarks.withhold_counts(&why);
    }
    let mut note_change = |name: &str, is_replaced: bool| {
        let whose = if is_replaced {
            "course's"
        } else {
            "folder's own"
        };
        remarks.object(format!(
            "{name} is changed: it differs from the course's. The {whose} was used."
        ));
    };
    for name in changed_driver {
        note_change(name, staffs != Staffs::Nothing);
    }
    if let Some(name) = changed_makefile {
        note_change(&name, staffs == Staffs::DriverAndMakefile);
    }
    Ok(prepared)
}

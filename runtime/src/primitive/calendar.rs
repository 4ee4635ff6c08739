//! The calendar and the local time zone, for `(srfi 19)`. Seconds and days count from the start of 1970.

use std::cell::RefCell;

use jiff::civil::{Date, DateTime, date};
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};

use super::{Row, native};
use crate::value::Vector;
use crate::{Failure, Machine, Outcome, Symbol, Value};

pub const TABLE: &[Row] = &[
    native!("%day-number", day_number),
    native!("%civil-day", civil_day),
    native!("%local-offset", local_offset),
    native!("%processor-time", processor_time),
];

const EPOCH: Date = date(1970, 1, 1);
const DAY_SECONDS: i64 = 86_400;

fn integer(n: impl Into<i64>) -> Value {
    Value::fixnum(n.into()).expect("the calendar's numbers are small")
}

fn out_of_range(who: Symbol) -> Failure {
    Failure::error("the date is outside the years -9999 to 9999", &[]).named(who.name())
}

/// It is `#f` if there is no such day.
fn day_number(_: &mut Machine, year: Value, month: Value, day: Value) -> Outcome<Option<Value>> {
    let small = |value: Value| i16::try_from(value.as_fixnum()?).ok();
    let found = || Date::new(small(year)?, small(month)?.try_into().ok()?, small(day)?.try_into().ok()?).ok();
    Ok(found().map(|day| integer(day.duration_since(EPOCH).as_secs() / DAY_SECONDS)))
}

/// A vector of the year, the month, the day, the day of the year, the day of the week and ISO's week.
fn civil_day(machine: &mut Machine, who: Symbol, number: Value) -> Outcome<Vector> {
    let seconds = number.as_fixnum().and_then(|days| days.checked_mul(DAY_SECONDS));
    let day = seconds
        .and_then(|it| EPOCH.checked_add(SignedDuration::from_secs(it)).ok())
        .ok_or_else(|| out_of_range(who))?;
    let (weekday, week) = (day.weekday().to_sunday_zero_offset(), day.iso_week_date().week());
    let fields =
        [day.year(), day.month().into(), day.day().into(), day.day_of_year(), weekday.into(), week.into()];
    machine.heap.vector(fields.len(), fields.map(integer))
}

/// The local zone's seconds east of Greenwich, at a moment or else at a time that its clocks show.
fn local_offset(machine: &mut Machine, who: Symbol, seconds: Value, on_the_clock: bool) -> Outcome<Value> {
    let moment = seconds
        .as_fixnum()
        .and_then(|it| Timestamp::from_second(it).ok())
        .ok_or_else(|| out_of_range(who))?;
    let zone = local_zone(machine.os.variable("TZ"));
    let by_clock = |shown: DateTime| zone.to_timestamp(shown).map_err(|_| out_of_range(who));
    let moment = if on_the_clock { by_clock(Offset::UTC.to_datetime(moment))? } else { moment };
    Ok(integer(zone.to_offset(moment).seconds()))
}

/// The zone for a value of `TZ`, which the program may have set itself. One that is unknown is UTC, as in C.
fn local_zone(name: Option<String>) -> TimeZone {
    thread_local!(static LATEST: RefCell<Option<(Option<String>, TimeZone)>> = const { RefCell::new(None) });
    let find = || match name.as_deref() {
        _ if name == std::env::var("TZ").ok() => TimeZone::system(),
        Some(name) => TimeZone::get(name.trim_start_matches(':'))
            .or_else(|_| TimeZone::posix(name))
            .unwrap_or(TimeZone::UTC),
        None => std::fs::read("/etc/localtime")
            .ok()
            .and_then(|it| TimeZone::tzif("local", &it).ok())
            .unwrap_or(TimeZone::UTC),
    };
    LATEST.with_borrow_mut(|latest| {
        latest.take_if(|(known, _)| *known != name);
        latest.get_or_insert_with(|| (name.clone(), find())).1.clone()
    })
}

/// In nanoseconds.
fn processor_time(machine: &mut Machine, of_thread: bool) -> Outcome<usize> {
    Ok(machine.os.posix().map_or(0, |posix| posix.processor_time(of_thread).as_nanos() as usize))
}

//! `1h 30m`, `45 min`, `PT1H30M`: durations that are written with their units.

/// From the longest down, with its milliseconds.
const UNITS: [(&[&str], i64); 4] = [
    (&["d", "day", "days", "tag", "tage"], 86_400_000),
    (&["h", "hr", "hrs", "hour", "hours", "std"], 3_600_000),
    (&["m", "min", "mins", "minute", "minutes", "minuten"], 60_000),
    (&["s", "sec", "secs", "second", "seconds", "sek"], 1000),
];

/// The numbers with units that a text starts with.
pub(super) struct Spelled<'a> {
    pub milliseconds: i64,
    /// `45m` could be metres, and `3d` a code. Beside other durations they are not.
    pub is_certain: bool,
    /// It has only days, which a clock may follow: `1 day, 2:00:00`.
    pub is_days: bool,
    pub rest: &'a str,
}

pub(super) fn spelled(text: &str) -> Option<Spelled<'_>> {
    let iso = text.strip_prefix("PT");
    let mut rest = iso.unwrap_or(text);
    let (mut milliseconds, mut parts, mut next_unit, mut has_minutes) = (0, 0, 0, false);

    loop {
        let after_digits = rest.trim_start_matches(|c: char| c.is_ascii_digit());
        let digits = &rest[..rest.len() - after_digits.len()];
        let Ok(count) = digits.parse::<u32>() else { break };
        let after_digits = after_digits.trim_start();
        let after_word = after_digits.trim_start_matches(|c: char| c.is_ascii_alphabetic());
        let word = &after_digits[..after_digits.len() - after_word.len()];

        let is_it =
            |unit: &usize| UNITS[*unit].0.iter().any(|name| name.eq_ignore_ascii_case(word));
        let Some(unit) = (next_unit..UNITS.len()).find(is_it).filter(|_| digits.len() <= 6) else {
            break;
        };
        milliseconds += i64::from(count) * UNITS[unit].1;
        has_minutes |= unit == 2 && word.len() > 1;
        (parts, next_unit) = (parts + 1, unit + 1);
        // 1H2M is more likely a code.
        if iso.is_none() && word.len() == 1 && !word.starts_with(char::is_lowercase) {
            return None;
        }
        rest = after_word.trim_start_matches(['.', ',']).trim_start();
    }

    let is_certain = parts > 1 || iso.is_some() || has_minutes;
    (parts > 0).then_some(Spelled { milliseconds, is_certain, is_days: next_unit == 1, rest })
}

//! The proleptic Gregorian calendar, and the names of its months and days.

use chrono::NaiveDate;

/// A language's words for dates.
pub(crate) struct Words {
    /// January to December, separated by spaces.
    pub months: &'static str,
    pub short_months: &'static str,
    /// Monday to Sunday.
    pub days: &'static str,
}

pub(crate) const ENGLISH: Words = Words {
    months: "January February March April May June July August September October November December",
    short_months: "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
    days: "Monday Tuesday Wednesday Thursday Friday Saturday Sunday",
};
pub(crate) const GERMAN: Words = Words {
    months: "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    short_months: "Jan. Feb. März Apr. Mai Juni Juli Aug. Sept. Okt. Nov. Dez.",
    days: "Montag Dienstag Mittwoch Donnerstag Freitag Samstag Sonntag",
};
pub(crate) const FRENCH: Words = Words {
    months: "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    short_months: "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    days: "lundi mardi mercredi jeudi vendredi samedi dimanche",
};
pub(crate) const SPANISH: Words = Words {
    months: "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre \
             diciembre",
    short_months: "ene feb mar abr may jun jul ago sept oct nov dic",
    days: "lunes martes miércoles jueves viernes sábado domingo",
};
pub(crate) const ITALIAN: Words = Words {
    months: "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre \
             dicembre",
    short_months: "gen feb mar apr mag giu lug ago set ott nov dic",
    days: "lunedì martedì mercoledì giovedì venerdì sabato domenica",
};
pub(crate) const PORTUGUESE: Words = Words {
    months: "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro \
             dezembro",
    short_months: "jan. fev. mar. abr. mai. jun. jul. ago. set. out. nov. dez.",
    days: "segunda-feira terça-feira quarta-feira quinta-feira sexta-feira sábado domingo",
};
pub(crate) const DUTCH: Words = Words {
    months: "januari februari maart april mei juni juli augustus september oktober november \
             december",
    short_months: "jan feb mrt apr mei jun jul aug sep okt nov dec",
    days: "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
};

/// The month, from 1, whose name is or starts with `word` (three letters or more), if only one
/// does.
pub(crate) fn month_named(word: &str) -> Option<u32> {
    let word = word.to_lowercase();
    if word == "mrz" {
        return Some(3);
    }
    let mut months = [ENGLISH, GERMAN, FRENCH, SPANISH, ITALIAN, PORTUGUESE, DUTCH]
        .into_iter()
        .filter(|_| word.chars().count() >= 3)
        .flat_map(|words| (1..).zip(words.months.split(' ')))
        .filter(|(_, name)| name.to_lowercase().starts_with(&word))
        .map(|(month, _)| month);
    let first = months.next()?;
    months.all(|month| month == first).then_some(first)
}

pub(crate) fn is_date(year: u32, month: u32, day: u32) -> bool {
    NaiveDate::from_ymd_opt(year as i32, month, day).is_some()
}

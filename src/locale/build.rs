//! A part of the build script. It takes what texdb's locales need from CLDR, as ICU4X has it: all of
//! ICU4X's data would be several times the size of the wasm.

use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;

use icu_calendar::{Date, Gregorian};
use icu_collator::provider::{Baked, CollationTailoringV1};
use icu_datetime::fieldsets::enums::DateFieldSet;
use icu_datetime::fieldsets::{YMD, YMDE};
use icu_datetime::options::YearStyle;
use icu_datetime::pattern::{DateTimePattern, FixedCalendarDateTimeNames};
use icu_datetime::{DateTimeFormatterPreferences, FixedCalendarDateTimeFormatter};
use icu_decimal::DecimalFormatter;
use icu_locale_core::Locale;
use icu_provider::prelude::*;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Each language, and after a colon its regions. A region that is not here is refused, since its
/// marks may differ. English is first, as the default.
const LOCALES: &str = "en:US,GB,AU,CA,IE,IN,NZ,SG,ZA,NG,KE,PH,HK,MT de:DE,AT,CH,LI,LU,BE \
    fr:FR,BE,CA,CH,LU,MA es:ES,MX,AR,CL,CO,PE,US,UY,VE,EC it:IT,CH pt:BR,PT nl:NL,BE af:ZA \
    ar:EG,SA,AE be:BY bg:BG bn:BD bs:BA ca:ES cs:CZ cy:GB da:DK el:GR,CY et:EE eu:ES fi:FI fil:PH \
    ga:IE gl:ES he:IL hi:IN hr:HR hu:HU id:ID is:IS ja:JP ko:KR lt:LT lv:LV mk:MK ms:MY nb:NO \
    nn:NO no:NO pl:PL ro:RO,MD ru:RU sk:SK sl:SI sq:AL sr:RS sr-Latn:RS sv:SE,FI sw:KE ta:IN \
    th:TH tr:TR uk:UA vi:VN zh:CN";

const GERMAN: [&str; 3] = ["dd.MM.y", "d. MMMM y", "EEEE, d. MMMM y"];
const DAY_FIRST: [&str; 3] = ["dd/MM/y", "d MMMM y", "EEEE d MMMM y"];
const DOTTED: [&str; 3] = ["dd.MM.y", DAY_FIRST[1], DAY_FIRST[2]];
const IBERIAN: [&str; 3] = ["dd/MM/y", "d 'de' MMMM 'de' y", "EEEE, d 'de' MMMM 'de' y"];

/// Released templates print with these group separators and patterns, whatever CLDR comes to say.
const RELEASED: [(&str, &str, [&str; 3]); 12] = [
    ("en en-US", ",", ["MM/dd/y", "MMMM d, y", "EEEE, MMMM d, y"]),
    ("en-GB en-AU en-IE en-NZ", ",", DAY_FIRST),
    ("de de-DE de-AT", ".", GERMAN),
    ("de-CH", "'", GERMAN),
    ("fr fr-FR", "\u{202f}", DAY_FIRST),
    ("fr-CH", "\u{202f}", DOTTED),
    ("es es-ES pt pt-BR", ".", IBERIAN),
    ("es-MX", ",", IBERIAN),
    ("pt-PT", "\u{202f}", IBERIAN),
    ("it it-IT", ".", DAY_FIRST),
    ("it-CH", "'", DOTTED),
    ("nl nl-NL", ".", ["dd-MM-y", DAY_FIRST[1], DAY_FIRST[2]]),
];

/// The values of one field of a date pattern, joined by bars.
fn names(locale: &Locale, field: &str, dates: &[Date<Gregorian>]) -> Result<String> {
    let pattern: DateTimePattern = field.parse()?;
    let mut names = FixedCalendarDateTimeNames::<Gregorian, DateFieldSet>::try_new(locale.into())?;
    let formatter = names.include_for_pattern(&pattern)?;
    let name = |date: &Date<Gregorian>| {
        let formatted = formatter.format(date);
        writeable::TryWriteable::try_write_to_string(&formatted)
            .map(String::from)
            .map_err(|(error, _)| format!("{locale}: {error:?}"))
    };
    Ok(dates.iter().map(name).collect::<std::result::Result<Vec<_>, _>>()?.join("|"))
}

/// The short, long and full patterns, all with a year of four digits.
fn patterns(locale: &Locale, sample: Date<Gregorian>) -> Result<Vec<String>> {
    let preferences = DateTimeFormatterPreferences::from(locale);
    let sets = [
        DateFieldSet::YMD(YMD::short().with_year_style(YearStyle::Full)),
        DateFieldSet::YMD(YMD::long()),
        DateFieldSet::YMDE(YMDE::long()),
    ];
    let era = format!("'{}'", names(locale, "G", &[sample])?);
    let pattern = |set: DateFieldSet| {
        let formatter = FixedCalendarDateTimeFormatter::<Gregorian, _>::try_new(preferences, set)?;
        let pattern = formatter.format(&sample).pattern().to_string();
        Ok(pattern.replace("GGG", "G").replace('G', &era))
    };
    sets.into_iter().map(pattern).collect()
}

/// The decimal mark, the group separator, and the size of the groups after the lowest.
fn marks(locale: &Locale) -> Result<(String, String, usize)> {
    let formatter = DecimalFormatter::try_new(locale.into(), Default::default())?;
    let text = formatter.format(&"123456789.5".parse()?).to_string();
    let marks: Vec<&str> =
        text.split(|c: char| c.is_ascii_digit()).filter(|mark| !mark.is_empty()).collect();
    let [group, .., decimal] = marks[..] else { return Err(format!("{locale}: {text}").into()) };
    Ok((decimal.to_owned(), group.to_owned(), text.split(group).nth(1).map_or(3, str::len)))
}

/// How the locale's alphabet differs from the common order; nothing if it does not.
fn tailoring(locale: &Locale) -> Result<Vec<u8>> {
    let locale = DataLocale::from(locale);
    let request =
        DataRequest { id: DataIdentifierBorrowed::for_locale(&locale), ..Default::default() };
    match DataProvider::<CollationTailoringV1>::load(&Baked, request) {
        Ok(response) => Ok(postcard::to_allocvec(response.payload.get())?),
        Err(_) => Ok(Vec::new()),
    }
}

/// The fields of one `Locale`, but for its tailoring.
fn fields(language: &str, name: &str) -> Result<String> {
    let date = |month: u8, day: u8| Date::try_new_gregorian(2024, month, day);
    let months =
        (1..=12).map(|month| date(month, 1)).collect::<std::result::Result<Vec<_>, _>>()?;
    // 2024 began on a Monday.
    let days = (1..=7).map(|day| date(1, day)).collect::<std::result::Result<Vec<_>, _>>()?;

    let locale: Locale = format!("{name}-u-nu-latn").parse()?;
    let (decimal, mut group, group_size) = marks(&locale)?;
    let mut dates = patterns(&locale, days[0])?;
    let mut short_months = names(&locale, "MMM", &months)?;
    let mut short_days = names(&locale, "EEE", &days)?;

    if let Some((_, own_group, own_dates)) =
        RELEASED.iter().find(|(tags, ..)| tags.split(' ').any(|tag| tag == name))
    {
        (group, dates) = ((*own_group).to_owned(), own_dates.map(String::from).into());
        // These have their language's short names, and a day's has no point. Only Austria's January
        // is a word of its own.
        let base: Locale = language.parse()?;
        short_months = names(&base, "MMM", &months)?;
        short_days = names(&base, "EEE", &days)?.replace('.', "");
        if name == "de-AT" {
            short_months.replace_range(.."Jan".len(), "Jän");
        }
    }

    let [months, lone_months] = ["MMMM", "LLLL"].map(|field| names(&locale, field, &months));
    Ok(format!(
        "name: {name:?}, decimal: {decimal:?}, group: {group:?}, group_size: {group_size}, \
         dates: {dates:?}, months: Names({:?}), lone_months: Names({:?}), days: Names({:?}), \
         short_months: Names({short_months:?}), short_days: Names({short_days:?})",
        months?,
        lone_months?,
        names(&locale, "EEEE", &days)?,
    ))
}

pub fn write() -> Result<()> {
    println!("cargo::rerun-if-changed=src/locale/build.rs");
    let (mut code, mut tailorings) = ("&[\n".to_owned(), Vec::new());
    for (language, regions) in LOCALES.split(' ').filter_map(|entry| entry.split_once(':')) {
        // A region has its language's alphabet.
        let start = tailorings.len();
        tailorings.extend(tailoring(&language.parse()?)?);

        let regional = regions.split(',').map(|region| format!("{language}-{region}"));
        for name in std::iter::once(language.to_owned()).chain(regional) {
            let (fields, end) = (fields(language, &name)?, tailorings.len());
            writeln!(code, "Locale {{ {fields}, tailoring: [{start}, {end}] }},")?;
        }
    }

    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    std::fs::write(out.join("locales.rs"), code + "]")?;
    Ok(std::fs::write(out.join("tailorings.bin"), tailorings)?)
}

//! The signs and codes of currencies.

/// These may touch the digits. Of two that start or end alike, the longer is first.
const SIGNS: &[&str] = &[
    "US$", "CA$", "AU$", "NZ$", "HK$", "MX$", "R$", "C$", "A$", "S$", "$", "€", "£", "¥", "￥",
    "₹", "₽", "₩", "₺", "₪", "₴", "₫", "฿", "₱", "₦", "EUR", "USD", "GBP", "CHF", "zł", "Kč",
    "kr.", "kr", "SFr.", "Fr.", "Rs.",
];

/// These need a space, since CAD12 is more likely a part's number.
const WORDS: &[&str] = &[
    "AED", "ARS", "AUD", "BGN", "BRL", "CAD", "CLP", "CNY", "COP", "CZK", "DKK", "EGP", "HKD",
    "HUF", "IDR", "ILS", "INR", "ISK", "JPY", "KES", "KRW", "MXN", "MYR", "NGN", "NOK", "NZD",
    "PLN", "RON", "RSD", "RUB", "SAR", "SEK", "SGD", "THB", "TWD", "UAH", "VND", "ZAR", "Euro",
    "Ft", "Fr", "Rs", "lei", "руб.", "грн",
];

/// A sign, and the other ways to write the currencies that it can mean.
const FAMILIES: [(&str, &str); 14] = [
    ("$", "US$ CA$ AU$ NZ$ HK$ MX$ C$ A$ S$ USD CAD AUD NZD HKD MXN SGD ARS CLP COP TWD"),
    ("USD", "US$"),
    ("€", "EUR Euro"),
    ("£", "GBP"),
    ("¥", "￥ JPY CNY"),
    ("₹", "INR Rs. Rs"),
    ("CHF", "Fr. SFr. Fr"),
    ("kr", "kr. SEK NOK DKK ISK"),
    ("kr.", "SEK NOK DKK ISK"),
    ("zł", "PLN"),
    ("Kč", "CZK"),
    ("Ft", "HUF"),
    ("R$", "BRL"),
    ("₽", "RUB руб."),
];

/// The currency at either end of `text`, and the rest.
pub(super) fn take_currency(text: &str) -> Option<(&'static str, &str)> {
    let without = |currency: &'static str, is_apart: fn(char) -> bool| {
        let before = text.strip_prefix(currency).filter(|rest| rest.starts_with(is_apart));
        let after = || text.strip_suffix(currency).filter(|rest| rest.ends_with(is_apart));
        Some((currency, before.or_else(after)?.trim()))
    };
    let by_sign = SIGNS.iter().find_map(|sign| without(sign, |_| true));
    by_sign.or_else(|| WORDS.iter().find_map(|word| without(word, char::is_whitespace)))
}

/// The currency that `text` is, as a number format has it.
pub(crate) fn currency_in(text: &str) -> Option<&'static str> {
    let text = text.trim_matches(|c: char| c.is_whitespace() || "()-+".contains(c));
    SIGNS.iter().chain(WORDS).copied().find(|currency| *currency == text)
}

/// Whether two spellings can mean one currency.
pub(crate) fn is_same_currency(a: &str, b: &str) -> bool {
    let covers = |sign: &str, other: &str| {
        FAMILIES
            .iter()
            .any(|(known, others)| *known == sign && others.split(' ').any(|known| known == other))
    };
    a == b || covers(a, b) || covers(b, a)
}

//! Shows a number in one section of a format.

use super::code::{Section, Token};
use crate::locale::Locale;
use crate::value::decimal::{self, Digits};

/// A number in no format.
pub(super) fn general(number: f64, locale: &Locale) -> String {
    let mut text = String::new();
    if (1e-9..1e-4).contains(&number.abs()) && Digits::of_real(number).decimals() <= 16 {
        text = decimal::in_full(&Digits::of_real(number));
    } else {
        decimal::print(number, &mut text);
    }
    if locale.decimal == "." { text } else { text.replace('.', locale.decimal) }
}

fn is_digit(token: &Token) -> bool {
    matches!(token, Token::Digit(_))
}

fn places(tokens: &[Token]) -> usize {
    tokens.iter().filter(|token| is_digit(token)).count()
}

/// What a place shows that has no digit.
fn padding(place: char) -> &'static str {
    match place {
        '0' => "0",
        '?' => " ",
        _ => "",
    }
}

fn plain(token: &Token) -> &str {
    match token {
        Token::Literal(text) => text,
        Token::Percent => "%",
        Token::Slash => "/",
        Token::Point => ".",
        _ => "",
    }
}

/// Fills the places from the right. The first takes all the digits that are left.
fn fill_whole(tokens: &[Token], digits: &str, grouping: Option<&Locale>, out: &mut String) {
    let digits = digits.trim_start_matches('0');
    let mut left = places(tokens);
    let mut is_first = true;
    let put = |digit: &str, after: usize, out: &mut String| {
        *out += digit;
        if let Some(locale) =
            grouping.filter(|locale| locale.ends_group(after) && !digit.trim().is_empty())
        {
            *out += locale.group;
        }
    };

    for token in tokens {
        let Token::Digit(place) = token else {
            *out += plain(token);
            continue;
        };
        let most = if std::mem::take(&mut is_first) { left.max(digits.len()) } else { left };
        for count in (left..=most).rev() {
            let own = digits.len().checked_sub(count).map(|at| &digits[at..=at]);
            put(own.unwrap_or(padding(*place)), count - 1, out);
        }
        left -= 1;
    }
    if is_first {
        *out += digits;
    }
}

/// `tokens` are those from the first to the last before an exponent.
fn fill_decimal(tokens: &[Token], digits: &Digits, locale: &Locale, out: &mut String) {
    let point = tokens.iter().position(|token| *token == Token::Point).unwrap_or(tokens.len());
    let (whole, fraction) = tokens.split_at(point);
    let is_grouped = whole
        .windows(3)
        .any(|three| matches!(three, [Token::Digit(_), Token::Comma, Token::Digit(_)]));
    fill_whole(whole, &digits.whole(), is_grouped.then_some(locale), out);

    let needed = digits.decimals();
    let last_zero = fraction
        .iter()
        .filter(|token| is_digit(token))
        .enumerate()
        .filter(|(_, token)| **token == Token::Digit('0'))
        .last();
    let shown = needed.max(last_zero.map_or(0, |(at, _)| at + 1));
    let has_places = places(fraction) > 0;
    let (all, mut index) = (digits.fraction(places(fraction)), 0);
    for (at, token) in fraction.iter().enumerate() {
        match token {
            Token::Point
                if at == 0
                    && (shown > 0 || !has_places || fraction.contains(&Token::Digit('-'))) =>
            {
                *out += locale.decimal
            }
            Token::Point if at == 0 => {}
            Token::Digit(place) => {
                *out += match place {
                    '-' if needed == 0 => "-",
                    _ if index < shown || *place == '-' => &all[index..=index],
                    _ => padding(*place),
                };
                index += 1;
            }
            other => *out += plain(other),
        }
    }
}

fn decimals(tokens: &[Token]) -> usize {
    tokens
        .iter()
        .position(|token| *token == Token::Point)
        .map_or(0, |point| places(&tokens[point..]))
}

fn scientific(tokens: &[Token], at: usize, digits: &Digits, locale: &Locale, out: &mut String) {
    let (mantissa, Token::Exponent(letter, has_plus)) = (&tokens[..at], &tokens[at]) else {
        return;
    };
    let decimals = decimals(mantissa);
    let whole = (places(mantissa) - decimals).max(1) as i32;
    // With ##0, the exponent is a multiple of three.
    let exponent_of = |digits: &Digits| match mantissa.iter().find(|token| is_digit(token)) {
        _ if digits.is_zero() => 0,
        Some(Token::Digit('#')) => digits.exponent().div_euclid(whole) * whole,
        _ => digits.exponent() - (whole - 1),
    };

    // Rounding can carry over into the next power.
    let mut rounded = digits.clone();
    rounded.round(decimals as i32 - exponent_of(digits));
    let exponent = exponent_of(&rounded);
    fill_decimal(mantissa, &rounded.shifted(-exponent), locale, out);

    out.push(*letter);
    *out += if exponent < 0 {
        "-"
    } else if *has_plus {
        "+"
    } else {
        ""
    };
    fill_whole(&tokens[at + 1..], &exponent.abs().to_string(), None, out);
}

/// `# ?/?` or `?/16`, with its slash at `slash`.
fn fraction(tokens: &[Token], slash: usize, number: f64, out: &mut String) {
    let start =
        tokens[..slash].iter().rposition(|token| !is_digit(token)).map_or(0, |before| before + 1);
    let below: String = tokens[slash + 1..]
        .iter()
        .map(|token| match token {
            Token::Digit(place) => place.to_string(),
            other => plain(other).to_owned(),
        })
        .collect();
    let (pattern, rest) = below.split_at(
        below.find(|c: char| !c.is_ascii_digit() && !"#?".contains(c)).unwrap_or(below.len()),
    );

    let has_whole = places(&tokens[..start]) > 0;
    let part = if has_whole { number.fract() } else { number };
    let error = |denominator: &u32| {
        ((part * f64::from(*denominator)).round() / f64::from(*denominator) - part).abs()
    };
    let nearest =
        || (1..10u32.pow(pattern.len().min(4) as u32)).min_by(|a, b| error(a).total_cmp(&error(b)));
    let denominator =
        f64::from(pattern.parse().ok().filter(|fixed| *fixed > 0).or_else(nearest).unwrap_or(1));
    let (mut whole, mut numerator) =
        (if has_whole { number.trunc() } else { 0.0 }, (part * denominator).round());
    if has_whole && numerator == denominator {
        (whole, numerator) = (whole + 1.0, 0.0);
    }

    fill_whole(&tokens[..start], &whole.to_string(), None, out);
    if has_whole && numerator == 0.0 {
        *out = if whole == 0.0 && !out.contains('0') {
            format!("{}0", out.trim_end())
        } else {
            out.trim_end().to_owned()
        };
    } else {
        fill_whole(&tokens[start..slash], &numerator.to_string(), None, out);
        *out += &format!(
            "{}/{denominator}",
            if numerator == 0.0 && !out.ends_with('0') { "0" } else { "" }
        );
    }
    *out += rest;
}

pub(super) fn show(section: &Section, number: f64, locale: &Locale) -> String {
    let tokens = section.tokens.as_slice();
    let mut out = String::new();
    let position = |wanted: fn(&Token) -> bool| tokens.iter().position(wanted);

    // Each comma after the last digit divides by a thousand.
    let last_digit = tokens.iter().rposition(is_digit).unwrap_or(0);
    let commas = |after: usize| {
        tokens.iter().skip(after + 1).take_while(|token| **token == Token::Comma).count()
    };
    let last_whole = position(|token| *token == Token::Point)
        .and_then(|point| tokens[..point].iter().rposition(is_digit));
    let thousands =
        commas(last_digit) + last_whole.filter(|last| *last != last_digit).map_or(0, commas);
    let shift = 2 * i32::from(tokens.contains(&Token::Percent)) - 3 * thousands as i32;
    let mut digits = Digits::of_real(number.abs()).shifted(shift);

    let slash = position(|token| *token == Token::Slash)
        .filter(|at| *at > 0 && is_digit(&tokens[at - 1]) && at + 1 < tokens.len());
    if tokens.contains(&Token::General) || places(tokens) == 0 {
        for token in tokens {
            match token {
                Token::General => out += &general(number.abs(), locale),
                other => out += plain(other),
            }
        }
        // A section of words alone stands for the number, sign and all.
        if !tokens.contains(&Token::General) {
            return out;
        }
    } else if let Some(at) = position(|token| matches!(token, Token::Exponent(..))) {
        scientific(tokens, at, &digits, locale, &mut out);
    } else if let Some(slash) =
        slash.filter(|_| !tokens.contains(&Token::Point) && is_fraction(tokens))
    {
        fraction(tokens, slash, number.abs(), &mut out);
    } else {
        digits.round(decimals(tokens) as i32);
        fill_decimal(tokens, &digits, locale, &mut out);
    }

    if number < 0.0 && !digits.is_zero() {
        format!("-{}", out.trim_start_matches(' '))
    } else {
        out
    }
}

/// In `000/0000` the slash only parts the digits of a telephone number.
fn is_fraction(tokens: &[Token]) -> bool {
    tokens.iter().any(|token| match token {
        Token::Digit('?' | '#') => true,
        Token::Literal(text) => text.starts_with(|c: char| c.is_ascii_digit()),
        _ => false,
    })
}

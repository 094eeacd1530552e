//! Functions on text. By SQLite's rules, only ASCII letters have a case.

use super::{Call, Function, MANY, pattern, printf};
use crate::diagnostic::{Fault, Kind, Result};
use crate::value::Value;

pub(super) static FUNCTIONS: &[Function] = &[
    Function::strict("unistr", 1..=1, |call| {
        let invalid = || Fault::new(Kind::Sql, "unistr() has an escape that is not valid");
        unescaped(&call.text(0)).map(Value::text).ok_or_else(invalid)
    }),
    Function::strict("length", 1..=1, length),
    Function::strict("char_length", 1..=1, length),
    Function::strict("octet_length", 1..=1, |call| {
        Ok(Value::Int(call.values[0].as_bytes().len() as i64))
    }),
    Function::strict("lower", 1..=1, |call| {
        let text = call.text(0);
        Ok(Value::text(
            call.alphabet().map_or_else(|| text.to_ascii_lowercase(), |locale| locale.lower(&text)),
        ))
    }),
    Function::strict("upper", 1..=1, |call| {
        let text = call.text(0);
        Ok(Value::text(
            call.alphabet().map_or_else(|| text.to_ascii_uppercase(), |locale| locale.upper(&text)),
        ))
    }),
    Function::strict("trim", 1..=2, |call| Ok(trim(call, true, true))),
    Function::strict("ltrim", 1..=2, |call| Ok(trim(call, true, false))),
    Function::strict("rtrim", 1..=2, |call| Ok(trim(call, false, true))),
    Function::strict("substr", 2..=3, substr),
    Function::strict("substring", 2..=3, substr),
    Function::strict("instr", 2..=2, instr),
    Function::lenient("replace", 3..=3, replace),
    Function::strict("unicode", 1..=1, |call| {
        Ok(call.text(0).chars().next().map(|c| Value::Int(u32::from(c).into())).into())
    }),
    Function::lenient("char", 0..=MANY, |call| {
        let character = |code: i64| {
            u32::try_from(code).ok().and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER)
        };
        Ok(Value::text(
            (0..call.values.len())
                .map(|index| call.integer(index).map(character))
                .collect::<Result<String>>()?,
        ))
    }),
    Function::lenient("concat", 1..=MANY, |call| join(call, call.values, "")),
    Function::lenient("concat_ws", 2..=MANY, |call| match &call.values[0] {
        Value::Null => Ok(Value::Null),
        separator => join(call, &call.values[1..], &separator.as_text()),
    }),
    Function::lenient("printf", 0..=MANY, printf::printf),
    Function::lenient("format", 0..=MANY, |call| match call.values {
        [number, _, ..] if number.is_number() => {
            Err(Fault::unsupported("format(number, decimals) of MySQL and SQL Server")
                .hint("write printf('%.2f', x), or use \\texdbnumber")
                .near("format"))
        }
        _ => printf::printf(call),
    }),
    Function::strict("like", 2..=3, |call| {
        let escape = match call.values.get(2).map(Value::as_text) {
            Some(escape) if escape.chars().count() != 1 => {
                return Err(Fault::new(Kind::Sql, "ESCAPE needs one character").near("escape"));
            }
            escape => escape.and_then(|escape| escape.chars().next()),
        };

        let Some(locale) = call.alphabet() else {
            return Ok(pattern::like(&call.text(0), &call.text(1), escape).into());
        };
        // A sigma at the end of a word has a form of its own, which a wildcard would hide.
        let folded = |text: &str| locale.lower(text).replace('ς', "σ");
        let escape = escape.and_then(|escape| folded(&escape.to_string()).chars().next());
        Ok(pattern::like(&folded(&call.text(0)), &folded(&call.text(1)), escape).into())
    }),
    Function::strict("glob", 2..=2, |call| Ok(pattern::glob(&call.text(0), &call.text(1)).into())),
];

fn length(call: &Call) -> Result<Value> {
    Ok(Value::Int(match &call.values[0] {
        Value::Blob(bytes) => bytes.len(),
        other => other.as_text().chars().take_while(|c| *c != '\0').count(),
    } as i64))
}

fn trim(call: &Call, start: bool, end: bool) -> Value {
    let (text, unwanted) = (call.text(0), call.values.get(1).map_or(" ".into(), Value::as_text));
    let rest = text.trim_start_matches(|c| start && unwanted.contains(c));
    Value::text(rest.trim_end_matches(|c| end && unwanted.contains(c)))
}

fn substr(call: &Call) -> Result<Value> {
    let position = i128::from(call.integer(1)?);
    let length = if call.values.len() > 2 { call.integer(2)? } else { i64::MAX };
    let range = |count: usize| {
        let from = if position < 0 { count as i128 + position } else { position - 1 };
        let [a, b] =
            [from, from + i128::from(length)].map(|at| at.clamp(0, count as i128) as usize);
        a.min(b)..a.max(b)
    };
    Ok(match &call.values[0] {
        Value::Blob(bytes) => Value::Blob(bytes[range(bytes.len())].into()),
        other => {
            let text = other.as_text();
            let range = range(text.chars().count());
            Value::text(text.chars().skip(range.start).take(range.len()).collect::<String>())
        }
    })
}

fn instr(call: &Call) -> Result<Value> {
    let before = if let [Value::Blob(haystack), Value::Blob(needle)] = call.values {
        memchr::memmem::find(haystack, needle)
    } else {
        let haystack = call.text(0);
        haystack.find(&*call.text(1)).map(|at| haystack[..at].chars().count())
    };
    Ok(Value::Int(before.map_or(0, |count| count as i64 + 1)))
}

fn replace(call: &Call) -> Result<Value> {
    let (text, old, new) = (call.text(0), call.text(1), call.text(2));
    if call.values[..2].iter().any(Value::is_null) || (call.values[2].is_null() && !old.is_empty())
    {
        return Ok(Value::Null);
    }
    if old.is_empty() {
        return Ok(Value::text(text));
    }
    call.check_size(text.matches(&*old).count().saturating_mul(new.len()))?;
    Ok(Value::text(text.replace(&*old, &new)))
}

fn join(call: &Call, values: &[Value], separator: &str) -> Result<Value> {
    let parts: Vec<_> =
        values.iter().filter(|value| !value.is_null()).map(Value::as_text).collect();
    call.check_size(
        parts.iter().fold(0, |size: usize, part| size.saturating_add(part.len() + separator.len())),
    )?;
    Ok(Value::text(parts.join(separator)))
}

/// `\XXXX`, `\uXXXX`, `\+XXXXXX` and `\UXXXXXXXX` stand for characters, as `.dump` writes them.
fn unescaped(text: &str) -> Option<String> {
    let (mut out, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once('\\') {
        out += before;
        let (digits, length) = match after.chars().next()? {
            '\\' => {
                (out, rest) = (out + "\\", &after[1..]);
                continue;
            }
            'u' => (&after[1..], 4),
            '+' => (&after[1..], 6),
            'U' => (&after[1..], 8),
            _ => (after, 4),
        };
        let (code, after) =
            digits.split_at_checked(length).filter(|(code, _)| !code.starts_with('+'))?;
        out.push(char::from_u32(u32::from_str_radix(code, 16).ok()?)?);
        rest = after;
    }
    Some(out + rest)
}

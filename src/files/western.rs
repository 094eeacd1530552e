//! Whether text looks as Western European languages write. By its statistics alone, a short file
//! with `£5` or `Hélène` in it is taken for Polish or Czech.

/// The letters beyond ASCII that can be in one word.
const ALPHABETS: [&str; 8] = [
    "àâæçéèêëîïôœùûüÿ",
    "áéíóúñü",
    "áâãàçéêíóôõúü",
    "äöüßé",
    "åäöæøé",
    "àèéìòù",
    "šžäöé",
    "áéíóúþæöð",
];

/// Letters, and what follows them in those languages. A space is the word's end.
const FOLLOWERS: [(&str, &str); 4] =
    [("ñ", "aeiouáéíóú"), ("õ", "e"), ("ã", "oesz "), ("ìòù", " ")];

/// They stand beside a word or a number, never between letters.
const SIGNS: &str = "€£¥¢§°²³½¼¾µ©®™±×«»‘“”„…•ºª";
/// These can stand anywhere.
const MARKS: &str = "’´–—·\u{a0}\u{ad}";

fn is_letter(c: char) -> bool {
    c.is_alphabetic() && !SIGNS.contains(c)
}

fn is_word(word: &str) -> bool {
    let letters: Vec<char> = word.to_lowercase().chars().chain([' ']).collect();
    let accented = || letters.iter().filter(|c| !c.is_ascii());
    let is_in_place = |pair: &[char]| {
        FOLLOWERS.iter().all(|(firsts, next)| !firsts.contains(pair[0]) || next.contains(pair[1]))
    };
    ALPHABETS.iter().any(|alphabet| accented().all(|c| alphabet.contains(*c)))
        && letters.windows(2).all(is_in_place)
        && !letters.windows(3).any(|three| three.iter().all(|c| !c.is_ascii()))
}

pub(super) fn looks_western(text: &str) -> bool {
    let all: Vec<char> = [' '].into_iter().chain(text.chars()).chain([' ']).collect();
    let is_in_place = |around: &[char]| {
        let (before, after) = (is_letter(around[0]), is_letter(around[2]));
        match around[1] {
            c if c.is_ascii() || is_letter(c) || MARKS.contains(c) => true,
            // These are Polish letters in windows-1250.
            '£' | '¥' | '¼' | '¾' => !before && !after,
            '³' => !after && (!before || around[0] == 'm'),
            '¿' | '¡' => !before && around[2].is_uppercase(),
            c => SIGNS.contains(c) && !(before && after),
        }
    };
    all.windows(3).all(is_in_place) && text.split(|c| !is_letter(c)).all(is_word)
}

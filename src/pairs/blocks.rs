//! The blocks of Unicode that .NET knows by name, as in `\p{IsBasicLatin}`.

/// Each name with its first code. A block ends where the next starts; `-` is a stretch without a name.
const BLOCKS: &str = "BasicLatin:0 Latin-1Supplement:80 LatinExtended-A:100 LatinExtended-B:180 \
    IPAExtensions:250 SpacingModifierLetters:2b0 CombiningDiacriticalMarks:300 \
    Greek|GreekandCoptic:370 Cyrillic:400 CyrillicSupplement:500 Armenian:530 Hebrew:590 Arabic:600 \
    Syriac:700 -:750 Thaana:780 -:7c0 Devanagari:900 Bengali:980 Gurmukhi:a00 Gujarati:a80 \
    Oriya:b00 Tamil:b80 Telugu:c00 Kannada:c80 Malayalam:d00 Sinhala:d80 Thai:e00 Lao:e80 \
    Tibetan:f00 Myanmar:1000 Georgian:10a0 HangulJamo:1100 Ethiopic:1200 -:1380 Cherokee:13a0 \
    UnifiedCanadianAboriginalSyllabics:1400 Ogham:1680 Runic:16a0 Tagalog:1700 Hanunoo:1720 \
    Buhid:1740 Tagbanwa:1760 Khmer:1780 Mongolian:1800 -:18b0 Limbu:1900 TaiLe:1950 -:1980 \
    KhmerSymbols:19e0 -:1a00 PhoneticExtensions:1d00 -:1d80 LatinExtendedAdditional:1e00 \
    GreekExtended:1f00 GeneralPunctuation:2000 SuperscriptsandSubscripts:2070 CurrencySymbols:20a0 \
    CombiningDiacriticalMarksforSymbols|CombiningMarksforSymbols:20d0 LetterlikeSymbols:2100 \
    NumberForms:2150 Arrows:2190 MathematicalOperators:2200 MiscellaneousTechnical:2300 \
    ControlPictures:2400 OpticalCharacterRecognition:2440 EnclosedAlphanumerics:2460 \
    BoxDrawing:2500 BlockElements:2580 GeometricShapes:25a0 MiscellaneousSymbols:2600 \
    Dingbats:2700 MiscellaneousMathematicalSymbols-A:27c0 SupplementalArrows-A:27f0 \
    BraillePatterns:2800 SupplementalArrows-B:2900 MiscellaneousMathematicalSymbols-B:2980 \
    SupplementalMathematicalOperators:2a00 MiscellaneousSymbolsandArrows:2b00 -:2c00 \
    CJKRadicalsSupplement:2e80 KangxiRadicals:2f00 -:2fe0 IdeographicDescriptionCharacters:2ff0 \
    CJKSymbolsandPunctuation:3000 Hiragana:3040 Katakana:30a0 Bopomofo:3100 \
    HangulCompatibilityJamo:3130 Kanbun:3190 BopomofoExtended:31a0 -:31c0 \
    KatakanaPhoneticExtensions:31f0 EnclosedCJKLettersandMonths:3200 CJKCompatibility:3300 \
    CJKUnifiedIdeographsExtensionA:3400 YijingHexagramSymbols:4dc0 CJKUnifiedIdeographs:4e00 \
    YiSyllables:a000 YiRadicals:a490 -:a4d0 HangulSyllables:ac00 -:d7b0 HighSurrogates:d800 \
    HighPrivateUseSurrogates:db80 LowSurrogates:dc00 PrivateUse|PrivateUseArea:e000 \
    CJKCompatibilityIdeographs:f900 AlphabeticPresentationForms:fb00 \
    ArabicPresentationForms-A:fb50 VariationSelectors:fe00 -:fe10 CombiningHalfMarks:fe20 \
    CJKCompatibilityForms:fe30 SmallFormVariants:fe50 ArabicPresentationForms-B:fe70 \
    HalfwidthandFullwidthForms:ff00 Specials:fff0 -:10000";

/// The first and the last code of the block called `name`.
pub(super) fn block(name: &str) -> Option<(u32, u32)> {
    let entries = BLOCKS.split_whitespace().filter_map(|entry| entry.split_once(':'));
    let mut starts = entries
        .skip_while(|(names, _)| !names.split('|').any(|own| own == name && own != "-"))
        .filter_map(|(_, start)| u32::from_str_radix(start, 16).ok());
    Some((starts.next()?, starts.next()? - 1))
}

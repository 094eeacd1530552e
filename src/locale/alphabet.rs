//! A language's order of letters, and their cases.

use std::cell::RefCell;
use std::cmp::Ordering;

use icu_collator::{Collator, provider as collation};
use icu_normalizer::provider as normalizer;
use icu_provider::prelude::*;

use super::Locale;
use crate::diagnostic::{Fault, Result};

static TAILORINGS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/tailorings.bin"));

thread_local! {
    /// The one that was last used.
    static COLLATOR: RefCell<Option<(&'static Locale, Collator)>> = const { RefCell::new(None) };
}

/// ICU4X's own data, with one locale's tailoring in the place of all of them.
struct Provider(&'static Locale);

impl DataProvider<collation::CollationTailoringV1> for Provider {
    fn load(
        &self,
        _: DataRequest,
    ) -> std::result::Result<DataResponse<collation::CollationTailoringV1>, DataError> {
        let [start, end] = self.0.tailoring;
        let data = postcard::from_bytes(&TAILORINGS[start..end])
            .map_err(|_| DataError::custom("no tailoring"))?;
        Ok(DataResponse { metadata: Default::default(), payload: DataPayload::from_owned(data) })
    }
}

macro_rules! built_in {
    ($source:ident: $($marker:ident)*) => {$(
        impl DataProvider<$source::$marker> for Provider {
            fn load(
                &self,
                request: DataRequest,
            ) -> std::result::Result<DataResponse<$source::$marker>, DataError> {
                $source::Baked.load(request)
            }
        }
    )*};
}

built_in!(collation: CollationRootV1 CollationSpecialPrimariesV1 CollationDiacriticsV1);
built_in!(collation: CollationJamoV1 CollationMetadataV1 CollationReorderingV1);
built_in!(normalizer: NormalizerNfdDataV1 NormalizerNfdTablesV1);

impl Locale {
    fn with_collator<T>(&'static self, work: impl FnOnce(&Collator) -> T) -> Result<T> {
        let build = || {
            let tag: icu_locale_core::Locale = self.name.parse().ok()?;
            Collator::try_new_unstable(&Provider(self), tag.into(), Default::default()).ok()
        };
        COLLATOR.with_borrow_mut(|last| {
            if last.as_ref().is_none_or(|(locale, _)| *locale != self) {
                *last = build().map(|collator| (self, collator));
            }
            let missing = || Fault::unsupported(format!("sorting in the locale {}", self.name));
            last.as_ref().map(|(_, collator)| work(collator)).ok_or_else(missing)
        })
    }

    /// Bytes that sort as `text` does. Only equal texts have equal keys.
    pub fn sort_key(&'static self, text: &str) -> Result<Vec<u8>> {
        let mut key = Vec::with_capacity(3 * text.len() + 8);
        let Ok(()) = self
            .with_collator(|collator| collator.as_borrowed().write_sort_key_to(text, &mut key))?;
        key.push(0);
        key.extend(text.as_bytes());
        Ok(key)
    }

    pub fn order(&'static self, a: &str, b: &str) -> Result<Ordering> {
        self.with_collator(|collator| collator.as_borrowed().compare(a, b).then(a.cmp(b)))
    }

    /// Turkish has an i with a dot and one without, in both cases.
    fn has_dotless_i(&self) -> bool {
        self.language() == "tr"
    }

    pub fn upper(&self, text: &str) -> String {
        if self.has_dotless_i() {
            text.replace('i', "İ").to_uppercase()
        } else {
            text.to_uppercase()
        }
    }

    pub fn lower(&self, text: &str) -> String {
        // Elsewhere İ would become an i and a second, loose dot.
        let text = if self.has_dotless_i() { &text.replace('I', "ı") } else { text };
        text.replace('İ', "i").to_lowercase()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_locale_sorts_as_icu_does_with_all_its_data() {
        let words = "z Z å ä ö o ch h d č c ñ nz ı i I ł m ё е ж 张 王 李 あ ア 가 aa ő th ß ss 1";
        for locale in Locale::all() {
            let tag: icu_locale_core::Locale = locale.name.parse().unwrap();
            let whole = Collator::try_new(tag.into(), Default::default()).unwrap();
            let mut ours: Vec<&str> = words.split(' ').collect();
            let mut theirs = ours.clone();
            ours.sort_by_key(|word| locale.sort_key(word).unwrap());
            theirs.sort_by(|a, b| whole.compare(a, b).then(a.cmp(b)));
            assert_eq!(ours, theirs, "{locale:?}");
        }
    }
}

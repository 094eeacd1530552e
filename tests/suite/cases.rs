//! Templates with the files that nlatexdb 0.05 wrote for them.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs;
use std::path::Path;

use crate::support::{database, texdb};

#[test]
fn the_command_writes_what_nlatexdb_wrote() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/nlatexdb");
    let shop = database(&fs::read_to_string(root.join("shop.sql")).unwrap());
    let cases: Vec<_> = fs::read_dir(&root)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_dir())
        .collect();
    assert_eq!(cases.len(), 37);
    for case in cases {
        let work = tempfile::tempdir().unwrap();
        fs::write(work.path().join("shop.sqlite"), &shop).unwrap();
        for name in
            ["doc.tex", "nlatexdb.exe.config"].into_iter().filter(|name| case.join(name).exists())
        {
            fs::copy(case.join(name), work.path().join(name)).unwrap();
        }
        let arguments = fs::read_to_string(case.join("args")).unwrap();
        let run = texdb(work.path(), &arguments.lines().collect::<Vec<_>>());
        assert!(run.status.success(), "{case:?}: {}", String::from_utf8_lossy(&run.stderr));

        let files_in = |folder: &Path| -> BTreeMap<_, _> {
            let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
            entries.map(|entry| (entry.file_name(), fs::read(entry.path()).unwrap())).collect()
        };
        let mut written = files_in(work.path());
        for input in ["shop.sqlite", "doc.tex", "nlatexdb.exe.config"] {
            written.remove(OsStr::new(input));
        }

        // Unlike nlatexdb, texdb writes no empty main output beside other files.
        let mut expected = files_in(&case.join("expected"));
        if expected.len() > 1 {
            expected.retain(|name, bytes| name != "doc1.tex" || !bytes.is_empty());
        }
        assert_eq!(written, expected, "{case:?}");
    }
}

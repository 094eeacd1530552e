//! The crate's build script.

#[path = "locale/build.rs"]
mod locales;

/// The ODBC driver manager that is built in has no search path. Distributions name their drivers
/// without a folder, so the loader is told where they keep them.
fn find_odbc_drivers() {
    let target = |part: &str| std::env::var(format!("CARGO_CFG_TARGET_{part}")).unwrap_or_default();
    if std::env::var_os("CARGO_FEATURE_CLI").is_some() && target("OS") == "linux" {
        let folders = format!("/usr/lib/{}-linux-gnu/odbc:/usr/lib64/unixODBC", target("ARCH"));
        println!("cargo::rustc-link-arg-bins=-Wl,-rpath,{folders}");
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=src/build.rs");
    find_odbc_drivers();
    locales::write()
}

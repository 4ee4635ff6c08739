//! Refuses a platform that has no stubs, before its user meets a page of errors about assembly.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let target = |key| std::env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    let is_known = ["x86_64", "aarch64"].contains(&&*target("ARCH"))
        && ["OS", "POINTER_WIDTH", "ENDIAN"].map(target) == ["linux", "64", "little"];
    if !is_known {
        let name = std::env::var("TARGET").unwrap_or_default();
        println!("cargo::error=Thence runs on x86-64 and AArch64 Linux only, and cannot be built for {name}");
    }
}

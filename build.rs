//! Gives the program a hash of what it was built from, so that a rebuilt solver never serves its predecessor's results.

use std::path::Path;
use std::process::Command;
use std::{env, fs, io};

fn hash_tree(hasher: &mut blake3::Hasher, path: &Path) -> io::Result<()> {
    if path.is_dir() {
        let mut entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
        entries.sort();
        return entries.iter().try_for_each(|entry| hash_tree(hasher, entry));
    }
    hasher.update(path.to_string_lossy().as_bytes()).update(blake3::hash(&fs::read(path)?).as_bytes());
    Ok(())
}

fn main() -> io::Result<()> {
    let mut hasher = blake3::Hasher::new();
    for source in ["src", "Cargo.toml", "Cargo.lock"].map(Path::new).into_iter().filter(|path| path.exists()) {
        println!("cargo::rerun-if-changed={}", source.display());
        hash_tree(&mut hasher, source)?;
    }
    let compiler = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into())).arg("--version").output()?;
    hasher.update(&compiler.stdout).update(env::var("TARGET").unwrap_or_default().as_bytes());
    println!("cargo::rustc-env=SLOTWISE_BUILD={}", &hasher.finalize().to_hex()[..16]);
    Ok(())
}

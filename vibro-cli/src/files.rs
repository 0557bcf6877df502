//! Writing files so that a failure leaves the old one whole.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use miette::{IntoDiagnostic, Result, WrapErr};

/// Replaces the file at `path` with `contents`, or leaves it as it was.
pub(crate) fn write_atomically(path: &Path, contents: &[u8]) -> Result<()> {
    replace(path, contents).into_diagnostic().wrap_err_with(|| format!("cannot write {}", path.display()))
}

/// As [`write_atomically`], with the bare error.
pub(crate) fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|file| !file.is_file()) {
        // A pipe or a device cannot be replaced, only written.
        return fs::write(path, contents);
    }
    // Renaming over a symbolic link would cut it off from its file.
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = target.parent().unwrap_or(Path::new("."));
    let mut draft = tempfile::Builder::new().prefix(".vibro").make_in(folder, |name| fs::File::create_new(name))?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.write_all(contents)?;
    draft.as_file().sync_all()?;
    draft.persist(target)?;
    Ok(())
}

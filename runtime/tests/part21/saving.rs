//! Saving replaces a file in one step, or not at all.

use std::fs;

use stepmap::ErrorKind;

use crate::{open, sample};

#[test]
fn saving_replaces_the_file_and_leaves_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("part.stp");
    fs::write(&path, "old").unwrap();
    open(sample()).save(&path).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), sample());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn a_path_that_cannot_be_written_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let read_only = folder.path().join("released.stp");
    fs::write(&read_only, "old").unwrap();
    let mut permissions = fs::metadata(&read_only).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&read_only, permissions).unwrap();
    for path in [
        &read_only,
        folder.path(),
        &folder.path().join("missing/part.stp"),
    ] {
        let error = open(sample()).save(path).unwrap_err();
        assert_eq!((error.kind(), error.file()), (ErrorKind::Io, path.to_str()));
    }
    assert_eq!(fs::read(&read_only).unwrap(), b"old");
}

#[cfg(unix)]
#[test]
fn links_and_permissions_survive() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let (target, link) = (
        folder.path().join("part.stp"),
        folder.path().join("link.stp"),
    );
    fs::write(&target, "old").unwrap();
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&target, &link).unwrap();
    open(sample()).save(&link).unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(&target).unwrap(), sample());
    assert_eq!(
        fs::metadata(&target).unwrap().permissions().mode() & 0o777,
        0o640
    );
}

/// The test runs itself under a limit on file size. Passing that kills the process in the middle of
/// its write; with the signal ignored, the write fails as on a full disk.
#[cfg(unix)]
#[test]
fn a_kill_or_a_full_disk_leaves_the_old_file_whole() {
    const TEST: &str = "saving::a_kill_or_a_full_disk_leaves_the_old_file_whole";
    if let Some(path) = std::env::var_os("STEPMAP_SAVE_TO") {
        let graph = open(crate::file(&" ".repeat(1 << 20)));
        return assert_eq!(graph.save(path).unwrap_err().kind(), ErrorKind::Io);
    }
    for (trap, killed) in [("", true), ("trap '' XFSZ;", false)] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("part.stp");
        fs::write(&path, "old").unwrap();
        let output = std::process::Command::new("sh")
            .args([
                "-c",
                &format!("{trap} ulimit -c 0; ulimit -f 64; exec \"$0\" --exact {TEST}"),
            ])
            .arg(std::env::current_exe().unwrap())
            .env("STEPMAP_SAVE_TO", &path)
            .output()
            .unwrap();
        assert_eq!(output.status.code(), (!killed).then_some(0));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        // Only a killed process cannot take its temporary file away.
        assert_eq!(
            fs::read_dir(&folder).unwrap().count(),
            1 + usize::from(killed)
        );
    }
}

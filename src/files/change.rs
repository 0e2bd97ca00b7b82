//! What a program's streams, and functions such as `delete-file`, do to files.

use super::Files;
use super::destination::Destination;
use super::polled::Polled;
use super::replace::replacement_for;
use cool_lang::{FileChange, FileStatus};
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

impl Files {
    /// What is at a path, if anything. Links are followed.
    pub fn status(&self, path: &Path) -> io::Result<Option<FileStatus>> {
        match fs::metadata(path) {
            Ok(found) => {
                // A link to a pipe, such as `/dev/stdin`, leads to no name.
                let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
                Ok(Some(FileStatus { path, bytes: found.len() }))
            }
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                Ok(None)
            }
            Err(error) => Err(error),
        }
    }

    /// Makes a change, or else leaves the file as it was.
    pub fn change(&self, path: &Path, change: FileChange) -> io::Result<()> {
        match change {
            FileChange::Check if path.is_dir() => Err(ErrorKind::IsADirectory.into()),
            FileChange::Check => match Destination::of(path)? {
                Destination::File(target) => replacement_for(&target).map(drop),
                _ => Ok(()),
            },
            FileChange::Replace(text) => self.replace(path, text),
            FileChange::Append(text) => match Destination::of(path)? {
                Destination::File(target) if target.exists() => self.append(&target, text),
                _ => self.replace(path, text),
            },
            FileChange::CopyTo(copy) => self.copy(regular(path)?, copy),
            FileChange::MoveTo(place) => fs::rename(path, place),
            FileChange::Delete if path.is_symlink() => fs::remove_file(path),
            FileChange::Delete => fs::remove_file(regular(path)?),
            FileChange::MakeFolder => fs::create_dir_all(path),
        }
    }

    /// A link at `copy` is replaced and not followed, since it may lead to the file itself.
    fn copy(&self, path: &Path, copy: &Path) -> io::Result<()> {
        let temporary = replacement_for(copy)?;
        temporary.as_file().set_permissions(fs::metadata(path)?.permissions())?;
        io::copy(&mut File::open(path)?, &mut Polled::new(temporary.as_file(), &self.budget))?;
        temporary.as_file().sync_all()?;
        temporary.persist(copy)?;
        Ok(())
    }

    /// The old bytes stay as they are, and the text follows their encoding and their line ends.
    fn append(&self, target: &Path, text: &str) -> io::Result<()> {
        let mut bytes = self.read_bytes(target)?;
        let encode: fn(&str) -> Vec<u8> = match bytes[..] {
            [0xff, 0xfe, 0, 0, ..] => return Err(other_encoding()),
            [0xff, 0xfe, ..] => |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            [0xfe, 0xff, ..] => |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ if is_compatible(&bytes, text) => |text| text.into(),
            _ => return Err(other_encoding()),
        };
        let windows_line_end = encode("\r\n");
        let is_windows = bytes.windows(windows_line_end.len()).any(|end| end == windows_line_end);
        bytes.extend(match is_windows {
            true => encode(&text.replace("\r\n", "\n").replace('\n', "\r\n")),
            false => encode(text),
        });
        self.replace_file(target, &bytes)
    }
}

/// Whether the text's UTF-8 means the same after these bytes. All the code pages have ASCII.
fn is_compatible(bytes: &[u8], text: &str) -> bool {
    match str::from_utf8(bytes) {
        _ if bytes.contains(&0) => false,
        Ok(_) => true,
        Err(_) => text.is_ascii(),
    }
}

fn other_encoding() -> io::Error {
    io::Error::other("the text cannot be added in the file's encoding: save the file as UTF-8")
}

fn regular(path: &Path) -> io::Result<&Path> {
    match fs::metadata(path)?.is_file() {
        true => Ok(path),
        false => Err(io::Error::other("it is not a regular file")),
    }
}

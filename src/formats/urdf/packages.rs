//! Finds the files that a URDF names, without ROS.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use crate::formats::text::{self, MEBIBYTE};

/// How many levels below each entry of `ROS_PACKAGE_PATH` a package may lie.
const SEARCH_DEPTH: usize = 3;

pub struct Packages {
    folder: PathBuf,
    given: BTreeMap<String, PathBuf>,
    search_path: Vec<PathBuf>,
    /// The folders that may be each package, from the likeliest.
    found: HashMap<String, Vec<PathBuf>>,
}

impl Packages {
    /// `folder` holds the URDF, and `given` has the folders of the packages that the scene names.
    pub fn new(folder: &Path, given: BTreeMap<String, PathBuf>) -> Self {
        let variable = std::env::var_os("ROS_PACKAGE_PATH").unwrap_or_default();
        let search_path = std::env::split_paths(&variable).filter(|it| !it.as_os_str().is_empty()).collect();
        let folder = Path::new(".").join(folder);
        Self { folder: folder.canonicalize().unwrap_or(folder), given, search_path, found: HashMap::new() }
    }

    /// The file, or else where it was looked for.
    pub fn resolve(&mut self, address: &str) -> Result<PathBuf, String> {
        let address = address.replace('\\', "/");
        let path = match address.split_once("://") {
            None => self.folder.join(&address),
            Some(("file", path)) => self.folder.join(path),
            Some(("package" | "model", path)) => {
                let (package, rest) = path.split_once('/').unwrap_or((path, ""));
                let rest = rest.trim_start_matches('/');
                match self.given.get(package) {
                    Some(folder) => folder.join(rest),
                    None => return self.search(package, rest),
                }
            }
            Some(_) => return Err("nowhere, because only files on this computer are read".into()),
        };
        existing(&path).ok_or_else(|| format!("in {}", path.parent().unwrap_or(&path).display()))
    }

    fn search(&mut self, package: &str, rest: &str) -> Result<PathBuf, String> {
        let folders = self.found.entry(package.into()).or_insert_with(|| {
            let listed = self.search_path.iter().filter_map(|entry| crawl(entry, package, SEARCH_DEPTH));
            let around = self.folder.ancestors().flat_map(|folder| [folder.to_owned(), folder.join(package)]);
            listed.chain(around.filter(|folder| is_package(folder, package))).collect()
        });
        // Only a part of the package may have been copied: a folder that the address passes through.
        let within_part = self.folder.ancestors().filter_map(|folder| {
            let name = folder.file_name()?;
            let mut steps = Path::new(rest).iter();
            steps.find(|step| *step == name).map(|_| folder.join(steps.as_path()))
        });
        let candidates: Vec<PathBuf> = folders.iter().map(|folder| folder.join(rest)).chain(within_part).collect();
        candidates.iter().find_map(|path| existing(path)).ok_or_else(|| {
            let mut places: Vec<_> =
                candidates.iter().filter_map(|it| Some(format!("in {}", it.parent()?.display()))).collect();
            places.dedup();
            let listed: Vec<_> = self.search_path.iter().map(|entry| entry.display().to_string()).collect();
            let listed = if listed.is_empty() { "not set".into() } else { listed.join(", ") };
            let folder = self.folder.display();
            places.push(format!("for package {package} in ROS_PACKAGE_PATH ({listed}) and around {folder}"));
            places.join(", and ")
        })
    }
}

/// An address may spell a space as a URL does.
fn existing(path: &Path) -> Option<PathBuf> {
    [path.to_owned(), path.to_string_lossy().replace("%20", " ").into()].into_iter().find(|path| path.is_file())
}

fn is_package(folder: &Path, package: &str) -> bool {
    let is_declared = || {
        let manifest = text::read(&folder.join("package.xml"), MEBIBYTE).ok()?.content;
        Some(manifest.split_once("<name>")?.1.split_once("</name>")?.0.trim() == package)
    };
    (folder.ends_with(package) && folder.is_dir()) || is_declared() == Some(true)
}

fn crawl(folder: &Path, package: &str, depth: usize) -> Option<PathBuf> {
    // A repository often has the name of a package inside it.
    if let Some(found) = [folder.join(package), folder.to_owned()].into_iter().find(|it| is_package(it, package)) {
        return Some(found);
    }
    if depth == 0 || folder.join("package.xml").exists() {
        return None;
    }
    let entries = folder.read_dir().ok()?.flatten().filter(|it| !it.file_name().to_string_lossy().starts_with('.'));
    let mut inner: Vec<PathBuf> = entries.map(|entry| entry.path()).filter(|path| path.is_dir()).collect();
    inner.sort();
    inner.iter().find_map(|folder| crawl(folder, package, depth - 1))
}

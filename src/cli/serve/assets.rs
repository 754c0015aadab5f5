//! The page's files, which come inside the program.

macro_rules! bundle {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("page/", $name)))),*]
    };
}

const FILES: &[(&str, &str)] = bundle![
    "index.html",
    "icon.svg",
    "workbench.css",
    "results.css",
    "bifurcations.js",
    "claims.js",
    "dom.js",
    "drafts.js",
    "editor.js",
    "figure.js",
    "files.js",
    "highlight.js",
    "main.js",
    "opening.js",
    "report.js",
    "server.js",
    "solutions.js",
    "tabs.js",
    "values.js",
    "view.js",
];

/// The media type and the text of the file with this name.
pub fn find(name: &str) -> Option<(&'static str, &'static str)> {
    let (name, text) = FILES.iter().find(|file| file.0 == if name.is_empty() { "index.html" } else { name })?;
    let kind = match name.rsplit_once('.')?.1 {
        "html" => "text/html; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "svg" => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Some((kind, text))
}

//! One document tree, rendered as terminal text, Markdown, LaTeX or HTML; plots and exports.

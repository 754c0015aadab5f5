//! File names that would hide something that the exported script needs.
//!
//! MATLAB and Python look for a function or a module by the name of its file, and in the working folder first. So no
//! choice of names inside the file can help.

use super::ExportError;

/// What the script and its operators call, and what Octave's solvers call in turn.
pub const MATLAB_FUNCTIONS: &str = "\
    ode45 ode15s ode23 ode23s ode23t ode23tb ode78 ode89 ode113 odeset odeget plot xlabel legend clear struct \
    plus minus times mtimes rdivide mrdivide mldivide power mpower uminus eq ne lt le gt ge and or not colon horzcat \
    vertcat subsref subsasgn transpose ctranspose all any axes cell diag diff eps error false feval fieldnames figure \
    find func2str get isa isargout iscell iscellstr ischar isempty isfield isfinite isinf islogical isnan isnumeric \
    isreal isrow isscalar issparse issquare isstruct isvarname isvector kahan length line lu norm numel odedefaults \
    odemergeopts ones repmat reshape rmfield rows set setdiff size sort sparse speye sprintf strcmp strcmpi \
    struct2cell sum tolower true unique validateattributes warning";

/// What the module imports, and what those import in turn.
pub const PYTHON_MODULES: &str = "\
    numpy scipy sympy mpmath typing argparse array ast base64 binascii bisect bz2 calendar cmath collections colorsys \
    concurrent contextlib contextvars copy copyreg csv ctypes dataclasses datetime decimal difflib dis email encodings \
    enum fcntl fileinput fnmatch fractions functools gettext hashlib heapq hmac importlib inspect ipaddress json \
    keyword linecache locale logging lzma math numbers opcode operator pathlib pickle pkgutil platform pprint pydoc \
    quopri random re reprlib secrets select selectors shutil signal socket string struct subprocess sysconfig tempfile \
    textwrap threading timeit token tokenize traceback types unicodedata unittest urllib warnings weakref zipfile zlib";

pub fn is_listed(name: &str, lists: &[&str]) -> bool {
    lists.iter().flat_map(|list| list.split_whitespace()).any(|word| word == name)
}

/// Fails if the name of the file is on one of the lists.
pub fn require_free(file_stem: Option<&str>, ending: &'static str, lists: &[&str]) -> Result<(), ExportError> {
    match file_stem.filter(|stem| is_listed(stem, lists)) {
        Some(stem) => Err(ExportError::Shadows { stem: stem.into(), ending }),
        None => Ok(()),
    }
}

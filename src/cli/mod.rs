//! Arguments, files, progress and exit status.

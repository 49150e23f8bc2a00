#!/bin/sh
# Gathers the tables of a goalpost study. Arguments: the program, then its own.
# No spelling of a log's path keeps a backslash in every version of Slurm. The job starts in the archive.
case $(pwd -P) in *\\*) exec >>slurm/all.log 2>&1 ;; esac
exec "$@"

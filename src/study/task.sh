#!/bin/sh
# One Slurm task of goalpost. Arguments: the program, the archive, the number of the array's first case
# ("none" for a single run), then options of `goalpost resume`.
program=$1 archive=$2 first=$3
shift 3
# No spelling of a log's path keeps a backslash in every version of Slurm. The job starts in the archive.
case $(pwd -P) in *\\*) exec >>slurm/all.log 2>&1 ;; esac
if [ "$first" != none ]; then
    set -- "$@" --case "$((first + SLURM_ARRAY_TASK_ID))" --no-gather
fi

# Slurm sends USR1 shortly before the time limit, and TERM when it cancels or requeues the task.
child='' late=''
trap 'late=yes; kill -TERM $child 2>/dev/null' USR1
trap 'kill -TERM $child 2>/dev/null' TERM
"$program" resume --threads "${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}" "$archive" "$@" &
child=$!
[ -z "$late" ] || kill -TERM $child

# A signal ends `wait` early, while the run is still saving its checkpoint.
wait $child
status=$?
while kill -0 $child 2>/dev/null; do
    wait $child
    status=$?
done

if [ -n "$late" ] && [ $status -gt 128 ]; then
    echo "The time limit is near; the task goes back into the queue."
    if [ "$first" = none ]; then
        scontrol requeue "$SLURM_JOB_ID"
    else
        scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
    fi
fi
# A run that did not converge still has its answer, so the task has not failed.
[ $status -ne 3 ] || status=0
exit $status

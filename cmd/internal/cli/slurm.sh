#!/bin/sh
#SBATCH --job-name=kepler
#SBATCH --array=1-@PARTS@
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=1
#SBATCH --mem=2G
#SBATCH --output=slurm-%A_%a.log
#SBATCH --open-mode=append
#SBATCH --requeue
#
# Task N of this array runs line N of commands.txt. Submit it from inside this folder:
#
#   sbatch --time=24:00:00 slurm.sh
#
# Submit it again until "kepler merge ." finds no part missing: each goes on where it stopped.
# KEPLER names the binary if it is not on the PATH. OFFSET is added to the task's number,
# for splits with more parts than an array may have.
set -eu

number=$((SLURM_ARRAY_TASK_ID + ${OFFSET:-0}))
line=$(sed -n "${number}p" commands.txt)
if [ -z "$line" ]; then
	echo "commands.txt has no line $number" >&2
	exit 2
fi

# With exec, Slurm's SIGTERM reaches kepler, which saves its state before it ends.
# shellcheck disable=SC2086 # the line is split into words on purpose
exec "${KEPLER:-kepler}" ${line#kepler } --threads "${SLURM_CPUS_PER_TASK:-1}"

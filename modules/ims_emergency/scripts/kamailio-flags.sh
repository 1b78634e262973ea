#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
# kamailio-flags.sh SOURCE BINARY
# Prints the compiler flags for a module of the Kamailio whose source is in
# SOURCE, and fails unless BINARY would load such a module: its loader insists
# on its own version and flags. BINARY need not exist.
set -eu

fail() {
	printf '%s\n' "$@" >&2
	exit 1
}

src=$1
[ -e "$src/Makefile.defs" ] || src=$1/src
[ -e "$src/core/ver_defs.h" ] || fail "$1 is no Kamailio source tree."
src=$(cd "$src" && pwd)
running=$("$2" -v 2>/dev/null) || running=

# A tree that is not configured yet gives its defaults, and stays untouched.
unconfigured=1
[ ! -e "$src/config.mak" ] || unconfigured=
# shellcheck disable=SC2016 # make's own variables
flags=$(printf '%s\n' 'include Makefile.defs' \
	'flags: ; $(info FLAGS $(C_DEFS) $(CC_PMUTEX_OPTS))' |
	MAKEFLAGS='' MAKELEVEL='' make -s -C "$src" -f - flags COREPATH=. \
		main_makefile=$unconfigured 2>/dev/null | sed -n 's/^FLAGS //p')
[ -n "$flags" ] || fail "$src/Makefile.defs gave no compiler flags."
# Makefile.defs sets this one by whether libssl-dev is on this machine.
if [ -n "$running" ]; then
	flags=$(printf '%s\n' "$flags" | sed 's/-DKSR_PTHREAD_MUTEX_SHARED//')
	case $running in *PTHREAD_MUTEX_SHARED*)
		flags="$flags -DKSR_PTHREAD_MUTEX_SHARED" ;;
	esac
fi
# From modules/tm, "../../core/x.h" and "../sl/sl.h" resolve as in the tree.
flags="$flags -isystem '$src/modules/tm'"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
printf '%s\n' "$flags" >"$work/flags"
"${CC:-cc}" "@$work/flags" -o "$work/probe" -x c - <<'PROBE'
#include <stdio.h>
#include "../../core/ver_defs.h"
int main(void)
{
	printf("version: %s\nflags: %s\n", SER_FULL_VERSION, SER_COMPILE_FLAGS);
}
PROBE

for what in version flags; do
	ours=$("$work/probe" | sed -n "s/^$what: //p")
	theirs=$(printf '%s\n' "$running" | sed -n "s/^$what: //p" |
		sed 's/) .*/)/')
	[ -z "$running" ] || [ "$ours" = "$theirs" ] ||
		fail "Mismatch of $what: $2 would refuse this module." \
			"  source ($src): $ours" "  binary: $theirs" \
			"Give the source that it was built from as KAMAILIO_SRC=," \
			"or the binary built from this source as KAMAILIO=."
done
[ -n "$running" ] || echo "No $2 to check the version and flags against." >&2
cat "$work/flags"

#!/bin/sh
# Installs what is missing for a purpose, or says what to install where apt cannot.
#
#   scripts/setup.sh build     a C compiler, pkg-config, CLP and nauty
#   scripts/setup.sh dist      those, and the static libraries that CLP needs
#   scripts/setup.sh test      what build needs, and dreadnaut and GNU parallel
#   scripts/setup.sh browser   those, and Chromium
set -eu

purpose=${1:-build}
missing=

has() { command -v "$1" >/dev/null 2>&1; }

# need PACKAGE CHECK... notes the Debian package unless the check succeeds.
need() {
	package=$1
	shift
	"$@" >/dev/null 2>&1 || missing="$missing $package"
}

has_dreadnaut() { has dreadnaut || has nauty-dreadnaut; }
has_library() { [ -f "$($(go env CC) -print-file-name="$1")" ]; }
has_archive() { has_library "lib$1.a"; }
has_font() { find /usr/share/fonts -name "$1*" | grep .; }
has_gnu_parallel() { parallel --version | grep GNU; }

find_missing() {
	missing=
	need gcc has "$(go env CC | cut -d' ' -f1)"
	need g++ has "$(go env CXX | cut -d' ' -f1)"
	need pkg-config has pkg-config
	need coinor-libclp-dev pkg-config --exists clp
	need libnauty2-dev pkg-config --exists nauty
	# Debian's CLP links with zlib, but its package does not ask for it.
	! has apt-get || need zlib1g-dev has_library libz.so
	[ "$purpose" != build ] || return 0
	if [ "$purpose" = dist ]; then
		need libbz2-dev has_archive bz2
		need zlib1g-dev has_archive z
		need liblapack-dev has_archive lapack
		need libblas-dev has_archive blas
		need gfortran has_archive gfortran
		return 0
	fi
	need nauty has_dreadnaut
	need parallel has_gnu_parallel
	[ "$purpose" != test ] || return 0
	need chromium has chromium
	need fonts-liberation has_font Liberation
}

give_up() {
	cat >&2 <<END
Kepler needs these packages (Debian's names):$missing
$1
  Debian, Ubuntu:  sudo apt-get install$missing
  Elsewhere:       install a C and a C++ compiler, pkg-config, COIN-OR CLP, and nauty built
                   with thread-local storage, so that "pkg-config --exists clp nauty" succeeds.
                   The tests also use dreadnaut, GNU parallel and Chromium.
END
	exit 1
}

if ! has go; then
	echo "Kepler needs Go: see https://go.dev/doc/install" >&2
	exit 1
fi

find_missing
[ -n "$missing" ] || exit 0
has apt-get || give_up "There is no apt-get here to install them."
sudo=
if [ "$(id -u)" != 0 ]; then
	has sudo || give_up "Installing them takes root, and there is no sudo here."
	sudo=sudo
fi
apt() { $sudo env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120 "$@"; }

echo "Installing$missing" >&2
# One unreachable source fails the update, and need not fail the installation.
apt update || true
# Newer releases have dropped the 2 from nauty's package.
if apt-cache show libnauty-dev 2>/dev/null | grep -q '^Package:'; then
	missing=$(echo "$missing" | sed 's/libnauty2-dev/libnauty-dev/')
fi
# shellcheck disable=SC2086 # the list is split on purpose
apt install -y --no-install-recommends $missing >&2 || give_up "apt-get could not install them."
find_missing
[ -z "$missing" ] || give_up "They are still not found after apt-get has run."

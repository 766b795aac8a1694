#!/bin/sh
# Builds dist/kepler-VERSION-OS-ARCH.tar.gz: a statically linked kepler, the docs, and the
# licence notices of everything in the binary. The notices follow from what the linker and
# Go say that they used, so a new dependency cannot be forgotten. Needs Debian or a derivative.
set -eu
cd "$(dirname "$0")/.."

fail() {
	echo "make dist: $*" >&2
	exit 1
}

command -v dpkg-query >/dev/null || fail "the notices come from Debian's packages, and there is no dpkg-query here"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
stage=$work/stage
mkdir -p "$stage/licenses" dist

build() {
	libraries="$(pkg-config --static --libs clp nauty) -lgfortran"
	# Only some processors have libquadmath.
	[ ! -f "$($(go env CC) -print-file-name=libquadmath.a)" ] || libraries="$libraries -lquadmath"
	go build -buildvcs=auto -trimpath -tags netgo,osusergo -o "$stage/kepler" \
		-ldflags "-s -w -linkmode external -extldflags '-static $libraries -Wl,-Map=$work/link.map'" ./cmd/kepler
	! ldd "$stage/kepler" >/dev/null 2>&1 || fail "the binary still needs shared libraries"
	(cd "$work" && env -i "$stage/kepler" solve circles:10 --quiet) | grep -q '^status  *optimal' ||
		fail "the binary does not solve circles:10"
}

# Prints the Debian packages whose archives gave code to the binary.
linked_packages() {
	sed -n 's/^\(\/[^ (]*\.a\)(.*/\1/p' "$work/link.map" | sort -u | while read -r archive; do
		archive=$(realpath "$archive")
		dpkg-query -S "$archive" 2>/dev/null || dpkg-query -S "${archive#/usr}" || echo "unknown:"
	done | cut -d: -f1 | sort -u
}

system_notices() {
	for package in $(linked_packages); do
		[ "$package" != unknown ] || fail "a linked library belongs to no package, so its licence is unknown"
		source=$(dpkg-query -W -f '${source:Package} ${source:Version}\n' "$package" | head -n 1)
		cp "/usr/share/doc/$package/copyright" "$stage/licenses/${source% *}.txt" ||
			fail "$package is installed without its copyright file"
		echo "$source (Debian source package)"
	done
	# Debian's notices refer to these texts rather than repeat them.
	mkdir "$stage/licenses/common-licenses"
	cp -L /usr/share/common-licenses/* "$stage/licenses/common-licenses"
}

go_notices() {
	cp "$(go env GOROOT)/LICENSE" "$stage/licenses/go.txt" 2>/dev/null ||
		cp /usr/share/doc/golang-*-src/copyright "$stage/licenses/go.txt"
	go env GOVERSION
	go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}} {{.Dir}}{{end}}{{end}}' ./cmd/kepler |
		sort -u >"$work/modules"
	while read -r module version folder; do
		notice=$stage/licenses/$(echo "$module" | tr / _).txt
		find "$folder" -type f \( -iname '*licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' \) ! -name '*.go' |
			sort | while read -r file; do cat "$file"; done >"$notice"
		[ -s "$notice" ] || fail "$module has no licence file"
		echo "$module $version"
	done <"$work/modules"
}

build
{
	system_notices
	go_notices
} >"$work/contents"
{
	cat <<END
The kepler binary contains the software below; this folder holds the notices.
The source of a Debian package is at https://snapshot.debian.org/package/NAME/VERSION/.
To link Kepler with other versions of these libraries, run "make dist" in its source.

END
	sort -u "$work/contents"
} >"$stage/licenses/README.txt"
for file in README.md LICENSE docs; do
	[ ! -e "$file" ] || cp -R "$file" "$stage"
done

version=$("$stage/kepler" --version | sed -n '1s/^kepler //p' | tr -d '()')
name=kepler-$version-$(go env GOOS)-$(go env GOARCH)
mv "$stage" "$work/$name"
tar -C "$work" --owner=0 --group=0 --sort=name -czf "$work/$name.tar.gz" "$name"
mv "$work/$name.tar.gz" dist/
echo "dist/$name.tar.gz"

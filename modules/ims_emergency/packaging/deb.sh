#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
# deb.sh STAGE VERSION KAMAILIO OUTPUT
# Packs STAGE/debian/package into a .deb in OUTPUT. A module loads only into the
# Kamailio that it was built for, so the package depends on exactly that one.
set -eu
umask 022

output=$(cd "$4" && pwd)
if ! dpkg-query -L kamailio | grep -qx "$3"; then
	echo "$3 is not from the installed kamailio package." >&2
	exit 1
fi
kamailio=$(dpkg-query -W -f '${Version}' kamailio)
version=$2+kamailio$(echo "${kamailio#*:}" | tr - .)

cd "$1"
root=debian/package
find $root -type f \( -name '*.so' -o -name emergency-plan \) >binaries
xargs strip --strip-unneeded <binaries
gzip -9n $root/usr/share/man/man1/*.1
echo "Source: kamailio-ims-emergency" >debian/control
libraries=$(xargs dpkg-shlibdeps -O --warnings=0 <binaries)

mkdir $root/DEBIAN
cat >$root/DEBIAN/control <<CONTROL
Package: kamailio-ims-emergency
Version: $version
Architecture: $(dpkg --print-architecture)
Maintainer: ${DEBFULLNAME:-ims_emergency} <${DEBEMAIL:-root@localhost}>
Installed-Size: $(du -sk $root | cut -f1)
Depends: kamailio (= $kamailio), ${libraries#*=}
Section: net
Priority: optional
Description: emergency call detection for a Kamailio P-CSCF
 The ims_emergency module recognises emergency numbers and URNs by country and
 roaming partner, and answers 380 or routes the call to an E-CSCF. With it come
 the emergency-plan tool, a world catalogue and example configurations.
CONTROL
rm -f "$output"/kamailio-ims-emergency_*.deb
dpkg-deb --root-owner-group --build $root "$output"

# SPDX-License-Identifier: GPL-2.0-or-later
"""Every way to build and install gives a module that answers 380."""
import os
import shutil
import subprocess

import pytest

from lab.calls import number
from lab.checks import SOS, assert_380
from lab.handset import dial
from lab.kamailio import BINARY, BUILD, ROOT, stock_modules
from lab.site import CFG

CLEAN = {name: value for name, value in os.environ.items()
         if not name.startswith("MAKE") and name not in ("BUILD", "KAMAILIO")}


def run(*command, cwd=ROOT):
    return subprocess.run(command, cwd=cwd, env=CLEAN, check=True, text=True,
                          stdout=subprocess.PIPE).stdout


def assert_it_works(site, modules, config=CFG / "pcscf.cfg"):
    site.modules = modules
    server = site.kamailio(config)
    with open(f"/proc/{server.child.pid}/maps") as maps:
        assert f"{modules}/ims_emergency.so" in maps.read()
    reply, = site.play(dial(number("110"), 380))
    assert_380(reply, SOS + ".police", site.path, action=None)


def test_the_package(site):
    run("make", "deb", f"BUILD={BUILD}")
    package, = BUILD.glob("kamailio-ims-emergency_*.deb")
    version = run("dpkg-query", "-W", "-f", "${Version}", "kamailio")
    depends = run("dpkg-deb", "-f", package, "Depends")
    assert depends.startswith(f"kamailio (= {version}), ")
    assert "libxml2" in depends and "libmd0" in depends

    root = site.root / "unpacked"
    run("dpkg-deb", "-x", package, root)
    share, modules = root / "usr/share", root / stock_modules().lstrip("/")
    assert "EMERGENCY-PLAN" in run(
        "zcat", share / "man/man1/emergency-plan.1.gz").replace("\\", "")
    for plan in ("plan.xml", "plan-webrtc.xml"):
        run(root / "usr/bin/emergency-plan", "check",
            share / "ims-emergency" / plan, cwd=root)
    assert_it_works(site, modules, share / "ims-emergency/pcscf.cfg")


def test_install_with_a_prefix(site):
    run("make", "install", f"BUILD={BUILD}", f"DESTDIR={site.root}/a b",
        "PREFIX=/opt", "MODULE_DIR=/modules")
    assert os.access(site.root / "a b/opt/bin/emergency-plan", os.X_OK)
    assert (site.root / "a b/modules/ims_emergency.so").is_file()
    assert (site.root / "a b/opt/share/ims-emergency/emergency.cfg").is_file()


@pytest.fixture
def tree(site):
    version = run("dpkg-query", "-W", "-f", "${Version}", "kamailio")
    return shutil.copytree(BUILD / f"kamailio-{version}", site.root / "tree",
                           symlinks=True)


def test_the_folder_builds_in_a_kamailio_tree(site, tree):
    folder = shutil.copytree(ROOT / "modules/ims_emergency",
                             tree / "src/modules/ims_emergency")
    # As Debian builds it, where libssl-dev decides this flag.
    run("make", "cfg", "LIBSSL_SET_MUTEX_SHARED=1", cwd=tree / "src")
    run("make", "-j2", cwd=folder)
    assert_it_works(site, folder)


@pytest.mark.parametrize("old, new, what", [
    ("\nSUBLEVEL =", "\nSUBLEVEL = 99 #", "version"),
    ("-DUSE_DNS_FAILOVER", "", "flags")])
def test_a_mismatch_is_an_error_at_build_time(site, tree, old, new, what):
    defs = tree / "src/Makefile.defs"
    defs.write_text(defs.read_text().replace(old, new))
    result = subprocess.run(
        ["make", f"BUILD={site.root}/build", f"KAMAILIO_SRC={tree}"],
        cwd=ROOT, env=CLEAN, capture_output=True, text=True)
    assert result.returncode != 0
    assert f"Mismatch of {what}: {BINARY} would refuse" in result.stderr
    assert not (site.root / "build/ims_emergency.so").exists()


@pytest.mark.parametrize("name", ["plan.xml", "plan-webrtc.xml",
                                  "countries.xml"])
def test_shipped_files_follow_the_schema(name):
    result = subprocess.run(
        ["xmllint", "--noout", "--schema", "emergency-plan.xsd", name],
        cwd=CFG, capture_output=True, text=True)
    assert result.stderr == f"{name} validates\n"

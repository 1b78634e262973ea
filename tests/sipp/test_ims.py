# SPDX-License-Identifier: GPL-2.0-or-later
"""The include on Kamailio's IMS registrar, in a network namespace: in the
shipped configuration, and in Kamailio's own example changed as documented."""
import os
import re
import shutil
from pathlib import Path

import pytest

from lab.calls import FRANCE, HOME, number
from lab.checks import SOS, assert_380
from lab.handset import REDIRECTED, dial, register
from lab.kamailio import BUILD, ROOT
from lab.sip import DOMAIN
from lab.site import ACCESS, CFG, ECSCF, SCSCF

WLAN = "P-Access-Network-Info: IEEE-802.11;country=DE"


def edit(file, pattern, replacement):
    text, count = re.subn(pattern, replacement, file.read_text(), flags=re.M)
    assert count, f"{file} has no {pattern}"
    file.write_text(text)


def apply_the_manual(folder):
    """Each diff block names a file. Its + lines go next to its other line."""
    manual = (ROOT / "docs/integration.md").read_text()
    blocks = re.findall(r"```diff\n# (\S+):.*\n((?:.*\n)+?)```", manual)
    assert len(blocks) == 5
    for name, block in blocks:
        lines = block.splitlines()
        old = [line[1:].split() for line in lines if line[0] != "+"]
        new = "\n".join(line[1:] for line in lines if line[0] != "-")
        edit(folder / name,
             r"^\s*" + r"\s*".join(map(re.escape, sum(old, []))),
             lambda _: "\n" + new)


def stock_example(site):
    """Without its database, media relay, Diameter and fixed paths."""
    source = Path(re.search(r"-isystem '(.*)/src/modules/tm'",
                            (BUILD / "kamailio.flags").read_text())[1])
    folder = site.root / "stock"
    shutil.copytree(source / "misc/examples/ims/pcscf", folder)
    shutil.copy(CFG / "emergency.cfg", folder)
    apply_the_manual(folder)
    kept = re.findall(r"#!define (?:CONTACT|IPSEC_(?:MAX|DELETE|FORWARD)).*\n",
                      (folder / "pcscf.cfg.sample").read_text())
    (folder / "pcscf.cfg").write_text(
        "".join(kept) +
        f"listen=udp:ADDRESS:{ACCESS}\nlisten=tcp:ADDRESS:{ACCESS}\n"
        "#!define WITH_TCP\n#!define TCP_PROCESSES 1\n"
        "#!define IPSEC_LISTEN_ADDR ADDRESS\n#!define IPSEC_CLIENT_PORT 15100\n"
        "#!define IPSEC_SERVER_PORT 15110\n#!define WITH_IPSEC\n"
        f'#!subst "/NETWORKNAME/{DOMAIN}/"\n'
        f'#!subst "/HOSTNAME/{site.host}:{ACCESS}/"\n')
    main = folder / "kamailio.cfg"
    edit(main, r'^(#!define EMERGENCY_PLAN|mpath|shm_force_alloc|mlock_pages|'
         r'(loadmodule |modparam\()"(db_mysql|pua|dispatcher|ctl|sctp)"|'
         r'modparam.*"(db_url|db_mode|jsonrpcs|rtpengine_sock)").*', "")
    edit(main, r"^\w*route\[(NATPING|preload_pcscf|uac:reply)\](.|\n)*?^}", "")
    edit(main, r"ds_next_dst\(\)", "0")
    edit(main, r'^(loadmodule "jsonrpcs.so")',
         r'\1\nmodparam("jsonrpcs", "transport", 4)')
    edit(folder / "route/register.cfg", r"^(\s*route\(RELAY\);)",
         r"$du = REGISTRAR;\1")
    return main


@pytest.fixture(params=["shipped", "stock"])
def ims(request, site):
    site.isolate()
    site.write_plan({'registration="none" action="reject"':
                     'registration="none" action="proceed"'})
    server = site.kamailio(
        CFG / "pcscf-ims.cfg" if request.param == "shipped"
        else stock_example(site), OWN_NETWORK_NAMESPACE="1")
    assert (os.readlink(f"/proc/{server.child.pid}/ns/net")
            != os.readlink("/proc/self/ns/net"))
    return site.sipp(SCSCF), site.sipp(ECSCF)


def test_registered_handset(site, ims):
    scscf, ecscf = ims
    registration, abroad, *_ = site.play(
        register() + dial(number("15"), 380, [FRANCE])
        + dial(number("110"), 200, [HOME, "Proxy-Require: sec-agree"])
        + dial(number("15"), 200, [HOME]))
    assert_380(abroad, SOS + ".ambulance", registration["Path"].strip("<>"))
    invite = ecscf.request()
    assert invite.uri == SOS + ".police"
    assert invite["Route"] == f"<sip:{site.host}:{ECSCF};lr>"
    assert invite["P-Asserted-Identity"] == f"<sip:alice@{DOMAIN}>"
    assert invite.all("Proxy-Require") == []
    assert scscf.request().uri == number("15")


def test_emergency_registration(site, ims):
    scscf, ecscf = ims
    site.play(register() + dial(number("110"), 380, [WLAN], remember=True)
              + register(sos=True) + dial(REDIRECTED, 200, [WLAN], sos=True)
              + dial(number("+4930901820"), 403, sos=True))
    assert ecscf.request().uri == SOS + ".police"
    assert ecscf.request()["P-Asserted-Identity"] == f"<sip:alice@{DOMAIN}>"
    assert scscf.received("INVITE") == []


def test_unregistered_handset(site, ims):
    _, ecscf = ims
    uri = f"{SOS};phone-context={DOMAIN}@{DOMAIN};user=phone"
    site.play(dial(number("+4930901820"), 403)
              + dial(uri, 200, ["P-Asserted-Identity: <sip:bob@x>"]))
    assert ecscf.request().uri == SOS
    assert ecscf.request().all("P-Asserted-Identity") == []


def test_terminating_request_is_not_screened(site, ims):
    callee, ecscf = ims
    uri = f"sip:110@{site.host}:{SCSCF}"
    site.play(dial(uri, 200, [f"Route: <sip:term@{site.host}:{ACCESS};lr>"]))
    assert callee.request().uri == uri
    assert ecscf.received() == site.servers[0].decisions() == []


def test_it_refuses_to_start_without_being_told_of_the_namespace(site):
    site.isolate()
    with pytest.raises(ChildProcessError, match="OWN_NETWORK_NAMESPACE-first"):
        site.kamailio(CFG / "pcscf-ims.cfg")

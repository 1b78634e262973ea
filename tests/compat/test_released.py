# SPDX-License-Identifier: GPL-2.0-or-later
"""The configurations, plans and catalogue of commit 19eab49, on this module.
released/ holds them as they were, but for the licence line: never edit them."""
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from lab import network
from lab.calls import FRANCE, HOME, number
from lab.checks import SOS, assert_380, assert_body
from lab.handset import REDIRECTED, Call, dial, register
from lab.kamailio import BUILD, ROOT
from lab.sip import DOMAIN, Message
from lab.site import ECSCF, ECSCF_2, SCSCF

RELEASED = Path(__file__).with_name("released")
WLAN = "P-Access-Network-Info: IEEE-802.11;country=DE"
ORDINARY = number("+4930901820")


def start(site, config, plan="plan.xml", **defines):
    shutil.copy(RELEASED / "countries.xml", site.root)
    site.plan.write_text(
        (RELEASED / plan).read_text().replace("127.0.0.1", site.host))
    return site.kamailio(RELEASED / config, **defines)


@pytest.fixture(params=["pcscf.cfg", "pcscf-ims.cfg"])
def pcscf(request, site):
    site.isolate()
    return start(site, request.param, OWN_NETWORK_NAMESPACE="1")


def test_calls(site, pcscf):
    scscf, ecscf = site.sipp(SCSCF), site.sipp(ECSCF)
    registration, abroad, *_ = site.play(
        register() + dial(number("15"), 380, [FRANCE]) + dial(ORDINARY, 200)
        + dial(number("110"), 380, [WLAN], remember=True) + register(sos=True)
        + dial(REDIRECTED, 200, [WLAN], sos=True)
        + dial(ORDINARY, 403, sos=True))
    assert_380(abroad, SOS + ".ambulance", registration["Path"].strip("<>"))
    assert [each.uri for each in scscf.received("INVITE")] == [ORDINARY]
    assert ecscf.request().uri == SOS + ".police"
    assert f"<sip:alice@{DOMAIN}>" in ecscf.request().all("P-Asserted-Identity")
    refusal, = site.play(register(FRANCE, sos=True, status=403))
    assert_body(refusal, site.path, None)
    assert len(pcscf.decisions()) == 5


def test_failover_and_cancel(site, pcscf):
    site.sipp(SCSCF)
    site.sipp(ECSCF, network.refuses(503))
    second = site.sipp(ECSCF_2, network.RINGS)
    call = Call(number("110"), HOME)
    site.play(register() + call.invite() + call.cancelled())
    assert second.request()["Route"] == f"<sip:{site.host}:{ECSCF_2};lr>"
    assert second.request()["Resource-Priority"] == "esnet.1"
    assert second.request("CANCEL")


def test_epcscf(site):
    start(site, "epcscf.cfg", "plan-webrtc.xml")
    site.sipp(SCSCF)
    reply = Message(subprocess.check_output(
        ["node", ROOT / "tests/sipp/webrtc-call.js", f"ws://{site.host}:15080",
         "15"], timeout=60,
        env={**os.environ, "NODE_PATH": str(BUILD / "npm/node_modules")}))
    assert reply.status == 380
    assert_body(reply, site.path, "emergency-registration")


def test_kemi(site):
    start(site, "kemi.cfg", KEMI_SCRIPT=f'"{RELEASED}/kemi.lua"')
    phone, ecscfs = site.peer(), [site.peer(ECSCF), site.peer(ECSCF_2)]
    assert phone.ask(ORDINARY).status == 404
    invite = phone.request(number("112"), HOME)
    for ecscf in ecscfs:
        ecscf.reply(ecscf.expect("INVITE"), 503)
    assert_380(phone.final(invite), SOS, site.path)

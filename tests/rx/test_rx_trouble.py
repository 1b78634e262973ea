# SPDX-License-Identifier: GPL-2.0-or-later
"""A PCRF that is silent, late, down, refusing or sending nonsense. Each test
must leave no session at either end."""
import time

import pytest

from lab.calls import register
from lab.process import wait_until
from rx.pcrf import TGPP, Pcrf, refusal
from rx.scene import (AT_HOME, IN_NORWAY, NORWAY, PLMN_CHANGE, ROAMER,
                      register_roamer)

pytestmark = pytest.mark.xdist_group("rx_trouble")
SETTINGS = {"parameters": {"answer_timeout": 1000, "retry_interval": 1000}}


@pytest.fixture(autouse=True)
def no_session_is_left(scene):
    yield
    scene.pcrf.says = {}
    scene.pcrf.release()
    scene.wait_clean()


def goes_unidentified(scene, why):
    seen = scene.call_anonymously("P-Preferred-Identity: <tel:+4930123>")
    assert seen.uri == "urn:service:sos"
    assert not seen.all("P-Asserted-Identity")
    line = next(line for line in scene.server.log.splitlines()
                if "no identity" in line and seen["Call-ID"] in line)
    assert why in line or "did not answer in time" in line


def test_silent_pcrf_costs_a_call_300_ms(scene):
    scene.pcrf.says, scene.pcrf.silent = ROAMER, True

    def delay():
        start = time.monotonic()
        goes_unidentified(scene, "did not answer in time")
        assert time.monotonic() - start > 0.29
        return time.monotonic() - start

    # A busy machine may add to some of the calls.
    assert any(delay() < 0.45 for _ in range(20))
    # Its answer is late for the call, and opens a session all the same.
    assert [each.name for each in scene.pcrf.held][:1] == ["AAR"]


def test_answer_after_the_session_was_given_up(scene):
    scene.pcrf.silent = True
    goes_unidentified(scene, "did not answer in time")
    wait_until(lambda: len(scene.pcrf.held) > 1, "the STR")
    with scene.pcrf.lock:
        query = scene.pcrf.held.pop(0)
        scene.pcrf.release()
    scene.wait_clean()
    with scene.pcrf.lock:
        scene.pcrf.answer(query)
        assert query.session in scene.pcrf.sessions


def test_lost_str_is_sent_again(scene):
    phone = scene.phone()
    opened = scene.register(phone, NORWAY)
    scene.pcrf.silent = True
    register(phone, scene.scscf, expires=0)
    wait_until(lambda: scene.pcrf.held, "the STR")
    scene.pcrf.held.clear()
    assert opened.session in scene.pcrf.sessions


def subscription(kind, data):
    return {"Subscription-Id": [{"Subscription-Id-Type": kind,
                                 "Subscription-Id-Data": data}]}


@pytest.mark.parametrize("says, why", [
    ({**ROAMER, **refusal(5065)}, "refused"),
    ({**ROAMER, "Result-Code": [5012]}, "refused"),
    ({**ROAMER, "Result-Code": []}, "has none"),
    ({}, "has none"),
    (subscription(0, "336>\r\nRoute: <sip:evil>"), "has none"),
    (subscription(1, "2" * 4000), "has none"),
    ({"AVP": [[443, 0, b"\xff" * 21], [458, 0, b"\0" * 12]]}, "has none"),
    # cdp drops a whole message for an empty AVP.
    ({**ROAMER, "AVP": [[18, TGPP, b""]]}, "did not answer in time")],
    ids=["5065", "5012", "no result", "nothing", "injection", "long", "groups",
         "unreadable"])
def test_useless_answer_does_not_stop_a_call(scene, says, why):
    scene.pcrf.says = says
    goes_unidentified(scene, why)


def test_roamer_is_told_to_call_anonymously_if_the_pcrf_is_silent(scene):
    scene.pcrf.silent = True
    refused = register_roamer(scene.phone())
    assert refused.status == 403
    assert b"anonymous-emergencycall" in refused.body


def test_unreadable_plmn_leaves_the_handsets_word(scene):
    phone = scene.phone()
    opened = scene.register(phone, NORWAY)
    before = scene.count("malformed")
    scene.pcrf.ask("RAR", opened,
                   {**PLMN_CHANGE, "3GPP-SGSN-MCC-MNC": [b"\x42\xf2\x10"]})
    assert scene.dial_110(phone) == AT_HOME
    assert scene.count("malformed") == before + 1
    register(phone, scene.scscf, expires=0)


def test_passing_refusal_is_tried_again(scene):
    phone = scene.phone()
    scene.register(phone, {**NORWAY, **refusal(4141)}, "refused")
    assert scene.dial_110(phone) == AT_HOME
    scene.pcrf.says = NORWAY
    wait_until(lambda: scene.dial_110(phone) == IN_NORWAY, "a new session")
    register(phone, scene.scscf, expires=0)


def test_unconfirmed_origin_is_dropped_and_comes_back(scene):
    phone = scene.phone()
    scene.register(phone, NORWAY)
    scene.pcrf.silent = True
    register(phone, scene.scscf)
    wait_until(lambda: scene.dial_110(phone) == AT_HOME, "the origin to go")
    scene.pcrf.release()
    wait_until(lambda: scene.dial_110(phone) == IN_NORWAY, "a new session")
    register(phone, scene.scscf, expires=0)


def test_calls_do_not_depend_on_the_sender(scene):
    """cdp can block it for as long as an attempt to connect takes."""
    phone = scene.phone()
    with scene.sender_stopped():
        register(phone, scene.scscf)
        assert scene.dial_110(phone) == AT_HOME
        goes_unidentified(scene, "did not answer in time")
        register(phone, scene.scscf, expires=0)


def test_pcrf_goes_down_and_comes_back_empty(scene):
    stays, leaves, comes = scene.phone(), scene.phone(), scene.phone()
    scene.register(stays, NORWAY)
    scene.register(leaves, NORWAY)
    scene.pcrf.stop()
    scene.wait_connected(False)

    goes_unidentified(scene, "no PCRF is connected")
    register(leaves, scene.scscf, expires=0)
    register(comes, scene.scscf)
    register(stays, scene.scscf)
    assert scene.dial_110(comes) == AT_HOME
    wait_until(lambda: scene.dial_110(stays) == AT_HOME, "the origin to go")

    scene.pcrf = Pcrf(scene.site, NORWAY)
    scene.wait_connected()
    for phone in stays, comes:
        wait_until(lambda: scene.dial_110(phone) == IN_NORWAY, "a new session")
        register(phone, scene.scscf, expires=0)

# SPDX-License-Identifier: GPL-2.0-or-later
"""The shipped P-CSCF with a PCRF in good health."""
import re
import socket

import pytest

from lab.calls import HOME, addresses, connect, number, register
from lab.checks import assert_body
from lab.process import wait_until
from lab.sip import Peer
from lab.site import ECSCF_2
from rx.pcrf import SUCCESS, UNKNOWN_SESSION, refusal
from rx.scene import (ANONYMOUS, ASSERTED, AT_HOME, FRENCH, GERMANY, IMSI,
                      IN_NORWAY, MSISDN, NORWAY, PATIENT, PLMN_CHANGE, ROAMER,
                      TEMPORARY, contact, decode, outcome, register_roamer)

pytestmark = pytest.mark.xdist_group("rx_flows")


def free_port():
    with socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as probe:
        probe.bind(("::1", 0))
        return probe.getsockname()[1]


PORT_6 = free_port()
SETTINGS = {"parameters": PATIENT, "more": f"listen=udp:[::1]:{PORT_6}"}
WIFI = "P-Access-Network-Info: IEEE-802.11;i-wlan-node-id=ffeeddccbbaa"
ON_WIFI, ON_LTE = {"RAT-Type": [0]}, {"RAT-Type": [1004]}
NORWEGIAN_CELL = {"Specific-Action": [12], "3GPP-User-Location-Info": [
    bytes.fromhex("82 42f210 0001 42f210 00000001")]}


def challenge_roamer(phone):
    return register_roamer(
        phone, f'Authorization: Digest username="{IMSI}@{FRENCH}", '
        f'realm="{FRENCH}", nonce="", uri="sip:{FRENCH}", response=""',
        "Require: sec-agree")


def test_pcrf_outranks_the_handset_until_a_rar_brings_it_home(scene, transport):
    phone = scene.phone(transport)
    opened = scene.register(phone, NORWAY)
    assert opened.avps["Framed-IP-Address"] == [
        socket.inet_aton(phone.socket.getsockname()[0])]
    assert scene.dial_110(phone) == IN_NORWAY

    answer = scene.pcrf.ask("RAR", opened, {**PLMN_CHANGE, **GERMANY})
    assert answer.avps["Result-Code"] == [SUCCESS]
    assert scene.dial_110(phone) == AT_HOME

    register(phone, scene.scscf, expires=0)
    scene.wait_ended(opened)


def test_ipv6_handset(scene):
    phone = Peer(("::1", 0), ("::1", PORT_6))
    with phone.socket:
        opened = scene.register(phone, NORWAY)
        assert opened.avps["Framed-IPv6-Prefix"] == [
            b"\0\x80" + socket.inet_pton(socket.AF_INET6, "::1")]
        assert "Framed-IP-Address" not in opened.avps
        assert scene.dial_110(phone) == IN_NORWAY


def test_neither_registration_nor_call_waits(scene):
    phone, asked = scene.phone(), len(scene.pcrf.got("AAR"))
    scene.pcrf.says, scene.pcrf.silent = NORWAY, True
    register(phone, scene.scscf)
    scene.pcrf.wait_for("AAR", asked + 1)
    unanswered = scene.count("unanswered")
    assert scene.dial_110(phone) == AT_HOME
    assert scene.count("unanswered") == unanswered
    scene.pcrf.release()
    wait_until(lambda: scene.dial_110(phone) == IN_NORWAY, "the late answer")


def test_each_handset_has_its_own_origin(scene):
    abroad, home = scene.phone(), scene.phone()
    scene.register(abroad, NORWAY)
    scene.register(home, GERMANY)
    assert scene.dial_110(abroad) == IN_NORWAY
    assert scene.dial_110(home) == AT_HOME


def test_refresh_keeps_the_session_and_expiry_ends_it(scene):
    phone = scene.phone()
    opened = scene.register(phone, {**NORWAY, **ON_LTE, "Class": ["a", "b"]})
    again = scene.register(phone, {})
    assert again.session == opened.session
    assert again.avps["Rx-Request-Type"] == [1]
    assert again.avps["Destination-Host"] == [scene.site.host.encode()]
    assert "Required-Access-Info" not in again.avps
    assert scene.dial_110(phone) == IN_NORWAY

    scene.register(phone, {}, expires=1)
    scene.wait_ended(opened)
    assert [each.avps["Class"] for each in scene.pcrf.got("STR")
            if each.session == opened.session] == [[b"a", b"b"]]


def test_emergency_registration_has_a_session_of_its_own(scene):
    phone = scene.phone()
    normal = scene.register(phone, GERMANY)
    emergency = scene.register(phone, GERMANY, sos=True)
    assert "Service-URN" not in normal.avps
    assert emergency.avps["Service-URN"] == [b"sos"]
    register(phone, scene.scscf, expires=0)
    scene.wait_ended(normal)
    assert emergency.session in scene.pcrf.sessions


def test_origin_follows_a_handset_to_another_port(scene):
    old = scene.phone()
    opened = scene.register(old, NORWAY)
    new = scene.phone(address=old.socket.getsockname()[0])
    moved = scene.register(new, {},
                           sent=[f"Contact: <sip:alice@{old.hostport}>"])
    assert scene.dial_110(new) == IN_NORWAY
    scene.pcrf.ask("RAR", moved, {**PLMN_CHANGE, **GERMANY})
    assert scene.dial_110(new) == AT_HOME
    scene.wait_ended(opened)


def test_on_wifi_only_the_user_location_counts(scene):
    """The gateway's PLMN is Norway here, so that it would show."""
    phone = scene.phone()
    opened = scene.register(phone, {**ON_WIFI, **NORWAY})
    assert opened.avps["Required-Access-Info"] == [0]
    assert scene.dial_110(phone, WIFI) == "380 sos"
    assert scene.dial_110(phone, HOME) == AT_HOME
    scene.pcrf.ask("RAR", opened, NORWEGIAN_CELL)
    assert scene.dial_110(phone, WIFI) == IN_NORWAY


def test_handover_to_wifi_asks_for_the_location_again(scene):
    phone = scene.phone()
    opened = scene.register(phone, {**ON_LTE, **NORWAY})
    scene.pcrf.ask("RAR", opened, NORWEGIAN_CELL)
    asked = len(scene.pcrf.got("AAR"))
    scene.pcrf.says = {}
    scene.pcrf.ask("RAR", opened, {"Specific-Action": [6], **ON_WIFI})
    again = scene.pcrf.wait_for("AAR", asked + 1)
    assert again.avps["Required-Access-Info"] == [0]
    assert scene.dial_110(phone, WIFI) == "380 sos"


def test_report_that_overtakes_the_answer_stands(scene):
    phone, asked = scene.phone(), len(scene.pcrf.got("AAR"))
    scene.pcrf.says, scene.pcrf.silent = GERMANY, True
    register(phone, scene.scscf)
    opened = scene.pcrf.wait_for("AAR", asked + 1)
    scene.pcrf.ask("RAR", opened, {**PLMN_CHANGE, **NORWAY})
    accepted = scene.count("accepted")
    scene.pcrf.release()
    scene.wait_count("accepted", accepted + 1)
    assert scene.dial_110(phone) == IN_NORWAY


def test_abort_ends_the_session_and_the_origin(scene):
    phone = scene.phone()
    opened = scene.register(phone, NORWAY)
    agent = [{"Proxy-Host": b"dra.example.net", "Proxy-State": b"7"}]
    answer = scene.pcrf.ask("ASR", opened,
                            {"Abort-Cause": 0, "Proxy-Info": agent})
    assert answer.avps["Result-Code"] == [SUCCESS]
    assert answer.avps["Proxy-Info"] == agent
    assert scene.dial_110(phone) == AT_HOME
    scene.wait_ended(opened)

    wait_until(lambda: scene.pcrf.ask("RAR", opened, NORWAY).avps[
        "Result-Code"] == [UNKNOWN_SESSION], "the session to be forgotten")
    assert scene.dial_110(phone) == AT_HOME
    assert scene.register(phone, NORWAY).session != opened.session
    assert scene.dial_110(phone) == IN_NORWAY


def test_refresh_finds_a_pcrf_that_has_lost_the_session(scene):
    phone = scene.phone()
    opened = scene.register(phone, GERMANY)
    del scene.pcrf.sessions[opened.session]
    scene.register(phone, NORWAY)
    assert scene.pcrf.got("AAR")[-1].session != opened.session
    assert scene.dial_110(phone) == IN_NORWAY


def test_refused_roamer_calls_anonymously_with_its_number(scene, transport):
    phone = scene.phone(transport)
    scene.pcrf.says = ROAMER
    refused = challenge_roamer(phone)
    assert (refused.status, refused["Unsupported"]) == (420, "sec-agree")
    assert_body(refused, scene.site.path, "anonymous-emergencycall")
    assert refused["Content-Disposition"] == "render;handling=optional"

    seen = scene.call(phone, "urn:service:sos.fire", ANONYMOUS, HOME,
                      "P-Preferred-Identity: <tel:+4930123>",
                      "p-preferred-identity:\r\n <sip:boss@example.net>",
                      "P-Asserted-Identity: <tel:+4930123>")
    assert seen.uri == "urn:service:sos.fire"
    assert seen.all("P-Asserted-Identity") == ASSERTED
    assert not seen.all("P-Preferred-Identity")
    query = scene.pcrf.got("AAR")[-1]
    assert query.avps["Service-URN"] == [b"sos.fire"]
    assert query.avps["AF-Requested-Data"] == [1]
    assert query.avps["Framed-IP-Address"] == [
        socket.inet_aton(phone.socket.getsockname()[0])]
    scene.wait_ended(query)


@pytest.mark.parametrize("dialled, urn", [
    (number("110"), "sos.police"), ("tel:112", "sos"),
    ("sip:urn:service:sos", "sos"), ("URN:Service:SOS.Fire", "sos.fire")])
def test_any_form_of_emergency_request_is_identified(scene, dialled, urn):
    scene.pcrf.says = ROAMER
    seen = scene.call(scene.phone(), dialled, ANONYMOUS, HOME)
    assert outcome(seen).lower() == f"proceed {urn}"
    assert seen.all("P-Asserted-Identity") == ASSERTED
    assert scene.pcrf.got("AAR")[-1].avps["Service-URN"] == [urn.encode()]


def test_anonymous_call_can_be_ended(scene):
    scene.pcrf.says = ROAMER
    phone = scene.phone()
    caller, _ = connect(phone, scene.ecscf, "urn:service:sos", ANONYMOUS, HOME)
    caller.exchange(scene.ecscf, "BYE")


def test_second_ecscf_gets_the_identities_too(scene):
    scene.pcrf.says = ROAMER
    phone, second = scene.phone(), scene.site.peer(ECSCF_2)
    invite = phone.request("urn:service:sos", ANONYMOUS, HOME,
                           "P-Preferred-Identity: <tel:+4930123>")
    first = scene.ecscf.expect("INVITE")
    scene.ecscf.reply(first, 480)
    seen = second.expect("INVITE")
    second.reply(seen, 200, f"Contact: <sip:far@{second.hostport}>")
    assert phone.final(invite).status == 200
    assert seen.all("P-Asserted-Identity") == ASSERTED
    assert not seen.all("P-Preferred-Identity")
    assert seen.all("Record-Route") == first.all("Record-Route")


def test_retransmission_asks_once_and_cancel_ends_the_wait(scene):
    phone, asked = scene.phone(), len(scene.pcrf.got("AAR"))
    scene.pcrf.says, scene.pcrf.silent = ROAMER, True
    invite = phone.request(number("112"), ANONYMOUS, HOME)
    query = scene.pcrf.wait_for("AAR", asked + 1)
    phone.send(invite)
    phone.follow(invite, "CANCEL", invite["To"])
    assert phone.final(invite).status == 487
    scene.pcrf.release()
    scene.wait_ended(query)
    assert len(scene.pcrf.got("AAR")) == asked + 1
    assert scene.call_anonymously()["Call-ID"] != invite["Call-ID"]


def test_other_requests_do_not_reach_the_pcrf(scene):
    phone, stranger = scene.phone(), scene.phone()
    scene.register(phone, GERMANY)
    asked = len(scene.pcrf.got("AAR"))
    assert scene.call(phone, number("5551234"), HOME).method == "INVITE"
    assert scene.dial_110(phone) == AT_HOME
    assert scene.call(stranger, number("5551234"), HOME).status == 403
    register(stranger, scene.scscf, status=401)
    scene.call_anonymously()
    assert len(scene.pcrf.got("AAR")) == asked + 1


def test_call_with_another_imei_goes_through(scene):
    scene.pcrf.says = ROAMER
    phone, before = scene.phone(), scene.count("mismatches")
    seen = scene.call(phone, "urn:service:sos", ANONYMOUS, HOME,
                      contact(phone, "35209900-176149-0"))
    assert seen.all("P-Asserted-Identity") == ASSERTED
    assert scene.count("mismatches") == before + 1


def test_roamer_registers_locally_and_calls(scene, transport):
    phone = scene.phone(transport)
    scene.pcrf.says = ROAMER
    assert challenge_roamer(phone).status == 420
    accepted = register_roamer(phone)
    identities = [f"<sip:+{MSISDN}@{FRENCH};user=phone>", f"<tel:+{MSISDN}>"]
    assert accepted.status == 200
    assert addresses(accepted, "P-Associated-URI") == identities

    seen = scene.call(phone, "urn:service:sos", HOME, contact(phone),
                      f"From: <{TEMPORARY}>;tag=1")
    assert addresses(seen, "P-Asserted-Identity") == identities
    assert scene.call(phone, number("5551234"), HOME).status == 403

    assert register_roamer(phone, expires=0).status == 200
    address = [socket.inet_aton(phone.socket.getsockname()[0])]
    asked = [each for each in scene.pcrf.got("AAR")
             if each.avps.get("Framed-IP-Address") == address]
    assert asked[0].avps["AF-Requested-Data"] == [1]
    for each in asked:
        assert each.avps["Service-URN"] == [b"sos"]
        scene.wait_ended(each)


def test_local_registration_ends_with_its_connection(scene):
    """The next caller from that address is somebody else."""
    phone, customer = scene.phone(), scene.phone()
    kept = scene.register(customer, GERMANY, sos=True)
    scene.pcrf.says, asked = ROAMER, len(scene.pcrf.got("AAR"))
    assert register_roamer(phone).status == 200
    opened = scene.pcrf.wait_for("AAR", asked + 2)
    for each in opened, kept:
        scene.pcrf.ask("ASR", each, {"Abort-Cause": 0})
        scene.wait_ended(each)
    scene.pcrf.says = {}
    seen = scene.call(phone, "urn:service:sos", ANONYMOUS, HOME)
    assert not seen.all("P-Asserted-Identity")
    assert scene.call(customer, "urn:service:sos", HOME)["P-Asserted-Identity"]


def test_roamer_without_a_number_registers_its_imsi(scene):
    scene.pcrf.says = {"Subscription-Id": ROAMER["Subscription-Id"][:1]}
    accepted = register_roamer(scene.phone())
    assert addresses(accepted, "P-Associated-URI") == [f"<{TEMPORARY}>"]


@pytest.mark.parametrize("says, claim", [
    (ROAMER, {"user": f"sip:208019999999999@{FRENCH}"}),
    (ROAMER, {"imei": "35209900-176149-0"}),
    ({"Subscription-Id": ROAMER["Subscription-Id"][1:]}, {}),
    ({**ROAMER, **refusal()}, {})], ids=["imsi", "imei", "no imsi", "refusal"])
def test_local_registration_needs_the_pcrfs_identities(scene, says, claim):
    phone = scene.phone()
    scene.pcrf.says = says
    refused = register_roamer(phone, **claim)
    assert refused.status == 403
    assert b"anonymous-emergencycall" in refused.body
    scene.pcrf.says = {}
    seen = scene.call(phone, "urn:service:sos", HOME, contact(phone))
    assert not seen.all("P-Asserted-Identity")


def test_tshark_reads_what_is_sent(scene, tmp_path):
    phone = scene.phone()
    opened = scene.register(phone, NORWAY)
    reported = scene.pcrf.ask("RAR", opened, {**PLMN_CHANGE, **GERMANY})
    aborted = scene.pcrf.ask("ASR", opened, {"Abort-Cause": 0})
    scene.wait_ended(opened)
    ended = scene.pcrf.got("STR")[-1]
    scene.call_anonymously()
    query = scene.pcrf.got("AAR")[-1]
    texts = decode([opened, query, reported, aborted, ended], tmp_path)
    expected = [
        ["Command Code: AA", "Request, Proxyable", "3GPP Rx",
         f"Address: {phone.socket.getsockname()[0]}", "val=PLMN_CHANGE",
         "val=IP-CAN_CHANGE", "val=ACCESS_NETWORK_INFO_REPORT",
         "Required-Access-Info.*val=USER_LOCATION", "val=INITIAL_REQUEST",
         "= NetLoc: Supported", "= NetLoc-Untrusted-WLAN: Supported",
         "= PLMNInfo: Supported", "Destination-Realm.*val=epc.example.net"],
        ['Service-URN.*f=VM-.*val="sos"',
         "AF-Requested-Data.*f=V--.*val=1"],
        ["Command Code: Re-Auth", "val=DIAMETER_SUCCESS"],
        ["Command Code: Abort-Session", "val=DIAMETER_SUCCESS"],
        ["Command Code: Session-Termination", "val=DIAMETER_LOGOUT"]]
    for text, patterns in zip(texts, expected, strict=True):
        assert not re.search("Malformed|Expert Info|Unknown", text), text
        assert [each for each in patterns
                if not re.search(each, text)] == [], text

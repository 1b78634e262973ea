# SPDX-License-Identifier: GPL-2.0-or-later
"""The refusals of TS 24.229 5.2.10 and its annexes, on the shipped P-CSCF."""
import subprocess
from pathlib import Path

import pytest

from lab.calls import FRANCE, HOME, number, register
from lab.checks import SOS, assert_380, assert_body
from lab.sip import DOMAIN
from lab.site import ECSCF, SCSCF

UNREGISTERED = '<when registration="none" action="reject"/>'
ANONYMOUS = '<when registration="none" action="proceed"/>'
FRENCH = "ims.mnc001.mcc208.3gppnetwork.org"
GERMAN = "ims.mnc001.mcc262.3gppnetwork.org"


def register_sos(phone, domain, *headers):
    return phone.request(
        f"sip:{domain}", f"To: <sip:1@{domain}>", HOME, *headers,
        f"Contact: <sip:1@{phone.hostport};sos>", method="REGISTER")


@pytest.mark.parametrize("content_type, body", [
    ("application/sdp", b"v=0\r\nm=audio 9 PSTN -\r\nc=PSTN E164 +491\r\n"),
    ("multipart/mixed;boundary=b",
     b"--b\r\nContent-Type: application/sdp\r\n\r\nv=0\r\nc=PSTN - -\r\n"
     b"m=audio 9 PSTN -\r\n--b--\r\n")])
def test_cs_media_gets_a_380(site, registered, content_type, body):
    phone, scscf = registered()
    header = f"Content-Type: {content_type}"
    reply = phone.final(phone.request(number("110"), HOME, header, body=body))
    assert_380(reply, SOS + ".police", site.path)
    phone.request(number("bob"), HOME, header, body=body)
    assert scscf.expect("INVITE").body == body


def test_an_unregistered_caller_has_every_list(site):
    site.write_plan({UNREGISTERED: ANONYMOUS})
    site.kamailio()
    phone, ecscf = site.peer(), site.peer(ECSCF)
    assert_380(phone.ask(number("15"), FRANCE), SOS + ".ambulance", site.path,
               action=None)
    phone.request(number("15"), HOME, "P-Preferred-Identity: tel:+331")
    invite = ecscf.expect("INVITE")
    assert invite.uri == SOS + ".ambulance"
    assert invite["P-Preferred-Identity"] == "tel:+331"
    assert invite.all("P-Asserted-Identity") == []


def test_an_inbound_roamers_emergency_register_is_refused(site):
    site.write_plan({UNREGISTERED: ANONYMOUS + '<when registration="emergency" '
                     'subscriber="roamer" action="reject" giba="yes"/>'})
    site.kamailio()
    phone, scscf = site.peer(), site.peer(SCSCF)
    # Without the Rx module nobody could answer it locally, so it is no 420.
    for credentials in [], ['Authorization: Digest username="1"']:
        refusal = phone.final(register_sos(phone, FRENCH, *credentials))
        assert refusal.status == 403
        assert_body(refusal, site.path, "anonymous-emergencycall")
        assert refusal["Content-Disposition"] == "render;handling=optional"
    for domain in GERMAN, DOMAIN:
        register_sos(phone, domain)
        assert scscf.expect("REGISTER").uri == f"sip:{domain}"


def test_an_action_on_an_emergency_registration(site):
    site.write_plan({UNREGISTERED: '<when registration="emergency" service='
                     '"police" action="reject" emergency-registration="yes"/>'})
    site.kamailio()
    phone = site.peer()
    register(phone, site.peer(SCSCF), sos=True)
    assert_380(phone.ask(number("110"), HOME), SOS + ".police", site.path)


def test_a_normal_register_on_an_emergency_bearer(site):
    site.kamailio(EMERGENCY_NETWORK=f"{site.handsets}/32")
    phone, scscf = site.peer(), site.peer(SCSCF)
    assert phone.ask(f"sip:{DOMAIN}", method="REGISTER").status == 403
    register(phone, scscf, sos=True)
    site.handsets = site.subnet + "3"
    register(site.peer(), scscf)


def test_the_route_through_the_scscf(site, registered):
    """5.2.10.4 step 1A, with the Service-Route of the registration."""
    site.write_plan({"<policy ": '<policy route="scscf" '})
    orig = f"<sip:orig@{site.host}:{SCSCF};lr>"
    phone, scscf = registered(f"Service-Route: {orig}")
    phone.request(number("110"), HOME, "Route: <sip:mine;lr>")
    invite = scscf.expect("INVITE")
    assert invite.uri == SOS + ".police"
    assert ", ".join(invite.all("Route")) == (
        f"{orig}, <sip:{site.host}:{ECSCF};lr>")


def test_a_test_number_proceeds_as_a_test(site, registered):
    site.write_plan({"<number>911</number>": '<number>911</number><number '
                     'service="urn:service:test.sos">933</number>'})
    phone, scscf = registered()
    ecscf = site.peer(ECSCF)
    for dialled, urn in ("933", "urn:service:test.sos"), ("+112", SOS):
        invite = phone.request(number(dialled), HOME)
        ecscf.reply(seen := ecscf.expect("INVITE"), 200)
        assert (seen.uri, phone.final(invite).status) == (urn, 200)
    phone.request(number("933"), FRANCE)
    assert scscf.expect("INVITE").uri == number("933")


def is_valid(body):
    schema = Path(__file__).with_name("ims-3gpp.xsd")
    return subprocess.run(["xmllint", "--noout", "--schema", schema, "-"],
                          input=body, capture_output=True).returncode == 0


def test_the_bodies_are_valid(site, registered):
    site.write_plan({
        UNREGISTERED: ANONYMOUS
        + '<when registration="emergency" action="reject"/>',
        'mcc="208"': 'mcc="208" cs-number="+33112"',
        "please wait": "&lt;wait&gt; &amp; für"})
    phone, _ = registered()
    bodies = [reply.body for reply in (
        phone.ask(number("15"), FRANCE), phone.ask(number("112")),
        site.peer().ask(number("112"), FRANCE),
        phone.final(register_sos(phone, DOMAIN)),
        phone.ask(f"sip:{DOMAIN}", FRANCE, "Contact: <sip:a@b;sos>",
                  method="REGISTER"))]
    assert len(set(bodies)) == 5 and all(map(is_valid, bodies))
    assert not is_valid(bodies[0].replace(b">emergency<", b">other<"))

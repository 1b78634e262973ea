# SPDX-License-Identifier: GPL-2.0-or-later
import pytest

WHEN = '<when registration="none" action="reject"/>'
ASSUME = '<assume access="wlan fixed webrtc unknown" origin="DE"/>'


def plan(tool, *replacements):
    text = (tool.samples / "plan.xml").read_text()
    return tool.edit("plan.xml", text, *replacements)


def when(*tests):
    return WHEN, WHEN + "".join(f"\n<when {test}/>" for test in tests)


@pytest.mark.parametrize("edit, code, line, words", [
    ((">112<", ">113<"), "no-112-or-911", 8, "neither 112 nor 911"),
    ((">15<", ">110<"), "service-clash", 12, "police (DE), ambulance (FR)"),
    (("wlan fixed", "fixed"), "foreign-capture", 3, "wlan access"),
    ((" webrtc", ""), "foreign-capture", 3, "numbers: 114, 15, 196"),
    (("marine", "gas"), "normal-call-on-cs", 15, "196 in alpha"),
    (when('access="nr" contact="no"'), "normal-call-on-cs", 5, "Contact"),
    ((WHEN, ""), "unregistered-unstated", 3, "unregistered callers"),
    (("</partner>", "<except>17</except></partner>"), "idle-except", 16, "17"),
    (("<number>114</number>", "<except>114</except>"), "idle-except", 12, ""),
    (("e2.example;lr", "e2.example;lrx"), "ecscf-without-lr", 6, "e2"),
    (("</partner>", "<urn>urn:service:sos.country-specific</urn></partner>"),
     "bare-country-specific", 16, "Android"),
    (when('access="nr wlan"', 'access="nr"'), "dead-when", 6, ""),
    (when('access="nr"', 'access="wlan"', 'access="nr wlan"'),
     "dead-when", 7, ""),
    (when('service="polize"'), "dead-when", 5, ""),
    (when('method="REGISTER"'), "dead-when", 5, ""),
    (when('service="fire" action="ignore"'), "dead-when", 5, ""),
    (('"pcscf"', '"epcscf"', WHEN, ""), "contact-for-webrtc", 3, "JsSIP"),
    (when('access="wlan" action="ignore"'), "ignored-call", 5, "INVITE"),
    ((ASSUME, ASSUME + '\n<assume access="wlan" origin="FR"/>'),
     "dead-assume", 8, ""),
    (("<number>114", '<number max-length="9">114'), "long-prefix", 12, "9"),
    ((' plmn="208-01 208-02"', ""), "partner-without-plmn", 14, "alpha"),
    ((' mcc="208"', ""), "country-without-mcc", 11, "FR"),
    (("208-02", "262-02"), "plmn-of-another-country", 14, "262-02"),
    (('mcc="208"', 'mcc="208 262"'), "shared-home-mcc", 8, "262 with FR"),
    (("<partner", '<country code="IT" mcc="222"/><partner'),
     "empty-country", 14, "IT"),
])
def test_warning(tool, edit, code, line, words):
    [found] = tool.json("check", plan(tool, *edit))["messages"]
    assert (found["code"], found["line"]) == (code, line)
    assert words in found["message"]
    status, _, err = tool.run("check", "plan.xml")
    assert status == 0
    assert err == f"plan.xml:{line}: warning: {found['message']} [{code}]\n"


def test_an_epcscf_has_no_other_registrations(tool):
    found = tool.json("check", plan(tool, '"pcscf"', '"epcscf"'))["messages"]
    assert ("dead-when", 4) in [(each["code"], each["line"]) for each in found]


@pytest.mark.parametrize("edit", [
    (), (">112<", ">911<"), (">114<", ">110<"),
    ("</partner>", "<except>114</except></partner>"),
    ("e2.example;lr", "e2.example;transport=tcp;LR=on"),
    when('method="MESSAGE" action="ignore"'),
    when('access="nr"', 'access="nr wlan"'),
    when('service="ecall.manual"', 'service="ecall"'),
    when('service="marine" method="INFO" action="ignore"'),
    when('registration="emergency" contact="no"'),
])
def test_no_warning(tool, edit):
    assert tool.json("check", plan(tool, *edit))["messages"] == []


def test_a_refused_plan(tool):
    status, out, err = tool.run("check", plan(tool, "208-02", "208-2"))
    assert (status, out) == (1, "")
    assert err.startswith("plan.xml:14: error: bad PLMN")


def test_a_failed_expectation(tool):
    name = plan(tool, ASSUME, '<expect dial="112" action="none"/>')
    [found] = tool.json("check", name, status=1)["messages"]
    assert (found["severity"], found["line"]) == ("error", 7)


@pytest.mark.parametrize("encoding, codes", [
    ("utf-8-sig", []), ("utf-16", []), ("cp1252", ["guessed-encoding"])])
def test_encodings(tool, encoding, codes):
    text = (tool.samples / "plan.xml").read_text().replace("Wait", "Hört")
    name = tool.write("p.xml", text.replace("\n", "\r\n").encode(encoding))
    assert [m["code"] for m in tool.json("check", name)["messages"]] == codes
    assert "<reason>Hört<" in tool.run("explain", name, "15", "--origin=FR")[1]


def test_the_whole_catalogue(tool):
    name = tool.world("world.xml")
    messages = tool.json("check", name)["messages"]
    [clash] = [m for m in messages if m["message"].startswith("110 means")]
    assert clash["file"] == str(tool.catalogue)
    lines = tool.catalogue.read_text().splitlines()
    assert ">110<" in lines[clash["line"] - 1]
    assert "more; --all shows them" in tool.run("check", name)[2]
    assert tool.run("check", name, "--all")[2].count("\n") == len(messages)


def test_a_large_plan_stays_readable(tool):
    status, out, err = tool.run("check", tool.world("big.xml", 10000))
    assert status == 0 and "partners 10000" in out
    assert len(err) < 20000

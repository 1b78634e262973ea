# SPDX-License-Identifier: GPL-2.0-or-later
import os

import pytest

from lab.site import Site


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    report = (yield).get_result()
    if report.skipped and "CI" in os.environ:
        report.outcome = "failed"
        report.longrepr = f"No test may skip in CI: {report.longrepr}"


@pytest.fixture
def site():
    with Site() as site:
        yield site
        # Shown only for a test that fails.
        for server in site.servers:
            print(server.log[-6000:])


@pytest.fixture(params=["udp", "tcp"])
def transport(request):
    return request.param

# SPDX-License-Identifier: GPL-2.0-or-later
import pytest

from lab.site import Site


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

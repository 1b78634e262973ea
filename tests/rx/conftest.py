# SPDX-License-Identifier: GPL-2.0-or-later
import pytest

from lab.site import Site
from rx.scene import Scene


@pytest.fixture(scope="module")
def shared(request):
    """One P-CSCF and PCRF for a file, as its SETTINGS describe them."""
    with Site() as site:
        yield Scene(site, **request.module.SETTINGS)


@pytest.fixture
def scene(shared):
    """Erlang's dictionary must find no fault in what the module sends."""
    logged = len(shared.server.log)
    yield shared
    print(shared.server.log[logged:][-6000:], shared.pcrf.log[-2000:])
    shared.pcrf.says = {}
    shared.pcrf.release()
    assert not [each for each in shared.pcrf.received if each.errors]

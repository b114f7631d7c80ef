"""Licence servers, played by sockets on loopback. No test may start an environment with WLS credentials."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from licences import gurobi_fault

import dtecp_pyomo as dtecp
from dtecp_pyomo.solvers import adapter_named
from dtecp_pyomo.solvers.gurobi.environment import unstarted_environment
from dtecp_pyomo.solvers.gurobi.probe import WAITS_ALONE

SECRET = "s3cr3t-value"
WEB_LICENCE = {"WLSAccessID": "some-id", "WLSSecret": SECRET, "LicenseID": 7}
beside_gurobi = pytest.mark.skipif(not WAITS_ALONE, reason="this Gurobi halts all threads while it waits")


@pytest.fixture
def server():
    """It takes connections, and says nothing unless a test does."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(120)
        yield listener


@pytest.fixture
def command(server, tmp_path):
    """Starts `dtecp solve` with a licence file that names the silent server."""
    licence = tmp_path / "gurobi.lic"
    licence.write_text(f"TOKENSERVER=127.0.0.1\nPORT={server.getsockname()[1]}\n")
    processes = []

    def start(*flags):
        words = [sys.executable, "-m", "dtecp_pyomo", "solve", "--example", "--json", *flags]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        processes.append(
            subprocess.Popen(words, env=os.environ | {"GRB_LICENSE_FILE": str(licence)}, **pipes)
        )
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.communicate()


def test_auto_takes_scip_and_says_so_if_the_server_is_silent(server, command):
    process = command()
    with server.accept()[0]:
        out, err = process.communicate(timeout=120)
    answer = json.loads(out)
    assert (process.returncode, answer["solver"], answer["status"]) == (0, "scip", "optimal")
    assert err == "dtecp: Gurobi's licence server does not answer, so SCIP is used\n"


@pytest.mark.thorough
@pytest.mark.skipif(os.name != "posix", reason="these signals are POSIX")
@pytest.mark.parametrize(
    ("name", "stop"),
    [("auto", "SIGINT"), ("auto", "SIGTERM"), pytest.param("gurobi", "SIGINT", marks=beside_gurobi)],
)
def test_a_signal_ends_the_wait_for_a_silent_server(server, command, name, stop):
    process = command("--solver", name, "--formulation", "basic")
    with server.accept()[0]:
        time.sleep(1)  # Gurobi holds Ctrl-C for a moment
        process.send_signal(getattr(signal, stop))
        out, _ = process.communicate(timeout=120)
    assert json.loads(out)["stats"]["stopped_by"] == "interrupt"


@beside_gurobi
def test_a_time_limit_ends_the_wait_for_a_silent_compute_server(server):
    options = {"ComputeServer": f"127.0.0.1:{server.getsockname()[1]}"}
    result = dtecp.solve(dtecp.example(), formulation="basic", solver_options=options, time_limit=0.5)
    assert (result.solver, result.status, result.stats.stopped_by) == ("gurobi", "unknown", "time_limit")


@beside_gurobi
def test_a_compute_server_gets_the_password_and_its_refusal_does_not_show_it(server):
    def refuse():
        with server.accept()[0] as connection:
            request, body = connection.recv(65536).decode(), f"wrong password {SECRET}"
            head = f"HTTP/1.1 401 Unauthorized\r\nConnection: close\r\nContent-Length: {len(body)}"
            connection.sendall(f"{head}\r\n\r\n{body}".encode())
        return request

    options = {"ComputeServer": f"127.0.0.1:{server.getsockname()[1]}", "ServerPassword": SECRET}
    with ThreadPoolExecutor(1) as thread:
        request = thread.submit(refuse)
        with pytest.raises(dtecp.LicenceError, match="Gurobi cannot start") as caught:
            dtecp.solve(dtecp.example(), formulation="basic", solver_options=options, time_limit=60)
    assert SECRET in request.result()
    assert SECRET not in str(caught.value) and caught.value.__context__ is None


def test_web_licence_parameters_reach_the_environment_before_it_starts():
    with unstarted_environment(WEB_LICENCE | {"Threads": 3}) as environment:
        assert {name: environment.getParam(name) for name in WEB_LICENCE} == WEB_LICENCE
        assert environment.getParam("Threads") == 0
    assert adapter_named("auto", WEB_LICENCE).name == "gurobi"


def test_an_expired_licence_is_passed_over_or_explained():
    if not gurobi_fault():
        pytest.skip("this Gurobi licence has not expired")
    assert dtecp.solve(dtecp.example()).solver == "scip"
    with pytest.raises(dtecp.LicenceError, match=r"cannot start.*--solver scip"):
        dtecp.solve(dtecp.example(), "gurobi", formulation="basic")

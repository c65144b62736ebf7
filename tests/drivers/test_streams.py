"""Instruments that send unasked."""

import queue
import select

import pytest

from drivers import Quality, TextProfile, open_device

NUMBER = r"^(?P<value>[0-9.]+)$"


@pytest.fixture
def listening(peer, stack):
    """Gives a device, and a function that returns once its bytes have reached the device's port."""

    def start(**profile):
        clients = queue.Queue()

        def converse(client):
            clients.put(client)
            while request := client.recv(64):
                if b"Q" in request:
                    client.sendall(b"T=7\r\n")

        line = peer(converse, timeout=0.05)
        with line.port() as port:
            client = clients.get(timeout=10)

        def send(data):
            client.sendall(data)
            assert select.select([port._socket], [], [], 10)[0]

        readings = {"x": {"pattern": NUMBER}, "t": {"query": "Q", "pattern": r"T=(?P<value>\d)"}}
        whole = TextProfile(protocol="text", readings=readings, **profile)
        return open_device(line, whole, 1, ["x"]), open_device(line, whole, 1, ["t"]), send

    return start


def test_the_newest_whole_line_is_given_once(listening):
    device, _, send = listening()
    send(b"3.4\r\n")  # it may be the end of 123.4
    assert device.read()["x"].quality is Quality.NO_ANSWER
    send(b"1.5\r\n2.5\r\n3.")
    assert device.read()["x"].value == 2.5
    assert device.read()["x"].quality is Quality.NO_ANSWER
    send(b"5\r\n")
    assert device.read()["x"].value == 3.5


def test_a_stream_slower_than_the_time_out_loses_no_line(listening):
    device, _, send = listening(startup=["SIR"])
    send(b"\r\n")
    for value in (1, 2, 3):
        assert device.read()["x"].quality is Quality.NO_ANSWER
        send(b"%d\r\n" % value)
        assert device.read()["x"].value == value


def test_two_lines_are_not_spliced_across_a_query(listening):
    device, asker, send = listening()
    send(b"\r\n11.1\r\n2")
    assert device.read()["x"].value == 11.1
    send(b"2.2\r\n33")
    asker.read()
    send(b".3\r\n")
    assert device.read()["x"].quality is not Quality.GOOD


def test_a_backlog_that_may_have_overflowed_is_not_trusted(listening):
    device, _, send = listening()
    send(b"1.0\r\n" * 810)
    assert device.read()["x"].quality is Quality.NO_ANSWER
    send(b"\r\n2.0\r\n")
    assert device.read()["x"].value == 2

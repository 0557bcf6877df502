"""Reads a VIB-8 by the addresses of its manual alone. Channel 2 has 1 g RMS at 100 Hz; channel 3 is shorted."""

import math
import struct
import sys

from pymodbus.client import ModbusTcpClient

host, port = sys.argv[1].rsplit(":", 1)
client = ModbusTcpClient(host, port=int(port), timeout=20)
assert client.connect()


def unpack(layout, reply):
    """Low words and low bytes come first, so the registers are one little-endian structure."""
    assert not reply.isError(), reply
    return struct.unpack_from("<" + layout, struct.pack(f"<{len(reply.registers)}H", *reply.registers))


def read(address, layout):
    return unpack(layout, client.read_holding_registers(address, count=struct.calcsize("<" + layout) // 2))


def select_and_read(selection, address, count):
    return client.readwrite_registers(read_address=address, read_count=count, write_address=36876, values=selection)


def assert_close(got, expected):
    assert math.isclose(got, expected, rel_tol=0.01), (got, expected)


G = 9.80665
CHANNEL = 1

assert read(1, "32s")[0].rstrip(b"\0") == b"VIB8"
assert read(97, "H") == (2,)
assert read(45056 + 129, "H") == (0b110,)
assert read(45056 + 160 + 384 * CHANNEL, "f") == (100.0,)

state = 1280 + 88 * CHANNEL
assert [read(1280 + 88 * channel, "H")[0] for channel in range(3)] == [0xFFFF, 0, 1]
for number, expected in enumerate([G, 1000 * G / (math.tau * 100)]):
    kind, flags, value = read(state + 8 + 10 * number, "HHf")
    assert (kind, flags) == (number + 1, 0b1_00_10_10_00), (kind, flags)
    assert_close(value, expected)

assert read(1032 + CHANNEL, "H")[0] >= 1
(identifier,) = read(1040 + CHANNEL, "H")
info = unpack("HHIfffI40xH", select_and_read([CHANNEL, identifier, 0, 0], 37120, 120))
channel, echoed, size, rate, volts_per_code, per_volt, events, status = info
assert (channel, echoed, size, rate, events, status) == (CHANNEL, identifier, 10_000, 10_000.0, 0, 0), info

codes = []
while len(codes) < size:
    count = min(62, size - len(codes))
    selection = [CHANNEL, identifier, len(codes) & 0xFFFF, len(codes) >> 16]
    codes += unpack(f"{count}i", select_and_read(selection, 36880, 2 * count))
assert select_and_read([CHANNEL, identifier, size, 0], 36880, 2).isError()

# Every sample lies on one sine of the right frequency and size.
bias = sum(codes) / size
signal = [(code - bias) * volts_per_code * per_volt for code in codes]
angles = [math.tau * 100 * n / rate for n in range(size)]
sine, cosine = (2 / size * sum(x * wave(angle) for x, angle in zip(signal, angles)) for wave in (math.sin, math.cos))
assert_close(math.hypot(sine, cosine), G * math.sqrt(2))
assert max(abs(x - sine * math.sin(angle) - cosine * math.cos(angle)) for x, angle in zip(signal, angles)) < 0.001

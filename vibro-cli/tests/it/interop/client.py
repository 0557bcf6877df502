"""pymodbus as a client of our server: client.py (serial PORT | tcp PORT)."""

import sys

from pymodbus.client import ModbusSerialClient, ModbusTcpClient

kind, port = sys.argv[1:]
if kind == "serial":
    client = ModbusSerialClient(port, baudrate=115200, timeout=20, retries=0)
else:
    client = ModbusTcpClient("127.0.0.1", port=int(port), timeout=20, retries=0)
assert client.connect()

assert client.read_holding_registers(0, count=125).registers == list(range(1000, 1125))
assert client.read_input_registers(3, count=2).registers == [1003, 1004]
assert client.read_discrete_inputs(0, count=10).bits[:10] == [address % 3 == 0 for address in range(10)]
assert not client.write_register(1, 0x1234).isError()
assert not client.write_registers(2, [7, 8]).isError()
assert client.readwrite_registers(read_address=3, read_count=2, write_address=4, values=[9]).registers == [8, 9]
assert not client.write_coil(0, True).isError()
assert not client.write_coils(7, [True, False, True]).isError()
assert client.read_coils(0, count=10).bits[:10] == [address in (0, 7, 9) for address in range(10)]
assert client.read_holding_registers(199, count=2).exception_code == 2
assert client.report_device_id().identifier.startswith(b"\x0b\xff")
if kind == "serial":
    assert not client.diag_clear_counters().isError()
    assert client.diag_read_bus_message_count().message == 1
client.close()

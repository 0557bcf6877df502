"""pymodbus as a server for our client: server.py (serial PORT | tcp). Prints a line once it listens."""

import asyncio
import sys

from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice


async def main(kind, port=None):
    coils = SimData(0, values=[False] * 16, datatype=DataType.BITS)
    inputs = SimData(0, values=[address % 3 == 0 for address in range(16)], datatype=DataType.BITS)
    holding, readings = (SimData(0, values=list(range(1000, 1200)), datatype=DataType.REGISTERS) for _ in range(2))
    device = SimDevice(1, simdata=([coils], [inputs], [holding], [readings]))
    if kind == "serial":
        server = ModbusSerialServer(device, port=port, baudrate=115200)
    else:
        server = ModbusTcpServer(device, address=("127.0.0.1", 0))
    await server.serve_forever(background=True)
    print(port or server.transport.sockets[0].getsockname()[1], flush=True)
    # The test closes our input when it ends, however it ends.
    await asyncio.to_thread(sys.stdin.read)


asyncio.run(main(*sys.argv[1:]))

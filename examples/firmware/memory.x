/* The mps2-an386 has more of both. This much is common on a Cortex-M4, and the linker holds us to it. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 128K
  RAM : ORIGIN = 0x20000000, LENGTH = 128K
}

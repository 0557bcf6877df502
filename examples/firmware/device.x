/* cortex-m-rt includes this file. The interrupt vectors are in src/board.rs. */

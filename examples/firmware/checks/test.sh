# The body of `run test`.

m4_dir=$cortex_m_dir/$m4/release
m0_dir=$cortex_m_dir/$m0/release
KiB=1024

host() { cargo run --quiet --locked --target-dir "$root/target" -p checks -- "$@"; }
vibro() { (cd "$root" && cargo run --quiet --locked -p vibro-cli -- "$@" --serial "$port" --retries 20); }
run_image() { timeout 300 "${qemu[@]}" "$@" -serial none; }

at_most() { # NAME VALUE LIMIT UNIT
  printf '%-42s %8d of %8d %s\n' "$@"
  [ "$2" -gt 0 ] && [ "$2" -le "$3" ]
}

# Sets $flash and $static_ram.
measure() { # IMAGE
  local text data bss
  read -r text data bss _ < <(size "$1" | tail -n 1)
  flash=$((text + data)) static_ram=$((data + bss))
}

need_debian binutils
(cd "$root" && cargo build --locked -p vibro-cli)
cortex_m_cargo build "$m4" --release --locked -p checks --example={kernels,logic,model,no_panic}
cortex_m_cargo build "$m4" --profile small --locked -p checks --example server
cortex_m_cargo build "$m0" --release --locked -p checks --example={kernels,logic}
echo "the decoders, the logic machines and the Flatstream receiver link with no panic path"

host digests >"$scratch/host"
for image in kernels logic model; do run_image "$m4_dir/examples/$image"; done >"$scratch/m4"
grep -Ev '^(cycle|step) ' "$scratch/m4" | diff "$scratch/host" -
# A real Cortex-M0, which faults on what only an M4 can do, with as much memory as `memory.x` names.
for image in kernels logic; do
  run_image "$m0_dir/examples/$image" -M microbit -global nrf51-soc.sram-size=$((128 * KiB))
done | diff <(grep -v '^model' "$scratch/host") -
echo "kernels and logic give the host's bits on the M4 and the M0, and so does the model on the M4"

start "$m4_dir/firmware"
# Readings differ until the module's start-up time has passed.
deadline=$((SECONDS + 300))
until vibro read mk32 --json 'ch?.main_value' 'ch?.sensor_current' 'ch?.status' 'ch?.zone?.value' 'ch?.order_levels' \
  'ch?.order_phases' tacho1.speed status faults setpoints outputs | host readings 2>"$scratch/difference"; do
  [ $SECONDS -lt $deadline ] || { cat "$scratch/difference" >&2 && exit 1; }
  sleep 1
done

# The start-up code paints all free RAM. What is still painted, the stack has never reached.
printf 'pmemsave 0x20000000 %d "%s"\nquit\n' $((128 * KiB)) "$scratch/ram" >&3
wait "$qemu_pid"
measure "$m4_dir/firmware"
unused=$(od -v -A n -t x4 -w4 -j "$static_ram" "$scratch/ram" | awk '/cccccccc/ && !used { n += 4; next } { used = 1 } END { print n + 0 }')

at_most "flash" "$flash" $((128 * KiB)) bytes
at_most "RAM, static" "$static_ram" $((128 * KiB)) bytes
at_most "RAM, peak stack" $((128 * KiB - static_ram - unused)) $((128 * KiB - static_ram - KiB)) bytes
at_most "a cycle of four RMS channels with orders" "$(sed -n 's/^cycle //p' "$scratch/m4")" 4000000 instructions
at_most "the longest wait of the port" "$(sed -n 's/^step //p' "$scratch/m4")" 640000 instructions

server=$cortex_m_dir/$m4/small/examples/server
start "$server"
# A write of one register is answered with a copy of itself. QEMU may drop what comes before the UART is on.
request='\x01\x06\x00\x01\x00\x03\x98\x0b'
deadline=$((SECONDS + 60))
until printf "$request" >&4 && timeout 2 head -c 8 <&4 | cmp -s - <(printf "$request"); do
  [ $SECONDS -lt $deadline ] || { echo "the server alone does not answer" >&2 && exit 1; }
done
measure "$server"
at_most "flash of a server alone" "$flash" $((6 * KiB)) bytes

# Sourced after lib.sh by scripts that build for Cortex-M or run an image in QEMU.

m4=thumbv7em-none-eabihf
m0=thumbv6m-none-eabi
cortex_m_dir=$root/target/cortex-m

# Uses rustup's target if it is installed. Otherwise Debian's compiler builds `core` from source.
cortex_m_cargo() { # SUBCOMMAND TARGET ARGUMENT...
  local subcommand=$1 target=$2 sysroot
  shift 2
  sysroot=$(rustc --print sysroot)
  if [ -d "$sysroot/lib/rustlib/$target" ]; then
    cargo "$subcommand" --target "$target" --target-dir "$cortex_m_dir" "$@"
  else
    need_debian rustc-web cargo-web rust-web-src
    [ "$subcommand" != clippy ] || need_debian rust-web-clippy
    PATH=/usr/bin:$PATH:${CARGO_HOME:-$HOME/.cargo}/bin RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 \
      cargo "$subcommand" -Zbuild-std=core \
      --config "target.$target.linker='$sysroot/lib/rustlib/$(rustc --print host-tuple)/bin/rust-lld'" \
      --target "$target" --target-dir "$cortex_m_dir" "$@"
  fi
}

# Leaves in $qemu the command that runs the image named after it. One instruction takes one virtual nanosecond.
need_qemu() {
  command -v qemu-system-arm >/dev/null || need_debian qemu-system-arm
  qemu=(qemu-system-arm -M mps2-an386 -display none -monitor none -icount shift=0
    -semihosting-config enable=on,target=native -kernel)
}

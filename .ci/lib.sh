# Sourced by scripts that need more than Rust. Each function installs only what is missing.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
tools=${VIBRO_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/vibro-tools}

need_debian() { # PACKAGE...
  local missing=() sudo=() package
  for package; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  [ "$(id -u)" = 0 ] || sudo=(sudo)
  "${sudo[@]}" apt-get update -qq >&2
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

need_python() { # REQUIREMENT...; leaves the interpreter in $python
  python=$tools/venv/bin/python
  [ -x "$python" ] || python3 -m venv "$tools/venv"
  "$python" -m pip install --quiet "$@" >&2
}

need_cargo() { # SUBCOMMAND
  cargo "$1" --version >/dev/null 2>&1 || cargo install --locked "cargo-$1" >&2
}

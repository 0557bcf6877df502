"""Reads `cargo metadata` and fails if a dependency cannot be had under an accepted licence."""

import json
import re
import sys

ACCEPTED = {"0BSD", "Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "ISC", "MIT", "Unicode-3.0", "Unlicense", "Zlib"}
# Copyleft that covers only the crate's own files. Only the command and an optional feature link it.
EXCEPTIONS = {("serialport", "MPL-2.0")}


def is_accepted(name, expression):
    def truth(match):
        word = match.group()
        return word.lower() if word in ("AND", "OR") else str(word in ACCEPTED or (name, word) in EXCEPTIONS)

    # An exception only grants more, and a slash is the old spelling of OR.
    expression = re.sub(r" WITH [\w.-]+", "", expression).replace("/", " OR ")
    return eval(re.sub(r"[^\s()]+", truth, expression))  # nothing is left but True, False, and, or and brackets


packages = json.load(sys.stdin)["packages"]
refused = [package for package in packages if not is_accepted(package["name"], package["license"] or "none")]
for package in refused:
    print(f"{package['name']} {package['version']}: {package['license']} is not accepted", file=sys.stderr)
print(f"{len(packages) - len(refused)} of {len(packages)} packages have an accepted licence")
sys.exit(bool(refused))

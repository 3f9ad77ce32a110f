#!/usr/bin/env bash
# Builds build/imslint and runs it with the given arguments, or on the encrypted sample if there are none.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

prepare_build
configure build -DCMAKE_BUILD_TYPE=Release
build build imslint </dev/null

if (($# == 0)); then
  cd "$root"
  set -- check samples/call.pcap --keys samples/call.esp_sa --format text
fi
exec "$root/build/imslint" "$@"

#!/usr/bin/env bash
# Builds everything and runs all tests. With CI set, warnings are errors and no test may lack ../shared.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

prepare_build
install_packages libgtest-dev libgmock-dev librapidcheck-dev python3-pytest python3-pytest-xdist python3-cryptography \
  python3-jsonschema tshark chromium parallel man-db dpkg-dev file time
configure build -DCMAKE_BUILD_TYPE=Release -DIMSLINT_TESTS=ON -DIMSLINT_WERROR="${CI:+ON}"
build build
run_tests build

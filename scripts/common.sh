# shellcheck shell=bash
# Shared by the scripts in this folder and by .ci/run.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Installs those of the named Debian packages that are missing. All output goes to stderr.
install_packages() {
  local missing=() as_root=() package
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq </dev/null >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}" \
    </dev/null >&2
}

install_build_packages() {
  install_packages g++ cmake ninja-build pkg-config libpcap-dev libssl-dev zlib1g-dev libzstd-dev liblzma-dev \
    libfmt-dev libexpat1-dev nlohmann-json3-dev libcli11-dev libmimalloc-dev libwireshark-dev libwiretap-dev \
    libglib2.0-dev
}

# configure FOLDER [CMAKE_OPTION...]: a folder that exists keeps its generator and its other options.
configure() {
  local folder=$root/$1 first_time=()
  shift
  [[ -f $folder/CMakeCache.txt ]] || first_time=(-G Ninja -DCMAKE_UNITY_BUILD=ON)
  cmake -S "$root" -B "$folder" "${first_time[@]}" "$@" >/dev/null
}

# build FOLDER [TARGET]
build() {
  cmake --build "$root/$1" --parallel "$(nproc)" --target "${2:-all}" | sed '/no work to do\|Re-checking globbed/d' >&2
}

# run_tests FOLDER [PYTEST_OPTION...]
run_tests() {
  local folder=$root/$1
  shift
  ctest --test-dir "$folder" --parallel "$(nproc)" --output-on-failure
  (cd "$root" && IMSLINT=$folder/imslint /usr/bin/python3 -m pytest -q -rs -n "$(nproc)" --dist loadfile "$@")
}

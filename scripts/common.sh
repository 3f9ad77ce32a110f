# shellcheck shell=bash
# Shared by the scripts in this folder and by .ci/run.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Whether apt is here, and we may use it without hanging on a password.
can_install() {
  command -v apt-get >/dev/null && command -v dpkg-query >/dev/null || return 1
  ((EUID == 0)) || { command -v sudo >/dev/null && { sudo -n true || { [[ -t 0 ]] && sudo -v; }; }; } 2>/dev/null
}

# Installs those of the named Debian packages that are missing. All output goes to stderr.
install_packages() {
  local missing=() as_root=() package
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ! can_install; then
    echo "Nothing is installed for you, as that takes apt and root." >&2
    return 1
  fi
  echo "Installing ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq </dev/null >&2 &&
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}" \
      </dev/null >&2
}

# What a build needs: each Debian package, and the program or header by which any system shows that it has it.
build_needs=(g++:"${CXX:-c++}" cmake:cmake pkg-config:pkg-config libpcap-dev:pcap/pcap.h libssl-dev:openssl/evp.h
  zlib1g-dev:zlib.h libzstd-dev:zstd.h liblzma-dev:lzma.h libfmt-dev:fmt/core.h libexpat1-dev:expat.h
  nlohmann-json3-dev:nlohmann/json_fwd.hpp libcli11-dev:CLI/Version.hpp)
build_extras=(ninja-build libmimalloc-dev libwireshark-dev libwiretap-dev libglib2.0-dev)

# has PROGRAM or HEADER
has() {
  [[ $1 == *.h || $1 == *.hpp ]] || { command -v "$1" >/dev/null; return; }
  local prefix prefixes
  IFS=: read -ra prefixes <<<"${CMAKE_PREFIX_PATH:-}:/usr:/usr/local"
  for prefix in "${prefixes[@]}"; do
    [[ -f $prefix/include/$1 ]] && return
  done
  "${CXX:-c++}" -std=c++20 -E -x c++ -include "$1" /dev/null &>/dev/null
}

# Installs what it can, and fails with a list if the build still lacks something.
prepare_build() {
  install_packages "${build_needs[@]%%:*}" "${build_extras[@]}" && return
  local need missing=()
  for need in "${build_needs[@]}"; do
    has "${need#*:}" || missing+=("${need#*:} (Debian: ${need%%:*})")
  done
  has ninja || has make || missing+=("ninja or make (Debian: ninja-build)")
  ((${#missing[@]})) || return 0
  echo "imslint cannot be built without:" >&2
  printf '  %s\n' "${missing[@]}" >&2
  return 2
}

# configure FOLDER [CMAKE_OPTION...]: a folder that exists keeps its generator and its other options.
configure() {
  local folder=$root/$1 first_time=()
  shift
  if [[ ! -f $folder/CMakeCache.txt ]]; then
    first_time=(-DCMAKE_UNITY_BUILD=ON)
    if has ninja; then first_time+=(-G Ninja); fi
  fi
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

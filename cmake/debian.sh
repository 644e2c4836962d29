# shellcheck shell=bash disable=SC2034
# What ./run and .ci/run share: Debian's packages, and building and testing in a directory.

BUILD_PACKAGES=(gcc libc6-dev make cmake pkg-config libzmq3-dev libmsgpack-dev libyaml-dev libjansson-dev
    libglpk-dev libmosquitto-dev libmicrohttpd-dev libsystemd-dev libjs-dygraphs zlib1g-dev libexpat1-dev
    libssl-dev libkissfft-dev libmatio-dev libzip-dev libnats-dev)

WHEEL_PACKAGES=(python3-build python3-setuptools python3-wheel)

TEST_PACKAGES=(python3-pytest python3-pytest-xdist python3-zmq python3-msgpack python3-yaml python3-paho-mqtt
    python3-scipy python3-h5py python3-selenium chromium chromium-driver fonts-dejavu-core openssl iproute2 git dpkg-dev
    file groff-base python3-pandas python3-venv "${WHEEL_PACKAGES[@]}")

# Installing these would start them as services, so they are only unpacked.
SERVER_PACKAGES=(mosquitto nats-server prometheus prometheus-alertmanager)

# Name another in the environment to try the tests, the demo or the benchmark on that version.
export NATS_SERVER=${NATS_SERVER:-$PWD/build/servers/usr/sbin/nats-server}

# Debian's own, which sees the packages above, whatever else is on the PATH.
PYTHON=/usr/bin/python3

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

is_installed() {
    dpkg-query -W -f '${db:Status-Abbrev}\n' "$1" 2>/dev/null | grep -q '^ii'
}

install_packages() {
    local package missing=()
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so install the likes of these yourself: $*" >&2
        return
    fi
    for package in "$@"; do
        is_installed "$package" || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing ${missing[*]}" >&2
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Into the current directory. The libraries that the packages need are added to the file `libraries`.
unpack_packages() {
    local package
    download() { apt-get download -qq -o APT::Sandbox::User=root "$@"; }
    download "$@" 2>/dev/null || { as_root apt-get update -qq && download "$@"; }
    for package in ./*.deb; do
        dpkg-deb -x "$package" .
        dpkg-deb -f "$package" Depends | tr , '\n' | awk '$1 ~ /^lib/ && $1 !~ /^libjs-/ { print $1 }' >>libraries
        rm "$package"
    done
}

unpack_servers() {
    local libraries
    if [ ! -e build/servers/libraries ] || [ "$(cat build/servers/unpacked 2>/dev/null)" != "${SERVER_PACKAGES[*]}" ]; then
        mkdir -p build/servers
        (
            cd build/servers || exit
            unpack_packages "${SERVER_PACKAGES[@]}"
            # From Debian 13 on, this is a package of its own.
            [ -e usr/bin/promtool ] || unpack_packages promtool
            # Debian's build looks for its templates under /usr, and has no flag for that. This path
            # has the same length, and is relative.
            LC_ALL=C sed -i 's|/usr/share/prometheus/alertmanager|usr//share/prometheus/alertmanager|g' \
                usr/bin/prometheus-alertmanager
            echo "${SERVER_PACKAGES[*]}" >unpacked
        )
    fi
    mapfile -t libraries <build/servers/libraries
    install_packages "${libraries[@]}"
}

fuzzer_runtime() {
    install_packages clang
    echo "libclang-rt-$(clang -dumpversion | cut -d. -f1)-dev"
}

# build_in DIRECTORY TARGET [CMAKE OPTIONS]
build_in() {
    local directory=$1 target=$2
    shift 2
    cmake -S . -B "$directory" --log-level=WARNING -DCMAKE_RULE_MESSAGES=OFF -DCMAKE_TARGET_MESSAGES=OFF "$@" >/dev/null
    echo "Building in $directory" >&2
    cmake --build "$directory" --target "$target" --parallel "$(nproc)" >&2
}

# build_wheel DIRECTORY: from a copy, since setuptools leaves its work beside the source.
build_wheel() {
    local copy status=0
    copy=$(mktemp -d)
    cp -r adapters/python/. LICENSE "$copy"
    "$PYTHON" -m build --wheel --no-isolation --outdir "$1" "$copy" >"$copy/log" 2>&1 || status=$?
    if [ $status -eq 0 ]; then tail -n 1 "$copy/log"; else cat "$copy/log" >&2; fi
    rm -r "$copy"
    return $status
}

run_c_tests() {
    [ -d ../shared ] || echo "../shared is absent, so the tests of its known answers are skipped."
    ctest --test-dir "$1" --parallel "$(nproc)" --output-on-failure --no-tests=error
}

# run_system_tests DIRECTORY PYTEST_ARGUMENTS...
run_system_tests() {
    SKORO_BUILD=$PWD/$1 "$PYTHON" -B -m pytest --numprocesses 3 "${@:2}"
}

# What `run` and `release` share: they install their own tools on a new Debian machine that has stable Rust.

step() {
    printf '\n== [%ss] %s\n' "$SECONDS" "$*"
    "$@"
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# `install_tools PACKAGE...` also installs those Debian packages, each of which is named as its command is.
install_tools() {
    cargo fmt --version >/dev/null 2>&1 || step rustup component add rustfmt
    cargo clippy --version >/dev/null 2>&1 || step rustup component add clippy
    cargo fuzz --version >/dev/null 2>&1 || step cargo install cargo-fuzz --locked --debug
    local missing=() package
    for package in g++ "$@"; do command -v "$package" >/dev/null || missing+=("$package"); done
    command -v npm >/dev/null || missing+=(nodejs npm)
    python3 -c 'import ensurepip' 2>/dev/null || missing+=(python3 python3-venv)
    if [ "${#missing[@]}" != 0 ]; then
        step as_root apt-get update -qq
        step as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${missing[@]}"
    fi
}

# `use_python_tools FOLDER` makes a virtual environment there, and puts it first on the PATH.
use_python_tools() {
    python3 -m venv "$1"
    PATH=$1/bin:$PATH
    pip install --quiet --requirement clients/python/requirements-dev.txt
}

target=$(realpath -m "${CARGO_TARGET_DIR:-target}")

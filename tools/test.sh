#!/usr/bin/env bash
# Installs what the tests need, then runs them all. With arguments, it runs only `cargo test`.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# The GPU tests need a Vulkan driver. Mesa's lavapipe runs on the CPU, so any machine will do.
install_driver() {
    local package missing=() as_root=()
    for package in mesa-vulkan-drivers libvulkan1; do
        if [[ $(dpkg-query -W -f='${db:Status-Status}\n' "$package" 2>/dev/null | grep -cx installed) == 0 ]]; then
            missing+=("$package")
        fi
    done
    ((${#missing[@]})) || return 0

    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "The GPU tests need a Vulkan driver. As root, run: apt-get install ${missing[*]}" >&2
            exit 1
        fi
        as_root=(sudo)
    fi
    echo "Installing ${missing[*]} for the GPU tests" >&2
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

if ! command -v cargo >/dev/null; then
    echo "cargo was not found. Install Rust 1.95 or later: https://rustup.rs" >&2
    exit 1
fi

if command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; then
    install_driver
else
    echo "The GPU tests need a Vulkan, Metal or Direct3D 12 adapter. Without a GPU, install Mesa's" \
        "lavapipe and the Vulkan loader (Fedora: mesa-vulkan-drivers; Arch: vulkan-swrast)." >&2
fi

# PyO3 changes the features of shared crates, so every command takes the workspace, and all share one build.
cargo test --release --locked --workspace "$@"
(($# == 0)) || exit 0

wavecone=$(realpath "${CARGO_TARGET_DIR:-target}/release/wavecone")

# Whole runs of radio and light, in the variant of the kernels that hardware gets.
report=$(MOCK_GPU=1 WGPU_BACKEND=vulkan tools/faults/with-loader "$wavecone" check) || { echo "$report"; exit 1; }
grep -E "^adapter|mode:" <<<"$report"
if grep -q "runs on the CPU" <<<"$report"; then
    echo "The adapter did not pose as hardware" >&2
    exit 1
fi

# The kernels against the CPU once more, on a second driver.
tools/swiftshader.sh cargo test --release --locked --workspace --lib -- radio::coverage::kernels gpu::tests::films
report=$(tools/swiftshader.sh "$wavecone" check) || { echo "$report"; exit 1; }
grep -E "^adapter|mode:" <<<"$report"
grep -q "^adapter: SwiftShader" <<<"$report"

source tools/environment.sh
WAVECONE=$wavecone "$venv/bin/python" -m unittest discover tools/cluster

# The Python package. With `--tests`, its binding links to the library that was built above.
cargo build --release --locked --workspace --lib --tests
site="$(dirname "$wavecone")/python"
rm -rf "$site" && mkdir "$site" && cp -r python/wavecone "$site"
cp "$(dirname "$wavecone")/libwavecone_python.so" "$site/wavecone/_native.abi3.so"
WAVECONE=$wavecone PYTHONPATH=$site "$venv/bin/python" -m unittest discover python/tests

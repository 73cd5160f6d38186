#!/usr/bin/env bash
# Runs a command with SwiftShader as the only adapter, such as `tools/swiftshader.sh cargo test --release`.
#
# Lavapipe has every optional feature and exact sines. SwiftShader has neither.
# It comes with Chromium. SWIFTSHADER_ICD may name the vk_swiftshader_icd.json of any copy.
set -euo pipefail

folder="${XDG_CACHE_HOME:-$HOME/.cache}/wavecone/swiftshader"
icd="${SWIFTSHADER_ICD:-$folder/vk_swiftshader_icd.json}"

# Only the driver is taken from Debian's package; nothing is installed.
unpack() (
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    cd "$scratch"
    # Package lists of its own need no root, and cannot be out of date.
    mkdir -p lists/partial cache
    apt=(apt-get -qq -o "Dir::State::Lists=$scratch/lists" -o "Dir::Cache=$scratch/cache" -o "APT::Sandbox::User=$(id -un)")
    "${apt[@]}" update && "${apt[@]}" download chromium-common || exit 1
    mkdir -p driver "$folder"
    dpkg-deb --fsys-tarfile chromium-common_*.deb | tar -x -C driver --wildcards '*vk_swiftshader*' || exit 1
    # The manifest goes last, so that an interrupted run is done again.
    mv driver/usr/lib/chromium/{libvk_swiftshader.so,vk_swiftshader_icd.json} "$folder"
)

if [[ ! -f $icd && -z ${SWIFTSHADER_ICD:-} ]] && command -v apt-get >/dev/null; then
    echo "Unpacking SwiftShader into $folder" >&2
    unpack || true
fi
if [[ ! -f $icd ]]; then
    echo "SwiftShader was not found at $icd. Install Chromium or Chrome, and set SWIFTSHADER_ICD to its" \
        "vk_swiftshader_icd.json." >&2
    exit 1
fi

exec env -u VK_DRIVER_FILES VK_ICD_FILENAMES="$icd" WGPU_BACKEND=vulkan "$@"

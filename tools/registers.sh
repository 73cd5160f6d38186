#!/usr/bin/env bash
# Prints each kernel's registers, spills and scratch memory as Mesa compiles it for an AMD GPU, and
# fails if one is over its limits. It needs Mesa's Vulkan drivers, but no GPU.
#
#   tools/registers.sh [PART OF A KERNEL'S NAME]
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

KERNELS="${1:-}" RADV_FORCE_FAMILY="${RADV_FORCE_FAMILY:-navi21}" \
    cargo test --quiet --release --locked --no-default-features --lib kernels_fit_their_registers -- --nocapture

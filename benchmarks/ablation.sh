#!/usr/bin/env bash
# Train one short run for each mix of signals, and print its score on the Kyoto dev set's automatic links.
set -euo pipefail
runs=${RUNS:-runs}
two_heads='decoding.precedence_heads={order: 0.5, links: 0.5}'
links='{kind: links, trains: {links: 1}}'

full() { echo "{kind: $1, teachers: [$2], trains: {pointer: 1, order: 1}}"; }

run() {
    echo -n "$1: "
    preorder-nn train recipes/students/ablation.yaml --set "output=$runs/ablation-$1" \
        --set "cache_dir=${CACHE_DIR:-runs/cache}" --set "data.kyoto.signals=[$2]" "${@:3}" 2>&1
}

run hand-written "$(full teacher precedence-tuned)"
run links "$links" --set 'decoding={precedence_heads: {links: 1}, cohesion: 0}'
run hand-written+links "$(full teacher precedence-tuned), $links" --set "$two_heads"
run corrected+links "$(full corrected precedence-tuned), $links" --set "$two_heads"
run learned "$(full teacher child-order-ja)"
run best-teacher "$(full best-teacher 'precedence-tuned, child-order-ja')"

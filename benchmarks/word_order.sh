#!/usr/bin/env bash
# Score reorderers on a test set: benchmarks/word_order.sh SET NAME...
# SET is gold (human links, English to Japanese), gold-reversed (the same, Japanese to English), or
# flores-ja, flores-ko and so on (automatic links, made once).
set -euo pipefail
set_name=$1
shift
data=${PREORDER_DATA:?set it to the folder of corpora}
cache=${CACHE_DIR:-runs/cache}
mkdir -p "$cache"

direction=()
if [ "$set_name" = gold ]; then
    source=$data/kftt-gold-ja/dev.en links=$data/kftt-gold-ja/dev.align flags=(--pretokenized)
elif [ "$set_name" = gold-reversed ]; then
    source=$cache/gold.ja links=$data/kftt-gold-ja/dev.align flags=(--pretokenized) direction=(--swapped)
    # The links count an ideographic space as a word, so it needs a stand-in that is no white space.
    sed 's/　/_/g' "$data/kftt-gold-ja/dev.ja" > "$source"
else
    language=${set_name#flores-}
    source=$data/flores/dev.en links=$cache/$set_name.align flags=()
    corpus=$data/mixed-$language
    [ "$language" != ja ] || corpus=$data/kyoto-ja
    # Aligned in source order, so that the links favour no reorderer; flores itself is not learned from.
    [ -f "$links" ] || preorder-nn align --source "$source" --target "$data/flores/dev.$language" --stem 5 \
        --learn-source <(zcat "$corpus/train.en.gz" | head -n 100000) \
        --learn-target <(zcat "$corpus/train.$language.gz" | head -n 100000) -o "$links"
fi

for name in "$@"; do
    # NAME may carry flags, as in "en-ja --option decoder=greedy".
    preorder-nn reorder "$source" "${flags[@]}" --cache-dir "$cache" --format order -m $name |
        preorder-nn evaluate --align "$links" "${direction[@]}" --order - |
        awk -v name="$name" 'NR <= 6 { row = row " | " $2 (NR <= 2 ? " " $3 " " $4 : "") } END { print "| " name row " |" }'
done

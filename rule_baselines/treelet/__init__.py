"""The dependency treelet translation system of Quirk, Menezes and Cherry (2005).

We depart from the paper in these ways:

- spaCy and eflomal replace NLPWIN and GIZA++.
- Both channel models score both directions. For the paper's one, set `target_given_source` and
  `model_1_target_given_source` to 0 under `tuning.fixed`.
- Greedy ordering takes over above `exhaustive_limit` dependents, not after a timeout, so every machine
  gives the same output. Exhaustive ordering merges partial orders, and our `margin` prunes them.
- `translations` is ours, and `pairs_per_node` is 40, not 10. Japanese particles give one treelet many
  translations, which would crowd out smaller treelets.

Where the paper is silent:

- We take the links that both directions agree on. From one direction we then add links between free words,
  links to a free target word, and links from a free source word whose head or dependent has only that
  target word.
- An unaligned source word may be translated as nothing, and an empty target word then heads its aligned
  dependents. Unaligned target words belong to every pair that holds their head.
- Pairs that differ only in their links or target tree count as one. A pair has at most 32 target words, and
  a word roots at most 2,000 treelets, smaller ones first.
- Pairs whose root is a wildcard are kept if they join siblings. In decoding, any that do not overlap may
  join an ordinary pair at their root.
"""

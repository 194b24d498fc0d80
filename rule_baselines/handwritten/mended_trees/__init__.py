"""The teacher `precedence-tuned-v2`. These modules are part of its rules: their results must not change."""
